//! Appends statements and blocks to an expanded body.

use boundwise_domains::Constraint;
use boundwise_ir::{
    BinaryOp, BlockId, Comparison, Constant, Machine, Operand, Rvalue, StatementKind, Storage, Terminator, Type,
    Variable, VariableId,
};

use super::{Action, Expanded, ExpandedBlock, Origin};
use crate::context::{Allocation, Slot};

pub struct Builder {
    pub out: Expanded,
    pub block: BlockId,
    pub origin: Origin,
    pub machine: Machine,
}

pub fn number(value: i128) -> Operand {
    Operand::Constant(Constant::Int(value, Type::Math))
}

impl Builder {
    pub fn new(machine: Machine) -> Self {
        let mut out = Expanded::default();
        out.tables.races.push(Default::default());
        Self { out, block: BlockId(0), origin: Origin::default(), machine }
    }

    pub fn new_block(&mut self) -> BlockId {
        self.out.blocks.push(ExpandedBlock { actions: Vec::new(), terminator: Terminator::Unreachable, foreign: true })
    }

    pub fn act(&mut self, action: Action) {
        self.out.blocks[self.block].actions.push((action, self.origin));
    }

    pub fn push(&mut self, kind: StatementKind) {
        self.act(Action::Statement(kind));
    }

    pub fn finish(&mut self, terminator: Terminator) {
        let block = &mut self.out.blocks[self.block];
        (block.terminator, block.foreign) = (terminator, self.origin.foreign);
    }

    pub fn type_of(&self, operand: Operand) -> Type {
        match operand {
            Operand::Variable(variable) => self.out.variables[variable].ty,
            Operand::Constant(constant) => constant.ty(),
            _ => Type::Pointer,
        }
    }

    pub fn variable(&mut self, ty: Type) -> VariableId {
        self.out.variables.push(Variable { ty, name: None })
    }

    pub fn compute(&mut self, ty: Type, rvalue: Rvalue) -> Operand {
        let variable = self.variable(ty);
        self.push(StatementKind::Assign(variable, rvalue));
        Operand::Variable(variable)
    }

    pub fn convert(&mut self, value: Operand, ty: Type) -> Operand {
        if self.type_of(value) == ty { value } else { self.compute(ty, Rvalue::Convert { value, checked: false }) }
    }

    /// Arithmetic on unbounded integers.
    pub fn exact(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Operand {
        let (left, right) = (self.convert(left, Type::Math), self.convert(right, Type::Math));
        self.compute(Type::Math, Rvalue::Binary { op, left, right, checked: false })
    }

    /// Runs `build` so that what it adds is neither reported nor taken for the user's text.
    pub fn quietly<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let foreign = std::mem::replace(&mut self.origin.foreign, true);
        let built = build(self);
        self.origin.foreign = foreign;
        built
    }

    /// Ends the block with a test, goes on where it holds, and gives the block for where it does not.
    pub fn test(&mut self, left: Operand, op: Comparison, right: Operand) -> BlockId {
        let (left, right) = (self.convert(left, Type::Math), self.convert(right, Type::Math));
        let condition = self.compute(Type::BOOL, Rvalue::Compare { op, left, right });
        self.branch(condition)
    }

    fn branch(&mut self, condition: Operand) -> BlockId {
        let (then, otherwise, span) = (self.new_block(), self.new_block(), self.origin.span);
        self.quietly(|builder| builder.finish(Terminator::Branch { condition, then, otherwise, span }));
        self.block = then;
        otherwise
    }

    pub fn assume(&mut self, left: Operand, op: Comparison, right: Operand) {
        self.test(left, op, right);
    }

    /// Ends the block with a free choice, goes on in one way, and gives the block for the other.
    pub fn choose(&mut self) -> BlockId {
        let (first, second) = (self.new_block(), self.new_block());
        self.finish(Terminator::Choose(vec![first, second]));
        self.block = first;
        second
    }

    /// Builds the other way of a `test` or `choose`, and goes on where the two meet.
    pub fn otherwise(&mut self, other: BlockId, build: impl FnOnce(&mut Self)) {
        let meeting = self.new_block();
        self.finish(Terminator::Jump(meeting));
        self.block = other;
        build(self);
        self.finish(Terminator::Jump(meeting));
        self.block = meeting;
    }

    /// The new object that a call of an allocator's wrapper returns.
    pub fn allocate(&mut self, allocation: &Allocation, arguments: &[Operand], may_be_null: bool) -> Operand {
        let size_type = Type::Int(self.machine.size_type());
        let is_number = |index: &usize| matches!(self.type_of(arguments[*index]), Type::Int(_));
        let bytes = match allocation.size.as_ref().filter(|size| size.1.iter().all(is_number)) {
            Some((factor, indices)) => {
                let product = indices
                    .iter()
                    .fold(number(*factor), |all, &index| self.exact(BinaryOp::Multiply, arguments[index], all));
                self.convert(product, size_type)
            }
            None => self.compute(size_type, Rvalue::Unknown),
        };
        let pointer = self.compute(Type::Pointer, Rvalue::Allocate { bytes, storage: Storage::Heap });
        if !may_be_null {
            self.branch(pointer);
        }
        pointer
    }

    /// Applies the cases of a summary to a call.
    pub fn assume_one_of(&mut self, cases: &[Vec<Constraint>], slots: &dyn Fn(Slot) -> Option<Operand>) {
        let Some((case, others)) = cases.split_first() else { return };
        let other = (!others.is_empty()).then(|| self.choose());
        for constraint in case {
            self.assume_constraint(constraint, slots);
        }
        if let Some(other) = other {
            self.otherwise(other, |builder| builder.assume_one_of(others, slots));
        }
    }

    pub fn assume_constraint(
        &mut self,
        constraint: &Constraint,
        slots: &dyn Fn(Slot) -> Option<Operand>,
    ) -> Option<()> {
        let op = match constraint {
            Constraint::AtMostZero(_) => Comparison::LessOrEqual,
            Constraint::Zero(_) => Comparison::Equal,
            Constraint::Multiple(..) => return None,
        };
        let mut sides = [number(0), number(constraint.form().offset().checked_neg()?)];
        for &(variable, coefficient) in constraint.form().terms() {
            let value = slots(Slot::of(variable))?;
            matches!(self.type_of(value), Type::Int(_) | Type::Math).then_some(())?;
            let term = self.exact(BinaryOp::Multiply, value, number(coefficient.abs()));
            let side = &mut sides[usize::from(coefficient < 0)];
            *side = self.exact(BinaryOp::Add, term, *side);
        }
        self.assume(sides[0], op, sides[1]);
        Some(())
    }
}
