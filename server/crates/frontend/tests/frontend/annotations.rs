//! Asserts, contracts and loop invariants in comments.

use boundwise_frontend::Severity;
use boundwise_ir::{StatementKind, Terminator};

use crate::support::{body, clean, lower, problems, run, statements, text_at};

fn holds(condition: &str, x: i128) -> bool {
    run(&clean(&format!("void f(unsigned x) {{ /*@ assert {condition}; */ }}")), "f", &[x]).is_ok()
}

#[test]
fn integers_are_mathematical() {
    assert!(holds("x + 1 > x && x - 4294967296 == -1 && x * x > x && -1 < x", 4294967295));
    assert!(holds("(unsigned char)(x + 1) == 0 && (1 << 40) > x && ~0u == -1", 255));
}

#[test]
fn comparisons_chain() {
    assert!(holds("1 <= x < 3 == 3", 2) && !holds("1 <= x < 3", 3) && !holds("3 > x >= 1", 0));
    assert!(holds("(5 < x) < 1", 0));
}

#[test]
fn the_logical_operators_bind_as_in_acsl() {
    assert!(holds("x > 5 ==> x > 9 ==> \\false", 7) && !holds("x || 0 ==> \\false", 1));
    assert!(holds("x == 1 <==> x", 0) && !holds("x == 1 <==> x", 2) && holds("x ^^ \\true", 0));
}

const CONTRACT: &str = "
    int total;
    //@ requires 0 <= step <= 9;
    //@ ensures \\result == step + 1 && total == \\old(total) + 1;
    int add(int step);
    int add(int n) { total++; if (n == 7) return 0; return ++n; }
    int f(int x) { return add(x); }";

#[test]
fn a_contract_on_a_prototype_binds_callers_and_the_definition() {
    let unit = clean(CONTRACT);
    assert_eq!(run(&unit, "f", &[3]), Ok(Some(4)));
    assert_eq!(run(&unit, "f", &[10]), Err("f: precondition `0 <= step <= 9`".into()));
    assert_eq!(run(&unit, "add", &[10]), Err("add: unreachable".into()));
    assert!(run(&unit, "add", &[7]).unwrap_err().starts_with("add: postcondition"));
    assert_eq!(unit.contract("add")[0], "requires 0 <= step <= 9".into());
}

#[test]
fn a_claim_stands_at_its_call_or_its_clause() {
    let places = |source, name| {
        let unit = clean(source);
        body(&unit, name).claims.iter().map(|claim| text_at(&unit, name, claim.span)).collect::<Vec<_>>()
    };
    assert_eq!(places(CONTRACT, "f"), ["add(x)"]);
    assert_eq!(places(CONTRACT, "add"), ["add", "add"]);
    let repeated = "/*@ ensures \\result; */ int f(void); /*@ ensures \\result; */ int f(void) { return 1; }";
    assert_eq!(places(repeated, "f"), ["ensures \\result"]);
}

#[test]
fn a_call_through_a_pointer_owes_the_precondition_of_a_function_in_sight() {
    let unit = clean(
        "/*@ requires n > 0; */ static int strict(int n) { return n; }
         static int lax(int n) { return n; }
         static int (*const table[])(int) = {strict, lax};
         int f(int which) { return table[which](0); }",
    );
    assert_eq!((run(&unit, "f", &[0]), run(&unit, "f", &[1])), (Err("f: precondition `n > 0`".into()), Ok(Some(0))));
}

#[test]
fn a_recursive_call_leaves_the_entry_values_alone() {
    let unit = clean("/*@ ensures \\result == n; */ int f(int n) { return n-- ? f(n) + 1 : 0; }");
    assert_eq!(run(&unit, "f", &[3]), Ok(Some(3)));
}

#[test]
fn a_callers_names_do_not_capture_those_of_a_contract() {
    let unit = clean("int limit = 5; /*@ requires n < limit; */ void g(int n) {} void f(int limit) { g(limit - 1); }");
    assert!(run(&unit, "f", &[5]).is_ok() && run(&unit, "f", &[9]).is_err());
}

