//! The reduced product of a domain of inequalities and a domain of equalities or congruences.
//!
//! After each constraint the two exchange equalities, and bounds move inward to the congruences. A widening is never
//! reduced, as that could undo its progress; queries combine both sides anew.

use std::fmt;

use crate::congruence::Congruence;
use crate::integer::{divide, modulo};
use crate::relational::{assume_tighter, describe};
use crate::{Constraint, Interval, Linear, Relational, Var};

/// A tightened bound can make an equality, which can make a congruence, and so on without end.
const REDUCTION_ROUNDS: usize = 3;

/// Longer equalities cost much to pass on to `A` or to rewrite with, and seldom tell it anything.
const MAX_SHARED_TERMS: usize = 5;

/// The most forms that are tried in the place of one.
const MAX_REWRITINGS: usize = 6;

/// The intersection of `A`, which holds the bounds, and `B`, which holds the congruences.
#[derive(Clone)]
pub struct Product<A, B> {
    inequalities: A,
    congruences: B,
}

impl<A: Relational, B: Relational> Product<A, B> {
    fn of(inequalities: A, congruences: B) -> Self {
        if inequalities.is_bottom() || congruences.is_bottom() {
            Self::bottom()
        } else {
            Self { inequalities, congruences }
        }
    }

    /// Whether one side has equalities that the other lacks. Equal counts are taken to mean equal spaces.
    fn sides_differ(&self) -> bool {
        self.inequalities.equality_count() != self.congruences.equality_count()
    }

    /// Lets each side learn from the other after a change to the variables that `changed` accepts.
    fn reduce(&mut self, changed: impl Fn(Var) -> bool) {
        for round in 0..REDUCTION_ROUNDS {
            if self.sides_differ() {
                self.exchange_equalities(|variable| round == 0 && changed(variable));
            }
            if self.is_bottom() || !self.tighten_bounds() {
                break;
            }
        }
        if self.is_bottom() {
            *self = Self::bottom();
        }
    }

    fn exchange_equalities(&mut self, changed: impl Fn(Var) -> bool) {
        for form in self.inequalities.equalities() {
            self.congruences.assume(&Constraint::Zero(form));
        }
        if self.sides_differ() {
            // One that `A` cannot hold still carries new bounds from each of its variables to the others.
            for form in self.short_equalities() {
                if form.terms().len() <= 2 || form.variables().any(&changed) {
                    self.inequalities.assume(&Constraint::Zero(form));
                }
            }
        }
    }

    fn short_equalities(&self) -> Vec<Linear> {
        let mut equalities = self.congruences.equalities();
        equalities.retain(|form| form.terms().len() <= MAX_SHARED_TERMS);
        equalities
    }

    /// Says whether a bound moved.
    fn tighten_bounds(&mut self) -> bool {
        let mut moved = false;
        for variable in self.congruences.variables() {
            let form = Linear::variable(variable);
            let class = Congruence::from(self.congruences.modulus(&form));
            if class.modulus != 1 {
                let bounds = self.inequalities.bounds(variable);
                let tighter = class.tighten(bounds);
                if tighter != bounds {
                    assume_tighter(&mut self.inequalities, &form, bounds, tighter);
                    moved = true;
                }
            }
        }
        moved
    }

    /// Forms that equal `form` by equalities that `A` may lack: with one variable traded for others, or all that can be.
    fn rewritings(&self, form: &Linear) -> impl Iterator<Item = Linear> {
        let equalities = if self.sides_differ() { self.short_equalities() } else { Vec::new() };
        let mut rewritings = Vec::new();
        for equality in equalities.iter().filter(|equality| equality.terms().len() > 1) {
            rewritings.extend(form.variables().filter_map(|variable| eliminate(form, variable, equality)));
        }
        let mut basic = form.clone();
        for equality in &equalities {
            basic = equality.variables().last().and_then(|last| eliminate(&basic, last, equality)).unwrap_or(basic);
        }
        rewritings.extend((basic != *form).then_some(basic));
        rewritings
            .sort_unstable_by(|left, right| left.terms().len().cmp(&right.terms().len()).then_with(|| left.cmp(right)));
        rewritings.dedup();
        rewritings.into_iter().take(MAX_REWRITINGS)
    }

    /// `form ≤ 0` with the bound lowered to the nearest value that the form can take.
    fn tightened(&self, form: &Linear) -> Linear {
        let highest = Congruence::from(self.congruences.modulus(form)).tighten(Interval::at_most(0)).high;
        highest.checked_neg().and_then(|gap| form.shifted(gap)).unwrap_or_else(|| form.clone())
    }
}

/// The form plus the multiple of an equality that removes a variable from it, if there is one.
fn eliminate(form: &Linear, variable: Var, equality: &Linear) -> Option<Linear> {
    let (weight, divisor) = (form.coefficient(variable), equality.coefficient(variable));
    let is_possible = weight != 0 && divisor != 0 && modulo(weight, divisor.abs()) == 0;
    is_possible.then(|| form.clone().plus_multiple(equality, -divide(weight, divisor)))?
}

