//! Quick fixes, each applied and then checked.

use serde_json::{Value, json};

use crate::support::typist::apply;
use crate::support::{Client, Project, TWO_ASSERTS, assert_contains, cases, flags_of, items, of_checks};

fn action(client: &mut Client, line: usize, title: &str) -> Value {
    let actions = client.actions("a.c", line);
    let found = actions.iter().find(|action| action["title"].as_str().unwrap().contains(title));
    found.unwrap_or_else(|| panic!("no {title:?} in {actions:#?}")).clone()
}

fn fixed(client: &mut Client, source: &str, line: usize, title: &str) -> String {
    apply(source, &action(client, line, title)["edit"]["changes"][client.uri("a.c")])
}

#[test]
fn every_offered_precondition_proves_its_check() {
    let mut offered = 0;
    for path in cases("") {
        let source = std::fs::read_to_string(&path).unwrap();
        let project = Project::new(&[("a.c", &source)]);
        let flags = flags_of(&source);
        let target = flags.iter().position(|flag| *flag == "--target").map(|index| flags[index + 1]);
        let mut client =
            Client::start_with(&project, json!({"initializationOptions": {"settings": {"target": target}}}));
        client.open("a.c", &source);
        let report = client.report("a.c");
        for check in items(&report["checks"]) {
            let Some(condition) = check["requires"].as_str() else { continue };
            let line = check["line"].as_u64().unwrap();
            let text = fixed(&mut client, &source, line as usize - 1, &format!("requires {condition};"));
            project.write("a.c", &text);
            let after = project.check(&flags);
            let twins = |report: &Value| -> Vec<Value> {
                let is_twin = |other: &&Value| other["function"] == check["function"] && other["kind"] == check["kind"];
                items(&report["checks"]).iter().filter(is_twin).cloned().collect()
            };
            let index = twins(&report).iter().position(|twin| twin == check).unwrap();
            let verdict = &twins(&after)[index]["verdict"];
            assert!(
                verdict == "proved" || verdict == "unreachable",
                "{}:{line}: {verdict} with {condition}",
                path.display()
            );
            assert_eq!(items(&after["problems"]).len(), items(&report["problems"]).len(), "{}:{line}", path.display());
            offered += 1;
        }
    }
    assert!(offered > 0);
}

#[test]
fn a_loop_invariant_is_inserted_once_and_is_proved() {
    let source = "void f(int n) {\n  if (n < 0) return;\n\tfor (int i = 0; i < n; i++) {}\n}\n";
    let project = Project::new(&[]);
    let mut client = Client::start(&project);
    client.open("a.c", source);
    client.report("a.c");
    let text = fixed(&mut client, source, 2, "invariant");
    assert_contains(&text, "\t//@ loop invariant 0 <= i <= n;\n\tfor");
    client.change("a.c", &[json!({"text": text})]);
    assert_eq!(of_checks(&client.report("a.c"), "loop-invariant", "verdict"), ["proved"]);
    assert!(client.actions("a.c", 3).is_empty());
}

#[test]
fn ignoring_a_line_takes_its_squiggle_away() {
    let project = Project::new(&[]);
    let mut client = Client::start(&project);
    client.open("a.c", TWO_ASSERTS);
    let text = fixed(&mut client, TWO_ASSERTS, 6, "Ignore assert");
    client.change("a.c", &[json!({"text": text})]);
    assert!(client.first_diagnostics("a.c").is_empty());
}

#[test]
fn a_missing_header_is_found_and_its_folder_added() {
    let source = "#include \"board/pins.h\"\n#include <clock.h>\n";
    let project = Project::new(&[("hal/include/board/pins.h", ""), ("drivers/clock.h", "")]);
    let mut client = Client::start(&project);
    client.open("a.c", source);

    let steps = action(&mut client, 0, "hal/include")["edit"]["documentChanges"].take();
    assert_eq!(steps[0]["kind"], "create");
    project.write("boundwise.toml", format!("# Ours.\n{}", apply("", &steps[1]["edits"])));
    client.changed_on_disk("boundwise.toml");

    let changes = action(&mut client, 1, "drivers")["edit"]["changes"].take();
    let config = apply(&project.read("boundwise.toml"), changes.as_object().unwrap().values().next().unwrap());
    assert!(config.starts_with("# Ours.\n"));
    client.open("boundwise.toml", &config);
    assert_eq!(client.diagnostics("a.c"), [] as [Value; 0]);
}
