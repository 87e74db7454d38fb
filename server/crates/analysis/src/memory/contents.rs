//! What globals hold: their initial values, and the values that a private one is ever given.

use std::collections::BTreeSet;
use std::sync::Arc;

use boundwise_domains::{Interval, Scalar};
use boundwise_ir::{Access, Constant, Global, Initial, InitialField, InitialValue, Linkage, Machine, Symbol, Type};

use super::effects::is_plain_integer;
use crate::context::{StaticStore, Stored};
use crate::tuning;
use crate::value::Range;

/// The initial contents of a global, read in one way.
#[derive(Clone)]
pub struct Table {
    pub global: Arc<Global>,
    pub access: Access,
    pub machine: Machine,
}

const ELEMENTS_TRIMMED: usize = 64;

fn is_literal(symbol: &str) -> bool {
    symbol.starts_with(|first: char| first.is_ascii_punctuation() && first != '_' && first != '$')
}

/// What lies at one offset.
pub enum Content<'a> {
    Constant(Constant),
    Address(&'a InitialValue),
    Unknown,
}

impl Table {
    /// The offsets among these at which the access lies within the global.
    pub fn clip(&self, offsets: Scalar) -> Scalar {
        let size = self.global.data.size.map_or(i128::MAX, i128::from);
        offsets.within(Interval::new(0, size - self.access.bytes()))
    }

    pub fn range(&self, offsets: Scalar) -> Range {
        let any = Range::of_type(self.access.ty, self.machine);
        let offsets = self.clip(offsets);
        let stored = match &self.global.data.initial {
            Some(_) if offsets.is_bottom() => return any,
            Some(Initial::Bytes(bytes)) => bytes.len() as i128,
            Some(Initial::Fields(fields)) => {
                fields.last().map_or(0, |last| i128::from(last.offset) + last.access.bytes())
            }
            None => return any,
        };
        let mut range = Range::BOTTOM;
        let step = offsets.congruence().0.max(1);
        let mut offset = offsets.low();
        while offset <= offsets.high() {
            let element = match self.at(offset) {
                Content::Constant(constant) => Range::of_constant(constant),
                // Any other symbol may be weak.
                Content::Address(InitialValue::Global(symbol, _)) if is_literal(symbol) => {
                    Range::Int(any.int().without(0))
                }
                _ => return any,
            };
            range = if element.leq(range) { range } else { range.join(element) };
            offset = if offset >= stored { break } else { self.next_offset(offset, step) };
        }
        range
    }

    /// The offsets without those at either end whose elements are not among the values.
    pub fn trim(&self, offsets: Scalar, values: Scalar) -> Scalar {
        let mut offsets = self.clip(offsets);
        for from_above in [true, false] {
            for _ in 0..ELEMENTS_TRIMMED {
                let end = if from_above { offsets.high() } else { offsets.low() };
                if offsets.is_bottom() || !self.range(Scalar::constant(end)).int().meet(values).is_bottom() {
                    break;
                }
                offsets =
                    offsets.within(if from_above { Interval::at_most(end - 1) } else { Interval::at_least(end + 1) });
            }
        }
        offsets
    }

    /// Steps over a long run of zeros, once one of them has been read.
    fn next_offset(&self, offset: i128, step: i128) -> i128 {
        let Some(Initial::Fields(fields)) = &self.global.data.initial else { return offset + step };
        let next = fields.partition_point(|field| i128::from(field.offset) + field.access.bytes() <= offset);
        let gap = fields.get(next).map_or(0, |field| i128::from(field.offset) - offset - self.access.bytes());
        offset + step * (gap / step).max(1)
    }

