//! The contents of one object, as runs of bits. A bit that no run covers may be anything.

use std::ops::Range;

use boundwise_domains::{Scalar, work};
use boundwise_ir::{Access, IntType, Type};

use super::datum::Datum;
use crate::value::int_limits;

pub type Bits = Range<i128>;

/// Gives an upper bound of an old and a new integer of so many bits.
pub type Grow<'a> = &'a dyn Fn(Scalar, Scalar, i128) -> Scalar;

/// Only a run of zeros is wider.
pub const WIDEST: i128 = 64;

/// An integer stands for its low bits in two's complement.
#[derive(Clone, Debug)]
struct Cell {
    bits: Bits,
    datum: Datum,
}

/// Sorted, and without overlap.
#[derive(Clone, Debug, Default)]
pub struct Cells(Vec<Cell>);

impl Cell {
    /// What some of its bits hold.
    fn part(&self, bits: &Bits) -> Datum {
        match &self.datum {
            datum if *bits == self.bits => datum.clone(),
            datum if datum.is_zero() => Datum::number(0),
            Datum::Int(scalar) => {
                let shifted = scalar.shift_right(Scalar::constant(bits.start - self.bits.start));
                Datum::Int(shifted.wrap((bits.end - bits.start) as u8, false))
            }
            _ => Datum::Unknown,
        }
    }
}

fn common(first: &Bits, second: &Bits) -> Bits {
    first.start.max(second.start)..first.end.min(second.end)
}

impl Cells {
    /// One value, from bit 0 on.
    pub fn single(width: i128, datum: Datum) -> Self {
        let mut cells = Self::default();
        cells.push(0..width, datum);
        cells
    }

