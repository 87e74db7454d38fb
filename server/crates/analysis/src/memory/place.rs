//! Addresses in a normal form, and whether the bytes at two of them overlap.

use boundwise_domains::{Interval, Scalar};
use boundwise_ir::{BinaryOp, Fingerprint, Type};
use smallvec::SmallVec;

use super::pointers::{Object, Pointers, signed_index};
use crate::context::Context;
use crate::expand::ERRNO;
use crate::flow::Point;
use crate::ssa::{Def, Leaf, Ssa, Term};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub root: Term,
    pub offsets: Scalar,
    /// `None` stands for all the offsets at once.
    pub exact: Option<Exact>,
    /// From here on, the address is fixed.
    pub anchor: Point,
}

/// `base + Σ index·scale + constant`. Indices with one fingerprint are computed alike from the same terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Exact {
    pub base: Term,
    indices: SmallVec<[(Fingerprint, i64); 1]>,
    constant: i128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overlap {
    None,
    /// The first starts so many bytes after the second.
    At(i128),
    /// They start at the same byte, or do not overlap.
    SameOrNone,
    Unknown,
}

impl Place {
    pub fn of(ssa: &Ssa, pointers: &Pointers, address: Term) -> Self {
        let (root, offsets) = pointers.shape(ssa, address);
        if offsets.as_constant().is_some() {
            return Self::within(ssa, root, offsets);
        }
        let mut exact = Exact { base: ssa.find(address), indices: SmallVec::new(), constant: 0 };
        let mut anchor = Point::ENTRY;
        while let Def::Offset { pointer, index, scale, .. } = ssa.terms[exact.base].def {
            match ssa.integer(index).and_then(|_| signed_index(ssa, index, None).as_constant()) {
                Some(index) => exact.constant += index * i128::from(scale),
                None => exact.indices.push((structure(ssa, index, 4, &mut anchor), scale)),
            }
            exact.base = ssa.find(pointer);
        }
        exact.indices.sort_unstable();
        Self { root, offsets, anchor: anchor.max(ssa.terms[exact.base].at), exact: Some(exact) }
    }

    pub fn within(ssa: &Ssa, root: Term, offsets: Scalar) -> Self {
        let exact = offsets.as_constant().map(|constant| Exact { base: root, indices: SmallVec::new(), constant });
        Self { root, offsets, exact, anchor: ssa.terms[root].at }
    }

    /// Whether no term that it is made of can have been replaced since it was made.
    pub fn is_current(&self, ssa: &Ssa) -> bool {
        let exact = self.exact.as_ref();
        ssa.find(self.root) == self.root
            && exact.is_some_and(|exact| exact.base == self.root && exact.indices.is_empty())
    }
}

fn structure(ssa: &Ssa, term: Term, depth: usize, anchor: &mut Point) -> Fingerprint {
    let term = ssa.find(term);
    let definition = &ssa.terms[term];
    match definition.def {
        Def::Convert { value, .. } if depth > 0 && matches!(ssa.terms[value].ty, Type::Int(_)) => {
            Fingerprint::of(&(definition.ty, structure(ssa, value, depth - 1, anchor)))
        }
        Def::Binary { op, left, right, checked }
            if depth > 0 && (checked || !matches!(op, BinaryOp::Divide | BinaryOp::Remainder)) =>
        {
            let operands = [left, right].map(|operand| structure(ssa, operand, depth - 1, anchor));
            Fingerprint::of(&(definition.ty, op, operands))
        }
        _ => {
            *anchor = definition.at.max(*anchor);
            Fingerprint(term.0.into())
        }
    }
}

/// Answers questions of aliasing at one point.
#[derive(Clone, Copy)]
pub struct Aliasing<'a> {
    pub ssa: &'a Ssa,
    pub context: &'a Context,
    pub pointers: &'a Pointers,
    pub at: Point,
}

