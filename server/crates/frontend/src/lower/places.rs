//! Places: their addresses, the checks on the way to them, and reading and writing them.

use boundwise_ir::{self as ir, BinaryOp, Constant, Operand, Role, Rvalue, Span, StatementKind, Test, VariableId};

use super::{Home, Lowerer, carrier, converted_constant, integer};
use crate::check::access;
use crate::limits;
use crate::typed::{Expression, Form, LocalIndex};
use crate::types::{Length, Type};

#[derive(Clone, Copy)]
pub enum Place {
    Variable(VariableId),
    Value(Operand),
    Memory(Operand),
}

/// An address that is being worked out. Constant offsets are gathered into one step.
struct Path {
    base: Operand,
    offset: i64,
    /// Set if the access needs a `Within` check, to its `only_if_known`.
    within: Option<bool>,
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn home(&mut self, index: LocalIndex) -> Home {
        if let Some(home) = self.homes[index] {
            return home;
        }
        let (local, name) = (&self.checked.locals[index], self.local_name(index));
        let home = match (local.storage, local.ty.scalar()) {
            (Some(id), _) => Home::Memory(self.static_address(id)),
            (None, Some(ty)) if !local.is_address_taken && !local.ty.qualifiers.is_unsteady() => {
                Home::Variable(self.variable(ty, name))
            }
            _ if self.types.has_variable_size(local.ty) => {
                Home::Memory(Operand::Variable(self.variable(ir::Type::Pointer, name)))
            }
            _ => Home::Memory(Operand::Local(self.object(name, local.ty))),
        };
        self.homes[index] = Some(home);
        home
    }

    /// A place that is about to be read or written, with its checks.
    pub(super) fn place(&mut self, term: Expression<'a>) -> Place {
        if let Form::Local(local) = term.form {
            return match self.home(local) {
                Home::Variable(variable) => Place::Variable(variable),
                Home::Value(value) => Place::Value(value),
                Home::Memory(address) => Place::Memory(address),
            };
        }
        let path = self.path(term, self.checks && !term.ty.is_void());
        let address = self.settled(&path, term.span);
        let bytes =
            term.bits().map(|bits| u64::from((bits.offset + bits.width).div_ceil(8))).or(self.types.size(term.ty));
        if let (Some(only_if_known), Some(bytes)) = (path.within, bytes) {
            let bytes = self.size_constant(bytes, term.span);
            self.emit(StatementKind::Check(Test::Within { address, bytes, only_if_known }), term.span);
        }
        Place::Memory(address)
    }

    /// The address of a place that is not accessed here.
    pub(super) fn address(&mut self, term: Expression<'a>) -> Operand {
        let path = self.path(term, false);
        self.settled(&path, term.span)
    }

    fn settled(&mut self, path: &Path, span: Span) -> Operand {
        if path.offset == 0 {
            return path.base;
        }
        let index = self.byte_offset(path.offset, span);
        self.computed(Rvalue::Offset { pointer: path.base, index, scale: 1, length: None }, ir::Type::Pointer, span)
    }

    pub(super) fn byte_offset(&mut self, offset: i64, span: Span) -> Operand {
        if offset >= 0 {
            self.size_constant(offset.unsigned_abs(), span)
        } else {
            integer(offset.into(), ir::Type::Math)
        }
    }

