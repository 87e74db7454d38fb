//! The IR's operations on concrete numbers. An `unsigned __int128` is kept as the `i128` with the same bits.

use boundwise_ir::{BinaryOp, Comparison, Constant, FloatType, IntType, Type};

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Number {
    Int(i128),
    Float(f64),
}

pub type Value = Option<Number>;

const WIDEST_UNSIGNED: Type = Type::Int(IntType { bits: 128, signed: false });

impl From<Constant> for Number {
    fn from(constant: Constant) -> Self {
        match constant {
            Constant::Int(value, _) => Self::Int(value),
            Constant::Float(bits, _) => Self::Float(f64::from_bits(bits)),
        }
    }
}

fn wrap(value: i128, ty: Type) -> i128 {
    let Type::Int(IntType { bits, signed }) = ty else { return value };
    let raised = value << (128 - bits);
    if signed { raised >> (128 - bits) } else { (raised as u128 >> (128 - bits)) as i128 }
}

pub fn from_bits(bits: i128, ty: Type) -> Value {
    match ty {
        Type::Float(FloatType::Single) => Some(Number::Float(f32::from_bits(bits as u32).into())),
        Type::Float(FloatType::Double) => Some(Number::Float(f64::from_bits(bits as u64))),
        Type::Float(FloatType::Other) => None,
        _ => Some(Number::Int(wrap(bits, ty))),
    }
}

pub fn to_bits(value: Number, ty: Type) -> Option<i128> {
    match (value, ty) {
        (Number::Int(value), _) => Some(value),
        (Number::Float(value), Type::Float(FloatType::Single)) => Some((value as f32).to_bits().into()),
        (Number::Float(value), Type::Float(FloatType::Double)) => Some(value.to_bits().into()),
        _ => None,
    }
}

pub fn convert(value: Number, ty: Type, checked: bool) -> Result<Value, String> {
    Ok(Some(match (value, ty) {
        (_, Type::Float(FloatType::Other)) => return Ok(None),
        (Number::Int(value), Type::Float(FloatType::Single)) => Number::Float((value as f32).into()),
        (Number::Float(value), Type::Float(FloatType::Single)) => Number::Float((value as f32).into()),
        (Number::Int(value), Type::Float(_)) => Number::Float(value as f64),
        (Number::Float(_), Type::Float(_)) => value,
        (Number::Int(value), _) => Number::Int(wrap(value, ty)),
        (Number::Float(value), _) if wrap(value as i128, ty) == value as i128 && !value.is_nan() => {
            Number::Int(value as i128)
        }
        (Number::Float(_), _) => return if checked { Err("overflow".into()) } else { Ok(None) },
    }))
}

pub fn compare(op: Comparison, left: Number, right: Number, ty: Type) -> bool {
    match (left, right, op) {
        (Number::Int(left), Number::Int(right), _) if ty == WIDEST_UNSIGNED => {
            compare(op, Number::Int(left ^ i128::MIN), Number::Int(right ^ i128::MIN), Type::Math)
        }
        (.., Comparison::Equal) => left == right,
        (.., Comparison::NotEqual) => left != right,
        (.., Comparison::Less) => left < right,
        (.., Comparison::LessOrEqual) => left <= right,
        (.., Comparison::Greater) => left > right,
        (.., Comparison::GreaterOrEqual) => left >= right,
    }
}

pub fn binary(op: BinaryOp, left: Number, right: Number, ty: Type, checked: bool) -> Result<Value, String> {
    use BinaryOp::*;
    let fail = |kind: &str| if checked { Err(kind.to_owned()) } else { Ok(None) };
    let (left, right) = match (left, right, op) {
        (Number::Int(left), Number::Int(right), _) => (left, right),
        (Number::Float(left), Number::Float(right), Add) => return convert(Number::Float(left + right), ty, false),
        (Number::Float(left), Number::Float(right), Subtract) => {
            return convert(Number::Float(left - right), ty, false);
        }
        (Number::Float(left), Number::Float(right), Multiply) => {
            return convert(Number::Float(left * right), ty, false);
        }
        (Number::Float(left), Number::Float(right), Divide) => return convert(Number::Float(left / right), ty, false),
        _ => return Err(format!("{op:?} of {left:?} and {right:?}")),
    };
    let (bits, signed) = if let Type::Int(int) = ty { (int.bits, int.signed) } else { (127, true) };
    let exact = match op {
        Divide | Remainder if right == 0 => return fail("division-by-zero"),
        Divide | Remainder if wrap(left / right, ty) != left / right => return fail("overflow"),
        ShiftLeft | ShiftRight if !(0..bits.into()).contains(&right) => return fail("shift"),
        Add => left.wrapping_add(right),
        Subtract => left.wrapping_sub(right),
        Multiply => left.wrapping_mul(right),
        Divide => left / right,
        Remainder => left % right,
        And => left & right,
        Or => left | right,
        Xor => left ^ right,
        ShiftLeft => wrap(left << right, ty),
        ShiftRight if ty == WIDEST_UNSIGNED => (left as u128 >> right) as i128,
        ShiftRight => left >> right,
    };
    if checked && signed && wrap(exact, ty) != exact {
        fail("overflow")
    } else {
        Ok(Some(Number::Int(wrap(exact, ty))))
    }
}