    /// The bits must come after all the others.
    pub fn push(&mut self, bits: Bits, datum: Datum) {
        let is_held = datum.is_zero() || (datum != Datum::Unknown && bits.end - bits.start <= WIDEST);
        if is_held && !bits.is_empty() {
            self.0.push(Cell { bits, datum });
        }
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    fn touching(&self, bits: &Bits) -> Range<usize> {
        let first = self.0.partition_point(|cell| cell.bits.end <= bits.start);
        first..first + self.0[first..].partition_point(|cell| cell.bits.start < bits.end)
    }

    /// The value of some bits, whatever type it was stored with.
    fn gather(&self, bits: &Bits) -> Datum {
        let cells = &self.0[self.touching(bits)];
        work::charge(10 + 10 * cells.len());
        let covered: i128 = cells.iter().map(|cell| common(&cell.bits, bits)).map(|part| part.end - part.start).sum();
        let is_covered = covered == bits.end - bits.start;
        match cells {
            [] => Datum::Unknown,
            [cell] if is_covered => cell.part(bits),
            _ if is_covered && cells.iter().all(|cell| cell.datum.is_zero()) => Datum::number(0),
            _ if bits.end - bits.start > WIDEST => Datum::Unknown,
            _ => {
                let placed = |part: &Bits, value: Scalar| {
                    let unsigned = value.wrap((part.end - part.start) as u8, false);
                    unsigned.multiply(Scalar::constant(1 << (part.start - bits.start)))
                };
                let gap = |part: Bits| if part.is_empty() { Scalar::constant(0) } else { placed(&part, Scalar::TOP) };
                let (mut sum, mut next) = (Scalar::constant(0), bits.start);
                for cell in cells {
                    let part = common(&cell.bits, bits);
                    sum = sum.add(gap(next..part.start)).add(placed(&part, cell.part(&part).int()));
                    next = part.end;
                }
                Datum::Int(sum.add(gap(next..bits.end)))
            }
        }
    }

    /// What an access reads that starts at this bit.
    pub fn read(&self, start: i128, access: Access) -> Datum {
        let datum = self.gather(&(start..start + i128::from(access.bit_width)));
        match access.ty {
            Type::Pointer => Datum::Pointer(datum.pointer()),
            Type::Int(ty) if i128::from(access.bit_width) <= WIDEST => {
                let stored = if datum.is_zero() { Scalar::constant(0) } else { datum.int() };
                Datum::Int(within_type(stored.wrap(access.bit_width as u8, ty.signed), ty))
            }
            _ => Datum::Unknown,
        }
    }

    /// The contents of some bits, moved to start at bit 0.
    pub fn slice(&self, bits: &Bits) -> Self {
        let mut slice = Self::default();
        for cell in &self.0[self.touching(bits)] {
            let part = common(&cell.bits, bits);
            slice.push(part.start - bits.start..part.end - bits.start, cell.part(&part));
        }
        work::charge(10 + 10 * slice.len());
        slice
    }

    /// Replaces some bits by contents that start at bit 0 and are no wider.
    pub fn paste(&mut self, bits: &Bits, contents: &Self) {
        let (replaced, mut new) = (self.touching(bits), Self::default());
        let old = &self.0[replaced.clone()];
        if let Some(first) = old.first().filter(|first| first.bits.start < bits.start) {
            new.push(first.bits.start..bits.start, first.part(&(first.bits.start..bits.start)));
        }
        for cell in &contents.0 {
            new.push(cell.bits.start + bits.start..cell.bits.end + bits.start, cell.datum.clone());
        }
        if let Some(last) = old.last().filter(|last| last.bits.end > bits.end) {
            new.push(bits.end..last.bits.end, last.part(&(bits.end..last.bits.end)));
        }
        work::charge(20 + 10 * new.len() + replaced.len());
        self.0.splice(replaced, new.0);
    }

    pub fn leq(&self, other: &Self) -> bool {
        other.0.iter().enumerate().all(|(index, cell)| match self.0.get(index) {
            Some(own) if own.bits == cell.bits => {
                work::charge(3);
                own.datum.leq(&cell.datum)
            }
            _ => self.gather(&cell.bits).leq(&cell.datum),
        })
    }

    /// Runs that are laid out differently are cut at the ends of both.
    pub fn merge(&self, other: &Self, grow: Grow) -> Self {
        let mut merged = Self::default();
        let (mut ours, mut theirs) = (self.0.iter().peekable(), other.0.iter().peekable());
        while let (Some(left), Some(right)) = (ours.peek(), theirs.peek()) {
            let part = common(&left.bits, &right.bits);
            if !part.is_empty() {
                let grow = |old, new| grow(old, new, part.end - part.start);
                merged.push(part.clone(), left.part(&part).merge(&right.part(&part), &grow));
            }
            ours.next_if(|cell| cell.bits.end <= part.end);
            theirs.next_if(|cell| cell.bits.end <= part.end);
        }
        work::charge(5 * (self.len() + other.len()));
        merged
    }

    pub fn join(&self, other: &Self) -> Self {
        self.merge(other, &|old, new, _| old.join(new))
    }
}

/// A `_Bool` whose bits are neither 0 nor 1 is read as either.
fn within_type(value: Scalar, ty: IntType) -> Scalar {
    if int_limits(ty).includes(value.interval()) { value } else { Scalar::from_interval(int_limits(ty)) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    fn access(width: usize, signed: bool) -> Access {
        let ty = Type::Int(IntType { bits: width as u8, signed });
        Access { ty, bit_offset: 0, bit_width: width as u16, volatile: false }
    }

    /// Random writes of constants to 96 bits, and those bits.
    fn written(random: &mut Random) -> (Cells, u128) {
        let (mut cells, mut image) = (Cells::single(96, Datum::number(0)), 0u128);
        for _ in 0..random.below(6) {
            let (start, width) = (random.below(64), 1 + random.below(32));
            let (value, mask) = (random.below(1 << 20) as i128 - (1 << 19), (1u128 << width) - 1);
            cells.paste(&(start as i128..(start + width) as i128), &Cells::single(width as i128, Datum::number(value)));
            image = image & !(mask << start) | (value as u128 & mask) << start;
        }
        (cells, image)
    }

    #[test]
    fn a_read_sees_the_bits_that_were_written_and_a_join_those_of_both() {
        for mut random in (0..2000).map(Random::new) {
            let ((first, image), (second, other_image)) = (written(&mut random), written(&mut random));
            let (start, width, signed) = (random.below(64), 1 + random.below(32), random.below(2) == 0);
            let expected = |image: u128| Scalar::constant((image >> start) as i128).wrap(width as u8, signed);
            let read = |cells: &Cells| cells.read(start as i128, access(width, signed)).int();
            assert_eq!(read(&first), expected(image));
            let joined = first.join(&second);
            assert!(expected(image).join(expected(other_image)).interval().low >= read(&joined).low());
            assert!([image, other_image].into_iter().all(|image| expected(image).leq(read(&joined))));
            assert!(!first.leq(&second) || image == other_image);
        }
    }
}
