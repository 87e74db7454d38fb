//! Files linked into one program, on the command line and in the editor.

use serde_json::json;

use crate::support::{Client, Project, assert_contains, replace};

const LIBRARY: &str = "#include <assert.h>\nvoid set(int level) {\n  assert(level < 10);\n}\n";
const MAIN: &str = "void set(int);\nint main(void) { set(3); return 0; }\n";

fn project() -> Project {
    Project::new(&[("library.c", LIBRARY), ("main.c", MAIN)])
}

#[test]
fn callers_in_other_files_count_only_in_a_whole_program() {
    let project = project();
    let status = |flags: &[&str]| project.run(&[&["check"], flags].concat()).status;
    assert_eq!([status(&[]), status(&["--whole-program"]), status(&["--entry", "main,se*"])], [1, 0, 1]);
}

#[test]
fn a_pattern_of_entries_leaves_out_static_functions() {
    let source = LIBRARY.replace("void set", "static void set") + "void setup(void) { set(3); }\n";
    assert_eq!(Project::new(&[("library.c", &source)]).run(&["check", "--entry", "set*"]).status, 0);
}

#[test]
fn a_missing_entry_or_file_stops_it() {
    for (arguments, cause) in
        [(&["library.c"][..], "`main`, which no file defines"), (&["main.c", "absent.c"], "absent.c")]
    {
        let run = project().run(&[&["check", "--whole-program"], arguments].concat());
        assert_eq!((run.status, run.stdout.as_str()), (2, ""));
        assert_contains(&run.stderr, cause);
    }
}

#[test]
fn the_editor_follows_other_files() {
    let project = project();
    let mut client =
        Client::start_with(&project, json!({"initializationOptions": {"settings": {"wholeProgram": true}}}));
    client.open("library.c", LIBRARY);
    assert_eq!(client.report("library.c"), project.check(&["--whole-program"]));
    assert_contains(&client.hover("library.c", 2, 9), "level = 3");

    client.change("library.c", &[replace(1, 21, 21, " int unused = 0;")]);
    assert!(client.first_diagnostics("library.c").is_empty(), "the squiggle flickers");

    project.write("main.c", MAIN.replace('3', "30"));
    client.changed_on_disk("main.c");
    assert_eq!(client.red_asserts("library.c"), [2]);
    client.open("main.c", MAIN);
    assert!(client.red_asserts("library.c").is_empty());
    client.configure(json!({"wholeProgram": false}));
    assert_eq!(client.red_asserts("library.c"), [2]);
}

#[test]
fn without_an_entry_the_editor_says_so_and_takes_each_file_alone() {
    let project = Project::new(&[("library.c", LIBRARY), ("boundwise.toml", "whole-program = true\n")]);
    let mut client = Client::start(&project);
    client.open("library.c", LIBRARY);
    assert_eq!(client.red_asserts("library.c"), [2]);
    assert_contains(client.message("window/showMessage", |_| true)["message"].as_str().unwrap(), "`main`");
}

#[test]
fn statics_that_an_attribute_exposes_stay_apart() {
    let counter = |name: &str| {
        format!(
            "static int count __attribute__((used));\n\
             void set_{name}(int value) {{ count = value; }}\nint get_{name}(void) {{ return count; }}\n"
        )
    };
    let status = |expected: u8| {
        let main = format!(
            "#include <assert.h>\nvoid set_a(int), set_b(int);\nint get_a(void);\n\
             int main(void) {{ set_a(1); set_b(2); assert(get_a() == {expected}); }}\n"
        );
        let project = Project::new(&[("a.c", &counter("a")), ("b.c", &counter("b")), ("main.c", &main)]);
        project.run(&["check", "--whole-program"]).status
    };
    assert_eq!([status(1), status(2)], [0, 1]);
}
