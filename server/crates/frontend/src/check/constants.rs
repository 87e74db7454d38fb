//! Arithmetic on constants. An operation whose run-time check would fail is left for the analysis to report.

use boundwise_ir::{BinaryOp, Comparison, FloatType, IntType};

use super::{Checker, Mode};
use crate::typed::{Expression, Form, Wide};
use crate::types::{Shape, Type};

/// `None` for an `unsigned __int128` that `i128` cannot hold.
pub fn wrap(value: i128, ty: IntType) -> Option<i128> {
    let unused = 128 - u32::from(ty.bits);
    if ty.signed { Some(value << unused >> unused) } else { i128::try_from((value as u128) << unused >> unused).ok() }
}

pub fn rounded(value: f64, format: FloatType) -> Option<f64> {
    match format {
        FloatType::Single => Some(f64::from(value as f32)),
        FloatType::Double => Some(value),
        FloatType::Other => None,
    }
}

pub fn compared(op: Comparison, left: Expression, right: Expression) -> Option<bool> {
    let order = match (left.form, right.form) {
        (Form::Int(left), Form::Int(right)) => Some(left.get().cmp(&right.get())),
        (Form::Float(a), Form::Float(b)) if left.ty.float_format() != Some(FloatType::Other) => a.partial_cmp(&b),
        _ => return None,
    };
    Some(order.map_or(op == Comparison::NotEqual, |order| match op {
        Comparison::Equal => order.is_eq(),
        Comparison::NotEqual => order.is_ne(),
        Comparison::Less => order.is_lt(),
        Comparison::LessOrEqual => order.is_le(),
        Comparison::Greater => order.is_gt(),
        Comparison::GreaterOrEqual => order.is_ge(),
    }))
}

impl<'a> Checker<'a> {
    /// The value in an integer or pointer type.
    pub(super) fn wrapped(&self, value: i128, ty: Type) -> Option<i128> {
        match ty.shape {
            Shape::Int(int) => wrap(value, int.machine),
            Shape::Pointer(_) => self.wrapped(value, self.types.size_type()),
            _ => Some(value),
        }
    }

    pub(super) fn converted_constant(&self, value: Expression, ty: Type) -> Option<Form<'a>> {
        let is_exact = value.ty.float_format() != Some(FloatType::Other);
        let integer = match (value.form, ty.float_format()) {
            (Form::Int(int), _) if ty.shape == Type::BOOL.shape => (int.get() != 0).into(),
            (Form::Float(float), _) if ty.shape == Type::BOOL.shape && is_exact => (float != 0.0).into(),
            (Form::Int(int), Some(FloatType::Single)) => return Some(Form::Float(f64::from(int.get() as f32))),
            (Form::Int(int), Some(format)) => return rounded(int.get() as f64, format).map(Form::Float),
            (Form::Float(float), Some(format)) if is_exact || format == FloatType::Double => {
                return rounded(float, format).map(Form::Float);
            }
            (Form::Int(int), None) => self.wrapped(int.get(), ty)?,
            (Form::Float(float), None) if is_exact && float.abs() < 1e38 && ty.holds(float as i128) => float as i128,
            _ => return None,
        };
        Some(Form::Int(Wide::new(integer)))
    }

    pub(super) fn folded(&self, op: BinaryOp, left: Expression, right: Expression) -> Option<Form<'a>> {
        match (left.form, right.form) {
            (Form::Int(a), Form::Int(b)) => {
                Some(Form::Int(Wide::new(self.folded_integers(op, a.get(), b.get(), left.ty)?)))
            }
            // For these four operations, rounding twice from a double to a float equals rounding once.
            (Form::Float(a), Form::Float(b)) => {
                let exact = match op {
                    BinaryOp::Add => a + b,
                    BinaryOp::Subtract => a - b,
                    BinaryOp::Multiply => a * b,
                    _ => a / b,
                };
                rounded(exact, left.ty.float_format()?).map(Form::Float)
            }
            _ => None,
        }
    }

    fn folded_integers(&self, op: BinaryOp, left: i128, right: i128, ty: Type) -> Option<i128> {
        let machine = ty.machine_integer();
        let count =
            || u32::try_from(right).ok().filter(|&count| count < machine.map_or(127, |machine| machine.bits.into()));
        let (result, overflows) = match op {
            BinaryOp::Add => left.overflowing_add(right),
            BinaryOp::Subtract => left.overflowing_sub(right),
            BinaryOp::Multiply => left.overflowing_mul(right),
            BinaryOp::Divide | BinaryOp::Remainder => {
                let quotient = left.checked_div(right).filter(|&quotient| ty.holds(quotient))?;
                (if op == BinaryOp::Divide { quotient } else { left % right }, false)
            }
            BinaryOp::And => (left & right, false),
            BinaryOp::Or => (left | right, false),
            BinaryOp::Xor => (left ^ right, false),
            BinaryOp::ShiftLeft if machine.is_some() => return self.wrapped(left << count()?, ty),
            BinaryOp::ShiftLeft => left.overflowing_mul(1 << count()?),
            BinaryOp::ShiftRight => (left >> count()?, false),
        };
        let may_wrap =
            machine.is_some_and(|machine| !machine.signed || self.mode == Mode::Constant || self.unit.flags().wrapv);
        if !overflows && ty.holds(result) { Some(result) } else { self.wrapped(result, ty).filter(|_| may_wrap) }
    }
}
