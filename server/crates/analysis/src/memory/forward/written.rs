//! What a cell holds after a store, a fill or a copy that may touch it.

use boundwise_domains::Scalar;
use boundwise_ir::{Access, BinaryOp, Constant, Type};
use smallvec::smallvec;

use super::{Cell, CellId, Forwarder};
use crate::expand::Origin;
use crate::flow::{Block, Point};
use crate::memory::contents::from_bits;
use crate::memory::effects::{fills_allocation, is_plain_integer};
use crate::memory::place::{Overlap, Place};
use crate::memory::pointers::rough_range;
use crate::memory::volatile::is_volatile;
use crate::ssa::{Act, Cause, Def, Term};

impl Forwarder<'_> {
    /// The cell's value after a write that may touch it, or `None` if a closer look shows that it does not.
    pub(super) fn written(&mut self, cell: CellId, at: Point, overlap: Overlap) -> Option<Term> {
        let (act, origin) = self.ssa.blocks[at.block][at.index as usize].clone();
        let Cell { place, access, .. } = self.cells[cell].clone();
        let before = self.versions.at(at);
        let end = Point { block: Block(u32::MAX), index: 0 };
        let racing = origin.race != 0
            && self
                .rivals(origin)
                .iter()
                .any(|rival| self.effects[&at].conflicts(self.aliasing(end), &self.effects[rival]));
        let value = match (act, overlap) {
            _ if racing => None,
            (Act::Store { value, access: stored, .. }, Overlap::At(distance)) => {
                let skipped = distance * 8 + i128::from(access.bit_offset) - i128::from(stored.bit_offset);
                if skipped >= stored.bit_width.into() || -skipped >= access.bit_width.into() {
                    return None;
                }
                self.extract(value, stored, skipped, access, at.next())
            }
            (Act::Store { value, access: stored, .. }, Overlap::SameOrNone)
                if stored.bit_offset == access.bit_offset =>
            {
                self.extract(value, stored, 0, access, at.next())
                    .map(|value| self.any(Some(value), &[cell], before, at.next()))
            }
            (Act::Fill { to, byte: Some(byte), bytes }, _) => {
                let covered = self.distances_within(&place, access, to, bytes, overlap).is_some()
                    || (self.ssa.find(to) == place.root && fills_allocation(self.ssa, to, bytes));
                let byte = rough_range(self.ssa, byte).as_constant();
                let filled =
                    byte.and_then(|byte| from_bits(u128::from_le_bytes([byte as u8; 16]) >> access.bit_offset, access));
                filled.filter(|_| covered).map(|constant| self.ssa.constant(constant))
            }
            (Act::Copy { to, from, bytes }, _) => self
                .distances_within(&place, access, to, bytes, overlap)
                .and_then(|distances| self.copied(from, distances, access, at, origin)),
            _ => None,
        };
        let value = value.or_else(|| (!racing).then(|| self.spared(cell, at)).flatten());
        let is_call = matches!(self.ssa.blocks[at.block][at.index as usize].0, Act::Call { .. });
        let cause = match self.ssa.blocks[at.block][at.index as usize].0 {
            Act::Declare(_) => Cause::Input,
            _ if is_call => Cause::WrittenByCall,
            _ => Cause::WrittenThroughPointer,
        };
        Some(value.unwrap_or_else(|| self.unknown(cell, at.next(), cause, Some(origin))))
    }

    /// A field behind the buffer that `memcpy` or its kin writes keeps its value if the length turns out to be small enough.
    fn spared(&mut self, cell: CellId, at: Point) -> Option<Term> {
        let (act, origin) = &self.ssa.blocks[at.block][at.index as usize];
        let (&Act::Copy { to, bytes, .. } | &Act::Fill { to, bytes, .. }) = act else { return None };
        let (Cell { place, access, .. }, (root, starts)) = (&self.cells[cell], self.pointers.shape(self.ssa, to));
        let offset = place.offsets.as_constant().filter(|_| root == place.root && matches!(access.ty, Type::Int(_)))?;
        let least_end = starts.low().saturating_add(rough_range(self.ssa, bytes).low());
        (offset > 0 && least_end <= offset).then_some(())?;
        self.outcome.put_off |= !self.last;
        self.last.then_some(())?;
        let origin = Origin { race: 0, foreign: true, ..*origin };
        let spared = self.ssa.add(Def::Unless { kept: Term(0), to, bytes, root, offset }, access.ty, at.next(), origin);
        self.pending.push((spared, 0, cell, self.versions.at(at)));
        Some(spared)
    }

    /// How far into a written range the cell starts, if all of it surely lies there.
    fn distances_within(
        &self,
        place: &Place,
        access: Access,
        to: Term,
        bytes: Term,
        overlap: Overlap,
    ) -> Option<Scalar> {
        let distances = match overlap {
            Overlap::At(distance) => Scalar::constant(distance),
            _ => match self.pointers.shape(self.ssa, to) {
                (root, start) if root == place.root => place.offsets.subtract(Scalar::constant(start.as_constant()?)),
                _ => return None,
            },
        };
        (distances.low() >= 0 && distances.high() <= rough_range(self.ssa, bytes).low().saturating_sub(access.bytes()))
            .then_some(distances)
    }

    fn copied(&mut self, from: Term, distances: Scalar, access: Access, at: Point, origin: Origin) -> Option<Term> {
        let source = match distances.as_constant() {
            Some(distance) => {
                let address = self.displaced(from, distance);
                self.cell(Place::of(self.ssa, self.pointers, address), access, Some(address))
            }
            None => return None,
        };
        let place = self.cells[source].place.clone();
        if self.races(origin, &place, access.bytes()) || is_volatile(self.aliasing(at), &place, access.bytes()) {
            return None;
        }
        // A phi with one input is replaced by it as soon as that has been read.
        let copy = self.place_term(Def::Phi(smallvec![Term(0)]), access.ty, at.next());
        self.pending.push((copy, 0, source, self.versions.at(at)));
        self.phis.push(copy);
        Some(copy)
    }

    /// The part of a stored value that a read sees, when it starts `skipped` bits in.
    fn extract(&mut self, value: Term, stored: Access, skipped: i128, access: Access, at: Point) -> Option<Term> {
        let is_whole = !matches!(access.ty, Type::Int(ty) if u16::from(ty.bits) > access.bit_width);
        if skipped == 0 && stored.ty == access.ty && stored.bit_width == access.bit_width && is_whole {
            return Some(value);
        }
        let inside = skipped >= 0 && skipped + i128::from(access.bit_width) <= stored.bit_width.into();
        if !inside || !is_plain_integer(stored) || !is_plain_integer(access) {
            return None;
        }
        let mut value = value;
        if skipped > 0 {
            let right = self.ssa.constant(Constant::Int(skipped, Type::Math));
            value = self.place_term(
                Def::Binary { op: BinaryOp::ShiftRight, left: value, right, checked: false },
                stored.ty,
                at,
            );
        }
        Some(self.place_term(Def::Convert { value, checked: false }, access.ty, at))
    }
}
