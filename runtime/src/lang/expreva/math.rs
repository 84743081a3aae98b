//! The numeric library, all of which is our addition to the language.

use super::convert::to_number;
use crate::builtin::Builtin;
use crate::{Error, List, Result, Runtime, Value, libm};

/// Beyond this a double cannot count in ones.
const MAX_RANGE: f64 = (1u64 << 53) as f64;

/// The names that have no function here.
pub(super) static IN_PRELUDE: &[Builtin] = &[
    Builtin::described(
        "pi",
        0,
        "The ratio of a circle's circumference to its diameter.",
    )
    .ours(),
    Builtin::described("e", 0, "The base of the natural logarithm.").ours(),
];

builtins!(
    /// `abs(x)`: the magnitude.
    #[builtin(pure, script("abs"), ours)]
    fn abs(_rt: &Runtime, x: &Value) -> Result<f64> {
        Ok(f64::abs(to_number(x)?))
    }

    /// `sqrt(x)`: the square root.
    #[builtin(pure, script("sqrt"), ours)]
    fn sqrt(_rt: &Runtime, x: &Value) -> Result<f64> {
        Ok(f64::sqrt(to_number(x)?))
    }

    /// `exp(x)`: `e` to the power `x`.
    #[builtin(pure, script("exp"), ours)]
    fn exp(_rt: &Runtime, x: &Value) -> Result<f64> {
        Ok(libm::exp(to_number(x)?))
    }

    /// `floor(x)`: the nearest whole number that is not above `x`.
    #[builtin(pure, script("floor"), ours)]
    fn floor(_rt: &Runtime, x: &Value) -> Result<f64> {
        Ok(libm::floor(to_number(x)?))
    }

    /// `ceil(x)`: the nearest whole number that is not below `x`.
    #[builtin(pure, script("ceil"), ours)]
    fn ceil(_rt: &Runtime, x: &Value) -> Result<f64> {
        Ok(libm::ceil(to_number(x)?))
    }

    /// `trunc(x)`: `x` without its fraction.
    #[builtin(pure, script("trunc"), ours)]
    fn trunc(_rt: &Runtime, x: &Value) -> Result<f64> {
        Ok(libm::trunc(to_number(x)?))
    }

    /// `ln(x)`: the natural logarithm.
    #[builtin(pure, script("ln"), ours)]
    fn ln(_rt: &Runtime, x: &Value) -> Result<f64> {
        Ok(libm::log(to_number(x)?))
    }

    /// `log(x)`: the natural logarithm, as `ln`.
    #[builtin(pure, script("log"), ours)]
    fn log(_rt: &Runtime, x: &Value) -> Result<f64> {
        Ok(libm::log(to_number(x)?))
    }

    /// `log10(x)`: the logarithm to base 10.
    #[builtin(pure, script("log10"), ours)]
    fn log10(_rt: &Runtime, x: &Value) -> Result<f64> {
        Ok(libm::log10(to_number(x)?))
    }

    /// `log2(x)`: the logarithm to base 2.
    #[builtin(pure, script("log2"), ours)]
    fn log2(_rt: &Runtime, x: &Value) -> Result<f64> {
        Ok(libm::log2(to_number(x)?))
    }

    /// `sin(x)`: the sine of an angle in radians.
    #[builtin(pure, script("sin"), ours)]
    fn sin(_rt: &Runtime, x: &Value) -> Result<f64> {
        Ok(libm::sin(to_number(x)?))
    }

    /// `cos(x)`: the cosine of an angle in radians.
    #[builtin(pure, script("cos"), ours)]
    fn cos(_rt: &Runtime, x: &Value) -> Result<f64> {
        Ok(libm::cos(to_number(x)?))
    }

    /// `tan(x)`: the tangent of an angle in radians.
    #[builtin(pure, script("tan"), ours)]
    fn tan(_rt: &Runtime, x: &Value) -> Result<f64> {
        Ok(libm::tan(to_number(x)?))
    }

    /// `asin(x)`: the arc sine, in radians.
    #[builtin(pure, script("asin"), ours)]
    fn asin(_rt: &Runtime, x: &Value) -> Result<f64> {
        Ok(libm::asin(to_number(x)?))
    }

    /// `acos(x)`: the arc cosine, in radians.
    #[builtin(pure, script("acos"), ours)]
    fn acos(_rt: &Runtime, x: &Value) -> Result<f64> {
        Ok(libm::acos(to_number(x)?))
    }

    /// `atan(x)`: the arc tangent, in radians.
    #[builtin(pure, script("atan"), ours)]
    fn atan(_rt: &Runtime, x: &Value) -> Result<f64> {
        Ok(libm::atan(to_number(x)?))
    }

    /// `atan2(y, x)`: the angle of the point (x, y), in radians.
    #[builtin(pure, script("atan2"), ours)]
    fn atan2(_rt: &Runtime, y: &Value, x: &Value) -> Result<f64> {
        Ok(libm::atan2(to_number(y)?, to_number(x)?))
    }

    /// `round(x, digits)`: rounds to that many decimals, or to none; halves go away from zero.
    #[builtin(pure, script("round"), ours)]
    fn round(_rt: &Runtime, x: &Value, digits: &Value) -> Result<f64> {
        let (x, digits) = (to_number(x)?, libm::trunc(to_number(digits)?));
        let scale = libm::pow(10.0, digits.abs());
        Ok(match digits < 0.0 {
            true => libm::round(x / scale) * scale,
            false => libm::round(x * scale) / scale,
        })
    }

    /// `min(x, ...)`, `min(list)`: the least of the numbers; NaN if any is.
    #[builtin(reads, script("min"), ours)]
    fn min(_rt: &Runtime, arguments: &List) -> Result<f64> {
        extreme("min", arguments, |next, best| next < best)
    }

    /// `max(x, ...)`, `max(list)`: the greatest of the numbers; NaN if any is.
    #[builtin(reads, script("max"), ours)]
    fn max(_rt: &Runtime, arguments: &List) -> Result<f64> {
        extreme("max", arguments, |next, best| next > best)
    }

    /// `range(to)`, `range(from, to, step)`: the list of numbers from `from`, or 0, up to but
    /// without `to`, in steps of `step`, or 1.
    #[builtin(pure, script("range"), ours)]
    fn range_length(_rt: &Runtime, from: f64, to: f64, step: f64) -> Result<i64> {
        if ![from, to, step].iter().all(|number| number.is_finite()) {
            return Err(Error::new("`range` needs finite numbers"));
        }
        if step == 0.0 {
            return Err(Error::new("`range` needs a step that is not zero"));
        }
        match libm::ceil((to - from) / step) {
            length if length > MAX_RANGE => Err(Error::new("this `range` is too long to count")),
            length => Ok(length.max(0.0) as i64),
        }
    }
);

fn extreme(name: &str, arguments: &List, beats: impl Fn(f64, f64) -> bool) -> Result<f64> {
    let only = arguments.get(0).filter(|_| arguments.len() == 1);
    let values = only.as_ref().and_then(Value::as_list).unwrap_or(arguments);
    let mut numbers = values.iter().map(|value| {
        value.sweep_text()?;
        to_number(&value)
    });
    let empty = || Error::new(format!("`{name}` needs at least one value"));
    let first = numbers.next().ok_or_else(empty)??;
    numbers.try_fold(first, |best, next| {
        let next = next?;
        let wins = beats(next, best) || next.is_nan();
        Ok(if wins { next } else { best })
    })
}
