//! Finds the constant, guard or loop bound in the user's own text that lets a value be as large or as small as it is.
//!
//! An open run-time check is shown only with such evidence. Nothing here affects a verdict.

use boundwise_ir::{BinaryOp, Comparison, Span};

use super::spell;
use crate::flow::{Block, Point};
use crate::graph::{Condition, Graph, Instruction, Op, Value};
use crate::ranges::{Cursor, Ranges};
use crate::value::{int_limits, is_type_limit};
use crate::{Note, Place};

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

/// A bound, and the places that give it.
pub struct Admitted {
    pub bound: i128,
    pub notes: Vec<Note>,
}

#[derive(Clone, Copy)]
pub struct Tracer<'a> {
    pub graph: &'a Graph,
    pub ranges: &'a Ranges,
}

const BLOCKS_LOOKED_AT: usize = 120;
const DEPTH: usize = 3;

/// A test by the user that dominates a point.
struct Guard {
    condition: Condition,
    span: Span,
    at: Point,
}

fn note(span: Span, text: String) -> Note {
    Note { place: Place::Here(span), text }
}

impl Tracer<'_> {
    fn dominators(self, block: Block) -> impl Iterator<Item = Block> {
        std::iter::successors(Some(block), move |&below| (below != Block(0)).then(|| self.graph.flow.dominator[below]))
            .take(BLOCKS_LOOKED_AT)
    }

    /// The nearest first. An assert is no guard: the user has said that it holds.
    fn guards(self, point: Point) -> impl Iterator<Item = Guard> {
        let instructions = self.dominators(point.block).flat_map(move |block| self.graph.instructions(block).take(4));
        instructions.filter(move |(at, _)| *at < point).filter_map(|(at, instruction)| match *instruction {
            Instruction::Assume(condition, Some(span)) => Some(Guard { condition, span, at }),
            _ => None,
        })
    }

    /// Why a condition of a check may be false.
    pub fn against(self, condition: Condition, at: Point, cursor: &Cursor) -> Option<Vec<Note>> {
        let Condition { left, op, right } = condition;
        let Some(limit) = cursor.int(right).as_constant() else { return self.near_miss(condition, at, cursor) };
        let range = cursor.int(left);
        let beyond = |is_upper: bool, is_bad: &dyn Fn(i128) -> bool| {
            self.admitted(left, is_upper, at, cursor, DEPTH)
                .filter(|found| is_bad(found.bound))
                .map(|found| found.notes)
        };
        match op {
            Comparison::Less => beyond(true, &|bound| bound >= limit),
            Comparison::LessOrEqual => beyond(true, &|bound| bound > limit),
            Comparison::GreaterOrEqual => beyond(false, &|bound| bound < limit),
            Comparison::NotEqual => self.on_one_path(left, limit, at).or_else(|| {
                let is_upper = range.high() == limit;
                (is_upper || range.low() == limit).then(|| beyond(is_upper, &|bound| bound == limit)).flatten()
            }),
            _ => None,
        }
    }

    /// A guard that compares the same two things as the check does, and is not enough.
    fn near_miss(self, condition: Condition, at: Point, cursor: &Cursor) -> Option<Vec<Note>> {
        let bases =
            |condition: Condition| [condition.left, condition.right].map(|side| affine(self.graph, cursor, side).base);
        let [small, large] = bases(condition);
        let guard = self.guards(at).find(|guard| match guard.condition.op {
            Comparison::Less | Comparison::LessOrEqual => bases(guard.condition) == [small, large],
            Comparison::Greater | Comparison::GreaterOrEqual => bases(guard.condition) == [large, small],
            _ => false,
        })?;
        Some(vec![note(guard.span, "this test lets it go too far".into())])
    }

    /// The value is the bad one on a path that leads here with no further test.
    fn on_one_path(self, value: Value, bad: i128, at: Point) -> Option<Vec<Note>> {
        let (graph, defined) = (self.graph, self.graph.values[value].block);
        let tested = self.guards(at).next().map_or(Block(0), |guard| guard.at.block);
        self.dominators(at.block).take_while(|&block| block >= defined && block > tested).find_map(|merge| {
            let sources = &graph.flow.predecessors[merge];
            (sources.len() > 1 && graph.flow.loop_end[merge].is_none()).then_some(())?;
            sources.iter().enumerate().find_map(|(slot, &from)| {
                let input = match graph.op(value) {
                    Op::Phi(inputs) if merge == defined => inputs[slot],
                    _ => value,
                };
                (self.ranges.leaving(graph, from)?.int(input).as_constant() == Some(bad)).then_some(())?;
                let guard = self
                    .guards(graph.end_of(from))
                    .next()
                    .filter(|guard| guard.at.block > graph.flow.dominator[merge])?;
                let is_own = graph
                    .instructions(from)
                    .all(|(_, instruction)| !matches!(instruction, Instruction::Assume(_, None)));
                is_own.then(|| {
                    vec![note(guard.span, format!("on one way out of this test it is {}", spell::number(bad)))]
                })
            })
        })
    }

    /// The greatest or least value that the text allows.
    pub fn admitted(self, value: Value, is_upper: bool, at: Point, cursor: &Cursor, depth: usize) -> Option<Admitted> {
        if let Some(bound) = self.graph.constant(value) {
            return Some(Admitted { bound, notes: Vec::new() });
        }
        let form = affine(self.graph, cursor, value);
        let found = self.of_base(form.base, is_upper == (form.scale > 0), at, cursor, depth.checked_sub(1)?)?;
        Some(Admitted { bound: found.bound.checked_mul(form.scale)?.checked_add(form.shift)?, ..found })
            .filter(|_| !is_type_limit(found.bound))
    }

    fn of_base(self, base: Value, is_upper: bool, at: Point, cursor: &Cursor, depth: usize) -> Option<Admitted> {
        let mut tightest: Option<Admitted> = None;
        let mut is_tested_since = false;
        for Guard { condition, span, at } in
            self.guards(at).take_while(|guard| guard.at.block >= self.graph.values[base].block)
        {
            let sides = [
                (condition.left, condition.op, condition.right),
                (condition.right, condition.op.mirrored(), condition.left),
            ];
            let own = sides.into_iter().find_map(|(side, op, other)| {
                Some((affine(self.graph, cursor, side), op, other)).filter(|found| found.0.base == base)
            });
            let Some((form, op, other)) = own else {
                is_tested_since = true;
                continue;
            };
            let gap = match (op, is_upper) {
                _ if form.scale != 1 => return None,
                (Comparison::Less, true) => -1,
                (Comparison::Greater, false) => 1,
                (Comparison::LessOrEqual, true) | (Comparison::GreaterOrEqual, false) | (Comparison::Equal, _) => 0,
                (Comparison::NotEqual, _) => return None,
                _ => continue,
            };
            // A test against something unknown may well be what keeps the value in bounds.
            let limit = match cursor.int(other).as_constant() {
                Some(bound) => Admitted { bound, notes: Vec::new() },
                None => self.admitted(other, is_upper, at, cursor, depth)?,
            };
            let bound = limit.bound.checked_add(gap)?.checked_sub(form.shift)?;
            if tightest.as_ref().is_none_or(|known| (bound < known.bound) == is_upper) {
                let text = format!(
                    "this test lets it be as {} as {}",
                    if is_upper { "large" } else { "small" },
                    spell::number(bound)
                );
                tightest = Some(Admitted { bound, notes: [vec![note(span, text)], limit.notes].concat() });
            }
        }
        tightest.or_else(|| self.of_paths(base, is_upper, cursor, depth).filter(|_| !is_tested_since))
    }

    /// The bound of a phi that one of its inputs has.
    fn of_paths(self, phi: Value, is_upper: bool, cursor: &Cursor, depth: usize) -> Option<Admitted> {
        let (graph, block) = (self.graph, self.graph.values[phi].block);
        let Op::Phi(inputs) = graph.op(phi) else { return None };
        let extreme = if is_upper { cursor.int(phi).high() } else { cursor.int(phi).low() };
        graph.flow.predecessors[block].iter().zip(inputs).filter(|&(&from, _)| from < block).find_map(|(&from, &input)| {
            let (path, end) = (self.ranges.leaving(graph, from)?, graph.end_of(from));
            let mut found = self.admitted(input, is_upper, end, &path, depth).filter(|found| found.bound == extreme)?;
            if found.notes.is_empty() {
                let written = graph.blocks[from].instructions.iter().rev().find_map(|instruction| match *instruction {
                    Instruction::Probe(id) => matches!(&graph.probes[id].0, crate::graph::Probe::Observe(_, shown, _) if shown.value == input).then_some(graph.probes[id].1),
                    _ => None,
                });
                found.notes.push(note(written?, format!("here it is set to {}", spell::number(extreme))));
            }
            Some(found)
        })
    }
}
