//! `exp`, `log` and `pow`.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use super::{Attempt, ROUNDER, Real, exact_product, exact_sum, polynomial};

/// What [`LN_2`] lacks.
const LN_2_TAIL: f64 = 2.319_046_813_846_299_6e-17;
/// The first 32 bits of `log(2)`, so that its product with an exponent is exact, and the rest.
const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
/// What the nearest double lacks of two thirds.
const TWO_THIRDS_LOW: f64 = 3.700_743_415_417_188e-17;
/// Within this, `exp` is a normal number.
const MAX_NORMAL_EXPONENT: f64 = 708.0;
/// Beyond this, `exp` is zero or infinite.
const MAX_EXPONENT: f64 = 750.0;
/// What a double's exponent field holds for 2 to the power 0.
const BIAS: f64 = 1023.0;
const FRACTION_BITS: u8 = 52;

/// `(exp(r) - 1 - r) / r^2`, for `r` within `log(2) / 2` of zero.
const EXP_TERMS: [f64; 11] = [
    0.5,
    0.166_666_666_666_666_7,
    0.041_666_666_666_666_67,
    0.008_333_333_333_326_136,
    0.001_388_888_888_888_374_8,
    0.000_198_412_698_748_206_27,
    2.480_158_732_554_774_3e-5,
    2.755_725_540_020_642_2e-6,
    2.755_727_364_311_03e-7,
    2.510_521_700_472_074_5e-8,
    2.091_468_696_808_687_6e-9,
];

/// With `s = f / (2 + f)`, `log(1 + f)` is `2 s + s^3 p(s^2)`. This is `p`.
const LOG_TERMS: [f64; 7] = [
    0.666_666_666_666_667,
    0.399_999_999_998_993_8,
    0.285_714_286_260_310_65,
    0.222_222_111_257_228_1,
    0.181_828_897_861_910_42,
    0.153_316_996_335_438_58,
    0.146_167_211_798_618_16,
];

/// More exactly, it is `2 s + 2/3 s^3 + s^5 q(s^2)`. This is `q`.
const LONG_LOG_TERMS: [f64; 8] = [
    0.4,
    0.285_714_285_714_293_7,
    0.222_222_222_216_555_4,
    0.181_818_183_354_712_4,
    0.153_845_949_541_379_45,
    0.133_348_051_496_118_75,
    0.117_062_241_354_609_42,
    0.117_233_062_340_808_49,
];

/// The `n` of `x = n log(2) + rest`, in the low bits of a double and as a number, and the exact
/// value of `x - n * LN_2`.
#[inline(always)]
fn reduce<R: Real>(x: R) -> (R, R, R) {
    let rounded = x.mul_add(x.constant(LOG2_E), x.constant(ROUNDER));
    let n = rounded - x.constant(ROUNDER);
    (rounded, n, n.mul_add(x.constant(-LN_2), x))
}

/// It never gives up: a bell curve underflows in most of its rows.
#[inline(always)]
pub(super) fn exp<R: Real>(x: R) -> Attempt<R> {
    let c = |number| x.constant(number);
    let x = R::select(c(MAX_EXPONENT).lt(x), c(MAX_EXPONENT), x);
    let x = R::select(x.lt(c(-MAX_EXPONENT)), c(-MAX_EXPONENT), x);
    let (rounded, n, rest) = reduce(x);
    let rest = n.mul_add(c(-LN_2_TAIL), rest);
    let near_one = (rest * rest).mul_add(polynomial(rest, EXP_TERMS), rest) + c(1.0);
    // A double holds each half of `2^n`, and the last product overflows or underflows as it should.
    let half = n.mul_add(c(0.5), c(ROUNDER + BIAS));
    let other_half = rounded - half + c(ROUNDER + 2.0 * BIAS);
    Attempt {
        value: near_one * half.shift_left(FRACTION_BITS) * other_half.shift_left(FRACTION_BITS),
        gave_up: x.never(),
    }
}

