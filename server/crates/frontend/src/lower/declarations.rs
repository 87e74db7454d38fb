//! What happens when a local's declaration is reached, passed over, or left behind.

use boundwise_ir::{self as ir, Operand, Role, Rvalue, Span, StatementKind, Storage};
use rustc_hash::{FxHashMap, FxHashSet};

use super::places::Place;
use super::{Home, Lowerer, integer};
use crate::check::access;
use crate::statics::StaticId;
use crate::typed::{Entry, Form, Initializer, LabelIndex, Live, LocalIndex, Term};

impl<'a> Lowerer<'a, '_> {
    pub(super) fn declare(&mut self, index: LocalIndex, initializer: Option<&Initializer<'a>>, reads_itself: bool) {
        let local = &self.checked.locals[index];
        let span = local.declaration;
        if let Some(id) = local.storage {
            return self.list_static(id);
        }
        match self.home(index) {
            Home::Memory(Operand::Variable(pointer)) => {
                let bytes = self.size_of(local.ty, span);
                self.emit(StatementKind::Assign(pointer, Rvalue::Allocate { bytes, storage: Storage::Stack }), span);
            }
            Home::Variable(_) if initializer.is_some() && !reads_itself => {}
            _ => self.forget(index, span),
        }
        match (initializer, self.home(index)) {
            (Some(initializer), _) => self.initialize(index, initializer, span),
            (None, Home::Variable(variable)) => {
                self.observe(
                    &Term { form: Form::Local(index), ty: local.ty, span },
                    Operand::Variable(variable),
                    Role::Declare,
                );
            }
            _ => {}
        }
    }

    /// Puts a static local in the body's tables, with all that its initialiser points to.
    fn list_static(&mut self, id: StaticId) {
        let (mut pending, mut seen) = (vec![id], FxHashSet::default());
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                self.static_address(id);
                let object = &self.checked.statics[id];
                pending.extend(object.uses.iter().filter(|_| object.symbol.contains('.')));
            }
        }
    }

    /// Gives the local arbitrary contents.
    fn forget(&mut self, index: LocalIndex, span: Span) {
        match self.home(index) {
            Home::Variable(variable) => self.emit(StatementKind::Assign(variable, Rvalue::Unknown), span),
            Home::Memory(Operand::Local(local)) => self.emit(StatementKind::Declare(local), span),
            _ => {}
        }
    }

    pub(super) fn initialize(&mut self, index: LocalIndex, initializer: &Initializer<'a>, span: Span) {
        let ty = self.checked.locals[index].ty;
        let whole = Term { form: Form::Local(index), ty, span };
        let (home, entries) = (self.home(index), initializer.entries);
        match (home, entries) {
            (Home::Variable(variable), [Entry { value: Some(value), .. }]) => {
                self.assign(variable, value);
                self.wrote(variable, &whole, value.role());
            }
            (Home::Memory(address), [Entry { value: Some(value), ty: filled, .. }])
                if initializer.is_known && (ty.is_scalar() || (filled.shape == ty.shape && !ty.is_array())) =>
            {
                let operand = self.operand(value);
                self.write(Place::Memory(address), &whole, operand, value.role(), span);
            }
            (Home::Memory(address), _) => self.initialize_parts(address, &whole, initializer),
            _ => self.forget(index, span),
        }
    }

    fn initialize_parts(&mut self, address: Operand, whole: &Term, initializer: &Initializer<'a>) {
        let (span, zero) = (whole.span, integer(0, ir::Type::Int(ir::IntType { bits: 8, signed: false })));
        // A range of elements shares one expression, which runs once.
        let mut positions = FxHashMap::default();
        let mut distinct = Vec::new();
        for value in initializer.entries.iter().filter_map(|entry| entry.value) {
            positions.entry(std::ptr::from_ref(value)).or_insert_with(|| {
                distinct.push(value);
                distinct.len() - 1
            });
        }
        let operands = self.in_any_order(distinct, span, |this, value| this.snapshot(value));
        let bytes = self.size_of(whole.ty, span);
        self.emit(StatementKind::Fill { to: address, byte: initializer.is_known.then_some(zero), bytes }, span);
        if !initializer.is_known {
            return operands.into_iter().for_each(|operand| self.escape(operand, span));
        }
        let mut end = 0;
        for entry in initializer.entries {
            let is_untouched = end <= entry.offset;
            end = end.max(entry.offset + self.types.size(entry.ty).unwrap_or(0));
            if is_untouched && entry.value.is_some_and(|value| value.constant() == Some(0)) {
                continue;
            }
            let span = entry.value.map_or(span, |value| value.span);
            let mut to = address;
            if entry.offset > 0 {
                let index = self.size_constant(entry.offset, span);
                to = self.computed(
                    Rvalue::Offset { pointer: address, index, scale: 1, length: None },
                    ir::Type::Pointer,
                    span,
                );
            }
            match entry.value.map(|value| operands[positions[&std::ptr::from_ref(value)]]) {
                Some(value) if entry.ty.is_scalar() => {
                    let access = access(self.types, entry.ty, entry.bits);
                    let value = self.resized(value, access.ty, span);
                    self.emit(StatementKind::Store { address: to, value, access }, span);
                }
                Some(from) => self.copy(to, from, entry.ty, span),
                None => {
                    let bytes = self.size_of(entry.ty, span);
                    self.emit(StatementKind::Fill { to, byte: Some(zero), bytes }, span);
                }
            }
        }
    }

    /// The locals that are in scope at `inner` and not at `outer`, innermost first.
    fn only_in(&self, mut inner: Live, mut outer: Live) -> Vec<LocalIndex> {
        let mut locals = Vec::new();
        while let Some(local) = inner.filter(|_| inner != outer) {
            match outer {
                Some(other) if other > local => outer = self.checked.locals[other].previous,
                _ => {
                    locals.push(local);
                    inner = self.checked.locals[local].previous;
                }
            }
        }
        locals
    }

    /// Runs the `cleanup` functions of the locals that go out of scope.
    pub(super) fn clean_up(&mut self, from: Live, to: Live) {
        if self.checked.has_cleanups() {
            for local in self.only_in(from, to) {
                self.checked.locals[local].cleanup.inspect(|call| self.effect(call));
            }
        }
    }

    /// A jump past a declaration leaves its local with no value, whatever it held in an earlier round.
    pub(super) fn forget_bypassed(&mut self, from: Live, labels: impl Iterator<Item = LabelIndex>, span: Span) {
        let mut scopes: Vec<_> = labels.map(|label| self.checked.labels[label].live).collect();
        scopes.dedup();
        let mut bypassed: Vec<_> = scopes.into_iter().flat_map(|live| self.only_in(live, from)).collect();
        bypassed.sort_unstable();
        bypassed.dedup();
        for local in
            bypassed.into_iter().filter(|&local| self.checked.locals[local].storage.is_none()).collect::<Vec<_>>()
        {
            self.forget(local, span);
        }
    }
}
