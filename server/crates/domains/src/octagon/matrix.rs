//! The half matrix of one component: an upper bound on the sum of each two literals of different variables.

use smallvec::SmallVec;

use super::closure::{self, Kernel, LANES, MAX_WEIGHT, NO_EDGE, Weight};
use crate::{Var, work};

/// An upper bound within ±[`LIMIT`], or [`UNBOUNDED`]. Sums of a few never overflow.
pub(super) type Bound = i128;

/// A relation that would make a matrix larger than this is dropped.
pub(super) const MAX_VARIABLES: usize = 48;

/// A bound for each literal of a matrix.
pub(super) type Row = SmallVec<[Bound; 2 * MAX_VARIABLES]>;

const LIMIT: Bound = 1 << 100;
pub(super) const UNBOUNDED: Bound = 1 << 120;

/// The least bound that is at least `value`.
#[inline]
pub(super) fn bound(value: i128) -> Bound {
    if value > LIMIT { UNBOUNDED } else { value.max(-LIMIT) }
}

/// A variable or its negation. The variable is a position, in a matrix or in a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Literal(u32);

impl Literal {
    #[inline]
    pub fn new(position: usize, negative: bool) -> Self {
        Self((position as u32) << 1 | u32::from(negative))
    }

    /// Both literals of each of the first `count` positions.
    pub fn all(count: usize) -> impl Iterator<Item = Self> + Clone {
        (0..2 * count as u32).map(Self)
    }

    #[inline]
    pub fn position(self) -> usize {
        self.index() >> 1
    }

    #[inline]
    pub fn is_negative(self) -> bool {
        self.0 & 1 != 0
    }

    #[inline]
    pub fn negated(self) -> Self {
        Self(self.0 ^ 1)
    }

    #[inline]
    pub fn sign(self) -> i128 {
        if self.is_negative() { -1 } else { 1 }
    }

