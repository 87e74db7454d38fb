//! One block of a grid: the points `origin + k₁·b₁ + … + kₙ·bₙ` for all integers `k`.
//!
//! The basis is in Hermite normal form and the origin is reduced by it, so for one order of the variables a lattice has
//! one form. An operation gives `None` when a number does not fit.

use std::sync::OnceLock;

use smallvec::{SmallVec, smallvec};

use crate::blocks::{Block, Variables};
use crate::integer::{divide, divide_down, gcd, modulo, multiply};
use crate::partition::Partition;
use crate::{Constraint, Linear, Var, work};

pub(super) type Vector = SmallVec<[i128; 14]>;

#[derive(Clone, Default)]
pub(super) struct Lattice {
    variables: Variables,
    /// The origin, and then the vectors of the basis.
    cells: Vec<i128>,
    /// The first column that is not zero in each vector of the basis, ascending.
    pivots: SmallVec<[u8; 16]>,
    equalities: OnceLock<Vec<Linear>>,
}

impl Block for Lattice {
    fn variables(&self) -> &[Var] {
        &self.variables
    }

    fn variables_mut(&mut self) -> &mut [Var] {
        self.equalities.take();
        &mut self.variables
    }
}

impl PartialEq for Lattice {
    fn eq(&self, other: &Self) -> bool {
        self.variables == other.variables && self.cells == other.cells
    }
}

impl Lattice {
    pub fn point(variables: Variables, origin: &[i128]) -> Self {
        let mut cells = Vec::with_capacity(origin.len() * (origin.len().min(5) + 1));
        cells.extend_from_slice(origin);
        Self { variables, cells, ..Self::default() }
    }

    #[inline]
    pub fn width(&self) -> usize {
        self.variables.len()
    }

    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    pub fn origin(&self) -> &[i128] {
        &self.cells[..self.width()]
    }

