//! Several files analysed as one program.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use boundwise_analysis::{
    self as analysis, Analyzer, Cancel, Check, Depth, Domains, FunctionResult, ModuleResult, Options, Place, Verdict,
};
use boundwise_frontend::{self as frontend, Unit};
use boundwise_ir::{CheckKind, Fingerprint, Function, Linkage, Module, Symbol};
use boundwise_preprocess::Setup;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Progress;

/// One file of a program.
#[derive(Clone)]
pub struct Member {
    pub path: PathBuf,
    pub(crate) unit: Unit,
    pub(crate) setup: Arc<Setup>,
}

impl Member {
    /// Whether a change of this file makes the member stale.
    pub fn depends_on(&self, path: &Path) -> bool {
        self.path == path
            || self.unit.preprocessed().depends_on(path)
            || self.setup.dependencies.iter().any(|file| file == path)
    }
}

/// Keep it, and the next analysis redoes only what changed.
#[derive(Default)]
pub struct Program {
    analyzer: Arc<Analyzer>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LinkError {
    Cancelled,
    MixedTargets,
    NoEntry(String),
}

impl std::fmt::Display for LinkError {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Cancelled => write!(out, "the analysis of the whole program was cancelled"),
            Self::MixedTargets => write!(out, "the files of a whole program must be built for one target"),
            Self::NoEntry(name) => write!(out, "the whole program is to be entered at `{name}`, which no file defines"),
        }
    }
}

/// The program's results for one member.
#[derive(Clone)]
pub struct Linked {
    shared: Arc<Shared>,
    member: usize,
    /// By the function's name in its own file, with the fingerprint that it had there.
    results: Arc<FxHashMap<Symbol, (Fingerprint, FunctionResult)>>,
    /// The function, kind and goal of each check that holds in the program but is open in the file alone.
    gained: Arc<FxHashSet<(Symbol, CheckKind, Arc<str>)>>,
}

struct Shared {
    analyzer: Arc<Analyzer>,
    units: Vec<Unit>,
    /// For each function of the program, its member and its name there.
    origins: FxHashMap<Symbol, (usize, Symbol)>,
}

impl Program {
    /// Gives one result for each member. An entry that ends in `*` stands for each public function whose name
    /// starts so.
    pub fn analyze(
        &self,
        members: &[Member],
        entries: &[String],
        domains: Domains,
        cancel: &Cancel,
        progress: Progress,
    ) -> Result<Vec<Linked>, LinkError> {
        let modules: Vec<&Module> = members.iter().map(|member| member.unit.module()).collect();
        let program = analysis::link(&modules).ok_or(LinkError::MixedTargets)?;
        let options = Options { domains, entries: Some(resolve(entries, &program.module)?) };
        let result = self.analyzer.analyze(&program.module, &options, Depth::Deep, cancel, progress);
        self.analyzer.take_counters();
        let result = result.map_err(|_| LinkError::Cancelled)?;

        let mut origins = FxHashMap::default();
        let mut results = vec![FxHashMap::default(); members.len()];
        for ((function, result), &(member, index)) in
            program.module.functions.iter().zip(result.functions).zip(&program.origins)
        {
            let original = &modules[member].functions[index];
            origins.insert(function.prototype.name.clone(), (member, original.prototype.name.clone()));
            results[member].insert(original.prototype.name.clone(), (original.fingerprint, result));
        }
        let units = members.iter().map(|member| member.unit.clone()).collect();
        let shared = Arc::new(Shared { analyzer: self.analyzer.clone(), units, origins });
        let linked = results.into_iter().enumerate().map(|(member, results)| Linked {
            shared: shared.clone(),
            member,
            results: Arc::new(results),
            gained: Arc::default(),
        });
        Ok(linked.collect())
    }
}

fn resolve(entries: &[String], module: &Module) -> Result<Vec<Symbol>, LinkError> {
    let mut symbols = Vec::new();
    for entry in entries {
        let public = module.functions.iter().filter(|function| function.prototype.linkage != Linkage::Internal);
        let names = public.map(|function| &function.prototype.name);
        let before = symbols.len();
        symbols.extend(
            names
                .filter(|name| entry.strip_suffix('*').map_or(***name == **entry, |start| name.starts_with(start)))
                .cloned(),
        );
        if symbols.len() == before {
            return Err(LinkError::NoEntry(entry.clone()));
        }
    }
    symbols.sort();
    symbols.dedup();
    Ok(symbols)
}

impl Linked {
    /// Notes which checks only the program proves, given the file's own results.
    pub(crate) fn beside(mut self, module: &Module, own: Option<&ModuleResult>) -> Self {
        let mut gained = FxHashSet::default();
        for (function, own) in module.functions.iter().zip(own.iter().flat_map(|own| &own.functions)) {
            let Some(linked) = self.result_for(function) else { continue };
            let open = linked.findings.checks.iter().filter(|check| !check.verdict.holds());
            let open: FxHashSet<_> = open.map(|check| (check.span, check.kind)).collect();
            let proved = own.findings.checks.iter().filter(|check| !open.contains(&(check.span, check.kind)));
            gained.extend(proved.filter_map(|check| key(function, check)));
        }
        self.gained = Arc::new(gained);
        self
    }

    /// `None` if the function has changed since.
    pub(crate) fn result_for(&self, function: &Function) -> Option<&FunctionResult> {
        let (fingerprint, result) = self.results.get(&function.prototype.name)?;
        (*fingerprint == function.fingerprint).then_some(result)
    }

    /// Whether an open check of an edited function should stay quiet until the program has been analysed again.
    pub(crate) fn had_proved(&self, function: &Function, check: &Check) -> bool {
        check.verdict == Verdict::Unproved
            && self.result_for(function).is_none()
            && key(function, check).is_some_and(|key| self.gained.contains(&key))
    }

    pub(crate) fn analyzer(&self) -> &Analyzer {
        &self.shared.analyzer
    }

    /// A place in another function or at a declaration. `own` is the member's unit as it is now.
    pub(crate) fn locate<'a>(&'a self, place: &Place, own: &'a Unit) -> Option<(&'a Unit, frontend::Location)> {
        let Shared { units, origins, .. } = &*self.shared;
        let unit_of = |member: usize| if member == self.member { Some(own) } else { units.get(member) };
        match place {
            Place::Here(_) => None,
            Place::In(symbol, span) => {
                let (member, name) = origins.get(symbol)?;
                let unit = unit_of(*member)?;
                let definition = unit.definition(name)?;
                let is_current = *member != self.member || self.result_for(definition.function()).is_some();
                is_current.then(|| (unit, definition.locate(*span)))
            }
            Place::Declaration(symbol) => {
                match symbol.rsplit_once('@').and_then(|(name, member)| Some((name, member.parse().ok()?))) {
                    // The program's name for what is internal to a member.
                    Some((name, member)) => unit_of(member).and_then(|unit| Some((unit, unit.declaration(name)?))),
                    None => [own].into_iter().chain(units).find_map(|unit| Some((unit, unit.declaration(symbol)?))),
                }
            }
        }
    }
}

fn key(function: &Function, check: &Check) -> Option<(Symbol, CheckKind, Arc<str>)> {
    Some((function.prototype.name.clone(), check.kind, check.detail.as_ref()?.goal.clone()))
}