impl Aliasing<'_> {
    /// `bytes` count from the first place, `written` from the second.
    pub fn overlap(self, place: &Place, bytes: i128, other: &Place, written: Interval) -> Overlap {
        if written.is_empty() {
            return Overlap::None;
        }
        if matches!(self.ssa.terms[other.root].def, Def::Leaf(Leaf::Global(id)) if &*self.ssa.tables.globals[id].data.symbol == ERRNO)
        {
            return if self.may_be_errno(place, bytes) { Overlap::Unknown } else { Overlap::None };
        }
        let touching = written.subtract(Interval::new(0, bytes - 1));
        if let (Some(first), Some(second)) = (&place.exact, &other.exact)
            && first.base == second.base
            && first.indices == second.indices
        {
            let distance = first.constant - second.constant;
            return if touching.contains(distance) { Overlap::At(distance) } else { Overlap::None };
        }
        let by_distance = |distances: Scalar| match distances.within(touching) {
            close if close.is_bottom() => Overlap::None,
            close if close.as_constant() == Some(0) => Overlap::SameOrNone,
            _ => Overlap::Unknown,
        };
        if place.root == other.root {
            return by_distance(place.offsets.subtract(other.offsets));
        }
        let mut worst = Overlap::None;
        let others = self.objects(other);
        for (object, start) in self.objects(place) {
            for &(other_object, other_start) in &others {
                let overlap = if object == other_object && object != Object::Unknown {
                    by_distance(start.add(place.offsets).subtract(other_start.add(other.offsets)))
                } else if self.may_be_one(object, other_object) {
                    Overlap::Unknown
                } else {
                    Overlap::None
                };
                match overlap {
                    Overlap::None => {}
                    Overlap::Unknown => return overlap,
                    _ => worst = overlap,
                }
            }
        }
        worst
    }

    /// Most library calls may write `errno`. It is an object of its own, so no wider access and no later field is in it.
    pub fn may_be_errno(self, place: &Place, bytes: i128) -> bool {
        let size = i128::from(self.context.machine.int_bits / 8);
        let may_be = |(object, _): (Object, Scalar)| match object {
            Object::Global(id) => &*self.ssa.tables.globals[id].data.symbol == ERRNO,
            _ => matches!(object, Object::Parameter(_) | Object::Unknown),
        };
        let is_fixed = self.ssa.integer(place.root).is_some();
        bytes <= size
            && (is_fixed || place.offsets.low() <= size - bytes)
            && self.objects(place).into_iter().any(may_be)
    }

    /// An access through null plus an offset is one to a fixed address.
    pub fn objects(self, place: &Place) -> super::pointers::Targets {
        match self.ssa.integer(place.root) {
            Some(_) => smallvec::smallvec![(Object::Unknown, Scalar::TOP)],
            None => self.pointers.targets(self.ssa, place.root),
        }
    }

    /// Whether code that has no name for the object can write it.
    pub fn is_exposed(self, object: Object) -> bool {
        match object {
            Object::Local(_) | Object::Allocated(_) => self.pointers.has_escaped(object, self.at),
            Object::Global(id) => {
                let global = &self.ssa.tables.globals[id];
                !self.context.is_constant(global) && !self.context.is_private(global)
            }
            Object::Function(_) => false,
            Object::Parameter(_) | Object::Unknown => true,
        }
    }

    fn may_be_one(self, first: Object, second: Object) -> bool {
        let overlaps = |id| self.ssa.tables.globals[id].data.may_overlap;
        let possible = match (first, second) {
            (Object::Unknown, _) | (_, Object::Unknown) => true,
            (Object::Parameter(_), other) | (other, Object::Parameter(_)) => {
                matches!(other, Object::Parameter(_) | Object::Global(_))
            }
            (Object::Global(left), Object::Global(right)) => overlaps(left) || overlaps(right),
            _ => false,
        };
        possible && self.is_exposed(first) && self.is_exposed(second)
    }
}
