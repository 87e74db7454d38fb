//! Bounds on linear forms over a polyhedron: from its generators, and by linear programming where those do not suffice.

use smallvec::SmallVec;

use super::budget;
use super::part::{Part, is_within};
use super::simplex::Program;
use super::state::State;
use crate::blocks::Variables;
use crate::integer::{divide_down, multiply};
use crate::{Constraint, Interval, Linear, Var, work};

/// A linear program takes in no further constraints once it has this many variables.
const MAX_PROGRAM: usize = 40;

/// An upper bound that is `i128::MAX` for none.
struct Estimate {
    maximum: i128,
    /// Whether linear programming could not lower it.
    is_exact: bool,
}

impl State {
    /// The range of a form by the generators and the box, each on its own.
    pub fn estimate_range(&self, form: &Linear) -> Interval {
        if let [_] | [] = form.terms() {
            return form.evaluate(|variable| self.bounds(variable));
        }
        Self::range_by(form, |terms, negate| self.estimate(terms, negate).maximum)
    }

    pub fn range(&self, form: &Linear) -> Interval {
        Self::range_by(form, |terms, negate| self.maximum(terms, negate, i128::MIN))
    }

    /// Gives `maximum` the terms without a common factor, so that its rounding counts most.
    #[inline]
    fn range_by(form: &Linear, maximum: impl Fn(&Linear, bool) -> i128) -> Interval {
        let content = form.content();
        let divided = (content > 1).then(|| form.clone().divided(content));
        let [high, low] =
            [false, true].map(|negate| Interval::at_most(maximum(divided.as_ref().unwrap_or(form), negate)));
        high.meet(low.negate()).scale(content).add(Interval::constant(form.offset()))
    }

    /// Whether `form ≤ 0` holds throughout, or `form ≥ 0` if `negate` is set.
    pub fn is_at_most_zero(&self, form: &Linear, negate: bool) -> bool {
        let content = form.content();
        let limit = if negate { form.offset() } else { form.offset().saturating_neg() }.min(i128::MAX - 1);
        if content <= 1 {
            return self.maximum(form, negate, limit) <= limit;
        }
        let limit = divide_down(limit, content);
        self.maximum(&form.clone().divided(content), negate, limit) <= limit
    }

    /// Takes an inequality or an equality.
    pub fn entails(&self, constraint: &Constraint) -> bool {
        let form = constraint.form();
        self.is_at_most_zero(form, false)
            && (matches!(constraint, Constraint::AtMostZero(_)) || self.is_at_most_zero(form, true))
    }

    /// The bounds of a variable, with no effort spent on a side that is within `enough`.
    pub fn bounds_within(&self, variable: Var, enough: Interval) -> Interval {
        let mut bounds = self.bounds(variable);
        if !enough.includes(bounds) && self.is_related(variable) {
            let form = Linear::variable(variable);
            if bounds.high > enough.high {
                bounds.high = self.maximum(&form, false, enough.high);
            }
            if bounds.low < enough.low {
                bounds.low = Interval::at_most(self.maximum(&form, true, enough.negate().high)).negate().low;
            }
        }
        bounds
    }

    /// An upper bound on the terms of a form, or on their negation. The search stops at a bound that is `enough`.
    pub fn maximum(&self, form: &Linear, negate: bool, enough: i128) -> i128 {
        let Estimate { maximum, is_exact } = self.estimate(form, negate);
        if is_exact || maximum <= enough || budget::is_spent() {
            return maximum;
        }
        let sign = if negate { -1 } else { 1 };
        self.solve(form.variables().collect(), |variable| sign * form.coefficient(variable), enough).min(maximum)
    }

    fn estimate(&self, form: &Linear, negate: bool) -> Estimate {
        work::charge(20 + 10 * form.terms().len());
        let mut is_exact = !self.touches_side(form.variables());
        let box_maximum = |&(variable, weight): &(Var, i128)| {
            let (bounds, weight) = (self.bounds(variable), if negate { -weight } else { weight });
            let bound = if weight > 0 { bounds.high } else { bounds.low };
            if Interval::constant(bound).is_bounded() {
                multiply(bound, weight).unwrap_or(i128::MAX)
            } else {
                i128::MAX
            }
        };
        let add = |left: i128, right: i128| Interval::at_most(left).add(Interval::at_most(right)).high;
        let singles = form.terms().iter().filter(|term| self.parts.get(term.0).is_none());
        let mut maximum = singles.map(box_maximum).fold(0, add);
        let is_hopeless = is_exact && maximum == i128::MAX;
        for part in self.parts.covering(form.variables()).into_iter().filter(|_| !is_hopeless) {
            let terms = form.terms().iter().filter(|term| part.variables.contains(&term.0));
            let by_box = terms.map(box_maximum).fold(0, add);
            let by_cone = part.weights(form, negate).ok().and_then(|weights| part.maximum(&weights));
            is_exact = is_exact && by_cone.is_some_and(|(_, vertex)| self.admits(part, vertex));
            maximum = add(maximum, by_cone.map_or(by_box, |(by_cone, _)| by_cone.min(by_box)));
        }
        Estimate { maximum, is_exact }
    }

