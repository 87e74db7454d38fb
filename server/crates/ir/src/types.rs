//! Scalar types. Aggregates, vectors and complex numbers have no type here: they are bytes in memory.

/// A machine integer. `_Bool` is one unsigned bit; a bit-field has its own width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct IntType {
    pub bits: u8,
    pub signed: bool,
}

impl IntType {
    pub const BOOL: Self = Self { bits: 1, signed: false };

    pub fn min(self) -> i128 {
        if self.signed { -1 << (self.bits - 1) } else { 0 }
    }

    /// Saturates for `unsigned __int128`.
    pub fn max(self) -> i128 {
        let magnitude = self.bits - u8::from(self.signed);
        if magnitude >= 127 { i128::MAX } else { (1 << magnitude) - 1 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum FloatType {
    /// IEEE 754 binary32.
    Single,
    /// IEEE 754 binary64.
    Double,
    /// Any other format, such as `long double` or `_Float16`. Its values are never known.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Type {
    Int(IntType),
    /// An unbounded integer, as in annotations.
    Math,
    Float(FloatType),
    Pointer,
}

impl Type {
    pub const BOOL: Self = Self::Int(IntType::BOOL);
}

/// How a scalar lies in memory, from the byte that the address names. Every target is little-endian.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub ty: Type,
    /// From 0 to 7, and nonzero only for a bit-field.
    pub bit_offset: u8,
    /// The bits that are read or written: 8 for a `_Bool` that is no bit-field.
    pub bit_width: u16,
    /// `volatile` or `_Atomic`: a read gives any value.
    pub volatile: bool,
}

impl Access {
    /// How many bytes it touches.
    pub fn bytes(self) -> i128 {
        (i128::from(self.bit_offset) + i128::from(self.bit_width) + 7) / 8
    }
}
