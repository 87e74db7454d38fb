//! Octagons, the constraints `±x ± y ≤ c` (Miné, *The Octagon Abstract Domain*), and zones, which have only `x − y ≤ c`.
//!
//! Bounds are exact up to ±2¹⁰⁰. A value is always closed, so every query reads its answer off.

pub mod closure;
mod forms;
mod lattice;
mod matrix;
mod state;

use std::fmt;
use std::sync::Arc;

use self::matrix::{Bound, Literal, UNBOUNDED, bound};
use self::state::{Empty, Relation, State};
use crate::relational::{assign_through_temporary, assume_multiple, describe, entails_multiple};
use crate::{Constraint, Interval, Linear, Relational, Var, work};

pub type Octagon = PairBounds<true>;
pub type Zone = PairBounds<false>;

/// Bounds on single variables and on their differences, and on their sums if `SUMS` is set.
#[derive(Clone)]
pub struct PairBounds<const SUMS: bool> {
    /// `None` is the empty set.
    closed: Option<Arc<State>>,
    /// The same set as a widening left it. The next widening starts from this, as closure would undo its progress.
    widened: Option<Arc<State>>,
}

fn interval_of(upper: [Bound; 2]) -> Interval {
    let low = if upper[1] == UNBOUNDED { i128::MIN } else { -upper[1] };
    Interval { low, high: if upper[0] == UNBOUNDED { i128::MAX } else { upper[0] } }
}

fn bounds_of(interval: Interval) -> [Bound; 2] {
    [bound(interval.high), bound(interval.low.saturating_neg())]
}

impl<const SUMS: bool> PairBounds<SUMS> {
    fn of(state: Result<State, Empty>) -> Self {
        Self { closed: state.ok().map(Arc::new), widened: None }
    }

    fn update(&mut self, change: impl FnOnce(&mut State) -> Result<(), Empty>) {
        self.widened = None;
        if let Some(state) = &mut self.closed {
            work::charge(40 + 2 * state.slots.len());
            if change(Arc::make_mut(state)).is_err() {
                self.closed = None;
            }
        }
    }

    fn mentions(&self, variable: Var) -> bool {
        self.closed.as_ref().is_some_and(|state| state.find(variable).is_some())
    }

    /// The constraints that define the set, which need not be closed.
    fn defining(&self) -> Option<&Arc<State>> {
        self.widened.as_ref().or(self.closed.as_ref())
    }

    /// Visits the terms and the constant of each equality. A variable is tied to just one earlier one of its component.
    fn for_each_equality(&self, mut visit: impl FnMut(&[(Var, i128)], i128)) {
        let Some(state) = &self.closed else { return };
        work::charge(state.slots.len());
        for slot in &state.slots {
            if slot.upper[0] + slot.upper[1] == 0 {
                visit(&[(slot.variable, 1)], slot.upper[1]);
            } else if let Some((component, position)) = slot.place {
                let matrix = &state.components[component as usize];
                if let Some((other, sum)) = matrix.tie(position as usize) {
                    visit(&[(matrix.variables[other.position()], other.sign()), (slot.variable, 1)], -sum);
                }
            }
        }
    }
}

impl<const SUMS: bool> Relational for PairBounds<SUMS> {
    fn top() -> Self {
        Self::of(Ok(State::default()))
    }

    fn bottom() -> Self {
        Self::of(Err(Empty))
    }

    fn is_bottom(&self) -> bool {
        self.closed.is_none()
    }

    fn assume(&mut self, constraint: &Constraint) {
        match constraint {
            Constraint::Multiple(form, modulus) => assume_multiple(self, form, *modulus),
            _ if self.entails(constraint) => {}
            Constraint::AtMostZero(form) => self.update(|state| state.assume(form, false, SUMS)),
            Constraint::Zero(form) => self.update(|state| {
                if state.define(form, SUMS) {
                    return Ok(());
                }
                state.assume(form, false, SUMS)?;
                state.assume(form, true, SUMS)
            }),
        }
    }

    fn forget(&mut self, variable: Var) {
        if self.mentions(variable) {
            self.retain(&|other| other != variable);
        }
    }

    fn retain(&mut self, keep: &dyn Fn(Var) -> bool) {
        if self.closed.as_ref().is_some_and(|state| state.slots.iter().any(|slot| !keep(slot.variable))) {
            self.update(|state| {
                state.retain(keep);
                Ok(())
            });
        }
    }

    fn rename(&mut self, from: Var, to: Var) {
        if from == to {
            return;
        }
        self.forget(to);
        if self.mentions(from) {
            self.update(|state| {
                state.rename(from, to);
                Ok(())
            });
        }
    }

