//! Files that users keep, as the first release read and wrote them. A later release must give them the same meaning, so
//! nothing in `stored/` is ever changed: a new format gets a folder of its own.

use std::path::Path;

use serde_json::{Value, json};

use crate::support::{Project, assert_contains, items, of_checks};

const FILES: [&str; 7] = [
    "boundwise.toml",
    "baseline.json",
    "include/board.h",
    "out/compile_commands.json",
    "src/device.c",
    "src/table_generated.c",
    "vendor/library.c",
];

fn stored() -> Project {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/stored");
    let project = Project::new(&[]);
    for name in FILES {
        project.write(name, std::fs::read(folder.join(name)).unwrap());
    }
    project
}

fn with_no_known_findings() -> Project {
    let project = stored();
    project.write("baseline.json", r#"{"version": 1, "findings": []}"#);
    project
}

#[test]
fn each_key_of_the_configuration_takes_effect() {
    let [report] = &with_no_known_findings().check_all(&[])[..] else { panic!("an excluded file was checked") };
    assert_eq!(report["problems"], json!([]));
    assert_eq!(of_checks(report, "assert", "verdict")[..6], ["proved"; 6]);
    for (kind, function, severity) in [
        ("division-by-zero", "on_divide", "error"),
        ("overflow", "on_add", "warning"),
        ("shift", "on_shift", "info"),
        ("null-dereference", "on_pointer", "none"),
    ] {
        let check =
            items(&report["checks"]).iter().find(|check| check["kind"] == kind && check["function"] == function);
        assert_eq!([&check.unwrap()["verdict"], &check.unwrap()["severity"]], ["unproved", severity], "{kind}");
    }
}

#[test]
fn the_baseline_still_matches_each_kind_of_finding() {
    let run = stored().run(&["check"]);
    assert_contains(&run.stdout, "0 errors, 0 warnings, 10 more in the baseline");
    assert_eq!(run.status, 0);
}

#[test]
fn writing_the_baseline_again_changes_nothing() {
    let project = stored();
    project.run(&["check", "--write-baseline", "again.json"]);
    assert_eq!(project.read("again.json"), project.read("baseline.json"));
}

#[test]
fn fingerprints_keep_their_values() {
    let log = with_no_known_findings().run(&["check", "--format", "sarif"]).json();
    let results = items(&log["runs"][0]["results"]);
    let fingerprints: Vec<&Value> =
        results.iter().map(|result| &result["partialFingerprints"]["boundwise/v1"]).collect();
    let released = [
        "38e916cedd492d84:1",
        "38e916cedd492d84:2",
        "ae9ec43131418e14:1",
        "4bfe6a95d667c0a4:1",
        "e7da1cafd730ec63:1",
        "c18dbdf0e1e3911d:1",
        "9a4648ca54e11d65:1",
        "8e5061aa5cfa841b:1",
        "279bd1a8f3ff8e92:1",
        "dc334d2693f02e36:1",
    ];
    assert_eq!(fingerprints, released);
}
