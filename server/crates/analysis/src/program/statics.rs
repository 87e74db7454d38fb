//! One invariant for each private global: its initial value, and all that any function stores in it while that holds.

use std::collections::BTreeMap;
use std::sync::Arc;

use boundwise_ir::{Body, Symbol, Type};
use rayon::prelude::*;

use super::schedule::{Knowledge, Schedule};
use crate::context::{Entry, StaticStore, Stored};
use crate::value::Range;
use crate::{Cancelled, Depth, tuning};

/// A global that is missing may hold anything.
pub type Invariants = BTreeMap<Symbol, Arc<[StaticStore]>>;

impl Schedule<'_> {
    pub fn invariants(&self) -> Result<Invariants, Cancelled> {
        let written = self.outline.private.iter().filter(|(_, writers)| !writers.is_empty());
        let mut knowledge = Knowledge {
            invariants: written.map(|(&symbol, _)| (symbol.into(), Arc::default())).collect(),
            ..Knowledge::default()
        };
        for round in 0.. {
            let (found, thresholds) = self.stores(&knowledge)?;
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
                    let grow = |old: Range, new: Range| {
                        old.widen(
                            new,
                            thresholds
                                .get(symbol)
                                .filter(|_| round + 2 < tuning::INVARIANT_ROUNDS)
                                .map_or(&[], Vec::as_slice),
                        )
                    };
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

    /// What a small `static` function is passed, by callers of which nothing is known.
    fn entry_of_setter(&self, index: usize, knowledge: &Knowledge) -> Result<Entry, Cancelled> {
        let (node, function) = (&self.outline.nodes[index], &self.outline.module.functions[index]);
        let takes_number = |body: &Body| body.parameter_types().any(|ty| matches!(ty, Type::Int(_)));
        let callers_size: usize = node.callers.iter().map(|&caller| self.outline.nodes[caller].usage.size).sum();
        if !(node.is_closed && node.weight.is_some() && function.body.as_ref().is_ok_and(takes_number))
            || callers_size > tuning::CALLERS_OF_A_SETTER
        {
            return Ok(Entry::default());
        }
        let outcome = |caller: usize| {
            let context = self.context(caller, knowledge, Entry::default(), false);
            Ok((caller, self.runs.outcome(&context, false, Depth::Fast, self.cancel)?))
        };
        let outcomes: BTreeMap<usize, _> =
            self.counted_callers(index).map(outcome).collect::<Result<_, Cancelled>>()?;
        Ok(self.entry(index, |caller| Some(&*outcomes[&caller])))
    }

    /// What is stored in each global that has an invariant, while all those hold, and the thresholds for widening it.
    fn stores(&self, knowledge: &Knowledge) -> Result<(Invariants, BTreeMap<Symbol, Vec<i128>>), Cancelled> {
        let writers_of = |symbol: &Symbol| self.outline.private[&**symbol].iter().copied();
        let mut writers: Vec<usize> = knowledge.invariants.keys().flat_map(writers_of).collect();
        writers.sort_unstable();
        writers.dedup();
        let run = |&writer: &usize| {
            let context = self.context(writer, knowledge, self.entry_of_setter(writer, knowledge)?, false);
            let stores = context.variants().into_iter().map(|context| self.runs.stores(&context, self.cancel));
            Ok((writer, stores.collect::<Result<Option<Vec<_>>, Cancelled>>()?))
        };
        let stores: BTreeMap<usize, _> = writers.par_iter().map(run).collect::<Result<_, Cancelled>>()?;
        let of_global = |symbol: &Symbol| {
            let all: Vec<_> = writers_of(symbol).map(|writer| stores[&writer].as_deref()).collect::<Option<_>>()?;
            let all = all.into_iter().flatten().flat_map(|stores| stores.iter());
            let own = all.filter(|store| store.global == *symbol).map(|store| &store.store);
            Some((symbol.clone(), merged(own, Range::join)))
        };
        let mut thresholds: BTreeMap<Symbol, Vec<i128>> = BTreeMap::new();
        for store in stores.values().flatten().flatten().flat_map(|stores| stores.iter()) {
            let all = thresholds.entry(store.global.clone()).or_default();
            all.extend(&store.thresholds);
            all.sort_unstable();
            all.dedup();
        }
        Ok((knowledge.invariants.keys().filter_map(of_global).collect(), thresholds))
    }
}

/// One store that stands for both, if they write the same place in the same way.
fn combined(old: &StaticStore, new: &StaticStore, grow: &impl Fn(Range, Range) -> Range) -> Option<StaticStore> {
    let value = match (old.value, new.value) {
        _ if (old.offsets, old.bytes) != (new.offsets, new.bytes) => return None,
        (Stored::Value { access, all, lasting }, Stored::Value { access: same, all: more, lasting: also })
            if access == same =>
        {
            let grow = |old: Range, new: Range| if new.leq(old) { old } else { grow(old, new) };
            Stored::Value { access, all: grow(all, more), lasting: grow(lasting, also) }
        }
        (first, second) => (first == second).then_some(first)?,
    };
    let pointees = old.pointees.as_ref().zip(new.pointees.as_ref()).map(|(old, new)| old | new);
    Some(StaticStore { value, pointees, ..old.clone() })
}

fn is_covered(found: &[StaticStore], assumed: &[StaticStore]) -> bool {
    found.iter().all(|new| assumed.iter().any(|old| combined(old, new, &Range::join).as_ref() == Some(old)))
}

/// One store for each place.
fn merged<'a>(
    stores: impl Iterator<Item = &'a StaticStore>,
    grow: impl Fn(Range, Range) -> Range,
) -> Arc<[StaticStore]> {
    let mut merged: Vec<StaticStore> = Vec::new();
    for store in stores {
        match merged.iter().enumerate().find_map(|(index, known)| Some((index, combined(known, store, &grow)?))) {
            Some((index, both)) => merged[index] = both,
            None => merged.push(store.clone()),
        }
    }
    merged.into()
}
