//! The widening of polyhedra.
//!
//! It keeps the constraints that still hold. To these it adds the constraints of the new polyhedron that could replace
//! one of the old (Halbwachs, *Détermination automatique de relations linéaires vérifiées par les variables d'un
//! programme*), and the stable differences of two variables. Constraints are added only a fixed number of times, and
//! otherwise each step drops one or moves a bound to a threshold, so a sequence ends whatever caps were hit.

use super::inequalities;
use super::state::{Empty, State, near};
use crate::relational::DIFFERENCE_THRESHOLDS;
use crate::{Constraint, Interval, Linear, Var};

const MAX_ADDITIONS: u32 = 8;

/// The constraints that a widening chose. The polyhedron that was built from them may have fewer or tighter ones.
#[derive(Default)]
pub(super) struct Widened {
    pub bounds: Vec<(Var, Interval)>,
    pub relations: Vec<Constraint>,
    /// How many widenings of the sequence added constraints.
    additions: u32,
}

impl State {
    pub fn widen(&self, earlier: Option<&Widened>, next: &Self, thresholds: &[i128]) -> Result<(Self, Widened), Empty> {
        let mut chosen = Widened { additions: earlier.map_or(0, |earlier| earlier.additions), ..Widened::default() };
        for &(variable, old) in earlier.map_or(&self.bounds, |earlier| &earlier.bounds) {
            let bounds = old.widen(next.bounds_within(variable, old), thresholds);
            chosen.bounds.extend((bounds != Interval::TOP).then_some((variable, bounds)));
        }
        let mut result = Self { bounds: chosen.bounds.clone(), ..Self::default() };
        for relation in earlier.map_or_else(|| self.relations().collect(), |earlier| earlier.relations.clone()) {
            if next.implies(&relation) {
                chosen.relations.push(relation);
            } else if let Constraint::Zero(_) = relation {
                chosen
                    .relations
                    .extend(inequalities(relation).map(Constraint::AtMostZero).filter(|half| next.entails(half)));
            }
        }
        let may_add = chosen.additions < MAX_ADDITIONS;
        let (equalities, faces): (Vec<_>, Vec<_>) =
            next.relations().filter(|_| may_add).partition(|relation| matches!(relation, Constraint::Zero(_)));

        // Equalities go first, as they keep the cones small.
        let count = chosen.relations.len();
        for equality in equalities {
            if !chosen.relations.contains(&equality) && self.entails(&equality) {
                chosen.relations.push(equality);
            }
        }
        chosen.relations.sort_by_key(|relation| !matches!(relation, Constraint::Zero(_)));

        result.assume_all(chosen.relations.iter().cloned())?;

        let replacements =
            faces.into_iter().map(|face| face.form().clone()).filter(|form| self.could_replace_constraint(form));
        for form in replacements.chain(self.stable_differences(next).filter(|_| may_add)) {
            if result.is_full() {
                break;
            }
            if result.estimate_range(&form).high > 0 {
                result.assume(&form, false)?;
                chosen.relations.push(Constraint::AtMostZero(form));
            }
        }
        chosen.additions += u32::from(chosen.relations.len() > count);
        Ok((result, chosen))
    }

    /// Like [`Self::entails`], and at once for a relation at the side.
    pub fn implies(&self, relation: &Constraint) -> bool {
        matches!(relation, Constraint::AtMostZero(form) if self.side.contains(form)) || self.entails(relation)
    }

    /// Whether `form ≤ 0` holds, and is an equality on all of the polyhedron or on exactly one of its facets.
    fn could_replace_constraint(&self, form: &Linear) -> bool {
        let mut total = Interval::constant(form.offset());
        let mut facets = 0;
        for &(variable, weight) in form.terms().iter().filter(|term| self.parts.get(term.0).is_none()) {
            let values = self.bounds(variable).scale(weight);
            facets += usize::from(values.as_constant().is_none());
            total = total.add(values);
        }
        for part in self.parts.covering(form.variables()) {
            let Some((maximum, off_face)) = part.weights(form, false).ok().and_then(|weights| part.face(&weights))
            else {
                return false;
            };
            if off_face != 0 {
                facets += if part.cone.constraints.masks.contains(&off_face) { 1 } else { 2 };
            }
            total = total.add(Interval::at_most(maximum));
        }
        total.high == 0 && facets <= 1
    }

    /// The bounds on differences of related variables that `next` keeps, or moves no further than a threshold.
    fn stable_differences<'a>(&'a self, next: &'a Self) -> impl Iterator<Item = Linear> + 'a {
        let pairs = next.parts.iter().flat_map(|part| {
            let variables = &part.variables;
            (1..variables.len())
                .flat_map(move |at| variables[..at].iter().map(move |&earlier| (earlier, variables[at])))
        });
        // The bounds alone may order two variables, until one of those bounds is widened.
        let ordered = next.bounds.iter().filter(|(_, bounds)| bounds.as_constant().is_none());
        let ordered = ordered.clone().flat_map(move |lesser| ordered.clone().map(move |greater| (lesser, greater)));
        let is_moving = move |&(&(lesser, below), &(greater, above)): &(&(Var, Interval), &(Var, Interval))| {
            below.high <= above.low && (below.high > self.bounds(lesser).high || above.low < self.bounds(greater).low)
        };
        let pairs = pairs.chain(ordered.filter(is_moving).map(|(lesser, greater)| (lesser.0, greater.0)));
        let differences = pairs.filter_map(|(left, right)| Linear::from_terms([(left, 1), (right, -1)], 0));
        differences.flat_map(move |form| {
            let new = next.estimate_range(&form);
            let is_near = |range: Interval| near(range) != Interval::TOP;
            let old = if is_near(new) { self.estimate_range(&form) } else { Interval::TOP };
            let sides = [(Some(form.clone()), old, new), (form.times(-1), old.negate(), new.negate())];
            sides.into_iter().filter_map(|(form, old, new)| {
                let limit = near(old.widen(new, &DIFFERENCE_THRESHOLDS)).high;
                form.filter(|_| limit != i128::MAX)?.shifted(limit.checked_neg()?)
            })
        })
    }
}
