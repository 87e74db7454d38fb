//! Scopes and types: from syntax trees to [`crate::typed`] trees.
//!
//! One checker takes the declarations of the file in order, and leaves a [`FileScope`]. Each body then gets a checker
//! of its own, layered over that. Checking never stops at a fault: what is wrong gets the unknown type, on which every
//! operator is allowed and gives an unknown value.

mod annotations;
mod attributes;
mod bit_fields;
mod builtins;
mod calls;
mod constants;
mod conversions;
mod declarations;
mod declarators;
mod expressions;
mod file;
mod function;
mod initial;
mod initializers;
mod library;
mod literals;
mod loops;
mod opaque;
mod operators;
mod places;
mod predefined;
mod specifiers;
mod statements;
mod tagged;

use std::sync::Arc;

use boundwise_ir::{IndexVec, Span, Symbol};
use boundwise_preprocess::{self as preprocess, Spelling};
use bumpalo::Bump;
use rustc_hash::FxHashMap;

pub use attributes::Attributes;
pub use constants::wrap;
pub use file::FileScope;
pub use initial::access;
pub use predefined::is_predefined_type;

use crate::problem::Fault;
use crate::scopes::Scopes;
use crate::statics::{ItemId, StaticId, Statics};
use crate::typed::{Expression, Form, Label, LabelIndex, Live, Local, LocalIndex, Statement, Term, Wide};
use crate::types::{Type, Types};

/// What an ordinary identifier stands for.
#[derive(Clone, Copy)]
enum Entity {
    Typedef(Type),
    Constant(i128, Type),
    Local(LocalIndex),
    Static(StaticId),
    /// Its declaration was not understood, and that has been reported.
    Unknown,
}

#[derive(Clone, Copy)]
struct Tag {
    ty: Type,
    /// The item that gives its members.
    defined_in: Option<ItemId>,
}

#[derive(Default)]
struct Names {
    ordinary: Scopes<Entity>,
    tags: Scopes<Tag>,
}

pub struct Checker<'a> {
    arena: &'a Bump,
    unit: &'a preprocess::Unit,
    /// `None` while the file scope itself is being checked.
    file: Option<&'a FileScope>,
    names: Names,
    pub types: Types,
    pub statics: Statics,
    pub locals: IndexVec<LocalIndex, Local<'a>>,
    pub labels: IndexVec<LabelIndex, Label>,
    pub faults: Vec<(ItemId, Fault)>,
    /// Something was not understood, whether or not there is a fault for it.
    pub is_broken: bool,
    item: ItemId,
    /// The function or object being defined, after which its static locals and compound literals are named.
    owner: Symbol,
    symbol_counts: FxHashMap<String, u32>,
    /// Literals, and what is declared only within the body, by symbol.
    unlisted: FxHashMap<Symbol, StaticId>,
    /// Each mention of a static within the static initialiser being checked.
    uses: Vec<StaticId>,
    texts: Vec<Arc<str>>,
    live: Live,
    /// Assignments to the hidden locals of variable lengths, which the construct being checked has yet to place.
    lengths: Vec<Statement<'a>>,
    mode: Mode,
    body: function::Context<'a>,
    logic: annotations::Context<'a>,
    /// Counts the writes and calls checked so far. A part has none if it leaves the count alone.
    effects: u32,
    /// Likewise for asserts and statement expressions, which must not be folded away.
    landmarks: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Code,
    /// Where C asks for a constant. Overflow wraps, as compilers have it.
    Constant,
    /// Integers are mathematical, and nothing may have an effect.
    Annotation,
}

impl<'a> Checker<'a> {
    fn new(arena: &'a Bump, unit: &'a preprocess::Unit, file: Option<&'a FileScope>, item: ItemId) -> Self {
        Self {
            arena,
            unit,
            file,
            names: Names::default(),
            types: file.map_or_else(|| Types::new(unit.flags().target), |file| file.types.layer()),
            statics: file.map(|file| file.statics.layer()).unwrap_or_default(),
            locals: IndexVec::default(),
            labels: IndexVec::default(),
            faults: Vec::new(),
            is_broken: false,
            item,
            owner: "".into(),
            symbol_counts: FxHashMap::default(),
            unlisted: FxHashMap::default(),
            uses: Vec::new(),
            texts: Vec::new(),
            live: None,
            lengths: Vec::new(),
            mode: Mode::Code,
            body: function::Context::default(),
            logic: annotations::Context::default(),
            effects: 0,
            landmarks: 0,
        }
    }

    fn look_up(&self, name: Spelling) -> Option<Entity> {
        self.names.ordinary.get(name).or_else(|| self.file?.names.ordinary.get(name))
    }

    fn is_at_file_scope(&self) -> bool {
        self.file.is_none() && self.names.ordinary.depth() == 0
    }

    /// Runs `inside` in a new scope, which ends at the token `end`.
    fn scoped<T>(&mut self, end: u32, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outside = (self.live, std::mem::replace(&mut self.body.scope_end, end));
        self.names.ordinary.open();
        self.names.tags.open();
        self.body.labels.open();
        let result = inside(self);
        self.body.labels.close();
        self.names.tags.close();
        self.names.ordinary.close();
        (self.live, self.body.scope_end) = outside;
        result
    }

    fn in_mode<T>(&mut self, mode: Mode, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outside = std::mem::replace(&mut self.mode, mode);
        let result = inside(self);
        self.mode = outside;
        result
    }

    fn report(&mut self, fault: Fault) {
        self.is_broken = true;
        self.faults.push((self.item, fault));
    }

    /// Reports a fault in an expression, and gives what stands for it.
    fn invalid(&mut self, span: Span, message: impl Into<String>, operands: &[Expression<'a>]) -> Expression<'a> {
        self.report(Fault::syntax(span, message));
        self.unknown(Type::UNKNOWN, span, operands)
    }

    fn term(&self, form: Form<'a>, ty: Type, span: Span) -> Expression<'a> {
        self.arena.alloc(Term { form, ty, span })
    }

    fn integer(&self, value: i128, ty: Type, span: Span) -> Expression<'a> {
        self.term(Form::Int(Wide::new(value)), ty, span)
    }

    fn unknown(&self, ty: Type, span: Span, operands: &[Expression<'a>]) -> Expression<'a> {
        self.term(Form::Unknown(self.arena.alloc_slice_copy(operands)), ty, span)
    }

    /// A local that no name refers to.
    fn hidden_local(&mut self, ty: Type, span: Span) -> LocalIndex {
        self.locals.push(Local {
            name: None,
            ty,
            declaration: span,
            scope: span,
            is_hidden: true,
            is_address_taken: false,
            is_mentioned: false,
            alignment: None,
            storage: None,
            previous: None,
            cleanup: None,
        })
    }

    fn read_local(&self, local: LocalIndex, span: Span) -> Expression<'a> {
        let ty = self.locals[local].ty;
        self.term(Form::Load(self.term(Form::Local(local), ty, span)), ty.unqualified(), span)
    }

    /// `owner.name`, and `owner.name.2` for the next of that name.
    fn symbol_within_owner(&mut self, name: &str) -> Symbol {
        self.numbered(format!("{}.{name}", self.owner))
    }

    fn numbered(&mut self, symbol: String) -> Symbol {
        let count = self.symbol_counts.entry(symbol.clone()).or_default();
        *count += 1;
        if *count == 1 { symbol.into() } else { format!("{symbol}.{count}").into() }
    }
}