    /// The literal of the same sign at another position.
    #[inline]
    pub fn at(self, position: usize) -> Self {
        Self::new(position, self.is_negative())
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The row of a literal has a cell for each literal of an earlier variable, so a new variable only appends.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Matrix {
    pub variables: Vec<Var>,
    cells: Vec<Bound>,
}

const fn cell_count(variables: usize) -> usize {
    2 * variables * variables.saturating_sub(1)
}

#[inline]
fn row_start(row: Literal) -> usize {
    cell_count(row.position()) + usize::from(row.is_negative()) * 2 * row.position()
}

#[inline]
fn cell_index(left: Literal, right: Literal) -> usize {
    row_start(left.max(right)) + left.min(right).index()
}

impl Matrix {
    pub fn unconstrained(variables: Vec<Var>) -> Self {
        work::charge(cell_count(variables.len()));
        Self { cells: vec![UNBOUNDED; cell_count(variables.len())], variables }
    }

    /// Adds a variable that is related to none.
    pub fn push(&mut self, variable: Var) {
        work::charge(2 * self.variables.len());
        self.variables.push(variable);
        self.cells.resize(cell_count(self.variables.len()), UNBOUNDED);
    }

    /// Adds a variable that is `source + amount`. The amount is within the limit.
    pub fn push_copy(&mut self, variable: Var, source: Literal, amount: i128) {
        let count = self.variables.len();
        work::charge(4 * count);
        self.variables.push(variable);
        self.cells.reserve(4 * count);
        for (source, amount) in [(source, amount), (source.negated(), -amount)] {
            for other in Literal::all(count) {
                self.cells.push(bound(self.get(source, other) + amount));
            }
        }
    }

    /// Adds the variables of another matrix, with no relation between the two sides.
    pub fn append(&mut self, other: &Self) {
        let first = self.variables.len();
        other.variables.iter().for_each(|&variable| self.push(variable));
        let moved = |literal: Literal| literal.at(literal.position() + first);
        other.for_each_bound(|left, right, bound| self.lower(moved(left), moved(right), bound));
    }

    /// Projects a variable away. The last one takes its position.
    pub fn swap_remove(&mut self, position: usize) {
        let last = self.variables.len() - 1;
        work::charge(2 * last);
        for other in Literal::all(last).filter(|other| position != last && other.position() != position) {
            for negative in [false, true] {
                let cell = self.cells[cell_index(Literal::new(last, negative), other)];
                self.cells[cell_index(Literal::new(position, negative), other)] = cell;
            }
        }
        self.variables.swap_remove(position);
        self.cells.truncate(cell_count(last));
    }

    /// Replaces the contents of `sums` by the bound on the sum of a literal with each one.
    #[inline]
    pub fn read_row(&self, literal: Literal, sums: &mut Row) {
        let (position, start) = (literal.position(), row_start(literal));
        sums.clear();
        sums.extend_from_slice(&self.cells[start..start + 2 * position]);
        sums.extend_from_slice(&if literal.is_negative() { [0, UNBOUNDED] } else { [UNBOUNDED, 0] });
        for later in position + 1..self.variables.len() {
            let cell = cell_count(later) + literal.index();
            sums.extend_from_slice(&[self.cells[cell], self.cells[cell + 2 * later]]);
        }
    }

    #[inline]
    pub fn get(&self, left: Literal, right: Literal) -> Bound {
        if left.position() != right.position() {
            self.cells[cell_index(left, right)]
        } else if left == right {
            UNBOUNDED
        } else {
            0
        }
    }

    /// Lowers the bound on the sum of two literals of different variables.
    #[inline]
    pub fn lower(&mut self, left: Literal, right: Literal, bound: Bound) {
        let cell = &mut self.cells[cell_index(left, right)];
        *cell = bound.min(*cell);
    }

    /// Visits the finite cells.
    #[inline]
    pub fn for_each_bound(&self, mut visit: impl FnMut(Literal, Literal, Bound)) {
        work::charge(2 * self.cells.len());
        for row in Literal::all(self.variables.len()) {
            for (column, &bound) in Literal::all(row.position()).zip(&self.cells[row_start(row)..]) {
                if bound != UNBOUNDED {
                    visit(row, column, bound);
                }
            }
        }
    }

    /// The first literal of an earlier variable whose sum with the variable at `position` is constant, and that sum.
    #[inline]
    pub fn tie(&self, position: usize) -> Option<(Literal, i128)> {
        work::charge(position);
        let (positive, negative) = self.cells[cell_count(position)..cell_count(position + 1)].split_at(2 * position);
        let other =
            Literal::all(position).find(|other| positive[other.index()] + negative[other.negated().index()] == 0)?;
        Some((other, positive[other.index()]))
    }

    /// Follows the addition of `amount`, which is within the limit, to the variable at `position`.
    pub fn translate(&mut self, position: usize, amount: i128) {
        work::charge(4 * self.variables.len());
        for other in Literal::all(self.variables.len()).filter(|other| other.position() != position) {
            for (negative, amount) in [(false, amount), (true, -amount)] {
                let cell = &mut self.cells[cell_index(Literal::new(position, negative), other)];
                *cell = bound(*cell + amount);
            }
        }
    }

    /// Closes under shortest paths. Gives the bound that this yields for twice each literal, or `None` for no solution.
    pub fn close(&mut self) -> Option<Vec<Bound>> {
        let nodes = 2 * self.variables.len();
        if self.cells.iter().all(|&cell| cell == UNBOUNDED || cell.abs() <= MAX_WEIGHT.into()) {
            work::charge(nodes.pow(3) / 16);
            let mut graph = self.graph(|bound| bound.min(NO_EDGE.into()) as Weight);
            let read = |weight: Weight| if weight > NO_EDGE / 2 { UNBOUNDED } else { weight.into() };
            Kernel::best().close(&mut graph, nodes).then(|| self.read_graph(&graph, read))
        } else {
            work::charge(nodes.pow(3));
            let mut graph = self.graph(|bound| bound);
            closure::close_wide(&mut graph, nodes, UNBOUNDED).then(|| self.read_graph(&graph, bound))
        }
    }

    /// The full matrix in which the edge from `p` to `q` bounds `p − q`.
    fn graph<T: Copy>(&self, weight: impl Fn(Bound) -> T) -> Vec<T> {
        let nodes = 2 * self.variables.len();
        let stride = nodes.next_multiple_of(LANES);
        let mut graph = vec![weight(UNBOUNDED); nodes * stride];
        (0..nodes).for_each(|node| graph[node * stride + node] = weight(0));
        self.for_each_bound(|left, right, bound| {
            graph[left.index() * stride + right.negated().index()] = weight(bound);
            graph[right.index() * stride + left.negated().index()] = weight(bound);
        });
        graph
    }

    fn read_graph<T: Copy>(&mut self, graph: &[T], read: impl Fn(T) -> Bound) -> Vec<Bound> {
        let literals = Literal::all(self.variables.len());
        let stride = (2 * self.variables.len()).next_multiple_of(LANES);
        let sum = |left: Literal, right: Literal| read(graph[left.index() * stride + right.negated().index()]);
        for row in literals.clone() {
            Literal::all(row.position()).for_each(|column| self.lower(row, column, sum(row, column)));
        }
        literals.map(|literal| sum(literal, literal)).collect()
    }
}
