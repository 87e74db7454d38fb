//! Ranges of floating-point values.
//!
//! A result covers the exact real result and its rounding in either direction, so it holds in every rounding mode, with
//! fused multiply-add, and with excess precision. Zero stands for both signed zeros.

use std::hash::{Hash, Hasher};

use crate::Interval;

/// The bounds are never NaN or −0, and a range without numbers is +∞..−∞.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FloatRange {
    low: f64,
    high: f64,
    nan: bool,
}

impl Eq for FloatRange {}

impl Hash for FloatRange {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.low.to_bits(), self.high.to_bits(), self.nan).hash(state);
    }
}

/// Below this size the rounding error of a product or quotient may itself underflow.
const TINY: f64 = 1e-280;

/// Where a widened bound stops, and likewise for the negations.
const WIDENING_STOPS: [f64; 7] = [-f64::MAX, f32::MIN as f64, -1.0, 0.0, 1.0, f32::MAX as f64, f64::MAX];

impl FloatRange {
    pub const TOP: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY, nan: true };
    pub const BOTTOM: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY, nan: false };

    pub fn constant(value: f64) -> Self {
        Self::new(value, value, value.is_nan())
    }

    /// The numbers from `low` to `high`, if there are any, and NaN if `nan` is set.
    pub fn new(low: f64, high: f64, nan: bool) -> Self {
        // Adding zero turns −0 into +0.
        if low <= high { Self { low: low + 0.0, high: high + 0.0, nan } } else { Self { nan, ..Self::BOTTOM } }
    }

    /// The conversions of the integers to `f64`.
    pub fn from_integer(interval: Interval) -> Self {
        if interval.is_empty() {
            return Self::BOTTOM;
        }
        let interval = interval.away_from_infinity();
        let (low, high) = (interval.low as f64, interval.high as f64);
        let low = match interval.low {
            i128::MIN => f64::NEG_INFINITY,
            exact if low as i128 > exact => low.next_down(),
            _ => low,
        };
        let high = match interval.high {
            i128::MAX => f64::INFINITY,
            exact if (high as i128) < exact => high.next_up(),
            _ => high,
        };
        Self::new(low, high, false)
    }

    pub fn is_bottom(self) -> bool {
        !self.has_numbers() && !self.nan
    }

    /// Whether there is a member other than NaN.
    pub fn has_numbers(self) -> bool {
        self.low <= self.high
    }

    pub fn low(self) -> f64 {
        self.low
    }

    pub fn high(self) -> f64 {
        self.high
    }

    pub fn may_be_nan(self) -> bool {
        self.nan
    }

    pub fn contains(self, value: f64) -> bool {
        if value.is_nan() { self.nan } else { self.low <= value && value <= self.high }
    }

    pub fn join(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high), self.nan || other.nan)
    }

    pub fn meet(self, other: Self) -> Self {
        Self::new(self.low.max(other.low), self.high.min(other.high), self.nan && other.nan)
    }

    pub fn leq(self, other: Self) -> bool {
        self.join(other) == other
    }

    pub fn widen(self, next: Self) -> Self {
        let joined = self.join(next);
        if !self.has_numbers() {
            return joined;
        }
        let stop = |bound: f64| WIDENING_STOPS.into_iter().find(|&stop| stop >= bound).unwrap_or(f64::INFINITY);
        let low = if joined.low < self.low { -stop(-joined.low) } else { self.low };
        Self::new(low, if joined.high > self.high { stop(joined.high) } else { self.high }, joined.nan)
    }

    pub fn negate(self) -> Self {
        Self::new(-self.high, -self.low, self.nan)
    }

    #[expect(clippy::should_implement_trait, reason = "one of a family of named operations")]
    pub fn add(self, other: Self) -> Self {
        self.over_corners(other, |left, right| {
            // Knuth's two-sum gives the rounding error exactly.
            let sum = left + right;
            let share = sum - left;
            Self::rounded(sum, (left - (sum - share)) + (right - share), left.is_finite() && right.is_finite())
        })
    }

    pub fn subtract(self, other: Self) -> Self {
        self.add(other.negate())
    }

    pub fn multiply(self, other: Self) -> Self {
        let result = self.over_corners(other, |left, right| {
            let product = left * right;
            let error = if product.abs() < TINY { f64::NAN } else { left.mul_add(right, -product) };
            Self::rounded(product, error, is_ordinary(left) && is_ordinary(right)).with_sign_of(product)
        });
        let zero_times = |zero: Self, factor: Self| match zero.contains(0.0) && factor.has_numbers() {
            true if factor.has_finite_numbers() => Self::new(0.0, 0.0, factor.has_infinity()),
            true => Self::constant(f64::NAN),
            false => Self::BOTTOM,
        };
        result.join(zero_times(self, other)).join(zero_times(other, self))
    }

    pub fn divide(self, other: Self) -> Self {
        if other.contains(0.0) && self.has_numbers() {
            let nan = self.nan || other.nan || self.contains(0.0) || (self.has_infinity() && other.has_infinity());
            return Self { nan, ..Self::TOP };
        }
        let result = self.over_corners(other, |left, right| {
            let quotient = left / right;
            let is_tiny = quotient.abs() < TINY || left.abs() < TINY;
            let error = if is_tiny { f64::NAN } else { (-quotient).mul_add(right, left) * right.signum() };
            Self::rounded(quotient, error, is_ordinary(left) && is_ordinary(right)).with_sign_of(quotient)
        });
        if self.has_finite_numbers() && other.has_infinity() { result.join(Self::constant(0.0)) } else { result }
    }

    /// The members rounded to `f32`.
    pub fn to_single(self) -> Self {
        let (low, high) = (self.low as f32, self.high as f32);
        let low = if f64::from(low) > self.low { low.next_down() } else { low };
        let high = if f64::from(high) < self.high { high.next_up() } else { high };
        Self::new(low.into(), high.into(), self.nan)
    }

    /// The members other than NaN, rounded toward zero.
    pub fn truncate(self) -> Interval {
        if self.has_numbers() { Interval::new(self.low as i128, self.high as i128) } else { Interval::EMPTY }
    }

    /// Both sides given that `left < right` is true, or `left <= right` if not `strict`. A strict bound steps to the next
    /// `f64`, so values of a wider format must be compared as not strict.
    pub fn refine_less(left: Self, right: Self, strict: bool) -> (Self, Self) {
        let possible = if strict { left.low < right.high } else { left.low <= right.high };
        if !possible || !left.has_numbers() || !right.has_numbers() {
            return (Self::BOTTOM, Self::BOTTOM);
        }
        let (floor, ceiling) =
            if strict { (left.low.next_up(), right.high.next_down()) } else { (left.low, right.high) };
        (Self::new(left.low, left.high.min(ceiling), false), Self::new(right.low.max(floor), right.high, false))
    }

    fn has_infinity(self) -> bool {
        self.contains(f64::INFINITY) || self.contains(f64::NEG_INFINITY)
    }

    fn has_finite_numbers(self) -> bool {
        self.low < self.high || self.low.is_finite()
    }

    /// Joins the results at the four pairs of bounds, for an operation that is monotone in each operand.
    fn over_corners(self, other: Self, operation: impl Fn(f64, f64) -> Self) -> Self {
        if self.is_bottom() || other.is_bottom() {
            return Self::BOTTOM;
        }
        let nan = Self { nan: self.nan || other.nan, ..Self::BOTTOM };
        if !self.has_numbers() || !other.has_numbers() {
            return nan;
        }
        let corners = [(self.low, other.low), (self.low, other.high), (self.high, other.low), (self.high, other.high)];
        corners.into_iter().fold(nan, |result, (left, right)| result.join(operation(left, right)))
    }

    /// The neighbours of the real number `nearest + error`. An error that is not finite has an unknown sign.
    fn rounded(nearest: f64, error: f64, may_round: bool) -> Self {
        if !may_round {
            return Self::constant(nearest);
        }
        let unknown = !error.is_finite();
        let low = if unknown || error < 0.0 { nearest.next_down() } else { nearest };
        Self::new(low, if unknown || error > 0.0 { nearest.next_up() } else { nearest }, false)
    }

    /// Rounding never takes a product or quotient across zero.
    fn with_sign_of(self, value: f64) -> Self {
        let (low, high) = if value.is_sign_negative() { (f64::NEG_INFINITY, 0.0) } else { (0.0, f64::INFINITY) };
        self.meet(Self { low, high, nan: true })
    }
}

/// Whether a product or quotient with this operand can be inexact.
fn is_ordinary(value: f64) -> bool {
    value.is_finite() && value != 0.0
}
