//! The call graph of a module, and what follows from it and from the functions' usage of symbols.

use std::collections::BTreeSet;
use std::sync::Arc;

use boundwise_ir::{Function, Global, Linkage, Module, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::addresses::Base;
use super::bindings::Bindings;
use super::platform::{is_called_by_streams, is_thread_function, runs_code_before_main};
use super::usage::{Usage, addresses};
use crate::{Options, tuning};

pub struct Outline<'a> {
    pub module: &'a Module,
    /// One for each of the module's functions.
    pub nodes: Vec<Node>,
    /// The functions whose bodies are the ones that their calls run.
    pub defined: FxHashMap<&'a str, usize>,
    pub globals: FxHashMap<&'a str, &'a Arc<Global>>,
    /// The private globals, each with the functions that write it by name or by a bound parameter.
    pub private: FxHashMap<&'a str, Vec<usize>>,
    pub bindings: Bindings,
    /// The private globals that unknown code may have written by calling back.
    pub called_back: BTreeSet<Symbol>,
    /// A stream may write the program's memory or call its functions.
    pub custom_streams: bool,
    /// All the text of the module was understood.
    is_complete: bool,
    /// Each function comes after those that it calls, unless they call it too.
    pub levels: Vec<Vec<usize>>,
}

#[derive(Default)]
pub struct Node {
    pub usage: Arc<Usage>,
    /// Sorted. With an indirect call, also the functions whose addresses it takes or may find in a global.
    pub callees: Vec<usize>,
    pub callers: Vec<usize>,
    /// The number of its group of functions that call each other.
    pub group: usize,
    pub is_recursive: bool,
    /// If it may be inlined, its size once its own callees are.
    pub weight: Option<usize>,
    /// It is called only by the calls that are in sight.
    pub is_closed: bool,
    /// Code that is not in sight may call it.
    pub is_called_back: bool,
    /// In a whole program, no entry leads to it.
    pub is_unused: bool,
    /// It starts from the initial values of the globals.
    pub is_start: bool,
    /// These four count what its callees do too.
    pub private_writes: Arc<BTreeSet<Symbol>>,
    pub calls_unknown: bool,
    /// It names a private global that is ever written, or has a parameter bound to one.
    pub sees_statics: bool,
    pub writes_memory: bool,
}

/// The ways in which code that is not in sight can get to a function.
struct Reach {
    is_taken: bool,
    is_main: bool,
    is_public: bool,
}

impl Reach {
    fn any(&self) -> bool {
        self.is_taken || self.is_main || self.is_public
    }
}

impl<'a> Outline<'a> {
    pub fn new(module: &'a Module, options: &Options, usages: Vec<Arc<Usage>>) -> Self {
        let is_final = |function: &Function| function.body.is_ok() && function.prototype.linkage != Linkage::Weak;
        let functions = module.functions.iter().enumerate();
        let custom_streams = usages.iter().any(|usage| usage.customises_stream)
            || module.functions.iter().any(|function| is_called_by_streams(&function.prototype));
        let mut outline = Self {
            module,
            custom_streams,
            is_complete: !module.incomplete && module.functions.iter().all(|function| function.body.is_ok()),
            nodes: usages.into_iter().map(|usage| Node { usage, ..Node::default() }).collect(),
            defined: functions
                .filter(|(_, function)| is_final(function))
                .map(|(index, function)| (&*function.prototype.name, index))
                .collect(),
            globals: FxHashMap::default(),
            private: FxHashMap::default(),
            bindings: Bindings::new(),
            called_back: BTreeSet::new(),
            levels: Vec::new(),
        };
        let in_bodies = module
            .functions
            .iter()
            .filter_map(|function| function.body.as_ref().ok())
            .flat_map(|body| body.globals.iter());
        outline.globals = in_bodies.chain(module.globals.iter()).map(|global| (&*global.data.symbol, global)).collect();
        outline.connect();
        let exposed = outline.exposed();
        let is_closed =
            |function: &Arc<Function>| outline.is_complete && !outline.reach(function, options, &exposed).any();
        let closed: Vec<bool> = module.functions.iter().map(is_closed).collect();
        let own = outline.globals.values().filter(|global| outline.is_own(global, options));
        let own: FxHashSet<Symbol> = own.map(|global| global.data.symbol.clone()).collect();
        let exposed = outline.bind(&|function| closed[function], &|symbol| own.contains(symbol));
        outline.find_private(options, &exposed);
        let groups = outline.find_groups();
        outline.spread_effects(&groups);
        outline.find_entries(options, &exposed);
        outline
    }

