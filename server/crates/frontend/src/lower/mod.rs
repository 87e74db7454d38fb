//! From a checked function to its [`Body`].
//!
//! Operands are lowered to constants and variables with no copy. That is right because C never lets a later part of an
//! expression write a variable that an earlier part has yet to use; [`order`] handles programs that do so all the same.

mod calls;
mod claims;
mod conditions;
mod declarations;
mod function;
mod names;
mod order;
mod places;
mod statements;
mod tidy;
mod values;

use std::sync::Arc;

use boundwise_ir::{
    self as ir, Block, BlockId, Body, Constant, IndexVec, LocalId, NameId, Operand, Rvalue, Span, Statement,
    StatementKind, Terminator, Variable, VariableId,
};
use rustc_hash::FxHashMap;

pub use function::lower;

use crate::check::{Checker, wrap};
use crate::statics::StaticId;
use crate::syntax::Source;
use crate::typed::{Function, LabelIndex, LocalIndex};
use crate::types::{Type, Types};

/// Where a local is kept.
#[derive(Clone, Copy)]
enum Home {
    Variable(VariableId),
    /// At this address.
    Memory(Operand),
    /// A hidden local that only stands for this value.
    Value(Operand),
}

struct Lowerer<'a, 'b> {
    checked: &'b Checker<'a>,
    types: &'b Types,
    function: &'b Function<'a>,
    source: &'b Source,
    wraps: bool,
    body: Body,
    current: BlockId,
    step: u32,
    homes: IndexVec<LocalIndex, Option<Home>>,
    label_blocks: IndexVec<LabelIndex, Option<BlockId>>,
    statics: FxHashMap<StaticId, Operand>,
    names: names::Names,
    order: order::Order,
    /// Where every computed `goto` leads.
    dispatch: Option<BlockId>,
    /// The pointer that an aggregate result is written through.
    result_address: Option<Operand>,
    /// What the hidden locals of the function's own `ensures` stand for.
    at_entry: Vec<(LocalIndex, Home)>,
    /// Off within annotations.
    checks: bool,
    /// While a clause is assumed, the block that its being false leads to.
    refuted: Option<BlockId>,
    /// While a clause of another item is lowered, the span that stands for all of its own.
    borrowed_span: Option<Span>,
}

impl Lowerer<'_, '_> {
    fn new_block(&mut self) -> BlockId {
        self.body.blocks.push(Block { statements: Vec::new(), terminator: Terminator::Unreachable })
    }

    /// Ends the current block, and goes on in `next`.
    fn end(&mut self, terminator: Terminator, next: BlockId) {
        self.body.blocks[self.current].terminator = terminator;
        self.current = next;
    }

    /// Ends the current block. What follows is not reached, unless through a label.
    fn leave(&mut self, terminator: Terminator) {
        let next = self.new_block();
        self.end(terminator, next);
    }

    fn go_on_in(&mut self, next: BlockId) {
        self.end(Terminator::Jump(next), next);
    }

    fn span(&self, span: Span) -> Span {
        self.borrowed_span.unwrap_or(span)
    }

    fn emit(&mut self, kind: StatementKind, span: Span) {
        self.order.count(&kind);
        let statement = Statement { kind, span: self.span(span), step: self.step };
        self.body.blocks[self.current].statements.push(statement);
        self.step += 1;
    }

    fn variable(&mut self, ty: ir::Type, name: Option<NameId>) -> VariableId {
        self.body.variables.push(Variable { ty, name })
    }

    /// The operand for a value, in a new temporary if it needs computing.
    fn computed(&mut self, value: Rvalue, ty: ir::Type, span: Span) -> Operand {
        if let Rvalue::Use(operand) = value {
            return operand;
        }
        self.copied(value, ty, span)
    }

    fn copied(&mut self, value: Rvalue, ty: ir::Type, span: Span) -> Operand {
        let temporary = self.variable(ty, None);
        self.emit(StatementKind::Assign(temporary, value), span);
        Operand::Variable(temporary)
    }

    fn object(&mut self, name: Option<NameId>, ty: Type) -> LocalId {
        self.body.locals.push(ir::Local { name, size: self.types.size(ty), volatile: self.types.volatile_bytes(ty) })
    }

    /// Room for an aggregate that has no name. It holds a value, so no part of it is volatile.
    fn scratch(&mut self, ty: Type, span: Span) -> LocalId {
        let local = self.body.locals.push(ir::Local { name: None, size: self.types.size(ty), volatile: Vec::new() });
        self.emit(StatementKind::Declare(local), span);
        local
    }

    fn size_type(&self, signed: bool) -> ir::Type {
        ir::Type::Int(ir::IntType { bits: 8 * self.types.target.pointer.size, signed })
    }

    /// Unknown if `size_t` cannot hold it.
    fn size_constant(&mut self, bytes: u64, span: Span) -> Operand {
        let (ty, fits) = (self.size_type(false), self.types.size_type().holds(bytes.into()));
        if fits { integer(bytes.into(), ty) } else { self.computed(Rvalue::Unknown, ty, span) }
    }

    /// The address of a function or of an object with static storage.
    fn static_address(&mut self, id: StaticId) -> Operand {
        let (body, types, symbol) = (&mut self.body, self.types, &self.checked.statics[id]);
        *self.statics.entry(id).or_insert_with(|| {
            if symbol.ty.is_function() {
                Operand::Function(body.prototypes.push(Arc::clone(symbol.prototype(types))))
            } else {
                Operand::Global(body.globals.push(Arc::clone(symbol.global(types))))
            }
        })
    }
}

fn integer(value: i128, ty: ir::Type) -> Operand {
    Operand::Constant(Constant::Int(value, ty))
}

/// An integer constant in another integer type.
fn converted_constant(value: Operand, ty: ir::Type) -> Option<Operand> {
    match (value, ty) {
        (Operand::Constant(Constant::Int(value, _)), ir::Type::Int(machine)) => {
            Some(integer(wrap(value, machine)?, ty))
        }
        (Operand::Constant(Constant::Int(value, _)), ir::Type::Math) => Some(integer(value, ty)),
        _ => None,
    }
}

/// The type of the operand that stands for a value: for what is no scalar, its address.
fn carrier(ty: Type) -> ir::Type {
    ty.scalar().unwrap_or(ir::Type::Pointer)
}
