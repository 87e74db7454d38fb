//! How often a loop's body can run: by a value that each round moves in one direction, and how far it can go.

use boundwise_domains::Interval;
use boundwise_ir::{BinaryOp, Comparison, IndexVec, LoopId, Mark};
use rustc_hash::FxHashMap;

use super::evidence::affine;
use super::gaps;
use crate::flow::{Block, Point};
use crate::function::Solved;
use crate::graph::{Graph, Instruction, Op, Probe, Value};
use crate::ranges::{Cursor, Ranges};
use crate::relations::Setting;
use crate::value::{int_limits, limits};

#[derive(Clone, Copy, Default)]
pub struct Bound {
    pub most: Option<u128>,
    pub distance: Option<Distance>,
    /// If the loop may repeat.
    pub head: Option<Block>,
}

impl Bound {
    fn with(self, other: Option<Self>) -> Self {
        let Self { most, distance, .. } = other.unwrap_or_default();
        Self { most: self.most.into_iter().chain(most).min(), distance: self.distance.or(distance), ..self }
    }
}

/// The body runs at most `to − from + extra` times, with the values as they are on entering the loop.
#[derive(Clone, Copy)]
pub struct Distance {
    pub from: Value,
    pub to: Value,
    pub extra: i128,
}

pub fn bounds(solved: &Solved, setting: Setting) -> IndexVec<LoopId, Bound> {
    let (graph, ranges) = (&solved.graph, &solved.ranges);
    let mut marks: IndexVec<LoopId, [Option<Point>; 3]> = IndexVec::filled([None; 3], solved.body.loops.len());
    for (at, probe, _) in graph.placed_probes() {
        match *probe {
            Probe::Mark(Mark::LoopHead(id)) => marks[id][0] = Some(at),
            Probe::Mark(Mark::LoopBody(id)) => marks[id][1] = Some(at),
            Probe::Mark(Mark::LoopEnter(id)) => marks[id][2] = Some(at),
            _ => {}
        }
    }
    let bound = |&[head, body, enter]: &[Option<Point>; 3]| {
        let (head, body) = (head?.block, body?);
        let Some(inside) = ranges.at(graph, body) else { return Some(Bound { most: Some(0), ..Bound::default() }) };
        let flow = &graph.flow;
        // A `goto` can make a loop of its own around the start of the body, or enter this one from the side.
        let innermost = flow.loop_end[body.block].map(|_| body.block).or(flow.enclosing[body.block]);
        if innermost.is_some_and(|inner| inner > head)
            || !flow.dominates(head, body.block)
            || !flow.dominates(enter?.block, head)
        {
            return None;
        }
        let is_plain = flow.loop_end[head].is_some() && flow.is_natural(head);
        if flow.predecessors[head].len() == 1
            || (is_plain && flow.predecessors[head].iter().all(|&from| from < head || !ranges.is_left(from)))
        {
            return Some(Bound { most: Some(1), ..Bound::default() });
        }
        let counter = is_plain.then_some(Counter { graph, ranges, head, body, inside })?;
        let closing = counter.gap().and_then(|gap| gaps::bound(solved, head, gap, setting));
        Some(counter.bound().with(closing))
    };
    marks.iter().map(|marks| bound(marks).filter(|_| !solved.body.broken).unwrap_or_default()).collect()
}

struct Counter<'a> {
    graph: &'a Graph,
    ranges: &'a Ranges,
    head: Block,
    body: Point,
    /// The state where the body starts.
    inside: Cursor<'a>,
}

const LONGEST_CHAIN: usize = 200;

