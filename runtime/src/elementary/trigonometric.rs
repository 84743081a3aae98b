//! `sin`, `cos` and `tan`. All three start alike, so a formula that has two of them for one angle
//! does that work once.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

use super::{Attempt, ROUNDER, Real, exact_sum, polynomial};

/// A quarter turn in pieces. The second has 32 bits, so that subtracting its multiples is exact
/// wherever they cancel.
const QUARTER_TURN: [f64; 3] = [
    FRAC_PI_2,
    6.123_233_996_677_08e-17,
    -9.403_137_205_957_857e-27,
];
/// Up to this an angle has fewer than 2^20 quarter turns.
const MAX_ANGLE: f64 = 1e6;
/// One quarter turn, in [`Reduced::quadrant`].
const QUARTER: u64 = 1 << 62;

/// `(sin(r) - r) / r^3` as a function of `r^2`, for `r` within an eighth of a turn.
const SINE_TERMS: [f64; 6] = [
    -0.166_666_666_666_666_66,
    0.008_333_333_333_330_946,
    -0.000_198_412_698_367_549_7,
    2.755_731_610_068_303e-6,
    -2.505_113_145_542_794_6e-8,
    1.591_810_123_027_412e-10,
];

/// The same for `(cos(r) - 1 + r^2 / 2) / r^4`.
const COSINE_TERMS: [f64; 6] = [
    0.041_666_666_666_666_664,
    -0.001_388_888_888_888_739_5,
    2.480_158_729_876_343_3e-5,
    -2.755_731_727_056_032_6e-7,
    2.087_614_602_468_974_7e-9,
    -1.138_261_486_855_632_5e-11,
];

/// The magnitude of an angle, as whole quarter turns and a rest.
struct Reduced<R: Real> {
    /// The quarter turns modulo 4, in the top two bits.
    quadrant: R,
    is_even: R::Mask,
    /// The sine and the cosine of the rest, each with its rounding error.
    sin: (R, R),
    cos: (R, R),
    gave_up: R::Mask,
}

#[inline(always)]
fn reduce<R: Real>(angle: R) -> Reduced<R> {
    let (x, c) = (angle.abs(), |number| angle.constant(number));
    let [first, second, third] = QUARTER_TURN;
    let rounded = x.mul_add(c(FRAC_2_PI), c(ROUNDER));
    let quarters = rounded - c(ROUNDER);
    let exact = quarters.mul_add(c(-first), x);
    let rest = quarters.mul_add(c(-second), exact);
    let low = quarters.mul_add(c(-third), quarters.mul_add(c(-second), exact - rest));

    let square = rest * rest;
    let cos_head = square.mul_add(c(-0.5), c(1.0));
    let sin_tail = (square * rest).mul_add(polynomial(square, SINE_TERMS), low * cos_head);
    let cos_low = (-rest).mul_add(low, square.mul_add(c(-0.5), c(1.0) - cos_head));
    let cos_tail = (square * square).mul_add(polynomial(square, COSINE_TERMS), cos_low);
    let quadrant = rounded.shift_left(62);
    Reduced {
        quadrant,
        // With its lower bit clear, it is one of the two zeros.
        is_even: quadrant.eq(c(0.0)),
        sin: exact_sum(rest, sin_tail),
        cos: exact_sum(cos_head, cos_tail),
        gave_up: c(MAX_ANGLE).lt(x),
    }
}

#[inline(always)]
pub(super) fn sin<R: Real>(x: R) -> Attempt<R> {
    let it = reduce(x);
    let sign = it.quadrant.xor_bits(x).sign();
    Attempt {
        value: R::select(it.is_even, it.sin.0, it.cos.0).xor_bits(sign),
        gave_up: it.gave_up,
    }
}

#[inline(always)]
pub(super) fn cos<R: Real>(x: R) -> Attempt<R> {
    let it = reduce(x);
    let sign = it.quadrant.add_bits(x.bits(QUARTER)).sign();
    Attempt {
        value: R::select(it.is_even, it.cos.0, it.sin.0).xor_bits(sign),
        gave_up: it.gave_up,
    }
}

#[inline(always)]
pub(super) fn tan<R: Real>(x: R) -> Attempt<R> {
    let it = reduce(x);
    let pick = |even, odd| R::select(it.is_even, even, odd);
    let (above, above_low) = (pick(it.sin.0, it.cos.0), pick(it.sin.1, it.cos.1));
    let (under, under_low) = (pick(it.cos.0, it.sin.0), pick(it.cos.1, it.sin.1));
    let inverse = x.constant(1.0) / under;
    let quotient = above * inverse;
    let remainder = (-quotient).mul_add(under_low, (-quotient).mul_add(under, above) + above_low);
    let sign = it.quadrant.shift_left(1).xor_bits(x).sign();
    Attempt {
        value: remainder.mul_add(inverse, quotient).xor_bits(sign),
        gave_up: it.gave_up,
    }
}
