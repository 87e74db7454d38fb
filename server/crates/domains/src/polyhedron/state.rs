//! A polyhedron as a box, cones over blocks of related variables, and the relations that no cone holds.
//!
//! The set is the intersection of the three. The box is at least as tight as the cones. Bounds that are far away, as the
//! limits of a type are, stay out of the cones, where they would double the vertices and tilt every hull.

use std::sync::Arc;

use smallvec::SmallVec;

use super::budget;
use super::cone::Cone;
use super::part::Part;
use super::system::{Row, TooLarge};
use crate::blocks::{Blocks, Variables};
use crate::integer::{divide_down, modulo};
use crate::{Constraint, Interval, Linear, Var, work};

/// The size from which a bound is far away, and a coefficient of a hull's face is of no use.
pub(super) const FAR: i128 = 1 << 24;
const MAX_BLOCK: usize = 24;
const MAX_SIDE_RELATIONS: usize = 32;
/// A cone with more generators than this is not cut just to make it tighter.
const MAX_GENERATORS_TO_CUT: usize = 40;

/// The constraints have no integer solution.
pub(super) struct Empty;

#[derive(Clone, Default)]
pub(super) struct State {
    /// Sorted by variable. No interval is empty or has all integers.
    pub bounds: Vec<(Var, Interval)>,
    /// Each has two variables or more.
    pub parts: Blocks<Part>,
    /// Forms of two variables or more that are at most zero: far away ones, and those for which a cone had no room.
    pub side: Vec<Linear>,
}

/// The bounds of an interval that belong in a cone.
#[inline]
pub(super) fn near(interval: Interval) -> Interval {
    if interval.high.saturating_sub(interval.low) < FAR {
        return interval;
    }
    let low = if interval.low <= -FAR { i128::MIN } else { interval.low };
    Interval { low, high: if interval.high >= FAR { i128::MAX } else { interval.high } }
}

impl State {
    #[inline]
    pub fn bounds(&self, variable: Var) -> Interval {
        self.bounds.binary_search_by_key(&variable, |entry| entry.0).map_or(Interval::TOP, |at| self.bounds[at].1)
    }

    /// Narrows the box alone, and says whether it changed.
    pub fn narrow(&mut self, variable: Var, interval: Interval) -> Result<bool, Empty> {
        let position = self.bounds.binary_search_by_key(&variable, |entry| entry.0);
        let old = position.map_or(Interval::TOP, |at| self.bounds[at].1);
        let new = old.meet(interval);
        if new.is_empty() {
            return Err(Empty);
        }
        match position {
            Ok(at) => self.bounds[at].1 = new.away_from_infinity(),
            Err(at) if new != old => self.bounds.insert(at, (variable, new.away_from_infinity())),
            Err(_) => {}
        }
        Ok(new != old)
    }

    /// Whether the variable occurs in a constraint with others.
    pub fn is_related(&self, variable: Var) -> bool {
        self.parts.get(variable).is_some() || self.side.iter().any(|form| form.coefficient(variable) != 0)
    }

