//! Division and greatest common divisors on `i128`, through 64-bit instructions whenever the operands allow.

#[inline]
fn narrow(left: i128, right: i128) -> Option<(i64, i64)> {
    let left = i64::try_from(left).ok().filter(|&left| left != i64::MIN)?;
    Some((left, i64::try_from(right).ok()?))
}

/// The quotient rounded toward zero. The one quotient that does not fit saturates.
#[inline]
pub(crate) fn divide(dividend: i128, divisor: i128) -> i128 {
    match narrow(dividend, divisor) {
        Some((dividend, divisor)) => (dividend / divisor).into(),
        None => dividend.saturating_div(divisor),
    }
}

/// The quotient by a positive divisor, rounded down.
#[inline]
pub(crate) fn divide_down(dividend: i128, divisor: i128) -> i128 {
    if divisor == 1 {
        return dividend;
    }
    match narrow(dividend, divisor) {
        Some((dividend, divisor)) => dividend.div_euclid(divisor).into(),
        None => dividend.div_euclid(divisor),
    }
}

/// The residue in `0..modulus`, for a positive modulus.
#[inline]
pub(crate) fn modulo(value: i128, modulus: i128) -> i128 {
    if modulus & (modulus - 1) == 0 {
        return value & (modulus - 1);
    }
    match narrow(value, modulus) {
        Some((value, modulus)) => value.rem_euclid(modulus).into(),
        None => value.rem_euclid(modulus),
    }
}

/// One step of Euclid's algorithm, which evens out the sizes, and then Stein's.
#[inline]
pub(crate) fn gcd_u64(left: u64, right: u64) -> u64 {
    let (mut small, large) = (left.min(right), left.max(right));
    if small <= 1 {
        return if small == 0 { large } else { 1 };
    }
    let mut rest = large % small;
    if rest == 0 {
        return small;
    }
    let twos = (small | rest).trailing_zeros();
    small >>= small.trailing_zeros();
    while rest != 0 {
        rest >>= rest.trailing_zeros();
        (small, rest) = (small.min(rest), small.abs_diff(rest));
    }
    small << twos
}

/// The greatest common divisor, which is zero only for two zeros. In place of 2¹²⁷ it gives 2¹²⁶.
#[inline]
pub(crate) fn gcd(left: i128, right: i128) -> i128 {
    let (mut left, mut right) = (left.unsigned_abs(), right.unsigned_abs());
    while (left | right) >> 64 != 0 {
        if right == 0 {
            return i128::try_from(left).unwrap_or(1 << 126);
        }
        (left, right) = (right, left % right);
    }
    gcd_u64(left as u64, right as u64).into()
}

/// `(g, s, t)` with `g = gcd(left, right) = s·left + t·right`. Neither operand may be `i128::MIN`.
pub(crate) fn bezout(left: i128, right: i128) -> (i128, i128, i128) {
    let (mut old, mut new) = ((left.abs(), left.signum(), 0), (right.abs(), 0, right.signum()));
    while new.0 != 0 {
        let quotient = divide(old.0, new.0);
        (old, new) = (new, (old.0 - quotient * new.0, old.1 - quotient * new.1, old.2 - quotient * new.2));
    }
    old
}

/// The product, unless it overflows.
#[inline]
pub(crate) fn multiply(left: i128, right: i128) -> Option<i128> {
    match (i64::try_from(left), i64::try_from(right)) {
        (Ok(left), Ok(right)) => Some(i128::from(left) * i128::from(right)),
        _ if left.unsigned_abs().leading_zeros() + right.unsigned_abs().leading_zeros() > 128 => {
            Some(left.wrapping_mul(right))
        }
        _ => left.checked_mul(right),
    }
}
