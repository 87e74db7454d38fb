//! Evidence against an inequality: an index, an offset, a shift count or a result that goes too far.

use boundwise_ir::{CheckKind, Comparison, Type};

use super::bounds::Weight;
use super::{DEPTH, Inquiry, affine, note};
use crate::Note;
use crate::graph::{Condition, Instruction, Op, Subject, Value};
use crate::ssa::Cause;
use crate::value::{int_limits, is_type_limit};

impl Inquiry<'_> {
    /// The text admits a value beyond `last`, the last good one. There are no notes if only a callee's text does.
    pub(super) fn beyond(&self, value: Value, is_upper: bool, last: i128) -> Option<Vec<Note>> {
        let found = self.tracer.admitted(value, is_upper, self.at, self.cursor, DEPTH)?;
        let excess = if is_upper { found.bound.checked_sub(last) } else { last.checked_sub(found.bound) }?;
        let is_by_one = excess.unsigned_abs() <= affine(self.tracer.graph, self.cursor, value).scale.unsigned_abs();
        let counts = match found.weight {
            Weight::Full => true,
            // A mask that is meant to keep an index within a table is used on a table whose size is a power of two.
            Weight::Mask => {
                let size =
                    if matches!(self.check.subject, Subject::Bytes { .. }) { last } else { last.saturating_add(1) };
                size.count_ones() == 1 && self.check.kind != CheckKind::Overflow
            }
            Weight::Slight => is_by_one,
        };
        (excess > 0 && counts).then_some(found.notes)
    }

    /// An unsigned difference that the text lets go below zero, or a signed length that nothing keeps from it.
    pub(super) fn wraps_around(&self, value: Value) -> Option<Vec<Note>> {
        let base = affine(self.tracer.graph, self.cursor, value).base;
        let Op::Wrap(input, ty) = *self.tracer.graph.op(base) else { return None };
        let is_huge = !ty.signed && self.cursor.int(base).high() == int_limits(ty).high;
        let is_tested = self.tracer.guards_since(base, self.at).any(|guard| {
            guard.readings().iter().any(|one| affine(self.tracer.graph, self.cursor, one.left).base == base)
        });
        (is_huge && !is_tested).then(|| self.beyond(input, false, 0).or_else(|| self.half_guarded(input))).flatten()
    }

    /// A signed input that is tested against its upper limit alone.
    pub(super) fn half_guarded(&self, value: Value) -> Option<Vec<Note>> {
        let (graph, cursor) = (self.tracer.graph, self.cursor);
        let form = affine(graph, cursor, value);
        let is_input = |value: Value| {
            let is_open = matches!(graph.values[value].ty, Type::Int(ty) if ty.signed && self.tracer.ranges.defined(value).int().low() == ty.min());
            is_open && matches!(graph.op(value), Op::Unknown(Cause::Input | Cause::Volatile, _))
        };
        let mut sources = vec![form.base];
        for next in 0..DEPTH {
            if let Some(&phi) = sources.get(next).filter(|&&phi| !self.tracer.is_loop_variable(phi))
                && let Op::Phi(inputs) = graph.op(phi)
            {
                sources.extend(inputs.iter().filter(|&&input| graph.constant(input).is_none()));
            }
        }
        let input = sources.into_iter().find(|&source| is_input(source))?;
        let range = cursor.int(form.base);
        let is_related = self.tracer.guards(self.at).flat_map(|guard| guard.readings()).any(|one| {
            [input, form.base].contains(&affine(graph, cursor, one.left).base) && graph.constant(one.right).is_none()
        });
        let is_last = match self.check.subject {
            Subject::Index { length, .. } => graph.constant(length) == cursor.int(value).high().checked_add(1),
            Subject::Count(_, bits) => cursor.int(value).high() == i128::from(bits) - 1,
            _ => true,
        };
        (form.scale > 0 && range.low() == cursor.int(input).low() && is_last && !is_related).then_some(())?;
        let upper =
            self.tracer.admitted(value, true, self.at, cursor, DEPTH).filter(|found| found.weight == Weight::Full)?;
        let place = upper.notes.into_iter().next()?.place;
        Some(vec![Note { place, text: "this limits it from above, but nothing keeps it from being negative".into() }])
    }

    /// A guard that compares the same two things as the check does, and is not enough.
    pub(super) fn near_miss(&self, condition: Condition) -> Option<Vec<Note>> {
        let (graph, cursor) = (self.tracer.graph, self.cursor);
        let small = affine(graph, cursor, condition.left).base;
        let large = affine(graph, cursor, self.promised(condition.right).unwrap_or(condition.right)).base;
        let guard = self.tracer.own_guards(self.at).find(|guard| {
            guard.readings().iter().any(|one| {
                matches!(one.op, Comparison::Less | Comparison::LessOrEqual)
                    && [one.left, one.right].map(|side| affine(graph, cursor, side).base) == [small, large]
            })
        })?;
        Some(vec![note(guard.span?, "this test lets it go too far".into())])
    }

    /// The size is computed from the same value as the end of the access, and is smaller: `malloc(n)`, then `p[n]`.
    pub(super) fn sized_short(&self, condition: Condition) -> Option<Vec<Note>> {
        let graph = self.tracer.graph;
        let size = self.promised(condition.right).unwrap_or(condition.right);
        let [end, room] = [condition.left, size].map(|side| affine(graph, self.cursor, side));
        let is_past = end.shift > room.shift || (end.shift == room.shift && condition.op == Comparison::Less);
        (end.base == room.base && end.scale == room.scale && is_past).then(|| {
            vec![note(self.check.span, "the object's size is computed from the same value, and is less".into())]
        })
    }

    /// The number of bytes that a `\valid` in the function's contract gives for this room.
    pub(super) fn promised(&self, room: Value) -> Option<Value> {
        let graph = self.tracer.graph;
        let is_assumed = matches!(self.check.subject, Subject::Bytes { exact: false, .. });
        (is_assumed && self.solved.context.entry.arguments.is_empty()).then_some(())?;
        let instructions = self.tracer.dominators(self.at.block).flat_map(|block| &graph.blocks[block].instructions);
        instructions
            .filter_map(|instruction| match *instruction {
                Instruction::Assume(Condition { left, op: Comparison::LessOrEqual, right }, None) if right == room => {
                    Some(left)
                }
                _ => None,
            })
            .find(|&bytes| graph.constant(bytes).is_none_or(|bytes| !is_type_limit(bytes)))
    }
}
