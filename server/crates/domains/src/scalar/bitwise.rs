//! Bitwise operations on scalars, in two's complement with the sign extended without end.

use super::bits::{Bits, low_mask};
use super::{OddClass, Scalar};
use crate::Interval;

impl Scalar {
    /// Every bit flipped: −1 − x.
    pub fn complement(self) -> Self {
        let interval = Interval { low: !self.high(), high: !self.low() };
        Self::settled(interval).unwrap_or_else(|| {
            let odd = OddClass { residue: self.odd.modulus - 1 - self.odd.residue, ..self.odd };
            // The mirror image of a reduced value is reduced.
            Self { interval, bits: self.bits.complement(), odd, nonzero: !self.contains(-1) }
        })
    }

    pub fn and(self, other: Self) -> Self {
        if let Some(result) = self.fold(other, |left, right| left & right) {
            return result;
        }
        if self.passes_through(other) {
            return self;
        }
        if other.passes_through(self) {
            return other;
        }
        let interval = match (self.low() >= 0, other.low() >= 0) {
            (true, true) => Interval::new(0, self.high().min(other.high())),
            (true, false) => Interval::new(0, self.high()),
            (false, true) => Interval::new(0, other.high()),
            (false, false) => {
                let (least, greatest) = (self.high().min(other.high()), self.high().max(other.high()));
                Interval::new(!fill(!self.low() | !other.low()), if greatest < 0 { least } else { greatest })
            }
        };
        // A mask that is negative clears no more than the value of its complement.
        let floor = |value: Self, mask: Self| match mask.high() < 0 {
            true => Interval::at_least(value.interval.add(mask.interval).add(Interval::constant(1)).low),
            false => Interval::TOP,
        };
        let interval = interval.meet(floor(self, other)).meet(floor(other, self));
        let bits = Bits { zeros: self.bits.zeros | other.bits.zeros, ones: self.bits.ones & other.bits.ones };
        Self { interval, bits, ..Self::TOP }.reduce()
    }

    pub fn or(self, other: Self) -> Self {
        self.fold(other, |left, right| left | right).unwrap_or_else(|| {
            let result = self.complement().and(other.complement()).complement();
            if self.nonzero || other.nonzero { result.without(0) } else { result }
        })
    }

    pub fn xor(self, other: Self) -> Self {
        if let Some(result) = self.fold(other, |left, right| left ^ right) {
            return result;
        }
        let reach = |value: Self| value.high().max(!value.low());
        let span = fill(reach(self) | reach(other));
        let sign = |value: Self| (value.low() >= 0 || value.high() < 0).then_some(value.high() < 0);
        let interval = match (sign(self), sign(other)) {
            (Some(left), Some(right)) if left == right => Interval::new(0, span),
            (Some(_), Some(_)) => Interval::new(!span, -1),
            _ => Interval::new(!span, span),
        };
        let known = self.bits.known() & other.bits.known();
        let bits = Bits::constant((self.bits.ones ^ other.bits.ones).into()).within(known);
        Self { interval, bits, odd: OddClass::ANY, nonzero: self.interval.meet(other.interval).is_empty() }.reduce()
    }

    /// The members times 2^`count`. Negative counts are left out.
    pub fn shift_left(self, count: Self) -> Self {
        self.multiply(count.power_of_two())
    }

    /// The members divided by 2^`count` and rounded down. Negative counts are left out.
    pub fn shift_right(self, count: Self) -> Self {
        let count = count.within(Interval::at_least(0));
        if self.is_bottom() || count.is_bottom() {
            return Self::BOTTOM;
        }
        let (least, most) = (count.low().min(127) as u32, count.high().min(127) as u32);
        let low = match self.low() {
            i128::MIN => i128::MIN,
            low => low >> if low < 0 { least } else { most },
        };
        let high = match self.high() {
            i128::MAX => i128::MAX,
            high => high >> if high < 0 { most } else { least },
        };
        let mut result = Self { interval: Interval { low, high }, ..Self::TOP };
        if least != most || least >= 64 {
            return result.reduce();
        }
        result.bits = Bits { zeros: self.bits.zeros >> least, ones: self.bits.ones >> least };
        result.nonzero = self.nonzero && self.bits.zeros.trailing_ones() >= least;
        let result = result.reduce();
        if self.odd.modulus > 1 { result.with_quotient_class(self.class(), 1 << least) } else { result }
    }

    /// The number of leading zeros in the low `bits` bits, which is `bits` for zero.
    pub fn leading_zeros(self, bits: u8) -> Self {
        let value = self.wrap(bits, false);
        if value.is_bottom() {
            return Self::BOTTOM;
        }
        let count = |bound: i128| i128::from(bound.leading_zeros()) - i128::from(128 - bits);
        Self::range(if value.high() == i128::MAX { 0 } else { count(value.high()) }, count(value.low()))
    }

    /// The number of trailing zeros in the low `bits` bits, which is `bits` for zero.
    pub fn trailing_zeros(self, bits: u8) -> Self {
        let value = self.wrap(bits, false);
        if let Some(constant) = value.as_constant() {
            return Self::constant(constant.trailing_zeros().min(bits.into()).into());
        }
        if value.is_bottom() {
            return Self::BOTTOM;
        }
        let most = match value.bits.ones {
            0 if value.nonzero => value.significant_bits(bits) - 1,
            0 => bits.into(),
            ones => ones.trailing_zeros(),
        };
        Self::range(value.bits.zeros.trailing_ones().min(bits.into()).into(), most.into())
    }

    /// The number of ones in the low `bits` bits.
    pub fn count_ones(self, bits: u8) -> Self {
        let value = self.wrap(bits, false);
        if let Some(constant) = value.as_constant() {
            return Self::constant(constant.count_ones().into());
        }
        if value.is_bottom() {
            return Self::BOTTOM;
        }
        let width = value.significant_bits(bits);
        let most = width - (value.bits.zeros & low_mask(width)).count_ones();
        Self::range(value.bits.ones.count_ones().max(value.nonzero.into()).into(), most.into())
    }

    /// The length of the greatest member of an unsigned value of `bits` bits.
    fn significant_bits(self, bits: u8) -> u32 {
        if self.high() == i128::MAX { bits.into() } else { 128 - self.high().leading_zeros() }
    }

    /// 2 to the power of each member that is not negative.
    pub(super) fn power_of_two(self) -> Self {
        let count = self.within(Interval::at_least(0));
        if count.is_bottom() {
            return Self::BOTTOM;
        }
        let power = |count: i128| if count < 127 { 1 << count } else { i128::MAX };
        let bits = Bits { zeros: low_mask(count.low().min(64) as u32), ones: 0 };
        Self { interval: Interval::new(power(count.low()), power(count.high())), bits, ..Self::TOP }.reduce()
    }

    /// Whether `mask` has a one wherever a member may have one.
    fn passes_through(self, mask: Self) -> bool {
        mask.as_constant() == Some(-1)
            || (Interval::of_width(64, false).includes(self.interval) && self.bits.zeros | mask.bits.ones == u64::MAX)
    }

    /// The result when an operand is empty or both are constants.
    #[inline]
    fn fold(self, other: Self, operation: impl Fn(i128, i128) -> i128) -> Option<Self> {
        if self.is_bottom() || other.is_bottom() {
            return Some(Self::BOTTOM);
        }
        Some(Self::constant(operation(self.as_constant()?, other.as_constant()?)))
    }
}

/// Sets every bit under the highest one of a value that is not negative.
fn fill(value: i128) -> i128 {
    i128::MAX >> (value.leading_zeros() - 1)
}