/// The `n` and `f` of `x = 2^n * (1 + f)`, where `1 + f` is within a factor `sqrt(2)` of 1.
#[inline(always)]
fn split<R: Real>(x: R) -> (R, R) {
    const LEAST: u64 = FRAC_1_SQRT_2.to_bits();
    let shifted = x.add_bits(x.bits(1f64.to_bits() - LEAST));
    let field = shifted.shift_right(FRACTION_BITS);
    let n = field.or_bits(x.constant(ROUNDER)) - x.constant(ROUNDER + BIAS);
    let fraction = shifted.and_bits(x.bits((1 << FRACTION_BITS) - 1));
    (n, fraction.add_bits(x.bits(LEAST)) - x.constant(1.0))
}

#[inline(always)]
fn is_positive_normal<R: Real>(x: R) -> R::Mask {
    x.constant(f64::MIN_POSITIVE).le(x) & x.le(x.constant(f64::MAX))
}

#[inline(always)]
pub(super) fn log<R: Real>(x: R) -> Attempt<R> {
    let c = |number| x.constant(number);
    let (n, f) = split(x);
    let s = f / (f + c(2.0));
    let (square, half) = (s * s, f * c(0.5));
    let head = n.mul_add(c(LN_2_HIGH), f);
    let low = n.mul_add(c(LN_2_LOW), n.mul_add(c(LN_2_HIGH), -head) + f);
    // `2 s = f - f^2 / 2 + s f^2 / 2`, which keeps the division's error out of the leading terms.
    let series = square.mul_add(polynomial(square, LOG_TERMS), half * f);
    let value = head + (-half).mul_add(f, s.mul_add(series, low));
    // Missing values are NaN, and are too common to give up on.
    let is_defined = c(0.0).le(x);
    Attempt {
        value: R::select(is_defined, value, c(f64::NAN)),
        gave_up: is_defined & !is_positive_normal(x),
    }
}

/// `log(x)` as the sum of two doubles, since a large exponent magnifies its error.
#[inline(always)]
fn long_log<R: Real>(x: R) -> (R, R) {
    let c = |number| x.constant(number);
    let (n, f) = split(x);
    let (divisor, divisor_low) = exact_sum(c(2.0), f);
    let inverse = c(1.0) / divisor;
    let s = f * inverse;
    let s_low = (-s).mul_add(divisor_low, (-s).mul_add(divisor, f)) * inverse;

    let (square, square_low) = exact_product(s, s);
    let (cube, cube_low) = exact_product(square, s);
    let cube_low = square_low.mul_add(s, cube_low);
    let tail = polynomial(square, LONG_LOG_TERMS);
    let factor = square.mul_add(tail, c(2.0 / 3.0));
    let factor_low = square.mul_add(tail, c(2.0 / 3.0) - factor) + c(TWO_THIRDS_LOW);
    let (term, term_low) = exact_product(cube, factor);
    let term_low = cube.mul_add(factor_low, cube_low.mul_add(factor, term_low));

    let (sum, first_error) = exact_sum(n * c(LN_2_HIGH), s + s);
    let (sum, second_error) = exact_sum(sum, term);
    // The series grows by `2 / (1 - s^2)` for each unit of `s`.
    let slope = square.mul_add(square, square).mul_add(c(2.0), c(2.0));
    let low = s_low.mul_add(slope, term_low) + (first_error + second_error);
    exact_sum(sum, n.mul_add(c(LN_2_LOW), low))
}

/// Before its last rounding the error is below half an ulp, so a power that a double holds is
/// exact.
#[inline(always)]
pub(super) fn pow<R: Real>(x: R, y: R) -> Attempt<R> {
    let c = |number| x.constant(number);
    let (log, log_low) = long_log(x);
    let (exponent, low) = exact_product(y, log);
    let (rounded, n, rest) = reduce(exponent);
    let (rest, rest_low) = exact_sum(rest, n.mul_add(c(-LN_2_TAIL), y.mul_add(log_low, low)));
    let (head, head_low) = exact_sum(c(1.0), rest);
    let low = rest_low.mul_add(head, head_low);
    let near_one = head + (rest * rest).mul_add(polynomial(rest, EXP_TERMS), low);
    Attempt {
        value: near_one.add_bits(rounded.shift_left(FRACTION_BITS)),
        gave_up: !(is_positive_normal(x) & exponent.abs().le(c(MAX_NORMAL_EXPONENT))),
    }
}
