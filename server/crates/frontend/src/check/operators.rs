//! Unary, binary, conditional and assignment operators.

use boundwise_ir::{BinaryOp, Comparison, Role, Span};

use super::constants::compared;
use super::{Checker, Mode};
use crate::syntax::{Node, canonical};
use crate::typed::{Expression, Form, LocalIndex, Update};
use crate::types::{Shape, Type};

pub fn comparison(operator: &str) -> Option<Comparison> {
    Some(match operator {
        "==" => Comparison::Equal,
        "!=" => Comparison::NotEqual,
        "<" => Comparison::Less,
        "<=" => Comparison::LessOrEqual,
        ">" => Comparison::Greater,
        ">=" => Comparison::GreaterOrEqual,
        _ => return None,
    })
}

/// Of an operator or a compound assignment.
fn operation(operator: &str) -> BinaryOp {
    match operator.as_bytes()[0] {
        b'+' => BinaryOp::Add,
        b'-' => BinaryOp::Subtract,
        b'*' => BinaryOp::Multiply,
        b'/' => BinaryOp::Divide,
        b'%' => BinaryOp::Remainder,
        b'&' => BinaryOp::And,
        b'|' => BinaryOp::Or,
        b'^' => BinaryOp::Xor,
        b'<' => BinaryOp::ShiftLeft,
        _ => BinaryOp::ShiftRight,
    }
}

