//! Holds the verdicts of the `boundwise` binary against real runs of generated programs.
//!
//! A program is made in two steps. [`generate`] writes small loops with no asserts. They are compiled and run, and
//! [`claims`] turns the states that were seen into asserts: the tightest bound that held, which invites a proof, and
//! its off-by-one twin, which a real run breaks. [`judge`] then compares a report with what the final program did.
//!
//! | variable | meaning |
//! | --- | --- |
//! | `BOUNDWISE_FIRST_SEED`, `BOUNDWISE_PROGRAMS` | which programs to try |
//! | `BOUNDWISE` | the binary. By default the one that `cargo test --workspace` has just built |
//! | `CC` | GCC or Clang. By default `cc` |

mod claims;
pub mod counterexample;
mod execute;
mod generate;
pub mod judge;
mod program;
pub mod report;
mod tools;

use std::env;
use std::ops::Range;

pub use execute::observe;
pub use generate::Inputs;
pub use program::Program;

/// Programs are compiled this many at a time, as starting the compiler costs more than compiling one.
const BATCH: u64 = 20;

/// The seeds to try, in batches.
pub fn seed_batches(default_count: u64) -> Vec<Range<u64>> {
    let number = |name, default| {
        env::var(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} is not a number")))
    };
    let first = number("BOUNDWISE_FIRST_SEED", 0);
    let end = first + number("BOUNDWISE_PROGRAMS", default_count);
    (first..end).step_by(BATCH as usize).map(|start| start..end.min(start + BATCH)).collect()
}

/// The program of each seed, with its asserts. It does not depend on the other seeds of the batch.
pub fn programs(seeds: Range<u64>, inputs: Inputs) -> Vec<Program> {
    let drafts: Vec<Program> = seeds.map(|seed| generate::draft(seed, inputs)).collect();
    let runs = observe(&drafts).unwrap_or_else(|error| panic!("a generated program does not compile:\n{error}"));
    drafts.into_iter().zip(runs).map(|(draft, seen)| claims::fill_in(draft, &seen)).collect()
}
