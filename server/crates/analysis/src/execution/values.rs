//! The values of operands and of right-hand sides, with the checks that computing them carries.

use boundwise_domains::{Interval, Scalar};
use boundwise_ir::{
    BinaryOp, CheckKind, Comparison, Constant, IntType, Linkage, Operand, Rvalue, Storage, Type, VariableId,
};

use super::datum::{Datum, Pointer};
use super::memory::Object;
use super::statements::Step;
use super::trace::{Alive, NodeId, Source};
use crate::ranges::{binary, count, decide, truth};
use crate::value::{int_limits, limits};

impl Step<'_, '_> {
    /// A node for a datum that is taken to be of this type.
    pub fn typed(&mut self, datum: Datum, ty: Type) -> NodeId {
        let datum = match (ty, datum) {
            (Type::Pointer, datum @ Datum::Pointer(_)) => datum,
            (Type::Pointer, datum) => Datum::Pointer(datum.pointer()),
            (Type::Float(_), _) => Datum::Unknown,
            (_, datum) => Datum::Int(datum.int().within(limits(ty, self.executor.scope.machine))),
        };
        self.trace.add(datum, Source::Other)
    }

    pub fn read(&mut self, operand: Operand) -> NodeId {
        let (datum, ty) = match operand {
            Operand::Variable(variable) => match self.variables.get(&variable) {
                Some(&node) => return node,
                None => (Datum::Unknown, self.routine.types[variable]),
            },
            Operand::Constant(Constant::Int(value, Type::Pointer)) => {
                (Datum::Pointer(Pointer::at_address(Scalar::constant(value))), Type::Pointer)
            }
            Operand::Constant(Constant::Int(value, _)) => return self.trace.add(Datum::number(value), Source::Other),
            Operand::Constant(constant) => (Datum::Unknown, constant.ty()),
            Operand::Local(local) => (Datum::Pointer(Pointer::to(self.routine.locals[local], 0)), Type::Pointer),
            Operand::Global(global) => (Datum::Pointer(self.routine.globals[global].clone()), Type::Pointer),
            Operand::Function(id) => match &self.routine.tables.prototypes[id] {
                weak if weak.linkage == Linkage::Weak => (Datum::Unknown, Type::Pointer),
                prototype => (Datum::Pointer(self.executor.objects.function(&prototype.name)), Type::Pointer),
            },
        };
        self.typed(datum, ty)
    }

    /// Reads an operand that ought to have this type, and converts it if it has not.
    pub fn read_as(&mut self, operand: Operand, ty: Type) -> NodeId {
        let node = self.read(operand);
        if self.routine.type_of(operand) == ty { node } else { self.convert(node, ty) }
    }

    pub fn integer(&mut self, operand: Operand) -> Scalar {
        let node = self.read(operand);
        self.trace.int(node)
    }

    pub fn pointer(&mut self, operand: Operand) -> Pointer {
        let node = self.read_as(operand, Type::Pointer);
        self.trace.get(node).pointer()
    }

    /// A check that passes for these values.
    pub fn require(&mut self, kind: CheckKind, node: NodeId, allowed: Scalar) -> Alive {
        self.executor.note(kind, self.trace.int(node).leq(allowed));
        self.trace.narrow(node, allowed)
    }

    pub fn evaluate(&mut self, rvalue: &Rvalue, target: VariableId) -> Option<NodeId> {
        let (ty, machine) = (self.routine.types[target], self.executor.scope.machine);
        let datum = match *rvalue {
            Rvalue::Use(value) => return Some(self.read_as(value, ty)),
            Rvalue::Unknown => Datum::Unknown,
            Rvalue::Load { address, access } => {
                let node = self.load(address, access);
                return Some(if access.ty == ty { node } else { self.convert(node, ty) });
            }
            Rvalue::Binary { op, left, right, checked } => match (self.read_as(left, ty), self.read(right), ty) {
                (left, right, Type::Int(ty)) => return self.arithmetic(op, left, right, ty, checked),
                (left, right, Type::Math) => return Some(self.exact(op, left, right)),
                _ => Datum::Unknown,
            },
            Rvalue::Compare { op, left, right } => {
                let (left, right) = (self.read(left), self.read(right));
                let datum = Datum::Int(truth(self.decide(op, left, right)));
                return Some(self.trace.add(datum, Source::Compare(op, left, right)));
            }
            Rvalue::Convert { value, checked } => {
                if checked && matches!(self.routine.type_of(value), Type::Float(_)) {
                    self.executor.note(CheckKind::Overflow, false);
                }
                return Some(self.read_as(value, ty));
            }
            Rvalue::Offset { pointer, index, scale, .. } => {
                let bytes = self.integer(index).multiply(Scalar::constant(scale.into()));
                Datum::Pointer(self.pointer(pointer).displaced(bytes.wrap(machine.pointer_bits, true)))
            }
            Rvalue::Difference { left, right, scale } => match same_object(&self.pointer(left), &self.pointer(right)) {
                Some((left, right)) => {
                    let elements = binary(BinaryOp::Divide, left.subtract(right), Scalar::constant(scale.into()));
                    Datum::Int(if let Type::Int(ty) = ty { elements.wrap(ty.bits, ty.signed) } else { elements })
                }
                None => {
                    [left, right].into_iter().for_each(|side| self.expose_operand(side));
                    Datum::Unknown
                }
            },
            Rvalue::Allocate { bytes, storage } => Datum::Pointer(self.allocate(bytes, storage, target)),
            Rvalue::Valid { pointer, bytes } => {
                let (pointer, bytes) = (self.pointer(pointer), self.integer(bytes));
                let is_valid = bytes.high() <= 0 || (!pointer.may_be_null && self.is_within(&pointer, bytes));
                Datum::Int(truth(is_valid.then_some(true)))
            }
            Rvalue::Count { bits, value, ty } => Datum::Int(count(bits, self.integer(value), ty.bits)),
        };
        Some(self.typed(datum, ty))
    }

