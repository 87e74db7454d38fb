//! A non-empty octagon: bounds on single variables, and a matrix for each component of related ones.
//!
//! The bound on a sum of two literals is the lesser of its cell and the sum of their own bounds, and it is these
//! bounds that are tightly closed (Bagnara, Hill and Zaffanella, *An Improved Tight Closure Algorithm for Integer
//! Octagonal Constraints*). Leaving the second kind out of the matrices is what keeps bounded variables independent
//! (Jourdan, *Sparsity Preserving Algorithms for Octagons*). Literals here are positions in `slots`.

use std::sync::Arc;

use smallvec::SmallVec;

use super::matrix::{Bound, Literal, Matrix, UNBOUNDED, bound};
use crate::partition::Partition;
use crate::{Var, work};

/// A relation that would make a component larger than this is dropped.
const MAX_COMPONENT: usize = 48;

#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    pub variable: Var,
    /// The component and the position in it.
    pub place: Option<(u32, u32)>,
    /// The bounds on the variable and on its negation.
    pub upper: [Bound; 2],
}

/// `left + right ≤ bound`, for literals of different variables.
#[derive(Clone, Copy)]
pub(super) struct Relation {
    pub left: Literal,
    pub right: Literal,
    pub bound: Bound,
}

/// The constraints have no integer solution.
pub(super) struct Empty;

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    /// Sorted by variable.
    pub slots: Vec<Slot>,
    pub components: Vec<Arc<Matrix>>,
}

impl Slot {
    pub fn new(variable: Var, upper: [Bound; 2]) -> Self {
        Self { variable, place: None, upper }
    }

    pub fn is_constrained(&self) -> bool {
        self.place.is_some() || self.upper != [UNBOUNDED; 2]
    }
}

impl State {
    #[inline]
    pub fn find(&self, variable: Var) -> Option<usize> {
        self.slots.binary_search_by_key(&variable, |slot| slot.variable).ok()
    }

    /// Gives the variable a slot, which moves those of greater variables.
    pub fn introduce(&mut self, variable: Var) {
        if let Err(position) = self.slots.binary_search_by_key(&variable, |slot| slot.variable) {
            self.slots.insert(position, Slot::new(variable, [UNBOUNDED; 2]));
        }
    }

    /// The slots of the variables of a matrix.
    pub fn members(&self, matrix: &Matrix) -> SmallVec<[usize; 16]> {
        matrix.variables.iter().map(|&variable| self.find(variable).expect("a member has a slot")).collect()
    }

    #[inline]
    pub fn upper(&self, literal: Literal) -> Bound {
        self.slots[literal.position()].upper[usize::from(literal.is_negative())]
    }

    /// The bound on a sum that follows from the bounds of its two literals.
    #[inline]
    pub fn implied(&self, left: Literal, right: Literal) -> Bound {
        bound(self.upper(left) + self.upper(right))
    }

    #[inline]
    pub fn cell(&self, left: Literal, right: Literal) -> Bound {
        match (self.slots[left.position()].place, self.slots[right.position()].place) {
            (Some((component, row)), Some((other, column))) if component == other => {
                self.components[component as usize].get(left.at(row as usize), right.at(column as usize))
            }
            _ => UNBOUNDED,
        }
    }

    #[inline]
    pub fn sum(&self, left: Literal, right: Literal) -> Bound {
        self.cell(left, right).min(self.implied(left, right))
    }

    /// Visits the cells of a component that say more than the bounds on single variables.
    #[inline]
    pub fn for_each_relation(&self, matrix: &Matrix, mut visit: impl FnMut(Relation)) {
        let members = self.members(matrix);
        matrix.for_each_bound(|left, right, bound| {
            let (left, right) = (left.at(members[left.position()]), right.at(members[right.position()]));
            if bound < self.implied(left, right) {
                visit(Relation { left, right, bound });
            }
        });
    }

