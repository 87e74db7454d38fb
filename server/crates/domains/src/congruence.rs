//! Residue classes (Granger, *Static Analysis of Arithmetical Congruences*).
//!
//! A modulus of zero is a constant. Otherwise the modulus is positive and the residue lies in `0..modulus`.

use crate::Interval;
use crate::integer::{bezout, divide, gcd, modulo, multiply};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Congruence {
    pub modulus: i128,
    pub residue: i128,
}

impl Congruence {
    pub const TOP: Self = Self { modulus: 1, residue: 0 };

    #[inline]
    pub fn new(modulus: i128, residue: i128) -> Self {
        let modulus = gcd(modulus, 0);
        Self { modulus, residue: if modulus == 0 { residue } else { modulo(residue, modulus) } }
    }

    pub const fn constant(value: i128) -> Self {
        Self { modulus: 0, residue: value }
    }

    #[inline]
    pub fn contains(self, value: i128) -> bool {
        self.residue == if self.modulus == 0 { value } else { modulo(value, self.modulus) }
    }

    pub fn includes(self, other: Self) -> bool {
        Self { modulus: self.modulus, residue: 0 }.contains(other.modulus) && self.contains(other.residue)
    }

    /// The greatest number that divides every member.
    pub fn divisor(self) -> i128 {
        gcd(self.modulus, self.residue)
    }

    pub fn join(self, other: Self) -> Self {
        let Some(distance) = self.residue.checked_sub(other.residue) else { return Self::TOP };
        Self::new(gcd(gcd(self.modulus, other.modulus), distance), self.residue)
    }

    /// The intersection by the Chinese remainder theorem, or `self` if that does not fit; `None` if it is empty.
    pub fn meet(self, other: Self) -> Option<Self> {
        if other.includes(self) {
            return Some(self);
        }
        if self.includes(other) {
            return Some(other);
        }
        if self.modulus == 0 || other.modulus == 0 {
            return None;
        }
        let (common, inverse, _) = bezout(self.modulus, other.modulus);
        let distance = other.residue - self.residue;
        if modulo(distance, common) != 0 {
            return None;
        }
        let period = divide(other.modulus, common);
        let combined = || {
            let modulus = multiply(self.modulus, period)?;
            let steps = modulo(multiply(modulo(divide(distance, common), period), inverse)?, period);
            Some(Self { modulus, residue: self.residue + self.modulus * steps })
        };
        Some(combined().unwrap_or(self))
    }

    pub fn add(self, other: Self) -> Self {
        let sum = self.residue.checked_add(other.residue);
        sum.map_or(Self::TOP, |sum| Self::new(gcd(self.modulus, other.modulus), sum))
    }

    pub fn multiply(self, other: Self) -> Self {
        let product = || {
            let modulus = gcd(multiply(self.modulus, other.divisor())?, multiply(other.modulus, self.residue)?);
            Some(Self::new(modulus, multiply(self.residue, other.residue)?))
        };
        product().unwrap_or(Self::TOP)
    }

    /// Moves the finite bounds inward to members of the class.
    pub fn tighten(self, interval: Interval) -> Interval {
        if self.modulus == 0 {
            return interval.meet(Interval::constant(self.residue));
        }
        if self.modulus == 1 || interval.is_empty() {
            return interval;
        }
        let forward = |distance: i128| if distance < 0 { distance + self.modulus } else { distance };
        let Interval { mut low, mut high } = interval;
        if low != i128::MIN {
            low = low.saturating_add(forward(self.residue - modulo(low, self.modulus)));
        }
        if high != i128::MAX {
            high = high.saturating_sub(forward(modulo(high, self.modulus) - self.residue));
        }
        Interval::new(low, high)
    }
}

impl From<Congruence> for (i128, i128) {
    fn from(congruence: Congruence) -> Self {
        (congruence.modulus, congruence.residue)
    }
}

impl From<(i128, i128)> for Congruence {
    fn from((modulus, residue): (i128, i128)) -> Self {
        Self::new(modulus, residue)
    }
}
