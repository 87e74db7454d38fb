//! Gives each function its context, and runs the functions in order.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use boundwise_ir::{Global, Module, Symbol, Type};
use rayon::prelude::*;

use super::boundary::joined;
use super::outline::Outline;
use super::runs::{Outcome, Runs};
use super::statics::Invariants;
use super::usage::addresses;
use crate::context::{Callee, Cell, Context, Entry, GlobalFacts, Shared, Summary, Tie};
use crate::{Cancel, Cancelled, Depth, Note, Options, Place, Status, tuning};

pub struct Schedule<'a> {
    pub outline: Outline<'a>,
    pub options: &'a Options,
    pub runs: &'a Runs,
    pub cancel: &'a Cancel,
}

/// What has been found of the module as a whole.
#[derive(Default)]
pub struct Knowledge {
    pub invariants: Invariants,
    pub ties: Vec<Arc<Tie>>,
    /// The globals whose ties were given up at a limit.
    pub untied: BTreeSet<Symbol>,
    /// For each function, or empty.
    pub summaries: Vec<Option<Arc<Summary>>>,
}

pub type Analysed = (Context, Arc<Outcome>);

/// A function that calls itself is summarised by iteration if it has no more statements.
const LARGEST_ITERATED: usize = 120;

impl<'a> Schedule<'a> {
    pub fn new(module: &'a Module, options: &'a Options, runs: &'a Runs, cancel: &'a Cancel) -> Self {
        let usages = module.functions.par_iter().map(|function| runs.usage(function)).collect();
        Self { outline: Outline::new(module, options, usages), options, runs, cancel }
    }

    /// With `in_group`, the summaries of the functions that call it back are used too.
    pub fn context(&self, index: usize, knowledge: &Knowledge, entry: Entry, in_group: bool) -> Context {
        let Outline { module, nodes, .. } = &self.outline;
        let mut callees: BTreeMap<Symbol, usize> = BTreeMap::new();
        let mut bodies = vec![index];
        let mut next = 0;
        while let Some(&function) = bodies.get(next) {
            next += 1;
            for &callee in &nodes[function].callees {
                if callees.insert(module.functions[callee].prototype.name.clone(), callee).is_none()
                    && nodes[callee].weight.is_some()
                {
                    bodies.push(callee);
                }
            }
        }
        let mut globals: BTreeMap<Symbol, GlobalFacts> = BTreeMap::new();
        let mut work: Vec<_> = bodies
            .iter()
            .filter_map(|&function| module.functions[function].body.as_ref().ok())
            .flat_map(|body| body.globals.iter())
            .collect();
        let bindings = self.outline.bindings_of(index);
        work.extend(bindings.iter().flat_map(|binding| &binding.targets).map(|target| &target.0));
        let is_named = |cell: &Cell| work.iter().any(|global| global.data.symbol == cell.global.data.symbol);
        let is_private = |cell: &Cell| self.outline.private.contains_key(&*cell.global.data.symbol);
        let applies = |tie: &&Arc<Tie>| tie.cells.iter().any(is_named) && tie.cells.iter().all(is_private);
        let ties: Vec<Arc<Tie>> = knowledge.ties.iter().filter(applies).cloned().collect();
        work.extend(ties.iter().flat_map(|tie| &tie.cells).map(|cell| &cell.global));
        while let Some(global) = work.pop() {
            let symbol = &global.data.symbol;
            let writers = self.outline.private.get(&**symbol);
            if (writers.is_some() || entry.at_start) && !globals.contains_key(symbol) {
                let (private, constant) = (writers.is_some(), writers.is_some_and(Vec::is_empty));
                let (called_back, stores) =
                    (self.outline.called_back.contains(symbol), knowledge.invariants.get(symbol).cloned());
                globals.insert(
                    symbol.clone(),
                    GlobalFacts { global: global.clone(), private, constant, called_back, stores },
                );
                work.extend(
                    addresses(global.data.initial.as_ref().filter(|_| entry.at_start))
                        .filter_map(|pointed| self.outline.globals.get(&**pointed).copied()),
                );
            }
        }
        for body in bodies.iter().filter_map(|&function| module.functions[function].body.as_ref().ok()) {
            for pointee in body.globals.iter().flat_map(|global| self.pointees(global, knowledge)) {
                let facts = || GlobalFacts {
                    global: pointee.clone(),
                    private: false,
                    constant: false,
                    called_back: false,
                    stores: None,
                };
                globals.entry(pointee.data.symbol.clone()).or_insert_with(facts);
            }
        }
        let describe = |(name, callee): (Symbol, usize)| {
            let node = &nodes[callee];
            let callee = Callee {
                prototype: module.functions[callee].prototype.clone(),
                inline: node.weight.map(|weight| (Shared(module.functions[callee].clone()), weight)),
                summary: knowledge
                    .summaries
                    .get(callee)
                    .cloned()
                    .flatten()
                    .filter(|_| in_group || node.group != nodes[index].group),
                private_writes: globals
                    .keys()
                    .filter(|global| self.outline.may_write(callee, global))
                    .cloned()
                    .collect(),
                writes_nothing: !node.writes_memory,
                may_see_statics: node.sees_statics || node.calls_unknown,
                wants_arguments: node.is_closed,
            };
            (name, callee)
        };
        let callees = callees.into_iter().map(describe).collect();
        Context {
            lacks_ties: globals.keys().any(|symbol| knowledge.untied.contains(symbol)),
            function: Shared(module.functions[index].clone()),
            machine: module.machine,
            domains: self.options.domains,
            callees,
            globals,
            custom_streams: self.outline.custom_streams,
            entry,
            bindings,
            ties,
        }
    }

