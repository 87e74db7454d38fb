//! What is known of one value on its own, whether it is an integer, a pointer's address or a float.

use boundwise_domains::{FloatRange, Interval, Scalar};
use boundwise_ir::{Constant, IntType, Machine, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Range {
    Int(Scalar),
    Float(FloatRange),
}

impl Range {
    pub const BOTTOM: Self = Self::Int(Scalar::BOTTOM);

    pub fn of_type(ty: Type, machine: Machine) -> Self {
        match ty {
            Type::Float(_) => Self::Float(FloatRange::TOP),
            _ => Self::Int(Scalar::from_interval(limits(ty, machine))),
        }
    }

    pub fn of_constant(constant: Constant) -> Self {
        match constant {
            Constant::Int(value, _) => Self::Int(Scalar::constant(value)),
            Constant::Float(bits, _) => Self::Float(FloatRange::constant(f64::from_bits(bits))),
        }
    }

    pub fn int(self) -> Scalar {
        match self {
            Self::Int(scalar) => scalar,
            Self::Float(_) => Scalar::TOP,
        }
    }

    pub fn float(self) -> FloatRange {
        match self {
            Self::Float(range) => range,
            Self::Int(scalar) if scalar.is_bottom() => FloatRange::BOTTOM,
            Self::Int(_) => FloatRange::TOP,
        }
    }

    pub fn is_bottom(self) -> bool {
        match self {
            Self::Int(scalar) => scalar.is_bottom(),
            Self::Float(range) => range.is_bottom(),
        }
    }

    pub fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Int(left), Self::Int(right)) => Self::Int(left.join(right)),
            _ => Self::Float(self.float().join(other.float())),
        }
    }

    pub fn meet(self, other: Self) -> Self {
        match (self, other) {
            (Self::Int(left), Self::Int(right)) => Self::Int(left.meet(right)),
            _ => Self::Float(self.float().meet(other.float())),
        }
    }

    pub fn leq(self, other: Self) -> bool {
        match (self, other) {
            (Self::Int(left), Self::Int(right)) => left.leq(right),
            _ => self.float().leq(other.float()),
        }
    }

    pub fn widen(self, next: Self, thresholds: &[i128]) -> Self {
        match (self, next) {
            _ if self.is_bottom() => next,
            (Self::Int(old), Self::Int(new)) => Self::Int(old.widen(old.join(new), thresholds)),
            _ => Self::Float(self.float().widen(self.float().join(next.float()))),
        }
    }
}

pub fn int_limits(ty: IntType) -> Interval {
    Interval::of_width(ty.bits, ty.signed)
}

/// The values of an integer or pointer type.
pub fn limits(ty: Type, machine: Machine) -> Interval {
    match ty {
        Type::Int(ty) => int_limits(ty),
        Type::Pointer => int_limits(machine.size_type()),
        Type::Math | Type::Float(_) => Interval::TOP,
    }
}

/// Whether a range says no more than that the value came from some narrower type, or is a truth value.
pub fn is_narrow_type(range: Interval) -> bool {
    [(1, false), (8, false), (8, true), (16, false), (16, true)]
        .into_iter()
        .any(|(bits, signed)| range == Interval::of_width(bits, signed))
}

/// Whether a bound is too large for a reader to learn anything from.
pub fn is_vast(bound: i128) -> bool {
    bound.unsigned_abs() > 1 << 30
}

/// Whether a bound is so near a limit of a wide type that it most likely comes from that type and not from the code.
pub fn is_type_limit(bound: i128) -> bool {
    let size = bound.unsigned_abs();
    size >= 1 << 60 || [1u128 << 31, 1 << 32].into_iter().any(|limit| size.abs_diff(limit) <= 1 << 16)
}
