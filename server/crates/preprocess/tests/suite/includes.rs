use boundwise_preprocess::{ProblemKind, ReadError, Text, preprocess};

use crate::support::*;

#[test]
fn folders_are_searched_in_a_compilers_order() {
    let next = |name: &str| format!("{name}\n#if __has_include_next(<a.h>)\n#include_next <a.h>\n#endif\n");
    let project = Project::new(&[("quoted.c", "#include \"a.h\""), ("angled.c", "#include <a.h>")]);
    for folder in ["quote", "user", "system", "late"] {
        project.write(&format!("{folder}/a.h"), next(folder));
    }
    let arguments = ["-idirafter", "late", "-isystem", "system", "-Iuser", "-Iuser", "-iquote", "quote"];
    let all = |name| tokens(&project.unit(name, &arguments)).iter().map(|token| token.text()).collect::<Vec<_>>();
    assert_eq!(all("quoted.c"), ["quote", "user", "system", "late"]);
    assert_eq!(all("angled.c"), ["user", "system", "late"]);
}

#[test]
fn a_name_may_be_computed_or_have_backslashes_spaces_and_accents() {
    let project = Project::new(&[
        (
            "src/main.c",
            "#include \"..\\déjà vu\\new.h\"\n#define NAME(x) <sub/x.h>\n#include NAME(b)\n#include <sub//b.h>",
        ),
        ("déjà vu/new.h", "#include \"beside.h\""),
        ("déjà vu/beside.h", "a"),
        ("sub/b.h", "b"),
    ]);
    assert_eq!(spelled(&project.unit("src/main.c", &["-I."])), "a b b");
}

#[test]
fn only_a_real_guard_or_once_keeps_a_header_out() {
    let project = Project::new(&[
        ("guarded.h", "/* licence */\n#if !defined(G)\n#define G\nguarded\n#endif\n"),
        ("once.h", "#pragma once\nonce"),
        ("else.h", "#ifndef E\n#define E\nfirst\n#else\nagain\n#endif"),
        ("tail.h", "#ifndef T\n#define T\n#endif\ntail"),
    ]);
    let all = "#include \"guarded.h\"\n#include \"once.h\"\n#include \"else.h\"\n#include \"tail.h\"\n";
    project.write("main.c", format!("{all}{all}#undef G\n#include \"./guarded.h\""));
    assert_eq!(spelled(&project.unit("main.c", &[])), "guarded once first tail again tail guarded");
}

#[test]
fn forced_includes_come_first() {
    let project = Project::new(&[("src/main.c", "SIZE"), ("config.h", "#define SIZE 4\nconfig")]);
    assert_eq!(spelled(&project.unit("src/main.c", &["-include", "config.h"])), "config 4");
}

#[test]
fn the_assert_of_another_library_is_not_used() {
    let project = Project::new(&[("main.c", "#include <assert.h>\nassert(1)"), ("libc/assert.h", "#define assert(e)")]);
    assert_eq!(spelled(&project.unit("main.c", &["-Ilibc"])), "__boundwise_assert ( 1 )");
}

#[test]
fn a_missing_header_gives_one_problem_and_marks_what_follows() {
    let project = Project::new(&[
        ("main.c", "before\n#include \"board.h\"\n#include <chip.h>\nafter"),
        ("board.h", "\n\n#include <chip.h>\n"),
    ]);
    let unit = project.unit("main.c", &["-Iinclude"]);
    let advice = "add its folder with -I, or to `include` in boundwise.toml";
    assert_eq!(problems(&unit), [format!("2: in board.h:3: cannot find <chip.h>; {advice}")]);
    assert_eq!(unit.problems()[0].kind, ProblemKind::MissingInclude("chip.h".to_owned()));
    assert_eq!(tokens(&unit).iter().map(|token| token.is_after_missing_include()).collect::<Vec<_>>(), [false, true]);
    assert_eq!(unit.dependencies(), ["board.h", "include/chip.h"].map(|name| project.path(name)));
}

