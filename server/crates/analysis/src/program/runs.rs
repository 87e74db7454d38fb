//! The runs of single functions, each cached by its context, and each kept from harming the others if it panics.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, PoisonError};

use boundwise_domains::{Octagon, Relational};
use boundwise_ir::{Body, Fingerprint, Function, Symbol};

use super::boundary::{self, Boundary, Call};
use super::stores;
use super::ties::{self, Released};
use super::usage::Usage;
use crate::cache::Cache;
use crate::context::{Context, Summary};
use crate::execution::{Halt, Report, Scope, Site, execute};
use crate::expand::{Purpose, outputs};
use crate::function::Solved;
use crate::relations::{Setting, Solutions};
use crate::report::{Judge, Viewer};
use crate::value::Range;
use crate::{Cancel, Cancelled, Check, Depth, Findings, Status, Views, tuning};

#[derive(Default)]
pub struct Runs {
    usages: Cache<Arc<Usage>>,
    stores: Cache<Option<Stores>>,
    released: Cache<Released>,
    summaries: Cache<Option<Arc<Summary>>>,
    outcomes: Cache<Arc<Outcome>>,
    executions: Cache<Execution>,
    pub solutions: Solutions,
    pub analyzed: Mutex<BTreeSet<Symbol>>,
}

pub type Execution = Result<Arc<Report>, Halt>;
pub type Stores = Arc<[stores::Store]>;

#[derive(Clone)]
pub struct Outcome {
    pub findings: Arc<Findings>,
    pub summary: Option<Arc<Summary>>,
    /// By callee. `None` if the function was skipped.
    pub calls: Option<BTreeMap<Symbol, Vec<Call>>>,
    /// What is left for abstract execution.
    pub goals: Vec<(Site, bool)>,
    /// No deeper pass would change it.
    is_final: bool,
}

impl Outcome {
    pub fn without_checks(status: Status) -> Self {
        let findings = Arc::new(Findings { status, checks: Vec::new(), loops: Vec::new(), dead: Vec::new() });
        Self { findings, summary: None, calls: None, goals: Vec::new(), is_final: true }
    }
}

/// Gives the reason if there is no body or the work panics.
pub fn guarded<T>(
    context: &Context,
    cancel: &Cancel,
    work: impl FnOnce(&Body) -> T,
) -> Result<Result<T, String>, Cancelled> {
    let body = match &context.function.0.body {
        Ok(body) => body,
        Err(reason) => return Ok(Err(reason.clone())),
    };
    match cancel.watch(|| work(body))? {
        Ok(result) => Ok(Ok(result)),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Ok(Err(format!("internal error: {}", text.unwrap_or("unknown cause"))))
        }
    }
}

impl Runs {
    pub fn age(&self) {
        self.usages.age();
        self.stores.age();
        self.released.age();
        self.summaries.age();
        self.outcomes.age();
        self.executions.age();
        self.solutions.age();
    }

