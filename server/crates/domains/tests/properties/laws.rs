//! The laws of a lattice, in one suite for all domains.

use std::fmt::Debug;

use boundwise_domains::{FloatRange, Interval, Relational, Scalar};
use fastrand::Rng;

use crate::points::{Witnessed, World};
use crate::{floats, for_each_domain, for_seeds, scalars};

struct Lattice<T> {
    top: T,
    bottom: T,
    leq: fn(&T, &T) -> bool,
    join: fn(&T, &T) -> T,
    meet: fn(&T, &T) -> T,
    widen: fn(&T, &T) -> T,
}

impl<T: Debug> Lattice<T> {
    fn check(&self, count: u64, generate: impl Fn(&mut Rng) -> [T; 2]) {
        let Self { top, bottom, leq, join, meet, widen } = self;
        let same = |left: &T, right: &T| leq(left, right) && leq(right, left);
        assert!(!leq(top, bottom));
        for_seeds(count, |rng| {
            let [a, b] = &generate(rng);
            let (joined, met) = (&join(a, b), &meet(a, b));
            let laws = [
                ("order is reflexive", leq(a, a)),
                ("top and bottom are extreme", leq(bottom, a) && leq(a, top)),
                ("bottom is neutral in a join", same(&join(a, bottom), a) && same(&join(bottom, a), a)),
                ("top absorbs in a join", leq(top, &join(a, top))),
                ("a meet with top loses nothing", leq(&meet(a, top), a) && leq(&meet(top, a), a)),
                ("bottom absorbs in a meet", leq(&meet(a, bottom), bottom)),
                ("a join is idempotent", same(&join(a, a), a)),
                ("a join is an upper bound", leq(a, joined) && leq(b, joined)),
                ("a meet is a lower bound", leq(met, a) && leq(met, b)),
                ("a widening is an upper bound", leq(joined, &widen(a, joined))),
                ("a widening by itself adds nothing", leq(&widen(a, a), a)),
            ];
            for (law, holds) in laws {
                assert!(holds, "{law}: {a:?} and {b:?}, with join {joined:?} and meet {met:?}");
            }
        });
    }
}

#[test]
fn intervals() {
    let lattice = Lattice {
        top: Interval::TOP,
        bottom: Interval::EMPTY,
        leq: |a, b| b.includes(*a),
        join: |a, b| a.join(*b),
        meet: |a, b| a.meet(*b),
        widen: |a, b| a.widen(*b, &[0, 10]),
    };
    lattice.check(2_000, |rng| [(); 2].map(|()| scalars::sample(rng).value.interval()));
}

#[test]
fn scalars() {
    let lattice = Lattice {
        top: Scalar::TOP,
        bottom: Scalar::BOTTOM,
        leq: |a, b| a.leq(*b),
        join: |a, b| a.join(*b),
        meet: |a, b| a.meet(*b),
        widen: |a, b| a.widen(*b, &[0, 10]),
    };
    lattice.check(20_000, |rng| {
        let [a, b] = [(); 2].map(|()| scalars::sample(rng).value);
        // Of two odd moduli whose product needs more than 32 bits, a meet keeps one.
        let odd = |value: Scalar| value.congruence().0.max(1) >> value.congruence().0.max(1).trailing_zeros();
        [a, if odd(a) * odd(b) > u32::MAX.into() { Scalar::from_interval(b.interval()) } else { b }]
    });
}

#[test]
fn floats() {
    let lattice = Lattice {
        top: FloatRange::TOP,
        bottom: FloatRange::BOTTOM,
        leq: |a, b| a.leq(*b),
        join: |a, b| a.join(*b),
        meet: |a, b| a.meet(*b),
        widen: |a, b| a.widen(*b),
    };
    lattice.check(2_000, |rng| [(); 2].map(|()| floats::sample(rng).0));
}

/// Small values, so that no cap is reached: beyond one, an inclusion may hold and not be shown.
fn relational<D: Relational>() {
    let lattice = Lattice {
        top: D::top(),
        bottom: D::bottom(),
        leq: D::leq,
        join: D::join,
        meet: D::meet,
        widen: |a, b| a.widen(b, &[0, 10]),
    };
    lattice.check(500, |rng| {
        let world = World { dimension: 3, wildness: 0 };
        let common = Witnessed::<D>::start(world, rng).after_steps(2, world, rng);
        [(); 2].map(|()| common.clone().after_steps(3, world, rng).value)
    });
}
for_each_domain!(relational);
