//! Backward steps: each keeps those members of the first operand that can give a member of `result`.

use super::Scalar;
use super::bits::low_mask;
use crate::Interval;
use crate::integer::gcd;

/// The most wrap cases that are looked at one by one.
const WRAP_CASES: i128 = 4;

impl Scalar {
    pub fn refine_and(operand: Self, mask: Self, result: Self) -> Self {
        let result = result.meet(operand.and(mask));
        if result.is_bottom() {
            return Self::BOTTOM;
        }
        let mut ones = result.bits.ones;
        if result.nonzero
            && Interval::of_width(64, false).includes(result.interval)
            && result.bits.zeros.count_zeros() == 1
        {
            ones |= !result.bits.zeros;
        }
        let mut operand = operand.with_bits(result.bits.zeros & mask.bits.ones, ones);
        if result.nonzero {
            operand = operand.without(0);
        }
        if result.high() < 0 {
            operand = operand.within(Interval::new(result.low(), -1));
        } else if operand.low() >= 0 || (mask.high() < 0 && result.low() >= 0) {
            operand = operand.within(Interval::at_least(result.low()));
        }
        if mask.high() < 0 {
            // The mask clears no more than the value of its complement.
            operand = operand.within(Interval::at_most(result.interval.add(mask.complement().interval).high));
        }
        operand
    }

    pub fn refine_remainder(dividend: Self, divisor: Self, result: Self) -> Self {
        let result = result.meet(dividend.remainder(divisor));
        if result.is_bottom() {
            return Self::BOTTOM;
        }
        let side = match (result.low() > 0, result.high() < 0) {
            (true, _) => Interval::at_least(result.low()),
            (_, true) => Interval::at_most(result.high()),
            _ => Interval::TOP,
        };
        let class = result.class();
        let modulus = gcd(class.modulus, divisor.class().divisor());
        let dividend = dividend.within(side).with_congruence(modulus, class.residue);
        if result.nonzero { dividend.without(0) } else { dividend }
    }

    pub fn refine_divide(dividend: Self, divisor: Self, result: Self) -> Self {
        let divisor = divisor.without(0);
        let product = result.multiply(divisor).interval;
        if product.is_empty() {
            return Self::BOTTOM;
        }
        // The remainder has the sign of the dividend, so it only ever leads away from zero.
        let slack = divisor.interval.magnitude().subtract(Interval::constant(1));
        let low = if product.low > 0 { product.low } else { product.subtract(slack).low };
        let high = if product.high < 0 { product.high } else { product.add(slack).high };
        let dividend = dividend.within(Interval::new(low, high));
        if result.nonzero { dividend.without(0) } else { dividend }
    }

    pub fn refine_multiply(factor: Self, other: Self, result: Self) -> Self {
        let result = result.meet(factor.multiply(other));
        if !result.nonzero && !other.nonzero {
            return factor;
        }
        let factor = factor.meet(result.divide(other));
        let factor = factor.with_bits(0, result.bits.ones & 1);
        if result.nonzero { factor.without(0) } else { factor }
    }

    pub fn refine_shift_right(value: Self, count: Self, result: Self) -> Self {
        let power = count.power_of_two();
        let dropped = power.interval.subtract(Interval::constant(1));
        if dropped.is_empty() {
            return Self::BOTTOM;
        }
        value.meet(result.multiply(power).add(Self::range(0, dropped.high)))
    }

    pub fn refine_wrap(input: Self, bits: u8, signed: bool, result: Self) -> Self {
        let range = Interval::of_width(bits, signed);
        let result = result.within(range);
        if input.is_bottom() || result.is_bottom() {
            return Self::BOTTOM;
        }
        if range.includes(input.interval) && input.interval.is_bounded() {
            return input.meet(result);
        }
        match input.windows(bits, range) {
            Some((first, last)) if last.saturating_sub(first) < WRAP_CASES => (first..=last)
                .map(|window| input.meet(result.add(Self::constant(window << bits))))
                .fold(Self::BOTTOM, Self::join),
            _ => {
                let kept = result.bits.within(low_mask(bits.into()));
                let input = input.with_bits(kept.zeros, kept.ones);
                if result.nonzero { input.without(0) } else { input }
            }
        }
    }
}
