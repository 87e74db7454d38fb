//! Linear forms over integer variables, and constraints on them.
//!
//! The terms of a form are sorted by variable and none has a zero coefficient, so equal forms compare equal.

use std::fmt;

use smallvec::{SmallVec, smallvec};

use crate::Interval;
use crate::integer::{divide_down, gcd, modulo, multiply};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear {
    terms: SmallVec<[(Var, i128); 3]>,
    offset: i128,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Constraint {
    AtMostZero(Linear),
    Zero(Linear),
    /// The form is a multiple of the number.
    Multiple(Linear, i128),
}

impl Linear {
    pub fn constant(value: i128) -> Self {
        Self { terms: SmallVec::new(), offset: value }
    }

    pub fn variable(variable: Var) -> Self {
        Self { terms: smallvec![(variable, 1)], offset: 0 }
    }

    /// The terms may come in any order and repeat a variable. Like all arithmetic here, gives `None` on overflow.
    pub fn from_terms(terms: impl IntoIterator<Item = (Var, i128)>, constant: i128) -> Option<Self> {
        let mut form = Self::constant(constant);
        for (variable, coefficient) in terms {
            form.add_term(variable, coefficient)?;
        }
        Some(form)
    }

    #[inline]
    pub fn terms(&self) -> &[(Var, i128)] {
        &self.terms
    }

    #[inline]
    pub fn offset(&self) -> i128 {
        self.offset
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.terms.is_empty().then_some(self.offset)
    }

    pub fn variables(&self) -> impl Iterator<Item = Var> + Clone + '_ {
        self.terms.iter().map(|&(variable, _)| variable)
    }

    pub fn coefficient(&self, variable: Var) -> i128 {
        self.terms.iter().find(|term| term.0 == variable).map_or(0, |term| term.1)
    }

    /// The greatest common divisor of the coefficients, or zero for a constant.
    pub fn content(&self) -> i128 {
        self.terms.iter().fold(0, |divisor, term| gcd(divisor, term.1))
    }

    /// The form over a positive divisor of all its coefficients. The constant is rounded up, which keeps the integer
    /// solutions of `form ≤ 0`.
    pub(crate) fn divided(mut self, divisor: i128) -> Self {
        if divisor > 1 {
            self.terms.iter_mut().for_each(|term| term.1 = divide_down(term.1, divisor));
            self.offset = divide_down(self.offset, divisor) + i128::from(modulo(self.offset, divisor) != 0);
        }
        self
    }

    pub fn plus(&self, other: &Self) -> Option<Self> {
        self.clone().plus_multiple(other, 1)
    }

    pub fn minus(&self, other: &Self) -> Option<Self> {
        self.clone().plus_multiple(other, -1)
    }

    pub fn times(&self, factor: i128) -> Option<Self> {
        Self::constant(0).plus_multiple(self, factor)
    }

    pub fn shifted(&self, amount: i128) -> Option<Self> {
        Some(self.with_offset(self.offset.checked_add(amount)?))
    }

    /// The same terms with another constant.
    pub fn with_offset(&self, offset: i128) -> Self {
        Self { terms: SmallVec::from_slice(&self.terms), offset }
    }

    pub fn substitute(&self, variable: Var, value: &Self) -> Option<Self> {
        self.without(variable).plus_multiple(value, self.coefficient(variable))
    }

    /// The same form over other variables. No two may get one name.
    pub fn renamed(&self, mut name: impl FnMut(Var) -> Var) -> Self {
        let mut terms: SmallVec<_> = self.terms.iter().map(|&(variable, factor)| (name(variable), factor)).collect();
        terms.sort_unstable();
        Self { terms, offset: self.offset }
    }

    /// The form with the term of `variable` left out.
    pub fn without(&self, variable: Var) -> Self {
        Self { terms: self.terms.iter().copied().filter(|term| term.0 != variable).collect(), offset: self.offset }
    }

    /// The values of the form when each variable ranges over its own interval.
    pub fn evaluate(&self, mut range: impl FnMut(Var) -> Interval) -> Interval {
        let terms = self.terms.iter().map(|&(variable, coefficient)| range(variable).scale(coefficient));
        terms.fold(Interval::constant(self.offset), Interval::add)
    }

    /// `self + factor·other`.
    pub fn plus_multiple(mut self, other: &Self, factor: i128) -> Option<Self> {
        self.offset = self.offset.checked_add(multiply(other.offset, factor)?)?;
        for &(variable, coefficient) in &other.terms {
            self.add_term(variable, multiply(coefficient, factor)?)?;
        }
        Some(self)
    }

    /// Refuses a coefficient of `i128::MIN`, so that every coefficient can be negated.
    #[inline]
    fn add_term(&mut self, variable: Var, coefficient: i128) -> Option<()> {
        let position = self.terms.iter().rposition(|term| term.0 < variable).map_or(0, |before| before + 1);
        let old = self.terms.get(position).filter(|term| term.0 == variable).map_or(0, |term| term.1);
        match (old, old.checked_add(coefficient)?) {
            (_, i128::MIN) => return None,
            (0, 0) => {}
            (0, sum) => self.terms.insert(position, (variable, sum)),
            (_, 0) => drop(self.terms.remove(position)),
            (_, sum) => self.terms[position].1 = sum,
        }
        Some(())
    }
}

