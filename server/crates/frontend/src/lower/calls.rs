//! Calls, of functions and of code that is not modelled.

use boundwise_ir::{Callee, Comparison, Operand, Rvalue, Span, StatementKind, Terminator, Type, VariableId};

use super::{Home, Lowerer};
use crate::typed::{Call, Expression, Form};

impl<'a> Lowerer<'a, '_> {
    /// Gives the result, if it is an aggregate or there is a variable for it.
    pub(super) fn call(
        &mut self,
        term: Expression<'a>,
        call: &Call<'a>,
        mut result: Option<VariableId>,
    ) -> Option<Operand> {
        let span = term.span;
        let parts = std::iter::once(&call.callee).chain(call.arguments);
        let mut arguments = self.in_any_order(parts, span, |this, part| this.snapshot(part));
        let pointer = arguments.remove(0);
        for &(function, contract) in call.candidates {
            let compared =
                Rvalue::Compare { op: Comparison::Equal, left: pointer, right: self.static_address(function) };
            let (condition, then, otherwise) =
                (self.computed(compared, Type::BOOL, span), self.new_block(), self.new_block());
            self.end(Terminator::Branch { condition, then, otherwise, span }, then);
            self.before_call(contract, &arguments, span);
            self.go_on_in(otherwise);
        }
        let callee = match (pointer, call.callee.form) {
            (Operand::Function(prototype), Form::Address(_)) => Callee::Direct(prototype),
            (pointer, _) => Callee::Indirect(pointer),
        };
        if let Some(contract) = call.contract {
            self.before_call(contract, &arguments, span);
            result = result.or_else(|| Some(self.variable(term.ty.scalar()?, None)));
        }
        let aggregate = term.ty.is_aggregate().then(|| Operand::Local(self.scratch(term.ty, span)));
        arguments.splice(..0, aggregate);
        self.emit(StatementKind::Call { result, callee, arguments }, span);
        let value = result.map(Operand::Variable).or(aggregate);
        if matches!(callee, Callee::Direct(prototype) if self.body.prototypes[prototype].no_return) {
            self.stop();
        } else if let Some(contract) = call.contract {
            self.after_call(contract, value, span);
        }
        value
    }

    pub(super) fn opaque(&mut self, values: &[Expression<'a>], places: &[Expression<'a>], span: Span) {
        let mut written = Vec::new();
        let parts = values.iter().map(|value| (value, false)).chain(places.iter().map(|place| (place, true)));
        let mut arguments = self.in_any_order(parts, span, |this, (part, is_place)| match part.form {
            _ if !is_place => this.operand(part),
            Form::Local(local) if let Home::Variable(variable) = this.home(local) => {
                written.push(variable);
                Operand::Variable(variable)
            }
            _ => this.address(part),
        });
        arguments.retain(|&argument| self.body.type_of(argument) == Type::Pointer);
        self.emit(StatementKind::Call { result: None, callee: Callee::Opaque, arguments }, span);
        for variable in written {
            self.order.touch(variable, true);
            self.emit(StatementKind::Assign(variable, Rvalue::Unknown), span);
        }
    }
}
