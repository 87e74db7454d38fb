//! Compares a report with what real runs did, and shrinks a program on which they disagree.

use std::{fs, slice};

use crate::execute::{Seen, observe};
use crate::program::{Program, Role};
use crate::report::{self, Check, FileReport, Verdict};

#[derive(Debug, PartialEq)]
pub struct Fault {
    pub line: usize,
    pub what: String,
}

/// How much was put to the test, so that a run in which nothing could have gone wrong does not pass.
#[derive(Debug, Default)]
pub struct Tally {
    pub asserts_seen_failing: usize,
    pub asserts_never_failing: usize,
    pub asserts_proved: usize,
    pub lines_with_undefined_behaviour: usize,
    pub loops_bounded: usize,
}

pub fn analyse(program: &Program) -> Result<FileReport, String> {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join("program.c");
    fs::write(&path, program.source()).expect("the folder can be written");
    report::check(&path)
}

/// Everything in the report that a run contradicts, or that shows a part of the program was not analysed.
pub fn faults(program: &Program, seen: &[Seen], report: &Result<FileReport, String>, tally: &mut Tally) -> Vec<Fault> {
    let report = match report {
        Ok(report) => report,
        Err(crash) => return vec![Fault { line: 1, what: crash.lines().next().unwrap_or_default().to_owned() }],
    };
    let problems = report.problems.iter().map(|problem| Fault { line: problem.line, what: problem.message.clone() });
    let skipped = report.functions.iter().filter(|function| function.status == "skipped");
    let skipped = skipped.map(|function| Fault { line: function.line, what: "a function is skipped".to_owned() });
    let mut faults: Vec<Fault> = problems.chain(skipped).collect();

    for (index, (source, seen)) in program.lines.iter().zip(seen).enumerate() {
        let line = Program::line_number(index);
        let (asserts, others): (Vec<&Check>, Vec<&Check>) =
            report.checks.iter().filter(|check| check.line == line).partition(|check| check.kind == "assert");
        let all_hold = |checks: &[&Check]| checks.iter().all(|check| check.verdict.holds());
        let any_is = |checks: &[&Check], verdict| checks.iter().any(|check| check.verdict == verdict);
        let bound = report.loops.iter().find(|found| found.line == line).and_then(|found| found.max_iterations);
        let is_claim = matches!(source.role, Role::Claim { .. });
        let evaluated = if is_claim { &asserts } else { &others };
        let rules = [
            (is_claim && asserts.is_empty(), "an assert is not listed"),
            (seen.failed && all_hold(&asserts), "FALSE PROOF: a run breaks this assert"),
            (seen.faulted && all_hold(&others), "FALSE PROOF: a run has undefined behaviour here"),
            (seen.passed && any_is(evaluated, Verdict::Unreachable), "FALSE PROOF: a run gets to this check"),
            (seen.passed && any_is(evaluated, Verdict::Fails), "a run passes a check that is said to always fail"),
            (bound.is_some_and(|bound| bound < seen.most_rounds.into()), "a run exceeds this loop's bound"),
        ];
        faults.extend(rules.iter().filter(|(broken, _)| *broken).map(|&(_, what)| Fault { line, what: what.into() }));

        tally.asserts_seen_failing += usize::from(seen.failed);
        tally.asserts_never_failing += usize::from(is_claim && !seen.failed);
        tally.asserts_proved += usize::from(is_claim && all_hold(&asserts));
        tally.lines_with_undefined_behaviour += usize::from(seen.faulted);
        tally.loops_bounded += usize::from(bound.is_some());
    }
    faults
}

/// Drops lines and blocks for as long as a fault of the same kind stays, and prints what is left with the fault marked.
pub fn reduce(mut program: Program, mut fault: Fault) -> String {
    let same_fault = |program: &Program, what: &str| {
        let seen = observe(slice::from_ref(program)).ok()?;
        faults(program, &seen[0], &analyse(program), &mut Tally::default()).into_iter().find(|other| other.what == what)
    };
    // Each try of a program that hangs would take minutes.
    let mut shrinking = fault.what != report::NO_ANSWER;
    while shrinking {
        let length = program.lines.len();
        for index in (0..length).rev() {
            if program.lines.get(index).is_none_or(|line| line.text.starts_with('}')) {
                continue;
            }
            let smaller = program.without(index);
            if let Some(remaining) = same_fault(&smaller, &fault.what) {
                (program, fault) = (smaller, remaining);
            }
        }
        shrinking = program.lines.len() < length;
    }
    let mark = |(text, line): (&str, usize)| {
        if line == fault.line { format!("{text} // {}\n", fault.what) } else { format!("{text}\n") }
    };
    program.source().lines().zip(1..).map(mark).collect()
}
