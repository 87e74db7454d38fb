//! A non-empty octagon: bounds on single variables, and a matrix for each component of related ones.
//!
//! The bound on a sum of two literals is the lesser of its cell and the sum of their own bounds, and it is these
//! bounds that are tightly closed (Bagnara, Hill and Zaffanella, *An Improved Tight Closure Algorithm for Integer
//! Octagonal Constraints*). Leaving the second kind out of the matrices is what keeps bounded variables independent
//! (Jourdan, *Sparsity Preserving Algorithms for Octagons*). Literals here are positions in `slots`.

use std::sync::Arc;

use smallvec::SmallVec;

use super::matrix::{Bound, Literal, MAX_VARIABLES, Matrix, Row, UNBOUNDED, bound};
use crate::partition::Partition;
use crate::{Var, work};

/// The slots of the variables of a matrix.
type Members = SmallVec<[usize; 64]>;
type Literals = SmallVec<[Literal; 2 * MAX_VARIABLES]>;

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

    /// The matrix need not be a component, but its variables have slots.
    #[inline]
    fn members(&self, matrix: &Matrix, members: &mut Members) {
        let slot_of = |variable: Var| self.find(variable).expect("a member has a slot");
        let home = self.slots[slot_of(matrix.variables[0])].place.map(|place| place.0).filter(|&component| {
            self.slots.len() <= 4 * matrix.variables.len()
                && self.components.get(component as usize).is_some_and(|own| std::ptr::eq(&**own, matrix))
        });
        let Some(home) = home else { return matrix.variables.iter().for_each(|&one| members.push(slot_of(one))) };
        members.insert_from_slice(0, &[0; MAX_VARIABLES][..matrix.variables.len()]);
        let members = members.as_mut_slice();
        for (index, slot) in self.slots.iter().enumerate() {
            if let Some((_, position)) = slot.place.filter(|place| place.0 == home) {
                members[position as usize] = index;
            }
        }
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
        let (mut members, mut uppers) = (Members::new(), Row::new());
        self.members(matrix, &mut members);
        members.iter().for_each(|&slot| uppers.extend_from_slice(&self.slots[slot].upper));
        let (members, uppers) = (members.as_slice(), uppers.as_slice());
        matrix.for_each_bound(|left, right, limit| {
            if limit < bound(uppers[left.index()] + uppers[right.index()]) {
                let (left, right) = (left.at(members[left.position()]), right.at(members[right.position()]));
                visit(Relation { left, right, bound: limit });
            }
        });
    }

    /// Adds `literal ≤ limit` and restores closure.
    pub fn constrain(&mut self, literal: Literal, limit: Bound) -> Result<(), Empty> {
        if limit >= self.upper(literal) {
            return Ok(());
        }
        if let Some((component, position)) = self.slots[literal.position()].place {
            let (matrix, mut members, mut distances) =
                (&self.components[component as usize], Members::new(), Row::new());
            work::charge(6 * matrix.variables.len());
            self.members(matrix, &mut members);
            matrix.read_row(literal.at(position as usize).negated(), &mut distances);
            for (other, &distance) in Literal::all(members.len()).zip(&distances).filter(|(_, one)| **one != UNBOUNDED)
            {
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
        let local =
            |literal: Literal| literal.at(self.slots[literal.position()].place.map_or(0, |place| place.1 as usize));
        let (left, right) = (local(left), local(right));
        let matrix = Arc::make_mut(&mut self.components[component]);

        // The literals whose sum with `far` improves by a path over `near` and the new relation.
        let (mut before, mut after, mut known) = (Row::new(), Row::new(), Row::new());
        let (mut sources, mut targets) = (Literals::new(), Literals::new());
        for (near, far, distances, improved) in
            [(left, right, &mut before, &mut sources), (right, left, &mut after, &mut targets)]
        {
            matrix.read_row(near.negated(), distances);
            matrix.read_row(far, &mut known);
            for (other, (&distance, &known)) in Literal::all(matrix.variables.len()).zip(distances.iter().zip(&known)) {
                if distance != UNBOUNDED && bound(distance + limit) < known {
                    improved.push(other);
                }
            }
        }
        work::charge(10 * matrix.variables.len() + 2 * sources.len() * targets.len());
        let mut halves = SmallVec::<[(Var, Literal, Bound); 4]>::new();
        let (after, targets) = (after.as_slice(), targets.as_slice());
        for &source in &sources {
            let start = before[source.index()] + limit;
            for &target in targets {
                let total = start + after[target.index()];
                if source.position() != target.position() {
                    matrix.lower(source, target, bound(total));
                } else if source == target {
                    halves.push((matrix.variables[source.position()], source, bound(total >> 1)));
                }
            }
        }
        halves.into_iter().try_for_each(|(variable, sign, limit)| {
            self.lower(sign.at(self.find(variable).expect("a member has a slot")), limit)
        })
    }

    /// Gives a variable that has no slot the value `±source + amount`, which keeps closure. Says whether there was room.
    pub fn copy(&mut self, variable: Var, source: Var, negative: bool, amount: i128) -> bool {
        self.introduce(source);
        let slot = self.find(source).expect("it was just introduced");
        let literal = Literal::new(slot, negative);
        let upper = [bound(self.upper(literal) + amount), bound(self.upper(literal.negated()) - amount)];
        let mut copy = Slot::new(variable, upper);
        if upper[0] + upper[1] != 0 {
            let (component, position) = self.home(slot);
            let count = self.components[component].variables.len();
            if count == MAX_VARIABLES {
                return false;
            }
            Arc::make_mut(&mut self.components[component]).push_copy(variable, literal.at(position), amount);
            copy.place = Some((component as u32, count as u32));
        }
        self.slots.insert(self.slots.partition_point(|other| other.variable < variable), copy);
        true
    }

    /// Closes every component from scratch.
    pub fn close(&mut self) -> Result<(), Empty> {
        for component in 0..self.components.len() {
            let mut matrix = Matrix::clone(&self.components[component]);
            let doubles = matrix.close().ok_or(Empty)?;
            let mut members = Members::new();
            self.members(&self.components[component], &mut members);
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

    /// Forgets the variables that `keep` rejects. A component that they held together stays one until the next join.
    pub fn retain(&mut self, keep: &dyn Fn(Var) -> bool) {
        for slot in 0..self.slots.len() {
            if keep(self.slots[slot].variable) {
                continue;
            }
            self.slots[slot].upper = [UNBOUNDED; 2];
            let Some((component, position)) = self.slots[slot].place.take() else { continue };
            if self.components[component as usize].variables.len() <= 2 {
                self.detach(component as usize);
                continue;
            }
            let matrix = Arc::make_mut(&mut self.components[component as usize]);
            matrix.swap_remove(position as usize);
            if let Some(moved) = matrix.variables.get(position as usize).copied().and_then(|moved| self.find(moved)) {
                self.slots[moved].place = Some((component, position));
            }
        }
        self.slots.retain(Slot::is_constrained);
    }

    /// Replaces a component by its independent parts.
    fn split(&mut self, component: usize) {
        let (matrix, mut relations) = (self.detach(component), Vec::new());
        self.for_each_relation(&matrix, |relation| relations.push(relation));
        self.attach_relations(&relations);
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
            if !partition.unite(relation.left.position(), relation.right.position(), MAX_VARIABLES) {
                work::reach_cap();
            }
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
        for (position, &variable) in matrix.variables.iter().enumerate() {
            let slot = self.find(variable).expect("a member has a slot");
            self.slots[slot].place = component.map(|component| (component as u32, position as u32));
        }
    }

    /// The component of a slot and its position there. One that has none is given one of its own.
    fn home(&mut self, slot: usize) -> (usize, usize) {
        if self.slots[slot].place.is_none() {
            self.attach(Arc::new(Matrix::unconstrained(vec![self.slots[slot].variable])));
        }
        self.slots[slot].place.map_or((0, 0), |(component, position)| (component as usize, position as usize))
    }

    /// Puts two slots in one component, unless that would be too large.
    fn unite(&mut self, left: usize, right: usize) -> Option<usize> {
        let component = |state: &Self, slot: usize| state.slots[slot].place.map(|place| place.0 as usize);
        if component(self, left).is_some() && component(self, left) == component(self, right) {
            return component(self, left);
        }
        let size = |state: &Self, slot| component(state, slot).map_or(1, |own| state.components[own].variables.len());
        if size(self, left) + size(self, right) > MAX_VARIABLES {
            for slot in [left, right] {
                component(self, slot).into_iter().for_each(|component| self.split(component));
            }
            if size(self, left) + size(self, right) > MAX_VARIABLES {
                work::reach_cap();
                return None;
            }
        }
        let (large, small) = if size(self, left) < size(self, right) { (right, left) } else { (left, right) };
        let added = component(self, small).map(|component| self.detach(component));
        let (home, _) = self.home(large);
        let matrix = Arc::make_mut(&mut self.components[home]);
        let first = matrix.variables.len();
        match &added {
            Some(added) => matrix.append(added),
            None => matrix.push(self.slots[small].variable),
        }
        for position in first..self.components[home].variables.len() {
            let slot = self.find(self.components[home].variables[position]).expect("a member has a slot");
            self.slots[slot].place = Some((home as u32, position as u32));
        }
        Some(home)
    }

    #[inline]
    fn lower(&mut self, literal: Literal, limit: Bound) -> Result<(), Empty> {
        let upper = &mut self.slots[literal.position()].upper;
        let side = usize::from(literal.is_negative());
        upper[side] = upper[side].min(limit);
        if upper[0] + upper[1] < 0 { Err(Empty) } else { Ok(()) }
    }
}
