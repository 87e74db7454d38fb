//! The state at one point, and what assuming a condition there teaches about the values that it is computed from.

use boundwise_domains::{FloatRange, Scalar};
use boundwise_ir::{BinaryOp, Comparison};
use smallvec::SmallVec;

use super::Ranges;
use super::backward::{excluding, operands_given, sides_given};
use super::map::RangeMap;
use super::transfer::{binary, decide};
use crate::flow::Point;
use crate::graph::{Condition, Graph, Instruction, Op, Value};
use crate::tuning;
use crate::value::Range;

#[derive(Clone)]
pub struct Cursor<'a> {
    pub(super) graph: &'a Graph,
    pub(super) ranges: &'a Ranges,
    /// Where more is known of a value than at its definition.
    pub(super) state: RangeMap,
    /// The values that have been narrowed since this was last emptied.
    pub narrowed: SmallVec<[Value; 4]>,
}

/// `None` when no execution goes on.
type Alive = Option<()>;

impl<'a> Cursor<'a> {
    pub(super) fn new(graph: &'a Graph, ranges: &'a Ranges, state: RangeMap) -> Self {
        Self { graph, ranges, state, narrowed: SmallVec::new() }
    }

    fn stored(&self, value: Value) -> Range {
        let narrowed = if self.ranges.ever_narrowed[value].get() { self.state.get(value) } else { None };
        narrowed.copied().unwrap_or_else(|| self.ranges.defined(value))
    }

    pub fn get(&self, value: Value) -> Range {
        match self.recomputed(value, 3) {
            Some(scalar) => Range::Int(scalar),
            None => self.stored(value),
        }
    }

    pub fn int(&self, value: Value) -> Scalar {
        self.get(value).int()
    }

    /// A step from a value that has been narrowed since, as `n - 1` is in `while (n--)`.
    fn recomputed(&self, value: Value, depth: usize) -> Option<Scalar> {
        let input = match *self.graph.op(value) {
            Op::Wrap(input, _) => input,
            Op::Binary(BinaryOp::Add | BinaryOp::Multiply, input, right) if self.graph.constant(right).is_some() => {
                input
            }
            _ => return None,
        };
        let deeper = if depth > 1 { self.recomputed(input, depth - 1) } else { None };
        let input = deeper.or_else(|| {
            self.ranges.ever_narrowed[input].get().then(|| self.state.get(input)).flatten().map(|range| range.int())
        })?;
        let fresh = match *self.graph.op(value) {
            Op::Wrap(_, ty) => input.wrap(ty.bits, ty.signed),
            Op::Binary(op, _, right) => binary(op, input, self.ranges.defined(right).int()),
            _ => return None,
        };
        Some(self.ranges.restricted(Range::Int(fresh), value, self.graph).int().meet(self.stored(value).int()))
    }

    pub fn decide(&self, condition: Condition) -> Option<bool> {
        decide(condition.op, self.int(condition.left), self.int(condition.right))
    }

    /// Moves past an instruction. A definition's range is taken to be in the table already.
    pub fn step(&mut self, at: Point, instruction: &Instruction) -> Alive {
        const DEPTH: usize = tuning::REFINEMENT_DEPTH;
        match *instruction {
            Instruction::Define(value) if self.ranges.defined(value).is_bottom() => return None,
            Instruction::Define(_) | Instruction::Probe(_) => {}
            Instruction::Again(value) => self.refine(value, self.evaluate(value), 0)?,
            Instruction::Assume(condition, _) => self.assume(condition, DEPTH)?,
            Instruction::Know(value, result) => self.narrow(value, Scalar::constant(result), 0)?,
            Instruction::Check(id) => {
                self.graph.checks[id].conditions.iter().try_for_each(|&one| self.assume(one, DEPTH))?
            }
            Instruction::Exclude(value, ref ranges) => {
                self.narrow(value, excluding(self.int(value), ranges), DEPTH)?;
            }
        }
        self.learn(at.next())
    }

    /// Takes in what the relational layer found at a point.
    pub(super) fn learn(&mut self, at: Point) -> Alive {
        let lessons = &self.ranges.lessons[at.block];
        let first = lessons.partition_point(|lesson| lesson.0 < at.index);
        for &(_, lesson) in lessons[first..].iter().take_while(|lesson| lesson.0 == at.index) {
            let (value, interval) = lesson?;
            self.narrow(value, self.int(value).within(interval), 2)?;
        }
        Some(())
    }

    pub fn assume(&mut self, Condition { left, op, right }: Condition, depth: usize) -> Alive {
        if matches!(op, Comparison::Greater | Comparison::GreaterOrEqual) {
            return self.assume(Condition::new(right, op.mirrored(), left), depth);
        }
        let (first, second) = (self.int(left), self.int(right));
        if matches!(op, Comparison::Less | Comparison::LessOrEqual) && first.high() < second.low() {
            return Some(());
        }
        let (first, second) = sides_given(op, first, second);
        self.narrow(left, first, depth)?;
        self.narrow(right, second, depth)
    }

    fn narrow(&mut self, value: Value, scalar: Scalar, depth: usize) -> Alive {
        self.refine(value, Range::Int(scalar), depth)
    }

    fn refine(&mut self, value: Value, range: Range, depth: usize) -> Alive {
        let old = self.stored(value);
        if old.leq(range) {
            return Some(());
        }
        let new = Some(old.meet(range)).filter(|new| !new.is_bottom())?;
        let new = self.ranges.restricted(new, value, self.graph);
        if old.leq(new) {
            return Some(());
        }
        self.set(value, new);
        if depth == 0 { Some(()) } else { self.refine_operands(value, new.int(), depth - 1) }
    }