    /// While an earlier object from the same place is there, a new one is not followed.
    fn allocate(&mut self, bytes: Operand, storage: Storage, target: VariableId) -> Pointer {
        let id = self.executor.objects.allocation(&self.executor.sites, target.0);
        let may_be_null = storage == Storage::Heap;
        if self.trace.memory.get(id).is_some() {
            return Pointer { may_be_null, may_be_outside: true, ..Pointer::default() };
        }
        let size = Some(self.integer(bytes));
        self.trace.memory.put(id, Some(Object { size, ..Object::default() }));
        Pointer { may_be_null, ..Pointer::to(id, 0) }
    }

    fn convert(&mut self, node: NodeId, to: Type) -> NodeId {
        let datum = match (self.trace.get(node).clone(), to) {
            (Datum::Int(_), Type::Math) | (Datum::Pointer(_), Type::Pointer) => return node,
            (Datum::Int(_), Type::Int(ty)) => return self.wrap(node, ty),
            (Datum::Int(address), Type::Pointer) => {
                Datum::Pointer(Pointer::at_address(address.wrap(self.executor.scope.machine.pointer_bits, false)))
            }
            (Datum::Pointer(pointer), _) if pointer.is_null() => Datum::number(0),
            (datum, _) => {
                self.expose(&datum);
                Datum::Unknown
            }
        };
        self.typed(datum, to)
    }

    fn wrap(&mut self, node: NodeId, ty: IntType) -> NodeId {
        match self.trace.int(node) {
            _ if ty.bits > 64 => self.typed(Datum::Unknown, Type::Int(ty)),
            values if int_limits(ty).includes(values.interval()) => node,
            values => self.trace.add(Datum::Int(values.wrap(ty.bits, ty.signed)), Source::Wrap(node, ty)),
        }
    }

    fn exact(&mut self, op: BinaryOp, left: NodeId, right: NodeId) -> NodeId {
        let values = match op {
            BinaryOp::Subtract | BinaryOp::Xor if left == right => Scalar::constant(0),
            BinaryOp::Multiply if left == right => self.trace.int(left).square(),
            _ => binary(op, self.trace.int(left), self.trace.int(right)),
        };
        self.trace.add(Datum::Int(values), Source::Binary(op, left, right))
    }

    fn arithmetic(&mut self, op: BinaryOp, left: NodeId, right: NodeId, ty: IntType, checked: bool) -> Option<NodeId> {
        let fits = |step: &mut Self, node: NodeId| match ty.bits {
            _ if !checked || !ty.signed => Some(()),
            ..=64 => step.require(CheckKind::Overflow, node, Scalar::from_interval(int_limits(ty))),
            _ => {
                step.executor.note(CheckKind::Overflow, false);
                Some(())
            }
        };
        let counts = Scalar::from_interval(Interval::new(0, i128::from(ty.bits) - 1));
        match op {
            BinaryOp::Divide | BinaryOp::Remainder if checked => {
                self.require(CheckKind::DivisionByZero, right, Scalar::TOP.without(0))?;
                let quotient = self.exact(BinaryOp::Divide, left, right);
                fits(self, quotient)?;
            }
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight if checked => self.require(CheckKind::Shift, right, counts)?,
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight if !self.trace.int(right).leq(counts) => {
                return Some(self.typed(Datum::Unknown, Type::Int(ty)));
            }
            _ => {}
        }
        let result = self.exact(op, left, right);
        if matches!(op, BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply) {
            fits(self, result)?;
        }
        Some(self.wrap(result, ty))
    }

    fn decide(&mut self, op: Comparison, left: NodeId, right: NodeId) -> Option<bool> {
        let zero = Scalar::constant(0);
        let (first, second) = match (self.trace.get(left), self.trace.get(right)) {
            (Datum::Int(_), Datum::Int(_)) if left == right => (zero, zero),
            (&Datum::Int(first), &Datum::Int(second)) => (first, second),
            (Datum::Pointer(first), Datum::Pointer(second)) => match same_object(first, second) {
                Some(offsets) => offsets,
                None if !matches!(op, Comparison::Equal | Comparison::NotEqual) => return None,
                None if first.is_null() || second.is_null() => (first.nullness(), second.nullness()),
                None => return self.are_apart(first, second).then_some(op == Comparison::NotEqual),
            },
            _ => return None,
        };
        decide(op, first, second)
    }

    /// Whether they point inside different objects.
    fn are_apart(&self, first: &Pointer, second: &Pointer) -> bool {
        let is_inside = |pointer: &Pointer| {
            let is_own = |target: &(_, Scalar)| {
                let traits = &self.executor.objects.traits[target.0];
                !traits.may_overlap && (traits.is_global || traits.depth > 0)
            };
            self.is_within(pointer, Scalar::constant(1)) && pointer.targets.iter().all(is_own)
        };
        !(first.may_be_null && second.may_be_null)
            && is_inside(first)
            && is_inside(second)
            && first.targets.iter().all(|target| second.targets.iter().all(|other| other.0 != target.0))
    }
}

/// The offsets of two pointers that surely point into one object.
fn same_object(first: &Pointer, second: &Pointer) -> Option<(Scalar, Scalar)> {
    let ((object, left), (other, right)) = first.only_target().zip(second.only_target())?;
    (object == other && !first.may_be_null && !second.may_be_null).then_some((left, right))
}
