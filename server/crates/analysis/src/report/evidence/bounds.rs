//! The greatest or least value that the text allows: by a guard, a loop bound, a constant on one path, or a mask.

use boundwise_ir::{BinaryOp, Comparison, Span};

use super::guards::Guard;
use super::{Tracer, affine, note};
use crate::Note;
use crate::flow::{Block, Point};
use crate::graph::{Condition, Op, Value};
use crate::ranges::Cursor;
use crate::report::spell;
use crate::ssa::Cause;
use crate::value::is_type_limit;

/// A bound, and the places that give it.
pub struct Admitted {
    pub bound: i128,
    /// Empty for a constant, and for what only a callee says.
    pub notes: Vec<Note>,
    pub(super) weight: Weight,
}

/// How surely the author expects the value to reach the bound.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Weight {
    /// The bound may well have another purpose. It counts only if it misses by one.
    Slight,
    /// A field of a packed word seldom uses all its bits.
    Mask,
    Full,
}

impl Admitted {
    fn new(bound: i128, notes: Vec<Note>) -> Self {
        Self { bound, notes, weight: Weight::Full }
    }

    fn at_most(self, weight: Weight) -> Self {
        Self { weight: self.weight.min(weight), ..self }
    }
}

/// What the dominating guards say of one side of a value.
enum Guarded {
    By(Admitted),
    /// A test against something unknown may well be what keeps the value in bounds.
    Obscurely,
    No {
        /// Other things have been tested since it was defined, and may depend on it.
        has_other_tests: bool,
    },
}

fn allows(span: Span, subject: &str, name: &str, is_upper: bool, bound: i128) -> Note {
    note(
        span,
        format!("{subject} lets {name} be as {} as {}", if is_upper { "large" } else { "small" }, spell::number(bound)),
    )
}

fn extreme(cursor: &Cursor, value: Value, is_upper: bool) -> i128 {
    if is_upper { cursor.int(value).high() } else { cursor.int(value).low() }
}

/// The distance between neighbouring values.
fn stride(cursor: &Cursor, value: Value) -> u128 {
    let range = cursor.int(value);
    let rest = range.without(range.low());
    if rest.is_bottom() { 1 } else { rest.low().abs_diff(range.low()).max(1) }
}