    fn assign(&mut self, variable: Var, value: &Linear) {
        if value.terms() == [(variable, 1)] && value.offset().unsigned_abs() >> 96 == 0 {
            self.update(|state| {
                state.translate(variable, value.offset());
                Ok(())
            });
        } else {
            assign_through_temporary(self, variable, value);
        }
    }

    fn join(&self, other: &Self) -> Self {
        match (&self.closed, &other.closed) {
            (Some(left), Some(right)) if !Arc::ptr_eq(left, right) => Self::of(Ok(left.join(right, SUMS))),
            (left, right) => Self { closed: left.clone().or_else(|| right.clone()), widened: None },
        }
    }

    fn widen(&self, next: &Self, thresholds: &[i128]) -> Self {
        let (Some(old), Some(new)) = (self.defining(), &next.closed) else {
            return if self.is_bottom() { next.clone() } else { self.clone() };
        };
        let widened = old.widen(new, SUMS, thresholds);
        let mut closed = widened.clone();
        match closed.close() {
            Ok(()) => Self { closed: Some(Arc::new(closed)), widened: Some(Arc::new(widened)) },
            // A cap hid that both were empty. An empty result would start the sequence anew, and it might never end.
            Err(Empty) => Self::top(),
        }
    }

    fn meet(&self, other: &Self) -> Self {
        match (&self.closed, &other.closed) {
            (Some(left), Some(right)) => Self::of(left.meet(right)),
            _ => Self::bottom(),
        }
    }

    fn leq(&self, other: &Self) -> bool {
        match (&self.closed, &other.closed) {
            (Some(left), Some(right)) => Arc::ptr_eq(left, right) || left.leq(other.widened.as_ref().unwrap_or(right)),
            (left, _) => left.is_none(),
        }
    }

    fn range(&self, form: &Linear) -> Interval {
        let Some(state) = &self.closed else { return Interval::EMPTY };
        let at_most = |negate| Interval::at_most(state.maximum(form, negate).unwrap_or(i128::MAX));
        at_most(false).meet(at_most(true).negate()).add(Interval::constant(form.offset()))
    }

    fn bounds(&self, variable: Var) -> Interval {
        let Some(state) = &self.closed else { return Interval::EMPTY };
        state.find(variable).map_or(Interval::TOP, |slot| interval_of(state.slots[slot].upper))
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        let Some(state) = &self.closed else { return true };
        let at_most =
            |form: &Linear, negate, limit| state.maximum(form, negate).is_some_and(|maximum| maximum <= limit);
        match constraint {
            Constraint::AtMostZero(form) => at_most(form, false, form.offset().saturating_neg()),
            Constraint::Zero(form) => {
                at_most(form, false, form.offset().saturating_neg()) && at_most(form, true, form.offset())
            }
            Constraint::Multiple(form, modulus) => entails_multiple(self, form, *modulus),
        }
    }

    fn constraints(&self) -> Vec<Constraint> {
        let Some(state) = &self.closed else { return vec![Constraint::contradiction()] };
        let mut constraints = Vec::new();
        let term = |literal: Literal| (state.slots[literal.position()].variable, literal.sign());
        for matrix in &state.components {
            state.for_each_relation(matrix, |Relation { left, right, bound }| {
                let is_equality = bound + state.sum(left.negated(), right.negated()) == 0;
                let form = Linear::from_terms([term(left), term(right)], -bound);
                constraints.extend(form.map(if is_equality { Constraint::Zero } else { Constraint::AtMostZero }));
            });
        }
        for slot in &state.slots {
            constraints.extend(Constraint::bounding(&Linear::variable(slot.variable), interval_of(slot.upper)));
        }
        Constraint::in_order(constraints)
    }

    fn equalities(&self) -> Vec<Linear> {
        let mut equalities = Vec::new();
        self.for_each_equality(|terms, constant| {
            equalities.extend(Linear::from_terms(terms.iter().copied(), constant))
        });
        equalities
    }

    fn equality_count(&self) -> usize {
        let mut count = 0;
        self.for_each_equality(|_, _| count += 1);
        count
    }

    fn variables(&self) -> Vec<Var> {
        let slots = self.closed.iter().flat_map(|state| &state.slots);
        slots.filter(|slot| slot.is_constrained()).map(|slot| slot.variable).collect()
    }
}

impl<const SUMS: bool> fmt::Debug for PairBounds<SUMS> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        describe(self, out)
    }
}
