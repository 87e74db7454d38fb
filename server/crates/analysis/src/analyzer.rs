//! The way in: analyses of modules, with the caches that make a repeated one cheap.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering;
use std::sync::{Arc, PoisonError};

use boundwise_ir::{Fingerprint, Module, Symbol};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::cache::Cache;
use crate::context::{Context, Entry, Summary};
use crate::expand::Purpose;
use crate::function::Solved;
use crate::program::{Knowledge, Outcome, Runs, Schedule, guarded};
use crate::{Cancel, Cancelled, Findings, Options, Status, Verdict, Views, report, tuning};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Depth {
    /// Single-value facts and octagons.
    Fast,
    /// Also the deep pass, counterexamples and inferred preconditions. This is what `check` reports.
    Deep,
}

/// Keep one for each open file. It holds the results of its latest analyses and no older ones. Work runs on the
/// current rayon pool, and a panic costs one function, which is reported as skipped.
#[derive(Default)]
pub struct Analyzer {
    runs: Runs,
    views: Cache<Arc<Views>>,
}

#[derive(Clone)]
pub struct ModuleResult {
    /// One for each of the module's functions, in their order.
    pub functions: Vec<FunctionResult>,
}

#[derive(Clone)]
pub struct FunctionResult {
    /// Pointer-equal to the last analysis's when nothing that it depends on has changed.
    pub findings: Arc<Findings>,
    context: Arc<Context>,
    summary: Option<Arc<Summary>>,
    /// If they came with the findings.
    hints: Option<Arc<Views>>,
}

/// Work done so far, for tests of incrementality.
#[derive(Clone, Debug, Default)]
pub struct Counters {
    /// The functions that were analysed rather than found in the cache, each once.
    pub analyzed: Vec<Symbol>,
    pub packs_solved: usize,
}

