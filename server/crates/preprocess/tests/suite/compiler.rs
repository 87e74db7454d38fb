//! Holds the preprocessor and the built-in headers against the system's `cc` and glibc.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use boundwise_preprocess::{Files, Flags, Text, Token, Unit, preprocess, preprocess_text};

use crate::support::{Project, problems, tokens};

fn in_crate(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn run(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

fn spellings(unit: &Unit) -> Vec<&'static str> {
    tokens(unit).into_iter().map(Token::text).collect()
}

/// The compiler is given our `stddef.h` and its kin, which we always use.
#[track_caller]
fn assert_same_as_compiler(path: &Path, arguments: &[&str]) {
    let flags = Flags::from_arguments(arguments, path.parent().unwrap());
    let ours = preprocess(&Files::default(), path, &Arc::new(flags)).unwrap();
    let mut command = Command::new("cc");
    command
        .args(["-E", "-P", "-w", "-std=gnu17", "-isystem"])
        .arg(in_crate("include/compiler"))
        .args(arguments)
        .arg(path);
    let output = run(command.current_dir(path.parent().unwrap()));
    let bare = Arc::new(Flags { strict_iso: true, ..Flags::default() });
    let theirs = preprocess_text(&Files::default(), path, &Text::new(&output), &bare);

    let (ours, theirs) = (spellings(&ours), spellings(&theirs));
    let agreed = ours.iter().zip(&theirs).take_while(|(one, other)| one == other).count();
    let around = |all: &[&str]| all[agreed.saturating_sub(12)..all.len().min(agreed + 12)].join(" ");
    assert_eq!(around(&ours), around(&theirs), "in {}", path.display());
    assert_eq!(ours.len(), theirs.len());
}

#[test]
fn macros_expand_as_with_the_compiler() {
    assert_same_as_compiler(&in_crate("tests/suite/data/macros.c"), &[]);
}

#[test]
fn system_headers_expand_as_with_the_compiler() {
    for arguments in [&[][..], &["-D_GNU_SOURCE", "-funsigned-char"], &["-std=c99"]] {
        assert_same_as_compiler(&in_crate("tests/suite/data/headers.c"), arguments);
    }
}

/// Builds the file's expanded tokens, so that the compiler sees nothing of its own headers, and runs the program.
fn output_of(project: &Project, flags: Flags) -> String {
    let unit = preprocess(&Files::default(), &project.path("main.c"), &Arc::new(flags)).unwrap();
    assert_eq!(problems(&unit), [""; 0]);
    project.write("expanded.i", spellings(&unit).join(" "));
    run(Command::new("cc").args(["-w", "-std=gnu17", "expanded.i", "-o", "program"]).current_dir(project.path("")));
    run(&mut Command::new(project.path("program")))
}

#[test]
fn built_in_headers_agree_with_the_system_library() {
    let integers = "CHAR_MIN CHAR_MAX USHRT_MAX INT_MIN UINT_MAX LONG_MIN ULONG_MAX LLONG_MAX MB_LEN_MAX PATH_MAX SIZE_MAX \
        INT8_MIN UINT16_MAX UINT32_MAX INT64_MIN INT_FAST8_MAX INT_FAST16_MAX UINT_FAST32_MAX INTPTR_MIN UINTMAX_MAX \
        WCHAR_MIN WCHAR_MAX WINT_MAX UINT8_C(1) UINT32_C(1) INT64_C(1) RAND_MAX BUFSIZ FILENAME_MAX _IONBF EDOM EILSEQ \
        EAGAIN ETIMEDOUT ENOTSUP SIGABRT SIGUSR1 SIGCHLD SA_RESTART LC_ALL LC_NUMERIC O_CREAT O_TRUNC O_CLOEXEC F_SETLK \
        S_IFDIR S_IRWXG S_IWOTH MAP_ANONYMOUS CLOCKS_PER_SEC FP_SUBNORMAL FP_ILOGB0 FE_UPWARD FE_INEXACT LDBL_MANT_DIG \
        DBL_MIN_EXP FLT_DIG (off_t)-1 (ssize_t)-1 (time_t)-1 (clock_t)-1 (mode_t)-1 (ino_t)-1 (nlink_t)-1 (uid_t)-1";
    let reals =
        "FLT_MAX FLT_MIN FLT_EPSILON DBL_MAX DBL_TRUE_MIN LDBL_MAX LDBL_EPSILON M_PI M_SQRT1_2 M_2_SQRTPI M_LOG10E";
    let mut source = include_str!("data/headers.c").to_owned() + "int main(void) {\n";
    for name in integers.split(' ') {
        source +=
            &format!("printf(\"{name} %lld %zu %d\\n\", (long long)({name}), sizeof({name}), ({name}) * 0 - 1 < 0);\n");
    }
    for name in reals.split(' ') {
        source += &format!("printf(\"{name} %La %zu\\n\", (long double){name}, sizeof({name}));\n");
    }
    source += "puts(PRId64 PRIxPTR PRIuMAX SCNu8 SCNdFAST16); }\n";
    let project = Project::new(&[("main.c", &source)]);
    let built_in = output_of(&project, Flags { builtin_headers: true, ..Flags::default() });
    let system = output_of(&project, Flags::default());
    assert_eq!(built_in.lines().count(), integers.split(' ').count() + reals.split(' ').count() + 1);
    built_in.lines().zip(system.lines()).for_each(|(built_in, system)| assert_eq!(built_in, system));
}
