//! One round of finding what loads read, by walking back through the versions of memory (after Braun et al., "Simple and
//! Efficient Construction of Static Single Assignment Form").
//!
//! A load that reads nothing known is moved up to the last write that may have changed its cell, so that all the reads
//! until the next such write are one value. No walk goes above the cell's anchor, where its address is fixed.

use boundwise_domains::Scalar;
use boundwise_ir::{Access, Constant, GlobalId, IndexVec, InitialValue, Type, index_type};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::contents::{Content, Table};
use super::effects::{Effect, Version, Versions};
use super::place::{Aliasing, Overlap, Place};
use super::pointers::{Object, Pointers};
use super::volatile::is_volatile;
use crate::cancel::checkpoint;
use crate::context::Context;
use crate::expand::{ERRNO, Origin};
use crate::flow::{Block, Point};
use crate::ssa::{Cause, Def, Leaf, Ssa, Term};
use crate::tuning;

mod written;

index_type!(CellId, "cell");

#[derive(Clone)]
struct Cell {
    place: Place,
    access: Access,
    /// `None` for a cell that stands for many elements. Its value is only ever used for its range.
    address: Option<Term>,
}

#[derive(Default)]
pub struct Outcome {
    pub found_pointers: bool,
    /// Some load can be bounded by the contents of an array, which is done in the last round only.
    pub put_off: bool,
}

pub fn round(
    ssa: &mut Ssa,
    context: &Context,
    pointers: &Pointers,
    versions: &Versions,
    budget: &mut u64,
    last: bool,
) -> Outcome {
    let mut loads: Vec<Term> =
        ssa.current().filter(|(_, term)| matches!(term.def, Def::Load { .. })).map(|(term, _)| term).collect();
    loads.sort_by_key(|&load| ssa.terms[load].at);
    let mut groups: FxHashMap<u32, Vec<(u32, Point)>> = FxHashMap::default();
    for at in versions.writers() {
        for &(group, operand) in &ssa.tables.races[ssa.blocks[at.block][at.index as usize].1.race as usize] {
            groups.entry(group).or_default().push((operand, at));
        }
    }
    let mut forwarder = Forwarder {
        ssa,
        context,
        pointers,
        versions,
        budget,
        last,
        groups,
        effects: FxHashMap::default(),
        cells: IndexVec::default(),
        cell_ids: FxHashMap::default(),
        known: FxHashMap::default(),
        pending: Vec::new(),
        phis: Vec::new(),
        spare: None,
        outcome: Outcome::default(),
    };
    loads.into_iter().for_each(|load| forwarder.load(load));
    let outcome = forwarder.outcome;
    let phis = ssa.current().filter(|(_, term)| matches!(term.def, Def::Phi(_))).map(|(term, _)| term).collect();
    ssa.remove_trivial_phis(phis);
    outcome
}

struct Forwarder<'a> {
    ssa: &'a mut Ssa,
    context: &'a Context,
    pointers: &'a Pointers,
    versions: &'a Versions,
    budget: &'a mut u64,
    last: bool,
    /// The writers in each group of unordered operands, with their operands.
    groups: FxHashMap<u32, Vec<(u32, Point)>>,
    effects: FxHashMap<Point, Effect>,
    cells: IndexVec<CellId, Cell>,
    cell_ids: FxHashMap<(Place, Access), CellId>,
    known: FxHashMap<(CellId, Version), Term>,
    /// Inputs of phis and of `Any`s that are still to be read. A list, so that no walk recurses.
    pending: Vec<(Term, usize, CellId, Version)>,
    phis: Vec<Term>,
    /// The load at hand, while it can still be moved instead of replaced.
    spare: Option<Term>,
    outcome: Outcome,
}

