//! Expressions, for their values or their effects.

use boundwise_ir::{
    self as ir, BinaryOp, Comparison, Constant, FloatType, Operand, Role, Rvalue, Span, StatementKind, Storage,
    Terminator, VariableId,
};

use super::order::Group;
use super::places::Place;
use super::{Home, Lowerer, carrier, converted_constant, integer};
use crate::limits;
use crate::typed::{Expression, Form, LocalIndex, Update};
use crate::types::{Shape, Type};

impl<'a> Lowerer<'a, '_> {
    /// For what is no scalar, the address of the value.
    pub(super) fn operand(&mut self, term: Expression<'a>) -> Operand {
        let value = self.rvalue(term);
        self.computed(value, carrier(term.ty), term.span)
    }

    /// Like [`Self::operand`], but an aggregate is copied, so that later writes leave it alone.
    pub(super) fn snapshot(&mut self, term: Expression<'a>) -> Operand {
        let value = self.operand(term);
        if !term.ty.is_aggregate() || matches!(term.form, Form::Call(_)) {
            return value;
        }
        let copy = Operand::Local(self.scratch(term.ty, term.span));
        self.copy(copy, value, term.ty, term.span);
        copy
    }

    pub(super) fn assign(&mut self, variable: VariableId, term: Expression<'a>) {
        match term.form {
            Form::Call(call) if call.contract.is_none() && term.ty.is_scalar() => {
                self.call(term, call, Some(variable));
            }
            _ => {
                let value = self.rvalue(term);
                self.emit(StatementKind::Assign(variable, value), term.span);
            }
        }
    }

    pub(super) fn effect(&mut self, term: Expression<'a>) {
        limits::deeper(|| match term.form {
            Form::Int(_) | Form::Float(_) => {}
            Form::Call(call) => _ = self.call(term, call, None),
            Form::Update(update) => _ = self.update(term, update, false),
            Form::Comma(first, second) => [first, second].into_iter().for_each(|part| self.effect(part)),
            Form::Conditional(condition, then, otherwise) => {
                self.either(condition, |this, holds| this.effect(if holds { then } else { otherwise }));
            }
            Form::And(left, right) | Form::Or(left, right) => self.either(left, |this, holds| {
                if holds == matches!(term.form, Form::And(..)) {
                    this.effect(right);
                }
            }),
            Form::Statements(block, last) => {
                block.statements.iter().for_each(|statement| self.statement(statement));
                last.inspect(|last| self.effect(last));
                self.clean_up(block.inside, block.outside);
            }
            Form::Assert(clause) => self.claim(clause, term.span),
            Form::Stop => self.leave(Terminator::Unreachable),
            Form::Unknown([only]) if term.ty.is_void() => self.effect(only),
            Form::Unknown(operands) => self.evaluate_unknown(term, operands),
            Form::Opaque(values, places) => self.opaque(values, places, term.span),
            _ => _ = self.operand(term),
        });
    }

    pub(super) fn rvalue(&mut self, term: Expression<'a>) -> Rvalue {
        limits::deeper(|| self.rvalue_here(term))
    }

    fn rvalue_here(&mut self, term: Expression<'a>) -> Rvalue {
        let (ty, span) = (carrier(term.ty), term.span);
        Rvalue::Use(match term.form {
            Form::Int(value) => integer(value.get(), ty),
            Form::Float(value) => match term.ty.float_format() {
                Some(format) if format != FloatType::Other => {
                    Operand::Constant(Constant::Float(value.to_bits(), format))
                }
                _ => return Rvalue::Unknown,
            },
            Form::Load(from) => {
                let place = self.place(from);
                self.read(place, from, term.ty, true)
            }
            Form::Address(place) => self.address(place),
            Form::Convert(inner) if carrier(inner.ty) == ty => return self.rvalue(inner),
            Form::Convert(inner) => {
                let (value, checked) =
                    (self.operand(inner), self.checks && inner.ty.is_float() && term.ty.is_integer());
                return converted_constant(value, ty).map_or(Rvalue::Convert { value, checked }, Rvalue::Use);
            }
            Form::Binary(op, left, right) => {
                let (left, right) = self.pair(left, right, span);
                return Rvalue::Binary { op, left, right, checked: self.is_checked(op, term.ty) };
            }
            Form::Compare(op, left, right) => {
                let (left, right) = self.pair(left, right, span);
                return Rvalue::Compare { op, left, right };
            }
            Form::Offset(op, pointer, index) => {
                let (pointer, index) = self.pair(pointer, index, span);
                return self.offset(op, pointer, index, self.types.pointee(term.ty), None, span);
            }
            Form::Difference(left, right) => {
                let scale = self.types.size(self.types.pointee(left.ty)).filter(|&size| size > 0);
                let (left, right) = self.pair(left, right, span);
                return scale.map_or(Rvalue::Unknown, |scale| Rvalue::Difference { left, right, scale });
            }
            Form::Not(inner) if !matches!(inner.form, Form::And(..) | Form::Or(..)) => {
                let (left, right) = (self.operand(inner), integer(0, carrier(inner.ty)));
                return Rvalue::Compare { op: Comparison::Equal, left, right };
            }
            Form::Not(_) | Form::And(..) | Form::Or(..) => self.select(term),
            Form::Conditional(..) if !term.ty.is_void() => self.select(term),
            Form::Comma(first, second) => {
                self.effect(first);
                return self.rvalue(second);
            }
            Form::Assign(target, value, role) => self.assignment(term, target, value, role),
            Form::Update(update) => self.update(term, update, true),
            Form::Call(call) => {
                let result = term.ty.scalar().map(|ty| self.variable(ty, None));
                return self.call(term, call, result).map_or(Rvalue::Unknown, Rvalue::Use);
            }
            Form::Bind(bindings, body) => {
                self.bind_all(bindings, span);
                return self.rvalue(body);
            }
            Form::Statements(block, Some(last)) => {
                block.statements.iter().for_each(|statement| self.statement(statement));
                let value = self.snapshot(last);
                self.clean_up(block.inside, block.outside);
                value
            }
            Form::SizeOf(of) => self.size_of(of, span),
            Form::Count(bits, value) => match value.ty.machine_integer() {
                Some(ty) => return Rvalue::Count { bits, value: self.operand(value), ty },
                None => return Rvalue::Unknown,
            },
            Form::Allocate(bytes) => return Rvalue::Allocate { bytes: self.operand(bytes), storage: Storage::Stack },
            Form::Valid(pointer, bytes) => {
                let (pointer, bytes) = (self.operand(pointer), self.operand(bytes));
                return if self.refuted.is_some() { Rvalue::Unknown } else { Rvalue::Valid { pointer, bytes } };
            }
            Form::Conditional(..)
            | Form::Statements(..)
            | Form::Assert(_)
            | Form::Stop
            | Form::Unknown(_)
            | Form::Opaque(..) => {
                self.effect(term);
                if !term.ty.is_aggregate() {
                    return Rvalue::Unknown;
                }
                Operand::Local(self.scratch(term.ty, span))
            }
            Form::Local(_)
            | Form::Static(_)
            | Form::Dereference(_)
            | Form::Subscript(..)
            | Form::Element(..)
            | Form::Member(..)
            | Form::CompoundLiteral(..) => self.address(term),
        })
    }

    pub(super) fn bind_all(&mut self, bindings: &[(LocalIndex, Expression<'a>)], span: Span) {
        let values = self.in_any_order(bindings, span, |this, &(_, value)| this.operand(value));
        for (&(local, _), value) in bindings.iter().zip(values) {
            self.bind(local, value);
        }
    }

    fn is_checked(&self, op: BinaryOp, ty: Type) -> bool {
        let Some(machine) = ty.machine_integer().filter(|_| self.checks) else { return false };
        match op {
            BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply => machine.signed && !self.wraps,
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => false,
            BinaryOp::Divide | BinaryOp::Remainder | BinaryOp::ShiftLeft | BinaryOp::ShiftRight => true,
        }
    }

    fn evaluate_unknown(&mut self, term: Expression<'a>, operands: &[Expression<'a>]) {
        let may_hold_pointer = |ty: Type| matches!(ty.shape, Shape::Unknown | Shape::Pointer(_) | Shape::Record(_));
        self.in_any_order(operands, term.span, |this, operand| {
            if may_hold_pointer(term.ty) && may_hold_pointer(operand.ty) {
                let value = this.operand(operand);
                this.escape(value, term.span);
            } else {
                this.effect(operand);
            }
            integer(0, ir::Type::BOOL)
        });
    }

    /// The right side comes first, since the store and its checks follow all of it.
    fn assignment(
        &mut self,
        term: Expression<'a>,
        target: Expression<'a>,
        value: Expression<'a>,
        role: Role,
    ) -> Operand {
        if let Form::Local(local) = target.form
            && let Home::Variable(variable) = self.home(local)
        {
            self.assign(variable, value);
            return self.wrote(variable, target, role);
        }
        let group = self.open_group();
        let is_simple = matches!(target.form, Form::Local(_) | Form::Static(_));
        let mut value = if is_simple || !has_call(target) { self.operand(value) } else { self.snapshot(value) };
        self.next_operand();
        let mut place = self.place(target);
        self.close_with(group, &mut place, &mut [&mut value], term.span);
        let stored = self.write(place, target, value, role, term.span);
        self.resized(stored, carrier(term.ty), term.span)
    }

    fn close_with(&mut self, group: Group, place: &mut Place, values: &mut [&mut Operand], span: Span) {
        let address = if let Place::Memory(address) = place { Some(address) } else { None };
        self.close_group(group, values.iter_mut().map(|value| &mut **value).chain(address), span);
    }

    fn update(&mut self, term: Expression<'a>, update: &Update<'a>, is_used: bool) -> Operand {
        let Update { target, after, role, .. } = *update;
        let group = self.open_group();
        let mut right = update.operand.map_or(integer(0, ir::Type::BOOL), |(_, operand)| self.operand(operand));
        self.next_operand();
        let mut place = self.place(target);
        let mut before = self.read(place, target, term.ty, false);
        self.close_with(group, &mut place, &mut [&mut right, &mut before], term.span);
        update.operand.map(|(local, _)| self.bind(local, right));
        let gives_before = is_used && update.gives_before;
        if gives_before && matches!(place, Place::Variable(_)) {
            before = self.copied(Rvalue::Use(before), carrier(term.ty), term.span);
        }
        self.bind(update.before, before);
        let stored = if let Place::Variable(variable) = place {
            self.assign(variable, after);
            self.wrote(variable, target, role)
        } else {
            let value = self.operand(after);
            self.write(place, target, value, role, term.span)
        };
        if gives_before || !is_used { before } else { self.resized(stored, carrier(term.ty), term.span) }
    }
}

/// Whether finding this place may take a call. It answers yes where it would have to look far.
fn has_call(mut place: Expression) -> bool {
    loop {
        place = match place.form {
            Form::Local(_) | Form::Static(_) | Form::Int(_) => return false,
            Form::Dereference(inner)
            | Form::Member(inner, ..)
            | Form::Load(inner)
            | Form::Convert(inner)
            | Form::Address(inner) => inner,
            Form::Subscript(inner, index) | Form::Element(inner, index) | Form::Offset(_, inner, index) => {
                if limits::deeper(|| has_call(index)) {
                    return true;
                }
                inner
            }
            _ => return true,
        };
    }
}
