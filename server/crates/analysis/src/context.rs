//! All that one function is analysed with. Its results are a function of this alone, so its hash is their cache key.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use boundwise_domains::{Constraint, Interval, Scalar, Var};
use boundwise_ir::{Access, Body, Function, Global, Machine, Prototype, StatementKind, Symbol};

use crate::value::Range;
use crate::{Domains, tuning};

#[derive(Clone, Hash)]
pub struct Context {
    pub function: Shared,
    pub machine: Machine,
    pub domains: Domains,
    /// The functions with a body that it names, itself or through a callee that may be inlined.
    pub callees: BTreeMap<Symbol, Callee>,
    pub globals: BTreeMap<Symbol, GlobalFacts>,
    /// A stream may write the program's memory or call its functions.
    pub custom_streams: bool,
    pub entry: Entry,
    pub bindings: Vec<Binding>,
    /// Those that concern its globals.
    pub ties: Vec<Arc<Tie>>,
    /// The search for another was given up at a limit.
    pub lacks_ties: bool,
}

/// A parameter that always holds one of these addresses: a global, and an offset in it.
#[derive(Clone, Hash)]
pub struct Binding {
    pub position: usize,
    pub targets: Vec<(Arc<Global>, i128)>,
}

/// An integer in a private global.
#[derive(Clone, Hash)]
pub struct Cell {
    pub global: Arc<Global>,
    pub offset: i128,
    pub access: Access,
}

/// Between functions, all the constraints of one of the cases hold. `Var(n)` is cell number `n`.
#[derive(Hash)]
pub struct Tie {
    pub cells: Vec<Cell>,
    pub cases: Vec<Vec<Constraint>>,
}

/// A function that hashes as its fingerprint.
#[derive(Clone)]
pub struct Shared(pub Arc<Function>);

impl Hash for Shared {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.fingerprint.hash(state);
    }
}

#[derive(Clone, Hash)]
pub struct Callee {
    pub prototype: Arc<Prototype>,
    /// A function that is small enough to be inlined, with its size once its own callees are.
    pub inline: Option<(Shared, usize)>,
    /// `None` within a recursive group, until there is one.
    pub summary: Option<Arc<Summary>>,
    /// The private globals of this context that a call may write.
    pub private_writes: Vec<Symbol>,
    /// Neither it nor anything that it calls has a statement that writes memory.
    pub writes_nothing: bool,
    /// It, or something that it calls, may read a private global that is ever written.
    pub may_see_statics: bool,
    /// It starts from what its callers pass.
    pub wants_arguments: bool,
}

#[derive(Clone, Hash)]
pub struct GlobalFacts {
    pub global: Arc<Global>,
    /// No pointer to it is ever kept or passed on, so only code that names it can write it.
    pub private: bool,
    /// It always holds its initial value.
    pub constant: bool,
    /// It is private, and a function that unknown code can call may write it.
    pub called_back: bool,
    /// For a private global, everything that is ever stored in it.
    pub stores: Option<Arc<[StaticStore]>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StaticStore {
    pub offsets: Scalar,
    pub bytes: i128,
    pub value: Stored,
    /// For a pointer, the globals and functions that it may point to, if it can point to nothing else.
    pub pointees: Option<BTreeSet<Symbol>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stored {
    Anything,
    Zeros,
    /// The values that are `lasting` may still be there when the function calls another or returns.
    Value {
        access: Access,
        all: Range,
        lasting: Range,
    },
}

/// What holds when the function is entered. The default says nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Entry {
    /// Empty, or one for each parameter.
    pub arguments: Vec<Argument>,
    /// Over [`Slot`]s.
    pub relations: Vec<Constraint>,
    /// The globals hold their initial values.
    pub at_start: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Argument {
    pub range: Range,
    /// For a pointer into a known object: unless it is null, at least so many bytes lie from it to the object's end.
    pub room: Option<i128>,
}

/// A number at a function's boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Result,
    Argument(usize),
    Room(usize),
    /// What one of the summary's outputs holds on return.
    Output(usize),
}

impl Slot {
    pub fn var(self) -> Var {
        Var(match self {
            Self::Result => 0,
            Self::Argument(index) => 3 * index as u32 + 1,
            Self::Room(index) => 3 * index as u32 + 2,
            Self::Output(index) => 3 * index as u32 + 3,
        })
    }

