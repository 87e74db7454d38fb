//! Join, widening, meet and inclusion of non-empty octagons.

use std::sync::Arc;

use smallvec::SmallVec;

use super::matrix::{Bound, Literal, Matrix, UNBOUNDED, bound};
use super::state::{Empty, Relation, Slot, State};
use crate::relational::DIFFERENCE_THRESHOLDS;
use crate::{Interval, work};

/// The most literals on each side between which a join looks for relations that neither operand has.
const MAX_CROSSING: usize = 48;

/// For each slot of one state, the slot of the same variable in another.
type Mapping = SmallVec<[Option<u32>; 32]>;

fn mapping(from: &State, to: &State) -> Mapping {
    work::charge(4 * from.slots.len());
    let mut rest = to.slots.iter().zip(0..).peekable();
    let find = |slot: &Slot| {
        while rest.next_if(|(other, _)| other.variable < slot.variable).is_some() {}
        rest.next_if(|(other, _)| other.variable == slot.variable).map(|(_, position)| position)
    };
    from.slots.iter().map(find).collect()
}

#[inline]
fn moved(mapping: &Mapping, literal: Literal) -> Option<Literal> {
    mapping[literal.position()].map(|position| literal.at(position as usize))
}

impl State {
    pub fn join(&self, other: &Self, sums: bool) -> Self {
        self.combine(
            other,
            sums,
            false,
            |left, right| [left[0].max(right[0]), left[1].max(right[1])],
            |left, right, _| left.max(right),
        )
    }

    /// The result is not closed. `self` must not be the closure of an earlier result, or this may never become stable.
    pub fn widen(&self, next: &Self, sums: bool, thresholds: &[i128]) -> Self {
        let unary = |old, new| super::bounds_of(super::interval_of(old).widen(super::interval_of(new), thresholds));
        self.combine(next, sums, true, unary, |old, new, is_difference| {
            let thresholds: &[i128] = if is_difference { &DIFFERENCE_THRESHOLDS } else { &[] };
            bound(Interval::at_most(old).widen(Interval::at_most(new), thresholds).high)
        })
    }

    /// Merges the bounds of two states, by functions that give no less than either argument.
    fn combine(
        &self,
        other: &Self,
        sums: bool,
        is_widening: bool,
        unary: impl Fn([Bound; 2], [Bound; 2]) -> [Bound; 2],
        binary: impl Fn(Bound, Bound, bool) -> Bound,
    ) -> Self {
        let mut result = Self { slots: Vec::with_capacity(self.slots.len()), components: Vec::new() };
        let mut origins = SmallVec::<[(usize, usize); 32]>::new();
        for (left, right) in mapping(self, other).into_iter().enumerate() {
            if let Some(right) = right {
                let slot = &self.slots[left];
                result.slots.push(Slot::new(slot.variable, unary(slot.upper, other.slots[right as usize].upper)));
                origins.push((left, right as usize));
            }
        }
        let in_self = |literal: Literal| literal.at(origins[literal.position()].0);
        let in_other = |literal: Literal| literal.at(origins[literal.position()].1);

        let mut relations = Vec::new();
        let mut consider = |left: Literal, right: Literal| {
            let (ours, theirs) = (self.sum(in_self(left), in_self(right)), other.sum(in_other(left), in_other(right)));
            let bound = binary(ours, theirs, left.is_negative() != right.is_negative());
            if bound < result.implied(left, right) {
                relations.push(Relation { left, right, bound });
            }
        };
        for (state, opposite) in [(self, other), (other, self)] {
            let to_result = mapping(state, &result);
            for matrix in state.components.iter().filter(|matrix| !opposite.shares(matrix)) {
                state.for_each_relation(matrix, |relation| {
                    if let (Some(left), Some(right)) =
                        (moved(&to_result, relation.left), moved(&to_result, relation.right))
                    {
                        consider(left, right);
                    }
                });
            }
        }

        // Without a cell on either side, a sum gains only if its literals are greatest in different operands.
        let greater_in_self = |wanted: bool| -> SmallVec<[Literal; 16]> {
            let differs = |&literal: &Literal| {
                let (ours, theirs) = (self.upper(in_self(literal)), other.upper(in_other(literal)));
                ours != theirs && ours.max(theirs) != UNBOUNDED && (ours > theirs) == wanted
            };
            Literal::all(origins.len()).filter(differs).take(MAX_CROSSING).collect()
        };
        let (falling, rising) = (greater_in_self(true), greater_in_self(false));
        work::charge(8 * (origins.len() + falling.len() * rising.len()));
        for &left in &falling {
            for &right in &rising {
                if left.position() != right.position() && (sums || left.is_negative() != right.is_negative()) {
                    consider(left, right);
                }
            }
        }

        // A difference that the bounds imply in both operands may still stop at a threshold while a bound does not.
        for &left in rising.iter().filter(|_| is_widening) {
            work::charge(4 * origins.len());
            for right in (0..origins.len()).filter(|&at| at != left.position()).map(|at| left.negated().at(at)) {
                let theirs = in_other(right);
                if other.implied(in_other(left), theirs) <= 0 && other.implied(theirs, theirs.negated()) != 0 {
                    consider(left, right);
                }
            }
        }

        let shared = self.components.iter().filter(|matrix| other.shares(matrix));
        result.attach_all(shared, relations);
        result.slots.retain(|slot| slot.is_constrained());
        result
    }

