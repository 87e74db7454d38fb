//! Scalars against integer arithmetic: exhaustively on small ranges, and by samples at the 64- and 128-bit edges.

use boundwise_domains::{Aspects, Interval, Scalar};
use fastrand::Rng;

use crate::{edgy, for_seeds, pick};

/// A scalar and some of its members.
#[derive(Clone, Debug)]
pub struct Sample {
    pub value: Scalar,
    members: Vec<i128>,
}

/// Checks membership through each accessor, and not only through `contains`.
#[track_caller]
fn assert_member(value: Scalar, member: i128, context: &dyn std::fmt::Debug) {
    let ((modulus, residue), (zeros, ones)) = (value.congruence(), value.known_bits());
    let holds = value.contains(member)
        && value.interval().contains(member)
        && (if modulus == 0 { member == residue } else { member.rem_euclid(modulus) == residue })
        && (member as u64 & zeros, !member as u64 & ones) == (0, 0)
        && value.as_constant().is_none_or(|constant| constant == member);
    assert!(holds, "{member} is missing from {value:?}: {context:?}");
}

pub fn sample(rng: &mut Rng) -> Sample {
    let (base, step) = (edgy(rng), if rng.bool() { rng.i128(1..=12) } else { edgy(rng) });
    let mask = rng.i128(..) >> rng.u32(..128);
    let style = rng.u8(..4);
    let member = |rng: &mut Rng| match style {
        0 => edgy(rng),
        1 => base ^ (rng.i128(..) & mask),
        _ => base.saturating_add(step.saturating_mul(rng.i128(-4..=4))),
    };
    let members: Vec<_> = (0..rng.usize(1..=4)).map(|_| member(rng)).collect();
    let exact = members.iter().map(|&member| Scalar::constant(member)).fold(Scalar::BOTTOM, Scalar::join);
    let value = match rng.u8(..6) {
        0 => Scalar::from_interval(exact.interval()),
        1 => exact.widen(exact.join(Scalar::constant(member(rng))), &[-1, 0, 255]),
        _ => exact,
    };
    Sample { value, members }
}

type Membership = fn(i128) -> bool;

/// Every range within ±6 under several refinements, with all its members.
fn small_samples() -> Vec<Sample> {
    let mut samples: Vec<Sample> = Vec::new();
    for (low, high) in (-6..=6).flat_map(|low| (low..=6).map(move |high| (low, high))) {
        let range = Scalar::range(low, high);
        let refined: [(Scalar, Membership); 6] = [
            (range, |_| true),
            (range.without(0), |x| x != 0),
            (range.with_congruence(2, 0), |x| x % 2 == 0),
            (range.with_congruence(3, 1), |x| x.rem_euclid(3) == 1),
            (range.with_congruence(4, -1), |x| x & 3 == 3),
            (range.with_bits(2, 0), |x| x & 2 == 0),
        ];
        for (value, belongs) in refined {
            let members: Vec<_> = (low..=high).filter(|&x| belongs(x)).collect();
            assert_eq!(members, (-9..=9).filter(|&x| value.contains(x)).collect::<Vec<_>>(), "{value:?}");
            assert_eq!(value.is_bottom(), members.is_empty());
            if samples.iter().all(|other| other.value != value) {
                samples.push(Sample { value, members });
            }
        }
    }
    samples
}

