//! A function after checking: names resolved, every conversion explicit, constants folded.
//!
//! The checker builds it in an arena and the lowering reads it once. An expression whose type is no scalar stands for
//! the memory that holds its value.

use std::sync::Arc;

use boundwise_ir::{BinaryOp, BitCount, CheckKind, Comparison, Role, Span, index_type};
use boundwise_preprocess::Spelling;

use crate::statics::StaticId;
use crate::types::{Bits, Member, Type};

index_type!(LocalIndex, "local");
index_type!(LabelIndex, "label");
index_type!(TextIndex, "text");

pub type Expression<'a> = &'a Term<'a>;

#[derive(Clone, Copy)]
pub struct Term<'a> {
    pub form: Form<'a>,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Form<'a> {
    // Places.
    Local(LocalIndex),
    Static(StaticId),
    Dereference(Expression<'a>),
    /// `pointer[index]`, which differs from a dereferenced sum in its checks and its name.
    Subscript(Expression<'a>, Expression<'a>),
    /// An element of an array that is itself a place.
    Element(Expression<'a>, Expression<'a>),
    /// The flag tells whether the member's offset is known.
    Member(Expression<'a>, &'a Member, bool),
    CompoundLiteral(LocalIndex, &'a Initializer<'a>),

    // Values.
    /// An integer or a pointer, within its type.
    Int(Wide),
    Float(f64),
    Load(Expression<'a>),
    Address(Expression<'a>),
    /// Between scalars. A conversion to `_Bool` is a comparison.
    Convert(Expression<'a>),
    Binary(BinaryOp, Expression<'a>, Expression<'a>),
    Compare(Comparison, Expression<'a>, Expression<'a>),
    /// A pointer plus or minus an index.
    Offset(BinaryOp, Expression<'a>, Expression<'a>),
    Difference(Expression<'a>, Expression<'a>),
    /// The operands of these four are integers or pointers where they are tested.
    Not(Expression<'a>),
    And(Expression<'a>, Expression<'a>),
    Or(Expression<'a>, Expression<'a>),
    Conditional(Expression<'a>, Expression<'a>, Expression<'a>),
    Comma(Expression<'a>, Expression<'a>),
    Assign(Expression<'a>, Expression<'a>, Role),
    Update(&'a Update<'a>),
    Call(&'a Call<'a>),
    /// Evaluates the values in any order, and then the expression, in which the hidden locals stand for them.
    Bind(&'a [(LocalIndex, Expression<'a>)], Expression<'a>),
    /// `({ … })`: the block, and the expression that ends it.
    Statements(&'a Block<'a>, Option<Expression<'a>>),
    /// The size of a type that has a variable length in it.
    SizeOf(Type),
    Count(BitCount, Expression<'a>),
    Allocate(Expression<'a>),
    /// A pointer and a number of bytes.
    Valid(Expression<'a>, Expression<'a>),
    Assert(&'a Clause<'a>),
    /// The execution ends.
    Stop,
    /// Any value. The operands are evaluated, and what they point to escapes if the result could lead there.
    Unknown(&'a [Expression<'a>]),
    /// Does what a function with no body may do with these values, and may write these places. Gives any value.
    Opaque(&'a [Expression<'a>], &'a [Expression<'a>]),
}

/// An `i128` that does not force its alignment on every term.
#[derive(Clone, Copy)]
pub struct Wide([u8; 16]);

impl Wide {
    pub fn new(value: i128) -> Self {
        Self(value.to_ne_bytes())
    }

    pub fn get(self) -> i128 {
        i128::from_ne_bytes(self.0)
    }
}

impl Term<'_> {
    pub fn is_place(&self) -> bool {
        use Form::*;
        matches!(
            self.form,
            Local(_) | Static(_) | Dereference(_) | Subscript(..) | Element(..) | Member(..) | CompoundLiteral(..)
        )
    }

    pub fn constant(&self) -> Option<i128> {
        if let Form::Int(value) = self.form { Some(value.get()) } else { None }
    }

    pub fn bits(&self) -> Option<Bits> {
        if let Form::Member(_, member, _) = self.form { member.bits } else { None }
    }

    /// Of a write of this value.
    pub fn role(&self) -> Role {
        match self.without_conversions().form {
            Form::Int(_) | Form::Float(_) => Role::WriteConstant,
            Form::Load(_) => Role::WriteCopy,
            _ => Role::Write,
        }
    }

    pub fn without_conversions(mut self: &Self) -> &Self {
        while let Form::Convert(inner) = self.form {
            self = inner;
        }
        self
    }
}

/// `target op= operand`, `++target` or `target++`.
pub struct Update<'a> {
    pub target: Expression<'a>,
    /// A hidden local that stands for the operand, unless it is a constant.
    pub operand: Option<(LocalIndex, Expression<'a>)>,
    /// A hidden local that stands for the target's value before.
    pub before: LocalIndex,
    pub after: Expression<'a>,
    pub gives_before: bool,
    pub role: Role,
}

pub struct Call<'a> {
    /// A pointer to a function.
    pub callee: Expression<'a>,
    pub arguments: &'a [Expression<'a>],
    pub contract: Option<&'a Contract<'a>>,
    /// For a call through a pointer, functions that it may be of, whose preconditions it then owes.
    pub candidates: &'a [(StaticId, &'a Contract<'a>)],
}

#[derive(Clone, Copy)]
pub struct Clause<'a> {
    pub kind: CheckKind,
    pub condition: Expression<'a>,
    pub text: TextIndex,
    /// `None` for a clause that stands in another item, where its spans mean nothing.
    pub span: Option<Span>,
}

/// A function's contract, over hidden locals.
pub struct Contract<'a> {
    pub parameters: &'a [LocalIndex],
    pub result: LocalIndex,
    pub requires: &'a [Clause<'a>],
    pub ensures: &'a [Clause<'a>],
    /// What stands for each `\old(…)`.
    pub olds: &'a [(LocalIndex, Expression<'a>)],
}

