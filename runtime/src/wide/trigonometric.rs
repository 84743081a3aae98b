//! `sin`, `cos` and `tan`.

use std::f64::consts::{FRAC_1_PI, FRAC_2_PI};

use super::{Arithmetic, Function, ROUNDER, polynomial, taylor};
use crate::libm;

/// A quarter turn in pieces. All but the last have 33 bits, so their multiples are exact.
const QUARTER_TURN: [f64; 4] = [
    1.570_796_326_734_125_6,
    6.077_100_506_303_966e-11,
    2.022_266_248_711_166_5e-21,
    8.478_427_660_368_9e-32,
];
/// Below this an angle has fewer than 2^20 quarter turns.
const MAX_ANGLE: f64 = 1e6;

/// The sine, within 3 ulp.
pub struct Sin;
/// The cosine, within 3 ulp.
pub struct Cos;
/// The tangent, within 4 ulp.
pub struct Tan;

/// What is left of `x` after a whole number of quarter turns.
#[inline(always)]
fn reduce<A: Arithmetic>(x: f64, quarters: f64) -> f64 {
    let subtract = |rest, piece: f64| A::mul_add(quarters, -piece, rest);
    let [first, second, third, fourth] = QUARTER_TURN;
    subtract(
        subtract(subtract(subtract(x, first), second), third),
        fourth,
    )
}

/// `sin(x)` from `N` terms of its series after the first.
#[inline(always)]
fn sine<A: Arithmetic, const N: usize>(x: f64) -> f64 {
    let square = x * x;
    let tail = polynomial::<A, N>(square, &const { taylor(3, 2, -1.0) });
    A::mul_add(-(x * square), tail, x)
}

/// `x`, negated if `bits` is odd.
#[inline(always)]
fn flipped(x: f64, bits: u64) -> f64 {
    f64::from_bits(x.to_bits() ^ bits << 63)
}

/// Negative zero goes to libm, since the arithmetic here loses its sign.
#[inline(always)]
fn is_moderate(x: f64) -> bool {
    (x.abs() <= MAX_ANGLE) & (x.to_bits() != (-0f64).to_bits())
}

impl Function for Sin {
    #[inline(always)]
    fn is_ordinary(x: f64, _: f64) -> bool {
        is_moderate(x)
    }

    #[inline(always)]
    fn ordinary<A: Arithmetic>(x: f64, _: f64) -> f64 {
        let halves = A::mul_add(x, FRAC_1_PI, ROUNDER);
        let rest = reduce::<A>(x, 2.0 * (halves - ROUNDER));
        flipped(sine::<A, 10>(rest), halves.to_bits())
    }

    fn exact(x: f64, _: f64) -> f64 {
        libm::sin(x)
    }
}

impl Function for Cos {
    #[inline(always)]
    fn is_ordinary(x: f64, _: f64) -> bool {
        x.abs() <= MAX_ANGLE
    }

    #[inline(always)]
    fn ordinary<A: Arithmetic>(x: f64, _: f64) -> f64 {
        let halves = A::mul_add(x, FRAC_1_PI, 0.5) + ROUNDER;
        let rest = reduce::<A>(x, A::mul_add(2.0, halves - ROUNDER, -1.0));
        flipped(sine::<A, 10>(rest), halves.to_bits())
    }

    fn exact(x: f64, _: f64) -> f64 {
        libm::cos(x)
    }
}

impl Function for Tan {
    #[inline(always)]
    fn is_ordinary(x: f64, _: f64) -> bool {
        is_moderate(x)
    }

    #[inline(always)]
    fn ordinary<A: Arithmetic>(x: f64, _: f64) -> f64 {
        let quarters = A::mul_add(x, FRAC_2_PI, ROUNDER);
        let rest = reduce::<A>(x, quarters - ROUNDER);
        let square = rest * rest;
        let tail = polynomial::<A, 8>(square, &const { taylor(2, 2, -1.0) });
        let (sin, cos) = (sine::<A, 8>(rest), A::mul_add(-square, tail, 1.0));
        let is_even = quarters.to_bits() & 1 == 0;
        let (above, under) = if is_even { (sin, cos) } else { (-cos, sin) };
        above / under
    }

    fn exact(x: f64, _: f64) -> f64 {
        libm::tan(x)
    }
}
