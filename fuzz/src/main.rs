//! The fuzzer. `fuzz/run` builds it with `--cfg fuzzing`, under which the preprocessor has no disk and runs no compiler.
//!
//! libFuzzer stops at any panic, so one that the front end or the analysis would catch is a finding too. Any other
//! build has no libFuzzer, and runs a short seeded share in its place.

#![cfg_attr(fuzzing, no_main)]

mod mutate;
mod project;
#[cfg(not(fuzzing))]
mod seeded;
mod seeds;
mod targets;

// What the binary and the other crates' tests keep to themselves is compiled in from its source.
#[path = "../../server/crates/preprocess/src/decode.rs"]
mod decode;
#[path = "../../server/crates/frontend/tests/frontend/support/validate.rs"]
mod ir_rules;
#[allow(dead_code)]
#[path = "../../server/src/lsp"]
mod lsp {
    pub mod convert;
    pub mod documents;
    pub mod events;
    pub mod repair;
    pub mod transport;
}
#[allow(dead_code)]
#[path = "../../server/src/paths.rs"]
mod paths;
#[path = "../../server/crates/preprocess/tests/suite/rules.rs"]
mod token_rules;

use std::path::Path;
use std::sync::LazyLock;
use std::{env, fs, process};

use boundwise_preprocess::{Encoding, ReadError};

use crate::targets::{TARGETS, Target};

static TARGET: LazyLock<&Target> = LazyLock::new(|| {
    let name = env::var("BOUNDWISE_FUZZ_TARGET").unwrap_or_default();
    TARGETS.iter().find(|target| target.name == name).unwrap_or_else(|| {
        eprintln!("usage: fuzz/run [{}] [MINUTES]", TARGETS.map(|target| target.name).join("|"));
        process::exit(2)
    })
});

/// With `BOUNDWISE_FUZZ_SOW`, writes the target's seeds to that folder and ends.
fn start() {
    let target = *TARGET;
    if let Some(corpus) = env::var_os("BOUNDWISE_FUZZ_SOW") {
        for (index, seed) in (target.seeds)().iter().enumerate() {
            fs::write(Path::new(&corpus).join(format!("seed-{index}")), seed).expect("the corpus can be written");
        }
        process::exit(0);
    }
    // One thread, so that an input always takes the same path.
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().expect("it is the first pool");
}

#[cfg(fuzzing)]
libfuzzer_sys::fuzz_target!(init: start(), |input: &[u8]| (TARGET.run)(input));

#[cfg(fuzzing)]
libfuzzer_sys::fuzz_mutator!(|buffer: &mut [u8], size: usize, room: usize, seed: u32| {
    mutate::mutate(buffer, size, room, seed, TARGET.words)
        .unwrap_or_else(|| libfuzzer_sys::fuzzer_mutate(buffer, size, room))
});

#[cfg(not(fuzzing))]
fn main() {
    let rounds = env::args().nth(1).and_then(|rounds| rounds.parse().ok()).expect("a number of rounds is given");
    // The stack of the server's threads.
    let thread = std::thread::Builder::new().stack_size(64 << 20).spawn(move || {
        start();
        seeded::run(*TARGET, rounds);
    });
    thread.expect("a thread can be started").join().expect("a panic ends the process");
}
