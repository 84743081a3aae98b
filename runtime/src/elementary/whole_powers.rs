//! Powers with a constant whole exponent, which need only products.

use super::{Attempt, Real, exact_product, exact_sum};

/// Between the inverse of this and itself, a power's rounding errors are normal numbers.
const MAX_POWER: f64 = 1e280;

/// A whole power with an `exponent` of at least 1, by square-and-multiply from its top bit.
pub fn whole_power<T>(
    base: T,
    exponent: u32,
    mut square: impl FnMut(T) -> T,
    mut times_base: impl FnMut(T) -> T,
) -> T {
    let step = |power, bit: u32| match exponent >> bit & 1 {
        0 => square(power),
        _ => times_base(square(power)),
    };
    (0..exponent.ilog2()).rev().fold(base, step)
}

/// A power and its rounding error, from products in twice the precision. The exponent is not zero.
pub fn long_power<R: Real>(x: R, exponent: i8) -> (R, R) {
    let times = |(high, low): (R, Option<R>), factor, slope| {
        let (product, error) = exact_product(high, factor);
        (
            product,
            Some(low.map_or(error, |low| low.mul_add(slope, error))),
        )
    };
    let (high, low) = whole_power(
        (x, None),
        exponent.unsigned_abs().into(),
        |power| times(power, power.0, power.0 + power.0),
        |power| times(power, x, x),
    );
    let (low, one) = (low.unwrap_or(x.constant(0.0)), x.constant(1.0));
    if exponent > 0 {
        return exact_sum(high, low);
    }
    let inverse = one / high;
    let shortfall = (-inverse).mul_add(low, (-inverse).mul_add(high, one));
    exact_sum(inverse, shortfall * inverse)
}

/// Whether the magnitude lies between the inverse of `limit` and itself.
pub fn is_moderate<R: Real>(x: R, limit: f64) -> R::Mask {
    x.constant(limit.recip()).lt(x.abs()) & x.abs().lt(x.constant(limit))
}

pub(super) fn attempt<R: Real>(x: R, exponent: i8) -> Attempt<R> {
    let (value, _) = long_power(x, exponent);
    Attempt {
        value,
        gave_up: x.eq(x) & !is_moderate(value, MAX_POWER),
    }
}