    /// Adds the components and the relations to a state that has none. A component that gains nothing is not copied.
    fn attach_all<'a>(&mut self, components: impl Iterator<Item = &'a Arc<Matrix>>, mut relations: Vec<Relation>) {
        components.for_each(|matrix| self.attach(Arc::clone(matrix)));
        if !self.components.is_empty() {
            relations.retain(|relation| relation.bound < self.cell(relation.left, relation.right));
            let mut touched = SmallVec::<[bool; 32]>::from_elem(false, self.components.len());
            for literal in relations.iter().flat_map(|relation| [relation.left, relation.right]) {
                if let Some((component, _)) = self.slots[literal.position()].place {
                    touched[component as usize] = true;
                }
            }
            for component in (0..touched.len()).rev().filter(|&component| touched[component]) {
                let matrix = self.detach(component);
                self.for_each_relation(&matrix, |relation| relations.push(relation));
            }
        }
        self.attach_relations(&relations);
    }

    pub fn meet(&self, other: &Self) -> Result<Self, Empty> {
        let slots = self.slots.iter().map(|slot| Slot::new(slot.variable, slot.upper)).collect();
        let mut result = Self { slots, components: Vec::new() };
        other.slots.iter().for_each(|slot| result.introduce(slot.variable));
        let to_result = mapping(other, &result);
        for (slot, position) in other.slots.iter().zip(to_result.iter().flatten()) {
            let upper = &mut result.slots[*position as usize].upper;
            *upper = [upper[0].min(slot.upper[0]), upper[1].min(slot.upper[1])];
        }
        let mut relations = Vec::new();
        for matrix in other.components.iter().filter(|matrix| !self.shares(matrix)) {
            result.for_each_relation(matrix, |relation| relations.push(relation));
        }
        result.attach_all(self.components.iter(), relations);
        result.close()?;
        Ok(result)
    }

    /// `other` need not be closed.
    pub fn leq(&self, other: &Self) -> bool {
        let to_self = mapping(other, self);
        let upper = |literal| moved(&to_self, literal).map_or(UNBOUNDED, |literal| self.upper(literal));
        Literal::all(other.slots.len()).all(|literal| upper(literal) <= other.upper(literal))
            && other.components.iter().filter(|matrix| !self.shares(matrix)).all(|matrix| {
                let mut holds = true;
                other.for_each_relation(matrix, |Relation { left, right, bound }| {
                    let literals = moved(&to_self, left).zip(moved(&to_self, right));
                    holds = holds && literals.is_some_and(|(left, right)| self.sum(left, right) <= bound);
                });
                holds
            })
    }

    /// Whether this very matrix is a component.
    fn shares(&self, matrix: &Arc<Matrix>) -> bool {
        let place = self.find(matrix.variables[0]).and_then(|slot| self.slots[slot].place);
        place.is_some_and(|(component, _)| Arc::ptr_eq(&self.components[component as usize], matrix))
    }
}