impl<A: Relational, B: Relational> Relational for Product<A, B> {
    fn top() -> Self {
        Self { inequalities: A::top(), congruences: B::top() }
    }

    fn bottom() -> Self {
        Self { inequalities: A::bottom(), congruences: B::bottom() }
    }

    fn is_bottom(&self) -> bool {
        self.inequalities.is_bottom() || self.congruences.is_bottom()
    }

    fn assume(&mut self, constraint: &Constraint) {
        if matches!(constraint, Constraint::Multiple(_, 1..)) && self.congruences.entails(constraint) {
            return;
        }
        self.congruences.assume(constraint);
        if let Constraint::AtMostZero(form) = constraint {
            let form = self.tightened(form);
            // Only a rewriting that is no longer than the form is likely to say something new.
            for shorter in self
                .rewritings(&form)
                .filter(|other| other.terms().len() <= form.terms().len().max(2))
                .collect::<Vec<_>>()
            {
                self.inequalities.assume(&Constraint::AtMostZero(shorter));
            }
            self.inequalities.assume(&Constraint::AtMostZero(form));
        } else {
            self.inequalities.assume(constraint);
        }
        self.reduce(|variable| constraint.form().coefficient(variable) != 0);
    }

    fn forget(&mut self, variable: Var) {
        self.inequalities.forget(variable);
        self.congruences.forget(variable);
    }

    fn retain(&mut self, keep: &dyn Fn(Var) -> bool) {
        self.inequalities.retain(keep);
        self.congruences.retain(keep);
    }

    fn rename(&mut self, from: Var, to: Var) {
        self.inequalities.rename(from, to);
        self.congruences.rename(from, to);
    }

    fn assign(&mut self, variable: Var, value: &Linear) {
        self.inequalities.assign(variable, value);
        self.congruences.assign(variable, value);
        if value.terms().len() > 1 && self.sides_differ() {
            self.reduce(|other| other == variable);
        } else if self.is_bottom() {
            *self = Self::bottom();
        }
    }

    fn join(&self, other: &Self) -> Self {
        Self::of(self.inequalities.join(&other.inequalities), self.congruences.join(&other.congruences))
    }

    fn widen(&self, next: &Self, thresholds: &[i128]) -> Self {
        Self::of(
            self.inequalities.widen(&next.inequalities, thresholds),
            self.congruences.widen(&next.congruences, thresholds),
        )
    }

    fn meet(&self, other: &Self) -> Self {
        let mut result =
            Self::of(self.inequalities.meet(&other.inequalities), self.congruences.meet(&other.congruences));
        result.reduce(|_| true);
        result
    }

    fn leq(&self, other: &Self) -> bool {
        self.is_bottom() || (self.congruences.leq(&other.congruences) && self.inequalities.leq(&other.inequalities))
    }

    fn range(&self, form: &Linear) -> Interval {
        let class = Congruence::from(self.congruences.modulus(form));
        match class.modulus {
            _ if self.is_bottom() => Interval::EMPTY,
            0 => Interval::constant(class.residue),
            _ => {
                let ranges = self.rewritings(form).map(|other| self.inequalities.range(&other));
                class.tighten(ranges.fold(self.inequalities.range(form), Interval::meet))
            }
        }
    }

    fn bounds(&self, variable: Var) -> Interval {
        Congruence::from(self.congruences.modulus(&Linear::variable(variable)))
            .tighten(self.inequalities.bounds(variable))
    }

    fn modulus(&self, form: &Linear) -> (i128, i128) {
        self.congruences.modulus(form)
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        let Constraint::AtMostZero(form) = constraint else {
            return self.congruences.entails(constraint) || self.inequalities.entails(constraint);
        };
        // It is enough to stay under the least positive value that the form can take.
        let class = Congruence::from(self.congruences.modulus(form));
        let least = class.tighten(Interval::at_least(1));
        if self.is_bottom() || least.is_empty() {
            return true;
        }
        form.shifted(1 - least.low).is_some_and(|relaxed| {
            let holds = |form| self.inequalities.entails(&Constraint::AtMostZero(form));
            holds(relaxed.clone()) || self.rewritings(&relaxed).any(holds)
        })
    }

    fn constraints(&self) -> Vec<Constraint> {
        let mut constraints = self.congruences.constraints();
        for constraint in self.inequalities.constraints() {
            match &constraint {
                _ if self.congruences.entails(&constraint) => {}
                Constraint::AtMostZero(form) => constraints.push(Constraint::AtMostZero(self.tightened(form))),
                _ => constraints.push(constraint),
            }
        }
        if self.is_bottom() { vec![Constraint::contradiction()] } else { Constraint::in_order(constraints) }
    }

    fn equalities(&self) -> Vec<Linear> {
        self.congruences.equalities()
    }

    fn equality_count(&self) -> usize {
        self.congruences.equality_count()
    }

    fn variables(&self) -> Vec<Var> {
        let mut variables = self.inequalities.variables();
        variables.extend(self.congruences.variables());
        variables.sort_unstable();
        variables.dedup();
        variables
    }
}

impl<A: Relational, B: Relational> fmt::Debug for Product<A, B> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        describe(self, out)
    }
}
