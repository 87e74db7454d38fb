//! What a function writes, as its callers and the file's invariants need to know it.

use std::collections::{BTreeMap, BTreeSet};

use boundwise_domains::{Interval, Scalar};
use boundwise_ir::{Access, Symbol, Type};

use super::effects::Effect;
use super::place::Aliasing;
use super::pointers::{Object, Pointers, rough_range};
use crate::context::{Context, Writes};
use crate::expand::ERRNO;
use crate::flow::{Block, Point};
use crate::ssa::{Act, Ssa, Term};
use crate::tuning;

/// Blocks that are not `live` never run.
pub fn writes(ssa: &Ssa, context: &Context, pointers: &Pointers, live: &dyn Fn(Block) -> bool) -> Writes {
    let keeps = (0..ssa.parameters.len()).filter(|&index| pointers.ever_escapes(Object::Parameter(index))).collect();
    let mut writes = Writes { keeps, ..Writes::default() };
    let mut globals = BTreeSet::new();
    let mut through: BTreeMap<usize, Vec<Interval>> = BTreeMap::new();
    for (at, _, _) in ssa.acts().filter(|(at, act, _)| act.writes_memory() && live(at.block)) {
        let effect = Effect::of(ssa, context, pointers, at);
        writes.anything |= effect.exposed;
        writes.errno |= effect.sets_errno;
        let callees = effect.callees.iter().filter_map(|&id| context.callees.get(&ssa.tables.prototypes[id].name));
        globals.extend(
            callees.filter_map(|callee| callee.summary.as_ref()).flat_map(|summary| summary.writes.globals.clone()),
        );
        for (place, bytes) in &effect.places {
            for (object, start) in (Aliasing { ssa, context, pointers, at }).objects(place) {
                match object {
                    Object::Unknown => writes.anything = true,
                    Object::Parameter(index) => {
                        through.entry(index).or_default().push(start.add(place.offsets).interval().add(*bytes))
                    }
                    Object::Global(id) if &*ssa.tables.globals[id].data.symbol == ERRNO => writes.errno = true,
                    Object::Global(id) if ssa.tables.globals[id].data.may_overlap => writes.anything = true,
                    Object::Global(id) if !context.is_private(&ssa.tables.globals[id]) => {
                        globals.insert(ssa.tables.globals[id].data.symbol.clone());
                    }
                    _ => {}
                }
            }
        }
    }
    writes.anything |= globals.len() > tuning::WRITES_LISTED;
    if !writes.anything {
        writes.globals = globals.into_iter().collect();
    }
    for (index, mut ranges) in through {
        ranges.retain(|range| !range.is_empty());
        ranges.sort_unstable_by_key(|range| (range.low, range.high));
        let all = ranges.len() > tuning::WRITES_LISTED * 4 || writes.anything;
        ranges.dedup_by(|next, run| {
            let touches = all || next.low <= run.high.saturating_add(1);
            *run = if touches { run.join(*next) } else { *run };
            touches
        });
        writes.through.extend(ranges.into_iter().map(|range| (index, range)));
    }
    writes
}

/// A write to a private global by the function's own text.
pub struct StoreSite {
    pub global: Symbol,
    pub offsets: Scalar,
    pub bytes: i128,
    pub value: Option<(Access, Term)>,
    pub pointees: Option<BTreeSet<Symbol>>,
    /// It sets exactly so many bytes to zero.
    pub is_zeros: bool,
    /// It can write nowhere else, and nothing can run before or after it as the compiler pleases.
    pub is_certain: bool,
}

pub fn static_stores(ssa: &Ssa, context: &Context, pointers: &Pointers, at: Point) -> Vec<StoreSite> {
    let (act, origin) = &ssa.blocks[at.block][at.index as usize];
    let is_zeros = matches!(*act, Act::Fill { byte: Some(byte), bytes, .. } if rough_range(ssa, byte).as_constant() == Some(0) && rough_range(ssa, bytes).as_constant().is_some());
    let value = match *act {
        Act::Store { value, access, .. } => Some((Access { volatile: false, ..access }, value)),
        Act::Copy { .. } | Act::Fill { .. } => None,
        _ => return Vec::new(),
    };
    let symbol = |(object, _): (Object, Scalar)| match object {
        Object::Global(id) => Some(ssa.tables.globals[id].data.symbol.clone()),
        Object::Function(id) => Some(ssa.tables.prototypes[id].name.clone()),
        _ => None,
    };
    let pointees = || {
        value
            .filter(|value| value.0.ty == Type::Pointer)
            .and_then(|(_, pointer)| pointers.targets_of(ssa, pointer).into_iter().map(symbol).collect())
    };
    let mut sites = Vec::new();
    for (place, bytes) in Effect::of(ssa, context, pointers, at).places {
        let is_certain = origin.race == 0 && place.offsets.as_constant().is_some() && ssa.size_of(place.root).is_some();
        for (object, start) in pointers.targets(ssa, place.root) {
            if let Object::Global(id) = object
                && context.is_private(&ssa.tables.globals[id])
            {
                let global = ssa.tables.globals[id].data.symbol.clone();
                sites.push(StoreSite {
                    global,
                    offsets: start.add(place.offsets),
                    bytes: bytes.high.saturating_add(1),
                    value,
                    pointees: pointees(),
                    is_zeros,
                    is_certain,
                });
            }
        }
    }
    sites
}
