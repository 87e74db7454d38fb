use boundwise_preprocess::{Flags, MacroFlag, Settings, Setup, Standard, Target};

use crate::support::*;

/// The macros and include folders, as arguments.
fn summary(project: &Project, setup: &Setup) -> Vec<String> {
    let macros = setup.flags.macros.iter().map(|flag| match flag {
        MacroFlag::Define(definition) => format!("-D{definition}"),
        MacroFlag::Undefine(name) => format!("-U{name}"),
    });
    macros
        .chain(setup.flags.include_folders.iter().map(|path| format!("-I{}", project.relative(path.display()))))
        .collect()
}

fn origins(project: &Project, setup: &Setup) -> Vec<String> {
    setup
        .origins
        .iter()
        .map(|(origin, arguments)| format!("{}: {}", project.relative(origin), arguments.join(" ")))
        .collect()
}

/// The set-up of `src/a.c`, built in `build` by this command.
fn built_by(command: &str) -> (Project, Setup) {
    let database = serde_json::json!([{"directory": "$ROOT/build", "file": "../src/a.c", "command": command}]);
    let project = Project::new(&[("build/compile_commands.json", &database.to_string())]);
    let setup = project.setup("src/a.c", &[]);
    (project, setup)
}

#[test]
fn a_stronger_source_defines_last_and_is_searched_first() {
    let project = Project::new(&[
        ("boundwise.toml", "define = ['N=2']\ninclude = ['toml']"),
        (
            "compile_commands.json",
            r#"[{"directory": ".", "file": "a.c", "arguments": ["cc", "-DN=1", "-I", "json", "-O2"]}]"#,
        ),
        ("compile_flags.txt", "-DUNUSED"),
    ]);
    let setup = project.setup("a.c", &["-DN=3", "-Ifirst", "-Isecond"]);
    assert_eq!(summary(&project, &setup), ["-DN=1", "-DN=2", "-DN=3", "-Ifirst", "-Isecond", "-Itoml", "-Ijson"]);
    let expected =
        ["settings: -DN=3 -Ifirst -Isecond", "boundwise.toml: -DN=2 -Itoml", "compile_commands.json: -DN=1 -Ijson"];
    assert_eq!(origins(&project, &setup), expected);
}

#[test]
fn with_no_flag_file_the_places_of_one_are_still_watched() {
    let project = Project::new(&[]);
    let setup = project.setup("src/a.c", &[]);
    assert_eq!((&*setup.flags, setup.origins.len(), setup.problems.len()), (&Flags::default(), 0, 0));
    for name in ["boundwise.toml", "src/compile_flags.txt", "build/compile_commands.json"] {
        assert!(setup.dependencies.contains(&project.path(name)), "{name}");
    }
}

