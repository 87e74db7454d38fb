//! A function's entry and its returns.

use boundwise_ir::{BlockId, Body, Index, IndexVec, Operand, Role, Rvalue, Span, StatementKind, Terminator, Type};
use rustc_hash::FxHashMap;

use super::{Home, Lowerer, carrier, integer, tidy};
use crate::check::{Checker, access};
use crate::syntax::Source;
use crate::typed::{Expression, Function, Live, LocalIndex};

pub fn lower<'a>(checked: &Checker<'a>, function: &Function<'a>, source: &Source, wraps: bool) -> Body {
    let mut lowerer = Lowerer {
        checked,
        types: &checked.types,
        function,
        source,
        wraps,
        body: Body { broken: checked.is_broken, ..Body::default() },
        current: BlockId(0),
        step: 0,
        homes: IndexVec::filled(None, checked.locals.len()),
        label_blocks: IndexVec::filled(None, checked.labels.len()),
        statics: FxHashMap::default(),
        names: Default::default(),
        order: Default::default(),
        dispatch: None,
        result_address: None,
        at_entry: Vec::new(),
        checks: true,
        refuted: None,
        borrowed_span: None,
    };
    lowerer.new_block();
    lowerer.entry();
    lowerer.block(function.body);
    if tidy::reached(&lowerer.body)[lowerer.current.index()] {
        lowerer.return_value(None, None, Span { start: function.whole.end - 1, end: function.whole.end });
    }
    tidy::tidy(&mut lowerer.body);
    lowerer.body
}

impl<'a> Lowerer<'a, '_> {
    fn entry(&mut self) {
        let function = self.function;
        if function.result.is_aggregate() {
            let address = self.variable(Type::Pointer, None);
            self.body.parameters.push(address);
            self.result_address = Some(Operand::Variable(address));
        }
        let arrived: Vec<_> =
            function.parameters.iter().map(|&(local, ty)| self.parameter(local, carrier(ty))).collect();
        function.prologue.iter().for_each(|statement| self.statement(statement));
        if let Some(contract) = function.contract {
            let passed: Vec<_> = arrived.iter().map(|&(passed, _)| passed).collect();
            self.enter_contract(contract, &passed);
        }
        for (&(local, _), (_, value)) in function.parameters.iter().zip(arrived) {
            if let (Some(name), Some(value)) = (self.local_name(local), value) {
                let observed = StatementKind::Observe { name, value, role: Role::Declare };
                self.emit(observed, self.checked.locals[local].declaration);
            }
        }
    }

    /// Gives what was passed, and for a scalar the value of the parameter.
    fn parameter(&mut self, local: LocalIndex, passed_type: Type) -> (Operand, Option<Operand>) {
        let (ty, span) = (self.checked.locals[local].ty, self.checked.locals[local].declaration);
        let home = self.home(local);
        let variable = match home {
            Home::Variable(variable) if carrier(ty) == passed_type => variable,
            _ => {
                let name = self.local_name(local).filter(|_| ty.is_scalar());
                self.variable(passed_type, name)
            }
        };
        self.body.parameters.push(variable);
        let passed = Operand::Variable(variable);
        let Some(scalar) = ty.scalar() else {
            if let Home::Memory(address) = home {
                self.copy(address, passed, ty, span);
            }
            return (passed, None);
        };
        let value = self.resized(passed, scalar, span);
        match home {
            Home::Variable(own) if own != variable => self.emit(StatementKind::Assign(own, Rvalue::Use(value)), span),
            Home::Memory(address) => {
                self.emit(StatementKind::Store { address, value, access: access(self.types, ty, None) }, span);
            }
            _ => {}
        }
        (passed, Some(value))
    }

    pub(super) fn return_value(&mut self, value: Option<Expression<'a>>, live: Live, span: Span) {
        let ty = self.function.result;
        let result = match (value, ty.scalar(), self.result_address) {
            (Some(value), Some(_), _) => Some(self.operand(value)),
            (None, Some(scalar @ Type::Int(_)), _) if self.function.is_main && live.is_none() => {
                Some(integer(0, scalar))
            }
            (None, Some(scalar), _) => Some(self.computed(Rvalue::Unknown, scalar, span)),
            (Some(value), None, Some(to)) => {
                let from = self.operand(value);
                self.copy(to, from, ty, span);
                None
            }
            (value, None, _) => {
                value.inspect(|value| self.effect(value));
                None
            }
        };
        self.clean_up(live, None);
        if let Some(contract) = self.function.contract {
            self.leave_contract(contract, result.or(self.result_address));
        }
        self.leave(Terminator::Return(result));
    }
}