    pub fn basis(&self) -> std::slice::ChunksExact<'_, i128> {
        self.cells[self.width()..].chunks_exact(self.width())
    }

    /// Whether the basis has only pivots of one, so that no integer point of the affine hull is left out.
    pub fn has_unit_pivots(&self) -> bool {
        self.basis().zip(&self.pivots).all(|(vector, &pivot)| vector[usize::from(pivot)] == 1)
    }

    /// Whether the vector leads from points of the lattice to others.
    pub fn spans(&self, mut vector: Vector) -> bool {
        reduce(&mut vector, &self.cells[self.width()..], &self.pivots).is_some() && vector.iter().all(|&cell| cell == 0)
    }

    /// Adds a vector to the basis. [`Self::normalize`] must follow the last of these.
    pub fn extend(&mut self, mut vector: Vector) -> Option<()> {
        let width = self.width();
        loop {
            // Reducing in full between the steps of Euclid's algorithm keeps the other columns small.
            reduce(&mut vector, &self.cells[width..], &self.pivots)?;
            let Some(pivot) = vector.iter().position(|&cell| cell != 0) else { return Some(()) };
            match self.pivots.binary_search(&(pivot as u8)) {
                Ok(row) => self.cells[(row + 1) * width..][..width].swap_with_slice(&mut vector),
                Err(row) => {
                    if vector[pivot] < 0 {
                        vector.iter_mut().try_for_each(|cell| cell.checked_neg().map(|negated| *cell = negated))?;
                    }
                    self.pivots.insert(row, pivot as u8);
                    self.cells.extend_from_slice(&vector);
                    self.cells[(row + 1) * width..].rotate_right(width);
                    return Some(());
                }
            }
        }
    }

    pub fn normalize(mut self) -> Option<Self> {
        let width = self.width();
        for row in (0..self.rank()).rev() {
            let (above, below) = self.cells.split_at_mut((row + 1) * width);
            reduce(&mut above[row * width..], below, &self.pivots[row..])?;
        }
        Some(self)
    }

    /// The image under a map that is affine: `map` is told whether it is given the origin or a vector.
    fn image(&self, variables: Variables, map: impl Fn(&[i128], bool) -> Option<Vector>) -> Option<Self> {
        let mut image = Self::point(variables, &map(self.origin(), true)?);
        self.basis().try_for_each(|vector| image.extend(map(vector, false)?))?;
        Some(image)
    }

    /// The projection on some columns, in the given order.
    pub fn select(&self, columns: &[usize]) -> Option<Self> {
        let variables = columns.iter().map(|&column| self.variables[column]).collect();
        self.image(variables, |row, _| Some(columns.iter().map(|&column| row[column]).collect()))?.normalize()
    }

    /// The lattice after `variable := form`, where all the variables of the form have columns.
    pub fn assign(&self, variable: Var, form: &Linear) -> Option<Self> {
        let column = self.column(variable);
        let mut variables = self.variables.clone();
        variables.extend(column.is_none().then_some(variable));
        let evaluate = self.evaluator(form);
        let map = |row: &[i128], is_origin| {
            let (mut result, value) = (Vector::from_slice(row), evaluate(row, is_origin)?);
            match column {
                Some(column) => result[column] = value,
                None => result.push(value),
            }
            Some(result)
        };
        self.image(variables, map)?.normalize()
    }

    /// The points at which the form is a multiple of `modulus`, which may be zero; `Some(None)` if there is none.
    ///
    /// The value of the form becomes a first column. In normal form only the first vector can change it.
    pub fn solve(&self, form: &Linear, modulus: i128) -> Option<Option<Self>> {
        let evaluate = self.evaluator(form);
        let variables = self.variables[..1].iter().chain(&self.variables).copied().collect();
        let mut lifted = self.image(variables, |row, is_origin| {
            let value = evaluate(row, is_origin)?;
            let value = if modulus == 0 { value } else { modulo(value, modulus) };
            Some(std::iter::once(value).chain(row.iter().copied()).collect())
        })?;
        let mut period: Vector = smallvec![0; lifted.width()];
        period[0] = modulus;
        lifted.extend(period)?;
        let lifted = lifted.normalize()?;
        if lifted.origin()[0] != 0 {
            return Some(None);
        }
        let mut result = Self::point(self.variables.clone(), &lifted.origin()[1..]);
        for (vector, &pivot) in lifted.basis().zip(&lifted.pivots).filter(|&(_, &pivot)| pivot != 0) {
            result.cells.extend_from_slice(&vector[1..]);
            result.pivots.push(pivot - 1);
        }
        Some(Some(result))
    }

    /// The value of the form at the origin or its change along a vector. Variables without a column count as zero.
    pub fn evaluator(&self, form: &Linear) -> impl Fn(&[i128], bool) -> Option<i128> + use<> {
        let terms = form.terms().iter().filter_map(|&(variable, weight)| Some((self.column(variable)?, weight)));
        let (terms, offset): (SmallVec<[_; 4]>, _) = (terms.collect(), form.offset());
        work::charge(4 * terms.len() * (self.rank() + 2));
        move |row, is_origin| {
            let start = if is_origin { offset } else { 0 };
            terms.iter().try_fold(start, |sum, &(column, weight)| sum.checked_add(multiply(row[column], weight)?))
        }
    }

    /// The independent parts, without the variables that are unconstrained.
    pub fn split(self, mut part: impl FnMut(Self)) {
        let mut partition = Partition::new(self.width());
        self.basis().for_each(|vector| partition.unite_support(vector));
        let mut offer = |lattice: Self| {
            if lattice.cells != [0, 1] {
                part(lattice);
            }
        };
        if partition.is_connected() {
            return offer(self);
        }
        partition.classes().filter_map(|class| self.select(&class)).for_each(&mut offer);
    }

    /// All integer points of the affine hull.
    pub fn saturate(&self) -> Option<Self> {
        let mut hull = Self::point(self.variables.clone(), self.origin());
        (0..self.width()).try_for_each(|column| hull.extend(unit(self.width(), column)))?;
        self.equalities().iter().try_fold(hull.normalize()?, |hull, form| hull.solve(form, 0)?)
    }

    pub fn equalities(&self) -> &[Linear] {
        // The cost is charged whether or not the answer is at hand, so that the count does not depend on sharing.
        work::charge(20 * self.width());
        self.equalities.get_or_init(|| {
            let mut equalities = Vec::new();
            if self.rank() < self.width() {
                self.for_each_constraint(|form, modulus| equalities.extend((modulus == 0).then_some(form)));
            }
            equalities
        })
    }

    /// Equalities and congruences that define the lattice, each with a last variable of its own.
    pub fn constraints(&self) -> Vec<Constraint> {
        let mut columns: Vec<_> = (0..self.width()).collect();
        columns.sort_unstable_by_key(|&column| self.variables[column]);
        let mut constraints = Vec::new();
        work::charge(40 * self.width().pow(2));
        self.select(&columns).as_ref().unwrap_or(self).for_each_constraint(|form, modulus| match modulus {
            0 => constraints.push(Constraint::Zero(form)),
            1 => {}
            _ => constraints.extend(least_residues(&form, modulus).map(|form| Constraint::Multiple(form, modulus))),
        });
        constraints
    }

    /// Solves for the `k` of each vector, column by column. It must be an integer, and what no vector explains is zero.
    fn for_each_constraint(&self, mut visit: impl FnMut(Linear, i128)) {
        // Each `k` so far, as a form and a denominator.
        let mut steps: Vec<(Linear, i128)> = Vec::with_capacity(self.rank());
        for column in 0..self.width() {
            let pivot = self.pivots.binary_search(&(column as u8)).ok();
            let unexplained = || {
                let mut rest =
                    (Linear::variable(self.variables[column]).with_offset(self.origin()[column].checked_neg()?), 1);
                for ((step, denominator), vector) in
                    steps.iter().zip(self.basis()).filter(|(_, vector)| vector[column] != 0)
                {
                    let common = gcd(rest.1, *denominator);
                    let (ours, theirs) = (divide(*denominator, common), divide(rest.1, common));
                    let form = rest.0.times(ours)?.plus_multiple(step, multiply(vector[column], -theirs)?)?;
                    rest = (form, multiply(rest.1, ours)?);
                }
                let size = pivot.map_or(0, |row| self.cells[(row + 1) * self.width() + column]);
                let denominator = multiply(rest.1, size)?;
                let common = gcd(gcd(rest.0.content(), rest.0.offset()), denominator);
                Some((rest.0.divided(common), divide(denominator, common)))
            };
            match (unexplained(), pivot) {
                (Some((form, denominator)), _) => {
                    steps.extend(pivot.map(|_| (form.clone(), denominator)));
                    visit(form, denominator);
                }
                (None, Some(_)) => return,
                (None, None) => {}
            }
        }
    }
}

