//! `boundwise check`: inputs, flags, output and exit statuses.

use std::process::Stdio;

use serde_json::json;

use crate::support::{Project, TWO_ASSERTS, assert_contains, cases, items, of_checks};

const FROM_MACRO: &str = "void f(void) { /*@ assert SIZE == 2; */ }\n";

#[test]
fn text_has_an_excerpt_and_a_closing_line() {
    let run = Project::new(&[("a.c", TWO_ASSERTS)]).run(&["check"]);
    for part in ["error[assert]: cannot prove `n > 0`", "--> a.c:7:3", "7 |   assert(n > 0);", "|   ^^^^^^^^^^^^^"] {
        assert_contains(&run.stdout, part);
    }
    assert!(
        run.stdout.ends_with("\n1 of 2 checks proved in 2 functions of 1 file: 1 error, 0 warnings\n"),
        "{}",
        run.stdout
    );
    assert_eq!((run.status, run.stderr.as_str()), (1, ""));
}

#[test]
fn json_lists_every_check() {
    let report = Project::new(&[("a.c", TWO_ASSERTS)]).check(&["a.c"]);
    assert_eq!(report["path"], "a.c");
    assert_eq!(report["functions"][1], json!({"name": "second", "line": 6, "status": "analyzed"}));
    let proved = json!({"kind": "assert", "verdict": "proved", "severity": "none", "function": "first", "line": 4, "column": 3, "message": "proved"});
    assert_eq!(report["checks"][0], proved);
    assert_eq!(of_checks(&report, "assert", "severity"), ["none", "error"]);
}

#[test]
fn a_counterexample_is_listed_only_if_the_arguments_suffice() {
    let source = "int next(void);\nvoid f(int n) { /*@ assert n != 4; */ }\nvoid g(int n) { int m = next(); /*@ assert n != 4 || m != 7; */ }\n";
    let report = Project::new(&[("a.c", source)]).check(&[]);
    assert_eq!(of_checks(&report, "assert", "counterexample"), [&json!({"n": "4"}), &json!(null)]);
}

#[test]
fn colour_is_for_terminals_or_on_request() {
    let project = Project::new(&[("a.c", TWO_ASSERTS)]);
    assert!(!project.run(&["check"]).stdout.contains('\x1b'));
    assert!(project.run(&["check", "--color", "always"]).stdout.contains('\x1b'));
}