impl<'a> Checker<'a> {
    pub(super) fn prefix(&mut self, node: Node) -> Expression<'a> {
        let (operator, span) = (canonical(node.text()), node.span());
        if matches!(operator, "++" | "--") {
            return self.step(node, operator, false);
        }
        let operand = self.expression(node.child(0));
        match operator {
            "&" if operand.is_place() && operand.bits().is_none() => return self.address(operand, span),
            "&" if operand.ty.is_unknown() => return self.unknown(operand.ty, span, &[operand]),
            "&" => return self.invalid(span, "this has no address", &[]),
            "__real__" | "__imag__" => return self.complex_part(operand, operator == "__imag__", span),
            _ => {}
        }
        let value = self.value_of(operand);
        match operator {
            "*" => return self.dereference(value, span),
            "!" => return self.not(value, span),
            _ if value.ty.is_opaque() => return self.unknown(value.ty, span, &[value]),
            _ => {}
        }
        let value = self.promoted(value);
        let ty = value.ty;
        match (operator, value.form) {
            ("+", _) if ty.is_arithmetic() => value,
            ("-", Form::Float(float)) => self.term(Form::Float(-float), ty, span),
            ("-", _) if ty.is_float() => {
                self.arithmetic(BinaryOp::Multiply, value, self.term(Form::Float(-1.0), ty, span), span)
            }
            ("-", _) if ty.is_integer() => self.arithmetic(BinaryOp::Subtract, self.integer(0, ty, span), value, span),
            ("~", _) if ty.is_integer() => {
                self.arithmetic(BinaryOp::Xor, value, self.integer(-1, self.types.int(), span), span)
            }
            _ => self.invalid(span, format!("`{operator}` does not apply to this operand"), &[value]),
        }
    }

    pub(super) fn not(&mut self, value: Expression<'a>, span: Span) -> Expression<'a> {
        let value = self.truth(value);
        match value.constant() {
            Some(constant) => self.integer((constant == 0).into(), self.types.int(), span),
            None => self.term(Form::Not(value), self.types.int(), span),
        }
    }

    pub(super) fn binary(&mut self, node: Node) -> Expression<'a> {
        let (operator, span) = (node.child(0).text_after(), node.span());
        let compares = comparison(operator);
        if compares.is_some() && self.mode == Mode::Annotation {
            return self.chain(node);
        }
        let left = self.value(node.child(0));
        let landmarks = self.landmarks;
        let right = self.value(node.child(1));
        let may_drop_right = landmarks == self.landmarks;
        match (operator, compares) {
            (_, Some(op)) => self.compare(op, left, right, span),
            ("&&" | "||", _) => self.logical(operator == "&&", left, right, may_drop_right, span),
            ("==>", _) => {
                let left = self.not(left, left.span);
                self.logical(false, left, right, true, span)
            }
            ("<==>" | "^^", _) => {
                let (left, right) = (self.truth(left), self.truth(right));
                let negated = self.not(right, right.span);
                let affirmed = self.not(negated, right.span);
                let (then, otherwise) = if operator == "^^" { (negated, affirmed) } else { (affirmed, negated) };
                self.term(Form::Conditional(left, then, otherwise), self.types.int(), span)
            }
            _ => self.arithmetic(operation(operator), left, right, span),
        }
    }

    pub(super) fn logical(
        &mut self,
        is_and: bool,
        left: Expression<'a>,
        right: Expression<'a>,
        may_drop_right: bool,
        span: Span,
    ) -> Expression<'a> {
        let (left, right, int) = (self.truth(left), self.truth(right), self.types.int());
        match (left.constant().map(|left| left != 0), right.constant()) {
            (Some(left), _) if left != is_and && may_drop_right => self.integer(left.into(), int, span),
            (Some(left), Some(right)) if left == is_and => self.integer((right != 0).into(), int, span),
            _ => self.term(if is_and { Form::And(left, right) } else { Form::Or(left, right) }, int, span),
        }
    }

    pub(super) fn compare(
        &mut self,
        op: Comparison,
        left: Expression<'a>,
        right: Expression<'a>,
        span: Span,
    ) -> Expression<'a> {
        let int = self.types.int();
        let (left, right) = match (left.ty.shape, right.ty.shape) {
            _ if let Some(width) = self.odd_width(&[left, right]) => {
                let (left, right) = self.balanced(left, right);
                (self.fitted(left, width), self.fitted(right, width))
            }
            _ if left.ty.is_arithmetic() && right.ty.is_arithmetic() => self.balanced(left, right),
            (Shape::Pointer(_), Shape::Pointer(_)) => (left, right),
            (Shape::Pointer(_), _) if right.ty.is_integer() => (left, self.converted(right, left.ty)),
            (_, Shape::Pointer(_)) if left.ty.is_integer() => (self.converted(left, right.ty), right),
            (vector @ Shape::Vector(_), _) | (_, vector @ Shape::Vector(_)) => {
                return self.unknown(vector.into(), span, &[left, right]);
            }
            _ if left.ty.is_opaque() || right.ty.is_opaque() => {
                let result = self.unknown(Type::BOOL, span, &[left, right]);
                return self.converted(result, int);
            }
            _ => return self.invalid(span, "these operands cannot be compared", &[left, right]),
        };
        match compared(op, left, right) {
            Some(result) => self.integer(result.into(), int, span),
            None => self.term(Form::Compare(op, left, right), int, span),
        }
    }

    pub(super) fn arithmetic(
        &mut self,
        op: BinaryOp,
        left: Expression<'a>,
        right: Expression<'a>,
        span: Span,
    ) -> Expression<'a> {
        use BinaryOp::*;
        let (are_integers, are_numbers) =
            (left.ty.is_integer() && right.ty.is_integer(), left.ty.is_arithmetic() && right.ty.is_arithmetic());
        let odd_width = self.odd_width(&[left, if matches!(op, ShiftLeft | ShiftRight) { left } else { right }]);
        let (left, right) = match op {
            ShiftLeft | ShiftRight if are_integers => (self.promoted(left), self.promoted(right)),
            _ if are_integers => self.balanced(left, right),
            Add | Subtract | Multiply | Divide if are_numbers => self.balanced(left, right),
            Subtract if left.ty.is_pointer() && right.ty.is_pointer() => return self.difference(left, right, span),
            // What is subtracted from a pointer may be a pointer, if its type is unknown.
            Add | Subtract if left.ty.is_pointer() && (op == Add || !right.ty.is_unknown()) => {
                return self.offset(op, left, right, span);
            }
            Add if right.ty.is_pointer() => return self.offset(op, right, left, span),
            _ if left.ty.is_opaque() || right.ty.is_opaque() => {
                let ty = self.opaque_result(left.ty, right.ty);
                return self.unknown(ty, span, &[left, right]);
            }
            _ => return self.invalid(span, "this operator does not apply to these operands", &[left, right]),
        };
        if let Some(width) = odd_width {
            return self.in_odd_width(op, [left, right], width, span);
        }
        self.term(self.folded(op, left, right).unwrap_or(Form::Binary(op, left, right)), left.ty, span)
    }

    fn opaque_result(&mut self, left: Type, right: Type) -> Type {
        let part = |ty: Type| self.types.elements(ty).map_or(ty, |complex| complex.element);
        match (left.shape, right.shape) {
            (Shape::Unknown, _) | (_, Shape::Unknown) => Type::UNKNOWN,
            (vector @ Shape::Vector(_), _) | (_, vector @ Shape::Vector(_)) => vector.into(),
            _ if part(left).is_arithmetic() && part(right).is_arithmetic() => {
                self.complex(self.types.common(part(left), part(right)))
            }
            _ => Type::UNKNOWN,
        }
    }

    fn difference(&mut self, left: Expression<'a>, right: Expression<'a>, span: Span) -> Expression<'a> {
        let ty = self.types.pointer_sized(true);
        let size = self.types.size(self.types.pointee(left.ty));
        let constant = || self.wrapped(left.constant()? - right.constant()?, ty)?.checked_div(size?.into());
        constant()
            .map_or_else(|| self.term(Form::Difference(left, right), ty, span), |value| self.integer(value, ty, span))
    }

    pub(super) fn conditional(&mut self, node: Node) -> Expression<'a> {
        let (span, tested) = (node.span(), self.value(node.child(0)));
        let landmarks = self.landmarks;
        let mut arms = node.children().skip(1).map(|arm| self.value(arm));
        let (first, second) = (arms.next().expect("the grammar has an arm"), arms.next());
        let may_drop = landmarks == self.landmarks;
        match second {
            Some(otherwise) => self.choice(tested, first, otherwise, may_drop, span),
            None => self.bind([tested], |this, [tested]| this.choice(tested, tested, first, may_drop, span)),
        }
    }

    pub(super) fn choice(
        &mut self,
        tested: Expression<'a>,
        then: Expression<'a>,
        otherwise: Expression<'a>,
        may_drop: bool,
        span: Span,
    ) -> Expression<'a> {
        let condition = self.truth(tested);
        let (left, right) = (then.ty, otherwise.ty);
        let ty = match (left.shape, right.shape) {
            _ if left.is_arithmetic() && right.is_arithmetic() => self.common(left, right),
            (Shape::Void, _) | (_, Shape::Void) => Type::VOID,
            _ if left.is_opaque() || right.is_opaque() => self.opaque_result(left, right),
            (Shape::Pointer(_), _) if !right.is_pointer() || self.is_null_pointer_constant(otherwise) => left,
            (_, Shape::Pointer(_)) if !left.is_pointer() || self.is_null_pointer_constant(then) => right,
            (Shape::Pointer(_), Shape::Pointer(_)) => {
                let (left, right) = (self.types.pointee(left), self.types.pointee(right));
                let is_alike = self.types.are_compatible(left.unqualified(), right.unqualified());
                let pointee = if is_alike { left } else { Type::VOID };
                self.types.pointer_to(pointee.qualified(left.qualifiers.with(right.qualifiers)))
            }
            _ => left,
        };
        let odd_width = self.odd_width(&[then, otherwise]);
        self.body.odd_widths.extend(odd_width.map(|width| (span, width)));
        let [then, otherwise] = [then, otherwise].map(|arm| {
            let arm = self.converted(arm, ty);
            odd_width.map_or(arm, |width| self.fitted(arm, width))
        });
        match condition.constant() {
            Some(constant) if may_drop => {
                if constant != 0 {
                    then
                } else {
                    otherwise
                }
            }
            _ => self.term(Form::Conditional(condition, then, otherwise), ty, span),
        }
    }

    /// Evaluates each value once, and gives `body` expressions that stand for the results.
    pub(super) fn bind<const N: usize>(
        &mut self,
        values: [Expression<'a>; N],
        body: impl FnOnce(&mut Self, [Expression<'a>; N]) -> Expression<'a>,
    ) -> Expression<'a> {
        let mut bindings = Vec::new();
        let reads = values.map(|value| self.shared(value, &mut bindings));
        let body = body(self, reads);
        self.bound(&bindings, body)
    }

    /// What stands for a value that is used more than once, within [`Self::bound`].
    pub(super) fn shared(
        &mut self,
        value: Expression<'a>,
        bindings: &mut Vec<(LocalIndex, Expression<'a>)>,
    ) -> Expression<'a> {
        if value.constant().is_some() {
            return value;
        }
        let local = self.hidden_local(value.ty, value.span);
        bindings.push((local, value));
        self.read_local(local, value.span)
    }

    pub(super) fn bound(&self, bindings: &[(LocalIndex, Expression<'a>)], body: Expression<'a>) -> Expression<'a> {
        if bindings.is_empty() {
            return body;
        }
        self.term(Form::Bind(self.arena.alloc_slice_copy(bindings), body), body.ty, body.span)
    }

    /// `None` after reporting that it cannot be assigned to.
    fn target(&mut self, node: Node) -> Option<Expression<'a>> {
        self.effects += 1;
        let target = self.expression(node);
        let is_assignable =
            target.is_place() && !target.ty.is_array() && !target.ty.is_function() && !target.ty.is_void();
        if !is_assignable && !target.ty.is_unknown() {
            self.invalid(target.span, "this cannot be assigned to", &[]);
        }
        is_assignable.then_some(target)
    }

    pub(super) fn assignment(&mut self, node: Node) -> Expression<'a> {
        let (operator, span) = (node.child(0).text_after(), node.span());
        let Some(target) = self.target(node.child(0)) else { return self.unparsed(node) };
        let value = self.value(node.child(1));
        if operator == "=" {
            self.assign(target, value, span)
        } else {
            self.update(target, operation(operator), value, false, span)
        }
    }

    pub(super) fn assign(&mut self, target: Expression<'a>, value: Expression<'a>, span: Span) -> Expression<'a> {
        let is_same =
            |place: Expression| matches!((place.form, target.form), (Form::Local(a), Form::Local(b)) if a == b);
        let role = match value.without_conversions().form {
            Form::Binary(BinaryOp::Add | BinaryOp::Subtract, left, right) | Form::Offset(_, left, right)
                if right.constant().is_some()
                    && matches!(left.without_conversions().form, Form::Load(place) if is_same(place)) =>
            {
                Role::Step
            }
            _ => value.role(),
        };
        let value = self.converted(value, target.ty);
        self.term(Form::Assign(target, value, role), self.value_type(target), span)
    }

    /// `++` or `--`.
    pub(super) fn step(&mut self, node: Node, operator: &str, gives_before: bool) -> Expression<'a> {
        let Some(target) = self.target(node.child(0)) else { return self.unparsed(node) };
        let one = self.integer(1, self.types.int(), node.span());
        self.update(target, operation(operator), one, gives_before, node.span())
    }

    fn update(
        &mut self,
        target: Expression<'a>,
        op: BinaryOp,
        value: Expression<'a>,
        gives_before: bool,
        span: Span,
    ) -> Expression<'a> {
        let ty = self.value_type(target);
        let before = self.hidden_local(ty, target.span);
        let operand = value.constant().is_none().then(|| (self.hidden_local(value.ty, value.span), value));
        let right = operand.map_or(value, |(local, _)| self.read_local(local, value.span));
        let after = self.arithmetic(op, self.read_local(before, target.span), right, span);
        // Arithmetic on an atomic object wraps, and its result is not known anyway.
        let after = if target.ty.qualifiers.is_atomic {
            self.unknown(target.ty, span, &[right])
        } else {
            self.converted(after, target.ty)
        };
        let is_step = operand.is_none() && matches!(op, BinaryOp::Add | BinaryOp::Subtract);
        let role = if is_step { Role::Step } else { Role::Write };
        self.term(
            Form::Update(self.arena.alloc(Update { target, operand, before, after, gives_before, role })),
            ty,
            span,
        )
    }
}