#[test]
fn a_header_follows_its_buffer_and_then_the_disk() {
    let project = Project::new(&[("main.c", "#include \"a.h\"\n#include \"unsaved.h\""), ("a.h", "saved")]);
    let now = || spelled(&project.unit("main.c", &[]));
    assert_eq!(now(), "saved");
    project.files.set_overlay(&project.path("a.h"), Text::new("typed"));
    project.files.set_overlay(&project.path("unsaved.h"), Text::new("new"));
    assert_eq!(now(), "typed new");
    project.files.set_overlay(&project.path("a.h"), Text::new("again"));
    assert_eq!(now(), "again new");
    project.files.remove_overlay(&project.path("a.h"));
    assert_eq!(now(), "saved new");
    project.write("a.h", "rewritten");
    assert_eq!(now(), "rewritten new");
}

#[test]
fn invalidation_catches_a_change_that_keeps_size_and_time() {
    let project = Project::new(&[("main.c", "#include \"a.h\""), ("a.h", "one")]);
    let header = project.path("a.h");
    let modified = header.metadata().unwrap().modified().unwrap();
    assert_eq!(spelled(&project.unit("main.c", &[])), "one");
    project.write("a.h", "two");
    std::fs::File::options().write(true).open(&header).unwrap().set_modified(modified).unwrap();
    assert_eq!(spelled(&project.unit("main.c", &[])), "one");
    project.files.invalidate(&header);
    assert_eq!(spelled(&project.unit("main.c", &[])), "two");
}

#[test]
fn an_opened_header_may_be_included_by_what_it_includes() {
    let project = Project::new(&[
        ("a.h", "#ifndef A\n#define A\n#include \"b.h\"\na;\n#endif\n"),
        ("b.h", "#include \"a.h\"\nb;"),
        ("once.h", "#pragma once\n#include \"once.h\"\nonce;"),
    ]);
    assert_eq!(spelled(&project.unit("a.h", &[])), "b ; a ;");
    assert_eq!(spelled(&project.unit("once.h", &[])), "once ;");
}

#[cfg(unix)]
#[test]
fn symbolic_links_lead_to_one_file() {
    let project = Project::new(&[
        ("main.c", "#include \"link/a.h\"\n#include \"link/../up.h\"\n#include \"alias.h\""),
        ("deep/real/a.h", "#pragma once\nsaved"),
        ("deep/up.h", "up"),
    ]);
    std::os::unix::fs::symlink("deep/real", project.path("link")).unwrap();
    std::os::unix::fs::symlink("deep/real/a.h", project.path("alias.h")).unwrap();
    let unit = project.unit("main.c", &[]);
    assert_eq!(spelled(&unit), "saved up");
    assert!(unit.depends_on(&project.path("deep/real/a.h")) && !unit.depends_on(&project.path("deep/real/b.h")));
    project.files.set_overlay(&project.path("deep/real/a.h"), Text::new("#pragma once\ntyped"));
    assert_eq!(spelled(&project.unit("main.c", &[])), "typed up");
}

#[cfg(unix)]
#[test]
fn an_include_must_be_a_regular_file() {
    let project = Project::new(&[("main.c", "#include \"pipe.h\"\nrest")]);
    assert!(std::process::Command::new("mkfifo").arg(project.path("pipe.h")).status().unwrap().success());
    let unit = project.unit("main.c", &[]);
    assert_eq!(problems(&unit), ["1: cannot include \"pipe.h\": it is not a regular file"]);
    assert_eq!(spelled(&unit), "rest");
}

#[test]
fn what_is_not_c_source_is_refused() {
    let project =
        Project::new(&[("a.cpp", "class A;"), ("a.o", "\x7fELF\x02\x01\0\0\0\0\0\0\0\0"), ("folder/a.c", "")]);
    let error = |name| preprocess(&project.files, &project.path(name), &Default::default()).err();
    let expected = [ReadError::CPlusPlus, ReadError::Binary, ReadError::Folder, ReadError::NotFound];
    assert_eq!(["a.cpp", "a.o", "folder", "absent.c"].map(error), expected.map(Some));
}
