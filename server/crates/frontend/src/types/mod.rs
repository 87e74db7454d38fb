//! C's types, as small values that refer to a table for their parts.
//!
//! Types are not interned: compare them with [`Types::are_compatible`]. An enum is its underlying integer type.

mod arithmetic;
mod compatible;
pub mod layout;
mod volatile;

use boundwise_ir::{self as ir, FloatType, IntType, index_type};
use boundwise_preprocess::{Layout, Spelling, Target};

pub use arithmetic::{Float, Int, Rank};

use crate::layered::Layered;
use crate::limits;
use crate::typed::LocalIndex;

index_type!(PointeeId, "pointee");
index_type!(ArrayId, "array");
index_type!(SignatureId, "signature");
index_type!(RecordId, "record");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Of something that was not understood. It is treated as an aggregate of unknown size and contents.
    Unknown,
    Void,
    Int(Int),
    /// An integer of an annotation.
    Math,
    Float(Float),
    Pointer(PointeeId),
    Array(ArrayId),
    /// Vectors and complex numbers are laid out as arrays, and what is computed from them is not known.
    Vector(ArrayId),
    Complex(ArrayId),
    Function(SignatureId),
    Record(RecordId),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Qualifiers {
    pub is_const: bool,
    pub is_volatile: bool,
    pub is_atomic: bool,
}

impl Qualifiers {
    pub fn with(self, other: Self) -> Self {
        Self {
            is_const: self.is_const || other.is_const,
            is_volatile: self.is_volatile || other.is_volatile,
            is_atomic: self.is_atomic || other.is_atomic,
        }
    }

    /// Each read may give any value.
    pub fn is_unsteady(self) -> bool {
        self.is_volatile || self.is_atomic
    }
}

/// The qualifiers of an array stand for those of its elements, which have none of their own.
#[derive(Clone, Copy, Debug)]
pub struct Type {
    pub shape: Shape,
    pub qualifiers: Qualifiers,
    /// The logarithm of an alignment that a typedef's attribute gave it.
    pub alignment: Option<u8>,
}

impl From<Shape> for Type {
    fn from(shape: Shape) -> Self {
        Self::of(shape)
    }
}

impl Type {
    pub const UNKNOWN: Self = Self::of(Shape::Unknown);
    pub const VOID: Self = Self::of(Shape::Void);
    pub const MATH: Self = Self::of(Shape::Math);
    pub const BOOL: Self = Self::of(Shape::Int(Int { rank: Rank::Bool, machine: IntType::BOOL }));

    const fn of(shape: Shape) -> Self {
        Self {
            shape,
            qualifiers: Qualifiers { is_const: false, is_volatile: false, is_atomic: false },
            alignment: None,
        }
    }

    pub fn unqualified(self) -> Self {
        Self { qualifiers: Qualifiers::default(), ..self }
    }

    pub fn qualified(self, qualifiers: Qualifiers) -> Self {
        Self { qualifiers: self.qualifiers.with(qualifiers), ..self }
    }

    pub fn is_unknown(self) -> bool {
        self.shape == Shape::Unknown
    }

    pub fn is_void(self) -> bool {
        self.shape == Shape::Void
    }

    pub fn is_integer(self) -> bool {
        matches!(self.shape, Shape::Int(_) | Shape::Math)
    }

    pub fn is_float(self) -> bool {
        matches!(self.shape, Shape::Float(_))
    }

    pub fn is_arithmetic(self) -> bool {
        self.is_integer() || self.is_float()
    }

    pub fn is_pointer(self) -> bool {
        matches!(self.shape, Shape::Pointer(_))
    }

    pub fn is_scalar(self) -> bool {
        self.is_arithmetic() || self.is_pointer()
    }

    pub fn is_array(self) -> bool {
        matches!(self.shape, Shape::Array(_))
    }

    pub fn is_function(self) -> bool {
        matches!(self.shape, Shape::Function(_))
    }

