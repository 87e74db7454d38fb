//! Chooses where [abstract execution](crate::execution) starts, and takes in what it proves.
//!
//! A function that only calls in sight reach is covered by the runs from all the *roots* that lead to it: the functions
//! that start from no caller. Where those prove nothing, it is run on its own from what its callers pass.

use std::collections::{BTreeMap, BTreeSet};

use boundwise_ir::{Fingerprint, Symbol, Type};
use rayon::prelude::*;

use super::runs::Execution;
use super::schedule::{Analysed, Schedule};
use super::usage::addresses;
use crate::context::Shared;
use crate::execution::{Halt, Scope, Site, Static};
use crate::{Cancelled, Domains, Limit, Verdict, tuning};

pub const METHOD: &str = "abstract execution";

/// For each function that a run starts in, the functions whose open checks it is for.
type Plan = BTreeMap<usize, Vec<usize>>;

impl Schedule<'_> {
    pub(super) fn execute(&self, results: &mut [Analysed]) -> Result<(), Cancelled> {
        if self.options.domains != Domains::default() {
            return Ok(());
        }
        let wanting: Vec<usize> = (0..results.len()).filter(|&index| !results[index].1.goals.is_empty()).collect();
        let roots = self.roots(results);
        let mut plan = Plan::new();
        let has_data = |index: usize| results[index].0.entry.at_start || self.has_data(index);
        for &index in &wanting {
            let roots = roots[index].iter().flatten();
            if roots.clone().all(|&root| has_data(root)) {
                roots.for_each(|&root| plan.entry(root).or_default().push(index));
            }
        }
        let runs = self.run_plan(&plan, results)?;
        let mut alone = Plan::new();
        for &index in &wanting {
            let covering: Option<Vec<&Execution>> = roots[index].iter().flatten().map(|root| runs.get(root)).collect();
            let is_root = roots[index].as_deref() == Some(&[index]);
            if !self.take_in(index, &covering.unwrap_or_default(), is_root, results) && !is_root && self.has_data(index)
            {
                alone.insert(index, vec![index]);
            }
        }
        for (index, run) in self.run_plan(&alone, results)? {
            self.take_in(index, &[&run], true, results);
        }
        Ok(())
    }

    /// A run knows nothing of what pointer arguments point to, so it is of use only where there is other data. It takes
    /// them not to point to private globals, which bound ones do.
    fn has_data(&self, index: usize) -> bool {
        let Ok(body) = &self.outline.module.functions[index].body else { return false };
        if self.outline.has_bindings(index) {
            return false;
        }
        body.parameter_types().all(|ty| ty != Type::Pointer)
            || !body.locals.is_empty()
            || body.globals.iter().any(|global| !global.data.may_overlap)
    }

    /// The roots that lead to each function, if they are few.
    fn roots(&self, results: &[Analysed]) -> Vec<Option<Vec<usize>>> {
        let nodes = &self.outline.nodes;
        let mut roots: Vec<Option<Vec<usize>>> = vec![None; nodes.len()];
        for &index in self.outline.levels.iter().rev().flatten() {
            let name = &self.outline.module.functions[index].prototype.name;
            let callers = || self.counted_callers(index).map(|caller| (caller, &results[caller].1.calls));
            let is_called = callers().any(|(_, calls)| calls.as_ref().is_some_and(|calls| calls.contains_key(name)));
            roots[index] = if nodes[index].is_closed && is_called {
                let all: Option<Vec<&Vec<usize>>> = callers().map(|(caller, _)| roots[caller].as_ref()).collect();
                let all = all.map(|all| all.into_iter().flatten().copied().collect::<BTreeSet<usize>>());
                all.filter(|all| all.len() <= tuning::ROOTS_EXECUTED).map(Vec::from_iter)
            } else {
                Some(vec![index])
            };
        }
        roots
    }

    fn run_plan(&self, plan: &Plan, results: &[Analysed]) -> Result<BTreeMap<usize, Execution>, Cancelled> {
        let run = |(&root, served): (&usize, &Vec<usize>)| {
            Ok((root, self.runs.execution(&self.scope(root, served, results), self.cancel)?))
        };
        plan.par_iter().map(run).collect()
    }

    fn scope(&self, root: usize, served: &[usize], results: &[Analysed]) -> Scope {
        let (outline, entry) = (&self.outline, &results[root].0.entry);
        let (mut followed, mut size, mut next) = (vec![root], 0, 0);
        while let Some(&function) = followed.get(next) {
            next += 1;
            for &callee in &outline.nodes[function].callees {
                if size + outline.nodes[callee].usage.size <= tuning::STATEMENTS_EXECUTED && !followed.contains(&callee)
                {
                    size += outline.nodes[callee].usage.size;
                    followed.push(callee);
                }
            }
        }
        let bodies = || followed.iter().filter_map(|&index| outline.module.functions[index].body.as_ref().ok());
        let mut named: Vec<&Symbol> = bodies().flat_map(|body| body.prototypes.iter().map(|one| &one.name)).collect();
        let shielded = if entry.at_start { outline.shielded(self.options) } else { BTreeSet::new() };
        let mut globals: BTreeMap<Symbol, Static> = BTreeMap::new();
        let mut pending: Vec<_> = bodies().flat_map(|body| body.globals.iter()).collect();
        while let Some(global) = pending.pop() {
            let (data, writers) = (&global.data, outline.private.get(&*global.data.symbol));
            let is_constant = data.read_only || writers.is_some_and(Vec::is_empty);
            let facts = Static {
                global: global.clone(),
                is_constant,
                is_exposed: writers.is_none() && !shielded.contains(&data.symbol),
                is_called_back: outline.called_back.contains(&data.symbol),
            };
            let is_small = data.size.is_some_and(|size| size <= tuning::LARGEST_WITH_POINTEES);
            if globals.insert(data.symbol.clone(), facts).is_none() && is_small && (is_constant || entry.at_start) {
                named.extend(addresses(data.initial.as_ref()));
                pending.extend(addresses(data.initial.as_ref()).filter_map(|one| outline.globals.get(&**one).copied()));
            }
        }
        let goals = served.iter().filter_map(|index| Some((followed.iter().position(|one| one == index)?, *index)));
        let goals: Vec<(usize, &(Site, bool))> =
            goals.flat_map(|(number, index)| results[index].1.goals.iter().map(move |goal| (number, goal))).collect();
        let is_shown = goals.iter().any(|(_, goal)| goal.1);
        Scope {
            functions: followed.iter().map(|&index| Shared(outline.module.functions[index].clone())).collect(),
            defined: named.into_iter().filter(|name| outline.defined.contains_key(&***name)).cloned().collect(),
            globals,
            entry: entry.clone(),
            machine: outline.module.machine,
            custom_streams: outline.custom_streams,
            goals: goals
                .iter()
                .filter(|(_, goal)| goal.1 == is_shown)
                .map(|(number, goal)| (*number, goal.0))
                .collect(),
            budget: match (is_shown, entry.at_start) {
                (true, true) => tuning::PROGRAM_EXECUTION_WORK,
                (true, false) => tuning::EXECUTION_WORK,
                (false, _) => tuning::QUIET_EXECUTION_WORK,
            },
        }
    }

    /// Settles the checks of a function that held in all the runs. Says whether those covered it.
    fn take_in(&self, index: usize, runs: &[&Execution], is_root: bool, results: &mut [Analysed]) -> bool {
        let (context, outcome) = &mut results[index];
        let reports: Option<Vec<_>> =
            runs.iter().map(|run| run.as_ref().ok().filter(|report| is_root || report.is_complete)).collect();
        let name = &context.function.0.prototype.name;
        let seen: Vec<_> = reports.iter().flatten().filter_map(|report| report.checks.get(name)).collect();
        let has_run_out = is_root && matches!(runs, [Err(Halt::Exhausted)]);
        let verdict = |site: Site| {
            let mut outcomes = seen.iter().filter_map(|checks| checks.get(&site).copied()).peekable();
            match outcomes.peek() {
                Some(_) => outcomes.all(|holds| holds).then_some(Verdict::Proved),
                // A check that stands at a call may be one of the callee's, which is noted there.
                None => (site.0.is_claim() && !seen.is_empty()).then_some(Verdict::Unreachable),
            }
        };
        let open = outcome.findings.checks.iter().enumerate().filter(|(_, check)| !check.verdict.holds());
        let settled: Vec<(usize, Verdict)> =
            open.filter_map(|(number, check)| Some((number, verdict((check.kind, check.span))?))).collect();
        if has_run_out || !settled.is_empty() {
            let key = Fingerprint::of(&(&*context, self.in_cases(index), &settled, has_run_out));
            *outcome = self.runs.amended(key, outcome, |checks| {
                for detail in checks.iter_mut().filter_map(|check| check.detail.as_mut()).filter(|_| has_run_out) {
                    detail.limit = detail.limit.or(Some(Limit::Work));
                }
                for &(number, verdict) in &settled {
                    let check = &mut checks[number];
                    (check.verdict, check.method, check.detail) = (verdict, Some(METHOD), None);
                }
            });
        }
        !seen.is_empty()
    }
}
