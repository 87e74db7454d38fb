//! Float ranges against the machine's arithmetic.

use boundwise_domains::{FloatRange, Interval};
use fastrand::Rng;

use crate::{edgy, for_seeds, pick};

fn number(rng: &mut Rng) -> f64 {
    let special =
        [0.0, 1.0, 0.1, 5e-324, f64::MIN_POSITIVE, 1e-160, 1e160, f32::MAX.into(), f64::MAX, f64::INFINITY, f64::NAN];
    let size = match rng.u8(..4) {
        0 => f64::from_bits(rng.u64(..)),
        1 => f64::from(rng.u32(..100)) / 8.0,
        _ => pick(rng, &special),
    };
    if rng.bool() { size } else { -size }
}

/// A range and some of its members, not only the bounds.
pub fn sample(rng: &mut Rng) -> (FloatRange, Vec<f64>) {
    let mut members: Vec<_> = (0..rng.usize(1..=3)).map(|_| number(rng)).collect();
    let range = members.iter().map(|&member| FloatRange::constant(member)).fold(FloatRange::BOTTOM, FloatRange::join);
    members.extend([0.0, -0.0, number(rng), number(rng)].into_iter().filter(|&other| range.contains(other)));
    (range, members)
}

#[test]
fn operations_cover_the_machine() {
    for_seeds(30_000, |rng| {
        let ((left, xs), (right, ys), (addend, zs)) = (sample(rng), sample(rng), sample(rng));
        for (&x, &y) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
            let cases = [
                (left.add(right), x + y),
                (left.subtract(right), x - y),
                (left.multiply(right), x * y),
                (left.divide(right), x / y),
                (left.multiply(right).add(addend), x.mul_add(y, zs[0])),
                (left.to_single(), f64::from(x as f32)),
                (left.to_single().multiply(right.to_single()).to_single(), f64::from(x as f32 * y as f32)),
                (right.widen(left), x),
            ];
            for (index, (range, value)) in cases.into_iter().enumerate() {
                assert!(range.contains(value), "case {index} on {x:e} in {left:?} and {y:e} in {right:?}: {range:?}");
            }
            for (strict, holds) in [(true, x < y), (false, x <= y)] {
                let (below, above) = FloatRange::refine_less(left, right, strict);
                assert!(!holds || (below.contains(x) && above.contains(y)), "{x:e} {y:e}");
            }
            assert!(x.is_nan() || left.truncate().contains(x as i128));
        }
    });
}

/// On integers the real result is known, and a range that holds it holds its rounding in every mode.
#[test]
fn results_enclose_the_real_value_tightly() {
    for_seeds(30_000, |rng| {
        let [x, y] = [(); 2].map(|()| i128::from(rng.i64(..) >> rng.u32(11..64)) << rng.u32(..8));
        let (left, right) = (FloatRange::constant(x as f64), FloatRange::constant(y as f64));
        let large = edgy(rng) >> 1;
        let converted = FloatRange::from_integer(Interval::constant(large));
        for (range, real) in [(left.add(right), x + y), (left.multiply(right), x * y), (converted, large)] {
            assert!(range.truncate().contains(real), "{real} in {range:?}");
            let is_exact = real as f64 as i128 == real;
            assert_eq!(range.high(), if is_exact { range.low() } else { range.low().next_up() });
        }
        if y != 0 {
            let quotient = left.divide(right);
            let excess = |bound: f64| bound.mul_add(y as f64, -x as f64) * y.signum() as f64;
            assert!(excess(quotient.low()) <= 0.0 && excess(quotient.high()) >= 0.0, "{x} / {y}: {quotient:?}");
        }
    });
}

#[test]
fn widening_is_soon_stable() {
    let (mut value, mut steps) = (FloatRange::constant(0.5), 0);
    let step = |value: FloatRange| value.multiply(FloatRange::constant(-1.5));
    while !step(value).leq(value) {
        value = value.widen(step(value));
        steps += 1;
        assert!(steps < 10, "{value:?}");
    }
}
