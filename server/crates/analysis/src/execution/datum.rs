//! What a variable or a piece of memory may hold.

use std::rc::Rc;

use boundwise_domains::Scalar;

use super::objects::ObjectId;

#[derive(Clone, Debug, PartialEq)]
pub enum Datum {
    Int(Scalar),
    Pointer(Pointer),
    /// Any value. Floats are never known.
    Unknown,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pointer {
    pub may_be_null: bool,
    /// It may point to any exposed object, or to memory that is not followed.
    pub may_be_outside: bool,
    /// Sorted by object, with the offsets in bytes.
    pub targets: Rc<[(ObjectId, Scalar)]>,
}

/// Gives an upper bound of an old and a new integer.
pub type Grow<'a> = &'a dyn Fn(Scalar, Scalar) -> Scalar;

impl Pointer {
    pub fn to(object: ObjectId, offset: i128) -> Self {
        Self { may_be_null: false, may_be_outside: false, targets: Rc::new([(object, Scalar::constant(offset))]) }
    }

    /// One of which only the number is known.
    pub fn at_address(address: Scalar) -> Self {
        Self {
            may_be_null: address.contains(0),
            may_be_outside: address.as_constant() != Some(0),
            targets: Rc::new([]),
        }
    }

    pub fn is_null(&self) -> bool {
        !self.may_be_outside && self.targets.is_empty()
    }

    /// The one object that it points into unless it is null.
    pub fn only_target(&self) -> Option<(ObjectId, Scalar)> {
        match *self.targets {
            [target] if !self.may_be_outside => Some(target),
            _ => None,
        }
    }

    /// A number that is 0 exactly if the pointer is null.
    pub fn nullness(&self) -> Scalar {
        Scalar::range((!self.may_be_null).into(), (!self.is_null()).into())
    }

    /// The address that null is stepped to is a fixed one.
    pub fn displaced(&self, bytes: Scalar) -> Self {
        let targets = self.targets.iter().map(|&(object, offsets)| (object, offsets.add(bytes))).collect();
        let leaves_null = self.may_be_null && bytes.as_constant() != Some(0);
        Self { may_be_null: self.may_be_null, may_be_outside: self.may_be_outside || leaves_null, targets }
    }

    fn leq(&self, other: &Self) -> bool {
        let is_covered = |&(object, offsets): &(ObjectId, Scalar)| {
            other.targets.iter().any(|target| target.0 == object && offsets.leq(target.1))
        };
        (other.may_be_null || !self.may_be_null)
            && (other.may_be_outside || !self.may_be_outside)
            && self.targets.iter().all(is_covered)
    }

    fn merge(&self, other: &Self, grow: Grow) -> Self {
        let mut targets = self.targets.to_vec();
        for &(object, offsets) in other.targets.iter() {
            match targets.binary_search_by_key(&object, |target| target.0) {
                Ok(known) => targets[known].1 = grow(targets[known].1, offsets),
                Err(position) => targets.insert(position, (object, offsets)),
            }
        }
        Self {
            may_be_null: self.may_be_null || other.may_be_null,
            may_be_outside: self.may_be_outside || other.may_be_outside,
            targets: targets.into(),
        }
    }
}

impl Datum {
    pub fn number(value: i128) -> Self {
        Self::Int(Scalar::constant(value))
    }

    pub fn is_zero(&self) -> bool {
        match self {
            Self::Int(scalar) => scalar.as_constant() == Some(0),
            Self::Pointer(pointer) => pointer.is_null(),
            Self::Unknown => false,
        }
    }

    pub fn int(&self) -> Scalar {
        if let Self::Int(scalar) = self { *scalar } else { Scalar::TOP }
    }

    pub fn pointer(&self) -> Pointer {
        match self {
            Self::Pointer(pointer) => pointer.clone(),
            _ if self.is_zero() => Pointer::at_address(Scalar::constant(0)),
            _ => Pointer::at_address(Scalar::TOP),
        }
    }

    /// In memory, `Unknown` stands for any pointer that may be stored there, as storing one exposes its targets.
    pub fn leq(&self, other: &Self) -> bool {
        match (self, other) {
            (_, Self::Unknown) => true,
            (Self::Int(left), Self::Int(right)) => left.leq(*right),
            (Self::Pointer(left), Self::Pointer(right)) => left.leq(right),
            (_, Self::Pointer(right)) => self.is_zero() && right.may_be_null,
            (_, Self::Int(right)) => self.is_zero() && right.contains(0),
        }
    }

    pub fn merge(&self, other: &Self, grow: Grow) -> Self {
        match (self, other) {
            _ if other.leq(self) => self.clone(),
            (Self::Int(left), Self::Int(right)) => Self::Int(grow(*left, *right)),
            (Self::Pointer(left), Self::Pointer(right)) => Self::Pointer(left.merge(right, grow)),
            (Self::Pointer(pointer), zero) | (zero, Self::Pointer(pointer)) if zero.is_zero() => {
                Self::Pointer(Pointer { may_be_null: true, ..pointer.clone() })
            }
            _ => Self::Unknown,
        }
    }
}
