//! The initial contents of objects with static storage.

use std::collections::BTreeMap;

use boundwise_ir::{
    self as ir, Access, BinaryOp, Constant, FloatType, Initial, InitialField, InitialValue, IntType, Symbol,
};

use super::Checker;
use super::constants::wrap;
use crate::limits;
use crate::statics::StaticId;
use crate::typed::{Entry, Expression, Form, Initializer, Term};
use crate::types::{Bits, Type, Types};

/// How a scalar of this type lies in memory.
pub fn access(types: &Types, ty: Type, bits: Option<Bits>) -> Access {
    let (scalar, volatile) = (ty.scalar().expect("only a scalar is accessed"), ty.qualifiers.is_unsteady());
    match (bits, scalar) {
        (Some(Bits { offset, width }), ir::Type::Int(int)) => Access {
            ty: ir::Type::Int(IntType { bits: width, ..int }),
            bit_offset: offset,
            bit_width: width.into(),
            volatile,
        },
        _ => Access { ty: scalar, bit_offset: 0, bit_width: 8 * types.size(ty).unwrap_or(0) as u16, volatile },
    }
}

fn first_bit(field: &InitialField) -> u64 {
    8 * field.offset + u64::from(field.access.bit_offset)
}

/// Fields by their first bits, with no overlap.
#[derive(Default)]
struct Image(BTreeMap<u64, InitialField>);

impl Image {
    /// `None` if that would cut a field in two.
    fn erase(&mut self, start: u64, end: u64) -> Option<()> {
        while let Some((&first, field)) = self.0.range(..end).next_back() {
            let last = first + u64::from(field.access.bit_width);
            if last <= start {
                break;
            }
            (start <= first && last <= end).then_some(())?;
            self.0.remove(&first);
        }
        Some(())
    }

    fn set(&mut self, field: InitialField) -> Option<()> {
        let start = first_bit(&field);
        self.erase(start, start + u64::from(field.access.bit_width))?;
        self.0.insert(start, field);
        (self.0.len() <= limits::INITIAL_VALUES).then_some(())
    }
}

