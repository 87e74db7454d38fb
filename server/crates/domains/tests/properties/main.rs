//! Seeded property tests: every operation is held against concrete arithmetic and concrete sets of points.
//!
//! `BOUNDWISE_SEEDS=50 cargo test -p boundwise-domains` runs fifty times as many cases.

mod closure;
mod exactness;
mod examples;
mod floats;
mod laws;
mod points;
mod relations;
mod scalars;

use fastrand::Rng;

/// Runs a case once for each seed, and names the seed of one that fails.
fn for_seeds(count: u64, case: impl Fn(&mut Rng)) {
    struct Reporter(u64);
    impl Drop for Reporter {
        fn drop(&mut self) {
            if std::thread::panicking() {
                eprintln!("failed with seed {}", self.0);
            }
        }
    }
    let factor = std::env::var("BOUNDWISE_SEEDS").map_or(1, |text| text.parse().expect("BOUNDWISE_SEEDS is a number"));
    for seed in 0..count * factor {
        let _reporter = Reporter(seed);
        case(&mut Rng::with_seed(seed));
    }
}

fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())].clone()
}

/// A number that is small, near a power of two, or of any length.
fn edgy(rng: &mut Rng) -> i128 {
    match rng.u8(..6) {
        0 | 1 => rng.i128(-20..=20),
        2 => rng.i128(..) >> rng.u32(..128),
        3 => pick(rng, &[i128::MIN, i128::MAX]).saturating_add(rng.i128(-3..=3)),
        _ => (pick(rng, &[1, -1]) << pick(rng, &[7, 8, 16, 31, 32, 62, 63, 64, 65, 100, 126])) + rng.i128(-3..=3),
    }
}

/// Declares a module with one test for each relational domain, which calls a function that is generic over it.
macro_rules! for_each_domain {
    ($check:ident) => {
        $crate::for_each_domain!($check: octagon Octagon, zone Zone, affine Affine, grid LinearCongruences,
            polyhedron Polyhedron, octagon_affine Product<Octagon, Affine>,
            polyhedron_grid Product<Polyhedron, LinearCongruences>);
    };
    ($check:ident: $($name:ident $domain:ty),*) => {
        mod $check {
            use boundwise_domains::*;
            $(#[test]
            fn $name() {
                super::$check::<$domain>();
            })*
        }
    };
}
use for_each_domain;
