//! The convex hull of two polyhedra, over just the variables on which they differ (Singh, Püschel and Vechev, *Fast
//! Polyhedra Abstract Domain*). Where that is too large, their constraints are relaxed until they hold for both.

use std::borrow::Cow;
use std::sync::Arc;

use smallvec::SmallVec;

use super::budget;
use super::part::Part;
use super::state::{Empty, FAR, State, near};
use super::system::TooLarge;
use crate::blocks::Variables;
use crate::{Affine, Constraint, Interval, Linear, Relational, Var, work};

/// Without a hull, differences are bounded among this many variables.
const MAX_COMPARED: usize = 12;

impl State {
    pub fn join(&self, other: &Self) -> Result<Self, Empty> {
        let mut result = Self { bounds: self.join_bounds(other), ..Self::default() };
        for part in self.parts.iter().filter(|part| other.has_part(part)) {
            result.parts.insert(Arc::clone(part));
        }
        let is_in_cone = |state: &Self, variable| state.parts.get(variable).is_some();
        let is_known =
            |state: &Self, variable| is_in_cone(state, variable) || near(state.bounds(variable)) != Interval::TOP;
        let differs = |&variable: &Var| {
            let is_single = !is_in_cone(self, variable) && !is_in_cone(other, variable);
            let is_same = if is_single {
                near(self.bounds(variable)) == near(other.bounds(variable))
            } else {
                is_in_cone(&result, variable)
            };
            !is_same && is_known(self, variable) && is_known(other, variable)
        };
        let side = self.side.iter().chain(other.side.iter().filter(|form| !self.side.contains(form)));
        let side: Vec<_> =
            budget::with(budget::SIDE, || side.filter_map(|form| other.relaxed(&self.relaxed(form)?)).collect());
        let changed: Variables = self.variables().into_iter().filter(differs).collect();
        if changed.len() > 1 {
            match budget::with(budget::HULL, || self.hull(other, &changed)) {
                Ok(hull)
                    if hull
                        .cone
                        .constraints
                        .sided_rows()
                        .all(|row| row[1..].iter().all(|&cell| i128::from(cell.abs()) < FAR)) =>
                {
                    result.install(hull)?;
                }
                hull => {
                    if hull.is_err() {
                        work::reach_cap();
                    }
                    result.assume_all(self.loose_hull(other, &changed, hull.ok()))?
                }
            }
        }
        for relaxed in side {
            if result.estimate_range(&relaxed).high > 0 && !result.is_full() {
                result.set_aside(relaxed)?;
            }
        }
        Ok(result)
    }

    /// The variables that occur, sorted.
    pub fn variables(&self) -> Variables {
        let mut variables: Variables = self.bounds.iter().map(|entry| entry.0).collect();
        let count = variables.len();
        let related = self.parts.variables().chain(self.side.iter().flat_map(Linear::variables));
        variables
            .extend(related.filter(|&variable| self.bounds.binary_search_by_key(&variable, |entry| entry.0).is_err()));
        if variables.len() > count {
            variables.sort_unstable();
            variables.dedup();
        }
        variables
    }

    fn join_bounds(&self, other: &Self) -> Vec<(Var, Interval)> {
        work::charge(100 + 10 * (self.bounds.len() + other.bounds.len()));
        let joined = self.variables().into_iter().map(|variable| {
            let (ours, theirs) = (self.bounds(variable), other.bounds(variable));
            // A far bound may be beaten by those of related variables, which a hull would not see.
            let sharpened = |state: &Self, own: Interval, opposite: Interval| {
                let low = if near(own).low == i128::MIN { opposite.low } else { i128::MIN };
                state.bounds_within(
                    variable,
                    Interval { low, high: if near(own).high == i128::MAX { opposite.high } else { i128::MAX } },
                )
            };
            let hull =
                if ours == theirs { ours } else { sharpened(self, ours, theirs).join(sharpened(other, theirs, ours)) };
            (variable, if hull.is_empty() { ours.join(theirs) } else { hull.away_from_infinity() })
        });
        joined.filter(|&(_, hull)| hull != Interval::TOP).collect()
    }

