//! The numeric functions of no or several arguments. A NaN among them gives NaN.

use std::cell::RefCell;
use std::f64::consts::{E, PI};

use super::arguments::{given, number, whole};
use crate::{Error, Result, Runtime, Value, libm};

#[derive(Default)]
struct Random(RefCell<fastrand::Rng>);

/// Applies `function` to numbers, unless one of them is NaN.
fn apply<const N: usize>(
    values: [&Value; N],
    function: impl FnOnce([f64; N]) -> Result<f64>,
) -> Result<f64> {
    let mut numbers = [0.0; N];
    for (slot, value) in numbers.iter_mut().zip(values) {
        *slot = number(value, "each argument")?;
    }
    match numbers.iter().any(|number| number.is_nan()) {
        true => Ok(f64::NAN),
        false => function(numbers),
    }
}

fn least(x: f64, y: f64) -> f64 {
    if y < x || y.is_nan() { y } else { x }
}

fn greatest(x: f64, y: f64) -> f64 {
    if y > x || y.is_nan() { y } else { x }
}

fn extreme(values: &[Value], start: f64, choose: fn(f64, f64) -> f64) -> Result<f64> {
    let mut numbers = values.iter().map(|value| number(value, "each argument"));
    numbers.try_fold(start, |best, next| Ok(choose(best, next?)))
}

/// Adds `by`, which is 1 or -1, and starts again at `reset` beyond `limit`.
fn step(x: &Value, by: f64, limit: &Value, reset: &Value) -> Result<f64> {
    if given(limit).is_none() {
        return apply([x], |[x]| Ok(x + by));
    }
    apply([x, limit, reset], |[x, limit, reset]| {
        Ok(if (x + by) * by > limit * by {
            reset
        } else {
            x + by
        })
    })
}

/// The curve is our own fit to published sample values; the original formula is not known.
fn centered([x, min, max, center]: [f64; 4]) -> Result<f64> {
    let min = min.max(0.0);
    if max <= min {
        return Err(Error::new("`centerex` needs a `max` above its `min`"));
    } else if center <= 0.0 || center >= 1.0 {
        return Err(Error::new(
            "`centerex` needs a `center` above 0 and below 1",
        ));
    } else if x.abs() <= min {
        return Ok(0.0);
    }
    let travel = ((x.abs() - min) / (max - min)).min(1.0);
    let base = (1.0 / center - 1.0) * (1.0 / center - 1.0);
    let curved = match (base - 1.0).abs() < 1e-9 {
        true => travel,
        false => libm::log(1.0 + (base - 1.0) * travel) / libm::log(base),
    };
    Ok(x.signum() * max * curved)
}

builtins!(
    /// 3.141592653589793.
    #[builtin(pure, published("pi()"))]
    fn pi(_rt: &Runtime) -> f64 {
        PI
    }

    /// 2.718281828459045.
    #[builtin(pure, legacy("e()"))]
    fn e(_rt: &Runtime) -> f64 {
        E
    }

    /// A random number from 0 up to, but not including, 1.
    #[builtin(acts, legacy("rand()"))]
    fn rand(rt: &Runtime) -> f64 {
        rt.state::<Random>().0.borrow_mut().f64()
    }

    /// The least of the numbers.
    #[builtin(pure, legacy("min(x, ...)"))]
    fn min(_rt: &Runtime, values: &[Value]) -> Result<f64> {
        extreme(values, f64::INFINITY, least)
    }

    /// The greatest of the numbers.
    #[builtin(pure, legacy("max(x, ...)"))]
    fn max(_rt: &Runtime, values: &[Value]) -> Result<f64> {
        extreme(values, f64::NEG_INFINITY, greatest)
    }

    /// `x + 1`, or `reset` if that is above `limit`.
    #[builtin(pure, legacy("inc(x[, limit, reset])"))]
    fn inc(_rt: &Runtime, x: &Value, limit: &Value, reset: &Value) -> Result<f64> {
        step(x, 1.0, limit, reset)
    }

    /// `x - 1`, or `reset` if that is below `limit`.
    #[builtin(pure, legacy("dec(x[, limit, reset])"))]
    fn dec(_rt: &Runtime, x: &Value, limit: &Value, reset: &Value) -> Result<f64> {
        step(x, -1.0, limit, reset)
    }

    /// `x`, limited to the range from `lo` to `hi`.
    #[builtin(pure, own("clamp(x, lo, hi)"))]
    fn clamp(_rt: &Runtime, x: &Value, lo: &Value, hi: &Value) -> Result<f64> {
        apply([x, lo, hi], |[x, lo, hi]| match lo > hi {
            true => Err(Error::new(
                "`clamp` needs a `lo` that is not above its `hi`",
            )),
            false => Ok(least(greatest(x, lo), hi)),
        })
    }

    /// The length of the vector (x, y).
    #[builtin(pure, published("hypot(x, y)"))]
    fn hypot(_rt: &Runtime, x: &Value, y: &Value) -> Result<f64> {
        apply([x, y], |[x, y]| Ok(libm::hypot(x, y)))
    }

    /// The angle of the vector (x, y), in radians from -pi to pi.
    #[builtin(pure, published("atan2(y, x)"))]
    fn atan2(_rt: &Runtime, y: &Value, x: &Value) -> Result<f64> {
        apply([y, x], |[y, x]| Ok(libm::atan2(y, x)))
    }

    /// Rounds to that many decimals, halves away from zero. A negative count rounds to tens and up.
    #[builtin(pure, published("round(x[, decimals])"))]
    fn round(_rt: &Runtime, x: &Value, decimals: &Value) -> Result<f64> {
        let x = number(x, "the argument")?;
        let decimals = given(decimals).map_or(Ok(0.0), |count| whole(count, "the decimals"))?;
        let scale = libm::pow(10.0, decimals.abs());
        Ok(if !(x * scale).is_finite() {
            x
        } else if decimals < 0.0 {
            (x / scale).round() * scale
        } else {
            (x * scale).round() / scale
        })
    }

    /// A dead zone: 0 if the magnitude of `x` is below `min`, else `x`.
    #[builtin(pure, published("center(x, min)"))]
    fn center(_rt: &Runtime, x: &Value, min: &Value) -> Result<f64> {
        apply([x, min], |[x, min]| Ok(if x.abs() < min { 0.0 } else { x }))
    }

    /// A dead zone up to `min`, then a curve up to `max` that is half-way at the fraction `center`.
    #[builtin(pure, published("centerex(x, min, max, center)"))]
    fn centerex(_rt: &Runtime, x: &Value, min: &Value, max: &Value, center: &Value) -> Result<f64> {
        apply([x, min, max, center], centered)
    }
);
