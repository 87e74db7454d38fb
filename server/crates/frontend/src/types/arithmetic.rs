//! The target's integer and floating types, and the conversions that operators apply to them.

use boundwise_ir::{FloatType, IntType};
use boundwise_preprocess::{Architecture, Layout, System};

use super::{Bits, Shape, Type, Types};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Bool,
    PlainChar,
    Char,
    Short,
    Int,
    Long,
    LongLong,
    Int128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Int {
    pub rank: Rank,
    pub machine: IntType,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Float {
    /// Orders the types of one size: `double` below `long double`.
    pub rank: u8,
    pub layout: Layout,
    pub format: FloatType,
}

impl Types {
    pub(super) fn layout_of(&self, rank: Rank) -> Layout {
        match rank {
            Rank::Bool | Rank::PlainChar | Rank::Char => Layout { size: 1, align: 1 },
            Rank::Short => self.target.short,
            Rank::Int => self.target.int,
            Rank::Long => self.target.long,
            Rank::LongLong => self.target.long_long,
            Rank::Int128 => Layout { size: 16, align: 16 },
        }
    }

    pub fn integer(&self, rank: Rank, signed: bool) -> Type {
        Shape::Int(Int { rank, machine: IntType { bits: 8 * self.layout_of(rank).size, signed } }).into()
    }

    pub fn int(&self) -> Type {
        self.integer(Rank::Int, true)
    }

    pub fn char(&self) -> Type {
        self.integer(Rank::PlainChar, self.target.char_is_signed)
    }

    /// The type that the target's headers name for this width.
    pub fn integer_of_width(&self, bits: u32, signed: bool) -> Option<Type> {
        [Rank::Int, Rank::Char, Rank::Short, Rank::Long, Rank::LongLong, Rank::Int128]
            .into_iter()
            .find(|&rank| 8 * u32::from(self.layout_of(rank).size) == bits)
            .map(|rank| self.integer(rank, signed))
    }

    /// `ptrdiff_t` or `size_t`.
    pub fn pointer_sized(&self, signed: bool) -> Type {
        self.integer_of_width(8 * u32::from(self.target.pointer.size), signed).expect("an integer has a pointer's size")
    }

    pub fn size_type(&self) -> Type {
        self.pointer_sized(false)
    }

    fn float_of(&self, rank: u8, layout: Layout) -> Type {
        let format = match layout.size {
            4 => FloatType::Single,
            8 => FloatType::Double,
            _ => FloatType::Other,
        };
        Shape::Float(Float { rank, layout, format }).into()
    }

    pub fn float(&self) -> Type {
        self.float_of(1, self.target.float)
    }

    pub fn double(&self) -> Type {
        self.float_of(2, self.target.double)
    }

    pub fn long_double(&self) -> Type {
        self.float_of(3, self.target.long_double)
    }

    /// `_Float16` and its kin, by their size in bytes.
    pub fn interchange_float(&self, size: u8) -> Type {
        self.float_of(4, Layout { size, align: size.min(self.target.biggest_alignment) })
    }

    /// GCC's `__alignof__`, where it exceeds the alignment of a member.
    pub fn preferred_alignment(&self, ty: Type) -> Option<u64> {
        let is_x86 = self.target.architecture == Architecture::X86 && self.target.system != System::Windows;
        (is_x86 && ty.is_arithmetic() && ty.alignment.is_none() && self.size(ty) == Some(8)).then_some(8)
    }

    /// The integer promotions.
    pub fn promoted(&self, ty: Type) -> Type {
        match ty.shape {
            Shape::Int(int) if int.rank < Rank::Int => self.promoted_width(int.machine),
            shape => shape.into(),
        }
    }

    fn promoted_width(&self, machine: IntType) -> Type {
        self.integer(Rank::Int, machine.signed || machine.bits < 8 * self.target.int.size)
    }

    /// The type of a bit-field's value.
    pub fn promoted_bit_field(&self, ty: Type, bits: Bits) -> Type {
        match ty.shape {
            Shape::Int(int) if bits.width <= 8 * self.target.int.size => {
                self.promoted_width(IntType { bits: bits.width, signed: int.machine.signed })
            }
            shape => shape.into(),
        }
    }

    /// The default argument promotions.
    pub fn promoted_argument(&self, ty: Type) -> Type {
        if ty.shape == self.float().shape { self.double() } else { self.promoted(ty) }
    }

    /// The usual arithmetic conversions.
    pub fn common(&self, left: Type, right: Type) -> Type {
        let (left, right) = (self.promoted(left), self.promoted(right));
        match (left.shape, right.shape) {
            (Shape::Float(a), Shape::Float(b)) if (a.layout.size, a.rank) < (b.layout.size, b.rank) => right,
            (Shape::Float(_), _) => left,
            (_, Shape::Float(_)) => right,
            (Shape::Int(a), Shape::Int(b)) => {
                let (high, low) = if a.rank >= b.rank { (a, b) } else { (b, a) };
                self.integer(
                    high.rank,
                    high.machine.signed && (low.machine.signed || high.machine.bits > low.machine.bits),
                )
            }
            _ => Type::MATH,
        }
    }

    /// The underlying type of an enum with values in this range.
    pub fn enumeration(&self, low: i128, high: i128, is_packed: bool) -> Type {
        let smallest = if is_packed || self.target.short_enums { Rank::Char } else { Rank::Int };
        let signed =
            low < 0 || (self.target.system == System::Windows && smallest == Rank::Int && high <= i32::MAX.into());
        [Rank::Char, Rank::Short, Rank::Int, Rank::Long, Rank::LongLong]
            .into_iter()
            .filter(|&rank| rank >= smallest)
            .map(|rank| self.integer(rank, signed))
            .find(|ty| ty.holds(low) && ty.holds(high))
            .unwrap_or(Type::UNKNOWN)
    }
}

impl Type {
    /// Whether an integer type has this value.
    pub fn holds(self, value: i128) -> bool {
        match self.shape {
            Shape::Int(int) => (int.machine.min()..=int.machine.max()).contains(&value),
            shape => shape == Shape::Math,
        }
    }

    pub fn machine_integer(self) -> Option<IntType> {
        if let Shape::Int(int) = self.shape { Some(int.machine) } else { None }
    }
}
