//! `boundwise annotate`.

use serde_json::Value;

use crate::support::{Project, assert_contains, cases, flags_of, items};

const COUNT: &str = "int count(int n) {
  if (n < 0 || n > 99) return 0;
  int i = 0, half = 0;
  while (i < n)
    i++;
  if (n > 9) half = n / 2;
  int next = i + 1;
  return next + half;
}
";

#[test]
fn invariants_become_acsl_where_a_statement_can_stand() {
    let run = Project::new(&[("a.c", COUNT)]).run(&["annotate", "a.c"]);
    assert_eq!(run.status, 0);
    for part in ["\n  //@ loop invariant 0 <= i <= n", "int next = i + 1; /*@ assert ", "half = n / 2; // half"] {
        assert_contains(&run.stdout, part);
    }
}

#[test]
fn a_loop_on_one_line_keeps_its_assert_out_of_the_remark() {
    let project = Project::new(&[("a.c", &COUNT.replace(")\n    i++", ") i++"))]);
    assert_contains(&project.run(&["annotate", "a.c"]).stdout, "i++; /*@ assert ");
}

#[test]
fn a_problem_goes_to_standard_error() {
    let run = Project::new(&[("a.c", "#include \"absent.h\"\n")]).run(&["annotate", "a.c"]);
    assert_eq!(run.stdout, "#include \"absent.h\"\n");
    assert_contains(&run.stderr, "a.c:1:10: warning: ");
}

#[test]
fn what_is_written_into_the_cases_is_valid_and_never_fails() {
    let wrong = |report: &Value| {
        let failing = items(&report["checks"])
            .iter()
            .filter(|check| check["verdict"] == "fails" || check["counterexample"].is_object());
        let claims = failing.filter(|check| check["kind"] == "assert" || check["kind"] == "loop-invariant");
        claims.chain(items(&report["problems"])).map(|item| item["message"].to_string()).collect::<Vec<_>>()
    };
    for path in cases("") {
        let source = std::fs::read_to_string(&path).unwrap();
        let project = Project::new(&[("a.c", &source)]);
        let flags: Vec<&str> =
            flags_of(&source).into_iter().filter(|flag| *flag != "--strict").chain(["a.c"]).collect();
        let before = wrong(&project.check(&flags));
        let annotated = project.run(&[&["annotate"], &flags[..]].concat()).stdout;
        project.write("a.c", &annotated);
        let after = wrong(&project.check(&flags));
        assert!(after.len() <= before.len(), "{}: {after:#?} in\n{annotated}", path.display());
    }
}
