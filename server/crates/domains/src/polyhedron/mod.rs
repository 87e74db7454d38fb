//! Convex polyhedra (Cousot and Halbwachs, *Automatic Discovery of Linear Restraints among Variables of a Program*).
//!
//! Arithmetic is exact. Caps on coefficients, rows and work bound the cost of each operation, and reaching one only ever
//! makes the polyhedron larger. [`state`] describes the representation.

mod budget;
mod cone;
mod join;
mod part;
mod query;
mod simplex;
mod state;
mod system;
mod transfer;
mod widening;

use std::fmt;
use std::sync::Arc;

use self::state::{Empty, State};
use self::widening::Widened;
use crate::relational::{assign_through_temporary, assume_multiple, describe, entails_multiple};
use crate::{Constraint, Interval, Linear, Relational, Var, work};

/// The integer points that satisfy a set of linear inequalities.
#[derive(Clone)]
pub struct Polyhedron {
    /// `None` is the empty set.
    state: Option<Arc<State>>,
    /// What the widening that gave this value chose. The next one and the test for stability start from it.
    widened: Option<Arc<Widened>>,
}

/// The forms that an inequality or an equality keeps at or under zero.
fn inequalities(constraint: Constraint) -> impl Iterator<Item = Linear> {
    let opposite = if let Constraint::Zero(form) = &constraint { form.times(-1) } else { None };
    let (Constraint::AtMostZero(form) | Constraint::Zero(form) | Constraint::Multiple(form, _)) = constraint;
    std::iter::once(form).chain(opposite)
}

impl Polyhedron {
    fn of(state: Result<State, Empty>) -> Self {
        Self { state: state.ok().map(Arc::new), widened: None }
    }

    fn update(&mut self, change: impl FnOnce(&mut State) -> Result<(), Empty>) {
        self.widened = None;
        if let Some(state) = &mut self.state {
            work::charge(60 + 4 * state.bounds.len());
            if budget::with(budget::OPERATION, || change(Arc::make_mut(state))).is_err() {
                self.state = None;
            }
        }
    }

    fn mentions(&self, variable: Var) -> bool {
        self.state.as_ref().is_some_and(|state| state.bounds(variable) != Interval::TOP || state.is_related(variable))
    }
}

impl Relational for Polyhedron {
    fn top() -> Self {
        Self::of(Ok(State::default()))
    }

    fn bottom() -> Self {
        Self::of(Err(Empty))
    }

    fn is_bottom(&self) -> bool {
        self.state.is_none()
    }

    fn assume(&mut self, constraint: &Constraint) {
        match constraint {
            Constraint::AtMostZero(form) => self.update(|state| state.assume(form, false)),
            Constraint::Zero(form) => self.update(|state| state.assume(form, true)),
            Constraint::Multiple(form, modulus) => assume_multiple(self, form, *modulus),
        }
    }

    fn forget(&mut self, variable: Var) {
        if self.mentions(variable) {
            self.update(|state| state.retain(&|other| other != variable));
        }
    }

    fn retain(&mut self, keep: &dyn Fn(Var) -> bool) {
        if self.state.as_ref().is_some_and(|state| !state.variables().into_iter().all(keep)) {
            self.update(|state| state.retain(keep));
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
        let mut is_done = false;
        if value.terms() == [(variable, 1)] {
            self.update(|state| {
                is_done = state.translate(variable, value.offset()).is_ok();
                Ok(())
            });
        }
        if !is_done {
            budget::with(budget::OPERATION, || assign_through_temporary(self, variable, value));
        }
    }

    fn join(&self, other: &Self) -> Self {
        match (&self.state, &other.state) {
            (Some(left), Some(right)) if !Arc::ptr_eq(left, right) => {
                Self::of(budget::with(budget::OPERATION, || left.join(right)))
            }
            (left, right) => Self { state: left.clone().or_else(|| right.clone()), widened: None },
        }
    }

    fn widen(&self, next: &Self, thresholds: &[i128]) -> Self {
        let (Some(old), Some(new)) = (&self.state, &next.state) else {
            return if self.is_bottom() { next.clone() } else { self.clone() };
        };
        match budget::with(budget::OPERATION, || old.widen(self.widened.as_deref(), new, thresholds)) {
            Ok((state, widened)) => Self { state: Some(Arc::new(state)), widened: Some(Arc::new(widened)) },
            // Neither has an integer point. An empty result would start the sequence anew, and it might never end.
            Err(Empty) => Self { widened: Some(Arc::default()), ..Self::top() },
        }
    }

    fn meet(&self, other: &Self) -> Self {
        let Some(theirs) = &other.state else { return Self::bottom() };
        let mut result = self.clone();
        let bounds = theirs
            .bounds
            .iter()
            .flat_map(|&(variable, bounds)| Constraint::bounding(&Linear::variable(variable), bounds));
        result.update(|state| state.assume_all(bounds.chain(theirs.relations())));
        result
    }

    fn leq(&self, other: &Self) -> bool {
        let (Some(left), Some(right)) = (&self.state, &other.state) else { return self.is_bottom() };
        let is_within = |&(variable, bounds): &(Var, Interval)| bounds.includes(left.bounds_within(variable, bounds));
        work::charge(20 + 6 * right.bounds.len());
        match &other.widened {
            _ if Arc::ptr_eq(left, right) => true,
            Some(chosen) => {
                chosen.bounds.iter().all(is_within) && chosen.relations.iter().all(|relation| left.implies(relation))
            }
            None => {
                let mut relations =
                    right.parts.iter().filter(|part| !left.has_part(part)).flat_map(|part| part.relations());
                right.bounds.iter().all(is_within)
                    && relations.all(|relation| left.implies(&relation))
                    && right.side.iter().all(|form| left.side.contains(form) || left.is_at_most_zero(form, false))
            }
        }
    }

    fn range(&self, form: &Linear) -> Interval {
        self.state.as_ref().map_or(Interval::EMPTY, |state| state.range(form))
    }

    fn bounds(&self, variable: Var) -> Interval {
        self.state.as_ref().map_or(Interval::EMPTY, |state| state.bounds(variable))
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        match constraint {
            Constraint::Multiple(form, modulus) => entails_multiple(self, form, *modulus),
            _ => self.state.as_ref().is_none_or(|state| state.implies(constraint)),
        }
    }

    fn constraints(&self) -> Vec<Constraint> {
        let Some(state) = &self.state else { return vec![Constraint::contradiction()] };
        let says_more = |relation: &Constraint| {
            let values = relation.form().evaluate(|variable| state.bounds(variable));
            values.high > 0 || (values.low < 0 && matches!(relation, Constraint::Zero(_)))
        };
        let bounds = state
            .bounds
            .iter()
            .flat_map(|&(variable, bounds)| Constraint::bounding(&Linear::variable(variable), bounds));
        Constraint::in_order(state.relations().filter(says_more).chain(bounds).collect())
    }

    fn equalities(&self) -> Vec<Linear> {
        self.state.as_ref().map_or_else(Vec::new, |state| state.equalities())
    }

    fn equality_count(&self) -> usize {
        self.state.as_ref().map_or(0, |state| {
            let relations: usize = state.parts.iter().map(|part| part.cone.constraints.linear_rows().len()).sum();
            relations + state.bounds.iter().filter(|(_, bounds)| bounds.low == bounds.high).count()
        })
    }

    fn variables(&self) -> Vec<Var> {
        self.state.as_ref().map_or_else(Vec::new, |state| state.variables().into_vec())
    }
}

impl fmt::Debug for Polyhedron {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        describe(self, out)
    }
}
