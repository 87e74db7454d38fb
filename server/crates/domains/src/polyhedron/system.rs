//! One of the two descriptions of a cone: rows of integers, some linear and the others one-sided.
//!
//! As constraints these are equalities and inequalities; as generators, lines and rays. Every cell is within
//! ±[`MAX_CELL`], so a scalar product always fits 128 bits.

use smallvec::SmallVec;

use crate::integer::{gcd, gcd_u64};
use crate::work;

pub(super) const MAX_CELL: i64 = 1 << 60;

pub(super) type Row = SmallVec<[i64; 16]>;

/// A set of one-sided rows of the opposite description.
pub(super) type Mask = u128;

/// A number or a count has outgrown its cap. What was being changed must be discarded.
#[derive(Debug)]
pub(super) struct TooLarge;

#[derive(Clone, Default)]
pub(super) struct System {
    pub width: usize,
    pub linear: Vec<i64>,
    pub sided: Vec<i64>,
    /// For each one-sided row, those of the opposite description with which its product is positive and not zero.
    pub masks: Vec<Mask>,
}

#[inline]
pub(super) fn dot(left: &[i64], right: &[i64]) -> i128 {
    left.iter().zip(right).map(|(&left, &right)| i128::from(left) * i128::from(right)).sum()
}

/// Divides a row by the greatest common divisor of its cells.
#[inline]
pub(super) fn make_primitive(row: &mut [i64]) {
    let mut divisor = 0;
    for cell in row.iter() {
        divisor = gcd_u64(divisor, cell.unsigned_abs());
        if divisor == 1 {
            return;
        }
    }
    if divisor > 1 {
        row.iter_mut().for_each(|cell| *cell /= divisor as i64);
    }
}

/// Makes `row` the primitive multiple of `own·row + theirs·other`, where `own` is positive.
#[inline]
pub(super) fn combine(row: &mut [i64], own: i128, other: &[i64], theirs: i128) -> Result<(), TooLarge> {
    let common = gcd(own, theirs);
    let (own, theirs) = if common == 1 { (own, theirs) } else { (own / common, theirs / common) };
    let (Ok(own), Ok(theirs)) = (i64::try_from(own), i64::try_from(theirs)) else { return Err(TooLarge) };
    let cell = |left: i64, right: i64| i128::from(own) * i128::from(left) + i128::from(theirs) * i128::from(right);
    let size = row.iter().chain(other).fold(0, |size, cell| size | cell.unsigned_abs());
    if u128::from(size) * (u128::from(own.unsigned_abs()) + u128::from(theirs.unsigned_abs())) <= MAX_CELL as u128 {
        row.iter_mut().zip(other).for_each(|(left, &right)| *left = own * *left + theirs * right);
        make_primitive(row);
        return Ok(());
    }
    work::charge(20 * row.len());
    let divisor = row.iter().zip(other).fold(0, |divisor, (&left, &right)| gcd(divisor, cell(left, right))).max(1);
    for (left, &right) in row.iter_mut().zip(other) {
        *left = narrow(cell(*left, right) / divisor)?;
    }
    Ok(())
}

#[inline]
pub(super) fn narrow(value: i128) -> Result<i64, TooLarge> {
    if value.unsigned_abs() <= MAX_CELL as u128 { Ok(value as i64) } else { Err(TooLarge) }
}

/// The members of a mask.
pub(super) fn members(mut mask: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(member)
    })
}

impl System {
    /// No rows, and room for a few more one-sided ones than `rows`.
    pub fn with_room(width: usize, rows: usize) -> Self {
        Self {
            width,
            linear: Vec::new(),
            sided: Vec::with_capacity(width * (rows + 4)),
            masks: Vec::with_capacity(rows + 4),
        }
    }

    /// The same rows and masks at another width. `write` appends the new cells of a row.
    pub fn reshaped(&self, width: usize, write: impl Fn(&[i64], &mut Vec<i64>)) -> Self {
        work::charge(40 + self.linear.len() + self.sided.len());
        let mut result = Self::with_room(width, self.masks.len());
        result.linear.reserve(width * (self.linear_rows().len() + 2));
        self.linear_rows().for_each(|row| write(row, &mut result.linear));
        self.sided_rows().for_each(|row| write(row, &mut result.sided));
        result.masks.extend_from_slice(&self.masks);
        result
    }