#[test]
fn a_command_is_split_as_a_shell_would() {
    let (project, setup) = built_by(
        r#"CCACHE_DIR=/c ccache /usr/bin/cc '-DA=a b' -DB=\"x\\n\" -DNDEBUG -Wp,-DC,-UD -I../my\ inc -MF -Dx.d -c /Data/a.c"#,
    );
    assert_eq!(summary(&project, &setup), ["-DA=a b", r#"-DB="x\n""#, "-DC", "-UD", "-Imy inc"]);
}

#[test]
fn microsofts_flags_and_paths_are_understood() {
    let (project, setup) = built_by(
        r#""C:\Program Files\bin\Hostx64\x86\cl.exe" /nologo /DA=\"s\" /D NDEBUG /DB#1 /DC=a#b -I..\inc /I"..\my inc" /J /Zp2 /std:c11"#,
    );
    assert_eq!(summary(&project, &setup), ["-DA=\"s\"", "-DB=1", "-DC=a#b", "-Iinc", "-Imy inc"]);
    let flags = &setup.flags;
    assert_eq!(flags.target, Target { char_is_signed: false, ..Target::named("x86-windows").unwrap() });
    assert_eq!(
        (flags.microsoft, flags.packing, flags.standard, flags.strict_iso),
        (true, Some(2), Standard::C11, false)
    );
}

#[test]
fn response_files_are_read_and_a_circle_of_them_ends() {
    let (project, setup) = built_by("cc @flags.rsp");
    let missing = "build/compile_commands.json: cannot read the response file build/flags.rsp: there is no such file";
    assert_eq!(project.flag_problems(&setup), [missing]);
    project.write("build/flags.rsp", "-DA\r\n\"-I../my inc\" @more.rsp");
    project.write("build/more.rsp", "-DB");
    let setup = project.setup("src/a.c", &[]);
    assert_eq!(summary(&project, &setup), ["-DA", "-DB", "-Imy inc"]);
    assert!(setup.dependencies.contains(&project.path("build/more.rsp")));
    project.write("build/more.rsp", "@more.rsp @more.rsp");
    let circle = "build/compile_commands.json: more response files are named than the limit of 32";
    assert_eq!(project.flag_problems(&project.setup("src/a.c", &[])), [circle]);
}

#[test]
fn the_target_follows_the_compiler_and_its_flags() {
    for (command, target) in [
        ("/opt/bin/arm-none-eabi-gcc-12.2", "arm-none"),
        ("sccache aarch64-linux-gnu-gcc", "aarch64-linux"),
        ("avr-gcc -mmcu=atmega328p", "avr-none"),
        ("gcc -mmcu=msp430g2553", "msp430-none"),
        ("riscv64-unknown-elf-gcc -march=rv32imac", "riscv32-none"),
        ("x86_64-w64-mingw32-gcc.exe", "x86_64-windows"),
        ("x86_64-linux-gnu-gcc -m32", "x86-linux"),
        ("clang -target thumbv7em-none-eabihf", "arm-none"),
        ("armclang --target=arm-arm-none-eabi", "arm-none"),
        ("clang -arch arm64", "aarch64-macos"),
    ] {
        assert_eq!(built_by(command).1.flags.target.to_string(), target, "{command}");
    }
    assert!(built_by("arm-none-eabi-gcc").1.flags.target.short_enums);
    assert!(!built_by("clang --target=arm-none-eabi").1.flags.target.short_enums);
    assert_eq!(built_by("x86_64-w64-mingw32-gcc").1.flags.target.long_double.size, 16);
    let (project, _) = built_by("x86_64-linux-gnu-gcc -m32");
    assert_eq!(project.setup("src/a.c", &["--target=riscv64"]).flags.target.to_string(), "riscv64-none");
}

#[test]
fn an_unknown_processor_is_reported_until_a_target_is_chosen() {
    let (project, setup) = built_by("xtensa-esp32-elf-gcc");
    assert!(
        project.flag_problems(&setup)[0]
            .starts_with("build/compile_commands.json: no target here fits `xtensa-esp32-elf-gcc`")
    );
    assert_eq!(project.setup("src/a.c", &["--target=riscv32"]).problems, []);
}

#[test]
fn flags_that_change_the_language_are_kept() {
    let flags =
        built_by("cc -fwrapv -fstrict-aliasing -funsigned-char -fshort-enums -funsigned-bitfields -std=c99 -fancy")
            .1
            .flags;
    assert!(flags.wrapv && flags.target.short_enums && flags.unsigned_bit_fields);
    assert_eq!((flags.target.char_is_signed, flags.standard, flags.strict_iso), (false, Standard::C99, true));
}

#[test]
fn a_c_file_that_is_built_as_cplusplus_gives_a_warning() {
    let warnings = |command| {
        let (project, setup) = built_by(command);
        project.flag_problems(&setup).iter().filter(|problem| problem.contains("built as C++")).count()
    };
    assert_eq!(["ccache g++-12 -c a.c", "cc -x c++ a.c", "clang -xc++ a.c", "cl.exe /TP a.c"].map(warnings), [1; 4]);
    assert_eq!(["cc -c a.c", "clang++ -x c a.c", "cl.exe /TP /TC a.c", "/opt/c++/cc a.c -x"].map(warnings), [0; 4]);
}

#[test]
fn an_entry_with_no_command_is_a_fault() {
    let project = Project::new(&[("compile_commands.json", r#"[{"file": "a.c"}]"#), ("compile_flags.txt", "-DA")]);
    let setup = project.setup("a.c", &[]);
    assert_eq!(summary(&project, &setup), ["-DA"]);
    assert!(
        matches!(&project.flag_problems(&setup)[..], [only] if only.ends_with("a.c has no `command` or `arguments`"))
    );
}

#[test]
fn a_broken_database_gives_one_message_and_a_fallback() {
    let project = Project::new(&[
        ("compile_commands.json", "[\n{\"file\": \"a.c\",\n"),
        ("compile_flags.txt", "\u{feff}-DA=1 + 2\r\n\r\n-I\r\nmy inc\r\n-I other\r\n-DB -DC\r\n-DNDEBUG=1\r\n"),
    ]);
    let setup = project.setup("a.c", &["-DNDEBUG"]);
    let message =
        "compile_commands.json:3: this file is not valid, so its flags are not used: EOF while parsing a value";
    assert_eq!(project.flag_problems(&setup), [message]);
    assert_eq!(summary(&project, &setup), ["-DA=1 + 2", "-DB", "-DC", "-DNDEBUG", "-Imy inc", "-Iother"]);
}

#[test]
fn a_file_with_no_entry_borrows_from_its_includer_or_its_neighbour() {
    let database = r#"[
        {"directory": "$ROOT", "file": "lib/near.c", "command": "cc -DNEAR"},
        {"directory": "$ROOT", "file": "app/main.c", "command": "cc -DMAIN -Ilib"}]"#;
    let project = Project::new(&[
        ("compile_commands.json", database),
        ("lib/near.c", ""),
        ("app/main.c", "#include \"app.h\""),
        ("app/app.h", "#include \"app.h\"\n # include <ring.h>"),
        ("lib/ring.h", ""),
    ]);
    assert_eq!(
        origins(&project, &project.setup("lib/ring.h", &[])),
        ["compile_commands.json, as for main.c: -DMAIN -Ilib"]
    );
    assert_eq!(origins(&project, &project.setup("lib/new.c", &[])), ["compile_commands.json, as for near.c: -DNEAR"]);
}

#[test]
fn a_build_folder_may_be_named_and_its_database_may_change() {
    let entry = |name: &str| format!(r#"[{{"directory": "..", "file": "a.c", "command": "cc -D{name}"}}]"#);
    let project = Project::new(&[]);
    let settings = Settings { directory: project.path(""), build_directory: Some("out".into()), ..Settings::default() };
    let setup = || project.projects.setup(&project.files, &project.path("a.c"), &settings);
    let missing = "out/compile_commands.json: cannot read this file, so it is not used: there is no such file";
    assert_eq!(project.flag_problems(&setup()), [missing]);
    for name in ["OLD", "NEWER"] {
        project.write("out/compile_commands.json", entry(name));
        assert_eq!(summary(&project, &setup()), [format!("-D{name}")]);
    }
    project.write("boundwise.toml", "build-directory = 'out'");
    assert_eq!(summary(&project, &project.setup("a.c", &[])), ["-DNEWER"]);
}
