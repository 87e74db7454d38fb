//! Expressions that name memory, and their addresses.

use boundwise_ir::{BinaryOp, Span};
use boundwise_preprocess::Spelling;

use super::{Checker, Mode};
use crate::problem::Fault;
use crate::statics::Static;
use crate::syntax::Node;
use crate::typed::{Expression, Form, Term};
use crate::types::{Member, Record, Shape, Type};

impl<'a> Checker<'a> {
    /// Reads a place. An array or function gives its address.
    pub(super) fn value_of(&mut self, operand: Expression<'a>) -> Expression<'a> {
        let Term { ty, span, .. } = *operand;
        if let Some(array) = self.types.elements(ty).filter(|_| ty.is_array()) {
            let pointer = self.types.pointer_to(array.element);
            return self.address_as(operand, pointer, span);
        }
        if ty.is_function() {
            return self.address(operand, span);
        }
        if !operand.is_place() {
            return operand;
        }
        let constant = match operand.form {
            Form::Static(id) if self.mode == Mode::Constant => self.statics[id].constant,
            _ => None,
        };
        match constant {
            Some(value) => self.integer(value, ty.unqualified(), span),
            None => self.term(Form::Load(operand), self.value_type(operand), span),
        }
    }

    pub(super) fn value_type(&self, place: Expression) -> Type {
        place.bits().map_or(place.ty.unqualified(), |bits| self.types.promoted_bit_field(place.ty, bits))
    }

    pub(super) fn address(&mut self, place: Expression<'a>, span: Span) -> Expression<'a> {
        let pointer = self.types.pointer_to(place.ty);
        self.address_as(place, pointer, span)
    }

    fn address_as(&mut self, place: Expression<'a>, pointer: Type, span: Span) -> Expression<'a> {
        if let Form::Local(local) = place.form {
            self.locals[local].is_address_taken = true;
        }
        match (self.constant_address(place), place.form) {
            (Some(address), _) => self.integer(address, pointer, span),
            (None, Form::Dereference(inner)) if place.ty.is_function() => inner,
            _ => self.term(Form::Address(place), pointer, span),
        }
    }

    /// For `&((struct s *)0)->member` and the registers of a device.
    pub(super) fn constant_address(&self, mut place: Expression) -> Option<i128> {
        let mut offset = 0i128;
        loop {
            let size = || self.types.size(place.ty).map(i128::from);
            let (base, step) = match place.form {
                Form::Member(base, member, true) => (base, member.offset.into()),
                Form::Element(base, index) | Form::Subscript(base, index) => {
                    (base, index.constant()?.checked_mul(size()?)?)
                }
                Form::Dereference(pointer) => (pointer, 0),
                _ => return None,
            };
            offset = offset.checked_add(step)?;
            if let Some(address) = base.constant() {
                return self.wrapped(address.checked_add(offset)?, self.types.size_type());
            }
            place = base;
        }
    }

    pub(super) fn dereference(&mut self, pointer: Expression<'a>, span: Span) -> Expression<'a> {
        if !pointer.ty.is_pointer() {
            if !pointer.ty.is_unknown() {
                self.report(Fault::syntax(pointer.span, "this is not a pointer"));
            }
            return self.unknown_place(span, &[pointer]);
        }
        let ty = self.types.pointee(pointer.ty);
        match pointer.form {
            // `*array` is its first element.
            Form::Address(array) if array.ty.is_array() && array.span == pointer.span => {
                self.term(Form::Element(array, self.integer(0, self.types.int(), span)), ty, span)
            }
            _ => self.term(Form::Dereference(pointer), ty, span),
        }
    }

    pub(super) fn index(&mut self, node: Node) -> Expression<'a> {
        let (span, mut base, mut index) = (node.span(), self.expression(node.child(0)), self.expression(node.child(1)));
        if index.ty.is_array() || index.ty.is_pointer() {
            (base, index) = (index, base);
        }
        let index = self.value_of(index);
        let index = self.as_index(index);
        if let Some(array) = self.types.elements(base.ty) {
            return self.term(Form::Element(base, index), array.element, span);
        }
        let pointer = self.value_of(base);
        if pointer.ty.is_pointer() {
            return self.term(Form::Subscript(pointer, index), self.types.pointee(pointer.ty), span);
        }
        if !pointer.ty.is_unknown() {
            self.report(Fault::syntax(pointer.span, "this is neither an array nor a pointer"));
        }
        self.unknown_place(span, &[pointer, index])
    }

    pub(super) fn as_index(&mut self, index: Expression<'a>) -> Expression<'a> {
        if index.ty.is_integer() {
            return index;
        }
        if !index.ty.is_unknown() {
            self.report(Fault::syntax(index.span, "an index must be an integer"));
        }
        self.unknown(self.types.pointer_sized(true), index.span, &[index])
    }

    pub(super) fn offset(
        &mut self,
        op: BinaryOp,
        pointer: Expression<'a>,
        index: Expression<'a>,
        span: Span,
    ) -> Expression<'a> {
        let index = self.as_index(index);
        let size = self.types.size(self.types.pointee(pointer.ty));
        let constant = || {
            let bytes = index.constant()?.checked_mul(size?.into())?;
            let address =
                pointer.constant()?.checked_add(if op == BinaryOp::Add { bytes } else { bytes.checked_neg()? })?;
            self.wrapped(address, pointer.ty)
        };
        match constant() {
            Some(address) => self.integer(address, pointer.ty, span),
            None => self.term(Form::Offset(op, pointer, index), pointer.ty, span),
        }
    }

    pub(super) fn member(&mut self, node: Node) -> Expression<'a> {
        let (operand, name) = (node.child(0), node.child(1));
        let mut base = self.expression(operand);
        if operand.text_after() == "->" {
            let pointer = self.value_of(base);
            base = self.dereference(pointer, pointer.span);
        }
        self.member_of(base, name, node.span())
    }

    pub(super) fn member_of(&mut self, mut base: Expression<'a>, name: Node, span: Span) -> Expression<'a> {
        let mut path = Vec::new();
        if !self.types.find_member(base.ty, name.spelling(), &mut path) {
            self.report_missing_member(base.ty, name);
            let address = if base.is_place() { self.address(base, span) } else { base };
            return self.unknown_place(span, &[address]);
        }
        for &(_, member) in path.iter().rev() {
            let is_known = self.types.size(base.ty).is_some();
            self.is_broken |= !is_known;
            let ty = member.ty.qualified(base.ty.qualifiers);
            base = self.term(Form::Member(base, self.arena.alloc(member), is_known), ty, span);
        }
        base
    }

    pub(super) fn report_missing_member(&mut self, ty: Type, name: Node) {
        let has_unknown_part = |members: &Vec<Member>| {
            members.iter().any(|member| member.name.is_none() && self.types.size(member.ty).is_none())
        };
        match self.types.record(ty) {
            Some(Record { members: None, .. }) if name.token().is_after_missing_include() => {}
            Some(Record { members: None, tag, is_union, .. }) => {
                let (keyword, tag) = (if *is_union { "union" } else { "struct" }, tag.map_or("", Spelling::as_str));
                self.report(Fault::undeclared(
                    name.span(),
                    &format!("the members of `{keyword} {tag}` are not declared"),
                ));
            }
            Some(Record { members: Some(members), .. }) if has_unknown_part(members) => {}
            // The `.xy` of a vector is valid for some compilers.
            None if matches!(ty.shape, Shape::Unknown | Shape::Vector(_)) => {}
            _ => self.report(Fault::syntax(name.span(), format!("there is no member `{}` here", name.text()))),
        }
    }

    /// `__real__` or `__imag__`.
    pub(super) fn complex_part(&mut self, operand: Expression<'a>, is_imaginary: bool, span: Span) -> Expression<'a> {
        let part = self.types.elements(operand.ty).filter(|_| matches!(operand.ty.shape, Shape::Complex(_)));
        match part.and_then(|part| Some((part.element, self.types.footprint(part.element)?))) {
            Some((ty, footprint)) => {
                let offset = if is_imaginary { footprint.size } else { 0 };
                let member =
                    Member { name: None, ty, offset, alignment: footprint.alignment, bits: None, is_flexible: false };
                self.term(Form::Member(operand, self.arena.alloc(member), true), ty, span)
            }
            None if is_imaginary => {
                let value = self.value_of(operand);
                self.unknown(value.ty, span, &[value])
            }
            None => operand,
        }
    }

    pub(super) fn compound_literal(&mut self, node: Node) -> Expression<'a> {
        let (span, first_use) = (node.span(), self.uses.len());
        let ty = self.type_name(node.child(0));
        let (initializer, ty) = self.initializer(node.child(1), ty);
        if self.mode != Mode::Constant {
            let local = self.hidden_local(ty, span);
            return self.term(Form::CompoundLiteral(local, initializer), ty, span);
        }
        let mut literal = Static::new(self.symbol_within_owner("(literal)"), ty, (self.item, span));
        (literal.name, literal.initial) = ("a compound literal".into(), self.initial(initializer, ty));
        (literal.is_internal, literal.is_defined, literal.is_literal) = (true, true, ty.qualifiers.is_const);
        literal.uses = self.uses[first_use..].to_vec();
        self.is_broken |= literal.initial.is_none();
        let id = self.statics.push(literal);
        self.mention(id, span)
    }
}
