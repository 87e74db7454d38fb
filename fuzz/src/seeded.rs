//! A run with no coverage to guide it, which needs no build of its own: the same few mutants of each seed every time.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Mutex;
use std::{panic, process};

use fastrand::Rng;

use crate::mutate::mutant;
use crate::targets::Target;

const MOST_MUTATIONS: usize = 4;

static INPUT: Mutex<String> = Mutex::new(String::new());

/// Runs at least so many inputs. Ends the process at the first panic, caught or not, and prints its input.
pub fn run(target: &Target, rounds: usize) {
    let seeds = (target.seeds)();
    panic::set_hook(Box::new(|panic| {
        eprintln!("{panic}\non this input:\n{}", INPUT.lock().unwrap());
        process::exit(1);
    }));
    let share = rounds.div_ceil(seeds.len());
    for seed in &seeds {
        // A new test file then adds inputs, and changes none.
        let mut hasher = DefaultHasher::new();
        seed.hash(&mut hasher);
        let mut random = Rng::with_seed(hasher.finish());
        for _ in 0..share {
            let mutations = 0..random.usize(1..=MOST_MUTATIONS);
            let input =
                mutations.fold(seed.clone(), |text, _| mutant(&text, &mut random, target.words).unwrap_or(text));
            INPUT.lock().unwrap().clone_from(&input);
            (target.run)(input.as_bytes());
        }
    }
    println!("{}", share * seeds.len());
}