#[test]
fn control_characters_in_the_source_do_not_reach_the_terminal() {
    let source =
        "#include <assert.h>\nvoid f(char *p) { /* \x1b[2J \u{9b} \u{202e} */ assert(*p == \"\x1b]0;\x07\"[0]); }\n";
    let run = Project::new(&[("a.c", source)]).run(&["check"]);
    assert_contains(&run.stdout, "␛[2J");
    assert!(!run.stdout.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']), "{:?}", run.stdout);
}

#[test]
fn a_very_long_line_is_named_but_not_quoted() {
    let source = format!("void f(int n) {{ {} /*@ assert n; */ }}\n", "n = n; ".repeat(500));
    let run = Project::new(&[("a.c", &source)]).run(&["check"]);
    assert_contains(&run.stdout, "a.c:1:35");
    assert!(run.stdout.len() < 500, "{}", run.stdout);
}

#[test]
fn an_unreadable_path_is_named_and_the_rest_is_checked() {
    let run = Project::new(&[("a.c", TWO_ASSERTS)]).run(&["check", "absent.c", "a.c"]);
    assert_eq!(run.status, 2);
    assert_contains(&run.stderr, "cannot read absent.c");
    assert_contains(&run.stdout, "a.c:7:3");
}

#[test]
fn wrong_usage_names_the_cause() {
    let project = Project::new(&[("a.c", ""), ("empty/notes.txt", "")]);
    let wrong: [(&[&str], &str); 6] = [
        (&["--target", "pdp11"], "pdp11"),
        (&["--domains", "interval,octogon"], "octagon"),
        (&["--severity", "assert=loud"], "unproved-assert"),
        (&["--jobs", "0"], "--jobs"),
        (&["-p", "nowhere"], "nowhere"),
        (&["empty"], "no .c files in empty"),
    ];
    for (arguments, named) in wrong {
        let run = project.run(&[&["check"], arguments].concat());
        assert_eq!(run.status, 2, "{arguments:?}");
        assert_contains(&run.stderr, named);
    }
}

#[test]
fn cplusplus_is_declined_when_named_and_passed_over_in_a_folder() {
    let class = "namespace n { class A { public: A(); }; }\n";
    let project = Project::new(&[("a.c", ""), ("b.cpp", class), ("b.h", class)]);
    for name in ["b.cpp", "b.h"] {
        let run = project.run(&["check", name]);
        assert_eq!(run.status, 2);
        assert_contains(&run.stderr, "C++");
    }
    assert_eq!(project.run(&["check"]).status, 0);
}

#[test]
fn a_folder_gives_its_c_files_in_order_less_the_ignored_ones() {
    let names = ["z.c", "lib/b.c", "lib/b.h", "build/made.c", ".hidden/c.c", "vendor/d.c"];
    let project = Project::new(&names.map(|name| (name, "")));
    project.write(".ignore", "build/\n");
    project.write("boundwise.toml", "exclude = [\"vendor\"]\n");
    let paths: Vec<_> =
        project.check_all(&[".", "z.c"]).iter().map(|file| file["path"].as_str().unwrap().replace('\\', "/")).collect();
    assert_eq!(paths, ["lib/b.c", "z.c"]);
}

#[test]
fn an_excluded_file_is_checked_when_named_unless_the_exclusion_is_forced() {
    let project =
        Project::new(&[("a.c", ""), ("vendor/b.c", TWO_ASSERTS), ("boundwise.toml", "exclude = [\"vendor\"]\n")]);
    assert_eq!(project.run(&["check", "vendor/b.c"]).status, 1);
    assert_eq!(project.check_all(&["--force-exclude", "vendor/b.c", "a.c"]).len(), 1);
    for flags in [&[][..], &["--whole-program"]] {
        let run = project.run(&[&["check", "--force-exclude", "vendor/b.c"], flags].concat());
        assert_eq!((run.status, run.stderr.as_str()), (0, ""));
    }
}

#[test]
fn a_wrong_key_is_named_at_its_line_and_no_c_is_quoted() {
    let project = Project::new(&[("a.c", "int x;\n"), ("boundwise.toml", "version = 1\nincludes = []\n")]);
    let message = "warning: boundwise.toml:2: unknown key `includes`; did you mean `include`?\n\n";
    let run = project.run(&["check"]);
    assert!(run.stdout.starts_with(message) && !run.stdout.contains("a.c"), "{}", run.stdout);
}

#[test]
fn macros_and_include_folders_apply_in_order() {
    let project = Project::new(&[
        ("a.c", &format!("#include <size.h>\n{FROM_MACRO}")),
        ("inc/size.h", "#ifndef SIZE\n#define SIZE 1\n#endif\n"),
    ]);
    let verdict = |flags: &[&str]| project.check(&[&["-Iinc", "a.c"], flags].concat())["checks"][0]["verdict"].clone();
    assert_eq!(verdict(&["-D", "SIZE=2"]), "proved");
    assert_eq!(verdict(&["-DSIZE=2", "-USIZE"]), "fails");
    assert_eq!(verdict(&["-USIZE", "-DSIZE=2"]), "proved");
}

#[test]
fn a_build_folder_and_a_target_are_used() {
    let project = Project::new(&[("a.c", FROM_MACRO)]);
    let entry =
        json!([{"directory": project.path(""), "file": "a.c", "arguments": ["cc", "-DSIZE=sizeof(int)", "a.c"]}]);
    project.write("out/compile_commands.json", entry.to_string());
    assert_eq!(project.run(&["check", "-p", "out", "--target", "avr"]).status, 0);
    assert_eq!(project.run(&["check", "-p", "out", "--target", "arm"]).status, 1);
}

#[test]
fn a_broken_flag_file_gives_one_message() {
    let project = Project::new(&[("a.c", ""), ("b.c", ""), ("compile_commands.json", "[{")]);
    let problems: Vec<usize> = project.check_all(&[]).iter().map(|file| items(&file["problems"]).len()).collect();
    assert_eq!(problems, [1, 0]);
}

#[test]
fn severities_are_settings() {
    let project = Project::new(&[("a.c", "int f(int a, int b) { /*@ assert a != 1; */ return a + b; }\n")]);
    let severities = |flags: &[&str]| {
        ["assert", "overflow"].map(|kind| of_checks(&project.check(flags), kind, "severity")[0].clone())
    };
    assert_eq!(severities(&[]), ["error", "none"]);
    assert_eq!(severities(&["--strict"]), ["error", "warning"]);
    assert_eq!(severities(&["--severity", "unproved-assert=info"]), ["info", "none"]);
    assert_eq!(project.run(&["check", "--severity", "unproved-assert=warning"]).status, 0);
    project.write("boundwise.toml", "strict = true\n[severity]\nassert = \"warning\"\n");
    assert_eq!(severities(&[]), ["warning", "warning"]);
}

#[test]
fn a_comment_silences_a_line_and_keeps_its_verdict() {
    let project = Project::new(&[("a.c", &TWO_ASSERTS.replace("0);", "0); // boundwise: ignore assert"))]);
    let check = &project.check(&[])["checks"][1];
    assert_eq!([&check["verdict"], &check["severity"], &check["suppressed"]], ["unproved", "none", "comment"]);
    assert_eq!(project.run(&["check"]).status, 0);
}

#[test]
fn checks_of_one_kind_from_one_use_of_a_macro_share_a_diagnostic() {
    let source =
        "#define SUM(p) (p[0] + p[1] + p[2])\nint f(int *p, int *q) {\n  int s = SUM(p);\n  return s ^ SUM(q);\n}\n";
    let report = Project::new(&[("a.c", source)]).check(&["--strict"]);
    assert_eq!(of_checks(&report, "overflow", "line"), [3, 3, 4, 4]);
    assert_eq!(of_checks(&report, "overflow", "severity"), ["warning", "none", "warning", "none"]);
}

#[test]
fn fewer_domains_prove_less() {
    let source =
        "void f(int a, int b) { if (a < b) { int c = 0; while (c < a) c++; /*@ assert c == 0 || c < b; */ } }\n";
    let project = Project::new(&[("a.c", source)]);
    assert_eq!(project.run(&["check"]).status, 0);
    assert_eq!(project.run(&["check", "--domains", "sign,parity"]).status, 1);
}

#[test]
fn the_output_does_not_depend_on_the_number_of_threads() {
    let project = Project::new(&[]);
    let folder = cases("core")[0].ancestors().nth(2).unwrap().to_str().unwrap().to_owned();
    let output = |jobs| project.run(&["check", "--strict", "--format", "json", "--jobs", jobs, &folder]).stdout;
    let alone = output("1");
    assert_contains(&alone, "intervals.c");
    assert!(alone == output("5"));
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let project = Project::new(&[("a.c", TWO_ASSERTS)]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = project.command(&["check"]).stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(1), &b""[..]));
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert_contains(&Project::new(&[]).run(&["completions", shell]).stdout, "whole-program");
    }
    for shell in ["bash", "zsh", "fish"] {
        assert_contains(&Project::new(&[]).run(&["completions", shell]).stdout, "msp430");
    }
}

#[test]
fn dump_prints_the_chosen_function() {
    let project = Project::new(&[("a.c", TWO_ASSERTS)]);
    let dump = project.run(&["dump", "a.c", "second"]).stdout;
    assert!(dump.contains("second") && !dump.contains("first"), "{dump}");
    assert_contains(&project.run(&["dump", "a.c", "third"]).stderr, "no function `third`");
}