impl Tracer<'_> {
    /// The greatest or least value that the text allows.
    pub fn admitted(self, value: Value, is_upper: bool, at: Point, cursor: &Cursor, depth: usize) -> Option<Admitted> {
        if let Some(bound) = self.graph.constant(value) {
            return Some(Admitted::new(bound, Vec::new()));
        }
        let form = affine(self.graph, cursor, value);
        let found = self.of_base(form.base, is_upper == (form.scale > 0), at, cursor, depth.checked_sub(1)?)?;
        Some(Admitted { bound: found.bound.checked_mul(form.scale)?.checked_add(form.shift)?, ..found })
            .filter(|_| !is_type_limit(found.bound))
    }

    fn of_base(self, base: Value, is_upper: bool, at: Point, cursor: &Cursor, depth: usize) -> Option<Admitted> {
        let reached = extreme(cursor, base, is_upper);
        match self.guarded(base, is_upper, at, cursor, depth) {
            Guarded::By(found) if (reached < found.bound) == is_upper && reached != found.bound => {
                match found.bound.abs_diff(reached) < stride(cursor, base) {
                    // An offset that steps by 4 stops short of its guard.
                    true => Some(Admitted { bound: reached, ..found }),
                    // A loop variable is held back by the very check that it fails.
                    false => self.is_loop_variable(base).then_some(found),
                }
            }
            Guarded::By(found) => Some(found),
            Guarded::Obscurely => None,
            Guarded::No { has_other_tests } => {
                let defined =
                    self.of_definition(base, is_upper, at, cursor, depth).filter(|found| found.bound == reached);
                // A test may rule out the path that a phi's bound comes by, but a loop's first round always runs.
                let block = self.graph.values[base].block;
                let is_on_every_path = !matches!(self.graph.op(base), Op::Phi(_))
                    || self.graph.flow.loop_end[block].is_some_and(|end| at.block <= end);
                defined
                    .filter(|_| !has_other_tests || is_on_every_path)
                    .map(|found| found.at_most(if has_other_tests { Weight::Slight } else { Weight::Full }))
                    .or_else(|| self.of_one_path(base, is_upper, at, depth))
            }
        }
    }

    fn guarded(self, base: Value, is_upper: bool, at: Point, cursor: &Cursor, depth: usize) -> Guarded {
        let mut tightest: Option<Admitted> = None;
        let mut has_other_tests = false;
        for guard in self.guards_since(base, at) {
            match self.under(guard, base, is_upper, cursor, depth) {
                Guarded::By(found) if tightest.as_ref().is_none_or(|known| (found.bound < known.bound) == is_upper) => {
                    tightest = Some(found)
                }
                Guarded::By(_) => {}
                Guarded::Obscurely => return Guarded::Obscurely,
                Guarded::No { has_other_tests: is_other } => has_other_tests |= is_other,
            }
        }
        tightest.map_or(Guarded::No { has_other_tests }, Guarded::By)
    }

    fn under(self, guard: Guard, base: Value, is_upper: bool, cursor: &Cursor, depth: usize) -> Guarded {
        let mut readings = guard.readings().into_iter().map(|one| (affine(self.graph, cursor, one.left), one));
        let Some((form, Condition { op, right, .. })) = readings.find(|reading| reading.0.base == base) else {
            return Guarded::No {
                has_other_tests: guard.span.is_some() && guard.at.block > self.graph.values[base].block,
            };
        };
        let fixed = cursor.int(right).as_constant();
        // A loop that runs until `i != 8` is false.
        let is_end = |limit: i128| {
            let last = extreme(cursor, base, is_upper).saturating_add(form.shift);
            self.is_loop_variable(base) && (last < limit) == is_upper && last.abs_diff(limit) == stride(cursor, base)
        };
        let inward = if is_upper { -1 } else { 1 };
        let gap = match (op, is_upper) {
            _ if form.scale < 1 => return Guarded::Obscurely,
            (Comparison::Less, true) | (Comparison::Greater, false) => inward,
            (Comparison::LessOrEqual, true) | (Comparison::GreaterOrEqual, false) | (Comparison::Equal, _) => 0,
            (Comparison::NotEqual, _) if fixed.is_none() => return Guarded::Obscurely,
            (Comparison::NotEqual, _) if form.scale == 1 && fixed.is_some_and(is_end) => inward,
            _ => return Guarded::No { has_other_tests: false },
        };
        let limit = match fixed {
            Some(bound) => Some(Admitted::new(bound, Vec::new())),
            None => self.admitted(right, is_upper, guard.at, cursor, depth),
        };
        let found = limit.and_then(|limit| {
            let scaled = limit.bound.checked_add(gap)?.checked_sub(form.shift)?;
            let bound =
                if is_upper { scaled.div_euclid(form.scale) } else { -scaled.checked_neg()?.div_euclid(form.scale) };
            let origin = self.graph.values[base].origin;
            let own = match (guard.span, self.graph.op(base)) {
                (Some(span), _) => {
                    let name = self.name_in(self.graph.flow.dominator[guard.at.block], base);
                    Some(allows(span, "this test", &name, is_upper, bound))
                }
                // The result of a library function, which its model bounds. That a length may be 0 is no news.
                (None, Op::Unknown(Cause::Input, None))
                    if bound != 0 && !origin.foreign && self.is_library_name(guard, base) =>
                {
                    Some(allows(origin.span, "this call", "it", is_upper, bound))
                }
                (None, Op::Unknown(Cause::Call, _)) => return None,
                (None, _) => None,
            };
            Some(Admitted { bound, notes: own.into_iter().chain(limit.notes).collect(), weight: limit.weight })
        });
        found.map_or(Guarded::Obscurely, Guarded::By)
    }

    pub(super) fn is_loop_variable(self, value: Value) -> bool {
        matches!(self.graph.op(value), Op::Phi(_)) && self.graph.flow.loop_end[self.graph.values[value].block].is_some()
    }

    /// A model bounds its result before the function's own text gets to see it.
    fn is_library_name(self, guard: Guard, value: Value) -> bool {
        let defined = self.graph.values[value].block;
        let mut before = self.dominators(guard.at.block).skip(1).take_while(|&block| block >= defined);
        defined != Block(0) && before.all(|block| self.naming(block, value).is_none())
    }

    fn of_definition(self, value: Value, is_upper: bool, at: Point, cursor: &Cursor, depth: usize) -> Option<Admitted> {
        let (op, left, right) = match *self.graph.op(value) {
            Op::Phi(_) => return self.of_inputs(value, is_upper, cursor, depth),
            Op::Binary(op, left, right) => (op, left, right),
            _ => return None,
        };
        let of = |operand: Value, is_upper: bool| self.admitted(operand, is_upper, at, cursor, depth);
        let origin = self.graph.values[value].origin;
        match (op, self.graph.constant(right)) {
            (BinaryOp::And, Some(constant @ 1..)) | (BinaryOp::Remainder, Some(constant @ 2..)) => {
                let (subject, most) =
                    if op == BinaryOp::And { ("this mask", constant) } else { ("this remainder", constant - 1) };
                let operand = affine(self.graph, cursor, left).base;
                if matches!(self.guarded(operand, true, at, cursor, depth), Guarded::Obscurely) {
                    return None;
                }
                let is_packed = op == BinaryOp::And && !self.graph.parameters.contains(&operand);
                let weight = match (is_upper, is_packed) {
                    (false, _) => Weight::Slight,
                    (true, true) => Weight::Mask,
                    (true, false) => Weight::Full,
                };
                let bound = if is_upper { most } else { 0 };
                let notes =
                    Vec::from_iter((!origin.foreign).then(|| allows(origin.span, subject, "it", is_upper, bound)));
                Some(Admitted { bound, notes, weight })
            }
            (BinaryOp::Divide, Some(divisor @ 1..)) => {
                of(left, is_upper).map(|found| Admitted { bound: found.bound / divisor, ..found })
            }
            (BinaryOp::ShiftRight, Some(count @ 0..127)) => {
                of(left, is_upper).map(|found| Admitted { bound: found.bound >> count, ..found })
            }
            (BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply, None) => {
                let (first, second) = (of(left, is_upper)?, of(right, is_upper != (op == BinaryOp::Subtract))?);
                let bound = match op {
                    BinaryOp::Add => first.bound.checked_add(second.bound),
                    BinaryOp::Subtract => first.bound.checked_sub(second.bound),
                    _ => first.bound.checked_mul(second.bound),
                }?;
                let weight = first.weight.min(second.weight);
                Some(Admitted { bound, notes: [first.notes, second.notes].concat(), weight })
            }
            _ => None,
        }
    }

    /// The bound of a phi that one of its inputs has.
    fn of_inputs(self, phi: Value, is_upper: bool, cursor: &Cursor, depth: usize) -> Option<Admitted> {
        let (graph, block) = (self.graph, self.graph.values[phi].block);
        let Op::Phi(inputs) = graph.op(phi) else { return None };
        let reached = Some(extreme(cursor, phi, is_upper)).filter(|&bound| !is_type_limit(bound))?;
        graph.flow.predecessors[block].iter().zip(inputs).find_map(|(&from, &input)| {
            let (path, end) = (self.ranges.leaving(graph, from)?, graph.end_of(from));
            (extreme(&path, input, is_upper) == reached).then_some(())?;
            let mut found = self.admitted(input, is_upper, end, &path, depth).filter(|found| found.bound == reached)?;
            if found.notes.is_empty() {
                let (name, number) = (self.name_in(from, input), spell::number(reached));
                let set = self.naming(from, input).map(|span| note(span, format!("here {name} is set to {number}")));
                let chosen = || {
                    Some(note(
                        self.guard_of_path(from, block)?.span?,
                        format!("on one way out of this test it is {number}"),
                    ))
                };
                found.notes.extend(set.or_else(chosen));
            }
            Some(found)
        })
    }

    /// A guard whose other arm comes back, as in `if (n > 8) report();`.
    fn of_one_path(self, base: Value, is_upper: bool, at: Point, depth: usize) -> Option<Admitted> {
        let graph = self.graph;
        let merge = self.open_merges(base, at).next()?;
        graph.flow.predecessors[merge].iter().enumerate().find_map(|(slot, &from)| {
            let input = self.input_of(base, merge, slot);
            let path = self.ranges.leaving(graph, from)?;
            let Guarded::By(found) = self.guarded(input, is_upper, graph.end_of(from), &path, depth) else {
                return None;
            };
            (found.bound == extreme(&path, input, is_upper)).then(|| found.at_most(Weight::Slight))
        })
    }

    /// What the value is on one way into a block.
    pub(super) fn input_of(self, value: Value, merge: Block, slot: usize) -> Value {
        match self.graph.op(value) {
            Op::Phi(inputs) if self.graph.values[value].block == merge => inputs[slot],
            _ => value,
        }
    }
}
