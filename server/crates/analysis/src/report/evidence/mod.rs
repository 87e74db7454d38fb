//! Finds the constant, guard or loop bound in the user's own text that admits the bad value of a run-time check.
//!
//! An open run-time check is shown only with such evidence. Nothing here affects a verdict, so a rule need not be
//! sound: it is worth having if what it shows in real code is mostly a fault.

mod affine;
mod bounds;
mod calls;
mod counters;
mod guards;
mod limits;
mod zero;

use boundwise_ir::{Body, CheckKind, Comparison, Span};

pub use self::affine::affine;
pub use self::zero::ZeroTests;
use crate::flow::Point;
use crate::function::Solved;
use crate::graph::{Condition, Graph, Obligation, Subject};
use crate::ranges::{Cursor, Ranges};
use crate::{Note, Place};

/// How many definitions and guards back a bound is followed.
const DEPTH: usize = 4;

/// Follows values back to the text that bounds them.
#[derive(Clone, Copy)]
pub struct Tracer<'a> {
    pub graph: &'a Graph,
    pub ranges: &'a Ranges,
    body: &'a Body,
}

impl<'a> Tracer<'a> {
    pub fn new(solved: &'a Solved) -> Self {
        Self { graph: &solved.graph, ranges: &solved.ranges, body: solved.body }
    }
}

/// The search for evidence against one check.
pub struct Inquiry<'a> {
    solved: &'a Solved<'a>,
    tracer: Tracer<'a>,
    zero_tests: &'a ZeroTests,
    check: &'a Obligation,
    at: Point,
    cursor: &'a Cursor<'a>,
}

fn note(span: Span, text: String) -> Note {
    Note { place: Place::Here(span), text }
}

impl<'a> Inquiry<'a> {
    pub fn new(
        solved: &'a Solved<'a>,
        zero_tests: &'a ZeroTests,
        check: &'a Obligation,
        at: Point,
        cursor: &'a Cursor<'a>,
    ) -> Self {
        let tracer = Tracer::new(solved);
        Self { solved, tracer, zero_tests, check, at, cursor }
    }

    /// Why a condition of the check may be false. The first note is the cause.
    pub fn against(&self, condition: Condition) -> Option<Vec<Note>> {
        // Here the room is the least that any caller passes, and that caller may never come this far.
        let is_guessed = matches!(self.check.subject, Subject::Bytes { exact: false, .. })
            && !self.solved.context.entry.arguments.is_empty();
        if self.solved.body.broken || is_guessed {
            return None;
        }
        if !self.check.listed {
            return self.at_call(condition);
        }
        let Condition { left, op, right } = condition;
        let is_fixed = self.limit(condition).is_some();
        let is_counted = self.check.kind != CheckKind::Overflow;
        let bounded = self
            .against_limit(condition)
            .filter(|notes| !notes.is_empty() || self.tracer.graph.constant(left).is_some());
        bounded.or_else(|| match op {
            Comparison::NotEqual if self.tracer.graph.constant(right) == Some(0) => self.may_be_zero(left),
            Comparison::Less | Comparison::LessOrEqual if !is_fixed => {
                self.near_miss(condition).or_else(|| self.sized_short(condition))
            }
            Comparison::Less | Comparison::LessOrEqual if is_counted => {
                self.wraps_around(left).filter(|notes| !notes.is_empty()).or_else(|| self.runs_away(left))
            }
            Comparison::GreaterOrEqual if is_counted => self.half_guarded(left),
            _ => None,
        })
    }

    fn limit(&self, condition: Condition) -> Option<i128> {
        self.cursor.int(self.promised(condition.right).unwrap_or(condition.right)).as_constant()
    }

    /// The text admits a value on the wrong side of a constant limit.
    fn against_limit(&self, condition: Condition) -> Option<Vec<Note>> {
        let (value, limit) = (condition.left, self.limit(condition)?);
        match condition.op {
            Comparison::Less => self.beyond(value, true, limit.checked_sub(1)?),
            Comparison::LessOrEqual => self.beyond(value, true, limit),
            Comparison::GreaterOrEqual => self.beyond(value, false, limit),
            // That a pointer or a count starts at zero says little: `may_be_zero` looks at the way from there.
            Comparison::NotEqual if self.check.kind == CheckKind::NullDereference => None,
            Comparison::NotEqual if self.cursor.int(value).low() == limit => {
                self.beyond(value, false, limit.checked_add(1)?)
            }
            Comparison::NotEqual if self.cursor.int(value).high() == limit => {
                self.beyond(value, true, limit.checked_sub(1)?)
            }
            _ => None,
        }
    }
}