    /// Operators apply to it, with results that are not known.
    pub fn is_opaque(self) -> bool {
        matches!(self.shape, Shape::Unknown | Shape::Vector(_) | Shape::Complex(_))
    }

    /// A function returns it through a hidden parameter.
    pub fn is_aggregate(self) -> bool {
        matches!(self.shape, Shape::Record(_) | Shape::Vector(_) | Shape::Complex(_))
    }

    pub fn scalar(self) -> Option<ir::Type> {
        match self.shape {
            Shape::Int(int) => Some(ir::Type::Int(int.machine)),
            Shape::Math => Some(ir::Type::Math),
            Shape::Float(float) => Some(ir::Type::Float(float.format)),
            Shape::Pointer(_) => Some(ir::Type::Pointer),
            _ => None,
        }
    }

    pub fn float_format(self) -> Option<FloatType> {
        if let Shape::Float(float) = self.shape { Some(float.format) } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    Fixed(u64),
    /// The hidden local that holds it.
    Variable(LocalIndex),
    /// As in `int a[]`.
    Omitted,
    Unknown,
}

#[derive(Clone, Copy)]
pub struct Array {
    pub element: Type,
    pub length: Length,
    /// That of an element which is an array itself, kept so that no question walks all dimensions.
    row: Option<Footprint>,
    is_variable: bool,
}

pub struct Signature {
    pub result: Type,
    /// For an old-style definition, the promoted types.
    pub parameters: Vec<Type>,
    pub is_variadic: bool,
    pub is_prototype: bool,
}

pub struct Record {
    pub tag: Option<Spelling>,
    pub is_union: bool,
    pub is_transparent: bool,
    /// `None` while it is incomplete.
    pub members: Option<Vec<Member>>,
    /// `None` also when the size of a member is not known. Then no member's offset means anything.
    pub footprint: Option<Footprint>,
}

/// In bytes.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    pub size: u64,
    pub alignment: u64,
}

#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub name: Option<Spelling>,
    pub ty: Type,
    pub offset: u64,
    pub alignment: u64,
    pub bits: Option<Bits>,
    /// A last array with no length, or a length of 0 or 1.
    pub is_flexible: bool,
}

/// Where a bit-field lies, from the byte at its offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bits {
    pub offset: u8,
    pub width: u8,
}

pub struct Types {
    pub target: Target,
    /// Opaque bytes of the target's size.
    pub va_list: Type,
    pointees: Layered<PointeeId, Type>,
    arrays: Layered<ArrayId, Array>,
    pub signatures: Layered<SignatureId, Signature>,
    pub records: Layered<RecordId, Record>,
}

impl Types {
    pub fn new(target: Target) -> Self {
        let (pointees, arrays, signatures, records) = Default::default();
        let mut types = Self { target, va_list: Type::UNKNOWN, pointees, arrays, signatures, records };
        let footprint = Some(Footprint { size: target.va_list.size.into(), alignment: target.va_list.align.into() });
        let record = Record { tag: None, is_union: false, is_transparent: false, members: Some(Vec::new()), footprint };
        let bytes = Shape::Record(types.records.push(record)).into();
        types.va_list = if target.va_list_is_array { types.array_of(bytes, Length::Fixed(1)) } else { bytes };
        types
    }

    pub fn freeze(&mut self) {
        self.pointees.freeze();
        self.arrays.freeze();
        self.signatures.freeze();
        self.records.freeze();
    }

    pub fn layer(&self) -> Self {
        Self {
            target: self.target,
            va_list: self.va_list,
            pointees: self.pointees.layer(),
            arrays: self.arrays.layer(),
            signatures: self.signatures.layer(),
            records: self.records.layer(),
        }
    }

    pub fn pointer_to(&mut self, pointee: Type) -> Type {
        Shape::Pointer(self.pointees.push(pointee)).into()
    }

    pub fn array_of(&mut self, element: Type, length: Length) -> Type {
        self.sequence(Shape::Array, element, length)
    }