    /// The constraints that have two variables or more.
    pub fn relations(&self) -> impl Iterator<Item = Constraint> + '_ {
        self.parts.iter().flat_map(|part| part.relations()).chain(self.side.iter().cloned().map(Constraint::AtMostZero))
    }

    /// Adds `form ≤ 0`, or `form = 0`.
    pub fn assume(&mut self, form: &Linear, is_equality: bool) -> Result<(), Empty> {
        let form = self.without_constants(form);
        let content = form.content();
        if is_equality && content > 1 && modulo(form.offset(), content) != 0 {
            return Err(Empty);
        }
        let form = form.divided(content);
        let wanted = if is_equality { Interval::constant(0) } else { Interval::at_most(0) };
        let known = self.estimate_range(&form);
        if wanted.includes(known) {
            return Ok(());
        }
        if wanted.meet(known).is_empty() {
            return Err(Empty);
        }
        if let [(variable, sign)] = *form.terms() {
            self.restrict(variable, wanted.subtract(Interval::constant(form.offset())).scale(sign))?;
        } else {
            let is_far = !is_equality && form.offset() <= -FAR && known.low <= -FAR;
            let is_set_aside = self.side.contains(&form)
                && (!is_equality || form.times(-1).is_some_and(|other| self.side.contains(&other)));
            if is_set_aside {
                return Ok(());
            }
            match if is_far || budget::is_spent() { Err(TooLarge) } else { self.cut(&form, is_equality) } {
                Ok(part) => self.install(part)?,
                Err(TooLarge) => {
                    let opposite = if is_equality { form.times(-1) } else { None };
                    opposite.into_iter().chain([form.clone()]).try_for_each(|form| self.set_aside(form))?;
                }
            }
        }
        if !budget::is_spent() && self.is_infeasible_around(&form) { Err(Empty) } else { Ok(()) }
    }

    fn without_constants(&self, form: &Linear) -> Linear {
        let mut result = form.clone();
        for variable in form.variables() {
            if let Some(value) = self.bounds(variable).as_constant() {
                result = result.substitute(variable, &Linear::constant(value)).unwrap_or(result);
            }
        }
        result
    }

    /// Narrows the box, and the cone of the variable if the new bound is near.
    fn restrict(&mut self, variable: Var, interval: Interval) -> Result<(), Empty> {
        let old = self.bounds(variable);
        self.narrow(variable, interval)?;
        let new = near(self.bounds(variable));
        if let Some((part, coordinate)) = self.parts.get(variable).filter(|_| new != near(old)) {
            let mut part = Part { variables: part.variables.clone(), cone: part.cone.copy_with_room() };
            if part.cone.constrain(part.bound_rows(coordinate, new)).is_ok() {
                self.install(part)?;
            }
        }
        Ok(())
    }

    fn cut(&self, form: &Linear, is_equality: bool) -> Result<Part, TooLarge> {
        let blocks = self.parts.covering(form.variables());
        let singles: Variables = form.variables().filter(|&variable| self.parts.get(variable).is_none()).collect();
        let mut part = Self::product(blocks.into_iter().map(Arc::as_ref), &singles)?;
        let first = (part.row(form)?, is_equality);
        part.cone.constrain(std::iter::once(first).chain(self.near_rows(&part, singles.len())))?;
        Ok(part)
    }

    /// The product of the parts, and of variables that it leaves unconstrained and puts last.
    pub fn product<'a>(mut parts: impl Iterator<Item = &'a Part> + Clone, singles: &[Var]) -> Result<Part, TooLarge> {
        let variables: Variables = parts.clone().flat_map(|part| &part.variables).chain(singles).copied().collect();
        if variables.len() > MAX_BLOCK {
            return Err(TooLarge);
        }
        let cone = match (parts.next(), parts.next()) {
            (None, _) => Cone::universe(singles.len()),
            (Some(only), None) => only.cone.with_free_coordinates(singles.len()),
            (Some(first), Some(second)) => {
                let cone = parts.try_fold(first.cone.product(&second.cone)?, |cone, part| cone.product(&part.cone))?;
                if singles.is_empty() { cone } else { cone.with_free_coordinates(singles.len()) }
            }
        };
        Ok(Part { variables, cone })
    }

    /// The constraints for the near bounds of the last `count` variables of a part.
    pub fn near_rows(&self, part: &Part, count: usize) -> Vec<(Row, bool)> {
        let coordinates = part.variables.len() - count..part.variables.len();
        coordinates.flat_map(|at| part.bound_rows(at, near(self.bounds(part.variables[at])))).collect()
    }

    /// Puts a part in the place of the blocks of its variables: rounded to integers once, and split where it can be.
    pub fn install(&mut self, mut part: Part) -> Result<(), Empty> {
        work::charge(100);
        part.variables.iter().for_each(|&variable| drop(self.parts.remove(variable)));
        let extents = self.narrow_to(&part)?;
        let mut cuts = part.roundings().ok_or(Empty)?;
        if part.cone.generators.masks.len() <= MAX_GENERATORS_TO_CUT {
            let has_fractions = part.cone.vertices().any(|vertex| vertex[0] != 1);
            for (coordinate, extent) in extents.into_iter().enumerate() {
                let bounds = near(self.bounds(part.variables[coordinate]));
                if !bounds.includes(extent) || (has_fractions && part.has_vertex_outside(coordinate, bounds)) {
                    cuts.extend(part.bound_rows(coordinate, bounds));
                }
            }
            if !cuts.is_empty() {
                let mut cone = part.cone.copy_with_room();
                if cone.constrain(cuts).is_ok() {
                    part.cone = cone;
                    self.narrow_to(&part)?;
                }
            }
        }
        let Some(classes) = part.cone.independent_parts() else {
            if part.variables.len() > 1 {
                self.parts.insert(Arc::new(part));
            }
            return Ok(());
        };
        for class in classes.iter().filter(|class| class.len() > 1) {
            if let Ok(cone) = part.cone.factor(class) {
                self.parts
                    .insert(Arc::new(Part { variables: class.iter().map(|&at| part.variables[at]).collect(), cone }));
            }
        }
        Ok(())
    }

    /// Narrows the box to the extents of a part, and gives those.
    fn narrow_to(&mut self, part: &Part) -> Result<SmallVec<[Interval; 12]>, Empty> {
        if part.cone.is_empty() {
            return Err(Empty);
        }
        let extents = part.extents();
        for (&variable, &extent) in part.variables.iter().zip(&extents).filter(|(_, extent)| **extent != Interval::TOP)
        {
            self.narrow(variable, extent)?;
        }
        Ok(extents)
    }

    /// Keeps `form ≤ 0` outside the cones. When there are too many such, the oldest goes.
    pub fn set_aside(&mut self, form: Linear) -> Result<(), Empty> {
        let content = form.content();
        let form = form.divided(content);
        self.propagate(&form, false)?;
        let is_implied = form.evaluate(|variable| self.bounds(variable)).high <= 0
            || self.side.iter().any(|other| other.terms() == form.terms() && other.offset() >= form.offset());
        if form.terms().len() > 1 && !is_implied {
            self.side.retain(|other| other.terms() != form.terms());
            if self.side.len() == MAX_SIDE_RELATIONS {
                work::reach_cap();
                self.side.remove(0);
            }
            self.side.push(form);
        }
        Ok(())
    }

    /// Narrows the box by what `form ≤ 0`, or `form = 0`, says of each variable given the box of the others.
    pub fn propagate(&mut self, form: &Linear, is_equality: bool) -> Result<(), Empty> {
        work::charge(10 * form.terms().len().pow(2));
        let wanted = if is_equality { Interval::constant(0) } else { Interval::at_most(0) };
        for &(variable, weight) in form.terms() {
            let rest =
                form.evaluate(|other| if other == variable { Interval::constant(0) } else { self.bounds(other) });
            let multiple = wanted.subtract(rest).scale(weight.signum());
            let high = |multiple: Interval| {
                if multiple.high == i128::MAX { i128::MAX } else { divide_down(multiple.high, weight.abs()) }
            };
            self.narrow(
                variable,
                Interval::at_most(high(multiple)).meet(Interval::at_most(high(multiple.negate())).negate()),
            )?;
        }
        Ok(())
    }

    /// Adds inequalities and equalities, the most useful first: the rest is left out once there is no room for it.
    pub fn assume_all(&mut self, constraints: impl IntoIterator<Item = Constraint>) -> Result<(), Empty> {
        for constraint in constraints {
            if self.is_full() {
                break;
            }
            self.assume(constraint.form(), matches!(constraint, Constraint::Zero(_)))?;
        }
        Ok(())
    }

    /// Whether a further relation would only push another out.
    pub fn is_full(&self) -> bool {
        self.side.len() == MAX_SIDE_RELATIONS && budget::is_spent()
    }
}
