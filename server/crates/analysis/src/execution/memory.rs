//! The contents of all objects on one path. Paths share the objects that they have not written.
//!
//! An object is *exposed* once its address may be known to code or data that is not followed. A pointer that is stored
//! exposes its targets, so whatever is unknown in memory can point only to what is exposed.

use std::rc::Rc;

use boundwise_domains::{Interval, Scalar, work};
use boundwise_ir::{Access, Index};

use super::cells::{Bits, Cells, Grow};
use super::datum::{Datum, Pointer};
use super::objects::{ObjectId, Objects, Traits};
use crate::tuning;

#[derive(Clone, Default)]
pub struct Object {
    pub cells: Cells,
    /// In bytes.
    pub size: Option<Scalar>,
    pub is_exposed: bool,
}

/// An object that is missing does not exist on this path, or has no contents that are followed.
#[derive(Clone, Default)]
pub struct Memory(Rc<Vec<Option<Rc<Object>>>>);

/// Offsets are cut to this size, so that they can be counted in bits. No object is as large.
const FAR: i128 = 1 << 100;

/// The bits that an access of so many can touch, from any of these offsets on.
pub fn span(offsets: Scalar, bit_offset: u8, width: i128) -> Bits {
    let bit = |offset: i128| 8 * offset.clamp(-FAR, FAR) + i128::from(bit_offset);
    bit(offsets.low())..bit(offsets.high()) + width.min(16 * FAR)
}

/// Each of the offsets, if they are few enough.
fn listed(offsets: Scalar) -> Option<impl Iterator<Item = Scalar>> {
    let step = offsets.congruence().0.max(1);
    let count = offsets.high().checked_sub(offsets.low())? / step + 1;
    let all = (0..count).map(move |index| offsets.low() + index * step);
    (count <= tuning::CELLS_EXECUTED as i128)
        .then(|| all.filter(move |&one| offsets.contains(one)).map(Scalar::constant))
}

impl Memory {
    pub fn get(&self, id: ObjectId) -> Option<&Object> {
        self.0.get(id.index())?.as_deref()
    }

    fn all_mut(&mut self) -> &mut Vec<Option<Rc<Object>>> {
        work::charge(if Rc::strong_count(&self.0) > 1 { self.0.len() } else { 0 });
        Rc::make_mut(&mut self.0)
    }

    fn get_mut(&mut self, id: ObjectId) -> Option<&mut Object> {
        let object = self.all_mut().get_mut(id.index())?.as_mut()?;
        work::charge(if Rc::strong_count(object) > 1 { 10 + 2 * object.cells.len() } else { 0 });
        Some(Rc::make_mut(object))
    }

    pub fn put(&mut self, id: ObjectId, object: Option<Object>) {
        let all = self.all_mut();
        all.resize(all.len().max(id.index() + 1), None);
        all[id.index()] = object.map(Rc::new);
    }

    pub fn expose(&mut self, objects: &mut Objects, id: ObjectId) {
        objects.traits[id].is_ever_exposed = true;
        if !objects.traits[id].is_constant && self.get(id).is_some_and(|object| !object.is_exposed) {
            self.get_mut(id).into_iter().for_each(|object| object.is_exposed = true);
        }
    }

    pub fn clear(&mut self, id: ObjectId) {
        if let Some(object) = self.get(id).filter(|object| object.cells.len() > 0) {
            self.put(id, Some(Object { cells: Cells::default(), size: object.size, is_exposed: object.is_exposed }));
        }
    }

    /// Forgets the contents of the exposed objects, and of the others that are chosen.
    pub fn clear_exposed(&mut self, objects: &Objects, is_chosen: impl Fn(&Traits) -> bool) {
        work::charge(objects.traits.len());
        for (id, traits) in objects.traits.entries().filter(|(_, traits)| !traits.is_constant) {
            if self.get(id).is_some_and(|object| object.is_exposed || is_chosen(traits)) {
                self.clear(id);
            }
        }
    }

    /// The targets at which so many bytes can be within their objects. An access anywhere else is undefined.
    pub fn places(&self, pointer: &Pointer, bytes: i128) -> Vec<(ObjectId, Scalar)> {
        let clipped = pointer.targets.iter().map(|&(id, offsets)| match self.get(id).and_then(|object| object.size) {
            Some(size) => (id, offsets.within(Interval::new(0, size.high().saturating_sub(bytes)))),
            None => (id, offsets),
        });
        clipped.filter(|place| !place.1.is_bottom()).collect()
    }