    pub fn setting(&self, context: &Context) -> Setting<'_> {
        Setting { domains: context.domains, solutions: &self.solutions }
    }

    fn solve<'a>(&self, context: &'a Context, body: &'a Body, purpose: Purpose) -> Solved<'a> {
        self.analyzed.lock().unwrap_or_else(PoisonError::into_inner).insert(context.function.0.prototype.name.clone());
        Solved::new(context, body, purpose)
    }

    pub fn usage(&self, function: &Function) -> Arc<Usage> {
        self.usages.get_or(function.fingerprint, || Arc::new(function.body.as_ref().map(Usage::of).unwrap_or_default()))
    }

    /// What the function's own text stores in private globals.
    pub fn stores(&self, context: &Context, cancel: &Cancel) -> Result<Option<Stores>, Cancelled> {
        let find = |body: &Body| {
            let mut solved = self.solve(context, body, Purpose::Stores);
            solved.relate(&[], self.setting(context));
            stores::of(&solved).into()
        };
        self.stores.get_or_try(Fingerprint::of(context), || guarded(context, cancel, find).map(Result::ok))
    }

    pub fn released(&self, context: &Context, cancel: &Cancel) -> Result<Released, Cancelled> {
        let find = |body: &Body| {
            let mut solved = self.solve(context, body, Purpose::Ties);
            solved.relate(&[], self.setting(context));
            ties::released(&solved, self.setting(context))
        };
        self.released.get_or_try(Fingerprint::of(context), || Ok(guarded(context, cancel, find)?.ok().flatten()))
    }

    /// With `is_self_recursive`, the function's own summary is what is sought, starting from "it never returns".
    pub fn summary(
        &self,
        context: &Context,
        in_cases: bool,
        is_self_recursive: bool,
        cancel: &Cancel,
    ) -> Result<Option<Arc<Summary>>, Cancelled> {
        let find = |body: &Body| {
            let plain = self.summarise(context, body, in_cases, false).0;
            let recursive = if is_self_recursive { self.recursive_summary(context, body, &plain) } else { None };
            Arc::new(recursive.unwrap_or(plain))
        };
        self.summaries.get_or_try(Fingerprint::of(&(context, in_cases, is_self_recursive)), || {
            guarded(context, cancel, find).map(Result::ok)
        })
    }

    fn summarise(
        &self,
        context: &Context,
        body: &Body,
        in_cases: bool,
        exactly: bool,
    ) -> (Summary, Option<[Octagon; 3]>) {
        let setting = self.setting(context);
        let mut solved = self.solve(context, body, Purpose::Summary);
        let mut requests = Vec::new();
        let boundary = Boundary::new(&solved, in_cases, &mut requests);
        let has_number = matches!(context.function.0.prototype.result, Some(boundwise_ir::Type::Int(_)));
        let related = if has_number || !requests.is_empty() { solved.relate(&requests, setting) } else { Vec::new() };
        let states = if exactly { boundary.exact_cases(&solved, &requests, setting) } else { None };
        (boundary.summary(&solved, &related), states)
    }

    /// A summary is right if the body meets it when the calls within do.
    fn recursive_summary(&self, context: &Context, body: &Body, plain: &Summary) -> Option<Summary> {
        let mut context = context.clone();
        let mut assumed = Summary {
            returns: false,
            result: Some(Range::BOTTOM),
            cases: Vec::new(),
            outputs: outputs(body),
            allocates: None,
            ..plain.clone()
        };
        let mut states = Some([Octagon::bottom(), Octagon::bottom(), Octagon::bottom()]);
        for round in 0..tuning::INVARIANT_ROUNDS {
            let Some(own) = context.callees.get_mut(&context.function.0.prototype.name) else { break };
            own.summary = Some(Arc::new(assumed.clone()));
            let (found, found_states) = self.summarise(&context, body, true, states.is_some());
            let is_within =
                |(new, old): (&[Octagon; 3], &[Octagon; 3])| new.iter().zip(old).all(|(new, old)| new.leq(old));
            let has_states = states.is_none() || found_states.as_ref().zip(states.as_ref()).is_some_and(is_within);
            let has_result = assumed.result.is_none_or(|old| found.result.is_some_and(|new| new.leq(old)));
            if !found.returns || (assumed.returns && has_result && has_states) {
                return Some(assumed).filter(|assumed| assumed.returns);
            }
            assumed.returns = true;
            assumed.result = assumed
                .result
                .zip(found.result)
                .map(|(old, new)| if round < 2 { old.join(new) } else { old.widen(new, &[0]) });
            states = states.zip(found_states).map(|(old, new)| {
                std::array::from_fn(|sign| {
                    let joined = old[sign].join(&new[sign]);
                    if round < 3 { joined } else { old[sign].widen(&joined, &[-1, 0, 1]) }
                })
            });
            assumed.cases = states.as_ref().map(boundary::cases).unwrap_or_default();
        }
        None
    }

    /// The fast layers' findings, with the hints. It is not cached, as it is asked for only after a change.
    pub fn first_look(&self, context: &Context, cancel: &Cancel) -> Result<(Arc<Findings>, Arc<Views>), Cancelled> {
        let find = |body: &Body| {
            let setting = self.setting(context);
            let mut solved = self.solve(context, body, Purpose::Hints);
            let (viewer, mut requests) = Viewer::new(&solved);
            let mut judge = Judge::new(&solved, &mut requests);
            let related = solved.relate(&requests, setting);
            judge.judge(&solved, &related);
            let findings = judge.findings(&solved, setting);
            let views = viewer.views(&solved, related, &findings, setting);
            (Arc::new(findings), Arc::new(views))
        };
        Ok(guarded(context, cancel, find)?
            .unwrap_or_else(|reason| (Outcome::without_checks(Status::Skipped(reason)).findings, Arc::default())))
    }

    /// A run that panics proves nothing.
    pub fn execution(&self, scope: &Scope, cancel: &Cancel) -> Result<Execution, Cancelled> {
        let run = || Ok(cancel.watch(|| execute(scope).map(Arc::new))?.unwrap_or(Err(Halt::Fruitless)));
        self.executions.get_or_try(Fingerprint::of(scope), run)
    }

    /// The outcome with changed checks. It is kept, so that it stays the same in the eyes of an editor.
    pub fn amended(&self, key: Fingerprint, outcome: &Outcome, change: impl FnOnce(&mut [Check])) -> Arc<Outcome> {
        self.outcomes.get_or(key, || {
            let mut amended = outcome.clone();
            change(&mut Arc::make_mut(&mut amended.findings).checks);
            Arc::new(amended)
        })
    }

    pub fn outcome(
        &self,
        context: &Context,
        in_cases: bool,
        depth: Depth,
        cancel: &Cancel,
    ) -> Result<Arc<Outcome>, Cancelled> {
        let identity = Fingerprint::of(&(context, in_cases));
        let key = |depth: Depth| Fingerprint::of(&(identity, depth));
        if let Some(outcome) = self.outcomes.get(key(Depth::Fast)).filter(|outcome| outcome.is_final) {
            return Ok(outcome);
        }
        let find = |body: &Body| {
            let setting = self.setting(context);
            let mut solved = self.solve(context, body, Purpose::Verdicts);
            let mut requests = Vec::new();
            let boundary = Boundary::new(&solved, in_cases, &mut requests);
            let mut judge = Judge::new(&solved, &mut requests);
            let related = solved.relate(&requests, setting);
            judge.judge(&solved, &related);
            let is_final = !judge.has_open();
            if depth == Depth::Deep && !is_final {
                judge.escalate(&solved, setting);
            }
            let (summary, calls) =
                (Some(Arc::new(boundary.summary(&solved, &related))), Some(boundary.calls(&solved, &related)));
            let goals = if depth == Depth::Deep { judge.execution_goals(&solved) } else { Vec::new() };
            Outcome { findings: Arc::new(judge.findings(&solved, setting)), summary, calls, goals, is_final }
        };
        let skipped = |reason: String| Outcome::without_checks(Status::Skipped(reason));
        self.outcomes.get_or_try(key(depth), || {
            guarded(context, cancel, find).map(|outcome| Arc::new(outcome.unwrap_or_else(skipped)))
        })
    }
}
