//! Runs the C files in `cases/`, whose comments say what the answer on each line must be. `README.md` lists the markers.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::{Client, Project, cases, flags_of, items};

const LIMITS: [(&str, i128); 4] =
    [("INT_MIN", i32::MIN as i128), ("INT_MAX", i32::MAX as i128), ("UINT_MAX", u32::MAX as i128), ("UCHAR_MAX", 255)];
const VERDICTS: [&str; 6] = ["holds", "can-fail", "always-fails", "warns", "quiet", "has-counterexample"];

enum Marker<'a> {
    Verdict {
        kind: &'a str,
        wanted: &'a str,
    },
    Iterations(Value),
    Hover {
        name: &'a str,
        bounds: &'a str,
    },
    /// With no forms, there must be no hint.
    Hint(Vec<&'a str>),
}

fn marker(line: &str) -> Option<Marker<'_>> {
    let (_, comment) = line.rsplit_once("// ")?;
    Some(match comment.split(' ').collect::<Vec<_>>()[..] {
        [wanted] if VERDICTS.contains(&wanted) => Marker::Verdict { kind: "assert", wanted },
        [kind, wanted] if VERDICTS.contains(&wanted) => Marker::Verdict { kind, wanted },
        ["iterations", count] => Marker::Iterations(json!(count.parse::<u64>().ok())),
        ["hover", name, bounds] => Marker::Hover { name, bounds },
        ["no", "hint"] => Marker::Hint(Vec::new()),
        ["hint", ..] => Marker::Hint(comment["hint ".len()..].split(" | ").collect()),
        _ => return None,
    })
}

fn holds(check: &Value) -> bool {
    check["verdict"] == "proved" || check["verdict"] == "unreachable"
}

fn meets(wanted: &str, checks: &[&Value]) -> bool {
    let is_open = !checks.iter().all(|check| holds(check));
    let is_shown = checks.iter().any(|check| check["severity"] != "none");
    match wanted {
        "holds" => !checks.is_empty() && !is_open,
        "can-fail" => is_open,
        "always-fails" => checks.iter().any(|check| check["verdict"] == "fails"),
        "warns" => is_shown,
        "quiet" => is_open && !is_shown,
        _ => checks.iter().any(|check| check["counterexample"].is_object()),
    }
}

fn bounds<'a>(low: &'a str, high: &'a str) -> Option<[i128; 2]> {
    let number = |text: &str| {
        LIMITS.iter().find(|(name, _)| *name == text).map(|(_, value)| *value).or(text.replace('−', "-").parse().ok())
    };
    Some([number(low)?, number(high)?])
}

fn hovered_bounds(hover: &str) -> Option<[i128; 2]> {
    let first = hover.lines().find(|line| !line.starts_with("```"))?;
    match first.split_once("∈ [") {
        Some((_, interval)) => interval.split_once(']')?.0.split_once(", ").and_then(|(low, high)| bounds(low, high)),
        None => first.split_once("= ")?.1.split([' ', ',']).next().and_then(|value| bounds(value, value)),
    }
}

fn column_of_word(line: &str, word: &str) -> usize {
    let is_part = |character: char| character.is_alphanumeric() || character == '_';
    let is_whole = |at: &usize| !line[..*at].ends_with(is_part) && !line[at + word.len()..].starts_with(is_part);
    line.match_indices(word).map(|(at, _)| at).find(is_whole).expect("the name is on the line")
}

/// What is wrong with the answers for one file. An error on a line without a marker is wrong too.
fn faults(path: &Path) -> Vec<String> {
    let source = std::fs::read_to_string(path).unwrap();
    let project = Project::new(&[("case.c", &source)]);
    let report = project.check(&[&flags_of(&source)[..], &["case.c"]].concat());
    let mut editor: Option<(Client, BTreeMap<usize, Value>)> = None;
    let start_editor = || {
        let mut client = Client::start(&project);
        client.open("case.c", &source);
        client.report("case.c");
        let hints = client.hints("case.c");
        (client, hints)
    };
    let mut faults = Vec::new();
    for (index, line) in source.lines().enumerate() {
        let here = |part: &str| items(&report[part]).iter().filter(move |item| item["line"] == index + 1);
        let (is_met, answer) = match marker(line) {
            Some(Marker::Verdict { kind, wanted }) => {
                let checks: Vec<&Value> = here("checks").filter(|check| check["kind"] == kind).collect();
                (meets(wanted, &checks), json!(checks))
            }
            Some(Marker::Iterations(wanted)) => {
                let found: Vec<&Value> = here("loops").map(|bounded| &bounded["max_iterations"]).collect();
                (found == [&wanted], json!(found))
            }
            Some(Marker::Hover { name, bounds: wanted }) => {
                let hover =
                    editor.get_or_insert_with(start_editor).0.hover("case.c", index, column_of_word(line, name));
                let wanted = wanted.split_once("..").and_then(|(low, high)| bounds(low, high)).expect("LOW..HIGH");
                (hovered_bounds(&hover) == Some(wanted), json!(hover))
            }
            Some(Marker::Hint(forms)) => {
                let hints = &editor.get_or_insert_with(start_editor).1;
                let label =
                    hints.get(&index).and_then(|hint| hint["label"].as_str()).unwrap_or_default().replace('−', "-");
                (
                    if forms.is_empty() { label.is_empty() } else { forms.iter().any(|form| label.contains(form)) },
                    json!(label),
                )
            }
            None => {
                let errors: Vec<&Value> =
                    here("checks").chain(here("problems")).filter(|item| item["severity"] == "error").collect();
                (errors.is_empty(), json!(errors))
            }
        };
        if !is_met {
            faults.push(format!("{}:{}: {}\n    got {answer}", path.display(), index + 1, line.trim()));
        }
    }
    faults
}

fn run(group: &str) {
    let faults: Vec<String> = cases(group).iter().flat_map(|path| faults(path)).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn core() {
    run("core");
}

#[test]
fn memory() {
    run("memory");
}

#[test]
fn precision() {
    run("precision");
}

#[test]
fn calls() {
    run("calls");
}

#[test]
fn explain() {
    run("explain");
}

#[test]
fn soundness() {
    run("soundness");
}
