//! The share of the fuzzing that runs with the other tests.

use std::process::Command;

fn assert_no_finding(target: &str, rounds: usize) {
    let mut fuzzer = Command::new(env!("CARGO_BIN_EXE_boundwise-fuzz"));
    let output = fuzzer.env("BOUNDWISE_FUZZ_TARGET", target).arg(rounds.to_string()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let inputs: usize = String::from_utf8_lossy(&output.stdout).trim().parse().unwrap();
    assert!(inputs >= rounds);
}

#[test]
fn preprocess() {
    assert_no_finding("preprocess", 2000);
}

#[test]
fn annotations() {
    assert_no_finding("annotations", 1000);
}

#[test]
fn frontend() {
    assert_no_finding("frontend", 1000);
}

#[test]
fn flags() {
    assert_no_finding("flags", 2000);
}

#[test]
fn edits() {
    assert_no_finding("edits", 300);
}

#[test]
fn frames() {
    assert_no_finding("frames", 10_000);
}