impl Counter<'_> {
    fn bound(&self) -> Bound {
        let mut bound = Bound { head: Some(self.head), ..Bound::default() };
        for &phi in self.graph.blocks[self.head].phis.iter().filter(|&&phi| !self.graph.is_float(phi)) {
            let step = self.round(phi, &mut FxHashMap::default(), 0);
            let counts = [step.and_then(|step| self.arithmetic(phi, step)), self.geometric(phi)];
            bound.most = counts.into_iter().chain([bound.most]).flatten().min();
            bound = bound.with(step.and_then(|step| self.by_guard(phi, step)));
        }
        bound
    }

    /// A head's phi's inputs on the paths that can run, from outside its loop or from within.
    fn inputs(&self, phi: Value, from_within: bool) -> Vec<(Value, Cursor<'_>)> {
        let block = self.graph.values[phi].block;
        let paths = self.graph.flow.predecessors[block].iter().zip(self.graph.op(phi).operands());
        paths
            .filter(|&(&from, _)| (from >= block) == from_within)
            .filter_map(|(&from, input)| Some((input, self.ranges.leaving(self.graph, from)?)))
            .collect()
    }

    fn input_range(&self, phi: Value, from_within: bool) -> Interval {
        self.inputs(phi, from_within)
            .iter()
            .fold(Interval::EMPTY, |all, (input, path)| all.join(path.int(*input).interval()))
    }

    /// By how much one round changes a phi.
    fn round(
        &self,
        phi: Value,
        known: &mut FxHashMap<(Value, Value), Option<Interval>>,
        depth: usize,
    ) -> Option<Interval> {
        self.inputs(phi, true)
            .into_iter()
            .try_fold(Interval::EMPTY, |all, (input, _)| Some(all.join(self.difference(input, phi, known, depth)?)))
    }

    fn difference(
        &self,
        value: Value,
        phi: Value,
        known: &mut FxHashMap<(Value, Value), Option<Interval>>,
        depth: usize,
    ) -> Option<Interval> {
        let (graph, block) = (self.graph, self.graph.values[value].block);
        if value == phi {
            return Some(Interval::constant(0));
        }
        if block < graph.values[phi].block || depth > LONGEST_CHAIN {
            return None;
        }
        if let Some(&found) = known.get(&(value, phi)) {
            return found;
        }
        known.insert((value, phi), None);
        let there = self.ranges.leaving(graph, block)?;
        let mut from = |operand: Value| self.difference(operand, phi, known, depth + 1);
        let range = |operand: Value| there.int(operand).interval();
        let found = match *graph.op(value) {
            Op::Binary(BinaryOp::Add, left, right) | Op::Address(left, right) => {
                from(left).map(|step| step.add(range(right))).or_else(|| Some(from(right)?.add(range(left))))
            }
            Op::Binary(BinaryOp::Subtract, left, right) => from(left).map(|step| step.subtract(range(right))),
            Op::Wrap(input, ty) if int_limits(ty).includes(range(input)) => from(input),
            Op::Phi(_) if block != graph.values[phi].block && graph.flow.is_natural(block) => {
                let entering = self
                    .inputs(value, false)
                    .into_iter()
                    .try_fold(Interval::EMPTY, |all, (input, _)| Some(all.join(from(input)?)));
                entering.zip(self.round(value, known, depth + 1)).map(|(entering, step)| {
                    entering.add(step.join(Interval::constant(0)).multiply(Interval::at_least(0)))
                })
            }
            _ => None,
        };
        known.insert((value, phi), found);
        found
    }

    /// A counter that only its type would stop gives no bound.
    fn arithmetic(&self, phi: Value, step: Interval) -> Option<u128> {
        let (start, inside) = (self.input_range(phi, false), self.inside.int(phi).interval());
        let of_type = limits(self.graph.values[phi].ty, self.graph.machine);
        let (way, stride) = match step {
            Interval { low: 1.., .. } if inside.high.saturating_add(step.low) <= of_type.high => {
                (inside.subtract(start).high, step.low)
            }
            Interval { high: ..=-1, .. } if inside.low.saturating_add(step.high) >= of_type.low => {
                (start.subtract(inside).high, step.high.checked_neg()?)
            }
            _ => return None,
        };
        (way != i128::MAX).then(|| (way.max(0) / stride + 1) as u128)
    }

    fn geometric(&self, phi: Value) -> Option<u128> {
        let within = self.inputs(phi, true);
        let (next, path) = within.first().filter(|(first, _)| within.iter().all(|(other, _)| other == first))?;
        let next = match *self.graph.op(*next) {
            Op::Wrap(input, ty)
                if within.iter().all(|(_, path)| int_limits(ty).includes(path.int(input).interval())) =>
            {
                input
            }
            _ => *next,
        };
        let Op::Binary(op, operand, by) = *self.graph.op(next) else { return None };
        let (by, start, inside) =
            (path.int(self.graph.constant(by).map(|_| by)?).low(), self.input_range(phi, false), self.inside.int(phi));
        let factor = if op == BinaryOp::ShiftRight {
            1i128.checked_shl(u32::try_from(by).ok().filter(|&count| count < 100)?)?
        } else {
            by
        };
        let (least, greatest) = match op {
            _ if operand != phi || factor < 2 => return None,
            BinaryOp::ShiftRight | BinaryOp::Divide => {
                (inside.low().max(self.input_range(phi, true).low), start.high.min(inside.high()))
            }
            BinaryOp::Multiply
                if inside.high().saturating_mul(factor)
                    <= limits(self.graph.values[phi].ty, self.graph.machine).high =>
            {
                (start.low.max(inside.low()), inside.high())
            }
            _ => return None,
        };
        (least >= 1 && greatest != i128::MAX).then(|| u128::from((greatest / least).max(1).ilog(factor)) + 1)
    }

    /// The comparisons that hold where the body starts, each both ways round.
    fn tests(&self) -> impl Iterator<Item = (Value, Comparison, Value)> {
        let graph = self.graph;
        let blocks = std::iter::successors(Some(self.body.block), |&block| {
            (block != self.head).then(|| graph.flow.dominator[block])
        });
        let tests = blocks.flat_map(|block| graph.instructions(block)).filter(|(at, _)| *at < self.body).filter_map(
            |(_, instruction)| match instruction {
                Instruction::Assume(condition, _) => Some([
                    (condition.left, condition.op, condition.right),
                    (condition.right, condition.op.mirrored(), condition.left),
                ]),
                _ => None,
            },
        );
        tests.flatten()
    }

    /// A test between two values that the loop changes.
    fn gap(&self) -> Option<Distance> {
        let moves = |value: Value| self.graph.blocks[self.head].phis.contains(&value) && !self.graph.is_float(value);
        self.tests().filter(|test| moves(test.0) && moves(test.2)).find_map(|(from, op, to)| match op {
            Comparison::Less => Some(Distance { from, to, extra: 0 }),
            Comparison::LessOrEqual => Some(Distance { from, to, extra: 1 }),
            _ => None,
        })
    }

    /// By a test against a value that the loop does not change.
    fn by_guard(&self, phi: Value, step: Interval) -> Option<Bound> {
        let graph = self.graph;
        let [(start, entering)] = &self.inputs(phi, false)[..] else { return None };
        self.tests().filter(|test| test.0 == phi && graph.values[test.2].block < self.head).find_map(
            |(_, op, limit)| {
                let (from, to, stride) = match op {
                    Comparison::Less | Comparison::LessOrEqual if step.low >= 1 => (*start, limit, step.low),
                    Comparison::Greater | Comparison::GreaterOrEqual if step.high <= -1 => {
                        (limit, *start, step.high.checked_neg()?)
                    }
                    _ => return None,
                };
                let extra = i128::from(matches!(op, Comparison::LessOrEqual | Comparison::GreaterOrEqual));
                let (first, last) = (affine(graph, entering, from), affine(graph, entering, to));
                let way = (first.base == last.base && first.scale == last.scale)
                    .then(|| last.shift.saturating_sub(first.shift).saturating_add(extra).max(0));
                let distance =
                    if from == *start { Distance { from: phi, to, extra } } else { Distance { from, to: phi, extra } };
                Some(Bound {
                    most: way.map(|way| (way as u128).div_ceil(stride as u128)),
                    distance: (stride == 1).then_some(distance),
                    head: Some(self.head),
                })
            },
        )
    }
}
