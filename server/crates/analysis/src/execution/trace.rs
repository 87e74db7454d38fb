//! The values that one run of one block has computed, and how. A test of one of them narrows those that it was
//! computed from, and the memory that they were read from.

use boundwise_domains::Scalar;
use boundwise_ir::{Access, BinaryOp, Comparison, IndexVec, IntType, index_type};

use super::cells::Cells;
use super::datum::{Datum, Pointer};
use super::memory::Memory;
use crate::ranges::{operands_given, sides_given};
use crate::tuning;

index_type!(NodeId, "node");

#[derive(Clone, Copy)]
pub enum Source {
    Other,
    /// On unbounded integers.
    Binary(BinaryOp, NodeId, NodeId),
    Wrap(NodeId, IntType),
    Compare(Comparison, NodeId, NodeId),
}

#[derive(Clone)]
pub struct Trace {
    nodes: IndexVec<NodeId, (Datum, Source)>,
    /// Exact places that hold the value of a node, newest last.
    holders: Vec<(Pointer, Access, NodeId)>,
    pub memory: Memory,
}

/// `None` when no execution goes on.
pub type Alive = Option<()>;

const HOLDERS_KEPT: usize = 12;

impl Trace {
    pub fn new(memory: Memory) -> Self {
        Self { nodes: IndexVec::default(), holders: Vec::new(), memory }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn add(&mut self, datum: Datum, source: Source) -> NodeId {
        self.nodes.push((datum, source))
    }

    pub fn get(&self, node: NodeId) -> &Datum {
        &self.nodes[node].0
    }

    pub fn int(&self, node: NodeId) -> Scalar {
        self.get(node).int()
    }

    /// The node whose value is known to be at the place.
    pub fn held_at(&self, place: &Pointer, access: Access) -> Option<NodeId> {
        self.holders.iter().find(|holder| holder.1 == access && holder.0 == *place).map(|holder| holder.2)
    }

    pub fn hold(&mut self, place: Pointer, access: Access, node: NodeId) {
        self.holders.drain(..self.holders.len().saturating_sub(HOLDERS_KEPT));
        self.holders.push((place, access, node));
    }

    /// To be called for each write.
    pub fn release(&mut self, written: &Pointer) {
        let is_written = |place: &Pointer| written.targets.iter().any(|target| target.0 == place.targets[0].0);
        self.holders.retain(|holder| !written.may_be_outside && !is_written(&holder.0));
    }

    /// The new datum must say no less than the old.
    pub fn set(&mut self, node: NodeId, datum: Datum) {
        for (place, access, _) in self.holders.iter().filter(|holder| holder.2 == node) {
            let width = access.bit_width.into();
            self.memory.write(place, access.bit_offset, width, &Cells::single(width, datum.clone()));
        }
        self.nodes[node].0 = datum;
    }

    pub fn narrow(&mut self, node: NodeId, values: Scalar) -> Alive {
        self.refine(node, values, tuning::REFINEMENT_DEPTH)
    }

    /// Assumes that an integer or a pointer is not zero, or that it is.
    pub fn assume_truth(&mut self, node: NodeId, truth: bool) -> Alive {
        match self.get(node) {
            Datum::Int(values) => self.narrow(node, if truth { values.without(0) } else { Scalar::constant(0) }),
            Datum::Pointer(pointer) if !pointer.nullness().contains(truth.into()) => None,
            Datum::Pointer(pointer) if pointer.nullness().as_constant().is_none() => {
                let rest = if truth { pointer.clone() } else { Pointer::default() };
                self.set(node, Datum::Pointer(Pointer { may_be_null: !truth, ..rest }));
                Some(())
            }
            _ => Some(()),
        }
    }

    fn refine(&mut self, node: NodeId, values: Scalar, depth: usize) -> Alive {
        let (Datum::Int(old), source) = self.nodes[node] else { return Some(()) };
        if old.leq(values) {
            return Some(());
        }
        let new = Some(old.meet(values)).filter(|new| !new.is_bottom())?;
        self.set(node, Datum::Int(new));
        let Some(depth) = depth.checked_sub(1) else { return Some(()) };
        match source {
            Source::Other => Some(()),
            Source::Binary(op, left, right) => {
                let (first, second) = operands_given(op, self.int(left), self.int(right), new);
                self.refine(left, first, depth)?;
                self.refine(right, second, depth)
            }
            Source::Wrap(input, ty) => {
                self.refine(input, Scalar::refine_wrap(self.int(input), ty.bits, ty.signed, new), depth)
            }
            Source::Compare(op, left, right) => match new.as_constant() {
                Some(truth) => self.assume(if truth == 0 { op.negated() } else { op }, left, right, depth),
                None => Some(()),
            },
        }
    }

    fn assume(&mut self, op: Comparison, left: NodeId, right: NodeId, depth: usize) -> Alive {
        let is_equality = matches!(op, Comparison::Equal | Comparison::NotEqual);
        match (self.get(left), self.get(right)) {
            (&Datum::Int(first), &Datum::Int(second)) => {
                let (first, second) = sides_given(op, first, second);
                self.refine(left, first, depth)?;
                self.refine(right, second, depth)
            }
            (_, null) if is_equality && null.is_zero() => self.assume_truth(left, op == Comparison::NotEqual),
            (null, _) if is_equality && null.is_zero() => self.assume_truth(right, op == Comparison::NotEqual),
            (Datum::Pointer(first), Datum::Pointer(second)) if !first.may_be_null && !second.may_be_null => {
                let targets = first.only_target().zip(second.only_target());
                let Some(((object, first), (_, second))) = targets.filter(|(one, other)| one.0 == other.0) else {
                    return Some(());
                };
                let (first_left, second_left) = sides_given(op, first, second);
                for (node, offsets) in [(left, first.meet(first_left)), (right, second.meet(second_left))] {
                    (!offsets.is_bottom()).then_some(())?;
                    self.set(
                        node,
                        Datum::Pointer(Pointer { targets: [(object, offsets)].into(), ..Pointer::default() }),
                    );
                }
                Some(())
            }
            _ => Some(()),
        }
    }
}
