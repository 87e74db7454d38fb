//! The interface of the domains that relate several integer variables.

use std::fmt::Debug;

use crate::congruence::Congruence;
use crate::{Constraint, Interval, Linear, Var};

/// A set of assignments of integers to variables. A variable that is not mentioned is unconstrained.
///
/// Operations over-approximate, and a test that answers `false` may just not know. Clones are cheap.
pub trait Relational: Clone + Debug + Send + Sync {
    fn top() -> Self;

    fn bottom() -> Self;

    fn is_bottom(&self) -> bool;

    /// Keeps the points that satisfy the constraint.
    fn assume(&mut self, constraint: &Constraint);

    /// Lets the variable take any value.
    fn forget(&mut self, variable: Var) {
        self.retain(&|other| other != variable);
    }

    /// Forgets every variable that `keep` rejects.
    fn retain(&mut self, keep: &dyn Fn(Var) -> bool);

    /// Gives what is known of `from` to `to`, which must be unconstrained, and forgets `from`.
    fn rename(&mut self, from: Var, to: Var);

    /// Sets the variable to the value of a form, in which it may occur.
    fn assign(&mut self, variable: Var, value: &Linear);

    fn join(&self, other: &Self) -> Self;

    /// An upper bound of `self` and of `next`, which includes `self`. A sequence in which each result is, unchanged, the
    /// next `self` becomes stable. Bounds on single variables stop at the sorted `thresholds`.
    fn widen(&self, next: &Self, thresholds: &[i128]) -> Self;

    fn meet(&self, other: &Self) -> Self {
        let mut result = self.clone();
        other.constraints().iter().for_each(|constraint| result.assume(constraint));
        result
    }

    /// Whether every point of `self` is known to lie in `other`.
    fn leq(&self, other: &Self) -> bool;

    /// Bounds on the values of the form.
    fn range(&self, form: &Linear) -> Interval;

    /// A modulus and a residue for the values of the form. The modulus is 1 if nothing is known, and 0 for a constant.
    fn modulus(&self, form: &Linear) -> (i128, i128) {
        match self.range(form).as_constant() {
            Some(value) => (0, value),
            None => Congruence::new(
                form.terms().iter().fold(0, |all, term| crate::integer::gcd(all, term.1)),
                form.offset(),
            )
            .into(),
        }
    }

    /// Whether every point is known to satisfy the constraint.
    fn entails(&self, constraint: &Constraint) -> bool {
        self.is_bottom()
            || match constraint {
                Constraint::AtMostZero(form) => self.range(form).high <= 0,
                Constraint::Zero(form) | Constraint::Multiple(form, 0) => {
                    Interval::constant(0).includes(self.range(form))
                }
                Constraint::Multiple(_, i128::MIN) => false,
                Constraint::Multiple(form, modulus) => Congruence::new(*modulus, 0).includes(self.modulus(form).into()),
            }
    }

    /// What is known, in a fixed order: equalities as such, and no relation that the bounds on single variables imply.
    fn constraints(&self) -> Vec<Constraint>;

    /// The variables that may be constrained, sorted.
    fn variables(&self) -> Vec<Var>;
}
