//! What is known of one integer: the reduced product of an interval, a congruence, known bits and "is not zero".
//!
//! The power of two in a modulus is kept as known low bits, and only its odd part as a number. So the two never need
//! reducing against each other, and most values take no division at all. Every `Scalar` has passed through
//! [`Scalar::reduce`] or is a join of such, which gives the empty set and each constant a single form.

mod arithmetic;
mod backward;
mod bits;
mod bitwise;

use std::fmt;

use self::bits::{Bits, low_mask};
use crate::Interval;
use crate::congruence::Congruence;
use crate::integer::modulo;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Scalar {
    interval: Interval,
    bits: Bits,
    odd: OddClass,
    /// Set whenever zero is not a member, for whatever reason.
    nonzero: bool,
}

/// A residue class with an odd modulus. The modulus is zero for a constant, whose value is in the interval.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct OddClass {
    modulus: u32,
    residue: u32,
}

impl OddClass {
    const ANY: Self = Self { modulus: 1, residue: 0 };
    const CONSTANT: Self = Self { modulus: 0, residue: 0 };

    fn of(congruence: Congruence) -> Self {
        match u32::try_from(congruence.modulus >> congruence.modulus.trailing_zeros().min(127)) {
            Ok(modulus) if modulus > 1 => Self { modulus, residue: modulo(congruence.residue, modulus.into()) as u32 },
            _ => Self::ANY,
        }
    }
}

/// The kinds of fact that [`Scalar::restrict`] keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Aspects {
    pub sign: bool,
    pub parity: bool,
    pub constant: bool,
    pub interval: bool,
    pub congruence: bool,
    pub bits: bool,
}

impl Aspects {
    pub const ALL: Self =
        Self { sign: true, parity: true, constant: true, interval: true, congruence: true, bits: true };
}

/// Known bits and an odd modulus can push a bound in turns for a long time.
const TIGHTENING_ROUNDS: usize = 4;

impl Scalar {
    pub const TOP: Self = Self { interval: Interval::TOP, bits: Bits::UNKNOWN, odd: OddClass::ANY, nonzero: false };
    pub const BOTTOM: Self = Self {
        interval: Interval::EMPTY,
        bits: Bits { zeros: u64::MAX, ones: u64::MAX },
        odd: OddClass::CONSTANT,
        nonzero: true,
    };

    /// The two extreme values of `i128` give a half-line, as they stand for infinities.
    #[inline]
    pub fn constant(value: i128) -> Self {
        let interval = Interval::constant(value);
        if !interval.is_bounded() {
            return Self { interval: interval.away_from_infinity(), nonzero: true, ..Self::TOP };
        }
        Self { interval, bits: Bits::constant(value), odd: OddClass::CONSTANT, nonzero: value != 0 }
    }

    #[inline]
    pub fn range(low: i128, high: i128) -> Self {
        Self::from_interval(Interval { low, high })
    }

    #[inline]
    pub fn from_interval(interval: Interval) -> Self {
        Self { interval, ..Self::TOP }.reduce()
    }

    /// The members that are congruent to `residue`. A modulus of zero asks for equality.
    pub fn with_congruence(self, modulus: i128, residue: i128) -> Self {
        let congruence = Congruence::new(modulus, residue);
        match congruence.modulus {
            0 => self.meet(Self::constant(residue)),
            1 => self,
            modulus => self.intersect(Self {
                interval: congruence.tighten(self.interval),
                bits: Bits::constant(residue).within(low_mask(modulus.trailing_zeros())),
                odd: OddClass::of(congruence),
                nonzero: congruence.residue != 0,
            }),
        }
    }

    /// The members whose low 64 bits are clear in `zeros` and set in `ones`.
    pub fn with_bits(self, zeros: u64, ones: u64) -> Self {
        Self { bits: self.bits.meet(Bits { zeros, ones }), ..self }.reduce()
    }

    /// The members that lie in `interval`.
    #[inline]
    pub fn within(self, interval: Interval) -> Self {
        if interval.includes(self.interval) {
            return self;
        }
        Self { interval: self.interval.meet(interval), ..self }.reduce()
    }

    #[inline]
    pub fn is_bottom(self) -> bool {
        self.interval.is_empty()
    }

    #[inline]
    pub fn interval(self) -> Interval {
        self.interval
    }

    #[inline]
    pub fn low(self) -> i128 {
        self.interval.low
    }

    #[inline]
    pub fn high(self) -> i128 {
        self.interval.high
    }

    #[inline]
    pub fn as_constant(self) -> Option<i128> {
        (self.interval.low == self.interval.high).then_some(self.interval.low)
    }

