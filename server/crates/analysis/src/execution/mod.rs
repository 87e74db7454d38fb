//! Abstract execution: runs a function path by path, through its loops and into its callees, with memory bit by bit.
//!
//! It knows ranges and no relations, and proves what depends on the contents of memory: a table that a loop fills, a
//! structure that helpers share, a union. Paths are joined and loops widened only as the budget runs low, and a check
//! counts as proved only if the whole run ended within the budget and no path could fail it.

mod calls;
mod cells;
mod control;
mod datum;
mod memory;
mod objects;
mod races;
mod routine;
mod statements;
mod trace;
mod values;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use boundwise_ir::{CheckKind, Global, Machine, Span, Symbol, Type};
use rustc_hash::FxHashMap;

use self::datum::{Datum, Pointer};
use self::objects::Objects;
use self::races::Races;
use self::routine::Routine;
use crate::context::{Entry, Shared};
use crate::expand::Origin;

/// A check within its function. Checks that share one stand and fall together.
pub type Site = (CheckKind, Span);

/// All that a run depends on.
#[derive(Hash)]
pub struct Scope {
    /// Those whose calls are followed. The run starts in the first.
    pub functions: Vec<Shared>,
    /// Those of the functions named there that have a body, followed or not.
    pub defined: BTreeSet<Symbol>,
    pub globals: BTreeMap<Symbol, Static>,
    pub entry: Entry,
    pub machine: Machine,
    pub custom_streams: bool,
    /// With the number of the function. The run is given up once each of them may fail.
    pub goals: BTreeSet<(usize, Site)>,
    pub budget: u64,
}

#[derive(Hash)]
pub struct Static {
    pub global: Arc<Global>,
    pub is_constant: bool,
    /// At the start, code that has no name for it may write it.
    pub is_exposed: bool,
    /// A function that unknown code can call may write it.
    pub is_called_back: bool,
}

/// What a run that came to its end has seen.
pub struct Report {
    /// For each function that was entered, the checks that were reached, and whether each always held.
    pub checks: BTreeMap<Symbol, BTreeMap<Site, bool>>,
    /// Every call of a function with a body was followed.
    pub is_complete: bool,
}

/// Why a run has no report.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Halt {
    Exhausted,
    /// It can prove none of its goals.
    Fruitless,
}

struct Executor<'a> {
    scope: &'a Scope,
    routines: Vec<Option<Rc<Routine<'a>>>>,
    objects: Objects,
    races: Races,
    /// The functions that are running, innermost last.
    stack: Vec<usize>,
    /// The calls that are running, each with its function.
    sites: Vec<(usize, Span)>,
    /// Of the statement at hand.
    origin: Origin,
    /// How many loops are running.
    depth: usize,
    checks: FxHashMap<(usize, Site), bool>,
    open_goals: usize,
    is_complete: bool,
    /// The reading of [`boundwise_domains::work::spent`] at the start.
    start: u64,
}

pub fn execute(scope: &Scope) -> Result<Report, Halt> {
    let start = boundwise_domains::work::spent();
    let (objects, memory) = Objects::of(scope);
    let mut executor = Executor {
        scope,
        routines: vec![None; scope.functions.len()],
        objects,
        races: Races::default(),
        stack: Vec::new(),
        sites: Vec::new(),
        origin: Origin::default(),
        depth: 0,
        checks: FxHashMap::default(),
        open_goals: scope.goals.len(),
        is_complete: true,
        start,
    };
    let routine = executor.routine(0).ok_or(Halt::Fruitless)?;
    let arguments = routine.body.parameter_types().enumerate().map(|(index, ty)| {
        match (ty, scope.entry.arguments.get(index).map(|argument| argument.range.int())) {
            (Type::Int(_), Some(range)) => Datum::Int(range),
            (Type::Pointer, Some(range)) => Datum::Pointer(Pointer::at_address(range)),
            _ => Datum::Unknown,
        }
    });
    executor.enter(&routine, arguments.collect(), memory)?;
    if executor.races.has_conflict(&executor.objects) {
        return Err(Halt::Fruitless);
    }
    let name = |function: usize| scope.functions[function].0.prototype.name.clone();
    let entered = executor.routines.iter().flatten().map(|routine| (name(routine.number), BTreeMap::new()));
    let mut checks: BTreeMap<_, _> = entered.collect();
    for ((function, site), holds) in executor.checks {
        checks.entry(name(function)).or_default().insert(site, holds);
    }
    Ok(Report { checks, is_complete: executor.is_complete })
}

impl Executor<'_> {
    fn spent(&self) -> u64 {
        boundwise_domains::work::spent() - self.start
    }

    /// Notes the outcome of one of the checks of the statement at hand.
    fn note(&mut self, kind: CheckKind, holds: bool) {
        if !self.origin.foreign {
            self.note_at((kind, self.origin.span), holds);
        }
    }

    fn note_at(&mut self, site: Site, holds: bool) {
        let key = (self.stack.last().copied().unwrap_or(0), site);
        let has_held = self.checks.entry(key).or_insert(true);
        if !holds && std::mem::take(has_held) && self.scope.goals.contains(&key) {
            self.open_goals -= 1;
        }
    }
}
