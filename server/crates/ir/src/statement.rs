//! Statements, the values that they compute, and the ends of blocks.

use crate::{
    Access, BlockId, ClaimId, FloatType, GlobalId, IntType, LocalId, LoopId, NameId, PrototypeId, Span, Type,
    VariableId,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// Within its type, which is `Int`, `Math` or `Pointer`. A constant that `i128` cannot hold is an `Unknown`.
    Int(i128, Type),
    /// The bits of an `f64` that the type holds exactly.
    Float(u64, FloatType),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Variable(VariableId),
    Constant(Constant),
    /// The address of an object or function.
    Local(LocalId),
    Global(GlobalId),
    Function(PrototypeId),
}

#[derive(Clone, Debug, Hash)]
pub struct Statement {
    pub kind: StatementKind,
    /// The expression or statement that it comes from.
    pub span: Span,
    /// Counts up in the order of lowering. [`crate::Unordered`] refers to it.
    pub step: u32,
}

#[derive(Clone, Debug, Hash)]
pub enum StatementKind {
    /// The result has the variable's type.
    Assign(VariableId, Rvalue),
    Store {
        address: Operand,
        value: Operand,
        access: Access,
    },
    /// The ranges may overlap.
    Copy {
        to: Operand,
        from: Operand,
        bytes: Operand,
    },
    /// Sets each byte to the low 8 bits of `byte`, or to anything if there is none.
    Fill {
        to: Operand,
        byte: Option<Operand>,
        bytes: Operand,
    },
    /// The local's declaration is reached: it holds arbitrary bytes.
    Declare(LocalId),
    /// Arguments are converted to the parameters' types, or promoted. `Unreachable` follows a call that cannot return.
    Call {
        result: Option<VariableId>,
        callee: Callee,
        arguments: Vec<Operand>,
    },
    /// A run-time check of an access. Executions that fail it end.
    Check(Test),
    /// From a `requires` or a callee's `ensures`: so many bytes from the pointer on can be accessed.
    AssumeValid {
        pointer: Operand,
        bytes: Operand,
    },
    /// The claim has been evaluated, and holds.
    Pass(ClaimId),
    /// The user's text reads or writes a scalar under this name. It directly follows the load, store or assignment,
    /// and its span is the variable, field or element itself. Each parameter has a `Declare` at the entry, after the
    /// `requires` clauses.
    Observe {
        name: NameId,
        value: Operand,
        role: Role,
    },
    Mark(Mark),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Read,
    /// A write whose value the text shows: a constant.
    WriteConstant,
    /// `x++`, `x += 2`: a step by a constant.
    Step,
    /// A write of another name's value: `x = y`.
    WriteCopy,
    Write,
    /// A parameter, or a local without an initialiser.
    Declare,
}

/// Places that hints, loop bounds and greyed branches refer to. They have no effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    /// Before the loop, after the first clause of a `for`.
    LoopEnter(LoopId),
    /// First in the block that each round starts in: before the condition, or for `do` before the body.
    LoopHead(LoopId),
    /// A run of the body starts.
    LoopBody(LoopId),
    /// Where the failed condition and each `break` meet.
    LoopExit(LoopId),
    /// An arm of an `if` or `switch`, or a loop's body, starts; the span is the arm. An arm that a macro or a constant
    /// turns off on purpose, or that holds a label, has none.
    Arm,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Direct(PrototypeId),
    Indirect(Operand),
    /// Assembly, or text that was not understood. It does all that a function with no body may do. Variables that it
    /// may write get an `Unknown` after it, and the addresses of objects that it names are its arguments.
    Opaque,
}

