//! Linear bounds on the product and the quotient of two variables.

use boundwise_domains::{Constraint, Interval, Linear, Relational};

use super::transfer::{at_most, equate};

/// Bounds up to this size are worth multiplying out.
const SMALL: i128 = 1 << 16;
const LARGEST_RATIO: i128 = 1 << 32;

/// McCormick's envelope: `(a − p)(b − q)` has a known sign when `p` and `q` are bounds. So has `a(a ± 1)`.
pub fn product<D: Relational>(state: &mut D, result: &Linear, [left, right]: [&Linear; 2]) {
    let (first, second) = (state.range(left), state.range(right));
    for (factor, other) in [(first, right), (second, left)] {
        if let Some(factor) = factor.as_constant() {
            return equate(state, result, other.times(factor));
        }
    }
    let mut corners = vec![
        (first.low, second.low, true),
        (first.high, second.high, true),
        (first.low, second.high, false),
        (first.high, second.low, false),
    ];
    if left == right {
        corners.extend([(0, 1, true), (-1, 0, true)]);
    }
    let is_small = |bound: i128| (-SMALL..SMALL).contains(&bound);
    for (p, q, is_positive) in corners.into_iter().filter(|&(p, q, _)| is_small(p) && is_small(q)) {
        let plane = left.times(q).zip(right.times(p)).and_then(|(one, other)| one.plus(&other)?.shifted(-p * q));
        if is_positive {
            at_most(state, plane, Some(result.clone()))
        } else {
            at_most(state, Some(result.clone()), plane)
        }
    }
}

/// The quotients that the state allows, among those given, for a divisor that is positive and a dividend that is not
/// negative: it is less than `k` if `dividend < k · divisor`.
pub fn ratio<D: Relational>(state: &D, dividend: &Linear, divisor: &Linear, known: Interval) -> Interval {
    let excess = |quotient: i128| dividend.clone().plus_multiple(divisor, -quotient).map(|form| state.range(&form));
    let within = Interval::new(known.low.max(0), known.high.min(LARGEST_RATIO));
    let beyond = first_where(within, |quotient| excess(quotient).is_some_and(|range| range.high < 0));
    let unsure = first_where(within, |quotient| excess(quotient).is_none_or(|range| range.low < 0));
    Interval::new(unsure.map_or(known.low, |first| first - 1), beyond.map_or(known.high, |first| first - 1))
}

/// By halving. It gives a number only if the test is true of it, and false of the one before or that is out of range.
fn first_where(Interval { mut low, mut high }: Interval, test: impl Fn(i128) -> bool) -> Option<i128> {
    (low <= high && test(high)).then_some(())?;
    while low < high {
        let middle = low + (high - low) / 2;
        if test(middle) { high = middle } else { low = middle + 1 }
    }
    Some(high)
}

/// The result is `dividend / divisor * divisor`: the dividend less a remainder of its own sign.
pub fn rounded<D: Relational>(state: &mut D, result: &Linear, dividend: &Linear, divisor: &Linear) -> Option<()> {
    (state.range(divisor).low >= 1).then_some(())?;
    let (remainder, signs) = (dividend.minus(result)?, state.range(dividend));
    for (remainder, is_of_this_sign) in [(remainder.times(-1)?, signs.high <= 0), (remainder, signs.low >= 0)] {
        at_most(state, remainder.shifted(1), Some(divisor.clone()));
        if is_of_this_sign {
            state.assume(&Constraint::AtMostZero(remainder.times(-1)?));
        }
    }
    Some(())
}
