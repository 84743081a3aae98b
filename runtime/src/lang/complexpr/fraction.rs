//! Exact fractions. They are worked out in 128 bits, so only a result can be too large.

use std::cmp::Ordering;

use num_integer::Integer;

use crate::{Error, Result, Runtime, Value};

/// The most terms of a continued fraction, and the error at which it is close enough.
const MAX_TERMS: usize = 30;
const CLOSE_ENOUGH: f64 = 1e-19;
const TWO_TO_63: f64 = (1u64 << 63) as f64;

/// A fraction in lowest terms, with a positive denominator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fraction {
    pub top: i64,
    pub bottom: i64,
}

pub(super) fn too_large() -> Error {
    Error::new("the numerator or denominator of this Rational does not fit 64 bits")
        .with_hint("multiply by `1.0` to go on with Floats")
}

pub(super) fn division_by_zero() -> Error {
    Error::new("division by zero")
}

impl Fraction {
    pub fn whole(top: i64) -> Self {
        Self { top, bottom: 1 }
    }

    pub fn reduced(top: i128, bottom: i128) -> Result<Self> {
        if bottom == 0 {
            return Err(division_by_zero());
        }
        let divisor = top.gcd(&bottom) * bottom.signum();
        match ((top / divisor).try_into(), (bottom / divisor).try_into()) {
            (Ok(top), Ok(bottom)) => Ok(Self { top, bottom }),
            _ => Err(too_large()),
        }
    }

    pub fn wide(self) -> (i128, i128) {
        (self.top.into(), self.bottom.into())
    }

    /// Both numerators over a common denominator, and that denominator.
    pub fn aligned(self, other: Self) -> (i128, i128, i128) {
        let ((a, b), (c, d)) = (self.wide(), other.wide());
        (a * d, c * b, b * d)
    }

    pub fn order(self, other: Self) -> Ordering {
        let (left, right, _) = self.aligned(other);
        left.cmp(&right)
    }

    pub fn power(self, exponent: i32) -> Result<Self> {
        let raise = |part: i128| part.checked_pow(exponent.unsigned_abs());
        let bounded = |part| raise(part).filter(|power| power.unsigned_abs() <= 1 << 63);
        let (top, bottom) = self.wide();
        let (top, bottom) = bounded(top).zip(bounded(bottom)).ok_or_else(too_large)?;
        match exponent < 0 {
            true => Self::reduced(bottom, top),
            false => Self::reduced(top, bottom),
        }
    }

    /// The nearest multiple of 10^-`places`, with halves away from zero.
    pub fn round_to(self, places: i64) -> Result<Self> {
        let (top, bottom) = self.wide();
        if places < 0 {
            // No fraction reaches half of 10^20, which is where the product would overflow.
            return match places.unsigned_abs() {
                20.. => Ok(Self::whole(0)),
                digits => {
                    let unit = 10i128.pow(digits as u32);
                    Self::reduced(rounded_quotient(top, bottom * unit) * unit, 1)
                }
            };
        }
        // A denominator of twos and fives has at most 63 of either.
        let rest = (0..places.min(63)).fold(bottom, |rest, _| rest / rest.gcd(&10));
        if rest == 1 {
            return Ok(self);
        }
        let unit = u32::try_from(places).ok().filter(|places| *places < 38);
        let unit = 10i128.pow(unit.ok_or_else(too_large)?);
        // Long division, since the numerator times the unit may not fit.
        let (mut scaled, mut remainder) = top.div_rem(&bottom);
        for _ in 0..places {
            let shifted = scaled
                .checked_mul(10)
                .filter(|it| it.abs() < i128::MAX - 10);
            scaled = shifted.ok_or_else(too_large)? + remainder * 10 / bottom;
            remainder = remainder * 10 % bottom;
        }
        Self::reduced(scaled + rounded_quotient(remainder, bottom), unit)
    }

    /// The nearest double.
    pub fn to_float(self) -> f64 {
        let (top, bottom) = (self.top.unsigned_abs(), self.bottom as u64);
        if top.max(bottom) <= 1 << f64::MANTISSA_DIGITS || top == 0 {
            return self.top as f64 / self.bottom as f64;
        }
        // The quotient gets 64 bits or more, and its last tells whether anything was left over.
        let shift = 64 + top.leading_zeros();
        let (quotient, remainder) = (u128::from(top) << shift).div_rem(&bottom.into());
        let magnitude = (quotient | u128::from(remainder != 0)) as f64 / (1u128 << shift) as f64;
        magnitude.copysign(self.top as f64)
    }

    /// The last convergent of the number's continued fraction that is worth having.
    pub fn near(number: f64) -> Option<Self> {
        let magnitude = Some(number.abs()).filter(|magnitude| *magnitude < TWO_TO_63)?;
        let (mut earlier, mut latest) = (Self::whole(0), Self { top: 1, bottom: 0 });
        let mut rest = magnitude;
        for _ in 0..MAX_TERMS {
            let next =
                |latest: i64, earlier| (rest as i64).checked_mul(latest)?.checked_add(earlier);
            let parts = next(latest.top, earlier.top).zip(next(latest.bottom, earlier.bottom));
            let Some((top, bottom)) = parts.filter(|_| rest < TWO_TO_63) else {
                break;
            };
            (earlier, latest) = (latest, Self { top, bottom });
            let error = (top as f64 / bottom as f64 - magnitude).abs();
            if error < CLOSE_ENOUGH || rest.fract() < TWO_TO_63.recip() {
                break;
            }
            rest = rest.fract().recip();
        }
        let top = if number < 0.0 {
            -latest.top
        } else {
            latest.top
        };
        Some(Self { top, ..latest })
    }

    pub fn value(self, rt: &Runtime) -> Value {
        rt.rational(self.top, self.bottom)
    }
}

/// The quotient by a positive number, with halves away from zero.
pub(super) fn rounded_quotient(top: i128, bottom: i128) -> i128 {
    let (quotient, remainder) = top.div_rem(&bottom);
    let is_half_or_more = remainder.abs() >= bottom - remainder.abs();
    quotient + top.signum() * i128::from(is_half_or_more)
}

builtins!(
    /// The double nearest to a fraction.
    #[builtin(pure)]
    fn fraction_to_float(_rt: &Runtime, top: i64, bottom: i64) -> f64 {
        Fraction { top, bottom }.to_float()
    }

    /// -1, 0 or 1, as `a/b` is less than, equal to or greater than `c/d`.
    #[builtin(pure)]
    fn fraction_order(_rt: &Runtime, a: i64, b: i64, c: i64, d: i64) -> i64 {
        Fraction { top: a, bottom: b }.order(Fraction { top: c, bottom: d }) as i64
    }
);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wide_fraction_is_rounded_once() {
        // Rounding the numerator first would lose the bit that breaks the tie.
        let (top, bottom) = (3 * ((1 << 53) + 1) + 1, 3);
        assert_eq!(Fraction { top, bottom }.to_float(), 9007199254740994.0);
        assert_eq!(Fraction::whole(i64::MIN).to_float(), -TWO_TO_63);
    }

    #[test]
    fn rounding_fails_only_if_the_result_does_not_fit() {
        let third = Fraction { top: -2, bottom: 3 };
        let rounded = third.round_to(2).unwrap();
        assert_eq!((rounded.top, rounded.bottom), (-67, 100));
        assert!(third.round_to(30).is_err());
        let eighth = Fraction { top: 1, bottom: 8 };
        assert_eq!(eighth.round_to(i64::MAX).unwrap(), eighth);
        assert_eq!(eighth.round_to(i64::MIN).unwrap(), Fraction::whole(0));
    }
}
