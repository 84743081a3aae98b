//! `exp`, `log` and `pow`.

use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E};

use super::{Arithmetic, Function, ROUNDER, polynomial, taylor};
use crate::libm;

/// The first 32 bits of `log(2)`, so that its product with an exponent is exact, and the rest.
const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
/// Within this, `exp` is a normal number.
const MAX_EXPONENT: f64 = 708.0;
/// What the nearest double lacks of two thirds.
const TWO_THIRDS_LOW: f64 = 3.700_743_415_417_188e-17;

/// `e` to the power `x`, within 2 ulp.
pub struct Exp;
/// The natural logarithm, within 2 ulp.
pub struct Log;
/// `x` to the power `y`, within 2 ulp.
pub struct Pow;

/// `exp(x + low)`, as `2^n * exp(rest)` with a rest of at most `log(2) / 2`.
#[inline(always)]
fn exp<A: Arithmetic>(x: f64, low: Option<f64>) -> f64 {
    let rounded = A::mul_add(x, LOG2_E, ROUNDER);
    let n = rounded - ROUNDER;
    let rest = A::mul_add(n, -LN_2_HIGH, x);
    let rest = match low {
        Some(low) => rest + A::mul_add(n, -LN_2_LOW, low),
        None => A::mul_add(n, -LN_2_LOW, rest),
    };
    let tail = polynomial::<A, 12>(rest, &const { taylor(2, 1, 1.0) });
    let power = 1.0 + A::mul_add(rest * rest, tail, rest);
    f64::from_bits(power.to_bits().wrapping_add(rounded.to_bits() << 52))
}

/// The `n` and `f` of `x = 2^n * (1 + f)`, where `1 + f` is within a factor `sqrt(2)` of 1.
#[inline(always)]
fn split(x: f64) -> (f64, f64) {
    const LEAST: u64 = FRAC_1_SQRT_2.to_bits();
    let shifted = x.to_bits().wrapping_add(1f64.to_bits() - LEAST);
    let n = f64::from_bits(ROUNDER.to_bits() | shifted >> 52) - (ROUNDER + 1023.0);
    (n, f64::from_bits((shifted & ((1 << 52) - 1)) + LEAST) - 1.0)
}

/// The coefficients `2 / first`, `2 / (first + 2)` and so on. With `s = f / (2 + f)`,
/// `log(1 + f) = 2 s + 2/3 s^3 + 2/5 s^5 + ...`
const fn odd_reciprocals<const N: usize>(first: usize) -> [f64; N] {
    let (mut terms, mut index) = ([0.0; N], 0);
    while index < N {
        terms[index] = 2.0 / (first + 2 * index) as f64;
        index += 1;
    }
    terms
}

/// A sum and its rounding error, where `a` is zero or not the smaller.
#[inline(always)]
fn exact_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    (sum, a - sum + b)
}

/// `log(x)` as the sum of two doubles, since a large exponent magnifies its error.
#[inline(always)]
fn long_log<A: Arithmetic>(x: f64) -> (f64, f64) {
    let (n, f) = split(x);
    let (divisor, divisor_low) = exact_sum(2.0, f);
    let inverse = 1.0 / divisor;
    let s = f * inverse;
    let back = s * divisor;
    let s_low = (f - back - A::product_error(s, divisor, back) - s * divisor_low) * inverse;

    let square = s * s;
    let cube = square * s;
    let cube_low = A::product_error(square, s, cube);
    let cube_low = A::mul_add(A::product_error(s, s, square), s, cube_low);
    let tail = square * polynomial::<A, 11>(square, &const { odd_reciprocals(5) });
    let (factor, factor_low) = exact_sum(2.0 / 3.0, tail);
    let term = cube * factor;
    let term_low = A::mul_add(cube_low, factor, A::product_error(cube, factor, term));
    let term_low = A::mul_add(cube, factor_low + TWO_THIRDS_LOW, term_low);

    let (sum, first_error) = exact_sum(n * LN_2_HIGH, s + s);
    let (sum, second_error) = exact_sum(sum, term);
    // The series grows by `2 / (1 - s^2)` for each unit of `s`.
    let slope = A::mul_add(square + square, 1.0 + square, 2.0);
    let low = A::mul_add(s_low, slope, term_low) + (first_error + second_error);
    exact_sum(sum, A::mul_add(n, LN_2_LOW, low))
}

#[inline(always)]
fn is_positive_normal(x: f64) -> bool {
    (f64::MIN_POSITIVE..=f64::MAX).contains(&x)
}

impl Function for Exp {
    #[inline(always)]
    fn is_ordinary(x: f64, _: f64) -> bool {
        x.abs() <= MAX_EXPONENT
    }

    #[inline(always)]
    fn ordinary<A: Arithmetic>(x: f64, _: f64) -> f64 {
        exp::<A>(x, None)
    }

    fn exact(x: f64, _: f64) -> f64 {
        libm::exp(x)
    }
}

impl Function for Log {
    #[inline(always)]
    fn is_ordinary(x: f64, _: f64) -> bool {
        is_positive_normal(x)
    }

    #[inline(always)]
    fn ordinary<A: Arithmetic>(x: f64, _: f64) -> f64 {
        let (n, f) = split(x);
        let s = f / (2.0 + f);
        let square = s * s;
        let series = polynomial::<A, 10>(square, &const { odd_reciprocals(3) });
        // `2 s = f - s f`, which keeps the error of the division out of the leading term.
        let rest = A::mul_add(s, A::mul_add(square, series, -f), n * LN_2_LOW);
        A::mul_add(n, LN_2_HIGH, f + rest)
    }

    fn exact(x: f64, _: f64) -> f64 {
        libm::log(x)
    }
}

impl Function for Pow {
    #[inline(always)]
    fn is_ordinary(x: f64, _: f64) -> bool {
        is_positive_normal(x)
    }

    #[inline(always)]
    fn ordinary<A: Arithmetic>(x: f64, y: f64) -> f64 {
        let (log, log_low) = long_log::<A>(x);
        let exponent = y * log;
        let low = A::mul_add(y, log_low, A::product_error(y, log, exponent));
        let power = exp::<A>(exponent, Some(low));
        // Halving a huge `y` overflows, and leaves a NaN in `low`.
        match (exponent.abs() <= MAX_EXPONENT) & !low.is_nan() {
            true => power,
            false => f64::NAN,
        }
    }

    fn exact(x: f64, y: f64) -> f64 {
        libm::pow(x, y)
    }
}
