//! Asserts and contracts, as control flow.

use boundwise_ir::{Claim, Index, Operand, Rvalue, Span, StatementKind, Terminator};

use super::{Home, Lowerer, carrier};
use crate::typed::{Clause, Contract, LocalIndex};

impl<'a> Lowerer<'a, '_> {
    pub(super) fn claim(&mut self, clause: &Clause<'a>, span: Span) {
        let text = self.function.texts[clause.text.index()].clone();
        let claim = self.body.claims.push(Claim { kind: clause.kind, span, text });
        let (pass, fail) = (self.new_block(), self.new_block());
        self.branch(clause.condition, pass, fail);
        self.body.blocks[fail].terminator = Terminator::Fail(claim);
        self.current = pass;
        self.emit(StatementKind::Pass(claim), span);
    }

    /// Runs `inside` with no run-time checks, and with all spans replaced if one is given.
    pub(super) fn in_annotation<T>(&mut self, borrowed_span: Option<Span>, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outside = (self.checks, self.borrowed_span);
        (self.checks, self.borrowed_span) = (false, borrowed_span);
        let result = inside(self);
        (self.checks, self.borrowed_span) = outside;
        result
    }

    /// A clause of this function's own item stands where it is written, and any other at the function's name.
    pub(super) fn own_claim(&mut self, clause: &Clause<'a>) {
        let name = self.function.name;
        self.in_annotation(clause.span.is_none().then_some(name), |this| {
            this.claim(clause, clause.span.unwrap_or(name))
        });
    }

    fn assume(&mut self, clause: &Clause<'a>) {
        let (holds, refuted) = (self.new_block(), self.new_block());
        self.refuted = Some(refuted);
        self.branch(clause.condition, holds, refuted);
        (self.refuted, self.current) = (None, holds);
    }

    /// Makes a hidden local stand for a value.
    pub(super) fn bind(&mut self, local: LocalIndex, value: Operand) -> (LocalIndex, Home) {
        let home = if self.checked.locals[local].ty.is_scalar() { Home::Value(value) } else { Home::Memory(value) };
        self.homes[local] = Some(home);
        (local, home)
    }

    /// A contract that has more parameters than there are values takes the rest as unknown.
    fn bind_parameters(&mut self, contract: &Contract, values: &[Operand], span: Span) -> Vec<(LocalIndex, Home)> {
        let bind = |(position, &local): (usize, &LocalIndex)| {
            let ty = carrier(self.checked.locals[local].ty);
            let value = values.get(position).copied().filter(|&value| self.body.type_of(value) == ty);
            let value = value.unwrap_or_else(|| self.computed(Rvalue::Unknown, ty, span));
            self.bind(local, value)
        };
        contract.parameters.iter().enumerate().map(bind).collect()
    }

    fn bind_olds(&mut self, contract: &Contract<'a>) -> Vec<(LocalIndex, Home)> {
        let bind = |&(local, old): &(LocalIndex, _)| {
            let value = self.snapshot(old);
            self.bind(local, value)
        };
        contract.olds.iter().map(bind).collect()
    }

    pub(super) fn enter_contract(&mut self, contract: &Contract<'a>, parameters: &[Operand]) {
        let name = self.function.name;
        self.bind_parameters(contract, parameters, name);
        for clause in contract.requires {
            self.in_annotation(clause.span.is_none().then_some(name), |this| this.assume(clause));
        }
        if !contract.ensures.is_empty() {
            // The body may assign to a parameter, and `ensures` means its value at entry.
            let copies: Vec<_> = parameters
                .iter()
                .map(|&value| self.copied(Rvalue::Use(value), self.body.type_of(value), name))
                .collect();
            self.at_entry = self.bind_parameters(contract, &copies, name);
            let olds = self.in_annotation(Some(name), |this| this.bind_olds(contract));
            self.at_entry.extend(olds);
        }
    }

    pub(super) fn leave_contract(&mut self, contract: &Contract<'a>, result: Option<Operand>) {
        for &(local, home) in &self.at_entry {
            self.homes[local] = Some(home);
        }
        result.map(|result| self.bind(contract.result, result));
        contract.ensures.iter().for_each(|clause| self.own_claim(clause));
    }

    pub(super) fn before_call(&mut self, contract: &Contract<'a>, arguments: &[Operand], span: Span) {
        self.in_annotation(Some(span), |this| {
            this.bind_parameters(contract, arguments, span);
            contract.requires.iter().for_each(|clause| this.claim(clause, span));
            this.bind_olds(contract);
        });
    }

    pub(super) fn after_call(&mut self, contract: &Contract<'a>, result: Option<Operand>, span: Span) {
        result.map(|result| self.bind(contract.result, result));
        self.in_annotation(Some(span), |this| contract.ensures.iter().for_each(|clause| this.assume(clause)));
    }
}
