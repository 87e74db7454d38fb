//! The objects of a run, and what never changes about each.

use boundwise_domains::{Scalar, work};
use boundwise_ir::{Constant, GlobalData, IndexVec, Initial, InitialValue, Linkage, Span, Symbol, index_type};
use rustc_hash::FxHashMap;

use super::Scope;
use super::cells::Cells;
use super::datum::{Datum, Pointer};
use super::memory::{Memory, Object};
use crate::tuning;

index_type!(ObjectId, "object");

#[derive(Clone, Default)]
pub struct Traits {
    pub is_constant: bool,
    pub is_called_back: bool,
    /// Some part of it is volatile, so that no read of it is known.
    pub is_volatile: bool,
    /// Another constant may have the same address.
    pub may_overlap: bool,
    pub is_global: bool,
    /// It is exposed on some path.
    pub is_ever_exposed: bool,
    /// For a local, how many functions are running while its own is the innermost.
    pub depth: usize,
    /// It is this function.
    pub function: Option<Symbol>,
}

#[derive(Default)]
pub struct Objects {
    pub traits: IndexVec<ObjectId, Traits>,
    named: FxHashMap<Symbol, ObjectId>,
    /// By the calls that lead to it, and the variable that it is assigned to.
    allocations: FxHashMap<(Vec<(usize, Span)>, u32), ObjectId>,
}

/// Another definition may take its place, or another name write it.
fn is_elusive(data: &GlobalData) -> bool {
    data.linkage == Linkage::Weak || (data.may_overlap && !data.read_only)
}

impl Objects {
    /// Also gives the memory that the run starts with.
    pub fn of(scope: &Scope) -> (Self, Memory) {
        let mut objects = Self::default();
        let followed = || scope.globals.iter().filter(|(_, one)| !is_elusive(&one.global.data));
        for (symbol, one) in followed() {
            let id = objects.traits.push(Traits {
                is_constant: one.is_constant,
                is_called_back: one.is_called_back,
                is_volatile: !one.global.data.volatile.is_empty() || &**symbol == crate::expand::ERRNO,
                may_overlap: one.global.data.may_overlap,
                is_global: true,
                is_ever_exposed: one.is_exposed,
                ..Traits::default()
            });
            objects.named.insert(symbol.clone(), id);
        }
        let mut memory = Memory::default();
        for (symbol, one) in followed() {
            let data = &one.global.data;
            let size = data.size.filter(|_| data.initial.is_some()).map(i128::from);
            let cells = match (&data.initial, size) {
                (Some(initial), Some(size)) if one.is_constant || scope.entry.at_start => {
                    objects.cells(scope, initial, size)
                }
                _ => Cells::default(),
            };
            let object = Object { cells, size: size.map(Scalar::constant), is_exposed: one.is_exposed };
            memory.put(objects.named[symbol], Some(object));
        }
        (objects, memory)
    }

    fn cells(&mut self, scope: &Scope, initial: &Initial, size: i128) -> Cells {
        let (mut cells, mut end) = (Cells::default(), 0);
        let mut put = |start: i128, width: i128, datum: Datum| {
            cells.push(end..start, Datum::number(0));
            cells.push(start..start + width, datum);
            end = start + width;
        };
        match initial {
            Initial::Bytes(bytes) if bytes.len() <= tuning::CELLS_EXECUTED => {
                bytes.iter().zip(0..size).for_each(|(&byte, offset)| put(8 * offset, 8, Datum::number(byte.into())));
            }
            Initial::Fields(fields) if fields.len() <= tuning::CELLS_EXECUTED => {
                for field in fields {
                    let start = 8 * i128::from(field.offset) + i128::from(field.access.bit_offset);
                    put(start, field.access.bit_width.into(), self.initial_value(scope, &field.value));
                }
            }
            _ => return Cells::default(),
        }
        put(8 * size, 0, Datum::Unknown);
        work::charge(10 * cells.len());
        cells
    }

    /// What an initialiser holds the address of is exposed from the start.
    fn initial_value(&mut self, scope: &Scope, value: &InitialValue) -> Datum {
        match value {
            InitialValue::Constant(Constant::Int(value, _)) => Datum::number(*value),
            InitialValue::Global(symbol, offset) if self.named.contains_key(symbol) => {
                Datum::Pointer(Pointer::to(self.named[symbol], (*offset).into()))
            }
            InitialValue::Function(symbol) if scope.defined.contains(symbol) => Datum::Pointer(self.function(symbol)),
            _ => Datum::Unknown,
        }
    }

    /// A global that only a model names has no contents.
    pub fn global(&mut self, data: &GlobalData) -> Pointer {
        if is_elusive(data) {
            return Pointer::at_address(Scalar::range((data.linkage != Linkage::Weak).into(), i128::MAX));
        }
        let traits = Traits { is_volatile: true, ..Traits::default() };
        Pointer::to(*self.named.entry(data.symbol.clone()).or_insert_with(|| self.traits.push(traits)), 0)
    }

    pub fn function(&mut self, symbol: &Symbol) -> Pointer {
        let traits = Traits { is_constant: true, function: Some(symbol.clone()), ..Traits::default() };
        Pointer::to(*self.named.entry(symbol.clone()).or_insert_with(|| self.traits.push(traits)), 0)
    }

    /// One for each place in the code and each chain of calls that leads to it.
    pub fn allocation(&mut self, calls: &[(usize, Span)], site: u32) -> ObjectId {
        *self.allocations.entry((calls.to_vec(), site)).or_insert_with(|| self.traits.push(Traits::default()))
    }
}