type Backward = fn(Scalar, Scalar, Scalar) -> Scalar;
type Binary = (&'static str, fn(Scalar, Scalar) -> Scalar, fn(i128, i128) -> Option<i128>, Option<Backward>);

const BINARY: [Binary; 10] = [
    ("add", Scalar::add, i128::checked_add, None),
    ("subtract", Scalar::subtract, i128::checked_sub, None),
    ("multiply", Scalar::multiply, i128::checked_mul, Some(Scalar::refine_multiply)),
    ("divide", Scalar::divide, i128::checked_div, Some(Scalar::refine_divide)),
    ("remainder", Scalar::remainder, i128::checked_rem, Some(Scalar::refine_remainder)),
    ("and", Scalar::and, |x, y| Some(x & y), Some(Scalar::refine_and)),
    ("or", Scalar::or, |x, y| Some(x | y), None),
    ("xor", Scalar::xor, |x, y| Some(x ^ y), None),
    (
        "shift_left",
        Scalar::shift_left,
        |x, y| x.checked_shl(y.try_into().ok()?).filter(|shifted| shifted >> y == x),
        None,
    ),
    ("shift_right", Scalar::shift_right, |x, y| x.checked_shr(y.try_into().ok()?), Some(Scalar::refine_shift_right)),
];

fn check_binary(left: &Sample, right: &Sample, noise: Scalar) {
    for (name, abstracted, concrete, backward) in BINARY {
        let result = abstracted(left.value, right.value);
        let context = (name, left, right, noise);
        for (&x, &y) in left.members.iter().flat_map(|x| right.members.iter().map(move |y| (x, y))) {
            let Some(z) = concrete(x, y) else { continue };
            assert_member(result, z, &context);
            if let Some(backward) = backward {
                for wanted in [Scalar::constant(z), Scalar::constant(z).join(noise)] {
                    assert_member(backward(left.value, right.value, wanted), x, &(wanted, context));
                }
            }
        }
    }
    for &x in &left.members {
        assert_member(left.value.join(right.value), x, &("join", left, right));
        assert_member(right.value.widen(left.value, &[-4, 0, 5]), x, &("widen", left, right));
        if right.value.contains(x) {
            assert_member(left.value.meet(right.value), x, &("meet", left, right));
        } else {
            assert!(!left.value.leq(right.value), "{left:?} {right:?}");
        }
        for &y in right.members.iter().filter(|&&y| y != x) {
            assert_member(left.value.without(y), x, &("without", left, y));
            assert_member(left.value.with_congruence(y, x), x, &("with_congruence", left, y));
        }
    }
}

fn check_unary(input: &Sample, bits: u8, noise: Scalar) {
    let (value, unused) = (input.value, 128 - u32::from(bits));
    for &x in &input.members {
        let context = (input, bits, x, noise);
        assert_member(value, x, &context);
        assert_member(value.complement(), !x, &context);
        x.checked_neg().inspect(|&negated| assert_member(value.negate(), negated, &context));
        x.checked_mul(x).inspect(|&square| assert_member(value.square(), square, &context));
        let word = (x as u128) << unused >> unused;
        for (signed, wrapped) in [(true, Some(x << unused >> unused)), (false, i128::try_from(word).ok())] {
            let Some(wrapped) = wrapped else {
                assert_eq!(value.wrap(bits, false).high(), i128::MAX, "{context:?}");
                continue;
            };
            assert_member(value.wrap(bits, signed), wrapped, &context);
            assert!(Interval::of_width(bits, signed).includes(value.wrap(bits, signed).interval()));
            for wanted in [Scalar::constant(wrapped), Scalar::constant(wrapped).join(noise)] {
                assert_member(Scalar::refine_wrap(value, bits, signed, wanted), x, &context);
            }
        }
        assert_member(value.leading_zeros(bits), (word.leading_zeros() - unused).into(), &context);
        assert_member(value.trailing_zeros(bits), word.trailing_zeros().min(bits.into()).into(), &context);
        assert_member(value.count_ones(bits), word.count_ones().into(), &context);
    }
}

fn aspects(set: u8) -> Aspects {
    let [sign, parity, constant, interval, congruence, bits] = std::array::from_fn(|bit| set >> bit & 1 != 0);
    Aspects { sign, parity, constant, interval, congruence, bits }
}

#[test]
fn small_values_exhaustively() {
    let samples = small_samples();
    for (index, left) in samples.iter().enumerate() {
        let noise = Scalar::constant(index as i128 % 7 - 3);
        (1..=5).for_each(|bits| check_unary(left, bits, noise));
        samples.iter().for_each(|right| check_binary(left, right, noise));
    }
}

#[test]
fn large_values_by_samples() {
    for_seeds(20_000, |rng| {
        let (left, noise) = (sample(rng), Scalar::constant(edgy(rng)));
        let counts: Vec<_> = (0..rng.usize(1..3)).map(|_| rng.i128(0..128)).collect();
        let count = counts.iter().map(|&count| Scalar::constant(count)).fold(Scalar::BOTTOM, Scalar::join);
        let right = if rng.u8(..4) == 0 { Sample { value: count, members: counts } } else { sample(rng) };
        check_binary(&left, &right, noise);
        check_unary(&left, pick(rng, &[1, 7, 8, 16, 32, 63, 64, 65, 125, 126, 127, 128]), noise);
        let restricted = left.value.restrict(aspects(rng.u8(..64)));
        left.members.iter().for_each(|&member| assert_member(restricted, member, &left));
    });
}

/// A result that does not fit 128 bits is still a member, and wrapping shows whether it was kept.
#[test]
fn results_beyond_128_bits_wrap_correctly() {
    type Wrapping = (fn(Scalar, Scalar) -> Scalar, fn(i128, i128) -> i128);
    let operations: [Wrapping; 3] = [
        (Scalar::add, i128::wrapping_add),
        (Scalar::subtract, i128::wrapping_sub),
        (Scalar::multiply, i128::wrapping_mul),
    ];
    let bitwise: [Wrapping; 3] = [(Scalar::and, |x, y| x & y), (Scalar::or, |x, y| x | y), (Scalar::xor, |x, y| x ^ y)];
    for_seeds(20_000, |rng| {
        let first = sample(rng);
        let (mut value, mut member) = (first.value, pick(rng, &first.members));
        for _ in 0..3 {
            let (other, (abstracted, concrete)) = (sample(rng), pick(rng, &[operations, bitwise].concat()));
            (value, member) = (abstracted(value, other.value), concrete(member, pick(rng, &other.members)));
            for unused in [0, 1, 64, 96] {
                assert_member(value.wrap(128 - unused, true), member << unused >> unused, &value);
            }
        }
    });
}

#[test]
fn widening_is_soon_stable() {
    for_seeds(2_000, |rng| {
        let (operation, operand) = (pick(rng, &BINARY).1, Scalar::constant(rng.i128(1..5)));
        let (mut value, mut steps) = (Scalar::constant(pick(rng, &[0, 1, 1 << 62, 3i128.pow(5), -1 << 40])), 0);
        while !operation(value, operand).leq(value) {
            let next = value.join(operation(value, operand));
            value = value.widen(next, &[-1, 0, 100]);
            steps += 1;
            assert!(next.leq(value) && steps <= 12, "{value:?} after {steps} steps");
        }
    });
}

#[test]
fn common_idioms_are_precise() {
    let (int, constant) = (Scalar::from_interval(Interval::of_width(32, true)), Scalar::constant);
    assert_eq!(size_of::<Scalar>(), 64);
    assert_eq!(int.and(constant(0xf0)), Scalar::range(0, 0xf0).with_congruence(16, 0));
    assert_eq!(int.multiply(constant(12)).add(constant(8)).congruence(), (12, 8));
    assert_eq!(int.multiply(constant(12)).add(constant(8)).wrap(32, false).congruence(), (4, 0));
    assert_eq!(int.multiply(constant(12)).divide(constant(4)).congruence(), (3, 0));
    assert_eq!(int.multiply(constant(6)).remainder(constant(3)), constant(0));
    assert_eq!(Scalar::range(-3, -1).wrap(8, false), Scalar::range(253, 255));
    assert_eq!(Scalar::range(9, 20).add(constant(7)).and(constant(!7)), Scalar::range(16, 24).with_congruence(8, 0));
    assert!(!int.without(0).wrap(32, false).contains(0));
    assert_eq!(int.square().low(), 0);
    assert_eq!(Scalar::refine_remainder(int, constant(2), int.without(0)).congruence(), (2, 1));
    assert_eq!(Scalar::refine_and(int, constant(4), int.without(0)).known_bits(), (0, 4));
    assert_eq!(Scalar::refine_divide(int, constant(10), Scalar::range(1, 2)), Scalar::range(10, 29));
    assert_eq!(Scalar::refine_multiply(int, constant(3), Scalar::range(4, 10)), Scalar::range(2, 3));
    assert_eq!(Scalar::refine_shift_right(int, constant(4), constant(0)), Scalar::range(0, 15));
    assert_eq!(Scalar::refine_wrap(int, 32, false, Scalar::range(0, 9)), Scalar::range(0, 9));
    assert_eq!(constant(0).widen(constant(3), &[100]), Scalar::range(0, 99).with_congruence(3, 0));
    assert_eq!(constant(6).restrict(aspects(0b11)), Scalar::range(1, i128::MAX).with_congruence(2, 0));
}
