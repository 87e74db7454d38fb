//! The baseline file.

use crate::support::{Project, TWO_ASSERTS, assert_contains, of_checks};

fn adopted() -> Project {
    let project = Project::new(&[("src/a.c", TWO_ASSERTS)]);
    let run = project.run(&["check", "--write-baseline", "known.json"]);
    assert_eq!(run.status, 0);
    assert_contains(&run.stdout, "0 errors, 0 warnings, 1 more in the baseline");
    project
}

#[test]
fn known_findings_survive_moving_and_reformatting() {
    let project = adopted();
    project.write("src/a.c", format!("\n\n{}", TWO_ASSERTS.replace("n > 0", "n>0")));
    let report = project.check(&["--baseline", "known.json"]);
    assert_eq!(of_checks(&report, "assert", "suppressed")[1], "baseline");
    let mut from_inside = project.command(&["check", "--baseline", "../known.json"]);
    assert!(from_inside.current_dir(project.path("src")).output().unwrap().status.success());
}

#[test]
fn a_new_finding_fails_even_beside_its_twin() {
    let project = adopted();
    project.write("src/a.c", TWO_ASSERTS.replace("assert(n > 0);", "assert(n > 0); n -= n % 2; assert(n > 0);"));
    let run = project.run(&["check", "--baseline", "known.json"]);
    assert_eq!(run.status, 1);
    assert_contains(&run.stdout, "1 error, 0 warnings, 1 more in the baseline");
}

#[test]
fn the_configuration_can_name_it() {
    let project = adopted();
    project.write("boundwise.toml", "baseline = \"known.json\"\n");
    assert_eq!(project.run(&["check"]).status, 0);
}

#[test]
fn writing_for_one_file_keeps_the_entries_of_others() {
    let project = adopted();
    project.write("b.c", TWO_ASSERTS);
    project.run(&["check", "b.c", "--write-baseline", "known.json"]);
    assert_contains(&project.run(&["check", "--baseline", "known.json"]).stdout, "2 more in the baseline");
}

#[test]
fn a_file_that_is_no_baseline_is_refused_and_not_overwritten() {
    let project = Project::new(&[("a.c", TWO_ASSERTS), ("newer.json", r#"{"version": 2, "findings": []}"#)]);
    for (flag, file, cause) in [
        ("--baseline", "newer.json", "version 2"),
        ("--baseline", "absent.json", "absent.json"),
        ("--write-baseline", "a.c", "a.c"),
    ] {
        let run = project.run(&["check", flag, file]);
        assert_eq!(run.status, 2);
        assert_contains(&run.stderr, cause);
    }
    assert_eq!(project.read("a.c"), TWO_ASSERTS);
}