    fn touches_side(&self, mut variables: impl Iterator<Item = Var>) -> bool {
        !self.side.is_empty() && variables.any(|variable| self.side.iter().any(|form| form.coefficient(variable) != 0))
    }

    /// Whether a vertex of a part is known to satisfy all other constraints on its variables.
    fn admits(&self, part: &Part, vertex: &[i64]) -> bool {
        work::charge(6 * vertex.len());
        let at_vertex = |variable| match part.variables.iter().position(|&other| other == variable) {
            Some(at) if vertex[0] == 1 => Interval::constant(vertex[at + 1].into()),
            _ => self.bounds(variable),
        };
        let mut relevant =
            self.side.iter().filter(|form| form.variables().any(|variable| part.variables.contains(&variable)));
        part.variables.iter().enumerate().all(|(at, &variable)| is_within(vertex, at, self.bounds(variable)))
            && relevant.all(|form| form.evaluate(at_vertex).high <= 0)
    }

    /// Whether the constraints that are linked to the variables of a form are shown to have no solution.
    pub fn is_infeasible_around(&self, form: &Linear) -> bool {
        let has_point = |part: &&std::sync::Arc<Part>| part.cone.vertices().any(|vertex| self.admits(part, vertex));
        let singles = form.variables().filter(|&variable| self.parts.get(variable).is_none());
        (self.touches_side(singles) || !self.parts.covering(form.variables()).iter().all(has_point))
            && self.solve(form.variables().collect(), |_| 0, i128::MIN) == i128::MIN
    }

    /// Maximizes a sum over some variables, subject to all the constraints that are linked to them.
    fn solve(&self, mut variables: Variables, weight: impl Fn(Var) -> i128, enough: i128) -> i128 {
        let mut side = SmallVec::<[&Linear; 8]>::new();
        let mut parts = SmallVec::<[&Part; 4]>::new();
        let mut next = 0;
        while let Some(&variable) = variables.get(next).filter(|_| variables.len() <= MAX_PROGRAM) {
            next += 1;
            let mut reach = |others: &mut dyn Iterator<Item = Var>| {
                others.for_each(|other| variables.extend((!variables.contains(&other)).then_some(other)));
            };
            if let Some((part, _)) = self.parts.get(variable)
                && !parts.iter().any(|&other| std::ptr::eq(other, &**part))
            {
                parts.push(part);
                reach(&mut part.variables.iter().copied());
            }
            for form in self.side.iter().filter(|form| form.coefficient(variable) != 0) {
                if !side.iter().any(|&other| std::ptr::eq(other, form)) {
                    side.push(form);
                    reach(&mut form.variables());
                }
            }
        }
        let columns: SmallVec<[_; 12]> =
            variables.iter().map(|&variable| (weight(variable), self.bounds(variable))).collect();
        let rows = side.len()
            + parts.iter().map(|part| part.cone.constraints.masks.len() + 2 * part.variables.len()).sum::<usize>();
        let constants = parts.iter().flat_map(|part| part.cone.constraints.rows()).map(|(row, _)| i128::from(row[0]));
        let largest =
            constants.chain(side.iter().map(|form| form.offset())).map(i128::saturating_abs).max().unwrap_or(0);
        let Some(mut program) = Program::new(&columns, rows, largest) else { return i128::MAX };
        let index = |variable| variables.iter().position(|&other| other == variable).expect("the variable was reached");
        for part in parts {
            let indices: SmallVec<[usize; 16]> = part.variables.iter().copied().map(index).collect();
            for (row, is_equality) in part.cone.constraints.rows() {
                let terms = indices.iter().zip(&row[1..]).filter(|(_, cell)| **cell != 0);
                // The box has the constraints on single variables.
                if terms.clone().nth(1).is_some() {
                    for sign in [1, -1].into_iter().take(1 + usize::from(is_equality)) {
                        program.require(
                            (sign * row[0]).into(),
                            terms.clone().map(|(&at, &cell)| (at, (sign * cell).into())),
                        );
                    }
                }
            }
        }
        for form in side {
            if let Some(constant) = form.offset().checked_neg() {
                program.require(constant, form.terms().iter().map(|&(variable, weight)| (index(variable), -weight)));
            }
        }
        program.maximize(enough)
    }
}