    fn path(&mut self, term: Expression<'a>, is_checked: bool) -> Path {
        let at = |base| Path { base, offset: 0, within: None };
        limits::deeper(|| match term.form {
            Form::Local(local) => at(match self.home(local) {
                Home::Memory(address) => address,
                Home::Variable(_) | Home::Value(_) => self.computed(Rvalue::Unknown, ir::Type::Pointer, term.span),
            }),
            Form::Static(id) => at(self.static_address(id)),
            Form::CompoundLiteral(local, initializer) => {
                let address = Operand::Local(self.object(None, term.ty));
                self.homes[local] = Some(Home::Memory(address));
                self.initialize(local, initializer, term.span);
                at(address)
            }
            Form::Dereference(pointer) => {
                let base = self.operand(pointer);
                // Where nothing is known of a pointer for want of a declaration, a check would be noise.
                let is_checked = is_checked && !matches!(pointer.form, Form::Unknown(_));
                self.check_not_null(base, is_checked, term.span);
                Path { base, offset: 0, within: is_checked.then_some(false) }
            }
            Form::Subscript(pointer, index) => {
                let (base, index) = self.pair(pointer, index, term.span);
                self.check_not_null(base, is_checked, term.span);
                self.indexed(Path { base, offset: 0, within: is_checked.then_some(false) }, index, None, term)
            }
            Form::Element(array, index) => self.element(term, array, index, is_checked),
            Form::Member(record, member, is_known) => {
                let mut path = self.path(record, is_checked);
                if matches!(record.form, Form::Dereference(_)) {
                    path.within = path.within.map(|_| true);
                }
                match path.offset.checked_add_unsigned(member.offset).filter(|_| is_known) {
                    Some(offset) => Path { offset, ..path },
                    None => {
                        let index = self.computed(Rvalue::Unknown, self.size_type(false), term.span);
                        let somewhere = Rvalue::Offset { pointer: path.base, index, scale: 1, length: None };
                        at(self.computed(somewhere, ir::Type::Pointer, term.span))
                    }
                }
            }
            _ => at(self.operand(term)),
        })
    }

    fn check_not_null(&mut self, pointer: Operand, is_checked: bool, span: Span) {
        if is_checked {
            self.emit(StatementKind::Check(Test::NotNull(pointer)), span);
        }
    }

    fn element(
        &mut self,
        term: Expression<'a>,
        array: Expression<'a>,
        index: Expression<'a>,
        is_checked: bool,
    ) -> Path {
        let group = self.open_group();
        let mut path = self.path(array, is_checked);
        self.next_operand();
        let mut index = self.operand(index);
        self.close_group(group, [&mut path.base, &mut index], term.span);
        if !is_checked {
            return self.indexed(path, index, None, term);
        }
        let is_flexible = matches!(array.form, Form::Member(_, member, _) if member.is_flexible);
        let (length, constant) = match self.types.elements(array.ty).map(|array| array.length) {
            Some(Length::Fixed(length @ 1..)) if !is_flexible => (self.size_constant(length, term.span), Some(length)),
            Some(Length::Variable(local)) => (self.length(local, term.span), None),
            _ => return self.indexed(Path { within: Some(false), ..path }, index, None, term),
        };
        let array = self.name(array);
        self.emit(StatementKind::Check(Test::Index { index, length, array }), term.span);
        self.indexed(path, index, constant, term)
    }

    fn indexed(&mut self, path: Path, index: Operand, length: Option<u64>, element: Expression) -> Path {
        if let (Operand::Constant(Constant::Int(index, _)), Some(size)) = (index, self.types.size(element.ty))
            && let Some(offset) =
                index.checked_mul(size.into()).and_then(|bytes| path.offset.checked_add(bytes.try_into().ok()?))
            && offset >= 0
        {
            return Path { offset, ..path };
        }
        let pointer = self.settled(&path, element.span);
        let address = self.offset(BinaryOp::Add, pointer, index, element.ty, length, element.span);
        Path { base: self.computed(address, ir::Type::Pointer, element.span), offset: 0, within: path.within }
    }

    pub(super) fn offset(
        &mut self,
        op: BinaryOp,
        pointer: Operand,
        index: Operand,
        element: Type,
        length: Option<u64>,
        span: Span,
    ) -> Rvalue {
        let sign = if op == BinaryOp::Add { 1 } else { -1 };
        if let Some(size) = self.types.size(element) {
            return Rvalue::Offset { pointer, index, scale: sign * size as i64, length };
        }
        let (ty, size) = (self.size_type(true), self.size_of(element, span));
        let (left, right) = (self.resized(index, ty, span), self.resized(size, ty, span));
        let index = self.computed(Rvalue::Binary { op: BinaryOp::Multiply, left, right, checked: false }, ty, span);
        Rvalue::Offset { pointer, index, scale: sign, length: None }
    }

    fn length(&mut self, local: LocalIndex, span: Span) -> Operand {
        match self.home(local) {
            Home::Variable(variable) => Operand::Variable(variable),
            _ => self.computed(Rvalue::Unknown, self.size_type(false), span),
        }
    }

