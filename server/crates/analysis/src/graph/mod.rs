//! A function as arithmetic on unbounded integers and floats. This is what the fixpoints run on.
//!
//! Memory is gone, wrapping is an operation of its own, and a pointer is the numbers that describe it. An operation that
//! has been computed on every path to a place is the same value there.

mod arithmetic;
mod lower;
mod pointers;
mod print;
mod prune;

use std::sync::Arc;

use boundwise_ir::{
    BinaryOp, BitCount, CheckKind, ClaimId, Comparison, FloatType, IndexVec, IntType, Machine, Mark, NameId, Role,
    Span, Symbol, Type, index_type,
};
use smallvec::{SmallVec, smallvec};

pub use self::lower::lower;
use crate::Source;
use crate::expand::{Occasion, Origin};
use crate::flow::{Block, Flow, Point};
use crate::memory::{StoreSite, Table};
use crate::ssa::Cause;
use crate::value::Range;

index_type!(Value, "v");
index_type!(CheckId, "check");
index_type!(ProbeId, "probe");
index_type!(TableId, "table");

pub struct Graph {
    pub flow: Flow,
    pub blocks: IndexVec<Block, Code>,
    pub values: IndexVec<Value, Node>,
    pub checks: IndexVec<CheckId, Obligation>,
    pub probes: IndexVec<ProbeId, (Probe, Span)>,
    pub tables: IndexVec<TableId, Table>,
    pub parameters: Vec<Value>,
    pub machine: Machine,
}

#[derive(Clone, Default)]
pub struct Code {
    pub phis: Vec<Value>,
    pub instructions: Vec<Instruction>,
}

pub struct Node {
    pub op: Op,
    /// The value is within it.
    pub ty: Type,
    pub block: Block,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// It has no instruction, and neither has a phi.
    Constant(i128),
    Unknown(Cause, Option<Box<Range>>),
    Phi(SmallVec<[Value; 2]>),
    /// Some value within the ranges of these. It is related to none of them.
    Any(SmallVec<[Value; 2]>),
    /// The second if the first is at most 0, and any value if not.
    Unless(Value, Value),
    /// A zero divisor or a negative count gives any value.
    Binary(BinaryOp, Value, Value),
    Wrap(Value, IntType),
    Compare(Comparison, Value, Value),
    Count(BitCount, Value, u8),
    /// A sum, which is not zero if the first operand is not.
    Address(Value, Value),
    /// The address of a new object of so many bytes. It is null if they are more than an object can have.
    Allocation(Value),
    Element(TableId, Value),
    FloatBinary(BinaryOp, Value, Value),
    FloatCompare(Comparison, Value, Value),
    /// From an integer or a float.
    ToFloat(Value, FloatType),
    /// Any integer, for a NaN.
    Truncate(Value),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Condition {
    pub left: Value,
    pub op: Comparison,
    pub right: Value,
}

#[derive(Clone, Debug)]
pub enum Instruction {
    Define(Value),
    /// The value is computed again, from operands of which more may be known by now.
    Again(Value),
    /// With the place of the test, if the user wrote it in this function.
    Assume(Condition, Option<Span>),
    /// The value is in none of these sorted ranges.
    Exclude(Value, Arc<[(i128, i128)]>),
    /// The test just assumed has this result.
    Know(Value, i128),
    Check(CheckId),
    Probe(ProbeId),
}

/// A run-time check. Its conditions are assumed after it.
pub struct Obligation {
    pub kind: CheckKind,
    pub span: Span,
    /// It is in the function's own text.
    pub listed: bool,
    pub conditions: SmallVec<[Condition; 2]>,
    pub subject: Subject,
}

/// What a check is about.
#[derive(Clone, Debug)]
pub enum Subject {
    Divisor(Value),
    Count(Value, u8),
    Fits(Value, IntType),
    Index {
        index: Value,
        length: Value,
        array: Option<NameId>,
    },
    /// Offsets count from the root, which has `room` bytes after it.
    Bytes {
        start: Value,
        end: Value,
        room: Value,
        exact: bool,
        object: Option<Arc<str>>,
    },
    /// An access to an object of unknown size. It has no conditions, and is never proved.
    UnknownExtent,
    Pointer(Value),
}

pub enum Probe {
    Pass(ClaimId),
    Fail(ClaimId),
    Mark(Mark),
    Observe(NameId, Shown, Role),
    Expression(Value, Type, Source),
    Snapshot(Occasion, Vec<(NameId, Shown)>),
    Arguments(Symbol, Vec<Passed>),
    Return(Option<Value>),
    Store(StoreSite, Option<Value>),
    /// Other code may run here, and read the private globals.
    Call,
    /// Just before a return: what each of the function's outputs holds.
    Outputs(Vec<Value>),
}

/// A value that the user has a name for.
#[derive(Clone, Debug)]
pub struct Shown {
    /// For a pointer, its address. Without `pointer`, only whether that is null is right.
    pub value: Value,
    pub ty: Type,
    pub pointer: Option<Box<ShownPointer>>,
}

#[derive(Clone, Debug)]
pub struct ShownPointer {
    /// The address of the root.
    pub root: Value,
    pub offset: Value,
    /// The size of the object, if the root is its start.
    pub room: Option<Value>,
    /// What it may point into, if all of that is known.
    pub objects: Option<Vec<Arc<str>>>,
}

#[derive(Clone, Copy)]
pub struct Passed {
    pub value: Value,
    pub ty: Type,
    /// For a pointer into a known object, the bytes before it and from it on.
    pub extent: Option<(Value, Value)>,
}

impl Op {
    pub fn operands(&self) -> SmallVec<[Value; 2]> {
        match *self {
            Self::Constant(_) | Self::Unknown(..) => SmallVec::new(),
            Self::Phi(ref inputs) | Self::Any(ref inputs) => inputs.clone(),
            Self::Wrap(value, _)
            | Self::Count(_, value, _)
            | Self::Allocation(value)
            | Self::Element(_, value)
            | Self::ToFloat(value, _)
            | Self::Truncate(value) => smallvec![value],
            Self::Binary(_, left, right)
            | Self::Compare(_, left, right)
            | Self::Address(left, right)
            | Self::Unless(left, right)
            | Self::FloatBinary(_, left, right)
            | Self::FloatCompare(_, left, right) => smallvec![left, right],
        }
    }
}

impl Condition {
    pub fn new(left: Value, op: Comparison, right: Value) -> Self {
        Self { left, op, right }
    }