    fn set(&mut self, value: Value, range: Range) {
        self.state.set(value, range);
        self.ranges.ever_narrowed[value].set(true);
        self.narrowed.push(value);
    }

    fn refine_operands(&mut self, value: Value, result: Scalar, depth: usize) -> Alive {
        match *self.graph.op(value) {
            Op::Binary(op, left, right) => self.refine_binary(op, left, right, result, depth),
            Op::Address(base, bytes) => self.refine_binary(BinaryOp::Add, base, bytes, result, depth),
            Op::Wrap(input, ty) => {
                self.narrow(input, Scalar::refine_wrap(self.int(input), ty.bits, ty.signed, result), depth)
            }
            Op::Compare(op, left, right) => match result.as_constant() {
                Some(truth) => {
                    self.assume(Condition::new(left, if truth == 0 { op.negated() } else { op }, right), depth)
                }
                None => Some(()),
            },
            Op::FloatCompare(op, left, right) => {
                result.as_constant().map_or(Some(()), |truth| self.assume_floats(op, left, right, truth != 0))
            }
            Op::Allocation(bytes) if !result.contains(0) => {
                self.narrow(bytes, Scalar::range(0, self.graph.machine.difference_type().max()), depth)
            }
            Op::Element(table, offset) if !self.graph.is_float(value) => {
                self.narrow(offset, self.graph.tables[table].trim(self.int(offset), result), depth)
            }
            Op::Phi(_) => self.refine_paths(value, result, depth),
            _ => Some(()),
        }
    }

    fn refine_binary(&mut self, op: BinaryOp, left: Value, right: Value, result: Scalar, depth: usize) -> Alive {
        let (first, second) = operands_given(op, self.int(left), self.int(right), result);
        self.narrow(left, first, depth)?;
        self.narrow(right, second, depth)
    }

    fn assume_floats(&mut self, op: Comparison, left: Value, right: Value, holds: bool) -> Alive {
        let (first, second) = (self.get(left).float(), self.get(right).float());
        let numbers = FloatRange::new(f64::NEG_INFINITY, f64::INFINITY, false);
        let (new_first, new_second) = match (op, holds) {
            (Comparison::Greater | Comparison::GreaterOrEqual, _) => {
                return self.assume_floats(op.mirrored(), right, left, holds);
            }
            (Comparison::Equal, true) | (Comparison::NotEqual, false) => (second.meet(numbers), first.meet(numbers)),
            (Comparison::Equal | Comparison::NotEqual, _) => return Some(()),
            (_, true) => FloatRange::refine_less(first.meet(numbers), second.meet(numbers), op == Comparison::Less),
            // The test also fails for a NaN, and then says nothing of the other side.
            (_, false) => {
                let (new_second, new_first) =
                    FloatRange::refine_less(second.meet(numbers), first.meet(numbers), op == Comparison::LessOrEqual);
                let keep = |new: FloatRange, old: FloatRange, other: FloatRange| match other.may_be_nan() {
                    true => old,
                    false if old.may_be_nan() => new.join(FloatRange::constant(f64::NAN)),
                    false => new,
                };
                (keep(new_first, first, second), keep(new_second, second, first))
            }
        };
        self.refine(left, Range::Float(new_first), 0)?;
        self.refine(right, Range::Float(new_second), 0)
    }

    /// What is learnt of a phi may rule out some of the paths into its block. Then what held on the others holds here.
    fn refine_paths(&mut self, phi: Value, result: Scalar, depth: usize) -> Alive {
        let (graph, ranges) = (self.graph, self.ranges);
        let block = graph.values[phi].block;
        let (Op::Phi(inputs), sources) = (graph.op(phi), &graph.flow.predecessors[block]) else { return Some(()) };
        if graph.flow.loop_end[block].is_some() || sources.len() > tuning::PATHS_TOLD_APART || depth < 2 {
            return Some(());
        }
        let reached = sources.iter().enumerate().filter_map(|(slot, &from)| Some((slot, ranges.leaving(graph, from)?)));
        let mut paths: SmallVec<[(usize, Cursor); 2]> = reached.collect();
        let count = paths.len();
        paths.retain(|(slot, path)| !path.int(inputs[*slot]).meet(result).is_bottom());
        if paths.len() == count && count > 1 {
            return Some(());
        }
        paths.retain(|(slot, path)| path.narrow(inputs[*slot], result, depth - 1).is_some());
        let shared =
            paths.iter().map(|(_, path)| path.state.clone()).reduce(|all, state| all.join(&state, &|_, _| true))?;
        let mut learnt: SmallVec<[(Value, Range); 8]> = SmallVec::new();
        shared.differences(ranges.entering[block].as_ref()?, &mut |value, range| {
            if graph.flow.dominates(graph.values[value].block, block) && graph.values[value].block != block {
                learnt.push((value, range));
            }
        });
        for &sibling in &graph.blocks[block].phis {
            let Op::Phi(inputs) = graph.op(sibling) else { continue };
            learnt.push((
                sibling,
                paths.iter().fold(Range::BOTTOM, |all, (slot, path)| all.join(path.get(inputs[*slot]))),
            ));
        }
        learnt.into_iter().try_for_each(|(value, range)| self.refine(value, range, 0))
    }
}