pub(super) fn unit(width: usize, column: usize) -> Vector {
    (0..width).map(|other| i128::from(other == column)).collect()
}

/// Subtracts multiples of the vectors of a basis until the cell at each pivot is the least that is not negative.
#[inline]
fn reduce(vector: &mut [i128], basis: &[i128], pivots: &[u8]) -> Option<()> {
    let mut effort = 8 + vector.len() + pivots.len();
    for (row, &pivot) in basis.chunks_exact(vector.len()).zip(pivots) {
        let pivot = usize::from(pivot);
        if !(0..row[pivot]).contains(&vector[pivot]) {
            let quotient = divide_down(vector[pivot], row[pivot]);
            effort += 2 * vector.len();
            for (cell, &step) in vector[pivot..].iter_mut().zip(&row[pivot..]) {
                *cell = cell.checked_sub(multiply(quotient, step)?)?;
            }
        }
    }
    work::charge(effort);
    Some(())
}

/// The form with the coefficients that are least in size, and a constant in `1 − modulus..=0`.
fn least_residues(form: &Linear, modulus: i128) -> Option<Linear> {
    let centered = |rest: i128| if rest > modulus / 2 { rest - modulus } else { rest };
    let terms = form.terms().iter().map(|&(variable, weight)| (variable, centered(modulo(weight, modulus))));
    Linear::from_terms(terms, -modulo(form.offset().checked_neg()?, modulus))
}
