//! The values and memory of one concrete run.

use boundwise_domains::Scalar;
use boundwise_ir::{Access, GlobalId, Type};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Concrete {
    Int(i128),
    /// An object's number and an offset. The null pointer is `Int(0)`.
    Pointer(usize, i128),
    /// It is not worked out. A run that needs it is abandoned.
    Opaque,
}

#[derive(Clone, Copy)]
pub struct Datum {
    pub value: Concrete,
    /// The inputs that it depends on: one bit for each of the first, and the last bit for all the others.
    pub inputs: u64,
}

impl Datum {
    pub const OPAQUE: Self = Self::fixed(Concrete::Opaque);

    pub const fn fixed(value: Concrete) -> Self {
        Self { value, inputs: 0 }
    }
}

/// What the bytes that have not been written hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Background {
    Opaque,
    Zero,
    Initial(GlobalId),
    /// Whatever the caller chose.
    Input,
}

pub struct Object {
    pub size: Option<i128>,
    pub background: Background,
    /// Code that is not run may know of it.
    pub is_exposed: bool,
    cells: FxHashMap<i128, (Access, Datum)>,
}

/// No scalar has more bytes.
const WIDEST: i128 = 16;

pub enum Found {
    Stored(Datum),
    Untouched,
}

impl Object {
    pub fn new(size: Option<i128>, background: Background) -> Self {
        Self { size, background, is_exposed: background == Background::Input, cells: FxHashMap::default() }
    }

    fn first_bit(offset: i128, access: Access) -> i128 {
        offset * 8 + i128::from(access.bit_offset)
    }

    /// The first bits of the cells that share a bit with this one.
    fn touching(&self, first: i128, width: i128) -> Vec<i128> {
        let touches = |start: &i128| {
            self.cells
                .get(start)
                .is_some_and(|cell| *start < first + width && first < start + i128::from(cell.0.bit_width))
        };
        if self.cells.len() < 128 {
            self.cells.keys().copied().filter(touches).collect()
        } else {
            (first - WIDEST * 8..first + width).filter(touches).collect()
        }
    }

    pub fn read(&self, offset: i128, access: Access) -> Found {
        let first = Self::first_bit(offset, access);
        Found::Stored(match (self.cells.get(&first), access.ty) {
            (Some((stored, datum)), _) if stored.bit_width == access.bit_width && stored.ty == access.ty => *datum,
            (Some((stored, Datum { value: Concrete::Int(value), inputs })), Type::Int(ty))
                if stored.bit_width >= access.bit_width && matches!(stored.ty, Type::Int(_)) && ty.bits > 1 =>
            {
                let wrapped = Scalar::constant(*value).wrap(ty.bits, ty.signed).as_constant();
                Datum { value: wrapped.map_or(Concrete::Opaque, Concrete::Int), inputs: *inputs }
            }
            _ if self.touching(first, access.bit_width.into()).is_empty() => return Found::Untouched,
            _ => Datum::OPAQUE,
        })
    }

    pub fn write(&mut self, offset: i128, access: Access, datum: Datum) {
        let first = Self::first_bit(offset, access);
        if self.cells.get(&first).is_none_or(|cell| cell.0.bit_width != access.bit_width) {
            for start in self.touching(first, access.bit_width.into()) {
                self.cells.entry(start).and_modify(|cell| cell.1 = Datum::OPAQUE);
            }
            if self.cells.get(&first).is_some_and(|cell| cell.0.bit_width > access.bit_width) {
                return;
            }
        }
        self.cells.insert(first, (access, datum));
    }

    pub fn reset(&mut self, background: Background) {
        self.cells.clear();
        self.background = background;
    }

    pub fn copy_of(&self) -> (Background, FxHashMap<i128, (Access, Datum)>) {
        (self.background, self.cells.clone())
    }

    pub fn replace(&mut self, (background, cells): (Background, FxHashMap<i128, (Access, Datum)>)) {
        (self.background, self.cells) = (background, cells);
    }
}
