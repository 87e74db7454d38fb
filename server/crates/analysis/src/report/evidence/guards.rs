//! The tests that lead to a place.

use boundwise_ir::{Comparison, Span};

use super::Tracer;
use crate::flow::{Block, Point};
use crate::graph::{Condition, Graph, Instruction, Probe, Value};

const BLOCKS_LOOKED_AT: usize = 120;
/// A branch's condition is assumed within so many instructions of the start of its arm.
const INSTRUCTIONS_LOOKED_AT: usize = 4;

/// One outcome of a test.
#[derive(Clone, Copy)]
pub struct Guard {
    pub condition: Condition,
    /// `None` for a test in an inlined callee or a library model.
    pub span: Option<Span>,
    pub at: Point,
}

impl Guard {
    /// The condition, read from each side.
    pub fn readings(self) -> [Condition; 2] {
        let Condition { left, op, right } = self.condition;
        [self.condition, Condition::new(right, op.mirrored(), left)]
    }

    pub fn is_equality(self) -> bool {
        matches!(self.condition.op, Comparison::Equal | Comparison::NotEqual)
    }
}

impl Tracer<'_> {
    pub(super) fn dominators(self, block: Block) -> impl Iterator<Item = Block> {
        std::iter::successors(Some(block), move |&below| (below != Block(0)).then(|| self.graph.flow.dominator[below]))
            .take(BLOCKS_LOOKED_AT)
    }

    /// What the entry block assumes was worked out from the callers, and is nobody's text.
    pub(super) fn guards_in(self, block: Block) -> impl Iterator<Item = Guard> {
        let instructions = self.graph.instructions(block).take(INSTRUCTIONS_LOOKED_AT);
        instructions.filter_map(|(at, instruction)| match *instruction {
            Instruction::Assume(condition, span) if at.block != Block(0) => Some(Guard { condition, span, at }),
            _ => None,
        })
    }

    /// Those that every path to the point passes, the nearest first.
    pub(super) fn guards(self, point: Point) -> impl Iterator<Item = Guard> {
        self.dominators(point.block).flat_map(move |block| self.guards_in(block)).filter(move |guard| guard.at < point)
    }

    pub(super) fn own_guards(self, point: Point) -> impl Iterator<Item = Guard> {
        self.guards(point).filter(|guard| guard.span.is_some())
    }

    /// Those that come after the value's definition.
    pub(super) fn guards_since(self, value: Value, point: Point) -> impl Iterator<Item = Guard> {
        self.guards(point).take_while(move |guard| guard.at.block >= self.graph.values[value].block)
    }

    /// The test that sends a run through `from` and not another way into `merge`.
    pub(super) fn guard_of_path(self, from: Block, merge: Block) -> Option<Guard> {
        self.guards(self.graph.end_of(from)).next().filter(|guard| guard.at.block > self.graph.flow.dominator[merge])
    }

    /// The places where paths meet between the value's definition and the point, with no test of the function's own
    /// on the way from there. The nearest is first.
    pub(super) fn open_merges(self, value: Value, point: Point) -> impl Iterator<Item = Block> {
        let (flow, defined) = (&self.graph.flow, self.graph.values[value].block);
        let tested = self.own_guards(point).next().map_or(Block(0), |guard| guard.at.block);
        let above = self.dominators(point.block).take_while(move |&block| block >= defined && block > tested);
        above.filter(|&block| flow.predecessors[block].len() > 1 && flow.loop_end[block].is_none())
    }

    /// Whether a test of the function's own can send a run from `from` past `to`. Under `a || b`, none dominates.
    pub(super) fn can_skip(self, from: Block, to: Block) -> bool {
        let flow = &self.graph.flow;
        let between = (from.0..to.0).map(Block).filter(|&block| flow.dominates(from, block));
        between.flat_map(|block| flow.successors[block].iter().map(move |&next| (block, next))).any(|(block, next)| {
            let is_own = |block: Block| self.guards_in(block).any(|guard| guard.span.is_some());
            next > to && self.ranges.is_left(next) && (is_own(block) || is_own(next))
        })
    }

    /// What the block last calls the value, in backticks, or "it".
    pub(super) fn name_in(self, block: Block, value: Value) -> String {
        let name = probes(self.graph, block).rev().find_map(|(probe, _)| match probe {
            Probe::Observe(name, shown, _) if shown.value == value => Some(&self.body.names[*name].text),
            _ => None,
        });
        name.map_or_else(|| "it".into(), |name| format!("`{name}`"))
    }

    /// Where the block last gives the value a name.
    pub(super) fn naming(self, block: Block, value: Value) -> Option<Span> {
        probes(self.graph, block).rev().find_map(|(probe, span)| {
            matches!(probe, Probe::Observe(_, shown, _) if shown.value == value).then_some(span)
        })
    }
}

pub fn probes(graph: &Graph, block: Block) -> impl DoubleEndedIterator<Item = (&Probe, Span)> {
    graph.blocks[block].instructions.iter().filter_map(|instruction| match *instruction {
        Instruction::Probe(id) => Some((&graph.probes[id].0, graph.probes[id].1)),
        _ => None,
    })
}
