//! Intervals of mathematical integers.
//!
//! A `low` of `i128::MIN` is −∞ and a `high` of `i128::MAX` is +∞. A bound that does not fit moves outward.

use crate::integer;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub low: i128,
    pub high: i128,
}

impl Interval {
    pub const TOP: Self = Self { low: i128::MIN, high: i128::MAX };
    pub const EMPTY: Self = Self { low: i128::MAX, high: i128::MIN };

    #[inline]
    pub const fn new(low: i128, high: i128) -> Self {
        if low > high { Self::EMPTY } else { Self { low, high } }
    }

    #[inline]
    pub const fn constant(value: i128) -> Self {
        Self { low: value, high: value }
    }

    pub const fn at_least(low: i128) -> Self {
        Self { low, high: i128::MAX }
    }

    pub const fn at_most(high: i128) -> Self {
        Self { low: i128::MIN, high }
    }

    /// The values of a machine integer of 1 to 128 bits.
    #[inline]
    pub const fn of_width(bits: u8, signed: bool) -> Self {
        let unused = 128 - bits as u32;
        match signed {
            true => Self { low: i128::MIN >> unused, high: i128::MAX >> unused },
            false => Self { low: 0, high: i128::MAX >> unused.saturating_sub(1) },
        }
    }

    #[inline]
    pub const fn is_empty(self) -> bool {
        self.low > self.high
    }

    /// Whether neither bound is infinite.
    #[inline]
    pub const fn is_bounded(self) -> bool {
        self.low != i128::MIN && self.high != i128::MAX
    }

    #[inline]
    pub const fn as_constant(self) -> Option<i128> {
        if self.low == self.high && self.is_bounded() { Some(self.low) } else { None }
    }

    #[inline]
    pub const fn contains(self, value: i128) -> bool {
        self.low <= value && value <= self.high
    }

    #[inline]
    pub const fn includes(self, other: Self) -> bool {
        other.is_empty() || (self.low <= other.low && other.high <= self.high)
    }

    #[inline]
    pub fn join(self, other: Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => Self { low: self.low.min(other.low), high: self.high.max(other.high) },
        }
    }

    #[inline]
    pub fn meet(self, other: Self) -> Self {
        Self::new(self.low.max(other.low), self.high.min(other.high))
    }

    /// Moves each bound that `next` passes to the nearest of the sorted `thresholds` that covers it, or to infinity.
    pub fn widen(self, next: Self, thresholds: &[i128]) -> Self {
        if self.is_empty() || next.is_empty() {
            return self.join(next);
        }
        let mut result = self;
        if next.low < self.low {
            let below = &thresholds[..thresholds.partition_point(|&threshold| threshold <= next.low)];
            result.low = below.last().copied().unwrap_or(i128::MIN);
        }
        if next.high > self.high {
            let above = &thresholds[thresholds.partition_point(|&threshold| threshold < next.high)..];
            result.high = above.first().copied().unwrap_or(i128::MAX);
        }
        result
    }

    #[inline]
    #[expect(clippy::should_implement_trait, reason = "one of a family of named operations")]
    pub fn add(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        let sum = |left: i128, right: i128, infinity| {
            if left == infinity || right == infinity { infinity } else { left.saturating_add(right) }
        };
        Self { low: sum(self.low, other.low, i128::MIN), high: sum(self.high, other.high, i128::MAX) }
    }

    #[inline]
    pub fn subtract(self, other: Self) -> Self {
        self.add(other.negate())
    }

    #[inline]
    pub fn negate(self) -> Self {
        if self.is_empty() {
            return Self::EMPTY;
        }
        let low = if self.high == i128::MAX { i128::MIN } else { self.high.saturating_neg() };
        Self { low, high: self.low.saturating_neg() }
    }

    pub fn multiply(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        if let [Ok(a), Ok(b), Ok(c), Ok(d)] = [self.low, self.high, other.low, other.high].map(i64::try_from) {
            let product = |left: i64, right: i64| i128::from(left) * i128::from(right);
            return Self::around([product(a, c), product(a, d), product(b, c), product(b, d)]);
        }
        let (left, right) = (self.away_from_infinity(), other.away_from_infinity());
        let corners = [(left.low, right.low), (left.low, right.high), (left.high, right.low), (left.high, right.high)];
        Self::around(corners.map(|(left, right)| extended_product(left, right)))
    }

    #[inline]
    pub fn scale(self, factor: i128) -> Self {
        match factor {
            1 => self,
            -1 => self.negate(),
            _ => self.multiply(Self::constant(factor)),
        }
    }

    /// The quotients, rounded toward zero, by the divisors other than zero.
    pub fn divide(self, divisor: Self) -> Self {
        let by_positive = |divisor: Self| {
            let divisor = divisor.meet(Self::at_least(1)).away_from_infinity();
            if self.is_empty() || divisor.is_empty() {
                return Self::EMPTY;
            }
            let bound = |bound: i128, outward: bool, infinity: i128| match outward {
                true if bound == infinity => infinity,
                true => integer::divide(bound, divisor.low),
                false if divisor.high == i128::MAX => 0,
                false => integer::divide(bound, divisor.high),
            };
            Self { low: bound(self.low, self.low < 0, i128::MIN), high: bound(self.high, self.high > 0, i128::MAX) }
        };
        by_positive(divisor).join(by_positive(divisor.negate()).negate())
    }

    /// The absolute values.
    pub fn magnitude(self) -> Self {
        self.join(self.negate()).meet(Self::at_least(self.low.max(self.negate().low).max(0)))
    }

    /// The same or a slightly larger interval, in which an extreme `i128` is always an infinity.
    #[inline]
    pub(crate) fn away_from_infinity(self) -> Self {
        Self { low: self.low.min(i128::MAX - 1), high: self.high.max(i128::MIN + 1) }
    }

    #[inline]
    fn around(values: [i128; 4]) -> Self {
        let [a, b, c, d] = values;
        Self { low: a.min(b).min(c.min(d)), high: a.max(b).max(c.max(d)) }
    }
}

/// A product in which the extreme values are infinities, and zero times infinity is zero.
#[inline]
fn extended_product(left: i128, right: i128) -> i128 {
    let is_infinite = |value| value == i128::MIN || value == i128::MAX;
    match integer::multiply(left, right) {
        Some(product) if product == 0 || !(is_infinite(left) || is_infinite(right)) => product,
        _ if (left < 0) == (right < 0) => i128::MAX,
        _ => i128::MIN,
    }
}
