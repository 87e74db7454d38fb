//! Prints generated programs: `BOUNDWISE_FIRST_SEED=7 cargo run -p boundwise-generated-tests --example print`.

use boundwise_generated_tests::{Inputs, Program, programs, seed_batches};

fn main() {
    let all: Vec<Program> = seed_batches(1).into_iter().flat_map(|seeds| programs(seeds, Inputs::Any)).collect();
    print!("{}", Program::source_of_all(&all));
}