impl Checker<'_> {
    /// `None` if they are not known.
    pub(super) fn initial(&self, initializer: &Initializer, ty: Type) -> Option<Initial> {
        if !initializer.is_known {
            return None;
        }
        if let [Entry { offset: 0, ty: copied, value: Some(value), .. }] = initializer.entries
            && ty.is_array()
            && let Some(Initial::Bytes(bytes)) = self.constant_object(value)
        {
            return Some(Initial::Bytes(bytes.get(..self.types.size(*copied)? as usize)?.into()));
        }
        let mut image = Image::default();
        for entry in initializer.entries {
            match entry.value {
                Some(value) if entry.ty.is_scalar() => {
                    let access = Access { volatile: false, ..access(&self.types, entry.ty, entry.bits) };
                    image.set(InitialField {
                        offset: entry.offset,
                        access,
                        value: self.initial_value(value, access.ty),
                    })?;
                }
                value => {
                    let size = self.types.size(entry.ty)?;
                    image.erase(8 * entry.offset, 8 * (entry.offset + size))?;
                    if let Some(value) = value {
                        self.copy_into(&mut image, entry, size, value)?;
                    }
                }
            }
        }
        Some(Initial::Fields(image.0.into_values().collect()))
    }

    fn constant_object(&self, value: Expression) -> Option<&Initial> {
        let (Form::Static(id) | Form::Load(&Term { form: Form::Static(id), .. })) = value.form else { return None };
        self.statics[id].initial.as_ref()
    }

    fn copy_into(&self, image: &mut Image, entry: &Entry, size: u64, value: Expression) -> Option<()> {
        match self.constant_object(value)? {
            Initial::Fields(fields) => {
                let mut fields = fields.iter().filter(|field| field.offset < size);
                fields.try_for_each(|field| {
                    image.set(InitialField { offset: entry.offset + field.offset, ..field.clone() })
                })
            }
            Initial::Bytes(bytes) => {
                let element = self.types.elements(entry.ty)?.element;
                let access = Access { volatile: false, ..access(&self.types, element, None) };
                (entry.offset..).zip(bytes.iter().take(size as usize)).try_for_each(|(offset, &byte)| {
                    let value = InitialValue::Constant(Constant::Int(self.wrapped(byte.into(), element)?, access.ty));
                    image.set(InitialField { offset, access, value })
                })
            }
        }
    }

    fn initial_value(&self, value: Expression, ty: ir::Type) -> InitialValue {
        let known = match (value.form, ty) {
            (Form::Int(int), ir::Type::Int(machine)) => {
                wrap(int.get(), machine).map(|int| InitialValue::Constant(Constant::Int(int, ty)))
            }
            (Form::Int(int), _) => Some(InitialValue::Constant(Constant::Int(int.get(), ty))),
            (Form::Float(float), ir::Type::Float(format)) if format != FloatType::Other => {
                Some(InitialValue::Constant(Constant::Float(float.to_bits(), format)))
            }
            (_, ir::Type::Pointer) => self.address_constant(value).map(|(id, offset)| {
                let target = &self.statics[id];
                if target.ty.is_function() && offset == 0 {
                    InitialValue::Function(target.symbol.clone())
                } else if target.ty.is_function() {
                    InitialValue::Unknown(vec![target.symbol.clone()])
                } else {
                    InitialValue::Global(target.symbol.clone(), offset)
                }
            }),
            _ => None,
        };
        known.unwrap_or_else(|| InitialValue::Unknown(self.symbols_in(value)))
    }

    fn address_constant(&self, mut term: Expression) -> Option<(StaticId, i64)> {
        let mut offset = 0i128;
        loop {
            let scaled = |index: Expression, element| index.constant()?.checked_mul(self.types.size(element)?.into());
            let (inner, step) = match term.form {
                Form::Static(id) => return Some((id, offset.try_into().ok()?)),
                Form::Local(local) => return Some((self.locals[local].storage?, offset.try_into().ok()?)),
                Form::Address(inner) | Form::Dereference(inner) => (inner, 0),
                Form::Convert(inner) if inner.ty.is_pointer() => (inner, 0),
                Form::Member(inner, member, true) => (inner, member.offset.into()),
                Form::Element(inner, index) | Form::Subscript(inner, index) => (inner, scaled(index, term.ty)?),
                Form::Offset(op, inner, index) => {
                    let bytes = scaled(index, self.types.pointee(term.ty))?;
                    (inner, if op == BinaryOp::Add { bytes } else { bytes.checked_neg()? })
                }
                _ => return None,
            };
            (term, offset) = (inner, offset.checked_add(step)?);
        }
    }

    /// What an expression of a static initialiser mentions.
    fn symbols_in(&self, value: Expression) -> Vec<Symbol> {
        let (mut symbols, mut pending) = (Vec::new(), vec![value]);
        while let Some(term) = pending.pop() {
            use Form::*;
            match term.form {
                Static(id) => symbols.push(self.statics[id].symbol.clone()),
                Local(local) => symbols.extend(self.locals[local].storage.map(|id| self.statics[id].symbol.clone())),
                Dereference(a) | Member(a, ..) | Load(a) | Address(a) | Convert(a) => pending.push(a),
                Subscript(a, b)
                | Element(a, b)
                | Binary(_, a, b)
                | Offset(_, a, b)
                | Difference(a, b)
                | Comma(a, b)
                | Conditional(_, a, b) => pending.extend([a, b]),
                Unknown(values) => pending.extend(values),
                Opaque(values, places) => pending.extend(values.iter().chain(places)),
                Call(call) => pending.extend(call.arguments),
                Bind(bindings, body) => pending.extend(bindings.iter().map(|&(_, value)| value).chain([body])),
                _ => {}
            }
        }
        symbols
    }
}