    pub fn negated(self) -> Self {
        Self { op: self.op.negated(), ..self }
    }
}

impl Graph {
    pub fn op(&self, value: Value) -> &Op {
        &self.values[value].op
    }

    pub fn constant(&self, value: Value) -> Option<i128> {
        match *self.op(value) {
            Op::Constant(constant) => Some(constant),
            _ => None,
        }
    }

    pub fn is_float(&self, value: Value) -> bool {
        matches!(self.values[value].ty, Type::Float(_))
    }

    /// For `a - b` in an unsigned type, the difference before it wraps.
    pub fn wrapped_difference(&self, value: Value) -> Option<Value> {
        let Op::Wrap(input, _) = *self.op(value) else { return None };
        matches!(self.op(input), Op::Binary(BinaryOp::Subtract, ..)).then_some(input)
    }

    pub fn size(&self) -> usize {
        self.blocks.iter().map(|code| 1 + code.phis.len() + code.instructions.len()).sum()
    }

    pub fn instructions(&self, block: Block) -> impl Iterator<Item = (Point, &Instruction)> {
        let instructions = self.blocks[block].instructions.iter().enumerate();
        instructions.map(move |(index, instruction)| (Point { block, index: index as u32 }, instruction))
    }

    pub fn end_of(&self, block: Block) -> Point {
        Point { block, index: self.blocks[block].instructions.len() as u32 }
    }

    /// Each probe with its place, in order.
    pub fn placed_probes(&self) -> impl Iterator<Item = (Point, &Probe, Span)> {
        self.flow.blocks().flat_map(|block| self.instructions(block)).filter_map(
            |(at, instruction)| match instruction {
                Instruction::Probe(id) => Some((at, &self.probes[*id].0, self.probes[*id].1)),
                _ => None,
            },
        )
    }
}