impl Constraint {
    pub fn form(&self) -> &Linear {
        match self {
            Self::AtMostZero(form) | Self::Zero(form) | Self::Multiple(form, _) => form,
        }
    }

    /// See [`Linear::renamed`].
    pub fn renamed(&self, name: impl FnMut(Var) -> Var) -> Self {
        let form = self.form().renamed(name);
        match *self {
            Self::AtMostZero(_) => Self::AtMostZero(form),
            Self::Zero(_) => Self::Zero(form),
            Self::Multiple(_, modulus) => Self::Multiple(form, modulus),
        }
    }

    /// The constraints that put `form` within `interval`: an equality, or one inequality for each finite bound.
    pub fn bounding(form: &Linear, interval: Interval) -> impl Iterator<Item = Self> + use<> {
        let above = |bound: i128| form.shifted(bound.checked_neg()?);
        let constraints = if interval.is_empty() {
            [Some(Self::contradiction()), None]
        } else if let Some(value) = interval.as_constant() {
            [above(value).map(Self::Zero), None]
        } else {
            let low = above(interval.low).and_then(|form| form.times(-1));
            let high = if interval.high == i128::MAX { None } else { above(interval.high) };
            [low.map(Self::AtMostZero), high.map(Self::AtMostZero)]
        };
        constraints.into_iter().flatten()
    }

    /// Sorts the constraints and drops repeats, with the last coefficient of each equality made positive.
    pub(crate) fn in_order(mut constraints: Vec<Self>) -> Vec<Self> {
        for constraint in &mut constraints {
            if let Self::Zero(form) = constraint
                && form.terms.last().is_some_and(|term| term.1 < 0)
                && let Some(negated) = form.times(-1)
            {
                *form = negated;
            }
        }
        constraints.sort_unstable();
        constraints.dedup();
        constraints
    }

    /// A constraint that nothing satisfies.
    pub fn contradiction() -> Self {
        Self::AtMostZero(Linear::constant(1))
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "v{}", self.0)
    }
}

impl fmt::Debug for Linear {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for &(variable, coefficient) in &self.terms {
            match coefficient {
                1 => write!(out, "+{variable:?} ")?,
                -1 => write!(out, "-{variable:?} ")?,
                _ => write!(out, "{coefficient:+}·{variable:?} ")?,
            }
        }
        write!(out, "{:+}", self.offset)
    }
}

impl fmt::Debug for Constraint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AtMostZero(form) => write!(out, "{form:?} ≤ 0"),
            Self::Zero(form) => write!(out, "{form:?} = 0"),
            Self::Multiple(form, modulus) => write!(out, "{form:?} ≡ 0 mod {modulus}"),
        }
    }
}
