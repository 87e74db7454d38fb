//! One block of a polyhedron: a cone whose coordinates have names.

use smallvec::{SmallVec, smallvec};

use super::cone::Cone;
use super::system::{Mask, Row, TooLarge, dot, narrow};
use crate::blocks::{Block, Variables};
use crate::integer::{divide_down, gcd_u64};
use crate::{Constraint, Interval, Linear, Var, work};

#[derive(Clone)]
pub(super) struct Part {
    pub variables: Variables,
    pub cone: Cone,
}

impl Block for Part {
    fn variables(&self) -> &[Var] {
        &self.variables
    }

    fn variables_mut(&mut self) -> &mut [Var] {
        &mut self.variables
    }
}

/// The terms of a form that lie in one part, by the column of the cone.
pub(super) type Weights = SmallVec<[(usize, i64); 6]>;

#[inline]
fn weigh(weights: &[(usize, i64)], row: &[i64]) -> i128 {
    weights.iter().map(|&(column, weight)| i128::from(row[column]) * i128::from(weight)).sum()
}

impl Part {
    /// The constraint `form ≤ 0`, where all the variables of the form have columns.
    pub fn row(&self, form: &Linear) -> Result<Row, TooLarge> {
        let mut row: Row = smallvec![0; self.cone.width()];
        row[0] = -narrow(form.offset())?;
        self.weights(form, true)?.into_iter().for_each(|(column, weight)| row[column] = weight);
        Ok(row)
    }

    /// The form that a constraint keeps at or under zero.
    pub fn form(&self, row: &[i64]) -> Linear {
        work::charge(20 + 2 * row.len());
        let terms = self.variables.iter().zip(&row[1..]).filter(|(_, cell)| **cell != 0);
        Linear::from_terms(terms.map(|(&variable, &cell)| (variable, (-cell).into())), (-row[0]).into())
            .expect("the variables differ, so nothing is added up")
    }

