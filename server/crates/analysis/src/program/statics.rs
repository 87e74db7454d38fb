//! One invariant for each private global: its initial value, and all that any function stores in it while that holds.

use std::collections::BTreeMap;
use std::sync::Arc;

use boundwise_ir::Symbol;
use rayon::prelude::*;

use super::schedule::{Knowledge, Schedule};
use crate::context::{Entry, StaticStore};
use crate::value::Range;
use crate::{Cancelled, tuning};

/// A global that is missing may hold anything.
pub type Invariants = BTreeMap<Symbol, Arc<[StaticStore]>>;

impl Schedule<'_> {
    pub fn invariants(&self) -> Result<Invariants, Cancelled> {
        let written = self.outline.private.iter().filter(|(_, writers)| !writers.is_empty());
        let mut knowledge = Knowledge {
            invariants: written.map(|(&symbol, _)| (symbol.into(), Arc::default())).collect(),
            summaries: Vec::new(),
        };
        for round in 0.. {
            let found = self.stores(&knowledge)?;
            let mut is_stable = true;
            knowledge.invariants.retain(|symbol, assumed| {
                let Some(found) =
                    found.get(symbol).filter(|found| round < tuning::INVARIANT_ROUNDS || is_covered(found, assumed))
                else {
                    is_stable = false;
                    return false;
                };
                if !is_covered(found, assumed) {
                    is_stable = false;
                    let grow = |old: Range, new: Range| if round < 2 { old.join(new) } else { old.widen(new, &[0]) };
                    *assumed = merged(assumed.iter().chain(found.iter()), grow);
                }
                true
            });
            if is_stable {
                return Ok(found);
            }
        }
        Ok(Invariants::new())
    }

    /// What is stored in each global that has an invariant, while all those hold.
    fn stores(&self, knowledge: &Knowledge) -> Result<Invariants, Cancelled> {
        let writers_of = |symbol: &Symbol| self.outline.private[&**symbol].iter().copied();
        let mut writers: Vec<usize> = knowledge.invariants.keys().flat_map(writers_of).collect();
        writers.sort_unstable();
        writers.dedup();
        let run = |&writer: &usize| {
            Ok((writer, self.runs.stores(&self.context(writer, knowledge, Entry::default(), false), self.cancel)?))
        };
        let stores: BTreeMap<usize, _> = writers.par_iter().map(run).collect::<Result<_, Cancelled>>()?;
        let of_global = |symbol: &Symbol| {
            let all: Vec<_> = writers_of(symbol).map(|writer| stores[&writer].as_deref()).collect::<Option<_>>()?;
            let own = all.into_iter().flatten().filter(|store| store.0 == *symbol).map(|store| &store.1);
            Some((symbol.clone(), merged(own, Range::join)))
        };
        Ok(knowledge.invariants.keys().filter_map(of_global).collect())
    }
}

fn is_same_place(first: &StaticStore, second: &StaticStore) -> bool {
    (first.offsets, first.bytes, first.value.map(|value| value.0))
        == (second.offsets, second.bytes, second.value.map(|value| value.0))
}

fn is_covered(found: &[StaticStore], assumed: &[StaticStore]) -> bool {
    let covers = |old: &StaticStore, new: &StaticStore| {
        is_same_place(old, new) && new.value.zip(old.value).is_none_or(|(new, old)| new.1.leq(old.1))
    };
    found.iter().all(|new| assumed.iter().any(|old| covers(old, new)))
}

/// One store for each place.
fn merged<'a>(
    stores: impl Iterator<Item = &'a StaticStore>,
    grow: impl Fn(Range, Range) -> Range,
) -> Arc<[StaticStore]> {
    let mut merged: Vec<StaticStore> = Vec::new();
    for store in stores {
        match merged.iter_mut().find(|known| is_same_place(known, store)) {
            Some(known) => {
                known.value = known.value.zip(store.value).map(|((access, old), (_, new))| (access, grow(old, new)))
            }
            None => merged.push(store.clone()),
        }
    }
    merged.into()
}