    pub fn has_part(&self, part: &Arc<Part>) -> bool {
        self.parts.get(part.variables[0]).is_some_and(|(own, _)| Arc::ptr_eq(own, part) || own.is_equivalent(part))
    }

    fn hull(&self, other: &Self, variables: &[Var]) -> Result<Part, TooLarge> {
        let (mut large, mut small) = (self.over(variables)?, other.over(variables)?);
        if large.cone.generators.masks.len() < small.cone.generators.masks.len() {
            std::mem::swap(&mut large, &mut small);
        }

        large.cone.extend(small.generators_over(&large.variables))?;
        Ok(large)
    }

    /// One cone for the projection on the variables.
    fn over(&self, variables: &[Var]) -> Result<Part, TooLarge> {
        let keep = |variable| variables.contains(&variable);
        let mut parts = SmallVec::<[Cow<'_, Part>; 3]>::new();
        for part in self.parts.covering(variables.iter().copied()) {
            let is_whole = part.variables.iter().copied().all(keep);
            parts.push(if is_whole { Cow::Borrowed(&**part) } else { Cow::Owned(Part::clone(part).project(keep)?) });
        }
        let singles: Variables =
            variables.iter().copied().filter(|&variable| self.parts.get(variable).is_none()).collect();
        let mut part = Self::product(parts.iter().map(Cow::as_ref), &singles)?;
        part.cone.constrain(self.near_rows(&part, singles.len()))?;
        Ok(part)
    }

    /// Constraints on the variables that hold for both, the most useful first. Takes the tame faces of a `hull`.
    fn loose_hull(&self, other: &Self, variables: &[Var], hull: Option<Part>) -> Vec<Constraint> {
        let is_relevant = |form: &Linear| form.variables().all(|variable| variables.contains(&variable));
        let space = |state: &Self| {
            let mut space = Affine::top();
            state.equalities().into_iter().for_each(|form| space.assume(&Constraint::Zero(form)));
            space
        };
        let equalities = space(self).join(&space(other)).equalities();
        let mut constraints: Vec<_> = equalities.into_iter().filter(is_relevant).map(Constraint::Zero).collect();

        let compared = &variables[..variables.len().min(MAX_COMPARED)];
        let pairs = compared
            .iter()
            .flat_map(|&left| compared.iter().filter(move |&&right| right != left).map(move |&right| (left, right)));
        let differences = pairs.filter_map(|(left, right)| Linear::from_terms([(left, 1), (right, -1)], 0));
        let parts = [self, other].into_iter().flat_map(|state| state.parts.covering(variables.iter().copied()));
        let relations = parts.map(Arc::as_ref).chain(&hull).flat_map(Part::relations).flat_map(super::inequalities);
        let is_tame = |form: &Linear| is_relevant(form) && form.terms().iter().all(|term| term.1.abs() < FAR);
        let mut forms: Vec<_> = relations.filter(is_tame).chain(differences).map(|form| form.with_offset(0)).collect();
        let size = |form: &Linear| form.terms().iter().map(|term| term.1.abs()).sum::<i128>();
        forms.sort_unstable_by(|left, right| size(left).cmp(&size(right)).then_with(|| left.cmp(right)));
        forms.dedup();
        for form in forms {
            let maximum = self.estimate_range(&form).high.max(other.estimate_range(&form).high);
            constraints.extend(Constraint::bounding(&form, Interval::at_most(maximum)));
        }
        constraints
    }

    /// `form ≤ 0` with its constant lowered, if need be, until it holds here.
    fn relaxed(&self, form: &Linear) -> Option<Linear> {
        if self.side.contains(form) {
            return Some(form.clone());
        }
        let limit = form.offset().checked_neg()?;
        let maximum = self.maximum(form, false, limit).max(limit);
        (maximum != i128::MAX).then(|| form.with_offset(-maximum))
    }

    pub fn equalities(&self) -> Vec<Linear> {
        let constant = |&(variable, bounds): &(Var, Interval)| {
            Some(Linear::variable(variable).with_offset(-bounds.as_constant()?))
        };
        let relations =
            self.parts.iter().flat_map(|part| part.cone.constraints.linear_rows().map(|row| part.form(row)));
        self.bounds.iter().filter_map(constant).chain(relations).collect()
    }
}
