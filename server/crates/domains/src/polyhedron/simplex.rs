//! The dual simplex method in exact integers, for the bounds that a cone is spared.
//!
//! The tableau is over slacks: integer forms that are known not to be negative. It starts at the best corner of the box,
//! so no first phase is needed, and after every pivot the objective is its constant less a sum of slacks. Hence the
//! search may stop at any time, for instance on overflow, and still give a true bound.

use smallvec::SmallVec;

use crate::integer::{divide_down, gcd, multiply};
use crate::{Interval, work};

const MAX_PIVOTS: usize = 40;

/// Maximizes a sum over the integer points of a box that satisfy some constraints.
pub(super) struct Program {
    /// Each variable is `corner + direction·slack`, with the slack of its column at the start.
    start: SmallVec<[(i128, i128); 12]>,
    /// The columns whose slack is measured from a made-up bound. No result may rest on those.
    invented: SmallVec<[bool; 16]>,
    /// Rows of a constant and a cell for each column. The first is the objective times `scale`; the others are slacks.
    cells: Vec<i128>,
    scale: i128,
}

impl Program {
    /// Takes the weight and the bounds of each variable, and of the constraints to come about their number and their
    /// largest constant.
    pub fn new(variables: &[(i128, Interval)], constraints: usize, largest: i128) -> Option<Self> {
        let width = variables.len() + 1;
        let finite = variables
            .iter()
            .flat_map(|(_, bounds)| [bounds.low, bounds.high])
            .filter(|&bound| Interval::constant(bound).is_bounded());
        let far = finite.fold(largest.max(1 << 32), |far: i128, bound| far.max(bound.abs())).checked_mul(1 << 10)?;
        let mut cells = Vec::with_capacity(width * (width + constraints));
        cells.resize(width, 0);
        let mut program = Self { start: SmallVec::new(), invented: SmallVec::new(), cells, scale: 1 };
        for (column, &(weight, Interval { low, high })) in variables.iter().enumerate() {
            let (has_low, has_high) = (low != i128::MIN, high != i128::MAX);
            let from_above = weight > 0 || (weight == 0 && has_high && (!has_low || high.abs() < low.abs()));
            let (corner, direction, is_real) = match from_above {
                true => (if has_high { high } else { far }, -1, has_high),
                false => (if has_low { low } else { -far }, 1, has_low),
            };
            program.start.push((corner, direction));
            program.invented.push(!is_real);
            program.cells[0] = program.cells[0].checked_add(multiply(weight, corner)?)?;
            program.cells[column + 1] = -weight.abs();
        }
        for (column, &(_, Interval { low, high })) in variables.iter().enumerate() {
            match program.start[column].1 {
                -1 if low != i128::MIN => program.require(-low, [(column, 1)]),
                1 if high != i128::MAX => program.require(high, [(column, -1)]),
                _ => {}
            }
        }
        Some(program)
    }

    /// Adds `constant + terms ≥ 0`, with each term given by the index of its variable. Left out if it does not fit.
    #[inline]
    pub fn require(&mut self, constant: i128, terms: impl IntoIterator<Item = (usize, i128)>) {
        let start = self.cells.len();
        self.cells.resize(start + self.width(), 0);
        let row = &mut self.cells[start..];
        let value = terms.into_iter().try_fold(constant, |value, (index, weight)| {
            let (corner, direction) = self.start[index];
            row[index + 1] = weight * direction;
            value.checked_add(multiply(weight, corner)?)
        });
        match value {
            Some(value) => row[0] = value,
            None => self.cells.truncate(start),
        }
    }

    fn width(&self) -> usize {
        self.start.len() + 1
    }

    /// An upper bound, which is `i128::MAX` if none was found and `i128::MIN` if there is no point. Stops at `enough`.
    pub fn maximize(mut self, enough: i128) -> i128 {
        let width = self.width();
        work::charge(100 + self.cells.len());
        let mut best = i128::MAX;
        for _ in 0..MAX_PIVOTS {
            if self.is_grounded(&self.cells[..width]) {
                best = best.min(divide_down(self.cells[0], self.scale).max(i128::MIN + 1));
            }
            let slacks = self.cells.chunks_exact(width).enumerate().skip(1);
            let Some((leaving, row)) = slacks.filter(|(_, row)| row[0] < 0).min_by_key(|(_, row)| row[0]) else {
                break;
            };
            if best <= enough {
                break;
            }
            if row[1..].iter().all(|&cell| cell <= 0) {
                return if self.is_grounded(row) { i128::MIN } else { best };
            }
            if self.entering(row).and_then(|column| self.pivot(leaving, column)).is_none() {
                break;
            }
        }
        best
    }

    fn is_grounded(&self, row: &[i128]) -> bool {
        self.invented.iter().zip(&row[1..]).all(|(&invented, &cell)| !invented || cell == 0)
    }

    /// The column that mends the row at the least cost to the objective, and on a tie an invented one.
    fn entering(&self, row: &[i128]) -> Option<usize> {
        let mut candidates = (1..row.len()).filter(|&column| row[column] > 0);
        let first = candidates.next()?;
        candidates.try_fold(first, |best, column| {
            let (ours, theirs) = (multiply(self.cells[column], row[best])?, multiply(self.cells[best], row[column])?);
            Some(if ours > theirs || (ours == theirs && self.invented[column - 1]) { column } else { best })
        })
    }

    /// Makes the slack of a row that of a column, and the other way round.
    fn pivot(&mut self, leaving: usize, column: usize) -> Option<()> {
        let width = self.width();
        let pivot_row = &self.cells[leaving * width..][..width];
        let pivot = pivot_row[column];
        // `pivot` times the old slack of the column, over the new slacks.
        let mut old_slack = SmallVec::<[(usize, i128); 12]>::new();
        for (index, &cell) in pivot_row.iter().enumerate().filter(|&(_, &cell)| cell != 0) {
            old_slack.push((index, if index == column { 1 } else { cell.checked_neg()? }));
        }
        let mut effort = 30 + self.cells.len() / 4;
        for (index, row) in self.cells.chunks_exact_mut(width).enumerate() {
            let mut factor = std::mem::take(&mut row[column]);
            if index == leaving {
                row.fill(0);
                // A made-up bound is given up as soon as it is left.
                factor = i128::from(!self.invented[column - 1]);
            } else if factor == 0 {
                continue;
            } else if pivot != 1 {
                row.iter_mut().try_for_each(|cell| multiply(*cell, pivot).map(|product| *cell = product))?;
            }
            effort += 4 * old_slack.len();
            for &(at, cell) in &old_slack {
                row[at] = row[at].checked_add(multiply(cell, factor)?)?;
            }
            if pivot != 1 {
                effort += 12 * width;
                let scale = if index == 0 { multiply(self.scale, pivot)? } else { 0 };
                // The slacks are integers, so the constant may be rounded down.
                let divisor = row[1..].iter().fold(scale, |divisor, &cell| gcd(divisor, cell)).max(1);
                row.iter_mut().for_each(|cell| *cell = divide_down(*cell, divisor));
                if index == 0 {
                    self.scale = divide_down(scale, divisor);
                }
            }
        }
        work::charge(effort);
        self.invented[column - 1] = false;
        Some(())
    }
}
