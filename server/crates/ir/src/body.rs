//! One function: its blocks, and the tables that they refer to.

use std::sync::Arc;

use crate::{Global, IndexVec, Prototype, Statement, Terminator, Type, VolatileBytes, index_type};

index_type!(BlockId, "b");
index_type!(VariableId, "x");
index_type!(LocalId, "local");
index_type!(GlobalId, "global");
index_type!(PrototypeId, "function");
index_type!(NameId, "name");
index_type!(ClaimId, "claim");
index_type!(LoopId, "loop");

/// A half-open range of expanded tokens, counted from the function's first token (that of its contract, if it has one).
/// Code lowered from a declaration elsewhere, such as a callee's contract, has the span of its use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn contains(self, other: Self) -> bool {
        self.start <= other.start && other.end <= self.end
    }
}

#[derive(Clone, Debug, Default, Hash)]
pub struct Body {
    /// Block 0 is the entry, and nothing jumps to it. Blocks that nothing reaches are kept: their checks are listed.
    pub blocks: IndexVec<BlockId, Block>,
    /// One for each argument of a call. An aggregate is passed as a pointer to a copy that the caller made. An
    /// aggregate result is written through a hidden first parameter. A parameter whose address is taken arrives in a
    /// variable and is stored to its local.
    pub parameters: Vec<VariableId>,
    pub variables: IndexVec<VariableId, Variable>,
    pub locals: IndexVec<LocalId, Local>,
    pub globals: IndexVec<GlobalId, Arc<Global>>,
    pub prototypes: IndexVec<PrototypeId, Arc<Prototype>>,
    pub names: IndexVec<NameId, Name>,
    pub claims: IndexVec<ClaimId, Claim>,
    pub loops: IndexVec<LoopId, Loop>,
    pub unordered: Vec<Unordered>,
    /// Part of it did not parse or type-check. No verdict from it is `fails`, and it is not inlined.
    pub broken: bool,
}

#[derive(Clone, Debug, Hash)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub terminator: Terminator,
}

/// A scalar that only assignments change: a temporary, or a local that is not `volatile` and whose address is not
/// taken. It may be assigned any number of times.
#[derive(Clone, Debug, Hash)]
pub struct Variable {
    pub ty: Type,
    /// `None` for a temporary.
    pub name: Option<NameId>,
}

/// An object with automatic storage and a constant size. A variable-length array is a pointer to an `Allocate`.
#[derive(Clone, Debug, Hash)]
pub struct Local {
    pub name: Option<NameId>,
    /// In bytes. `None` when its type is not known.
    pub size: Option<u64>,
    pub volatile: VolatileBytes,
}

/// A variable, field or element as the user writes it: `i`, `s->window.pos`, `table[k]`.
#[derive(Clone, Debug, Hash)]
pub struct Name {
    pub text: Arc<str>,
    /// For a local or parameter, from its declarator to the end of its block. For a path, where the same text means the
    /// same declarations. For a global, the whole function.
    pub scope: Span,
    /// The declarator, for a local or parameter.
    pub declaration: Option<Span>,
    /// The variables that a path reads: `s` and `k` in `s->table[k]`.
    pub mentions: Vec<VariableId>,
    /// Declared inside a macro's body, so that the user does not see it.
    pub hidden: bool,
    /// For a pointer, the size of what it points to. Otherwise, or if that is not known, 0.
    pub stride: u64,
}

/// An assert or a clause of a contract. Control reaches its `Pass` when it holds and its `Fail` when it does not.
#[derive(Clone, Debug, Hash)]
pub struct Claim {
    pub kind: CheckKind,
    /// Where it is reported: the whole assert, the call for a precondition, the clause otherwise.
    pub span: Span,
    /// The condition as the user wrote it.
    pub text: Arc<str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum CheckKind {
    Assert,
    DivisionByZero,
    OutOfBounds,
    Overflow,
    Shift,
    NullDereference,
    Precondition,
    Postcondition,
    LoopInvariant,
}

impl CheckKind {
    pub const ALL: [Self; 9] = [
        Self::Assert,
        Self::DivisionByZero,
        Self::OutOfBounds,
        Self::Overflow,
        Self::Shift,
        Self::NullDereference,
        Self::Precondition,
        Self::Postcondition,
        Self::LoopInvariant,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Assert => "assert",
            Self::DivisionByZero => "division-by-zero",
            Self::OutOfBounds => "out-of-bounds",
            Self::Overflow => "overflow",
            Self::Shift => "shift",
            Self::NullDereference => "null-dereference",
            Self::Precondition => "precondition",
            Self::Postcondition => "postcondition",
            Self::LoopInvariant => "loop-invariant",
        }
    }

    /// Written by the user, as against implied by an operation.
    pub fn is_claim(self) -> bool {
        matches!(self, Self::Assert | Self::Precondition | Self::Postcondition | Self::LoopInvariant)
    }
}

/// A `for`, `while` or `do` statement. `do … while (0)` is none.
#[derive(Clone, Debug, Hash)]
pub struct Loop {
    /// The whole statement.
    pub span: Span,
    /// `for (…)`, `while (…)` or `do`.
    pub header: Span,
}

/// Operands that C may evaluate in any order, at least one of which holds a call. Each is the range of the steps of
/// its loads, stores, calls and checks. They are lowered from left to right.
#[derive(Clone, Debug, Hash)]
pub struct Unordered {
    pub operands: Vec<std::ops::Range<u32>>,
}
