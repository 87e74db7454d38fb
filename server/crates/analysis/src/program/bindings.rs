//! The pointer parameters that are only ever given the addresses of a few globals, as in `push(&queue, item)`.
//!
//! Such a parameter is *bound*: it counts as another name for those globals, so that they stay private.

use std::collections::{BTreeMap, BTreeSet};

use boundwise_ir::{Symbol, Type};
use rustc_hash::FxHashSet;

use super::addresses::{Address, Base};
use super::outline::Outline;
use crate::context::Binding;
use crate::tuning;

/// Globals, each with an offset.
pub type Targets = BTreeSet<(Symbol, i128)>;

/// By function and position.
pub type Bindings = BTreeMap<(usize, usize), Targets>;

impl Outline<'_> {
    /// Binds what it can, and gives the symbols whose addresses are let go of all the same.
    pub(super) fn bind(
        &mut self,
        is_closed: &dyn Fn(usize) -> bool,
        is_own: &dyn Fn(&Symbol) -> bool,
    ) -> FxHashSet<Symbol> {
        self.spread(is_closed);
        loop {
            let exposed = self.exposed();
            let is_of_use = |(key, targets): (&(usize, usize), &Targets)| {
                targets.len() <= tuning::TARGETS_OF_A_PARAMETER
                    && targets.iter().any(|target| is_own(&target.0) && !exposed.contains(&target.0))
                    && self.is_always_known(*key)
            };
            let useless: Vec<_> = self.bindings.iter().filter(|&one| !is_of_use(one)).map(|one| *one.0).collect();
            if useless.is_empty() {
                return exposed;
            }
            useless.iter().for_each(|key| _ = self.bindings.remove(key));
        }
    }

    /// Passes each global's address on from call to call. A parameter stops at one target too many.
    fn spread(&mut self, is_closed: &dyn Fn(usize) -> bool) {
        let mut pending: BTreeSet<usize> = (0..self.nodes.len()).collect();
        while let Some(caller) = pending.pop_last() {
            let usage = self.nodes[caller].usage.clone();
            for (call, position, address) in &usage.passed {
                let Some(targets) = self.targets(caller, address) else { continue };
                let Some(&callee) = self.defined.get(&*usage.calls[*call]).filter(|&&callee| is_closed(callee)) else {
                    continue;
                };
                let known = self.bindings.entry((callee, *position)).or_default();
                if known.len() <= tuning::TARGETS_OF_A_PARAMETER && !targets.is_subset(known) {
                    known.extend(targets);
                    pending.insert(callee);
                }
            }
        }
    }

    fn is_always_known(&self, (callee, position): (usize, usize)) -> bool {
        let function = &self.module.functions[callee];
        let is_known_in = |&caller: &usize| {
            let usage = &self.nodes[caller].usage;
            let mut calls = (0..usage.calls.len()).filter(|&call| usage.calls[call] == function.prototype.name);
            calls.all(|call| {
                let found = usage.passed.binary_search_by_key(&(call, position), |passed| (passed.0, passed.1));
                found.is_ok_and(|found| self.targets(caller, &usage.passed[found].2).is_some())
            })
        };
        function.body.as_ref().is_ok_and(|body| body.parameter_types().nth(position) == Some(Type::Pointer))
            && self.nodes[callee].callers.iter().all(is_known_in)
    }

    /// `None` for a parameter that is not bound.
    pub(super) fn targets(&self, function: usize, Address { base, offset }: &Address) -> Option<Targets> {
        match base {
            Base::Global(symbol) => Some([(symbol.clone(), *offset)].into()),
            Base::Parameter(position) => {
                let targets = self.bindings.get(&(function, *position))?;
                Some(targets.iter().map(|(symbol, start)| (symbol.clone(), start + offset)).collect())
            }
        }
    }

    /// The globals that a base stands for.
    pub(super) fn symbols<'s>(&'s self, function: usize, base: &'s Base) -> impl Iterator<Item = &'s Symbol> {
        let (named, bound) = match base {
            Base::Global(symbol) => (Some(symbol), None),
            Base::Parameter(position) => (None, self.bindings.get(&(function, *position))),
        };
        named.into_iter().chain(bound.into_iter().flatten().map(|target| &target.0))
    }

    fn bound(&self, function: usize) -> impl Iterator<Item = (&(usize, usize), &Targets)> {
        self.bindings.range((function, 0)..(function + 1, 0))
    }

    pub(super) fn has_bindings(&self, function: usize) -> bool {
        self.bound(function).next().is_some()
    }

    pub fn bindings_of(&self, function: usize) -> Vec<Binding> {
        let binding = |(&(_, position), targets): (&(usize, usize), &Targets)| Binding {
            position,
            targets: targets.iter().map(|(symbol, offset)| (self.globals[&**symbol].clone(), *offset)).collect(),
        };
        self.bound(function).map(binding).collect()
    }
}