/// In source order: a later entry overrides an earlier one. All else is zero.
pub struct Initializer<'a> {
    pub entries: &'a [Entry<'a>],
    /// If not, the entries are only to be evaluated, and the object may hold anything.
    pub is_known: bool,
}

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub offset: u64,
    pub bits: Option<Bits>,
    /// Of what is initialised. For a string, the part of the array that it fills.
    pub ty: Type,
    /// `None` sets it to zero again.
    pub value: Option<Expression<'a>>,
}

/// The innermost local in scope at some point. The others follow from it.
pub type Live = Option<LocalIndex>;

pub struct Local<'a> {
    /// `None` for one that the checker made up.
    pub name: Option<Spelling>,
    pub ty: Type,
    pub declaration: Span,
    pub scope: Span,
    /// Declared in a macro's body.
    pub is_hidden: bool,
    pub is_address_taken: bool,
    pub is_mentioned: bool,
    pub alignment: Option<u64>,
    /// What a `static` local is.
    pub storage: Option<StaticId>,
    pub previous: Live,
    pub cleanup: Option<Expression<'a>>,
}

pub struct Label {
    pub live: Live,
    pub is_defined: bool,
    pub is_address_taken: bool,
    /// The user wrote it, as against the target of a `break` or `case`.
    pub name: Option<(Spelling, Span)>,
}

pub struct Block<'a> {
    pub statements: &'a [Statement<'a>],
    pub inside: Live,
    pub outside: Live,
}

#[derive(Clone, Copy)]
pub enum Statement<'a> {
    Evaluate(Expression<'a>),
    /// An assert of an annotation.
    Claim(&'a Clause<'a>),
    Block(&'a Block<'a>),
    /// The local's declaration is reached. With `true`, its initialiser may read it.
    Declare(LocalIndex, Option<&'a Initializer<'a>>, bool),
    If(&'a If<'a>),
    Loop(&'a Loop<'a>),
    Switch(&'a Switch<'a>),
    /// With the span of the arm that it starts, if that may be greyed out.
    Label(LabelIndex, Option<Span>),
    Jump(Jump<'a>, Live, Span),
}

#[derive(Clone, Copy)]
pub enum Jump<'a> {
    To(LabelIndex),
    /// To any label whose address is taken.
    Computed,
    /// To one of these, or on to the next statement.
    Maybe(&'a [LabelIndex]),
    /// To any label that the user wrote, or on to the next statement.
    Anywhere,
    Return(Option<Expression<'a>>),
}

#[derive(Clone, Copy)]
pub struct Arm<'a> {
    pub body: Statement<'a>,
    /// `None` if it is never to be greyed out.
    pub span: Option<Span>,
}

pub struct If<'a> {
    pub condition: Expression<'a>,
    pub then: Arm<'a>,
    pub otherwise: Option<Arm<'a>>,
}

pub struct Loop<'a> {
    pub span: Span,
    pub header: Span,
    pub invariants: &'a [Clause<'a>],
    pub condition: Option<Expression<'a>>,
    pub tests_first: bool,
    pub body: Arm<'a>,
    pub step: Option<Expression<'a>>,
    pub exit: LabelIndex,
    pub next: LabelIndex,
}

pub struct Switch<'a> {
    pub value: Expression<'a>,
    /// Inclusive ranges, in order and apart.
    pub cases: &'a [(i128, i128, LabelIndex)],
    /// Cases whose values are not known.
    pub uncertain: &'a [LabelIndex],
    pub default: Option<LabelIndex>,
    pub body: Statement<'a>,
    pub exit: LabelIndex,
}

pub struct Function<'a> {
    pub name: Span,
    pub whole: Span,
    /// Each with the type that it arrives in, which differs from its own in an old-style definition.
    pub parameters: Vec<(LocalIndex, Type)>,
    /// Computes the variable lengths in the parameters' types.
    pub prologue: &'a [Statement<'a>],
    pub result: Type,
    pub contract: Option<&'a Contract<'a>>,
    pub body: &'a Block<'a>,
    pub is_main: bool,
    pub texts: Vec<Arc<str>>,
}
