//! No verdict on a generated program may be contradicted by a run of it.

use std::sync::Mutex;

use boundwise_generated_tests::judge::{Tally, analyse, faults, reduce};
use boundwise_generated_tests::report::Verdict;
use boundwise_generated_tests::{Inputs, observe, programs, seed_batches};
use rayon::prelude::*;

/// Reducing a program takes seconds, and several faults mostly have one cause.
const MOST_REDUCED: usize = 4;

#[test]
fn no_run_contradicts_a_verdict() {
    let tally = Mutex::new(Tally::default());
    let judge_batch = |seeds| {
        let programs = programs(seeds, Inputs::Any);
        let runs = observe(&programs).expect("the programs compile");
        programs.into_iter().zip(runs).filter_map(|(program, seen)| {
            let report = analyse(&program);
            let fault = faults(&program, &seen, &report, &mut tally.lock().unwrap()).into_iter().next()?;
            Some((program, fault))
        })
    };
    let wrong: Vec<_> = seed_batches(100).into_par_iter().flat_map_iter(judge_batch).collect();
    let tally = tally.into_inner().unwrap();
    println!("{tally:#?}");

    let count = wrong.len();
    for (number, (program, fault)) in wrong.into_iter().enumerate() {
        println!("seed {}, line {}: {}", program.seed, fault.line, fault.what);
        if number < MOST_REDUCED {
            println!("{}", reduce(program, fault));
        }
    }
    assert_eq!(count, 0, "programs with a wrong report");
    assert!(tally.asserts_seen_failing > 0, "no twin failed, so nothing was tested");
    assert!(3 * tally.asserts_proved >= tally.asserts_never_failing, "too little is proved for twins to test much");
}

#[test]
fn the_judge_catches_each_kind_of_wrong_report() {
    let programs = programs(0..20, Inputs::Any);
    let runs = observe(&programs).expect("the programs compile");
    let reports: Vec<_> = programs.par_iter().map(|program| analyse(program).expect("a report")).collect();
    let caught = |verdict, expected: &str| {
        programs.iter().zip(&runs).zip(reports.clone()).any(|((program, seen), mut report)| {
            report.checks.iter_mut().for_each(|check| check.verdict = verdict);
            report.loops.iter_mut().for_each(|found| found.max_iterations = Some(1));
            faults(program, seen, &Ok(report), &mut Tally::default()).iter().any(|fault| fault.what.contains(expected))
        })
    };
    assert!(caught(Verdict::Proved, "breaks this assert"));
    assert!(caught(Verdict::Proved, "undefined behaviour"));
    assert!(caught(Verdict::Unreachable, "gets to this check"));
    assert!(caught(Verdict::Fails, "said to always fail"));
    assert!(caught(Verdict::Unproved, "loop's bound"));
}