#[derive(Clone, Debug, Hash)]
pub enum Rvalue {
    Use(Operand),
    /// Any value of the type. An unknown pointer may point to anything that has escaped.
    Unknown,
    Load {
        address: Operand,
        access: Access,
    },
    /// Both operands have the result's type, except for the count of a shift. With `checked`, the operation carries
    /// the run-time checks that apply to it (`overflow` if signed, `division-by-zero`, `shift`). Without, it wraps, and
    /// a zero divisor or a bad count gives any value. Under `-fwrapv`, `+ - *` are unchecked. Integer negation is a
    /// subtraction from 0, float negation a product with -1, and `~` an exclusive or with all ones.
    Binary {
        op: BinaryOp,
        left: Operand,
        right: Operand,
        checked: bool,
    },
    /// 1 or 0, in any integer type. The operands have one type.
    Compare {
        op: Comparison,
        left: Operand,
        right: Operand,
    },
    /// Between any two scalar types. An integer wraps, also to one bit: a conversion to `_Bool` is a `Compare`.
    /// With `checked`, a float converted to an integer carries its `overflow` check.
    Convert {
        value: Operand,
        checked: bool,
    },
    /// `pointer + index * scale` in bytes; the index has any integer type, and the scale may be negative. A field is a
    /// constant index at scale 1. `length` is given only after a `Test::Index` of this index has passed.
    Offset {
        pointer: Operand,
        index: Operand,
        scale: i64,
        length: Option<u64>,
    },
    /// `(left - right) / scale`.
    Difference {
        left: Operand,
        right: Operand,
        scale: u64,
    },
    /// A new object of so many bytes. Only one on the heap may be null.
    Allocate {
        bytes: Operand,
        storage: Storage,
    },
    /// `\valid` where it is to be proved: 1 if so many bytes from the pointer on can be accessed, or if they are none.
    Valid {
        pointer: Operand,
        bytes: Operand,
    },
    /// The number of bits of this kind in an operand of this type.
    Count {
        bits: BitCount,
        value: Operand,
        ty: IntType,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    /// A variable-length array, or `alloca`.
    Stack,
    Heap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BitCount {
    LeadingZeros,
    TrailingZeros,
    Ones,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    /// Rounds toward zero.
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    /// The opposite on integers. On floats, both are false of a NaN.
    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
        }
    }

    /// The same test with its operands exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            same => same,
        }
    }
}

#[derive(Clone, Copy, Debug, Hash)]
pub enum Test {
    /// `null-dereference`, of the pointer as the user wrote it: `p` in `p->f` and `p[i]`.
    NotNull(Operand),
    /// `out-of-bounds`: `0 ≤ index < length`, for an element of a declared array that is read or written. The length of
    /// a variable-length array is a variable. Taking an element's address has no check.
    Index { index: Operand, length: Operand, array: Option<NameId> },
    /// `out-of-bounds`: so many bytes from the address on lie within its object. It is for each access through a
    /// pointer or a flexible array. With `only_if_known`, as for `p->field`, there is no check unless the object is
    /// known.
    Within { address: Operand, bytes: Operand, only_if_known: bool },
}

#[derive(Clone, Debug, Hash)]
pub enum Terminator {
    Jump(BlockId),
    /// To `then` if the integer or pointer is not zero. `&&`, `||`, `!` and `?:` in a condition become branches.
    Branch {
        condition: Operand,
        then: BlockId,
        otherwise: BlockId,
        span: Span,
    },
    /// Each case is an inclusive range, and no two overlap.
    Switch {
        value: Operand,
        cases: Vec<(i128, i128, BlockId)>,
        default: BlockId,
        span: Span,
    },
    /// To any of these: a computed `goto`, `asm goto`, or a statement that was not understood.
    Choose(Vec<BlockId>),
    Return(Option<Operand>),
    /// The claim is false, and the execution ends.
    Fail(ClaimId),
    /// The execution ends, or was assumed not to come here.
    Unreachable,
}

impl Terminator {
    pub fn successors(&self) -> Vec<BlockId> {
        match self {
            Self::Jump(target) => vec![*target],
            Self::Branch { then, otherwise, .. } => vec![*then, *otherwise],
            Self::Switch { cases, default, .. } => cases.iter().map(|case| case.2).chain([*default]).collect(),
            Self::Choose(targets) => targets.clone(),
            Self::Return(_) | Self::Fail(_) | Self::Unreachable => Vec::new(),
        }
    }
}