impl Analyzer {
    /// The result depends on the arguments alone. `progress` gets the steps done and their total.
    pub fn analyze(
        &self,
        module: &Module,
        options: &Options,
        depth: Depth,
        cancel: &Cancel,
        progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Result<ModuleResult, Cancelled> {
        let schedule = Schedule::new(module, options, &self.runs, cancel);
        let (knowledge, results) = schedule.run(depth, progress)?;
        if depth == Depth::Deep {
            self.runs.age();
            self.views.age();
        }
        let functions =
            results.into_iter().zip(knowledge.summaries).map(|((context, outcome), summary)| FunctionResult {
                findings: outcome.findings.clone(),
                context: Arc::new(context),
                summary: summary.or_else(|| outcome.summary.clone()),
                hints: None,
            });
        Ok(ModuleResult { functions: functions.collect() })
    }

    /// The first answer to an edit: only functions whose fingerprints differ from `previous` are analysed, by the fast
    /// layers, with what was known of their callers and callees. A check that the deep pass had proved stays proved
    /// unless it now fails. Follow it with `analyze` at `Depth::Deep`.
    pub fn refresh(
        &self,
        module: &Module,
        options: &Options,
        previous: &ModuleResult,
        cancel: &Cancel,
    ) -> Result<ModuleResult, Cancelled> {
        let is_named = |old: &FunctionResult, index: usize| {
            old.context.function.0.prototype.name == module.functions[index].prototype.name
        };
        let is_aligned = previous.functions.len() == module.functions.len()
            && previous.functions.iter().enumerate().all(|(index, old)| is_named(old, index));
        let earlier: Vec<Option<&FunctionResult>> = if is_aligned {
            previous.functions.iter().map(Some).collect()
        } else {
            let by_name: FxHashMap<&str, _> =
                previous.functions.iter().map(|old| (&*old.context.function.0.prototype.name, old)).collect();
            module.functions.iter().map(|function| by_name.get(&*function.prototype.name).copied()).collect()
        };
        let mut functions = earlier.iter().map(|old| old.cloned()).collect::<Vec<_>>();
        let is_same = |index: usize| {
            earlier[index].is_some_and(|old| old.context.function.0.fingerprint == module.functions[index].fingerprint)
        };
        let changed: Vec<usize> = (0..functions.len()).filter(|&index| !is_same(index)).collect();
        let reused = |index: usize| {
            earlier[index]
                .and_then(|old| old.context.with_function(&module.functions[index], module.machine, options.domains))
        };
        let mut contexts: Vec<Option<Context>> = changed.iter().map(|&index| reused(index)).collect();
        if contexts.iter().any(Option::is_none) {
            let schedule = Schedule::new(module, options, &self.runs, cancel);
            let summaries = (0..functions.len())
                .map(|index| earlier[index].filter(|_| is_same(index)).and_then(|old| old.summary.clone()));
            let stores = earlier
                .iter()
                .flatten()
                .flat_map(|old| &old.context.globals)
                .filter_map(|(symbol, facts)| Some((symbol.clone(), facts.stores.clone()?)));
            let ties = earlier.iter().flatten().flat_map(|old| &old.context.ties);
            let ties: BTreeMap<_, _> = ties.map(|tie| (Fingerprint::of(tie), tie.clone())).collect();
            let knowledge = Knowledge {
                invariants: stores.collect(),
                ties: ties.into_values().collect(),
                untied: Default::default(),
                summaries: summaries.collect(),
            };
            for (context, &index) in contexts.iter_mut().zip(&changed).filter(|(context, _)| context.is_none()) {
                let entry = earlier[index]
                    .filter(|old| old.context.has_parameters_of(&module.functions[index]))
                    .map(|old| old.context.entry.clone());
                *context = Some(schedule.context(
                    index,
                    &knowledge,
                    entry.unwrap_or_else(|| schedule.open_entry(index)),
                    true,
                ));
            }
        }
        let fresh = contexts.into_par_iter().flatten().map(|context| self.quickly(context, cancel));
        for (index, mut result) in changed.into_iter().zip(fresh.collect::<Result<Vec<_>, _>>()?) {
            earlier[index].into_iter().for_each(|old| result.keep_proofs(old));
            functions[index] = Some(result);
        }
        Ok(ModuleResult { functions: functions.into_iter().flatten().collect() })
    }

    /// A first answer for a large file: the fast layers on the chosen functions, knowing nothing of their callers. The
    /// others have no checks. It may be given to `refresh`.
    pub fn preview(
        &self,
        module: &Module,
        options: &Options,
        chosen: &[usize],
        cancel: &Cancel,
    ) -> Result<ModuleResult, Cancelled> {
        let schedule = Schedule::new(module, options, &self.runs, cancel);
        let pending = Outcome::without_checks(Status::Analyzed).findings;
        let functions = (0..module.functions.len()).into_par_iter().map(|index| {
            let context = schedule.context(index, &Knowledge::default(), Entry::default(), false);
            match chosen.contains(&index) {
                true => self.quickly(context, cancel),
                false => Ok(FunctionResult {
                    findings: pending.clone(),
                    context: Arc::new(context),
                    summary: None,
                    hints: None,
                }),
            }
        });
        Ok(ModuleResult { functions: functions.collect::<Result<_, _>>()? })
    }

    /// The verdicts and hints of a function that is on screen, from one run.
    fn quickly(&self, context: Context, cancel: &Cancel) -> Result<FunctionResult, Cancelled> {
        let (findings, hints) = match context.function.0.listed {
            true => self.runs.first_look(&context, cancel)?,
            false => (Outcome::without_checks(Status::Analyzed).findings, Arc::default()),
        };
        Ok(FunctionResult { findings, context: Arc::new(context), summary: None, hints: Some(hints) })
    }

    /// Hints and hovers. They cost more than the function's analysis, and the last few are kept.
    pub fn views(&self, function: &FunctionResult, cancel: &Cancel) -> Result<Arc<Views>, Cancelled> {
        self.views_for(function, Purpose::Hovers, cancel)
    }

    /// The same without the hovers, which is quicker.
    pub fn hints(&self, function: &FunctionResult, cancel: &Cancel) -> Result<Arc<Views>, Cancelled> {
        function.hints.clone().map_or_else(|| self.views_for(function, Purpose::Hints, cancel), Ok)
    }

    fn views_for(&self, function: &FunctionResult, purpose: Purpose, cancel: &Cancel) -> Result<Arc<Views>, Cancelled> {
        let (context, findings) = (&*function.context, &function.findings);
        let methods: Vec<&str> = findings.checks.iter().filter_map(|check| check.method).collect();
        self.views.get_or_try(Fingerprint::of(&(context, &function.summary, purpose, methods)), || {
            let views = guarded(context, cancel, |body| {
                let setting = self.runs.setting(context);
                let mut solved = Solved::new(context, body, purpose);
                let (viewer, requests) = report::Viewer::new(&solved);
                let related = solved.relate(&requests, setting);
                let views = viewer.views(&solved, related, findings, setting);
                Views { summary: report::describe(context, body, function.summary.as_deref()), ..views }
            });
            Ok(Arc::new(views?.unwrap_or_default()))
        })
    }

    /// The function's IR and its graph with the invariants, for finding a lost proof.
    pub fn dump(&self, function: &FunctionResult) -> String {
        let (context, cancel) = (&*function.context, Cancel::default());
        let listing = guarded(context, &cancel, |body| {
            let setting = self.runs.setting(context);
            let mut solved = Solved::new(context, body, Purpose::Verdicts);
            solved.relate(&[], setting);
            format!("{body}\n{:?}\n{:?}\n{}", context.entry, function.summary, solved.graph.listing(&solved.ranges))
        });
        listing.map_or_else(|Cancelled| String::new(), |listing| listing.unwrap_or_else(|reason| reason))
    }

    /// Returns the counters and resets them.
    pub fn take_counters(&self) -> Counters {
        let analyzed = std::mem::take(&mut *self.runs.analyzed.lock().unwrap_or_else(PoisonError::into_inner));
        Counters {
            analyzed: analyzed.into_iter().collect(),
            packs_solved: self.runs.solutions.solved.swap(0, Ordering::Relaxed),
        }
    }
}

impl FunctionResult {
    /// So that no squiggle flickers while the deep pass runs again. Claims are matched by their text, and run-time
    /// checks by their order among those of their kind.
    fn keep_proofs(&mut self, old: &Self) {
        if old.findings.checks.iter().all(|check| check.method.is_none()) {
            return;
        }
        let identities = |result: &Self| -> Vec<_> {
            let claims = result.context.function.0.body.as_ref().map_or(&[][..], |body| &body.claims);
            let texts: FxHashMap<_, _> =
                claims.iter().map(|claim| ((claim.kind, claim.span), claim.text.clone())).collect();
            let mut counts = FxHashMap::default();
            let identity = |check: &crate::Check| {
                let name = (check.kind, texts.get(&(check.kind, check.span)).cloned());
                (*counts.entry(name.clone()).and_modify(|count| *count += 1).or_insert(0), name)
            };
            result.findings.checks.iter().map(identity).collect()
        };
        let proved: FxHashMap<_, _> = identities(old)
            .into_iter()
            .zip(&old.findings.checks)
            .filter_map(|(identity, check)| Some((identity, check.method?)))
            .collect();
        let (identities, is_small) =
            (identities(self), self.findings.checks.len() <= tuning::MOST_CHECKS_WITH_DEEP_HINTS);
        for (check, identity) in Arc::make_mut(&mut self.findings).checks.iter_mut().zip(identities) {
            if let Some(&method) = proved.get(&identity).filter(|_| check.verdict == Verdict::Unproved) {
                (check.verdict, check.method, check.detail) = (Verdict::Proved, Some(method), None);
                // The hints that go with a deep proof are the deep pass's.
                self.hints.take_if(|_| check.kind.is_claim() && is_small);
            }
        }
    }
}