    /// The modulus and the residue. The modulus is 1 if nothing is known, and 0 for a constant.
    pub fn congruence(self) -> (i128, i128) {
        self.class().into()
    }

    /// The masks of the low 64 bits, in two's complement, that are always clear and always set.
    #[inline]
    pub fn known_bits(self) -> (u64, u64) {
        (self.bits.zeros, self.bits.ones)
    }

    #[inline]
    pub fn contains(self, value: i128) -> bool {
        if value == 0 {
            return !self.nonzero;
        }
        self.interval.contains(value) && self.bits.contains(value) && self.odd_class().contains(value)
    }

    #[inline]
    pub fn leq(self, other: Self) -> bool {
        self.is_bottom()
            || (other.interval.includes(self.interval)
                && self.bits.join(other.bits) == other.bits
                && (self.nonzero || !other.nonzero)
                && (other.odd == OddClass::ANY || other.odd_class().includes(self.odd_class())))
    }

    #[inline]
    pub fn join(self, other: Self) -> Self {
        if self.is_bottom() {
            return other;
        }
        if other.is_bottom() || self == other {
            return self;
        }
        Self {
            interval: self.interval.join(other.interval),
            bits: self.bits.join(other.bits),
            odd: self.combine_odd(other, Congruence::join),
            nonzero: self.nonzero && other.nonzero,
        }
    }

    #[inline]
    pub fn meet(self, other: Self) -> Self {
        if self.leq(other) {
            self
        } else if other.leq(self) {
            other
        } else {
            self.intersect(other)
        }
    }

    /// A meet for which `other` need not be reduced.
    fn intersect(self, other: Self) -> Self {
        let interval = self.interval.meet(other.interval);
        if interval.is_empty() {
            return Self::BOTTOM;
        }
        let odd = if other.odd == OddClass::ANY {
            self.odd
        } else {
            match self.odd_class().meet(other.odd_class()) {
                None => return Self::BOTTOM,
                Some(class) if class.modulus > u32::MAX.into() => self.odd,
                Some(class) => OddClass::of(class),
            }
        };
        Self { interval, bits: self.bits.meet(other.bits), odd, nonzero: self.nonzero || other.nonzero }.reduce()
    }

    /// The members other than `value`, as far as that can be said.
    pub fn without(self, value: i128) -> Self {
        if value == 0 {
            Self { nonzero: true, ..self }.reduce()
        } else if !Interval::constant(value).is_bounded() {
            self
        } else if value == self.low() {
            self.within(Interval::at_least(value + 1))
        } else if value == self.high() {
            self.within(Interval::at_most(value - 1))
        } else {
            self
        }
    }

    /// An upper bound of both, such that repeated widening is soon stable. The `thresholds` are sorted.
    pub fn widen(self, next: Self, thresholds: &[i128]) -> Self {
        if next.leq(self) {
            return self;
        }
        if self.is_bottom() {
            return next;
        }
        let joined = self.join(next);
        let interval = self.interval.widen(joined.interval, thresholds);
        let mut kept = u64::MAX;
        if interval != self.interval && joined.bits.known() != u64::MAX {
            // The leading bits would pull the widened bound back.
            kept = low_mask(64 - joined.bits.known().leading_ones());
        }
        if joined.bits != self.bits && self.as_constant().is_none() {
            // Bits can be lost one at a time, so only a low run stays, and a long one that shrinks is cut.
            let run = joined.bits.known_run();
            kept &= low_mask(if run > 4 && run < self.bits.known_run() { 1 << run.ilog2() } else { run });
        }
        let widened = Self { interval, bits: joined.bits.within(kept), ..joined };
        Some(widened.reduce()).filter(|&reduced| joined.leq(reduced)).unwrap_or(widened)
    }

    /// Forgets what the chosen domains cannot express.
    pub fn restrict(self, aspects: Aspects) -> Self {
        let keeps_constants = aspects.constant || aspects.interval || aspects.congruence;
        if self.is_bottom() || aspects == Aspects::ALL || (keeps_constants && self.as_constant().is_some()) {
            return self;
        }
        let interval = if aspects.interval {
            self.interval
        } else if aspects.sign {
            let low = if self.low() < 0 { i128::MIN } else { self.low().min(1) };
            Interval { low, high: if self.high() > 0 { i128::MAX } else { self.high().max(-1) } }
        } else {
            Interval::TOP
        };
        let run = if aspects.congruence { self.bits.known_run() } else { aspects.parity.into() };
        Self {
            interval,
            bits: if aspects.bits { self.bits } else { self.bits.within(low_mask(run)) },
            odd: if aspects.congruence { self.odd } else { OddClass::ANY },
            nonzero: self.nonzero && (aspects.sign || aspects.interval),
        }
        .reduce()
    }