    /// The constraints that have two variables or more.
    pub fn relations(&self) -> impl Iterator<Item = Constraint> + '_ {
        let rows =
            self.cone.constraints.rows().filter(|(row, _)| row[1..].iter().filter(|&&cell| cell != 0).count() > 1);
        rows.map(
            |(row, linear)| {
                if linear { Constraint::Zero(self.form(row)) } else { Constraint::AtMostZero(self.form(row)) }
            },
        )
    }

    /// The terms of the form, or of its negation, whose variables have columns.
    #[inline]
    pub fn weights(&self, form: &Linear, negate: bool) -> Result<Weights, TooLarge> {
        let mut weights = Weights::new();
        for &(variable, weight) in form.terms() {
            if let Some(column) = self.column(variable) {
                weights.push((column + 1, narrow(if negate { -weight } else { weight })?));
            }
        }
        Ok(weights)
    }

    #[inline]
    fn is_unbounded(&self, weights: &[(usize, i64)]) -> bool {
        let generators = &self.cone.generators;
        work::charge(10 + (2 + weights.len()) * (generators.masks.len() + 2));
        generators.linear_rows().any(|line| weigh(weights, line) != 0)
            || generators.sided_rows().any(|ray| ray[0] == 0 && weigh(weights, ray) > 0)
    }

    /// The greatest value of a sum, rounded down, and a vertex at which the sum is no less.
    #[inline]
    pub fn maximum(&self, weights: &[(usize, i64)]) -> Option<(i128, &[i64])> {
        if self.is_unbounded(weights) {
            return None;
        }
        let values = self.cone.vertices().map(|vertex| (divide_down(weigh(weights, vertex), vertex[0].into()), vertex));
        values.max_by_key(|&(value, _)| value)
    }

    /// The greatest value of a sum if it is an integer, and the one-sided generators that are not on its face.
    pub fn face(&self, weights: &[(usize, i64)]) -> Option<(i128, Mask)> {
        let (maximum, _) = self.maximum(weights)?;
        let mut off_face = 0;
        for (index, row) in self.cone.generators.sided_rows().enumerate() {
            let (value, level) = (weigh(weights, row), maximum.checked_mul(row[0].into())?);
            if value > level {
                return None;
            }
            off_face |= Mask::from(value < level) << index;
        }
        Some((maximum, off_face))
    }

    /// The integers between the least and the greatest value of each variable.
    pub fn extents(&self) -> SmallVec<[Interval; 12]> {
        let generators = &self.cone.generators;
        work::charge(generators.linear.len() + 2 * generators.sided.len());
        let mut extents: SmallVec<[(i64, i64); 16]> = smallvec![(i64::MAX, i64::MIN); self.variables.len()];
        for (row, is_line) in generators.rows() {
            let cells = extents.iter_mut().zip(&row[1..]);
            match row[0] {
                0 => cells.filter(|(_, cell)| **cell != 0).for_each(|((low, high), &cell)| {
                    *low = if is_line || cell < 0 { i64::MIN } else { *low };
                    *high = if is_line || cell > 0 { i64::MAX } else { *high };
                }),
                1 => cells.for_each(|((low, high), &cell)| (*low, *high) = (cell.min(*low), cell.max(*high))),
                scale => cells.for_each(|((low, high), &cell)| {
                    (*low, *high) = ((-(-cell).div_euclid(scale)).min(*low), cell.div_euclid(scale).max(*high));
                }),
            }
        }
        let widen = |bound: i64| match bound {
            i64::MIN => i128::MIN,
            i64::MAX => i128::MAX,
            _ => bound.into(),
        };
        extents.into_iter().map(|(low, high)| Interval::new(widen(low), widen(high))).collect()
    }

    /// Whether some vertex has a value of the variable at `coordinate` that is outside the interval.
    pub fn has_vertex_outside(&self, coordinate: usize, interval: Interval) -> bool {
        self.cone.vertices().any(|vertex| !is_within(vertex, coordinate, interval))
    }

    /// The constraints that rounding makes stronger, so rounded; `None` if an equality has no integer solution.
    pub fn roundings(&self) -> Option<Vec<(Row, bool)>> {
        let mut rounded = Vec::new();
        for (row, linear) in self.cone.constraints.rows() {
            if row[1..].iter().any(|cell| cell.abs() == 1) {
                continue;
            }
            let divisor = row[1..].iter().fold(0, |divisor, cell| gcd_u64(divisor, cell.unsigned_abs())) as i64;
            if divisor > 1 && row[0] % divisor != 0 {
                if linear {
                    return None;
                }
                rounded.push((row.iter().map(|cell| cell.div_euclid(divisor)).collect(), false));
            }
        }
        Some(rounded)
    }

    /// The constraints that keep the variable at `coordinate` in an interval, as far as its bounds fit.
    pub fn bound_rows(&self, coordinate: usize, interval: Interval) -> impl Iterator<Item = (Row, bool)> + use<> {
        let (width, is_point) = (self.cone.width(), interval.low == interval.high);
        let sides = [(interval.low, 1), (interval.high, -1)].into_iter().take(if is_point { 1 } else { 2 });
        sides.filter_map(move |(bound, sign)| {
            let bound = narrow(bound).ok()?;
            let mut row: Row = smallvec![0; width];
            (row[0], row[coordinate + 1]) = (-sign * bound, sign);
            Some((row, is_point))
        })
    }

    /// The generators with their columns in the order of `variables`, which are those of this part. Vertices come last.
    pub fn generators_over(&self, variables: &[Var]) -> impl Iterator<Item = (Row, bool)> {
        let columns = variables.iter().map(|&variable| 1 + self.column(variable).expect("the variables are the same"));
        let columns: SmallVec<[usize; 16]> = std::iter::once(0).chain(columns).collect();
        let rows = self.cone.generators.rows();
        let ordered = rows.clone().filter(|(row, _)| row[0] == 0).chain(rows.filter(|(row, _)| row[0] != 0));
        ordered.map(move |(row, linear)| (columns.iter().map(|&column| row[column]).collect(), linear))
    }

    /// Whether the two have the same variables and the same points.
    pub fn is_equivalent(&self, other: &Self) -> bool {
        let shape = |part: &Self| {
            let Cone { constraints, generators } = &part.cone;
            (
                constraints.width,
                constraints.linear.len(),
                constraints.sided.len(),
                generators.linear.len(),
                generators.sided.len(),
            )
        };
        shape(self) == shape(other)
            && self.variables.iter().all(|variable| other.variables.contains(variable))
            && self.includes(other)
            && other.includes(self)
    }

    fn includes(&self, other: &Self) -> bool {
        other.generators_over(&self.variables).all(|(generator, is_line)| {
            work::charge(self.cone.constraints.linear.len() + self.cone.constraints.sided.len());
            self.cone.constraints.rows().all(|(row, is_equality)| {
                let product = dot(row, &generator);
                product == 0 || (product > 0 && !is_line && !is_equality)
            })
        })
    }

    /// The projection on the variables that `keep` accepts, of which there are some.
    pub fn project(self, keep: impl Fn(Var) -> bool) -> Result<Self, TooLarge> {
        let cone = self.cone.project(|coordinate| keep(self.variables[coordinate]))?;
        Ok(Self { variables: self.variables.into_iter().filter(|&variable| keep(variable)).collect(), cone })
    }
}

#[inline]
pub(super) fn is_within(vertex: &[i64], coordinate: usize, interval: Interval) -> bool {
    let (value, scale) = (i128::from(vertex[coordinate + 1]), i128::from(vertex[0]));
    interval.low <= divide_down(value, scale) && -divide_down(-value, scale) <= interval.high
}