    pub fn of(variable: Var) -> Self {
        match variable.0 as usize {
            0 => Self::Result,
            number if number % 3 == 1 => Self::Argument(number / 3),
            number if number % 3 == 2 => Self::Room(number / 3),
            number => Self::Output(number / 3 - 1),
        }
    }
}

/// What a call does, whatever its arguments are.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Summary {
    pub arity: usize,
    pub returns: bool,
    pub result: Option<Range>,
    /// When it returns, all the constraints of one of these hold of its [`Slot`]s. Empty if nothing is known.
    pub cases: Vec<Vec<Constraint>>,
    pub outputs: Vec<Output>,
    pub writes: Writes,
    pub allocates: Option<Allocation>,
}

/// The result is null or the start of a new object to which nothing else points.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Allocation {
    /// If it is known, the size is the product of a number and some arguments, as a `size_t`.
    pub size: Option<(i128, Vec<usize>)>,
}

/// An integer that a function stores to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Output {
    /// Where a parameter points.
    Through(usize, Access),
    Global(Symbol, Access),
}

/// The memory that a call may write, apart from private globals.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Writes {
    /// Anything that has escaped.
    pub anything: bool,
    pub errno: bool,
    /// The others, sorted.
    pub globals: Vec<Symbol>,
    /// Bytes counted from where an argument points, in order of the argument.
    pub through: Vec<(usize, Interval)>,
    /// The arguments that may escape.
    pub keeps: Vec<usize>,
}

impl Context {
    /// This context for an edited function, if that names the same symbols.
    pub fn with_function(&self, function: &Arc<Function>, machine: Machine, domains: Domains) -> Option<Self> {
        let (old, new) = (self.function.0.body.as_ref().ok()?, function.body.as_ref().ok()?);
        let knows_functions = new.prototypes.iter().all(|prototype| old.prototypes.contains(prototype));
        let is_known = |global: &Arc<Global>| {
            global.data.read_only || old.globals.iter().any(|known| known.fingerprint == global.fingerprint)
        };
        let writes_constant =
            self.globals.values().any(|facts| facts.constant) && count_writes(new) != count_writes(old);
        let is_alike = (machine, domains) == (self.machine, self.domains)
            && self.has_parameters_of(function)
            && !new.broken
            && !writes_constant;
        (is_alike && knows_functions && new.globals.iter().all(is_known))
            .then(|| Self { function: Shared(function.clone()), ..self.clone() })
    }

    /// Contexts that together cover this one, and where that is affordable have one target for each binding.
    pub fn variants(self) -> Vec<Self> {
        let mut variants = vec![self];
        for index in 0..variants[0].bindings.len() {
            let targets = variants[0].bindings[index].targets.clone();
            if targets.len() > 1 && variants.len() * targets.len() <= tuning::VARIANTS {
                let with = |(mut variant, target): (Self, &(Arc<Global>, i128))| {
                    variant.bindings[index].targets = vec![target.clone()];
                    variant
                };
                let pairs = variants.iter().flat_map(|variant| targets.iter().map(|target| (variant.clone(), target)));
                variants = pairs.map(with).collect();
            }
        }
        variants
    }

    pub fn has_parameters_of(&self, function: &Function) -> bool {
        let types =
            |function: &Function| function.body.as_ref().ok().map(|body| Vec::from_iter(body.parameter_types()));
        types(&self.function.0) == types(function)
    }

    pub fn is_private(&self, global: &Global) -> bool {
        self.globals.get(&global.data.symbol).is_some_and(|facts| facts.private)
    }

    pub fn is_constant(&self, global: &Global) -> bool {
        global.data.read_only || self.globals.get(&global.data.symbol).is_some_and(|facts| facts.constant)
    }
}

fn count_writes(body: &Body) -> usize {
    let kinds = body.blocks.iter().flat_map(|block| &block.statements).map(|statement| &statement.kind);
    kinds
        .filter(|kind| {
            matches!(
                kind,
                StatementKind::Store { .. }
                    | StatementKind::Copy { .. }
                    | StatementKind::Fill { .. }
                    | StatementKind::Call { .. }
            )
        })
        .count()
}
