//! Any flag files give usable flags, and adding a folder to `boundwise.toml` twice changes it once.
//!
//! An input is `compile_commands.json § compile_flags.txt § flags.rsp § boundwise.toml`. An empty file is absent.

use boundwise_preprocess::{Config, Files, Projects, Settings, Text, preprocess};

use super::Target;
use crate::project::{parts, path};
use crate::token_rules::assert_well_formed;

pub const TARGET: Target = Target { name: "flags", run, seeds, words: &[SYNTAX, FLAGS, MACHINES, KEYS] };

const SYNTAX: &str =
    "\"|'|\\|\\\\|\\\"|[|]|{|}|,|:|=| |\n|\r\n|é|\0|\\u0000|\\ud800|..|../|/|C:\\\\|*|**|!|#|null|true|§";
const FLAGS: &str = " @flags.rsp| @$| -D$| -D$=$| -D$(a)=a| /D$| -U$| -I$| -I | /I $| -I=$| -isystem $| -iquote$|\
    -idirafter $| -include $| /FI$| -imacros $| --sysroot=$| -isysroot $| -std=$| /std:c11| -ansi| -x c++| -Wp,-D$,|\
    -Xclang | -Xpreprocessor | -o | -- | -nostdinc| -fwrapv| -fpack-struct=$| /Zp$| /J| -funsigned-char| -fshort-enums";
const MACHINES: &str = " --target=$| -target $-$| -m32| -m16| -mx32| -mmcu=atmega$| -mcpu=cortex-m$| -march=rv32$|\
    -mabi=$| -mdouble=$| -mint8| -mbig-endian| -mthumb| -arch $|cl.exe |clang-cl |ccache |env A=b |avr-gcc |\
    arm-none-eabi-gcc |x86_64-w64-mingw32-gcc |msp430-elf-gcc |riscv64-unknown-elf-gcc |iccarm |sdcc ";
const KEYS: &str = "\nflags = \"$\"\n|\ninclude = [\"$\"]\n|\ninclude.$ = 1\n|\n[include]\n|\n[[$]]\n|\n[severity]\n|\
    \nexclude = [\"$\"]\n|\nbuild-directory = \"$\"\n|\ntarget = \"$\"\n|\n$ = { $ = 1 }\n|'''|\"arguments\": [\"$\"],";

const FLAG_FILES: [&str; 4] = ["compile_commands.json", "compile_flags.txt", "flags.rsp", "boundwise.toml"];
const SOURCES: [(&str, &str); 2] = [("a.c", "#include \"a.h\"\n#include <stdbool.h>\nA B(1)\n"), ("inc/a.h", "C\n")];

fn run(input: &[u8]) {
    let input = String::from_utf8_lossy(input);
    let texts: [&str; 4] = parts(&input);
    let (files, projects) = (Files::default(), Projects::default());
    for (name, text) in FLAG_FILES.into_iter().zip(texts).chain(SOURCES).filter(|(_, text)| !text.is_empty()) {
        files.set_overlay(&path(name), Text::new(text));
    }
    let settings = Settings { directory: path(""), ..Settings::default() };
    let [source, _header] = SOURCES.map(|(name, _)| {
        let setup = projects.setup(&files, &path(name), &settings);
        setup.config.excludes(&path(name));
        assert!(setup.flags.include_folders.iter().all(|folder| folder.is_absolute()));
        assert!(setup.problems.iter().all(|problem| problem.message.chars().count() < 500), "{:?}", setup.problems);
        setup
    });
    assert_well_formed(&preprocess(&files, &path("a.c"), &source.flags).unwrap());
    if let Some(added) = Config::with_include_folder(texts[3], "new") {
        assert_eq!(Config::with_include_folder(&added, "new").as_ref(), Some(&added));
    }
}

fn seeds() -> Vec<String> {
    let seeds = [
        r#"[{"directory": "/project", "file": "a.c", "command": "ccache gcc -DA='a b' -Iinc @flags.rsp -m32 -c a.c"}]
        §§-DC "-Imy inc" -std=c11"#,
        r#"[{"directory": ".", "file": "a.c", "arguments": ["cl.exe", "/DB(x)=x", "/I", "inc", "/Zp2", "/c", "a.c"]}]"#,
        r#"[{"directory": "C:\\p", "file": "b.c", "command": "C:\\bin\\avr-gcc.exe -I..\\inc \"-DA=\\\"a\\\"\" b.c"}]"#,
        "§-DA\n-I\ninc\n--target=arm-none-eabi\n-mcpu=cortex-m4 -mthumb\n-include a.h\n@flags.rsp\n§-UA @flags.rsp",
        "§§§version = 1\nflags = [\"-std=c11\", \"-fwrapv\"]\ninclude = \"inc\"\ndefine = [\"A=2\"]\ntarget = \"avr\"\n",
        "§§§strict = true\nwhole-program = true\nentries = [\"main\"]\nexclude = [\"inc/\", \"*.c\", \"!./a.c\"]\n\
         baseline = \"b.json\"\nbuild-directory = \".\"\n[severity]\noverflow = \"none\"\n",
    ];
    seeds.map(str::to_owned).into()
}
