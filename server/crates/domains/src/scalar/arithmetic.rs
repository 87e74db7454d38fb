//! Arithmetic on scalars, as on mathematical integers, and the wrap into a machine type.

use super::bits::{Bits, low_mask};
use super::{OddClass, Scalar};
use crate::Interval;
use crate::congruence::Congruence;
use crate::integer::{self, gcd, modulo};

impl Scalar {
    #[expect(clippy::should_implement_trait, reason = "one of a family of named operations")]
    pub fn add(self, other: Self) -> Self {
        let interval = self.interval.add(other.interval);
        Self::settled(interval).unwrap_or_else(|| {
            let odd = self.combine_odd(other, Congruence::add);
            Self { interval, bits: self.bits.add(other.bits, 0), odd, nonzero: false }.reduce()
        })
    }

    pub fn subtract(self, other: Self) -> Self {
        let interval = self.interval.subtract(other.interval);
        Self::settled(interval).unwrap_or_else(|| {
            let odd = self.combine_odd(other, |left, right| left.add(right.multiply(Congruence::constant(-1))));
            let nonzero = self.as_constant() == Some(0) && other.nonzero;
            Self { interval, bits: self.bits.add(other.bits.complement(), 1), odd, nonzero }.reduce()
        })
    }

    pub fn negate(self) -> Self {
        Self::constant(0).subtract(self)
    }

    pub fn multiply(self, other: Self) -> Self {
        let interval = self.interval.multiply(other.interval);
        Self::settled(interval).unwrap_or_else(|| {
            let odd = match (self.odd, other.odd) {
                (OddClass::ANY, OddClass::ANY) => OddClass::ANY,
                _ => OddClass::of(self.odd_class().multiply(other.odd_class())),
            };
            Self { interval, bits: self.bits.multiply(other.bits), odd, nonzero: self.nonzero && other.nonzero }
                .reduce()
        })
    }

    /// The product of each member with itself.
    pub fn square(self) -> Self {
        let magnitude = self.interval.magnitude();
        // A square is 0 or 1 modulo 4.
        self.multiply(self).within(magnitude.multiply(magnitude)).with_bits(2, 0)
    }

    /// The quotients, rounded toward zero, by the divisors other than zero.
    pub fn divide(self, divisor: Self) -> Self {
        if let Some(constant) = divisor.as_constant().filter(|&constant| constant != 0 && !self.is_bottom()) {
            let quotient = self.divide_by_positive(constant.abs());
            return if constant < 0 { quotient.negate() } else { quotient };
        }
        let by = |side: Interval| self.interval.divide(divisor.within(side).interval);
        Self::from_interval(by(Interval::at_least(1)).join(by(Interval::at_most(-1))))
    }

    fn divide_by_positive(self, divisor: i128) -> Self {
        let class = self.class();
        let is_exact = modulo(class.divisor(), divisor) == 0;
        let rounds_down = is_exact || self.low() >= 0;
        let quotient = if rounds_down && divisor.count_ones() == 1 {
            self.shift_right(Self::constant(divisor.trailing_zeros().into()))
        } else {
            let quotient = Self::from_interval(self.interval.divide(Interval::constant(divisor)));
            if rounds_down { quotient.with_quotient_class(class, divisor) } else { quotient }
        };
        if is_exact && self.nonzero { quotient.without(0) } else { quotient }
    }

    /// Adds what follows for a quotient, rounded down, from the class of its dividend.
    pub(super) fn with_quotient_class(self, dividend: Congruence, divisor: i128) -> Self {
        if dividend.modulus <= divisor || modulo(dividend.modulus, divisor) != 0 {
            return self;
        }
        self.with_congruence(
            integer::divide(dividend.modulus, divisor),
            integer::divide_down(dividend.residue, divisor),
        )
    }

    /// The remainders, with the sign of the dividend, by the divisors other than zero.
    pub fn remainder(self, divisor: Self) -> Self {
        let divisor = divisor.without(0);
        if self.is_bottom() || divisor.is_bottom() {
            return Self::BOTTOM;
        }
        let size = divisor.interval.magnitude();
        if let Some(quotient) = self.interval.divide(size).as_constant() {
            if quotient == 0 {
                return self;
            }
            if let Some(size) = size.as_constant() {
                return self.subtract(Self::from_interval(Interval::constant(size).scale(quotient))).below(size);
            }
        }
        if let Some(size) = size.as_constant().filter(|size| size.count_ones() == 1 && self.low() >= 0) {
            return self.and(Self::constant(size - 1));
        }
        let class = self.class();
        let remainder = Self::from_interval(self.interval.join(Interval::constant(0))).below(size.high);
        remainder.with_congruence(gcd(class.modulus, divisor.class().divisor()), class.residue)
    }

    /// The members whose absolute value is less than `size`, which may be infinite.
    fn below(self, size: i128) -> Self {
        if size == i128::MAX { self } else { self.within(Interval::new(1 - size, size - 1)) }
    }

    /// The members reduced modulo 2^`bits` into the range of a machine integer of 1 to 128 bits.
    #[inline]
    pub fn wrap(self, bits: u8, signed: bool) -> Self {
        let range = Interval::of_width(bits, signed);
        if range.includes(self.interval) && self.interval.is_bounded() { self } else { self.wrap_around(bits, range) }
    }

    fn wrap_around(self, bits: u8, range: Interval) -> Self {
        if let Some((first, last)) = self.windows(bits, range)
            && first == last
        {
            return self.subtract(Self::constant(first << bits)).within(range);
        }
        let mut kept = self.bits.within(low_mask(bits.into()));
        if bits < 64 && range.low < 0 {
            let unused = 64 - bits;
            let extend = |mask: u64| ((mask << unused) as i64 >> unused) as u64;
            kept = Bits { zeros: extend(kept.zeros), ones: extend(kept.ones) };
        }
        let magnitude = self.interval.magnitude().high;
        let nonzero = self.nonzero && magnitude != i128::MAX && magnitude >> bits.min(127) == 0;
        Self { interval: range, bits: kept, odd: OddClass::ANY, nonzero }.reduce()
    }

    /// The least and the greatest `k` for which a member lies in `range + k·2^bits`, if `k·2^bits` surely fits.
    pub(super) fn windows(self, bits: u8, range: Interval) -> Option<(i128, i128)> {
        let moved = self.interval.subtract(Interval::constant(range.low));
        (bits < 126 && self.interval.is_bounded() && moved.is_bounded())
            .then(|| (moved.low >> bits, moved.high >> bits))
    }

    /// The scalar for an interval that leaves nothing else to say.
    #[inline]
    pub(super) fn settled(interval: Interval) -> Option<Self> {
        if interval.is_empty() { Some(Self::BOTTOM) } else { interval.as_constant().map(Self::constant) }
    }
}