    /// The globals that the pointers in a constant or private global may point to, if they are few.
    fn pointees(&self, global: &Global, knowledge: &Knowledge) -> Vec<&'a Arc<Global>> {
        let data = &global.data;
        let is_known = data.read_only || self.outline.private.contains_key(&*data.symbol);
        let is_small = data.size.is_some_and(|size| size <= tuning::LARGEST_WITH_POINTEES);
        let stored = knowledge
            .invariants
            .get(&data.symbol)
            .into_iter()
            .flat_map(|stores| stores.iter())
            .flat_map(|store| store.pointees.iter().flatten());
        let symbols = addresses(data.initial.as_ref().filter(|_| is_known && is_small)).chain(stored);
        symbols.filter_map(|symbol| self.outline.globals.get(&**symbol).copied()).collect()
    }

    /// Whether the function's summary relates its result to its arguments. Inlining does that for a small one.
    pub fn in_cases(&self, index: usize) -> bool {
        let node = &self.outline.nodes[index];
        node.weight.is_none() && !node.callers.is_empty()
    }

    pub fn open_entry(&self, index: usize) -> Entry {
        Entry { at_start: self.outline.nodes[index].is_start, ..Entry::default() }
    }

    /// Gives each function's context and outcome.
    pub fn run(
        &self,
        depth: Depth,
        progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Result<(Knowledge, Vec<Analysed>), Cancelled> {
        let (nodes, functions) = (&self.outline.nodes, &self.outline.module.functions);
        let done = AtomicUsize::new(0);
        let advance = || progress(done.fetch_add(1, Ordering::Relaxed) + 1, 2 * nodes.len());
        let mut knowledge =
            Knowledge { invariants: self.invariants()?, summaries: vec![None; nodes.len()], ..Knowledge::default() };
        self.ties(&mut knowledge)?;
        for level in &self.outline.levels {
            let summaries =
                level.par_iter().map(|&index| self.summary(index, &knowledge, depth).inspect(|_| advance()));
            for (&index, summary) in level.iter().zip(summaries.collect::<Result<Vec<_>, _>>()?) {
                knowledge.summaries[index] = summary;
            }
        }

        // A function that does not start from its callers has no need to wait for them.
        let mut waits = vec![0; nodes.len()];
        let mut rounds: Vec<Vec<usize>> = Vec::new();
        for &index in self.outline.levels.iter().rev().flatten() {
            waits[index] = nodes[index]
                .callers
                .iter()
                .filter(|_| nodes[index].is_closed)
                .map(|&caller| waits[caller] + 1)
                .max()
                .unwrap_or(0);
            rounds.resize(rounds.len().max(waits[index] + 1), Vec::new());
            rounds[waits[index]].push(index);
        }
        let mut results: Vec<Option<Analysed>> = vec![None; nodes.len()];
        for round in &rounds {
            let run = |&index: &usize| {
                self.cancel.check()?;
                let context = self.context(
                    index,
                    &knowledge,
                    self.entry(index, |caller| Some(&*results[caller].as_ref()?.1)),
                    true,
                );
                let outcome = match functions[index].listed {
                    true => self.runs.outcome(&context, self.in_cases(index), depth, self.cancel)?,
                    false => Arc::new(Outcome::without_checks(Status::Analyzed)),
                };
                advance();
                Ok((context, outcome))
            };
            for (&index, result) in
                round.iter().zip(round.par_iter().with_max_len(8).map(run).collect::<Result<Vec<_>, _>>()?)
            {
                results[index] = Some(result);
            }
        }
        let mut results: Vec<Analysed> = results.into_iter().flatten().collect();
        self.execute(&mut results)?;
        for index in 0..results.len() {
            results[index].1 = self.blame(index, results[index].1.clone(), &results);
        }
        Ok((knowledge, results))
    }

    fn summary(&self, index: usize, knowledge: &Knowledge, depth: Depth) -> Result<Option<Arc<Summary>>, Cancelled> {
        self.cancel.check()?;
        let (node, function) = (&self.outline.nodes[index], &self.outline.module.functions[index]);
        if node.callers.is_empty() {
            return Ok(None);
        }
        let context = self.context(index, knowledge, Entry::default(), false);
        if function.listed && !node.is_closed && !node.is_recursive {
            // This is the run that will give its verdicts too.
            return Ok(self.runs.outcome(&context, self.in_cases(index), depth, self.cancel)?.summary.clone());
        }
        let is_alone =
            node.callees.iter().all(|&callee| callee == index || self.outline.nodes[callee].group != node.group);
        let iterates = node.is_recursive
            && is_alone
            && node.usage.size <= LARGEST_ITERATED
            && matches!(function.prototype.result, Some(Type::Int(_)));
        self.runs.summary(&context, self.in_cases(index), iterates, self.cancel)
    }

    /// Adds to each inferred precondition the calls that are not known to meet it.
    fn blame(&self, index: usize, outcome: Arc<Outcome>, results: &[Analysed]) -> Arc<Outcome> {
        let (node, functions) = (&self.outline.nodes[index], &self.outline.module.functions);
        if !node.is_closed
            || !outcome
                .findings
                .checks
                .iter()
                .filter_map(|check| check.detail.as_ref())
                .any(|detail| detail.precondition.is_some())
        {
            return outcome;
        }
        let calls_of = |caller: usize| results[caller].1.calls.as_ref()?.get(&functions[index].prototype.name);
        let mut blamed = (*outcome).clone();
        for detail in Arc::make_mut(&mut blamed.findings).checks.iter_mut().filter_map(|check| check.detail.as_mut()) {
            let Some(precondition) = &detail.precondition else { continue };
            for &caller in &node.callers {
                let breaking = calls_of(caller).into_iter().flatten().filter(|call| !call.meets(&detail.clauses));
                let note = |span| Note {
                    place: Place::In(functions[caller].prototype.name.clone(), span),
                    text: format!("this call may break `{precondition}`"),
                };
                detail.notes.extend(breaking.map(|call| note(call.span)));
            }
        }
        Arc::new(blamed)
    }

    /// In a whole program, a caller that no entry leads to counts only for a function of the same kind.
    pub(super) fn counted_callers(&self, index: usize) -> impl Iterator<Item = usize> {
        let nodes = &self.outline.nodes;
        nodes[index].callers.iter().copied().filter(move |&caller| nodes[index].is_unused || !nodes[caller].is_unused)
    }

    pub(super) fn entry<'o>(&self, index: usize, outcome_of: impl Fn(usize) -> Option<&'o Outcome>) -> Entry {
        let function = &self.outline.module.functions[index];
        let calls_of = |caller: usize| {
            let calls = outcome_of(caller)?.calls.as_ref()?;
            Some(calls.get(&function.prototype.name).map_or(&[][..], Vec::as_slice))
        };
        let calls = || self.counted_callers(index).map(calls_of).collect::<Option<Vec<_>>>();
        match (&function.body, self.outline.nodes[index].is_closed.then(calls).flatten()) {
            (Ok(body), Some(calls)) => joined(calls.iter().copied().flatten(), &Vec::from_iter(body.parameter_types())),
            _ => self.open_entry(index),
        }
    }
}
