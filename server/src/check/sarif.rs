//! Findings as SARIF 2.1.0, for code-scanning services.

use std::collections::HashMap;
use std::path::Path;

use boundwise_ide::{CheckKind, Encoding, Location, Position, Severity, Text};
use serde_json::{Value, json};
use xxhash_rust::xxh3::xxh3_64;

use super::Checked;
use super::shown::{PROBLEM, Shown};
use crate::paths;

/// Relative paths start from the working folder, under this name.
const ROOT: &str = "SRCROOT";

pub fn log(files: &[Checked], failures: &[String]) -> Value {
    let root = paths::absolute(Path::new("."));
    let rules: Vec<(&str, &str)> = CheckKind::ALL
        .into_iter()
        .map(|kind| (kind.name(), description(kind)))
        .chain([(PROBLEM, "The file and its headers can be read and understood.")])
        .collect();
    let mut results = Vec::new();
    for file in files {
        let name = paths::relative(&file.path, &root);
        let mut seen: HashMap<u64, usize> = HashMap::new();
        for shown in Shown::all(&file.report) {
            let identity = [&name, shown.function, shown.kind, &shown.code(&file.report.text)].join("\0");
            let hash = xxh3_64(identity.as_bytes());
            let ordinal = seen.entry(hash).and_modify(|count| *count += 1).or_insert(1);
            let mut result = result(&shown, file, &root);
            result["ruleIndex"] = json!(rules.iter().position(|(id, _)| *id == shown.kind));
            result["partialFingerprints"] = json!({"boundwise/v1": format!("{hash:016x}:{ordinal}")});
            results.push(result);
        }
    }
    let rules: Vec<Value> = rules.iter().map(|(id, text)| rule(id, text)).collect();
    let notifications: Vec<Value> =
        failures.iter().map(|failure| json!({"level": "error", "message": message(failure)})).collect();
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {"name": "boundwise", "semanticVersion": env!("CARGO_PKG_VERSION"), "rules": rules}},
            "invocations": [{"executionSuccessful": failures.is_empty(), "toolExecutionNotifications": notifications}],
            "originalUriBaseIds": {ROOT: {"uri": format!("{}/", paths::to_uri(&root).trim_end_matches('/'))}},
            "columnKind": "unicodeCodePoints",
            "results": results,
        }],
    })
}

/// GitHub's code scanning shows the full description and the help beside each alert.
fn rule(id: &str, description: &str) -> Value {
    let help = match id {
        PROBLEM => "Mend the source or its flags. Until then, the results for this file may be incomplete.".into(),
        _ => format!(
            "If the message gives values that fail, or says that the check always does, mend the code or state what \
             callers must meet with `//@ requires`. Otherwise the code may be right and the proof out of reach. The \
             comment `// boundwise: ignore {id}` silences one line."
        ),
    };
    let description = json!({"text": description});
    json!({"id": id, "shortDescription": description, "fullDescription": description, "help": {"text": help}})
}

fn description(kind: CheckKind) -> &'static str {
    match kind {
        CheckKind::Assert => "An assertion holds on every execution.",
        CheckKind::DivisionByZero => "The divisor of an integer division or remainder is not 0.",
        CheckKind::OutOfBounds => "An access stays within its array or object.",
        CheckKind::Overflow => "Signed arithmetic, or a float converted to an integer, fits its type.",
        CheckKind::Shift => "The count of a shift is from 0 to the width less one.",
        CheckKind::NullDereference => "A pointer that is read or written through is not null.",
        CheckKind::Precondition => "A call meets the callee's requires clauses.",
        CheckKind::Postcondition => "A function meets its ensures clauses.",
        CheckKind::LoopInvariant => "A written loop invariant holds at the start of each round.",
    }
}

fn result(shown: &Shown, file: &Checked, root: &Path) -> Value {
    let locate = |location: &Location| match location {
        Location::Here(range) => physical(&file.path, root, region(&file.report.text, range)),
        Location::File(path, Position { line, column }) => {
            physical(path, root, json!({"startLine": line + 1, "startColumn": column + 1}))
        }
    };
    let mut location = json!({"physicalLocation": locate(&Location::Here(shown.range.clone()))});
    if !shown.function.is_empty() {
        location["logicalLocations"] = json!([{"name": shown.function, "kind": "function"}]);
    }
    let related = shown.notes.iter().enumerate().map(
        |(id, note)| json!({"id": id, "physicalLocation": locate(&note.location), "message": message(&note.text)}),
    );
    json!({
        "ruleId": shown.kind,
        "level": match shown.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            _ => "note",
        },
        "message": message(shown.message),
        "locations": [location],
        "relatedLocations": related.collect::<Vec<_>>(),
    })
}

fn region(text: &Text, range: &std::ops::Range<usize>) -> Value {
    let [start, end] = [range.start, range.end].map(|offset| text.position(offset, Encoding::Characters));
    json!({"startLine": start.line + 1, "startColumn": start.column + 1, "endLine": end.line + 1, "endColumn": end.column + 1})
}

fn physical(path: &Path, root: &Path, region: Value) -> Value {
    let path = paths::absolute(path);
    let artifact = if path.starts_with(root) {
        json!({"uri": paths::escape(&paths::relative(&path, root)), "uriBaseId": ROOT})
    } else {
        json!({"uri": paths::to_uri(&path)})
    };
    json!({"artifactLocation": artifact, "region": region})
}

/// In SARIF's plain text, `[a](b)` is a link and `{0}` a placeholder (sections 3.11.5 and 3.11.6). Both occur in C.
fn message(text: &str) -> Value {
    let mut text = text.replace('{', "{{").replace('}', "}}");
    if text.contains("](") {
        text = text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    }
    json!({"text": text})
}