    pub fn sequence(&mut self, shape: fn(ArrayId) -> Shape, element: Type, length: Length) -> Type {
        let row = self.footprint(element.unqualified());
        let is_variable = matches!(length, Length::Variable(_)) || self.has_variable_size(element);
        let id = self.arrays.push(Array { element: element.unqualified(), length, row, is_variable });
        Type::from(shape(id)).qualified(element.qualifiers)
    }

    pub fn function(&mut self, signature: Signature) -> Type {
        Shape::Function(self.signatures.push(signature)).into()
    }

    /// Unknown for what is no pointer.
    pub fn pointee(&self, pointer: Type) -> Type {
        if let Shape::Pointer(id) = pointer.shape { self.pointees[id] } else { Type::UNKNOWN }
    }

    /// Of an array, vector or complex number.
    pub fn elements(&self, ty: Type) -> Option<Array> {
        let (Shape::Array(id) | Shape::Vector(id) | Shape::Complex(id)) = ty.shape else { return None };
        let array = self.arrays[id];
        Some(Array { element: array.element.qualified(ty.qualifiers), ..array })
    }

    pub fn signature(&self, ty: Type) -> Option<&Signature> {
        if let Shape::Function(id) = ty.shape { Some(&self.signatures[id]) } else { None }
    }

    pub fn record(&self, ty: Type) -> Option<&Record> {
        if let Shape::Record(id) = ty.shape { Some(&self.records[id]) } else { None }
    }

    /// `None` unless it is a known constant.
    pub fn size(&self, ty: Type) -> Option<u64> {
        self.footprint(ty).map(|footprint| footprint.size)
    }

    pub fn footprint(&self, ty: Type) -> Option<Footprint> {
        let of = |layout: Layout| Footprint { size: layout.size.into(), alignment: layout.align.into() };
        let mut footprint = match ty.shape {
            Shape::Unknown | Shape::Math => return None,
            Shape::Void | Shape::Function(_) => Footprint { size: 1, alignment: 1 },
            Shape::Int(int) => of(self.layout_of(int.rank)),
            Shape::Float(float) => of(float.layout),
            Shape::Pointer(_) => of(self.target.pointer),
            Shape::Record(id) => self.records[id].footprint?,
            Shape::Array(id) | Shape::Vector(id) | Shape::Complex(id) => {
                let Array { element, length: Length::Fixed(length), row, .. } = self.arrays[id] else { return None };
                let element = if self.elements(element).is_some() { row } else { self.footprint(element) }?;
                let size = element.size.checked_mul(length).filter(|&size| size <= layout::LARGEST_OBJECT)?;
                let alignment = match ty.shape {
                    Shape::Vector(_) => size.clamp(1, self.target.biggest_alignment.into()),
                    _ => element.alignment,
                };
                Footprint { size, alignment }
            }
        };
        if ty.qualifiers.is_atomic && !ty.is_array() && footprint.size.is_power_of_two() && footprint.size <= 16 {
            footprint.alignment = footprint.alignment.max(footprint.size.min(self.target.biggest_alignment.into()));
        }
        footprint.alignment = ty.alignment.map_or(footprint.alignment, |power| 1 << power);
        Some(footprint)
    }

    /// Its size is computed at run time.
    pub fn has_variable_size(&self, ty: Type) -> bool {
        self.elements(ty).is_some_and(|array| array.is_variable)
    }

    /// The members that lead to the one with this name, through anonymous structs and unions, innermost first. Each
    /// comes with its position in its record.
    pub fn find_member(&self, ty: Type, name: Spelling, path: &mut Vec<(usize, Member)>) -> bool {
        let Some(members) = self.record(ty).and_then(|record| record.members.as_ref()) else { return false };
        let found = members.iter().position(|member| match member.name {
            Some(own) => own == name,
            None => limits::deeper(|| self.find_member(member.ty, name, path)),
        });
        path.extend(found.map(|position| (position, members[position])));
        found.is_some()
    }
}
