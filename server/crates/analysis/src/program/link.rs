//! Joins modules by symbol, as a linker does.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use boundwise_ir::{Function, Global, Initial, InitialValue, Linkage, Module, Prototype, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

/// Several modules as one.
pub struct Linked {
    pub module: Module,
    /// For each function, the index of its module and its index there.
    pub origins: Vec<(usize, usize)>,
}

/// `None` if there are no modules or their targets differ. Analyse the result with `Options::entries` set.
pub fn link(modules: &[&Module]) -> Option<Linked> {
    let machine = modules.first()?.machine;
    modules.iter().all(|module| module.machine == machine).then_some(())?;
    let mut linker = Linker::default();
    let renamers: Vec<Renamer> =
        modules.iter().enumerate().map(|(number, module)| linker.admit(module, number)).collect();
    for (module, renamer) in modules.iter().zip(&renamers) {
        module
            .globals
            .iter()
            .filter(|global| global.data.initial.is_some())
            .for_each(|global| linker.define(renamer.global(global)));
    }
    let (mut functions, mut origins) = (Vec::new(), Vec::new());
    for (number, (module, renamer)) in modules.iter().zip(&renamers).enumerate() {
        for (index, function) in module.functions.iter().enumerate() {
            functions.push(linker.function(function, renamer));
            origins.push((number, index));
        }
    }
    let mut globals: Vec<Arc<Global>> = linker.definitions.into_values().collect();
    globals.sort_by(|first, second| first.data.symbol.cmp(&second.data.symbol));
    let incomplete = modules.iter().any(|module| module.incomplete);
    Some(Linked { module: Module { functions, globals: globals.into(), machine, incomplete }, origins })
}

#[derive(Default)]
struct Linker {
    definitions: FxHashMap<Symbol, Arc<Global>>,
    defined: FxHashSet<Symbol>,
    /// Public functions with several definitions. Any of them may be the one that is called.
    contested: FxHashSet<Symbol>,
}

/// Gives a module's own symbols names that no other module has.
struct Renamer(FxHashMap<Symbol, Symbol>);

impl Linker {
    fn admit(&mut self, module: &Module, number: usize) -> Renamer {
        let bodies = module.functions.iter().filter_map(|function| function.body.as_ref().ok());
        // An alias is `static` too, and has no definition.
        let declared = bodies.clone().flat_map(|body| body.prototypes.iter()).filter(|named| named.linkage.is_static());
        let globals = bodies.flat_map(|body| body.globals.iter()).chain(module.globals.iter());
        let own_globals = globals.filter(|global| global.data.linkage.is_static()).map(|global| &global.data.symbol);
        let (own, public): (Vec<_>, Vec<_>) = module
            .functions
            .iter()
            .map(|function| &function.prototype)
            .partition(|prototype| prototype.linkage.is_static());
        for prototype in public {
            if !self.defined.insert(prototype.name.clone()) {
                self.contested.insert(prototype.name.clone());
            }
        }
        let own = own_globals.chain(own.into_iter().chain(declared).map(|prototype| &prototype.name));
        Renamer(own.map(|symbol| (symbol.clone(), format!("{symbol}@{number}").into())).collect())
    }

    /// Of a global with several definitions, neither contents nor size are known.
    fn define(&mut self, global: Arc<Global>) {
        match self.definitions.entry(global.data.symbol.clone()) {
            Entry::Vacant(free) => drop(free.insert(global)),
            Entry::Occupied(known) if known.get().fingerprint == global.fingerprint => {}
            Entry::Occupied(mut known) => drop(known.insert(Arc::new(Global::new(boundwise_ir::GlobalData {
                linkage: Linkage::Weak,
                ..global.data.clone()
            })))),
        }
    }

    fn prototype(&self, prototype: &Arc<Prototype>, renamer: &Renamer) -> Arc<Prototype> {
        let name = renamer.symbol(&prototype.name);
        let linkage = if self.contested.contains(&name) { Linkage::Weak } else { prototype.linkage };
        Arc::new(Prototype { name, linkage, ..(**prototype).clone() })
    }

    fn function(&self, function: &Function, renamer: &Renamer) -> Arc<Function> {
        let mut body = function.body.clone();
        if let Ok(body) = &mut body {
            body.prototypes.iter_mut().for_each(|prototype| *prototype = self.prototype(prototype, renamer));
            for global in body.globals.iter_mut() {
                *global = self
                    .definitions
                    .get(&renamer.symbol(&global.data.symbol))
                    .cloned()
                    .unwrap_or_else(|| renamer.global(global));
            }
        }
        Arc::new(Function::new(self.prototype(&function.prototype, renamer), body, function.listed))
    }
}

impl Renamer {
    fn symbol(&self, symbol: &Symbol) -> Symbol {
        self.0.get(symbol).unwrap_or(symbol).clone()
    }

    fn global(&self, global: &Global) -> Arc<Global> {
        let mut data = global.data.clone();
        data.symbol = self.symbol(&data.symbol);
        if let Some(Initial::Fields(fields)) = &mut data.initial {
            for field in fields {
                match &mut field.value {
                    InitialValue::Constant(_) => {}
                    InitialValue::Global(symbol, _) | InitialValue::Function(symbol) => *symbol = self.symbol(symbol),
                    InitialValue::Unknown(symbols) => {
                        symbols.iter_mut().for_each(|symbol| *symbol = self.symbol(symbol))
                    }
                }
            }
        }
        Arc::new(Global::new(data))
    }
}
