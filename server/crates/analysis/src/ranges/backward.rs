//! What a known result says of the integers that it was computed from. Each answer is to be met with the old range.

use boundwise_domains::{Interval, Scalar};
use boundwise_ir::{BinaryOp, Comparison};

/// The two sides of a comparison that holds.
pub fn sides_given(op: Comparison, first: Scalar, second: Scalar) -> (Scalar, Scalar) {
    match op {
        Comparison::Greater | Comparison::GreaterOrEqual => {
            let (second, first) = sides_given(op.mirrored(), second, first);
            (first, second)
        }
        Comparison::Equal => (second, first),
        Comparison::NotEqual => (
            second.as_constant().map_or(first, |constant| first.without(constant)),
            first.as_constant().map_or(second, |constant| second.without(constant)),
        ),
        Comparison::Less | Comparison::LessOrEqual => {
            let gap = Interval::constant((op == Comparison::Less).into());
            let (at_most, at_least) = (second.interval().subtract(gap).high, first.interval().add(gap).low);
            (first.within(Interval::at_most(at_most)), second.within(Interval::at_least(at_least)))
        }
    }
}

/// The operands of an operation on unbounded integers.
pub fn operands_given(op: BinaryOp, first: Scalar, second: Scalar, result: Scalar) -> (Scalar, Scalar) {
    let is_fixed = second.as_constant().is_some();
    let both = |refine: fn(Scalar, Scalar, Scalar) -> Scalar| {
        (refine(first, second, result), if is_fixed { Scalar::TOP } else { refine(second, first, result) })
    };
    match op {
        BinaryOp::Add => both(|_, other, sum| sum.subtract(other)),
        BinaryOp::Subtract => (result.add(second), first.subtract(result)),
        BinaryOp::Multiply => both(Scalar::refine_multiply),
        BinaryOp::And => both(Scalar::refine_and),
        BinaryOp::Or if result.low() >= 0 => (Scalar::range(0, result.high()), Scalar::range(0, result.high())),
        BinaryOp::Xor if is_fixed => (result.xor(second), Scalar::TOP),
        BinaryOp::Divide if !second.contains(0) => (Scalar::refine_divide(first, second, result), Scalar::TOP),
        BinaryOp::Remainder if !second.contains(0) => (Scalar::refine_remainder(first, second, result), Scalar::TOP),
        BinaryOp::ShiftRight if second.low() >= 0 && second.high() < 128 => {
            (Scalar::refine_shift_right(first, second, result), Scalar::TOP)
        }
        _ => (Scalar::TOP, Scalar::TOP),
    }
}

/// The values that are in none of these sorted, inclusive ranges.
pub fn excluding(values: Scalar, ranges: &[(i128, i128)]) -> Scalar {
    ranges.iter().chain(ranges.iter().rev()).fold(values, |left, &(low, high)| match left {
        _ if low == high => left.without(low),
        _ if low <= left.low() => left.within(Interval::at_least(high.saturating_add(1))),
        _ if high >= left.high() => left.within(Interval::at_most(low.saturating_sub(1))),
        _ => left,
    })
}
