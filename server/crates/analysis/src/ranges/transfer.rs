//! The range of an operation's result, from the ranges of its operands.

use boundwise_domains::{FloatRange, Interval, Scalar};
use boundwise_ir::{BinaryOp, BitCount, Comparison, FloatType, Type};

use super::Cursor;
use crate::graph::{Op, Value};
use crate::value::{Range, limits};

pub fn binary(op: BinaryOp, left: Scalar, right: Scalar) -> Scalar {
    match op {
        _ if left.is_bottom() || right.is_bottom() => Scalar::BOTTOM,
        BinaryOp::Add => left.add(right),
        BinaryOp::Subtract => left.subtract(right),
        BinaryOp::Multiply => left.multiply(right),
        BinaryOp::And => left.and(right),
        BinaryOp::Or => left.or(right),
        BinaryOp::Xor => left.xor(right),
        BinaryOp::Divide | BinaryOp::Remainder if right.contains(0) => Scalar::TOP,
        BinaryOp::Divide => left.divide(right),
        BinaryOp::Remainder => left.remainder(right),
        BinaryOp::ShiftLeft | BinaryOp::ShiftRight if right.low() < 0 || right.high() > 127 => Scalar::TOP,
        BinaryOp::ShiftLeft => left.shift_left(right),
        BinaryOp::ShiftRight => left.shift_right(right),
    }
}

/// The result of a comparison, if it is the same for all the values.
pub fn decide(op: Comparison, left: Scalar, right: Scalar) -> Option<bool> {
    let finite = |bound: i128| bound != i128::MAX && bound != i128::MIN;
    match op {
        Comparison::Equal if left.as_constant().is_some() && left.as_constant() == right.as_constant() => Some(true),
        Comparison::Equal => left.meet(right).is_bottom().then_some(false),
        Comparison::Less if left.high() < right.low() => Some(true),
        Comparison::Less => (left.low() >= right.high() && finite(left.low()) && finite(right.high())).then_some(false),
        Comparison::Greater => decide(Comparison::Less, right, left),
        _ => decide(op.negated(), left, right).map(|truth| !truth),
    }
}

fn decide_floats(op: Comparison, left: FloatRange, right: FloatRange) -> Option<bool> {
    let numbers = !left.may_be_nan() && !right.may_be_nan();
    let (always, never) = match op {
        Comparison::Less => (left.high() < right.low(), left.low() >= right.high()),
        Comparison::LessOrEqual => (left.high() <= right.low(), left.low() > right.high()),
        Comparison::Equal => (
            left.high() <= right.low() && right.high() <= left.low(),
            left.high() < right.low() || right.high() < left.low(),
        ),
        Comparison::NotEqual => return decide_floats(Comparison::Equal, left, right).map(|truth| !truth),
        _ => return decide_floats(op.mirrored(), right, left),
    };
    if never || !left.has_numbers() || !right.has_numbers() { Some(false) } else { (always && numbers).then_some(true) }
}

pub fn count(bits: BitCount, input: Scalar, width: u8) -> Scalar {
    match bits {
        BitCount::Ones => input.count_ones(width),
        // The builtins leave the result for 0 open.
        _ if input.contains(0) => Scalar::range(0, width.into()),
        BitCount::LeadingZeros => input.leading_zeros(width),
        BitCount::TrailingZeros => input.trailing_zeros(width),
    }
}

pub fn truth(decision: Option<bool>) -> Scalar {
    decision.map_or(Scalar::range(0, 1), |truth| Scalar::constant(truth.into()))
}

impl Cursor<'_> {
    pub(super) fn evaluate(&self, value: Value) -> Range {
        let graph = self.graph;
        let node = &graph.values[value];
        let rounded = |range: FloatRange| {
            Range::Float(if node.ty == Type::Float(FloatType::Single) { range.to_single() } else { range })
        };
        let scalar = match node.op {
            Op::Constant(constant) => return Range::Int(Scalar::constant(constant)),
            Op::Unknown(_, ref range) => {
                let any = Range::of_type(node.ty, graph.machine);
                return range.as_ref().map_or(any, |range| self.ranges.restricted(range.meet(any), value, graph));
            }
            Op::Phi(_) => return self.get(value),
            Op::Any(ref inputs) => return inputs.iter().fold(Range::BOTTOM, |all, &input| all.join(self.get(input))),
            Op::Unless(excess, kept) if self.int(excess).high() <= 0 => return self.get(kept),
            Op::Unless(..) => return Range::of_type(node.ty, graph.machine),
            Op::Element(table, offset) => return self.ranges.element(graph, table, self.int(offset)),
            Op::FloatBinary(op, left, right) => {
                let (left, right) = (self.get(left).float(), self.get(right).float());
                return rounded(match op {
                    BinaryOp::Add => left.add(right),
                    BinaryOp::Subtract => left.subtract(right),
                    BinaryOp::Multiply => left.multiply(right),
                    BinaryOp::Divide => left.divide(right),
                    _ => FloatRange::TOP,
                });
            }
            Op::ToFloat(input, _) if graph.is_float(input) => return rounded(self.get(input).float()),
            Op::ToFloat(input, _) => return rounded(FloatRange::from_integer(self.int(input).interval())),
            Op::Binary(BinaryOp::Multiply, left, right) if left == right => self.int(left).square(),
            Op::Binary(op, left, right) => binary(op, self.int(left), self.int(right)),
            Op::Wrap(input, ty) => self.int(input).wrap(ty.bits, ty.signed),
            Op::Compare(op, left, right) => truth(decide(op, self.int(left), self.int(right))),
            Op::FloatCompare(op, left, right) => {
                truth(decide_floats(op, self.get(left).float(), self.get(right).float()))
            }
            Op::Count(bits, input, width) => count(bits, self.int(input), width),
            Op::Address(base, bytes) => match self.int(base) {
                base if base.contains(0) => base.add(self.int(bytes)),
                base => base.add(self.int(bytes)).within(Interval::at_least(1)),
            },
            Op::Allocation(_) => Scalar::from_interval(limits(node.ty, graph.machine)),
            Op::Truncate(input) => match self.get(input).float() {
                input if input.may_be_nan() => Scalar::TOP,
                input => Scalar::from_interval(input.truncate()),
            },
        };
        self.ranges.restricted(Range::Int(scalar), value, graph)
    }
}