    /// In bytes, as a `size_t`.
    pub(super) fn size_of(&mut self, ty: Type, span: Span) -> Operand {
        if let Some(size) = self.types.size(ty) {
            return self.size_constant(size, span);
        }
        let size_type = self.size_type(false);
        let (left, element) = match self.types.elements(ty).map(|array| (array.length, array.element)) {
            Some((Length::Fixed(length), element)) => (self.size_constant(length, span), element),
            Some((Length::Variable(local), element)) => (self.length(local, span), element),
            _ => return self.computed(Rvalue::Unknown, size_type, span),
        };
        let (left, right) = (self.resized(left, size_type, span), limits::deeper(|| self.size_of(element, span)));
        if right == integer(1, size_type) {
            return left;
        }
        self.computed(Rvalue::Binary { op: BinaryOp::Multiply, left, right, checked: false }, size_type, span)
    }

    /// A conversion that carries no check.
    pub(super) fn resized(&mut self, value: Operand, ty: ir::Type, span: Span) -> Operand {
        if self.body.type_of(value) == ty {
            return value;
        }
        converted_constant(value, ty)
            .unwrap_or_else(|| self.computed(Rvalue::Convert { value, checked: false }, ty, span))
    }

    /// The value of `term`, which lies at `place`, in the type `ty`.
    pub(super) fn read(&mut self, place: Place, term: Expression, ty: Type, is_observed: bool) -> Operand {
        let value = match place {
            Place::Variable(variable) => {
                self.order.touch(variable, false);
                Operand::Variable(variable)
            }
            Place::Value(value) => return value,
            Place::Memory(address) if ty.is_scalar() => {
                let access = access(self.types, term.ty, term.bits());
                let value = self.computed(Rvalue::Load { address, access }, access.ty, term.span);
                self.synchronize(term);
                value
            }
            Place::Memory(_) if term.ty.qualifiers.is_unsteady() && ty.is_aggregate() => {
                self.synchronize(term);
                return Operand::Local(self.scratch(ty, term.span));
            }
            Place::Memory(address) => return address,
        };
        if is_observed {
            self.observe(term, value, Role::Read);
        }
        self.resized(value, carrier(ty), term.span)
    }

    /// Reading an atomic object brings the writes of other threads into view, and writing one lets them see this thread's.
    /// A call of unknown code does both.
    fn synchronize(&mut self, used: Expression) {
        if used.ty.qualifiers.is_atomic && self.checks {
            self.emit(
                StatementKind::Call { result: None, callee: ir::Callee::Opaque, arguments: Vec::new() },
                used.span,
            );
        }
    }

    /// Gives the value that the place then holds.
    pub(super) fn write(&mut self, place: Place, term: Expression, value: Operand, role: Role, span: Span) -> Operand {
        match place {
            Place::Variable(variable) => {
                self.emit(StatementKind::Assign(variable, Rvalue::Use(value)), span);
                self.wrote(variable, term, role)
            }
            Place::Value(_) => value,
            Place::Memory(address) if term.ty.is_scalar() => {
                let access = access(self.types, term.ty, term.bits());
                let value = self.resized(value, access.ty, span);
                self.emit(StatementKind::Store { address, value, access }, span);
                self.observe(term, value, role);
                self.synchronize(term);
                value
            }
            Place::Memory(address) => {
                self.copy(address, value, term.ty, span);
                self.synchronize(term);
                address
            }
        }
    }

    pub(super) fn wrote(&mut self, variable: VariableId, term: Expression, role: Role) -> Operand {
        self.order.touch(variable, true);
        self.observe(term, Operand::Variable(variable), role);
        Operand::Variable(variable)
    }

    /// Copies an aggregate.
    pub(super) fn copy(&mut self, to: Operand, from: Operand, ty: Type, span: Span) {
        let bytes = self.size_of(ty, span);
        if self.types.size(ty).is_some() {
            return self.emit(StatementKind::Copy { to, from, bytes }, span);
        }
        if !ty.is_unknown() {
            self.escape(from, span);
        }
        self.emit(StatementKind::Fill { to, byte: None, bytes }, span);
    }

    /// Lets unknown pointers lead where this one does. The analysis loses sight of a pointer that becomes an integer.
    pub(super) fn escape(&mut self, value: Operand, span: Span) {
        if self.body.type_of(value) == ir::Type::Pointer && !matches!(value, Operand::Constant(_)) {
            self.computed(Rvalue::Convert { value, checked: false }, self.size_type(false), span);
        }
    }
}
