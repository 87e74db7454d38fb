//! `check --format sarif`.

use serde_json::{Value, json};

use crate::support::{Project, TWO_ASSERTS, assert_contains, items};

fn run_of(project: &Project) -> Value {
    let mut log = project.run(&["check", "--format", "sarif"]).json();
    assert_eq!(log["version"], "2.1.0");
    log["runs"][0].take()
}

fn fingerprints(source: &str) -> Vec<Value> {
    let run = run_of(&Project::new(&[("a.c", source)]));
    items(&run["results"]).iter().map(|result| result["partialFingerprints"]["boundwise/v1"].clone()).collect()
}

#[test]
fn a_result_has_its_rule_level_and_place() {
    let run = run_of(&Project::new(&[("my src/a.c", TWO_ASSERTS)]));
    let [result] = items(&run["results"]) else { panic!("{run}") };
    assert_eq!([&result["ruleId"], &result["level"]], ["assert", "error"]);
    let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!(rule["id"], "assert");
    assert_contains(rule["help"]["text"].as_str().unwrap(), "// boundwise: ignore assert");
    let place = json!({
        "artifactLocation": {"uri": "my%20src/a.c", "uriBaseId": "SRCROOT"},
        "region": {"startLine": 7, "startColumn": 3, "endLine": 7, "endColumn": 16},
    });
    assert_eq!(result["locations"][0]["physicalLocation"], place);
    assert!(run["originalUriBaseIds"]["SRCROOT"]["uri"].as_str().unwrap().ends_with('/'));
}

#[test]
fn fingerprints_survive_a_move_and_tell_twins_apart() {
    let twins = TWO_ASSERTS.replace("assert(n > 0);", "assert(n > 0); n -= n % 2; assert(n > 0);");
    let before = fingerprints(&twins);
    assert!(before.len() == 2 && before[0] != before[1], "{before:?}");
    assert_eq!(fingerprints(&format!("int unused;\n\n{}", twins.replace(" > ", ">"))), before);
}

#[test]
fn source_text_is_no_link_or_placeholder() {
    let source = "#include <assert.h>\nvoid f(int (**table)(int)) { assert(table[0](1) == (int){0}); }\n";
    let run = run_of(&Project::new(&[("a.c", source)]));
    assert_contains(run["results"][0]["message"]["text"].as_str().unwrap(), r"table\[0\](1) == (int){{0}}");
}