    #[inline]
    fn odd_class(self) -> Congruence {
        match self.odd.modulus {
            0 => Congruence::constant(self.interval.low),
            modulus => Congruence { modulus: modulus.into(), residue: self.odd.residue.into() },
        }
    }

    /// Applies an operation that learns nothing when it knows nothing of one operand.
    #[inline]
    fn combine_odd(self, other: Self, operation: impl Fn(Congruence, Congruence) -> Congruence) -> OddClass {
        if self.odd == OddClass::ANY || other.odd == OddClass::ANY {
            return OddClass::ANY;
        }
        OddClass::of(operation(self.odd_class(), other.odd_class()))
    }

    /// The odd class and the run of known low bits together.
    fn class(self) -> Congruence {
        let run = self.bits.known_run();
        let even = Congruence { modulus: 1 << run, residue: (self.bits.ones & low_mask(run)).into() };
        match self.odd.modulus {
            0 => self.odd_class(),
            1 => even,
            _ if run == 0 => self.odd_class(),
            modulus => {
                // Newton's iteration doubles the correct bits of an inverse modulo 2⁶⁴, and an odd number starts with three.
                let odd = u64::from(modulus);
                let inverse =
                    (0..5).fold(odd, |inverse, _| inverse.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(inverse))));
                let steps = self.bits.ones.wrapping_sub(self.odd.residue.into()).wrapping_mul(inverse) & low_mask(run);
                Congruence {
                    modulus: i128::from(odd) << run,
                    residue: i128::from(odd) * i128::from(steps) + i128::from(self.odd.residue),
                }
            }
        }
    }

    /// Lets each part learn from the others.
    #[inline]
    fn reduce(mut self) -> Self {
        if self.bits.zeros & self.bits.ones != 0 || self.interval.is_empty() {
            return Self::BOTTOM;
        }
        if self.nonzero && self.interval == (Interval { low: -1, high: 1 }) {
            self.bits.ones |= 1;
            if self.bits.zeros & 1 != 0 {
                return Self::BOTTOM;
            }
        }
        let is_member = |bound: i128| {
            self.bits.contains(bound)
                && (bound != 0 || !self.nonzero)
                && (self.odd.modulus <= 1 || self.odd_class().contains(bound))
        };
        if !(is_member(self.interval.low) && is_member(self.interval.high) || self.tighten_bounds()) {
            return Self::BOTTOM;
        }
        if let Some(value) = self.interval.as_constant() {
            return Self::constant(value);
        }
        self.interval = self.interval.away_from_infinity();
        self.bits = self.bits.meet(Bits::shared_by(self.interval));
        self.nonzero |= !self.interval.contains(0) || self.bits.ones != 0 || self.odd.residue != 0;
        self
    }

    /// Moves the bounds to members, and says whether any are left. The last step always is the one by the bits.
    #[inline(never)]
    fn tighten_bounds(&mut self) -> bool {
        let class = if self.odd.modulus > 1 { self.class() } else { Congruence::TOP };
        for _ in 0..TIGHTENING_ROUNDS {
            let mut interval = self.interval;
            if self.nonzero {
                interval.low += i128::from(interval.low == 0);
                interval.high -= i128::from(interval.high == 0);
            }
            if class.modulus > 1 {
                interval = class.tighten(interval);
            }
            interval = self.bits.tighten(interval);
            if interval.is_empty() {
                return false;
            }
            if interval == self.interval {
                return true;
            }
            self.interval = interval;
        }
        self.interval.as_constant().is_none_or(|value| class.contains(value) && (value != 0 || !self.nonzero))
    }
}

impl fmt::Debug for Scalar {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_bottom() {
            return write!(out, "⊥");
        }
        if let Some(value) = self.as_constant() {
            return write!(out, "{value}");
        }
        match self.low() {
            i128::MIN => write!(out, "[-∞, ")?,
            low => write!(out, "[{low}, ")?,
        }
        match self.high() {
            i128::MAX => write!(out, "∞]")?,
            high => write!(out, "{high}]")?,
        }
        if let (modulus @ 2.., residue) = self.congruence() {
            write!(out, " ≡ {residue} mod {modulus}")?;
        }
        let other = self.bits.within(!low_mask(self.bits.known_run()) & !Bits::shared_by(self.interval).known());
        if other != Bits::UNKNOWN {
            write!(out, " zeros {:#x} ones {:#x}", other.zeros, other.ones)?;
        }
        if self.nonzero && self.interval.contains(0) {
            write!(out, " ≠ 0")?;
        }
        Ok(())
    }
}
