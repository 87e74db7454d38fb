//! The acts that write memory: what each may write, and which came last before a point.

use boundwise_domains::{Interval, Scalar};
use boundwise_ir::{Access, IndexVec, PrototypeId};
use smallvec::{SmallVec, smallvec};

use super::place::{Aliasing, Overlap, Place};
use super::pointers::{Object, Pointers, rough_range};
use crate::context::{Callee, Context, Summary};
use crate::flow::{Block, Point};
use crate::ssa::{Act, Def, Leaf, Ssa, Term};

/// A state of memory as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Version {
    Entry,
    /// After the act at this point.
    After(Point),
    Merge(Block),
}

pub struct Versions {
    entering: IndexVec<Block, Version>,
    writers: IndexVec<Block, SmallVec<[u32; 4]>>,
}

impl Versions {
    pub fn new(ssa: &Ssa) -> Self {
        let mut writers = IndexVec::filled(SmallVec::new(), ssa.flow.len());
        for (at, act, _) in ssa.acts() {
            if act.writes_memory() {
                writers[at.block].push(at.index);
            }
        }
        let mut versions = Self { entering: IndexVec::filled(Version::Entry, ssa.flow.len()), writers };
        let writing = ssa.flow.blocks().filter(|&block| !versions.writers[block].is_empty());
        for merge in ssa.flow.merges(writing, Block(0)) {
            versions.entering[merge] = Version::Merge(merge);
        }
        for block in ssa.flow.blocks().skip(1) {
            if versions.entering[block] == Version::Entry {
                versions.entering[block] = versions.leaving(ssa.flow.dominator[block]);
            }
        }
        versions
    }

    pub fn at(&self, point: Point) -> Version {
        let writers = &self.writers[point.block];
        match writers[..writers.partition_point(|&index| index < point.index)].last() {
            Some(&index) => Version::After(Point { index, ..point }),
            None => self.entering[point.block],
        }
    }

    pub fn leaving(&self, block: Block) -> Version {
        self.at(Point { block, index: u32::MAX })
    }

    pub fn writers(&self) -> impl Iterator<Item = Point> {
        self.writers.entries().flat_map(|(block, indices)| indices.iter().map(move |&index| Point { block, index }))
    }
}

/// One of the functions that a call may reach.
#[derive(Clone, Copy)]
pub enum Called<'a> {
    Known(PrototypeId, &'a Summary),
    /// It has a body but no summary.
    Recursive(&'a Callee),
    Pure,
    Unknown,
}

impl Called<'_> {
    pub fn arity(&self, ssa: &Ssa) -> usize {
        match self {
            Self::Known(id, summary) if !ssa.tables.prototypes[*id].variadic => summary.arity,
            _ => 0,
        }
    }
}

pub fn callees<'a>(
    ssa: &Ssa,
    context: &'a Context,
    pointers: &Pointers,
    callee: Option<Term>,
) -> SmallVec<[Called<'a>; 1]> {
    let targets = callee.map(|callee| pointers.targets_of(ssa, callee)).unwrap_or_default();
    let called = targets.iter().map(|&(object, _)| {
        let Object::Function(id) = object else { return Called::Unknown };
        let prototype = &ssa.tables.prototypes[id];
        match context.callees.get(&prototype.name) {
            Some(callee) => {
                callee.summary.as_deref().map_or(Called::Recursive(callee), |summary| Called::Known(id, summary))
            }
            None if prototype.writes_nothing => Called::Pure,
            None => Called::Unknown,
        }
    });
    if targets.is_empty() { smallvec![Called::Unknown] } else { called.collect() }
}

/// What one act may write.
#[derive(Clone, Default)]
pub struct Effect {
    /// Bytes counted from each place.
    pub places: SmallVec<[(Place, Interval); 1]>,
    /// Whole globals, by name, are found by asking these callees.
    pub callees: SmallVec<[PrototypeId; 1]>,
    /// All that has escaped.
    pub exposed: bool,
    pub calls_back: bool,
    pub sets_errno: bool,
    /// Even what has not escaped.
    pub everything: bool,
}