impl Forwarder<'_> {
    fn load(&mut self, load: Term) {
        let Def::Load { address, access, .. } = self.ssa.terms[load].def else { return };
        checkpoint();
        let (at, origin) = (self.ssa.terms[load].at, self.ssa.terms[load].origin);
        let place = Place::of(self.ssa, self.pointers, address);
        if is_volatile(self.aliasing(at), &place, access.bytes()) {
            self.ssa.terms[load].def = Def::Unknown(Cause::Volatile, None);
            return;
        }
        let global = self.global_of(&place).map(|id| (id, self.ssa.tables.globals[id].clone()));
        if global.as_ref().is_some_and(|(_, global)| &*global.data.symbol == ERRNO)
            || self.races(origin, &place, access.bytes())
        {
            self.ssa.terms[load].def = Def::Unknown(Cause::WrittenByCall, None);
            return;
        }
        if let Some((global, data)) = global
            && self.context.is_constant(&data)
            && data.data.initial.is_some()
            && place.offsets.as_constant().is_none()
            && self.is_computed(address, at)
        {
            self.ssa.terms[load].def = Def::Element { global, address, access };
            self.aim(load, global, place.offsets, access);
            return;
        }
        self.ssa.terms[load].origin.race = 0;
        let cell = self.cell(place, access, Some(address));
        self.spare = Some(load);
        let value = self.read(cell, self.versions.at(at));
        self.spare = None;
        while let Some((term, slot, cell, version)) = self.pending.pop() {
            let input = self.read(cell, version);
            match &mut self.ssa.terms[term].def {
                Def::Phi(inputs) | Def::Any(inputs) => inputs[slot] = input,
                Def::Unless { kept, .. } => *kept = input,
                _ => {}
            }
        }
        if !self.phis.is_empty() {
            self.ssa.remove_trivial_phis(std::mem::take(&mut self.phis));
        }
        if self.ssa.find(value) != load {
            self.ssa.replace(load, value);
            self.outcome.found_pointers |= access.ty == Type::Pointer;
        }
    }

    /// Whether all that the address is computed from has its value at the point.
    fn is_computed(&self, address: Term, at: Point) -> bool {
        let defined = self.ssa.terms[self.ssa.find(address)].at;
        defined <= at && self.ssa.flow.dominates(defined.block, at.block) && !self.ssa.floating.contains(&address)
    }

    fn global_of(&self, place: &Place) -> Option<GlobalId> {
        match self.ssa.terms[place.root].def {
            Def::Leaf(Leaf::Global(global)) => Some(global),
            _ => None,
        }
    }

    fn cell(&mut self, place: Place, access: Access, address: Option<Term>) -> CellId {
        *self
            .cell_ids
            .entry((place.clone(), access))
            .or_insert_with(|| self.cells.push(Cell { place, access, address }))
    }

    /// The cell at these offsets from a root, or the one that stands for them all.
    fn cell_within(&mut self, root: Term, offsets: Scalar, access: Access) -> CellId {
        let place = Place::within(self.ssa, root, offsets);
        if let Some(&cell) = self.cell_ids.get(&(place.clone(), access)) {
            return cell;
        }
        let address = offsets.as_constant().map(|offset| self.displaced(root, offset));
        self.cell(place, access, address)
    }

    /// An address that no act computes.
    fn displaced(&mut self, pointer: Term, bytes: i128) -> Term {
        let index = self.ssa.constant(Constant::Int(bytes, Type::Math));
        let at = self.ssa.terms[self.ssa.find(pointer)].at;
        let term =
            self.ssa.add(Def::Offset { pointer, index, scale: 1, length: None }, Type::Pointer, at, Origin::default());
        self.ssa.floating.insert(term);
        term
    }

    fn aliasing(&self, at: Point) -> Aliasing<'_> {
        Aliasing { ssa: self.ssa, context: self.context, pointers: self.pointers, at }
    }

    fn refresh_effect(&mut self, at: Point) {
        let is_current = |effect: &Effect| effect.places.iter().all(|(place, _)| place.is_current(self.ssa));
        if !self.effects.get(&at).is_some_and(is_current) {
            self.effects.insert(at, Effect::of(self.ssa, self.context, self.pointers, at));
        }
    }

    /// The writers that may run either before or after a statement.
    fn rivals(&mut self, origin: Origin) -> Vec<Point> {
        let memberships = self.ssa.tables.races[origin.race as usize].iter();
        let writers = memberships.flat_map(|&(group, own)| {
            self.groups.get(&group).into_iter().flatten().filter(move |writer| writer.0 != own)
        });
        let rivals: Vec<Point> = writers.map(|writer| writer.1).collect();
        rivals.iter().for_each(|&at| self.refresh_effect(at));
        rivals
    }

    fn races(&mut self, origin: Origin, place: &Place, bytes: i128) -> bool {
        let end = Point { block: Block(u32::MAX), index: 0 };
        origin.race != 0
            && self
                .rivals(origin)
                .iter()
                .any(|at| self.effects[at].overlap(self.aliasing(end), place, bytes) != Overlap::None)
    }

    fn read(&mut self, cell: CellId, mut version: Version) -> Term {
        let Cell { place, access, .. } = self.cells[cell].clone();
        if let Some(global) =
            self.global_of(&place).filter(|&id| self.context.is_constant(&self.ssa.tables.globals[id]))
        {
            return self.remembered(cell, Version::Entry, |this| this.initial(global, cell));
        }
        let start = version;
        let anchored = self.versions.at(place.anchor);
        let value = loop {
            *self.budget = self.budget.saturating_sub(1);
            if let Some(&value) = self.known.get(&(cell, version)) {
                break value;
            }
            break match version {
                _ if version == anchored => self.at_anchor(cell, version),
                Version::Entry => self.unknown(cell, place.anchor, Cause::Memory, None),
                Version::Merge(block) => self.merge(cell, block),
                Version::After(at) => {
                    self.refresh_effect(at);
                    match self.effects[&at].overlap(self.aliasing(at), &place, access.bytes()) {
                        _ if *self.budget == 0 => self.unknown(cell, at.next(), Cause::WrittenThroughPointer, None),
                        Overlap::None => {
                            version = self.versions.at(at);
                            continue;
                        }
                        overlap => match self.written(cell, at, overlap) {
                            Some(value) => value,
                            None => {
                                version = self.versions.at(at);
                                continue;
                            }
                        },
                    }
                }
            };
        };
        self.known.insert((cell, version), value);
        self.known.insert((cell, start), value);
        value
    }

    fn remembered(&mut self, cell: CellId, version: Version, find: impl FnOnce(&mut Self) -> Term) -> Term {
        let value = self.known.get(&(cell, version)).copied().unwrap_or_else(|| find(self));
        self.known.insert((cell, version), value);
        value
    }

    fn place_term(&mut self, def: Def, ty: Type, at: Point) -> Term {
        self.ssa.add(def, ty, at, Origin { foreign: true, ..Origin::default() })
    }

    /// A new value for what the cell holds from a point on.
    fn unknown(&mut self, cell: CellId, at: Point, cause: Cause, writer: Option<Origin>) -> Term {
        let Cell { ref place, access, address } = self.cells[cell];
        let invariant = self.global_of(place).and_then(|id| {
            let stores = self.context.globals.get(&self.ssa.tables.globals[id].data.symbol)?.stores.as_ref()?;
            self.table(id, access).invariant(place.offsets, stores, at == Point::ENTRY || cause == Cause::WrittenByCall)
        });
        let def = match address {
            Some(address) if invariant.is_none() => Def::Load { address, access, cause },
            _ => Def::Unknown(cause, invariant),
        };
        let origin = Origin { race: 0, ..writer.unwrap_or(Origin { foreign: true, ..Origin::default() }) };
        let (global, offsets) = (self.global_of(place).filter(|_| invariant.is_some()), place.offsets);
        let term = match self.spare.take() {
            Some(load) => {
                let term = &mut self.ssa.terms[load];
                (term.def, term.at, term.origin) = (def, at, origin);
                load
            }
            None => self.ssa.add(def, access.ty, at, origin),
        };
        global.and_then(|global| self.aim(term, global, offsets, access));
        term
    }

    /// Notes what a pointer that is read from a constant or private global may point to.
    fn aim(&mut self, term: Term, global: GlobalId, offsets: Scalar, access: Access) -> Option<()> {
        (access.ty == Type::Pointer).then_some(())?;
        let (context, table) = (self.context, self.table(global, access));
        let stores = context.globals.get(&table.global.data.symbol).and_then(|facts| facts.stores.as_deref());
        let leaf = |symbol| match context.callees.get(&symbol) {
            Some(callee) => Some(Leaf::Function(self.ssa.tables.prototype(&callee.prototype))),
            None => Some(Leaf::Global(self.ssa.tables.global(&context.globals.get(&symbol)?.global))),
        };
        let leaves =
            table.pointees(offsets, stores.unwrap_or_default())?.into_iter().map(leaf).collect::<Option<_>>()?;
        self.ssa.pointees.insert(term, leaves);
        self.outcome.found_pointers = true;
        Some(())
    }

    fn table(&self, global: GlobalId, access: Access) -> Table {
        Table { global: self.ssa.tables.globals[global].clone(), access, machine: self.context.machine }
    }

    fn initial(&mut self, global: GlobalId, cell: CellId) -> Term {
        let Cell { ref place, access, .. } = self.cells[cell];
        let (table, offsets) = (self.table(global, access), place.offsets);
        let pointed = match offsets.as_constant().map(|offset| table.at(offset)) {
            Some(Content::Constant(constant)) => return self.ssa.constant(constant),
            Some(Content::Address(InitialValue::Global(symbol, offset))) => {
                self.context.globals.get(symbol).map(|facts| (facts, *offset))
            }
            _ => None,
        };
        if let Some((facts, offset)) = pointed {
            let id = self.ssa.tables.global(&facts.global);
            let object = self.ssa.leaf(Leaf::Global(id), Type::Pointer);
            return self.displaced(object, offset.into());
        }
        let at = self.cells[cell].place.anchor;
        let term = self.place_term(Def::Unknown(Cause::Input, Some(table.range(offsets))), access.ty, at);
        self.aim(term, global, offsets, access);
        term
    }

    fn merge(&mut self, cell: CellId, block: Block) -> Term {
        let sources = self.ssa.flow.predecessors[block].clone();
        let is_named =
            matches!(self.ssa.terms[self.cells[cell].place.root].def, Def::Leaf(Leaf::Local(_) | Leaf::Global(_)));
        if *self.budget == 0 || (sources.len() > tuning::WIDEST_MEMORY_MERGE && !is_named) {
            return self.unknown(cell, Point::start(block), Cause::WrittenThroughPointer, None);
        }
        let phi = self.place_term(
            Def::Phi(smallvec![Term(0); sources.len()]),
            self.cells[cell].access.ty,
            Point::start(block),
        );
        self.pending
            .extend(sources.iter().enumerate().map(|(slot, &from)| (phi, slot, cell, self.versions.leaving(from))));
        self.phis.push(phi);
        phi
    }

    /// Some value among `known` and the contents of the cells.
    fn any(&mut self, known: Option<Term>, cells: &[CellId], version: Version, at: Point) -> Term {
        let mut inputs: SmallVec<[Term; 2]> = smallvec![Term(0); cells.len()];
        inputs.extend(known);
        let any = self.place_term(Def::Any(inputs), self.cells[cells[0]].access.ty, at);
        self.pending.extend(cells.iter().enumerate().map(|(slot, &cell)| (any, slot, cell, version)));
        any
    }

    /// Above its anchor a cell has no identity, but it is one of the cells of the objects that it may be in.
    fn at_anchor(&mut self, cell: CellId, version: Version) -> Term {
        let Cell { place, access, .. } = self.cells[cell].clone();
        let is_own_root = place == Place::within(self.ssa, place.root, place.offsets);
        let is_object = matches!(
            self.ssa.terms[place.root].def,
            Def::Leaf(Leaf::Local(_) | Leaf::Global(_)) | Def::Allocate { .. }
        );
        if is_own_root && is_object {
            return match self.global_of(&place) {
                Some(global) if self.context.entry.at_start => self.initial(global, cell),
                _ => self.unknown(cell, place.anchor, Cause::Memory, None),
            };
        }
        let roots: Option<Vec<(Term, Scalar)>> = if is_object {
            Some(vec![(place.root, place.offsets)])
        } else {
            let targets = self.aliasing(place.anchor).objects(&place).into_iter();
            let leaf = |object| match object {
                Object::Local(local) => self.ssa.existing(Leaf::Local(local)),
                Object::Global(global) => self.ssa.existing(Leaf::Global(global)),
                _ => None,
            };
            targets.map(|(object, start)| Some((leaf(object)?, start.add(place.offsets)))).collect()
        };
        let Some(roots) = roots.filter(|roots| (1..=tuning::CELLS_READ_ONE_BY_ONE).contains(&roots.len())) else {
            return self.unknown(cell, place.anchor, Cause::Memory, None);
        };
        if !self.last {
            self.outcome.put_off = true;
            return self.unknown(cell, place.anchor, Cause::Memory, None);
        }
        let mut cells = Vec::new();
        for (root, offsets) in roots {
            let size = self.ssa.size_of(root).map_or(i128::MAX, i128::from);
            let offsets = offsets.meet(Scalar::range(0, size - access.bytes()));
            let step = offsets.congruence().0.max(1);
            if offsets.is_bottom() {
                return self.unknown(cell, place.anchor, Cause::Memory, None);
            } else if (offsets.high() - offsets.low()) / step < tuning::CELLS_READ_ONE_BY_ONE as i128 {
                for offset in (offsets.low()..=offsets.high()).step_by(step as usize) {
                    cells.push(self.cell_within(root, Scalar::constant(offset), access));
                }
            } else {
                cells.push(self.cell_within(root, offsets, access));
            }
        }
        self.any(None, &cells, version, place.anchor)
    }
}
