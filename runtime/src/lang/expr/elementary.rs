//! The functions of one number. NaN gives NaN, and a number outside the domain is an error.

use std::f64::consts::PI;

use super::arguments::number;
use super::text::NumberText;
use crate::{Error, Result, Runtime, Value, libm};

/// The numbers that a function takes, as a test and in words.
type Domain = (fn(f64) -> bool, &'static str);

const ALL: Domain = (|_| true, "");
const FINITE: Domain = (f64::is_finite, "a finite number");
const POSITIVE: Domain = (|x| x > 0.0, "a number above 0");
const NOT_NEGATIVE: Domain = (|x| x >= 0.0, "a number that is not negative");
const ABOVE_MINUS_ONE: Domain = (|x| x > -1.0, "a number above -1");
const FROM_ONE: Domain = (|x| x >= 1.0, "a number that is at least 1");
const UNIT: Domain = (|x| x.abs() <= 1.0, "a number from -1 to 1");
const OPEN_UNIT: Domain = (|x| x.abs() < 1.0, "a number above -1 and below 1");

fn apply(name: &str, x: &Value, (holds, wanted): Domain, function: fn(f64) -> f64) -> Result<f64> {
    let x = number(x, "the argument")?;
    if !holds(x) && !x.is_nan() {
        let x = NumberText::owned(x);
        return Err(Error::new(format!("`{name}` needs {wanted}, not {x}")));
    }
    Ok(function(x))
}

macro_rules! elementary {
    ($(#[doc = $doc:literal] $origin:ident $name:ident($domain:ident) = $function:expr;)*) => {
        builtins!($(
            #[doc = $doc]
            #[builtin(pure, $origin(concat!(stringify!($name), "(x)")))]
            fn $name(_rt: &Runtime, x: &Value) -> Result<f64> {
                apply(stringify!($name), x, $domain, $function)
            }
        )*);
    };
}

elementary! {
    /// The magnitude.
    legacy abs(ALL) = f64::abs;
    /// -1, 0 or 1.
    own sign(ALL) = |x| if x == 0.0 { 0.0 } else { x.signum() };
    /// The square root. A negative `x` is an error.
    published sqrt(NOT_NEGATIVE) = f64::sqrt;
    /// `x * x`.
    legacy sqr(ALL) = |x| x * x;
    /// The real cube root.
    own cbrt(ALL) = |x| libm::cbrt(x);
    /// The natural logarithm of a number above 0.
    published log(POSITIVE) = |x| libm::log(x);
    /// The base-2 logarithm of a number above 0.
    published log2(POSITIVE) = |x| libm::log2(x);
    /// The base-10 logarithm of a number above 0.
    published log10(POSITIVE) = |x| libm::log10(x);
    /// `log(1 + x)`, accurate near 0.
    own log1p(ABOVE_MINUS_ONE) = |x| libm::log1p(x);
    /// e to the power of `x`.
    published exp(ALL) = |x| libm::exp(x);
    /// `exp(x) - 1`, accurate near 0.
    published expm1(ALL) = |x| libm::expm1(x);
    /// 2 to the power of `x`.
    legacy exp2(ALL) = |x| libm::exp2(x);
    /// 10 to the power of `x`.
    legacy exp10(ALL) = |x| libm::pow(10.0, x);
    /// The sine of an angle in radians.
    published sin(FINITE) = |x| libm::sin(x);
    /// The cosine of an angle in radians.
    published cos(FINITE) = |x| libm::cos(x);
    /// The tangent of an angle in radians.
    published tan(FINITE) = |x| libm::tan(x);
    /// The arc sine of a number from -1 to 1, in radians.
    published asin(UNIT) = |x| libm::asin(x);
    /// The arc cosine of a number from -1 to 1, in radians.
    published acos(UNIT) = |x| libm::acos(x);
    /// The arc tangent, in radians.
    published atan(ALL) = |x| libm::atan(x);
    /// The hyperbolic sine.
    published sinh(ALL) = |x| libm::sinh(x);
    /// The hyperbolic cosine.
    published cosh(ALL) = |x| libm::cosh(x);
    /// The hyperbolic tangent.
    published tanh(ALL) = |x| libm::tanh(x);
    /// The inverse hyperbolic sine.
    published asinh(ALL) = |x| libm::asinh(x);
    /// The inverse hyperbolic cosine of a number that is at least 1.
    published acosh(FROM_ONE) = |x| libm::acosh(x);
    /// The inverse hyperbolic tangent of a number between -1 and 1.
    published atanh(OPEN_UNIT) = |x| libm::atanh(x);
    /// Degrees as radians.
    published deg2rad(ALL) = |x| x * PI / 180.0;
    /// Radians as degrees.
    published rad2deg(ALL) = |x| x * 180.0 / PI;
    /// Rounds toward minus infinity.
    published floor(ALL) = f64::floor;
    /// Rounds toward plus infinity.
    published ceil(ALL) = f64::ceil;
    /// Rounds toward zero.
    published trunc(ALL) = f64::trunc;
    /// Rounds away from zero.
    published roundup(ALL) = |x| x.abs().ceil().copysign(x);
}