impl Effect {
    pub fn of(ssa: &Ssa, context: &Context, pointers: &Pointers, at: Point) -> Self {
        let mut effect = Self::default();
        let place = |address: Term| Place::of(ssa, pointers, address);
        let first = |bytes: i128| if bytes > 0 { Interval::new(0, bytes - 1) } else { Interval::EMPTY };
        match ssa.blocks[at.block][at.index as usize].0 {
            Act::Store { address, access, .. } => effect.places.push((place(address), first(access.bytes()))),
            Act::Copy { to, bytes, .. } | Act::Fill { to, bytes, .. } => {
                effect.places.push((place(to), first(rough_range(ssa, bytes).high())));
            }
            Act::Declare(local) => {
                let root = ssa.existing(Leaf::Local(local));
                effect.places.extend(root.map(|root| (Place::within(ssa, root, Scalar::constant(0)), Interval::TOP)));
            }
            Act::Call { callee, ref arguments, .. } => {
                for (object, _) in callee.map(|callee| pointers.targets_of(ssa, callee)).unwrap_or_default() {
                    if let Object::Function(id) = object {
                        effect.everything |= ssa.tables.prototypes[id].returns_twice;
                        effect.callees.push(id);
                    }
                }
                for called in callees(ssa, context, pointers, callee) {
                    match called {
                        Called::Known(_, summary) => {
                            effect.exposed |= summary.writes.anything;
                            effect.sets_errno |= summary.writes.errno;
                            for &(index, bytes) in &summary.writes.through {
                                match arguments
                                    .get(index)
                                    .filter(|&&term| ssa.terms[term].ty == boundwise_ir::Type::Pointer)
                                {
                                    Some(&pointer) if ssa.integer(pointer) == Some(0) => {}
                                    Some(&pointer) => effect.places.push((place(pointer), bytes)),
                                    None => effect.exposed = true,
                                }
                            }
                        }
                        Called::Recursive(callee) => effect.exposed |= !callee.writes_nothing,
                        Called::Pure => {}
                        Called::Unknown => (effect.exposed, effect.calls_back) = (true, true),
                    }
                }
            }
            _ => {}
        }
        effect
    }

    /// How the write meets the bytes of a place. Only an effect with one place can give a distance.
    pub fn overlap(&self, aliasing: Aliasing, place: &Place, bytes: i128) -> Overlap {
        let is_call = self.exposed || !self.callees.is_empty();
        if self.everything
            || (self.sets_errno && aliasing.may_be_errno(place, bytes))
            || (is_call && aliasing.objects(place).iter().any(|target| self.writes_whole(aliasing, target.0)))
        {
            return Overlap::Unknown;
        }
        let mut overlaps = self.places.iter().map(|(written, range)| aliasing.overlap(place, bytes, written, *range));
        match overlaps.find(|&overlap| overlap != Overlap::None) {
            Some(_) if is_call => Overlap::Unknown,
            found => found.unwrap_or(Overlap::None),
        }
    }

    fn writes_whole(&self, aliasing: Aliasing, object: Object) -> bool {
        let Aliasing { ssa, context, .. } = aliasing;
        if self.exposed && aliasing.is_exposed(object) {
            return true;
        }
        let mut callees = self.callees.iter().filter_map(|&id| context.callees.get(&ssa.tables.prototypes[id].name));
        let named = |callee: &'_ Callee| callee.summary.as_ref().map_or(0, |summary| summary.writes.globals.len());
        match object {
            Object::Global(id) => {
                let data = &ssa.tables.globals[id].data;
                (self.calls_back && context.globals.get(&data.symbol).is_some_and(|facts| facts.called_back))
                    || callees.any(|callee| {
                        callee.private_writes.contains(&data.symbol)
                            || (data.may_overlap && named(callee) > 0)
                            || callee
                                .summary
                                .as_ref()
                                .is_some_and(|summary| summary.writes.globals.contains(&data.symbol))
                    })
            }
            Object::Parameter(_) | Object::Unknown => callees.any(|callee| named(callee) > 0),
            _ => false,
        }
    }

    /// Whether the two may write the same byte.
    pub fn conflicts(&self, aliasing: Aliasing, other: &Self) -> bool {
        self.places.iter().any(|(place, bytes)| {
            let length = if bytes.low < 0 { i128::MAX } else { bytes.high.saturating_add(1) };
            !bytes.is_empty() && other.overlap(aliasing, place, length) != Overlap::None
        })
    }
}

/// Whether a value of this access is exactly the bits that it occupies.
pub fn is_plain_integer(access: Access) -> bool {
    matches!(access.ty, boundwise_ir::Type::Int(ty) if u16::from(ty.bits) == access.bit_width)
}

/// Whether a fill sets the whole of the object that it starts at.
pub fn fills_allocation(ssa: &Ssa, to: Term, bytes: Term) -> bool {
    matches!(*ssa.def(to), Def::Allocate { bytes: size, .. } if ssa.find(size) == ssa.find(bytes))
}
