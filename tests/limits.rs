//! What real code brings is analysed, what is past a limit is named, and a folder cannot have a program run.

use crate::support::{Client, Project, TWO_ASSERTS, assert_contains, of_checks};

fn numbered(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

#[test]
fn long_chains_sums_and_initialisers_get_their_proofs() {
    let arms = numbered(5000, |value| format!("if (x == {value}) y = {value}; else\n"));
    let entries = numbered(100_000, |index| format!("{},\n", index % 100));
    for function in [
        format!("void f(int x) {{ int y; {arms} y = 0; assert(y < 5000); }}"),
        format!("void f(_Bool x) {{ int y = 0{}; assert(y <= 5000); }}", " + x".repeat(5000)),
        format!("const char table[] = {{{entries}}}; void f(unsigned short x) {{ assert(table[x] < 100); }}"),
    ] {
        let report = Project::new(&[("a.c", &format!("#include <assert.h>\n{function}"))]).check(&[]);
        assert_eq!(of_checks(&report, "assert", "verdict"), ["proved"], "{function:.40}");
    }
}

#[test]
fn past_a_limit_the_command_and_the_server_name_it() {
    for (source, words) in [
        (format!("int f(int x) {{ return {}x; }}", "!".repeat(25_000)), "limit of 20000 levels"),
        ("#include \"a.c\"\n".to_owned(), "limit of 200"),
    ] {
        let project = Project::new(&[("a.c", &source)]);
        let run = project.run(&["check"]);
        let said = run.stdout + &run.stderr;
        assert!(run.status != 0 && said.len() < 1000, "{said}");
        assert_contains(&said, words);
        let mut client = Client::start(&project);
        client.open("a.c", &source);
        let [only] = &client.diagnostics("a.c")[..] else { panic!("not one diagnostic for the {words}") };
        assert_contains(only["message"].as_str().unwrap(), words);
    }
}

#[test]
fn past_the_limit_on_work_a_function_is_coarse_and_sound() {
    let stores = numbered(2000, |index| format!("g[{index}] = {index};\n"));
    let loads = numbered(2000, |index| format!("sum += g[{index}];\n"));
    let source = format!(
        "#include <assert.h>\nunsigned g[2000];\nvoid f(void) {{ unsigned sum = 0; {stores} {loads} assert(sum == 0); }}"
    );
    let report = Project::new(&[("a.c", &source)]).check(&[]);
    assert_eq!(report["functions"][0]["status"], "coarse");
    assert_contains(report["functions"][0]["reason"].as_str().unwrap(), "limit on work");
    let [verdict] = of_checks(&report, "assert", "verdict")[..] else { panic!("not one assert") };
    assert!(verdict == "unproved" || verdict == "fails", "{verdict}");
}

#[cfg(unix)]
#[test]
fn no_program_that_a_folder_names_is_run() {
    use std::os::unix::fs::PermissionsExt;

    let database = r#"[{"directory": ".", "file": "a.c", "command": "./ccache ./cc -B. -wrapper ./cc -D`./cc` a.c"}]"#;
    let project = Project::new(&[
        ("a.c", TWO_ASSERTS),
        ("compile_commands.json", database),
        ("boundwise.toml", "flags = '-B. -wrapper ./cc -DA=$(./cc)'"),
    ]);
    for name in ["cc", "cc1", "ccache"] {
        project.write(name, format!("#!/bin/sh\n: > '{}'\n", project.path("ran").display()));
        std::fs::set_permissions(project.path(name), PermissionsExt::from_mode(0o755)).unwrap();
    }
    let mut client = Client::start(&project);
    client.open("a.c", TWO_ASSERTS);
    assert_eq!(client.red_asserts("a.c"), [6]);
    // With nothing cached, so that the system's compiler is asked.
    let mut check = project.command(&["check"]);
    check.env("PATH", format!(".::{}", std::env::var("PATH").unwrap())).env("XDG_CACHE_HOME", project.path("cache"));
    assert_eq!(check.output().unwrap().status.code(), Some(1));
    assert!(!project.path("ran").exists());
}