    /// Adds `literal ≤ limit` and restores closure.
    pub fn constrain(&mut self, literal: Literal, limit: Bound) -> Result<(), Empty> {
        if limit >= self.upper(literal) {
            return Ok(());
        }
        if let Some((component, position)) = self.slots[literal.position()].place {
            let matrix = Arc::clone(&self.components[component as usize]);
            work::charge(8 * matrix.variables.len());
            let members = self.members(&matrix);
            for other in Literal::all(members.len()) {
                let distance = matrix.get(other, literal.at(position as usize).negated());
                self.lower(other.at(members[other.position()]), bound(distance + limit))?;
            }
        }
        self.lower(literal, limit)
    }

    /// Adds a relation and restores closure, in time that is at most quadratic in the size of the component.
    pub fn relate(&mut self, Relation { left, right, bound: limit }: Relation) -> Result<(), Empty> {
        if limit >= self.sum(left, right) {
            return Ok(());
        }
        if limit + self.sum(left.negated(), right.negated()) < 0 {
            return Err(Empty);
        }
        self.constrain(left, bound(limit + self.upper(right.negated())))?;
        self.constrain(right, bound(limit + self.upper(left.negated())))?;
        if limit >= self.implied(left, right) {
            return Ok(());
        }
        let Some(component) = self.unite(left.position(), right.position()) else { return Ok(()) };
        let members = self.members(&self.components[component]);
        let local =
            |literal: Literal| literal.at(self.slots[literal.position()].place.map_or(0, |place| place.1 as usize));
        let (left, right) = (local(left), local(right));
        let matrix = Arc::make_mut(&mut self.components[component]);

        // The literals whose sum with `far` improves by a path over `near` and the new relation.
        let improved = |near: Literal, far: Literal| -> SmallVec<[(Literal, Bound); 16]> {
            let distances = Literal::all(members.len()).map(|other| (other, matrix.get(other, near.negated())));
            distances.filter(|&(other, distance)| bound(distance + limit) < matrix.get(other, far)).collect()
        };
        let (sources, targets) = (improved(left, right), improved(right, left));
        work::charge(16 * members.len() + 3 * sources.len() * targets.len());
        let mut halves = SmallVec::<[(Literal, Bound); 4]>::new();
        for &(source, before) in &sources {
            for &(target, after) in &targets {
                let total = before + limit + after;
                if source.position() != target.position() {
                    matrix.lower(source, target, bound(total));
                } else if source == target {
                    halves.push((source.at(members[source.position()]), bound(total >> 1)));
                }
            }
        }
        halves.into_iter().try_for_each(|(literal, limit)| self.lower(literal, limit))
    }

    /// Closes every component from scratch.
    pub fn close(&mut self) -> Result<(), Empty> {
        for component in 0..self.components.len() {
            let mut matrix = Matrix::clone(&self.components[component]);
            let doubles = matrix.close().ok_or(Empty)?;
            let members = self.members(&matrix);
            let global = |literal: Literal| literal.at(members[literal.position()]);
            for (literal, double) in Literal::all(members.len()).zip(doubles) {
                self.lower(global(literal), if double == UNBOUNDED { double } else { double >> 1 })?;
            }
            work::charge(8 * members.len().pow(2));
            for literal in Literal::all(members.len()) {
                let via = |other: Literal| matrix.get(literal, other.negated()) + self.upper(global(other));
                self.lower(global(literal), Literal::all(members.len()).map(via).min().map_or(UNBOUNDED, bound))?;
            }
            if matrix != *self.components[component] {
                self.components[component] = Arc::new(matrix);
            }
        }
        if self.slots.iter().any(|slot| slot.upper[0] + slot.upper[1] < 0) { Err(Empty) } else { Ok(()) }
    }

    /// Forgets the variables that `keep` rejects, and splits the components that they held together.
    pub fn retain(&mut self, keep: &dyn Fn(Var) -> bool) {
        let mut relations = Vec::new();
        for component in (0..self.components.len()).rev() {
            if !self.components[component].variables.iter().all(|&variable| keep(variable)) {
                let matrix = self.detach(component);
                let kept = |literal: Literal| keep(self.slots[literal.position()].variable);
                self.for_each_relation(&matrix, |relation| {
                    if kept(relation.left) && kept(relation.right) {
                        relations.push(relation);
                    }
                });
            }
        }
        self.attach_relations(&relations);
        self.slots.retain(|slot| slot.is_constrained() && keep(slot.variable));
    }

