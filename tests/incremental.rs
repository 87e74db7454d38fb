//! The cost of an edit, by counters, and the equality of incremental and fresh results.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::typist::{HEADER, SOURCE, Typist};
use crate::support::{Client, Project, items, lines_of, position, replace};
use crate::working_day::number_from;

const THREE_FUNCTIONS: &str = "static int helper(int v) {
  int spare = 1;
  return v & 7;
}
int first(int a) { return 100 / (helper(a) + 1); }
int second(int b) {
  //@ assert b != 5;
  return b / 2;
}
";

/// The builds and the analysed functions that an action costs, up to the last pass.
fn cost(client: &mut Client, action: impl FnOnce(&mut Client)) -> [u64; 2] {
    let counters = |client: &mut Client| {
        client.report("a.c");
        let statistics = client.request("boundwise/statistics", Value::Null);
        ["builds", "analyzedFunctions"].map(|name| statistics[name].as_u64().unwrap())
    };
    let before = counters(client);
    action(client);
    let after = counters(client);
    [after[0] - before[0], after[1] - before[1]]
}

#[test]
fn an_edit_in_one_body_analyses_one_function_and_a_comment_none() {
    let project = Project::new(&[]);
    let mut client = Client::start(&project);
    client.open("a.c", THREE_FUNCTIONS);
    assert_eq!(cost(&mut client, |client| client.change("a.c", &[replace(6, 18, 19, "6")])), [0, 1]);
    assert_eq!(cost(&mut client, |client| client.change("a.c", &[replace(1, 16, 16, " // why not")])), [0, 0]);
    assert_eq!(cost(&mut client, |client| client.change("a.c", &[replace(0, 0, 0, "\n\n")])), [0, 0]);
}

#[test]
fn a_header_edit_analyses_only_the_functions_that_depend_on_it() {
    let project = Project::new(&[("a.h", "#define DIVISOR 2\n"), ("unrelated.h", "")]);
    let mut client = Client::start(&project);
    client.open("a.c", &format!("#include \"a.h\"\n{}", THREE_FUNCTIONS.replace("/ 2", "/ DIVISOR")));
    assert_eq!(cost(&mut client, |client| client.changed_on_disk("unrelated.h")), [0, 0]);
    let redefine = |client: &mut Client| {
        project.write("a.h", "#define DIVISOR 30\n");
        client.changed_on_disk("a.h");
    };
    assert_eq!(cost(&mut client, redefine), [1, 1]);
}

#[test]
fn an_assert_that_the_deep_pass_proved_does_not_flicker() {
    let source = "void f(int n) {\n  int i = 0, a = 0, b = 0;\n  while (i < n && i < 999) { i++; if (n & i) { a++; b += 2; } else { a += 2; b++; } }\n  //@ assert a + b == 3 * i;\n}\n";
    let project = Project::new(&[]);
    let mut client = Client::start(&project);
    client.open("a.c", source);
    assert!(client.red_asserts("a.c").is_empty());
    client.change("a.c", &[replace(0, 15, 15, " int unused = 4;")]);
    client.report("a.c");
    assert!(client.log.iter().all(|message| items(&message["params"]["diagnostics"]).is_empty()), "{:#?}", client.log);
}

#[test]
fn in_a_large_file_any_screen_can_be_asked_for_at_once() {
    let function =
        |index| format!("void f{index}(int n) {{\n  int low = n & {index};\n  //@ assert low < {index};\n}}\n");
    let project = Project::new(&[]);
    let mut client = Client::start(&project);
    client.open("a.c", &(1..=900).map(function).collect::<String>());
    let screen = json!({"range": {"start": position(3580, 0), "end": position(3599, 0)}});
    assert_eq!(items(&client.request_on("textDocument/inlayHint", "a.c", screen)).len(), 5);
    assert_eq!(lines_of(&client.diagnostics("a.c"), "assert").len(), 900);
    let first = client.message("textDocument/publishDiagnostics", |_| true);
    assert!(items(&first["diagnostics"]).len() < 100, "the first push waited for the whole file");
}

#[test]
fn random_edits_give_what_a_fresh_check_gives() {
    let first = number_from("BOUNDWISE_SEED", 0);
    for seed in first..first + 3 {
        let mut random = Rng::with_seed(seed);
        let project = Project::new(&[("ring.h", HEADER)]);
        let mut client = Client::start(&project);
        let mut files = [("a.c", Typist::new(SOURCE)), ("ring.h", Typist::new(HEADER))];
        files.iter().for_each(|(name, typist)| client.open(name, &typist.text));
        for step in 0..40 {
            let (name, typist) = &mut files[usize::from(random.u8(..5) == 0)];
            let changes: Vec<Value> = (0..random.usize(1..3)).map(|_| typist.edit(&mut random)).collect();
            client.change(name, &changes);
            files.iter().for_each(|(name, typist)| project.write(name, &typist.text));
            let (incremental, fresh) = (client.report("a.c"), project.check(&["a.c"]));
            assert_eq!(incremental, fresh, "seed {seed}, step {step}:\n{}\n{}", files[1].1.text, files[0].1.text);
        }
    }
}
