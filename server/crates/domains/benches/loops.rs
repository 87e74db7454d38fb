//! Times each relational domain on generated counting loops, driven as an analysis in SSA form drives it.

use std::hint::black_box;
use std::time::{Duration, Instant};

use boundwise_domains::{
    Affine, Constraint, Interval, Linear, LinearCongruences, Octagon, Polyhedron, Product, Relational, Var, work,
};
use fastrand::Rng;

const INT: Interval = Interval::of_width(32, true);
const PROGRAMS: u64 = 100;
const REPEATS: usize = 5;

/// A path through the body of a loop: forms that are at most zero, and then new values for variables.
struct Path {
    guards: Vec<Linear>,
    updates: Vec<(Var, Linear)>,
}

/// The time of each operation, in order.
#[derive(Default)]
struct Clock(Vec<Duration>);

impl Clock {
    fn time<T>(&mut self, operation: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = black_box(operation());
        self.0.push(start.elapsed());
        result
    }
}

fn path(count: u32, rng: &mut Rng) -> Path {
    let any = |rng: &mut Rng| Linear::variable(Var(rng.u32(..count)));
    let guard = if rng.bool() { any(rng).minus(&any(rng)) } else { any(rng).shifted(-100) };
    let below_limit = Linear::from_terms([(Var(0), 1), (Var(1), -1)], 1);
    let mut update = |index: u32| {
        let step = if rng.u8(..8) == 0 { any(rng) } else { Linear::constant(rng.i128(-1..=3)) };
        Some((Var(index), Linear::variable(Var(index)).plus(&step)?)).filter(|_| rng.u8(..3) == 0)
    };
    let mut updates: Vec<_> = (2..count).filter_map(&mut update).collect();
    updates.push((Var(0), Linear::variable(Var(0)).with_offset(1)));
    Path { guards: below_limit.into_iter().chain(guard).collect(), updates }
}

fn follow<D: Relational>(mut state: D, path: &Path, clock: &mut Clock) -> D {
    for guard in &path.guards {
        clock.time(|| state.assume(&Constraint::AtMostZero(guard.clone())));
    }
    for (variable, value) in &path.updates {
        let temporary = Var(100);
        clock.time(|| state.range(value));
        clock.time(|| state.assign(temporary, value));
        for limit in Constraint::bounding(&Linear::variable(temporary), INT) {
            clock.time(|| state.assume(&limit));
        }
        clock.time(|| state.forget(*variable));
        clock.time(|| state.rename(temporary, *variable));
    }
    state
}

fn analyze<D: Relational>(count: u32, rng: &mut Rng, clock: &mut Clock) {
    let mut head = D::top();
    for index in 0..count {
        let start = if index == 1 || rng.u8(..5) == 0 {
            Interval::new(0, INT.high)
        } else {
            Interval::constant(rng.i128(0..3))
        };
        Constraint::bounding(&Linear::variable(Var(index)), start).for_each(|bound| head.assume(&bound));
    }
    let paths = [path(count, rng), path(count, rng), path(count, rng)];
    loop {
        let mut next = head.clone();
        for path in &paths {
            let end = follow(head.clone(), path, clock);
            next = clock.time(|| next.join(&end));
        }
        if clock.time(|| next.leq(&head)) {
            return;
        }
        head = clock.time(|| head.widen(&next, &[INT.low, 0, 100, INT.high]));
    }
}

fn report<D: Relational>(name: &str) {
    for count in [3, 6, 10] {
        let started = work::spent();
        let run = |_| {
            let mut clock = Clock::default();
            (0..PROGRAMS).for_each(|seed| analyze::<D>(count, &mut Rng::with_seed(seed), &mut clock));
            clock.0
        };
        // Each operation counts with its best time, since noise only ever adds to it.
        let best =
            |left: Vec<Duration>, right: Vec<Duration>| left.into_iter().zip(right).map(|(a, b)| a.min(b)).collect();
        let times = (0..REPEATS).map(run).reduce(best).expect("there are runs");
        let (total, slowest) = (times.iter().sum::<Duration>(), times.iter().max().expect("there are operations"));
        let units = (work::spent() - started) / REPEATS as u64;
        println!(
            "{name:24} {count:2} variables: {:4} operations a loop, mean {:7.1?}, slowest {slowest:7.1?}, {:.2} ns a unit of work",
            times.len() as u64 / PROGRAMS,
            total / times.len() as u32,
            total.as_nanos() as f64 / units as f64,
        );
    }
}

fn main() {
    report::<Octagon>("octagon");
    report::<Product<Octagon, Affine>>("octagon × affine");
    report::<LinearCongruences>("congruences");
    report::<Polyhedron>("polyhedra");
    report::<Product<Polyhedron, LinearCongruences>>("polyhedra × congruences");
}
