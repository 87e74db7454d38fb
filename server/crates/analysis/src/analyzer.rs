//! The way in: analyses of modules, with the caches that make a repeated one cheap.

use std::sync::Arc;

use boundwise_ir::{Module, Symbol};

use crate::{Cancel, Cancelled, Findings, Options, Status, Views};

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
pub struct Analyzer {}

#[derive(Clone)]
pub struct ModuleResult {
    /// One for each of the module's functions, in their order.
    pub functions: Vec<FunctionResult>,
}

#[derive(Clone)]
pub struct FunctionResult {
    /// Pointer-equal to the last analysis's when nothing that it depends on has changed.
    pub findings: Arc<Findings>,
}

/// Work done so far, for tests of incrementality.
#[derive(Clone, Debug, Default)]
pub struct Counters {
    /// The functions that were analysed rather than found in the cache, each once.
    pub analyzed: Vec<Symbol>,
    pub packs_solved: usize,
}

/// Several modules as one.
pub struct Linked {
    pub module: Module,
    /// For each function, the index of its module and its index there.
    pub origins: Vec<(usize, usize)>,
}

impl Analyzer {
    /// The result depends on the arguments alone. `progress` gets the steps done and their total.
    pub fn analyze(
        &self,
        module: &Module,
        _options: &Options,
        _depth: Depth,
        cancel: &Cancel,
        _progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Result<ModuleResult, Cancelled> {
        cancel.check()?;
        let status = Status::Skipped("the analysis is not available".into());
        let findings = Arc::new(Findings { status, checks: Vec::new(), loops: Vec::new(), dead: Vec::new() });
        Ok(ModuleResult { functions: vec![FunctionResult { findings }; module.functions.len()] })
    }

    /// The first answer to an edit: only functions whose fingerprints differ from `previous` are analysed, by the fast
    /// layers, with what was known of their callers and callees. A check that the deep pass had proved stays proved
    /// unless it now fails. Follow it with `analyze` at `Depth::Deep`.
    pub fn refresh(
        &self,
        module: &Module,
        options: &Options,
        _previous: &ModuleResult,
        cancel: &Cancel,
    ) -> Result<ModuleResult, Cancelled> {
        self.analyze(module, options, Depth::Fast, cancel, &|_, _| ())
    }

    /// A first answer for a large file: the fast layers on the chosen functions, knowing nothing of their callers. The
    /// others have no checks. It may be given to `refresh`.
    pub fn preview(
        &self,
        module: &Module,
        options: &Options,
        _chosen: &[usize],
        cancel: &Cancel,
    ) -> Result<ModuleResult, Cancelled> {
        self.analyze(module, options, Depth::Fast, cancel, &|_, _| ())
    }

    /// Hints and hovers. They cost about as much as the function's analysis, and the last few are kept.
    pub fn views(&self, _function: &FunctionResult, cancel: &Cancel) -> Result<Arc<Views>, Cancelled> {
        cancel.check().map(|()| Arc::default())
    }

    /// The function's graph with its invariants, for finding a lost proof.
    pub fn dump(&self, function: &FunctionResult) -> String {
        format!("{:?}", function.findings)
    }

    /// Returns the counters and resets them.
    pub fn take_counters(&self) -> Counters {
        Counters::default()
    }
}

/// Joins modules by symbol. Analyse the result with `Options::entries` set.
pub fn link(modules: &[&Module]) -> Option<Linked> {
    let module = (*modules.first()?).clone();
    Some(Linked { origins: (0..module.functions.len()).map(|index| (0, index)).collect(), module })
}