    fn connect(&mut self) {
        let mut held: FxHashMap<Symbol, Vec<Symbol>> = FxHashMap::default();
        for (&symbol, global) in self
            .globals
            .iter()
            .filter(|(_, global)| global.data.size.is_some_and(|size| size <= tuning::LARGEST_WITH_POINTEES))
        {
            let functions: Vec<Symbol> = addresses(global.data.initial.as_ref())
                .filter(|name| self.defined.contains_key(&***name))
                .cloned()
                .collect();
            held.extend((!functions.is_empty()).then(|| (symbol.into(), functions)));
        }
        for usage in self.nodes.iter().map(|node| &node.usage).filter(|usage| !usage.taken.is_empty()) {
            for base in &usage.written {
                if let Base::Global(global) = base {
                    held.entry(global.clone()).or_default().extend(usage.taken.iter().cloned());
                }
            }
        }
        for index in 0..self.nodes.len() {
            let usage = self.nodes[index].usage.clone();
            let globals = self.module.functions[index]
                .body
                .iter()
                .filter(|_| usage.calls_indirectly)
                .flat_map(|body| body.globals.iter());
            let in_globals = globals
                .filter(|global| global.data.read_only || global.data.linkage == Linkage::Internal)
                .filter_map(|global| held.get(&global.data.symbol))
                .flatten();
            let named =
                usage.calls.iter().chain(usage.taken.iter().filter(|_| usage.calls_indirectly)).chain(in_globals);
            let mut callees: Vec<usize> = named.filter_map(|name| self.defined.get(&**name).copied()).collect();
            callees.sort_unstable();
            callees.dedup();
            callees.iter().for_each(|&callee| self.nodes[callee].callers.push(index));
            self.nodes[index].callees = callees;
        }
    }

    /// The symbols whose addresses are let go of.
    pub(super) fn exposed(&self) -> FxHashSet<Symbol> {
        let mut exposed: FxHashSet<Symbol> =
            self.globals.values().flat_map(|global| addresses(global.data.initial.as_ref())).cloned().collect();
        for (index, Node { usage, .. }) in self.nodes.iter().enumerate() {
            let kept = usage.lent.iter().filter(|(callee, _)| self.defined.contains_key(&**callee)).map(|lent| &lent.1);
            let is_bound = |call: usize, position: usize| {
                let callee = self.defined.get(&*usage.calls[call]);
                callee.is_some_and(|&callee| self.bindings.contains_key(&(callee, position)))
            };
            let passed = usage.passed.iter().filter(|passed| self.symbols(index, &passed.2.base).next().is_some());
            let passed = passed.filter(|passed| !is_bound(passed.0, passed.1)).map(|passed| &passed.2.base);
            let bases = usage.escaping.iter().chain(kept).chain(passed);
            exposed.extend(bases.flat_map(|base| self.symbols(index, base)).chain(&usage.taken).cloned());
        }
        exposed
    }

    /// Whether the global can be reached only through the code and data in sight.
    fn is_own(&self, global: &Global, options: &Options) -> bool {
        let data = &global.data;
        (data.linkage == Linkage::Internal || (data.linkage == Linkage::External && options.entries.is_some()))
            && self.is_complete
            && data.initial.is_some()
            && !data.read_only
            && !data.may_overlap
    }