    /// Joins what is found at each place that the pointer may name. `None` if that may be anything.
    fn over_places<T>(
        &self,
        objects: &Objects,
        (pointer, bytes): (&Pointer, i128),
        find: impl Fn(&Cells, Scalar) -> T,
        join: impl Fn(&T, &T) -> T,
    ) -> Option<T> {
        let mut all: Option<T> = None;
        for (id, offsets) in self.places(pointer, bytes) {
            let object = self.get(id).filter(|object| object.cells.len() > 0 && !objects.traits[id].is_volatile)?;
            for offset in listed(offsets)? {
                let found = find(&object.cells, offset);
                all = Some(all.as_ref().map(|all| join(all, &found)).unwrap_or(found));
            }
        }
        all.filter(|_| !pointer.may_be_outside)
    }

    pub fn load(&self, objects: &Objects, pointer: &Pointer, access: Access) -> Datum {
        let read = |cells: &Cells, offset| cells.read(span(offset, access.bit_offset, 0).start, access);
        let join = |all: &Datum, one: &Datum| all.merge(one, &Scalar::join);
        self.over_places(objects, (pointer, access.bytes()), read, join).unwrap_or(Datum::Unknown)
    }

    pub fn slice(&self, objects: &Objects, pointer: &Pointer, bytes: i128) -> Cells {
        let cut = |cells: &Cells, offset| cells.slice(&span(offset, 0, 8 * bytes));
        self.over_places(objects, (pointer, bytes), cut, Cells::join).unwrap_or_default()
    }

    /// Writes so many bits to one of the pointer's targets. What lies outside is left to the caller.
    pub fn write(&mut self, pointer: &Pointer, bit_offset: u8, width: i128, contents: &Cells) {
        let places = self.places(pointer, (i128::from(bit_offset) + width + 7) / 8);
        let is_certain =
            !pointer.may_be_outside && matches!(places[..], [(_, offset)] if offset.as_constant().is_some());
        for (id, offsets) in places {
            let Some(Object { cells, .. }) = self.get_mut(id) else { continue };
            let Some(each) = listed(offsets).filter(|_| is_certain || cells.len() > 0) else {
                cells.paste(&span(offsets, bit_offset, width), &Cells::default());
                continue;
            };
            for bits in each.map(|offset| span(offset, bit_offset, width)) {
                let joined = (!is_certain).then(|| cells.slice(&bits).join(contents));
                cells.paste(&bits, joined.as_ref().unwrap_or(contents));
            }
        }
    }

    /// Lets up to so many bytes from the pointer on hold anything.
    pub fn scramble(&mut self, pointer: &Pointer, bytes: i128) {
        for &(id, offsets) in pointer.targets.iter().filter(|_| bytes > 0) {
            if let Some(object) = self.get_mut(id) {
                object.cells.paste(&span(offsets, 0, bytes.saturating_mul(8)), &Cells::default());
            }
        }
    }

    pub fn leq(&self, other: &Self) -> bool {
        let is_within = |(index, own): (usize, &Option<Rc<Object>>)| match (own, other.0.get(index)) {
            (None, _) => true,
            (Some(own), Some(Some(theirs))) => {
                Rc::ptr_eq(own, theirs)
                    || ((theirs.is_exposed || !own.is_exposed)
                        && theirs.size.is_none_or(|size| own.size.is_some_and(|own| own.leq(size)))
                        && own.cells.leq(&theirs.cells))
            }
            _ => false,
        };
        Rc::ptr_eq(&self.0, &other.0) || {
            work::charge(self.0.len() / 2);
            self.0.iter().enumerate().all(is_within)
        }
    }

    pub fn merge(&self, other: &Self, grow: Grow) -> Self {
        if Rc::ptr_eq(&self.0, &other.0) {
            return self.clone();
        }
        work::charge(2 * self.0.len());
        let merged = (0..self.0.len().max(other.0.len())).map(|index| {
            match [self, other].map(|memory| memory.0.get(index).and_then(Option::as_ref)) {
                [Some(left), Some(right)] if !Rc::ptr_eq(left, right) => Some(Rc::new(Object {
                    cells: left.cells.merge(&right.cells, grow),
                    size: left.size.zip(right.size).map(|(old, new)| grow(old, new, 64)),
                    is_exposed: left.is_exposed || right.is_exposed,
                })),
                [left, right] => left.or(right).cloned(),
            }
        });
        Self(Rc::new(merged.collect()))
    }
}
