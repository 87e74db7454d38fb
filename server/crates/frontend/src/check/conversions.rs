//! Conversions of values, written or implied.

use boundwise_ir::{Comparison, Span};

use super::{Checker, Mode};
use crate::typed::{Expression, Form, Term};
use crate::types::{Record, Shape, Type};

impl<'a> Checker<'a> {
    pub(super) fn converted(&mut self, value: Expression<'a>, ty: Type) -> Expression<'a> {
        self.converted_at(value, ty, value.span)
    }

    /// Integers and pointers convert to each other with no cast, as older compilers allow.
    pub(super) fn converted_at(&mut self, value: Expression<'a>, ty: Type, span: Span) -> Expression<'a> {
        let (from, ty) = (value.ty, ty.unqualified());
        if ty.is_void() {
            return if from.is_void() { value } else { self.unknown(ty, span, &[value]) };
        }
        if from.is_opaque() || ty.is_opaque() {
            let is_same = !ty.is_unknown() && self.types.are_compatible(from, ty);
            self.is_broken |= from.is_unknown() || ty.is_unknown();
            return if is_same { value } else { self.unknown(ty, span, &[value]) };
        }
        if from.shape == ty.shape {
            return value;
        }
        let mixes_float_and_pointer = (from.is_float() && ty.is_pointer()) || (from.is_pointer() && ty.is_float());
        if !from.is_scalar() || !ty.is_scalar() || mixes_float_and_pointer {
            return self.wrapped_in_union(value, ty, span).unwrap_or_else(|| {
                let invalid = self.invalid(span, "this value cannot be converted to the type that is needed", &[value]);
                self.unknown(ty, span, &[invalid])
            });
        }
        if let Some(constant) = self.converted_constant(value, ty) {
            return self.term(constant, ty, span);
        }
        if ty.shape == Type::BOOL.shape {
            let zero = self.zero(from, span);
            return self.term(Form::Compare(Comparison::NotEqual, value, zero), ty, span);
        }
        self.term(Form::Convert(value), ty, span)
    }

    /// GNU's cast to a union, which is also how a transparent union takes an argument.
    fn wrapped_in_union(&mut self, value: Expression<'a>, ty: Type, span: Span) -> Option<Expression<'a>> {
        let Record { is_union: true, is_transparent, members: Some(members), .. } = self.types.record(ty)? else {
            return None;
        };
        let exact = members.iter().find(|member| self.types.are_compatible(member.ty.unqualified(), value.ty));
        let member = exact
            .or(members.first().filter(|first| *is_transparent && first.ty.is_scalar() && value.ty.is_scalar()))?;
        let (member_type, bits) = (member.ty, member.bits);
        let initializer = self.whole_initializer(value, member_type, bits);
        let literal = Form::CompoundLiteral(self.hidden_local(ty, span), initializer);
        Some(self.term(Form::Load(self.term(literal, ty, span)), ty, span))
    }

    pub(super) fn zero(&self, ty: Type, span: Span) -> Expression<'a> {
        if ty.is_float() { self.term(Form::Float(0.0), ty, span) } else { self.integer(0, ty, span) }
    }

    /// The integer promotions. In an annotation every integer becomes a mathematical one.
    pub(super) fn promoted(&mut self, value: Expression<'a>) -> Expression<'a> {
        match value.ty.shape {
            Shape::Int(_) if self.mode == Mode::Annotation => self.converted(value, Type::MATH),
            Shape::Int(_) => self.converted(value, self.types.promoted(value.ty)),
            _ => value,
        }
    }

    /// The usual arithmetic conversions.
    pub(super) fn balanced(&mut self, left: Expression<'a>, right: Expression<'a>) -> (Expression<'a>, Expression<'a>) {
        let ty = self.common(left.ty, right.ty);
        (self.converted(left, ty), self.converted(right, ty))
    }

    pub(super) fn common(&self, left: Type, right: Type) -> Type {
        match self.types.common(left, right) {
            ty if self.mode != Mode::Annotation => ty,
            ty if ty.is_integer() => Type::MATH,
            ty => self.types.common(ty, self.types.double()),
        }
    }

    /// An integer or pointer that is nonzero when the value is.
    pub(super) fn truth(&mut self, value: Expression<'a>) -> Expression<'a> {
        if value.ty.is_integer() || value.ty.is_pointer() { value } else { self.converted(value, Type::BOOL) }
    }

    pub(super) fn is_null_pointer_constant(&self, value: &Term) -> bool {
        let pointee = self.types.pointee(value.ty);
        value.constant() == Some(0)
            && (value.ty.is_integer() || (pointee.is_void() && pointee.qualifiers == Default::default()))
    }
}
