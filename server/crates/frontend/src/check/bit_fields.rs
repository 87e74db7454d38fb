//! Arithmetic on bit-fields that are wider than `int`.
//!
//! GCC computes in the width of the field, and Clang in that of its declared type. They agree on a value that fits the
//! field, so such a value is kept and any other is unknown.

use boundwise_ir::{BinaryOp, Comparison, Span};

use super::{Checker, Mode};
use crate::typed::{Expression, Form};

impl<'a> Checker<'a> {
    /// The width that GCC computes an operation on these operands in, if Clang takes another.
    pub(super) fn odd_width(&self, operands: &[Expression<'a>]) -> Option<u8> {
        let widths = operands.iter().filter_map(|&operand| Some((self.own_odd_width(operand)?, bits(operand)?)));
        let (width, declared) = widths.min().filter(|_| self.mode != Mode::Annotation)?;
        let gives_way = |&operand: &Expression<'a>| {
            self.own_odd_width(operand).is_some() || bits(operand).is_some_and(|bits| bits < declared)
        };
        operands.iter().all(gives_way).then_some(width)
    }

    fn own_odd_width(&self, value: Expression<'a>) -> Option<u8> {
        let place = match value.form {
            Form::Load(place) | Form::Assign(place, ..) => place,
            Form::Update(update) => update.target,
            Form::Bind(..) | Form::Conditional(..) => return self.body.odd_widths.get(&value.span).copied(),
            _ => return None,
        };
        let width = place.bits()?.width;
        (width > 8 * self.types.target.int.size && width < bits(value)?).then_some(width)
    }

    /// The operands have been converted as Clang converts them.
    pub(super) fn in_odd_width(
        &mut self,
        op: BinaryOp,
        operands: [Expression<'a>; 2],
        width: u8,
        span: Span,
    ) -> Expression<'a> {
        // The low bits of the other operators' results depend only on the low bits of their operands.
        let divides = matches!(op, BinaryOp::Divide | BinaryOp::Remainder);
        let [left, right] = operands.map(|operand| if divides { self.fitted(operand, width) } else { operand });
        self.body.odd_widths.insert(span, width);
        self.fitted(self.term(Form::Binary(op, left, right), left.ty, span), width)
    }

    /// The value if `width` bits hold it, and otherwise any value.
    pub(super) fn fitted(&mut self, value: Expression<'a>, width: u8) -> Expression<'a> {
        let (ty, span, int) = (value.ty, value.span, self.types.int());
        let is_signed = ty.machine_integer().is_some_and(|machine| machine.signed);
        let most = i128::MAX >> (127 - width + u8::from(is_signed));
        let least = if is_signed { -most - 1 } else { 0 };
        self.bind([value], |this, [value]| {
            let test = |op, limit| this.term(Form::Compare(op, value, this.integer(limit, ty, span)), int, span);
            let fits = Form::And(test(Comparison::GreaterOrEqual, least), test(Comparison::LessOrEqual, most));
            this.term(Form::Conditional(this.term(fits, int, span), value, this.unknown(ty, span, &[])), ty, span)
        })
    }
}

fn bits(value: Expression) -> Option<u8> {
    value.ty.machine_integer().map(|machine| machine.bits)
}