    pub fn at(&self, offset: i128) -> Content<'_> {
        let access = self.access;
        let first_bit = offset * 8 + i128::from(access.bit_offset);
        let end_bit = first_bit + i128::from(access.bit_width);
        if self.global.data.linkage == Linkage::Weak
            || offset < 0
            || access.bit_width > 64
            || self.clip(Scalar::constant(offset)).is_bottom()
        {
            return Content::Unknown;
        }
        let mut bits = 0u128;
        let mut put = |value: u128, start: i128| {
            bits |= if start >= first_bit { value << (start - first_bit) } else { value >> (first_bit - start) };
        };
        match &self.global.data.initial {
            None => return Content::Unknown,
            Some(Initial::Bytes(bytes)) => {
                for index in offset..offset + access.bytes() {
                    put(bytes.get(index as usize).copied().unwrap_or(0).into(), index * 8);
                }
            }
            Some(Initial::Fields(fields)) => {
                let start = |field: &InitialField| i128::from(field.offset) * 8 + i128::from(field.access.bit_offset);
                let first =
                    fields.partition_point(|field| start(field) + i128::from(field.access.bit_width) <= first_bit);
                for field in fields[first..].iter().take_while(|field| start(field) < end_bit) {
                    let same = start(field) == first_bit
                        && field.access.ty == access.ty
                        && field.access.bit_width == access.bit_width;
                    match field.value {
                        InitialValue::Constant(constant) if same && constant.ty() == access.ty => {
                            return Content::Constant(constant);
                        }
                        InitialValue::Constant(Constant::Int(value, _)) if field.access.bit_width <= 64 => {
                            put(value as u128 & ((1 << field.access.bit_width) - 1), start(field));
                        }
                        ref address if same && access.ty == Type::Pointer => return Content::Address(address),
                        _ => return Content::Unknown,
                    }
                }
            }
        }
        from_bits(bits, access).map_or(Content::Unknown, Content::Constant)
    }

    /// The globals and functions that the pointers at these offsets may point to, if they can point to nothing else.
    pub fn pointees(&self, offsets: Scalar, stores: &[StaticStore]) -> Option<BTreeSet<Symbol>> {
        let offsets = self.clip(offsets);
        (!offsets.is_bottom() && self.global.data.size? <= tuning::LARGEST_WITH_POINTEES).then_some(())?;
        let mut pointees = BTreeSet::new();
        for offset in (offsets.low()..=offsets.high()).step_by(usize::try_from(offsets.congruence().0.max(1)).ok()?) {
            match self.at(offset) {
                Content::Address(InitialValue::Global(symbol, _) | InitialValue::Function(symbol)) => {
                    pointees.extend([symbol.clone()])
                }
                Content::Constant(Constant::Int(0, _)) => {}
                _ => return None,
            }
        }
        self.invariant(offsets, stores, false)?;
        for store in
            stores.iter().filter(|store| store.value != Stored::Zeros && !self.distances(offsets, store).is_bottom())
        {
            pointees.extend(store.pointees.clone()?);
        }
        Some(pointees)
    }

    /// How far into a store an access that it touches may start.
    fn distances(&self, offsets: Scalar, store: &StaticStore) -> Scalar {
        offsets.subtract(store.offsets).within(Interval::new(1 - self.access.bytes(), store.bytes.saturating_sub(1)))
    }

    /// The values that a private global can hold at these offsets: at any time, or only as control passes between
    /// functions.
    pub fn invariant(&self, offsets: Scalar, stores: &[StaticStore], is_between_functions: bool) -> Option<Range> {
        let mut range = self.range(offsets);
        for store in stores {
            let distances = self.distances(offsets, store);
            match store.value {
                _ if distances.is_bottom() => {}
                Stored::Value { access, all, lasting }
                    if distances.as_constant() == Some(0) && access == self.access =>
                {
                    range = range.join(if is_between_functions { lasting } else { all });
                }
                Stored::Zeros if distances.low() >= 0 && distances.high() <= store.bytes - self.access.bytes() => {
                    range = range.join(Range::of_constant(from_bits(0, self.access)?));
                }
                _ => return None,
            }
        }
        Some(range)
    }
}

/// The constant whose representation is the low bits given.
pub fn from_bits(bits: u128, access: Access) -> Option<Constant> {
    let bits = if access.bit_width < 128 { bits & ((1 << access.bit_width) - 1) } else { bits };
    match access.ty {
        Type::Float(ty) if bits == 0 => Some(Constant::Float(0, ty)),
        Type::Int(ty) if is_plain_integer(access) && access.bit_width <= 64 => {
            Some(Constant::Int(Scalar::constant(bits as i128).wrap(ty.bits, ty.signed).as_constant()?, access.ty))
        }
        Type::Int(_) | Type::Pointer if bits == 0 => Some(Constant::Int(0, access.ty)),
        Type::BOOL if bits == 1 => Some(Constant::Int(1, access.ty)),
        _ => None,
    }
}
