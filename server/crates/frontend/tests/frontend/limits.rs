//! Input that is large but real works, and input past a limit is refused in a few words.

use boundwise_frontend::ProblemKind;
use boundwise_ir::Initial;

use crate::support::{clean, lower, run};

#[test]
fn a_long_sum_and_a_long_chain_of_conditions_work() {
    let sum = clean(&format!("int f(int x) {{ return x{}; }}", " + x".repeat(4999)));
    assert_eq!(run(&sum, "f", &[2]), Ok(Some(10_000)));
    let arms: String = (0..5000).map(|value| format!("if (x == {value}) return {}; else ", value + 1)).collect();
    assert_eq!(run(&clean(&format!("int f(int x) {{ {arms} return 0; }}")), "f", &[4998]), Ok(Some(4999)));
}

#[test]
fn a_long_initialiser_works() {
    let unit = clean(&format!("const short table[] = {{{}}};", "7, ".repeat(100_000)));
    let table = &unit.module().globals[0].data;
    assert!(
        table.size == Some(200_000)
            && matches!(&table.initial, Some(Initial::Fields(fields)) if fields.len() == 100_000)
    );
}

#[test]
fn what_is_past_a_limit_costs_only_its_own_item() {
    let nested =
        |open: &str, middle: &str, close: &str| format!("{}{middle}{}", open.repeat(25_000), close.repeat(25_000));
    let excessive = [
        format!("int f(int x) {{ return {}; }}", nested("(", "x", ")")),
        format!("int f(int x) {{ return {}; }}", nested("!", "x", "")),
        format!("void f(int x) {{ {} }}", nested("while (x) {", "", "}")),
        format!("int {};", nested("(", "x", ")")),
        nested("struct { ", "int x;", " } x;"),
        "char table[] = {[0 ... 1000000000] = 1};".to_owned(),
    ];
    for item in excessive {
        let unit = lower(&format!("{item}\nint g(void) {{ return 1; }}"));
        let problems = unit.problems();
        assert!(
            matches!(&problems[..], [only] if only.kind == ProblemKind::Limit && only.message.contains("limit")),
            "{}",
            &item[..30]
        );
        assert_eq!(run(&unit, "g", &[]), Ok(Some(1)));
    }
}

#[test]
fn what_could_loop_or_double_does_not() {
    let chain = (0..60).fold("x".to_owned(), |inner, _| format!("(0 <= {inner} <= 1)"));
    assert_eq!(run(&clean(&format!("void f(int x) {{ /*@ assert {chain}; */ }}")), "f", &[5]), Ok(None));
    assert_eq!(lower("struct s { struct s inner[1]; } whole = {1};").problems().len(), 1);
}

#[test]
fn the_message_names_the_one_limit_that_was_passed() {
    let message = |item: String| lower(&item).problems().remove(0).message;
    assert_eq!(message(format!("int {}p;", "*".repeat(25_000))), "this nests deeper than the limit of 20000 levels");
    let thousands = format!("#define T {}\nvoid f(void) {{ {} }}", ";".repeat(1000), "T ".repeat(4001));
    assert_eq!(message(thousands), "this is longer than the limit of 4 million tokens");
}

#[test]
fn types_that_typedefs_make_deep_are_not_walked_again_and_again() {
    let chain = |count, link: fn(usize, usize) -> String| (0..count).map(|at| link(at, at + 1)).collect::<String>();
    let arrays = chain(5000, |old, new| format!("typedef t{old} t{new}[1];"));
    let unit = clean(&format!("typedef int t0; {arrays} int f(void) {{ return sizeof(t5000); }}"));
    assert_eq!(run(&unit, "f", &[]), Ok(Some(4)));
    let twins = chain(60, |old, new| format!("typedef a{old} (*a{new})(a{old}); typedef b{old} (*b{new})(b{old});"));
    for (leaf, expected) in [("int", 1), ("long", 0)] {
        let test = "int f(void) { return __builtin_types_compatible_p(a60, b60); }";
        let unit = clean(&format!("typedef int a0; typedef {leaf} b0; {twins} {test}"));
        assert_eq!(run(&unit, "f", &[]), Ok(Some(expected)));
    }
}

#[test]
fn the_list_of_problems_is_bounded() {
    let problems = lower(&"int = ;\n".repeat(500)).problems();
    assert!(problems.len() == 101 && problems[100].message.contains("limit"));
}
