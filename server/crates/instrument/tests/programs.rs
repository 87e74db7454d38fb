//! Compiles and runs instrumented programs.
//!
//! A false claim is made by giving one program the results of another that differs in a few tokens: `«8|9»` is `8` for
//! the analysis and `9` for the compiler.
#![cfg(all(unix, target_pointer_width = "64"))]

use std::process::Command;

use boundwise_analysis::{Analyzer, Cancel, Depth, Options};
use boundwise_frontend::Unit;
use boundwise_instrument::{Analysed, instrument};

struct Run {
    output: String,
    log: String,
}

fn variant(source: &str, side: usize) -> String {
    let pieces = source.split(['«', '»']).enumerate();
    pieces.map(|(index, piece)| if index % 2 == 0 { piece } else { piece.split('|').nth(side).unwrap() }).collect()
}

fn checked(source: &str) -> String {
    let [analysed, compiled] = [0, 1].map(|side| Unit::from_source(&variant(source, side), &[]));
    let (analyzer, cancel) = (Analyzer::default(), Cancel::default());
    let results = analyzer.analyze(analysed.module(), &Options::default(), Depth::Deep, &cancel, &|_, _| ()).unwrap();
    let functions = compiled.definitions().zip(&results.functions).map(|(definition, result)| Analysed {
        definition,
        findings: result.findings.clone(),
        views: analyzer.views(result, &cancel).unwrap(),
    });
    instrument(&compiled, "test.c", &functions.collect::<Vec<_>>())
}

/// `None` if the compiler does not take the flags.
fn execute_with(program: &str, flags: &[&str]) -> Option<Run> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("test.c"), program).unwrap();
    let built = Command::new("cc").args(["-w", "test.c"]).args(flags).current_dir(&folder).output().unwrap();
    assert!(built.status.success() || !flags.is_empty(), "{}", String::from_utf8_lossy(&built.stderr));
    let run = Command::new(folder.path().join("a.out")).env_remove("BOUNDWISE_LOG").output().ok()?;
    Some(Run { output: String::from_utf8(run.stdout).unwrap(), log: String::from_utf8(run.stderr).unwrap() })
}

fn execute(program: &str) -> Run {
    execute_with(program, &[]).unwrap()
}

#[track_caller]
fn holds(source: &str) {
    let run = execute(&checked(source));
    assert_eq!(run.output, execute(source).output);
    assert!(!run.output.is_empty());
    let is_clean = run.log.lines().count() == 1 && run.log.contains(" ran, 0 broke, 0 false");
    assert!(is_clean && !run.log.contains(" 0 ran"), "{}", run.log);
}

/// The function `f` has this body, and is called with 0 to 9.
#[track_caller]
fn breaks(body: &str, claim: &str) {
    let main = "int main(void) { for (volatile int n = 0; n < 10; n++) f(n); }";
    reports(
        &format!("#include <assert.h>\nint g, a[16];\nvoid f(int n) {{ {body} }}\n{main}"),
        &format!("3: violation: {claim}"),
    );
}

#[track_caller]
fn reports(source: &str, message: &str) {
    let log = execute(&checked(source)).log;
    assert!(log.contains(&format!("test.c:{message}")), "{log}");
}

#[test]
fn expressions_keep_their_meaning() {
    holds(include_str!("programs/expressions.c"));
}

#[test]
fn statements_keep_their_meaning() {
    holds(include_str!("programs/statements.c"));
}

#[test]
fn annotations_that_hold_pass() {
    holds(include_str!("programs/annotations.c"));
}

#[test]
fn a_false_hover_is_caught() {
    breaks("g = n & «3|7»;", "g ∈ [0, 3] (the value is 4)");
    breaks("int x = n & «3|7»;", "x ∈ [0, 3]");
    breaks("int x = «3|4»; x++;", "x = 4 (the value is 5)");
    breaks("g = (n & «3|7») + n;", "the result ∈ [0, 3]");
    breaks("int x = (n & 7) * «2|1»;", "x: a multiple of 2");
    breaks("int x = (n & 7) * 3 + «1|2»;", "x: 1 more than a multiple of 3");
    breaks("int x = n & «5|7»;", "x: only the bits 0x5 may be set");
    breaks("double x = (n & 1) * «0.5|0.75»;", "x ∈ [0.0, 0.5]");
    breaks("int *p = «&g|+0»;", "p is not null");
    breaks("int *p = a + «1|2»;", "p: points into a: byte offset = 4");
    breaks("if (n «<|>» g) a[0] = n;", "n < g");
}

