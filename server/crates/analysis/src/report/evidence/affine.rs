//! A value as a multiple of another plus a constant.

use boundwise_ir::BinaryOp;

use crate::graph::{Graph, Op, Value};
use crate::ranges::Cursor;
use crate::value::int_limits;

/// `scale · base + shift`.
#[derive(Clone, Copy)]
pub struct Affine {
    pub base: Value,
    pub scale: i128,
    pub shift: i128,
}

/// Looks through steps by constants, and through wraps that change nothing in this state.
pub fn affine(graph: &Graph, cursor: &Cursor, value: Value) -> Affine {
    let mut form = Affine { base: value, scale: 1, shift: 0 };
    for _ in 0..16 {
        let step = match *graph.op(form.base) {
            Op::Wrap(input, ty) if int_limits(ty).includes(cursor.int(input).interval()) => Some((input, 1, 0)),
            Op::Binary(BinaryOp::Add, input, amount) => graph.constant(amount).map(|amount| (input, 1, amount)),
            Op::Binary(BinaryOp::Multiply, input, factor) => graph.constant(factor).map(|factor| (input, factor, 0)),
            Op::Binary(BinaryOp::Subtract, whole, input) => graph.constant(whole).map(|whole| (input, -1, whole)),
            _ => None,
        };
        let next = step.and_then(|(base, scale, shift)| {
            Some(Affine {
                base,
                scale: form.scale.checked_mul(scale)?,
                shift: form.shift.checked_add(form.scale.checked_mul(shift)?)?,
            })
        });
        match next {
            Some(next) => form = next,
            None => break,
        }
    }
    form
}
