//! The entry points for expressions, and the forms that are no operator.

use boundwise_ir::Span;

use super::{Checker, Entity, Mode};
use crate::limits;
use crate::statics::StaticId;
use crate::syntax::{Field, Kind, Node, canonical};
use crate::typed::{Block, Expression, Form};
use crate::types::Type;

impl<'a> Checker<'a> {
    /// A place stays a place, and an array an array.
    pub(super) fn expression(&mut self, node: Node) -> Expression<'a> {
        let node = node.without_parentheses();
        limits::deeper(|| match node.kind() {
            Kind::Identifier => self.identifier(node),
            Kind::Number => self.number(node),
            Kind::Character => self.character(node),
            Kind::String => self.string(node),
            Kind::MemberExpression => self.member(node),
            Kind::IndexExpression => self.index(node),
            Kind::CallExpression => self.call(node),
            Kind::BinaryExpression => self.binary(node),
            Kind::AssignmentExpression => self.assignment(node),
            Kind::PrefixExpression => self.prefix(node),
            Kind::PostfixExpression => self.step(node, node.child(0).text_after(), true),
            Kind::CastExpression => self.cast(node),
            Kind::ConditionalExpression => self.conditional(node),
            Kind::SizeExpression => self.size(node),
            Kind::CommaExpression => {
                let (first, second) = (self.for_effect(node.child(0)), self.value(node.child(1)));
                self.term(Form::Comma(first, second), second.ty, node.span())
            }
            Kind::StatementExpression => self.statement_expression(node),
            Kind::CompoundLiteral => self.compound_literal(node),
            Kind::GenericSelection => self.generic_selection(node),
            Kind::LabelAddress => {
                let label = self.label(node.child(0));
                self.labels[label].is_address_taken = true;
                let ty = self.types.pointer_to(Type::VOID);
                self.unknown(ty, node.span(), &[])
            }
            Kind::LogicName => self.logic_name(node),
            Kind::Unparsed => self.unparsed(node),
            _ => self.invalid(node.span(), "an expression is expected here", &[]),
        })
    }

    pub(super) fn value(&mut self, node: Node) -> Expression<'a> {
        let expression = self.expression(node);
        self.value_of(expression)
    }

    /// An expression whose value is not used. A lone undeclared name may be a macro that does anything.
    pub(super) fn for_effect(&mut self, node: Node) -> Expression<'a> {
        let value = self.value(node);
        let name = node.without_parentheses();
        if name.kind() == Kind::Identifier && value.ty.is_unknown() && self.look_up(name.spelling()).is_none() {
            let effect = self.opaque(Type::VOID, value.span, &[], &[]);
            return self.with_hidden_goto(effect);
        }
        value
    }

    /// The operand of `sizeof` or `typeof`.
    pub(super) fn unevaluated(&mut self, node: Node) -> Expression<'a> {
        let before = (self.effects, self.landmarks, self.uses.len());
        let operand = self.in_mode(Mode::Code, |this| this.expression(node));
        (self.effects, self.landmarks) = (before.0, before.1);
        self.uses.truncate(before.2);
        operand
    }

    pub(super) fn constant_expression(&mut self, node: Node) -> Expression<'a> {
        self.in_mode(Mode::Constant, |this| this.value(node))
    }

    pub(super) fn constant(&mut self, node: Node) -> Option<i128> {
        self.constant_expression(node).constant()
    }

    fn identifier(&mut self, node: Node) -> Expression<'a> {
        let span = node.span();
        match self.look_up(node.spelling()) {
            Some(Entity::Local(index)) => {
                let local = &mut self.locals[index];
                local.is_mentioned = true;
                let ty = local.ty;
                self.uses.extend(local.storage.filter(|_| self.mode == Mode::Constant));
                self.term(Form::Local(index), ty, span)
            }
            Some(Entity::Static(id)) => self.mention(id, span),
            Some(Entity::Constant(value, ty)) => self.integer(value, ty, span),
            Some(Entity::Unknown) => self.unknown_place(span, &[]),
            Some(Entity::Typedef(_)) => self.invalid(span, format!("`{}` is a type", node.text()), &[]),
            None => self.undeclared_value(node),
        }
    }

    pub(super) fn mention(&mut self, id: StaticId, span: Span) -> Expression<'a> {
        if self.mode == Mode::Constant {
            self.uses.push(id);
        }
        self.term(Form::Static(id), self.statics[id].ty, span)
    }

    fn cast(&mut self, node: Node) -> Expression<'a> {
        let pending = self.lengths.len();
        let ty = self.type_name(node.child(0));
        let operand = if ty.is_void() { self.for_effect(node.child(1)) } else { self.value(node.child(1)) };
        let result = self.converted_at(operand, ty, node.span());
        self.after_lengths(pending, result)
    }

    /// Computes the variable lengths that have come up since there were `pending`, and then the value.
    pub(super) fn after_lengths(&mut self, pending: usize, value: Expression<'a>) -> Expression<'a> {
        if self.lengths.len() <= pending {
            return value;
        }
        let statements = self.arena.alloc_slice_copy(&self.lengths.split_off(pending));
        let block = self.arena.alloc(Block { statements, inside: self.live, outside: self.live });
        self.term(Form::Statements(block, Some(value)), value.ty, value.span)
    }

    fn size(&mut self, node: Node) -> Expression<'a> {
        let (operand, span, pending) = (node.child(0), node.span(), self.lengths.len());
        let expression = (operand.kind() != Kind::Type).then(|| self.unevaluated(operand));
        let ty = expression.map_or_else(|| self.type_name(operand), |expression| expression.ty);
        let size_type = self.types.size_type();
        let constant = if canonical(node.text()) == "sizeof" {
            self.types.size(ty)
        } else {
            self.alignment_of(ty, expression, node.text().starts_with("__"))
        };
        let result = match constant {
            Some(constant) if size_type.holds(constant.into()) => self.integer(constant.into(), size_type, span),
            None if node.text() == "sizeof" && self.types.has_variable_size(ty) => {
                let size = self.term(Form::SizeOf(ty), size_type, span);
                // Here alone C evaluates the operand.
                expression.map_or(size, |place| {
                    let address = self.address(place, span);
                    self.term(Form::Comma(address, size), size_type, span)
                })
            }
            _ => self.unknown(size_type, span, &[]),
        };
        self.after_lengths(pending, result)
    }

    fn alignment_of(&self, mut ty: Type, operand: Option<Expression>, is_preferred: bool) -> Option<u64> {
        let declared = match operand.map(|operand| operand.form) {
            Some(Form::Member(_, member, is_known)) => return is_known.then_some(member.alignment),
            Some(Form::Local(local)) => self.locals[local].alignment,
            Some(Form::Static(id)) => self.statics[id].attributes.alignment,
            _ => None,
        };
        while let Some(array) = self.types.elements(ty).filter(|_| ty.is_array() && ty.alignment.is_none()) {
            ty = array.element;
        }
        let preferred = self.types.preferred_alignment(ty).filter(|_| is_preferred);
        declared.or(preferred).or_else(|| Some(self.types.footprint(ty)?.alignment))
    }

    fn generic_selection(&mut self, node: Node) -> Expression<'a> {
        let control = node.child(0);
        let ty = if control.kind() == Kind::Type {
            self.type_name(control)
        } else {
            let operand = self.unevaluated(control);
            // Compilers differ on the type of a bit-field.
            if operand.bits().is_some() { Type::UNKNOWN } else { self.value_of(operand).ty }
        };
        let (mut matches, mut default) = (Vec::new(), None);
        let mut is_known = !ty.is_unknown();
        for association in node.children_of(Kind::Association) {
            let value = association.field(Field::Value);
            match association.children_of(Kind::Type).next().map(|written| self.type_name(written)) {
                Some(other) if self.types.are_compatible(ty, other) => matches.push(value),
                Some(other) => is_known &= !other.is_unknown(),
                None => default = Some(value),
            }
        }
        match (&matches[..], default) {
            (&[chosen], _) | (&[], Some(chosen)) if is_known => self.expression(chosen),
            ([], None) if is_known => self.invalid(node.span(), "no association of this `_Generic` has the type", &[]),
            // Two match if they are different enums with one underlying type.
            _ => self.unparsed(node),
        }
    }
}
