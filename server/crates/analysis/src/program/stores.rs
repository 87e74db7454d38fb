//! The values that one function stores in private globals.

use boundwise_ir::{Access, Symbol, Type};

use crate::context::{StaticStore, Stored};
use crate::flow::Point;
use crate::function::Solved;
use crate::graph::{Instruction, Probe, Value};
use crate::memory::StoreSite;
use crate::ranges::{Cursor, Thresholds};
use crate::value::Range;

pub struct Store {
    pub global: Symbol,
    pub store: StaticStore,
    /// Where a widening of its values should stop.
    pub thresholds: Vec<i128>,
}

/// A stored value is followed for so many instructions.
const LOOKAHEAD: usize = 200;

pub fn of(solved: &Solved) -> Vec<Store> {
    let mut thresholds = Thresholds::new(&solved.graph);
    let mut stores = Vec::new();
    solved.ranges.replay(&solved.graph, |at, instruction, cursor| {
        let Instruction::Probe(id) = *instruction else { return };
        let Probe::Store(site, value) = &solved.graph.probes[id].0 else { return };
        let stored = match site.value.zip(*value) {
            Some(((access, _), value)) => {
                let all = kept(access, cursor.get(value), solved);
                let lasting = site.is_certain.then(|| lasting(solved, site, value, at, cursor)).flatten();
                Stored::Value {
                    access,
                    all,
                    lasting: lasting.map_or(all, |range| kept(access, range, solved).meet(all)),
                }
            }
            None if site.is_zeros => Stored::Zeros,
            None => Stored::Anything,
        };
        let store =
            StaticStore { offsets: site.offsets, bytes: site.bytes, value: stored, pointees: site.pointees.clone() };
        stores.push(Store {
            global: site.global.clone(),
            store,
            thresholds: value.map(|value| thresholds.of(value).to_vec()).unwrap_or_default(),
        });
    });
    stores
}

/// Of a pointer, only whether it is null is kept.
fn kept(access: Access, range: Range, solved: &Solved) -> Range {
    let any = Range::of_type(access.ty, solved.graph.machine);
    if access.ty == Type::Pointer && range.int().as_constant() != Some(0) { any } else { range.meet(any) }
}

/// What is known of a stored value where it may be seen or paths merge, leaving out the paths that overwrite it first. So
/// `if (++head == 16) head = 0;` never leaves 16 behind.
fn lasting(solved: &Solved, site: &StoreSite, value: Value, at: Point, cursor: &Cursor) -> Option<Range> {
    let graph = &solved.graph;
    let overwrites = |other: &StoreSite| {
        other.is_certain
            && (&other.global, other.offsets, other.value.map(|one| one.0))
                == (&site.global, site.offsets, site.value.map(|one| one.0))
    };
    let (mut range, mut steps) = (Range::BOTTOM, 0..LOOKAHEAD);
    let mut work = vec![(at.next(), cursor.clone())];
    'paths: while let Some((start, mut cursor)) = work.pop() {
        for (at, instruction) in graph.instructions(start.block).skip(start.index as usize) {
            steps.next()?;
            let probe = if let Instruction::Probe(id) = *instruction { Some(&graph.probes[id].0) } else { None };
            let is_seen = matches!(probe, Some(Probe::Call | Probe::Return(_)));
            range = if is_seen { range.join(cursor.get(value)) } else { range };
            if is_seen
                || matches!(probe, Some(Probe::Store(other, _)) if overwrites(other))
                || cursor.step(at, instruction).is_none()
            {
                continue 'paths;
            }
        }
        for &next in &graph.flow.successors[start.block] {
            match solved.ranges.entering(graph, next) {
                Some(entering) if graph.flow.predecessors[next].len() == 1 => work.push((Point::start(next), entering)),
                Some(_) => range = range.join(cursor.get(value)),
                None => {}
            }
        }
    }
    Some(range)
}