    /// The globals that unknown code cannot reach until `main`, or a function that it calls, hands it their address.
    pub fn shielded(&self, options: &Options) -> BTreeSet<Symbol> {
        let own = self.globals.values().filter(|global| self.is_own(global, options));
        let mut shielded: BTreeSet<Symbol> = own.map(|global| global.data.symbol.clone()).collect();
        for symbol in self.globals.values().flat_map(|global| addresses(global.data.initial.as_ref())) {
            shielded.remove(symbol);
        }
        let mut pending: Vec<usize> = (0..self.nodes.len()).filter(|&index| self.nodes[index].is_called_back).collect();
        let mut seen = vec![false; self.nodes.len()];
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut seen[index], true) {
                for global in self.module.functions[index].body.iter().flat_map(|body| body.globals.iter()) {
                    shielded.remove(&global.data.symbol);
                }
                pending.extend(&self.nodes[index].callees);
            }
        }
        shielded
    }

    fn find_private(&mut self, options: &Options, exposed: &FxHashSet<Symbol>) {
        let is_private = |global: &Global| self.is_own(global, options) && !exposed.contains(&global.data.symbol);
        self.private = self
            .globals
            .iter()
            .filter(|(_, global)| is_private(global))
            .map(|(&symbol, _)| (symbol, Vec::new()))
            .collect();
        for index in 0..self.nodes.len() {
            let usage = &self.nodes[index].usage;
            let written = usage.written.iter().chain(usage.lent.iter().map(|lent| &lent.1));
            let written = written.flat_map(|base| self.symbols(index, base));
            let written: BTreeSet<Symbol> =
                written.filter(|symbol| self.private.contains_key(&***symbol)).cloned().collect();
            for symbol in &written {
                self.private.get_mut(&**symbol).into_iter().for_each(|writers| writers.push(index));
            }
            self.nodes[index].private_writes = Arc::new(written);
        }
        for (index, function) in self.module.functions.iter().enumerate() {
            let is_written =
                |global: &Arc<Global>| self.private.get(&*global.data.symbol).is_some_and(|by| !by.is_empty());
            self.nodes[index].sees_statics =
                function.body.iter().any(|body| body.globals.iter().any(is_written)) || self.has_bindings(index);
        }
    }

    /// The strongly connected components, callees first (Kosaraju).
    fn find_groups(&mut self) -> Vec<Vec<usize>> {
        let (mut finished, mut seen) = (Vec::new(), vec![false; self.nodes.len()]);
        let mut stack: Vec<(usize, bool)> = (0..self.nodes.len()).map(|index| (index, false)).collect();
        while let Some((index, is_done)) = stack.pop() {
            if is_done {
                finished.push(index);
            } else if !std::mem::replace(&mut seen[index], true) {
                stack.push((index, true));
                stack.extend(self.nodes[index].callers.iter().map(|&caller| (caller, false)));
            }
        }
        let mut groups = Vec::new();
        for first in finished.into_iter().rev() {
            let (mut members, mut work) = (Vec::new(), vec![first]);
            while let Some(index) = work.pop() {
                if std::mem::take(&mut seen[index]) {
                    self.nodes[index].group = groups.len();
                    members.push(index);
                    work.extend(&self.nodes[index].callees);
                }
            }
            groups.extend((!members.is_empty()).then_some(members));
        }
        groups
    }

    fn spread_effects(&mut self, groups: &[Vec<usize>]) {
        let mut depths = vec![0; groups.len()];
        for (group, members) in groups.iter().enumerate() {
            let mut private_writes = self.nodes[members[0]].private_writes.clone();
            let (mut calls_unknown, mut writes_memory, mut is_recursive) = (false, false, false);
            let mut sees_statics = false;
            for node in members.iter().map(|&member| &self.nodes[member]) {
                sees_statics |= node.sees_statics || node.callees.iter().any(|&callee| self.nodes[callee].sees_statics);
                let is_undefined = |name: &Symbol| !self.defined.contains_key(&**name);
                writes_memory |= node.usage.writes_memory
                    || node.usage.calls_indirectly
                    || node.usage.calls.iter().any(is_undefined);
                calls_unknown |= node.usage.calls_indirectly
                    || node.usage.unmodelled.iter().any(is_undefined)
                    || (node.usage.uses_stream && self.custom_streams);
                for other in node.callees.iter().map(|&callee| &self.nodes[callee]) {
                    if !other.private_writes.is_subset(&private_writes) {
                        Arc::make_mut(&mut private_writes).extend(other.private_writes.iter().cloned());
                    }
                    (calls_unknown, writes_memory) =
                        (calls_unknown || other.calls_unknown, writes_memory || other.writes_memory);
                    is_recursive |= other.group == group;
                    depths[group] = depths[group].max(if other.group == group { 0 } else { depths[other.group] + 1 });
                }
            }
            self.levels.resize(self.levels.len().max(depths[group] + 1), Vec::new());
            self.levels[depths[group]].extend(members);
            for &member in members {
                let weight = self.weight(member).filter(|_| !is_recursive);
                let node = &mut self.nodes[member];
                (node.weight, node.is_recursive, node.private_writes) = (weight, is_recursive, private_writes.clone());
                (node.calls_unknown, node.writes_memory, node.sees_statics) =
                    (calls_unknown, writes_memory, sees_statics);
            }
        }
    }

    fn weight(&self, index: usize) -> Option<usize> {
        let (function, usage) = (&self.module.functions[index], &self.nodes[index].usage);
        let inlined = usage.calls.iter().filter_map(|name| self.nodes[*self.defined.get(&**name)?].weight);
        let weight = usage.size + inlined.sum::<usize>();
        let is_plain = !function.body.as_ref().ok()?.broken
            && !function.prototype.variadic
            && !function.prototype.returns_twice
            && !usage.returns_twice;
        (is_plain && weight <= tuning::LARGEST_INLINED).then_some(weight)
    }

    fn reach(&self, function: &Function, options: &Options, exposed: &FxHashSet<Symbol>) -> Reach {
        let prototype = &function.prototype;
        Reach {
            is_taken: exposed.contains(&prototype.name) || prototype.runs_at_start || is_called_by_streams(prototype),
            is_main: &*prototype.name == "main" && prototype.linkage == Linkage::External,
            is_public: match &options.entries {
                Some(entries) => {
                    entries.contains(&prototype.name)
                        || matches!(prototype.linkage, Linkage::Weak | Linkage::Exposed)
                        || !self.is_complete
                }
                None => prototype.linkage != Linkage::Internal,
            },
        }
    }

    fn find_entries(&mut self, options: &Options, exposed: &FxHashSet<Symbol>) {
        let functions = &self.module.functions;
        let is_complete = self.is_complete;
        let has_constructors = runs_code_before_main(self.module, &self.globals);
        let has_threads =
            self.nodes.iter().flat_map(|node| &node.usage.unmodelled).any(|name| is_thread_function(name));
        let mut used = Vec::new();
        for (index, function) in functions.iter().enumerate() {
            let Reach { is_taken, is_main, is_public } = self.reach(function, options, exposed);
            let node = &mut self.nodes[index];
            // Nothing calls `main` back, but it goes on running while another thread waits in a call.
            node.is_called_back = is_taken || (if is_main { has_threads } else { is_public });
            if node.is_called_back {
                self.called_back.extend(node.private_writes.iter().cloned());
            }
            let is_in_sight = node.callers.iter().all(|&caller| functions[caller].listed);
            node.is_closed = is_complete
                && !is_public
                && !is_main
                && !is_taken
                && !node.is_recursive
                && function.listed
                && is_in_sight;
            node.is_start = is_main && !is_taken && node.callers.is_empty() && !has_constructors;
            node.is_unused = true;
            used.extend((options.entries.is_none() || is_public || is_main || is_taken).then_some(index));
        }
        while let Some(index) = used.pop() {
            if std::mem::take(&mut self.nodes[index].is_unused) {
                used.extend(&self.nodes[index].callees);
            }
        }
    }

    /// Whether a call of the function may write the private global.
    pub fn may_write(&self, function: usize, global: &Symbol) -> bool {
        let node = &self.nodes[function];
        node.private_writes.contains(global) || (node.calls_unknown && self.called_back.contains(global))
    }
}