#[test]
fn a_false_hint_is_caught() {
    breaks("g = n & «3|7»;", "hint g ∈ [0, 3]");
    breaks("for (int i = 0; i < «8|9»; i++) g = i;", "loop invariant 0 ≤ i ≤ 8");
    breaks("int i = 0; do i++; while (i < «8|9»);", "after the loop, i = 8");
    breaks("int *p = a; while (p < a + «8|9») p++;", "loop: at most 8 times");
}

#[test]
fn a_false_loop_bound_is_caught() {
    breaks("for (int i = 0; i < «8|9»; i++);", "max_iterations is 8 (the value is 9)");
    breaks("for (int i = 0; i «<|<=» n; i++);", "loop: at most n times");
}

#[test]
fn a_dead_branch_that_runs_is_caught() {
    breaks("if ((n & «3|7») > 3) g = 1;", "this branch never runs");
    breaks("switch (n & «3|7») { case 5: g = 1; }", "this branch never runs");
    breaks("if ((n & «3|7») > 3) g = 1 / n;", "division-by-zero is unreachable");
}

#[test]
fn a_false_proof_is_caught() {
    breaks("assert((n & «3|7») < 4);", "assert is proved");
    breaks("int x = n & «3|7»; /*@ assert 0 <= x < 4; */", "assert is proved");
    breaks("/*@ loop invariant i <= 8; */ for (int i = 0; i < «8|9»; i++);", "loop-invariant is proved");
    breaks("g = a[(n & 1) * «15|16»];", "out-of-bounds is proved (the value is 16)");
    breaks("g = 1 / ((n & 1) + «1|0»);", "division-by-zero is proved");
    breaks("g <<= (n & 1) + «30|31»;", "shift is proved");
    breaks("g = (n & «1|3») + 2147483646;", "overflow is proved");
    breaks("int x = «1|2147483647»; x++;", "overflow is proved");
    breaks("int x = 2; x *= «1|2147483647»;", "overflow is proved");
    breaks("g = (n & 1) * «1e9|1e10»;", "overflow is proved");
    breaks("int *p = «&g|+0»; *p = 1;", "null-dereference is proved");
    breaks("struct { int x; } s, *p = «&s|+0», **q = &p; g = (*q)->x;", "null-dereference is proved");
}

#[test]
fn a_false_contract_is_caught() {
    let callee = "/*@ requires n < 4; ensures \\result == \\old(n) + 1; */\nint f(int n) { return n + «1|2»; }\n";
    let source = format!("{callee}int main(void) {{ f(«3|4»); }}");
    reports(&source, "1: violation: postcondition is proved");
    reports(&source, "3: violation: precondition is proved");
}

#[test]
fn nothing_is_claimed_after_a_failed_check() {
    let source =
        "volatile int count = 40;\nint main(void) {\nint x = 1 << count;\nint y = count;\nif (y == count) y = «1|2»; }";
    reports(source, "3: failed check: shift (the value is 40)");
    reports(source, "5: false after a failed check: y = 1");
}

#[test]
fn the_ends_of_objects_are_tested_under_address_sanitizer() {
    let program = checked("int main(void) { int a[4], *p = a;\np[«3|4»] = 1; }");
    let has_sanitizer = execute_with("int main(void) { return __SANITIZE_ADDRESS__; }", &["-fsanitize=address"]);
    let run = execute_with(&program, if has_sanitizer.is_some() { &["-fsanitize=address"] } else { &[] }).unwrap();
    assert_eq!(
        run.log.contains("test.c:2: violation: out-of-bounds is proved"),
        has_sanitizer.is_some(),
        "{}",
        run.log
    );
}