    /// Drops all columns but the given ones, which are sorted.
    pub fn keep_columns(&mut self, columns: &[usize]) {
        work::charge(self.linear.len() + self.sided.len());
        for cells in [&mut self.linear, &mut self.sided] {
            let mut count = 0;
            for start in (0..cells.len()).step_by(self.width) {
                for &column in columns {
                    cells[count] = cells[start + column];
                    count += 1;
                }
            }
            cells.truncate(count);
        }
        self.width = columns.len();
    }

    /// The one-sided rows with their masks.
    #[inline]
    pub fn masked_rows(&self) -> impl Iterator<Item = (&[i64], Mask)> {
        self.sided_rows().zip(self.masks.iter().copied())
    }

    #[inline]
    pub fn linear_rows(&self) -> std::slice::ChunksExact<'_, i64> {
        self.linear.chunks_exact(self.width)
    }

    #[inline]
    pub fn sided_rows(&self) -> std::slice::ChunksExact<'_, i64> {
        self.sided.chunks_exact(self.width)
    }

    #[inline]
    pub fn sided_row(&self, index: usize) -> &[i64] {
        &self.sided[index * self.width..][..self.width]
    }

    /// Each row, and whether it is linear. The linear ones come first.
    pub fn rows(&self) -> impl Iterator<Item = (&[i64], bool)> + Clone {
        self.linear_rows().map(|row| (row, true)).chain(self.sided_rows().map(|row| (row, false)))
    }

    #[inline]
    pub fn push_sided(&mut self, row: &[i64], mask: Mask) {
        self.sided.extend_from_slice(row);
        self.masks.push(mask);
    }

    /// Keeps the one-sided rows whose index `keep` accepts, in order.
    #[inline]
    pub fn retain_sided(&mut self, keep: impl Fn(usize) -> bool) {
        let mut count = 0;
        for index in (0..self.masks.len()).filter(|&index| keep(index)) {
            if count != index {
                self.sided.copy_within(index * self.width..(index + 1) * self.width, count * self.width);
                self.masks[count] = self.masks[index];
            }
            count += 1;
        }
        self.sided.truncate(count * self.width);
        self.masks.truncate(count);
    }

    /// Sets the masks to the transpose of those of the opposite description.
    pub fn transpose_from(&mut self, opposite: &Self) {
        self.masks.fill(0);
        let mut effort = 0;
        for (index, &mask) in opposite.masks.iter().enumerate() {
            effort += 2 + mask.count_ones() as usize;
            members(mask).for_each(|member| self.masks[member] |= 1 << index);
        }
        work::charge(2 * effort);
    }

    /// Drops the one-sided rows that others imply and makes linear those that are, given a minimal opposite description.
    /// Says whether any row went.
    pub fn drop_redundant(&mut self) -> bool {
        work::charge(self.masks.len().pow(2));
        let mut dropped: Mask = 0;
        for (index, &mask) in self.masks.iter().enumerate() {
            if mask == 0 {
                self.linear.extend_from_slice(&self.sided[index * self.width..][..self.width]);
            }
            let implies = |(other, &theirs): (usize, &Mask)| {
                theirs & !mask == 0 && theirs != 0 && (theirs != mask || other < index)
            };
            dropped |= Mask::from(mask == 0 || self.masks.iter().enumerate().any(implies)) << index;
        }
        if dropped != 0 {
            self.retain_sided(|index| dropped >> index & 1 == 0);
        }
        dropped != 0
    }

    /// Gauss–Jordan elimination: the last cell that is not zero in a linear row is positive, and zero in all other rows.
    pub fn eliminate(&mut self) -> Result<(), TooLarge> {
        let width = self.width;
        let mut start = 0;
        while start < self.linear.len() {
            let (before, rest) = self.linear.split_at_mut(start);
            let (row, after) = rest.split_at_mut(width);
            let Some(pivot) = row.iter().rposition(|&cell| cell != 0) else {
                self.linear.drain(start..start + width);
                continue;
            };
            if row[pivot] < 0 {
                row.iter_mut().for_each(|cell| *cell = -*cell);
            }
            let mut effort = width + self.masks.len();
            for rows in [before, after, &mut self.sided[..]] {
                for other in rows.chunks_exact_mut(width).filter(|other| other[pivot] != 0) {
                    effort += 4 * width;
                    combine(other, row[pivot].into(), row, (-other[pivot]).into())?;
                }
            }
            work::charge(effort);
            start += width;
        }
        Ok(())
    }
}