    /// `to` must have no slot.
    pub fn rename(&mut self, from: Var, to: Var) {
        let Some(position) = self.find(from) else { return };
        let slot = Slot { variable: to, ..self.slots.remove(position) };
        self.slots.insert(self.slots.partition_point(|other| other.variable < to), slot);
        if let Some((component, position)) = slot.place {
            Arc::make_mut(&mut self.components[component as usize]).variables[position as usize] = to;
        }
    }

    /// Adds `amount`, which is within the limit of a bound, to a variable.
    pub fn translate(&mut self, variable: Var, amount: i128) {
        let Some(position) = self.find(variable) else { return };
        let slot = &mut self.slots[position];
        slot.upper = [bound(slot.upper[0] + amount), bound(slot.upper[1] - amount)];
        if let Some((component, position)) = slot.place {
            Arc::make_mut(&mut self.components[component as usize]).translate(position as usize, amount);
        }
    }

    /// Groups relations among variables that are in no component into new components.
    pub fn attach_relations(&mut self, relations: &[Relation]) {
        if relations.is_empty() {
            return;
        }
        work::charge(4 * self.slots.len() + 8 * relations.len());
        let mut partition = Partition::new(self.slots.len());
        for relation in relations {
            partition.unite(relation.left.position(), relation.right.position(), MAX_COMPONENT);
        }
        let first = self.components.len();
        let mut matrices = Vec::new();
        for class in partition.classes().filter(|class| class.len() > 1) {
            for (position, &slot) in class.iter().enumerate() {
                self.slots[slot].place = Some(((first + matrices.len()) as u32, position as u32));
            }
            matrices.push(Matrix::unconstrained(class.iter().map(|&slot| self.slots[slot].variable).collect()));
        }
        for &Relation { left, right, bound } in relations {
            if let (Some((component, row)), Some((other, column))) =
                (self.slots[left.position()].place, self.slots[right.position()].place)
                && component == other
            {
                matrices[component as usize - first].lower(left.at(row as usize), right.at(column as usize), bound);
            }
        }
        self.components.extend(matrices.into_iter().map(Arc::new));
    }

    /// Adds a component over variables that are in none.
    pub fn attach(&mut self, matrix: Arc<Matrix>) {
        self.place(&matrix, Some(self.components.len()));
        self.components.push(matrix);
    }

    pub fn detach(&mut self, component: usize) -> Arc<Matrix> {
        let matrix = self.components.swap_remove(component);
        self.place(&matrix, None);
        if let Some(moved) = self.components.get(component).cloned() {
            self.place(&moved, Some(component));
        }
        matrix
    }

    fn place(&mut self, matrix: &Matrix, component: Option<usize>) {
        for (position, slot) in self.members(matrix).into_iter().enumerate() {
            self.slots[slot].place = component.map(|component| (component as u32, position as u32));
        }
    }

    /// Puts two slots in one component, unless that would be too large.
    fn unite(&mut self, left: usize, right: usize) -> Option<usize> {
        let component = |state: &Self, slot: usize| state.slots[slot].place.map(|place| place.0 as usize);
        if component(self, left).is_some() && component(self, left) == component(self, right) {
            return component(self, left);
        }
        let size = |slot| component(self, slot).map_or(1, |component| self.components[component].variables.len());
        if size(left) + size(right) > MAX_COMPONENT {
            return None;
        }
        let order = if size(left) < size(right) { [right, left] } else { [left, right] };
        let [large, small] = order.map(|slot| match component(self, slot) {
            Some(component) => self.detach(component),
            None => Arc::new(Matrix::unconstrained(vec![self.slots[slot].variable])),
        });
        self.attach(Arc::new(large.beside(&small)));
        Some(self.components.len() - 1)
    }

    #[inline]
    fn lower(&mut self, literal: Literal, limit: Bound) -> Result<(), Empty> {
        let upper = &mut self.slots[literal.position()].upper;
        let side = usize::from(literal.is_negative());
        upper[side] = upper[side].min(limit);
        if upper[0] + upper[1] < 0 { Err(Empty) } else { Ok(()) }
    }
}