#[test]
fn valid_is_proved_at_a_call_and_assumed_at_entry() {
    let unit = clean(
        "/*@ requires \\valid(p + (1 .. n-1)); requires !q || \\valid(&q[0..1]); */ void g(int *p, int n, int *q) {}
         /*@ requires \\valid(p + (1 .. n-1)); */ void h(int *p, int n) {}
         void f(int n) { int four[4]; h(four, n); }",
    );
    assert_eq!([0, 4, 5].map(|n| run(&unit, "f", &[n]).is_ok()), [true, true, false]);
    let assumed = statements(body(&unit, "g"))
        .into_iter()
        .filter(|statement| matches!(statement.kind, StatementKind::AssumeValid { .. }));
    assert_eq!(assumed.count(), 2);
}

#[test]
fn a_negated_valid_assumes_nothing() {
    let unit = clean("/*@ requires !\\valid(p); */ void f(int *p) {}");
    assert!(matches!(body(&unit, "f").blocks.first().unwrap().terminator, Terminator::Choose(_)));
}

#[test]
fn an_invariant_is_checked_before_each_test_of_the_condition() {
    let unit = clean("void f(int n) {\n//@ loop invariant bound: i <= 3;\nfor (int i = 0; i < n; i++); }");
    assert_eq!((run(&unit, "f", &[3]), run(&unit, "f", &[4])), (Ok(None), Err("f: loop-invariant `i <= 3`".into())));
}

#[test]
fn an_assert_belongs_to_the_branch_that_it_stands_in() {
    let unit = clean(
        "void f(int x) { if (x) /*@ assert x > 0; */ x = 5; /*@ assert x == 5; */ else x = 1; /*@ assert x; */ }",
    );
    assert_eq!([0, 1, -1].map(|x| run(&unit, "f", &[x]).is_ok()), [true, true, false]);
}

#[test]
fn a_claim_is_quoted_with_its_macros_and_without_comments() {
    let source = "#include <assert.h>\n#define TOP 9\n#define SMALL(v) assert(v<TOP)\nvoid f(int x) {
        assert(x /* ! */ <
               TOP);
        SMALL(x);
        //@ assert (x != TOP);
    }";
    assert_eq!(
        body(&clean(source), "f").claims.iter().map(|claim| &*claim.text).collect::<Vec<_>>(),
        ["x < TOP", "x < 9", "x != TOP"]
    );
}

#[test]
fn a_mistake_is_reported_at_its_place_and_not_assumed() {
    let mistakes = [
        ("m > 0", "m: `m` is not declared, so this clause is ignored"),
        ("n >", "requires n >: cannot parse this clause, so it is ignored"),
        ("n = 1", "requires n = 1: a clause cannot change anything, so this clause is ignored"),
        ("0 < n > 1", "0 < n > 1: a chain of comparisons must run one way, with no `!=`, so this clause is ignored"),
        (
            "\\result",
            "\\result: `\\result` belongs in the `ensures` of a function that returns a value, so this clause is ignored",
        ),
    ];
    for (clause, expected) in mistakes {
        let unit = lower(&format!("/*@ requires {clause}; requires n != 5; */ int f(int n) {{ return n; }}"));
        assert_eq!(problems(&unit), [expected]);
        assert_eq!((run(&unit, "f", &[0]), run(&unit, "f", &[5]).is_ok()), (Ok(Some(0)), false));
        assert!(!body(&unit, "f").broken && !unit.module().incomplete);
    }
}

#[test]
fn other_acsl_gives_one_remark_and_is_not_assumed() {
    let others = [
        "assigns \\nothing; terminates n > 0;",
        "requires \\forall integer i; 0 <= i < n ==> i > 5;",
        "requires is_positive(n);",
        "behavior large: assumes n > 9; requires n > 99;",
    ];
    for other in others {
        let unit = lower(&format!("/*@ {other} */ int f(int n) {{ return n; }}"));
        assert_eq!(
            unit.problems().iter().map(|problem| problem.severity).collect::<Vec<_>>(),
            [Severity::Info],
            "{other}"
        );
        assert_eq!(run(&unit, "f", &[0]), Ok(Some(0)));
    }
}

#[test]
fn a_misplaced_clause_is_reported() {
    let unit = lower("int f(int n) { /*@ loop invariant n; */ return n + /*@ assert n; */ 1; }");
    let expected = [
        "loop invariant n: `loop invariant` belongs directly before a loop, so here it is ignored",
        "assert n: `assert` belongs between statements, so here it is ignored",
    ];
    assert_eq!((problems(&unit), run(&unit, "f", &[0])), (expected.map(String::from).to_vec(), Ok(Some(1))));
}
