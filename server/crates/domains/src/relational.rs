//! The interface of the domains that relate several integer variables.

use std::fmt::{self, Debug};

use crate::congruence::Congruence;
use crate::{Constraint, Interval, Linear, Var};

/// Where a widened bound on a difference of two variables stops: at `x < y` and at `x ≤ y`.
pub(crate) const DIFFERENCE_THRESHOLDS: [i128; 2] = [-1, 0];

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

    /// The bounds that are at hand for a variable. This is quicker than [`Self::range`], and may say less.
    fn bounds(&self, variable: Var) -> Interval {
        self.range(&Linear::variable(variable))
    }

    /// A modulus and a residue for the values of the form. The modulus is 1 if nothing is known, and 0 for a constant.
    fn modulus(&self, form: &Linear) -> (i128, i128) {
        match self.range(form).as_constant() {
            Some(value) => (0, value),
            None => Congruence::new(form.content(), form.offset()).into(),
        }
    }

    /// Whether every point is known to satisfy the constraint.
    fn entails(&self, constraint: &Constraint) -> bool {
        match constraint {
            Constraint::AtMostZero(form) => self.range(form).high <= 0,
            Constraint::Zero(form) => Interval::constant(0).includes(self.range(form)),
            Constraint::Multiple(form, modulus) => entails_multiple(self, form, *modulus),
        }
    }

    /// What is known, in a fixed order: equalities as such, and no relation that the bounds on single variables imply.
    fn constraints(&self) -> Vec<Constraint>;

    /// Independent forms that are zero at every point, and that span all those known to be.
    fn equalities(&self) -> Vec<Linear>;

    /// How many forms [`Self::equalities`] gives.
    fn equality_count(&self) -> usize {
        self.equalities().len()
    }

    /// The variables that may be constrained, sorted.
    fn variables(&self) -> Vec<Var>;
}

/// Assignment as an equality with a new variable, which then takes the place of the old one.
pub(crate) fn assign_through_temporary(domain: &mut impl Relational, variable: Var, value: &Linear) {
    let target = if value.coefficient(variable) == 0 {
        domain.forget(variable);
        variable
    } else {
        let used = domain.variables();
        let is_free = |&candidate: &Var| used.binary_search(&candidate).is_err() && value.coefficient(candidate) == 0;
        (0..=u32::MAX).rev().map(Var).find(is_free).expect("not every variable is in use")
    };
    if let Some(difference) = value.minus(&Linear::variable(target)) {
        domain.assume(&Constraint::Zero(difference));
    }
    domain.rename(target, variable);
}

pub(crate) fn entails_multiple(domain: &impl Relational, form: &Linear, modulus: i128) -> bool {
    domain.is_bottom() || (modulus != i128::MIN && Congruence::new(modulus, 0).includes(domain.modulus(form).into()))
}

/// A congruence in a domain of inequalities: the bounds of the form move inward to multiples.
pub(crate) fn assume_multiple(domain: &mut impl Relational, form: &Linear, modulus: i128) {
    if modulus == 0 {
        return domain.assume(&Constraint::Zero(form.clone()));
    }
    let range = domain.range(form);
    let class = Congruence::new(modulus, 0).meet(Congruence::new(form.content(), form.offset()));
    assume_tighter(domain, form, range, class.map_or(Interval::EMPTY, |class| class.tighten(range)));
}

/// Assumes those bounds of `tighter` on the form that differ from the `known` ones.
pub(crate) fn assume_tighter(domain: &mut impl Relational, form: &Linear, known: Interval, tighter: Interval) {
    let mut news = tighter;
    if !tighter.is_empty() {
        news.low = if tighter.low > known.low { tighter.low } else { i128::MIN };
        news.high = if tighter.high < known.high { tighter.high } else { i128::MAX };
    }
    Constraint::bounding(form, news).for_each(|constraint| domain.assume(&constraint));
}

pub(crate) fn describe(domain: &impl Relational, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    if domain.is_bottom() { write!(out, "⊥") } else { out.debug_set().entries(domain.constraints()).finish() }
}
