//! What is known of the low 64 bits of an integer in two's complement. Higher bits are left to the interval.

use crate::Interval;

/// No bit is in both masks, unless there is no value at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Bits {
    pub zeros: u64,
    pub ones: u64,
}

/// A mask of the lowest `count` bits.
#[inline]
pub(super) const fn low_mask(count: u32) -> u64 {
    if count >= 64 { u64::MAX } else { (1 << count) - 1 }
}

impl Bits {
    pub const UNKNOWN: Self = Self { zeros: 0, ones: 0 };

    #[inline]
    pub const fn constant(value: i128) -> Self {
        Self { zeros: !(value as u64), ones: value as u64 }
    }

    /// The leading bits that all members of an interval share.
    #[inline]
    pub fn shared_by(interval: Interval) -> Self {
        if !interval.is_bounded() {
            return Self::UNKNOWN;
        }
        Self::constant(interval.low).within(!low_mask(128 - (interval.low ^ interval.high).leading_zeros()))
    }

    #[inline]
    pub const fn known(self) -> u64 {
        self.zeros | self.ones
    }

    /// How many of the lowest bits are all known.
    #[inline]
    pub const fn known_run(self) -> u32 {
        self.known().trailing_ones()
    }

    #[inline]
    pub const fn within(self, mask: u64) -> Self {
        Self { zeros: self.zeros & mask, ones: self.ones & mask }
    }

    #[inline]
    pub const fn contains(self, value: i128) -> bool {
        self.mismatches(value as u64) == 0
    }

    #[inline]
    const fn mismatches(self, value: u64) -> u64 {
        (value & self.zeros) | (!value & self.ones)
    }

    #[inline]
    pub const fn join(self, other: Self) -> Self {
        Self { zeros: self.zeros & other.zeros, ones: self.ones & other.ones }
    }

    #[inline]
    pub const fn meet(self, other: Self) -> Self {
        Self { zeros: self.zeros | other.zeros, ones: self.ones | other.ones }
    }

    #[inline]
    pub const fn complement(self) -> Self {
        Self { zeros: self.ones, ones: self.zeros }
    }

    /// A bit of the sum is known where both operands are, and the least and the greatest sum carry alike into it.
    #[inline]
    pub fn add(self, other: Self, carry: u64) -> Self {
        let least = self.ones.wrapping_add(other.ones).wrapping_add(carry);
        let greatest = (!self.zeros).wrapping_add(!other.zeros).wrapping_add(carry);
        Self::constant(least.into()).within(self.known() & other.known() & !(least ^ greatest))
    }

    pub fn multiply(self, other: Self) -> Self {
        for (value, factor) in [(self, other), (other, self)] {
            if factor.known() == u64::MAX && factor.ones.is_power_of_two() {
                let count = factor.ones.trailing_zeros();
                return Self { zeros: value.zeros << count | low_mask(count), ones: value.ones << count };
            }
        }
        let run = (self.known_run() + other.zeros.trailing_ones()).min(other.known_run() + self.zeros.trailing_ones());
        Self::constant(self.ones.wrapping_mul(other.ones).into()).within(low_mask(run))
    }

    /// Moves the finite bounds inward to values that have these bits.
    #[inline]
    pub fn tighten(self, interval: Interval) -> Interval {
        Interval { low: self.round_up(interval.low), high: !self.complement().round_up(!interval.high) }
    }

    #[inline]
    fn round_up(self, bound: i128) -> i128 {
        let word = bound as u64;
        let wrong = self.mismatches(word);
        if wrong == 0 || bound == i128::MIN {
            return bound;
        }
        // Raise the lowest clear bit that may be set and is not under a wrong one, and take the least value below it.
        let raisable = !word & !self.zeros & !low_mask(wrong.ilog2());
        let upper = bound - i128::from(word);
        if raisable == 0 {
            return upper.saturating_add((1 << 64) + i128::from(self.ones));
        }
        let position = raisable.trailing_zeros();
        upper + i128::from((word & !low_mask(position)) | 1 << position | self.ones)
    }
}
