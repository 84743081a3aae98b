//! The library's mathematics.

use std::f64::consts::PI;

use num_complex::Complex64;
use num_integer::Integer;

use super::arithmetic::{NUMBER, neg};
use super::faults::{expected, integer};
use super::fraction::{Fraction, rounded_quotient};
use super::numbers::Number;
use super::{COMMENT, hints};
use crate::builtin::Flow::{self, Is};
use crate::{Error, Kinds, Result, Runtime, Value, libm};

const INEXACT: &[Flow] = &[Is(Kinds::FLOAT.or(Kinds::COMPLEX))];

/// A function that gives a Float for a real, and its principal value for a Complex.
fn analytic(
    rt: &Runtime,
    name: &str,
    x: &Value,
    real: impl Fn(f64) -> f64,
    complex: impl Fn(Complex64) -> Complex64,
) -> Result<Value> {
    Ok(match Number::needed(rt, name, x)? {
        Number::Complex(z) => rt.complex(complex(z)),
        number => real(number.complex().re).into(),
    })
}

/// A function that keeps its argument's type. `exact` gives a whole number for a fraction's parts.
fn by_parts(
    rt: &Runtime,
    name: &str,
    x: &Value,
    exact: impl Fn(i128, i128) -> i128,
    float: impl Fn(f64) -> f64,
) -> Result<Value> {
    Ok(match Number::needed(rt, name, x)? {
        Number::Int(number) => rt.int(exact(number.into(), 1) as i64),
        Number::Rational(q) => rt.rational(exact(q.top.into(), q.bottom.into()) as i64, 1),
        Number::Float(number) => float(number).into(),
        Number::Complex(z) => rt.complex(Complex64::new(float(z.re), float(z.im))),
    })
}

fn exact(rt: &Runtime, name: &str, x: &Value) -> Result<Fraction> {
    let fraction = Number::of(x).and_then(Number::exact);
    fraction.ok_or_else(|| expected(rt, name, "an Int or a Rational", x))
}

/// By repeated squaring, as the original has it. Beyond 10^22 that rounds differently from `pow`.
fn power_of_ten(mut exponent: u64) -> f64 {
    let (mut power, mut square) = (1.0, 10.0);
    while exponent > 0 {
        if exponent % 2 == 1 {
            power *= square;
        }
        (square, exponent) = (square * square, exponent / 2);
    }
    power
}

builtins!(
    /// The magnitude of a real, in the same type.
    #[builtin(reads, gives(NUMBER), published("abs(x)"))]
    fn abs(rt: &Runtime, x: &Value) -> Result<Value> {
        match Number::of(x) {
            Some(Number::Int(..0) | Number::Rational(Fraction { top: ..0, .. })) => neg(rt, x),
            Some(Number::Int(_) | Number::Rational(_)) => Ok(x.clone()),
            Some(Number::Float(number)) => Ok(number.abs().into()),
            Some(Number::Complex(_)) => Err(expected(rt, "abs", "a real number", x)
                .with_hint("use `norm`")
                .advised(COMMENT, hints::complex_size)),
            None => Err(expected(rt, "abs", "a real number", x)),
        }
    }

    /// The numerator of an Int or Rational.
    #[builtin(reads, published("numer(x)"))]
    fn numer(rt: &Runtime, x: &Value) -> Result<i64> {
        Ok(exact(rt, "numer", x)?.top)
    }

    /// The denominator of an Int or Rational.
    #[builtin(reads, published("denom(x)"))]
    fn denom(rt: &Runtime, x: &Value) -> Result<i64> {
        Ok(exact(rt, "denom", x)?.bottom)
    }

    /// A real as a Rational, by a continued fraction if it is a Float.
    #[builtin(reads, gives(&[Is(Kinds::RATIONAL)]), published("rationalize(x)"))]
    fn rationalize(rt: &Runtime, x: &Value) -> Result<Value> {
        let fraction = match x.as_float() {
            Some(number) => Fraction::near(number)
                .ok_or_else(|| Error::new(format!("no Rational is near {number:?}"))),
            None => (Number::of(x).and_then(Number::exact))
                .ok_or_else(|| expected(rt, "rationalize", "a real number", x)),
        };
        Ok(fraction?.value(rt))
    }

    /// The real part, as a Float.
    #[builtin(reads, published("re(x)"))]
    fn re(rt: &Runtime, x: &Value) -> Result<f64> {
        Ok(Number::needed(rt, "re", x)?.complex().re)
    }

    /// The imaginary part, as a Float.
    #[builtin(reads, published("im(x)"))]
    fn im(rt: &Runtime, x: &Value) -> Result<f64> {
        Ok(Number::needed(rt, "im", x)?.complex().im)
    }

    /// The conjugate, always a Complex.
    #[builtin(reads, gives(&[Is(Kinds::COMPLEX)]), published("conj(x)"))]
    fn conj(rt: &Runtime, x: &Value) -> Result<Value> {
        Ok(rt.complex(match Number::needed(rt, "conj", x)? {
            Number::Complex(z) => z.conj(),
            real => real.complex(),
        }))
    }

    /// The angle from the positive real axis.
    #[builtin(reads, published("arg(x)"))]
    fn arg(rt: &Runtime, x: &Value) -> Result<f64> {
        Ok(match Number::needed(rt, "arg", x)? {
            Number::Complex(z) => libm::atan2(z.im, z.re),
            real if real.complex().re >= 0.0 => 0.0,
            _ => PI,
        })
    }

    /// The distance from zero, as a Float.
    #[builtin(reads, published("norm(x)"))]
    fn norm(rt: &Runtime, x: &Value) -> Result<f64> {
        let z = Number::needed(rt, "norm", x)?.complex();
        Ok(libm::hypot(z.re, z.im))
    }

    /// The square of the distance from zero.
    #[builtin(reads, published("norm_sq(x)"))]
    fn norm_sq(rt: &Runtime, x: &Value) -> Result<f64> {
        Ok(Number::needed(rt, "norm_sq", x)?.complex().norm_sqr())
    }

    /// Rounds down, keeping the type; a Complex by parts.
    #[builtin(reads, gives(NUMBER), published("floor(x)"))]
    fn floor(rt: &Runtime, x: &Value) -> Result<Value> {
        by_parts(
            rt,
            "floor",
            x,
            |a, b| Integer::div_floor(&a, &b),
            f64::floor,
        )
    }

    /// Rounds up, keeping the type; a Complex by parts.
    #[builtin(reads, gives(NUMBER), published("ceil(x)"))]
    fn ceil(rt: &Runtime, x: &Value) -> Result<Value> {
        by_parts(rt, "ceil", x, |a, b| Integer::div_ceil(&a, &b), f64::ceil)
    }

    /// Rounds toward zero, keeping the type; a Complex by parts.
    #[builtin(reads, gives(NUMBER), published("trunc(x)"))]
    fn trunc(rt: &Runtime, x: &Value) -> Result<Value> {
        by_parts(rt, "trunc", x, |a, b| a / b, f64::trunc)
    }

    /// Rounds halves away from zero, keeping the type; a Complex by parts.
    #[builtin(reads, gives(NUMBER), published("round(x)"))]
    fn round(rt: &Runtime, x: &Value) -> Result<Value> {
        by_parts(rt, "round", x, rounded_quotient, f64::round)
    }

    /// `x - trunc(x)`.
    #[builtin(reads, gives(NUMBER), published("fract(x)"))]
    fn fract(rt: &Runtime, x: &Value) -> Result<Value> {
        match Number::of(x) {
            Some(Number::Rational(q)) => Ok(rt.rational(q.top % q.bottom, q.bottom)),
            _ => by_parts(rt, "fract", x, |_, _| 0, |part| part - part.trunc()),
        }
    }

    /// The sign, in the same type. A Float zero gives 1 or -1, by its sign bit.
    #[builtin(reads, gives(NUMBER), published("signum(x)"))]
    fn signum(rt: &Runtime, x: &Value) -> Result<Value> {
        by_parts(rt, "signum", x, |top, _| top.signum(), f64::signum)
    }

    /// Rounds to `p` decimal places, which may be negative. An Int is truncated.
    #[builtin(reads, gives(NUMBER), published("round_to(x, p)"))]
    fn round_to(rt: &Runtime, x: &Value, places: &Value) -> Result<Value> {
        let number = Number::needed(rt, "round_to", x)?;
        let places = integer(rt, "round_to", places)?;
        let power = power_of_ten(places.unsigned_abs());
        let factor = if places < 0 { power.recip() } else { power };
        let float = |part: f64| (part * factor).round() / factor;
        Ok(match number {
            Number::Int(number) => rt.int(match places {
                0.. => number,
                -18..0 => number - number % 10i64.pow(-places as u32),
                _ => 0,
            }),
            Number::Rational(fraction) => fraction.round_to(places)?.value(rt),
            Number::Float(number) => float(number).into(),
            Number::Complex(z) => rt.complex(Complex64::new(float(z.re), float(z.im))),
        })
    }

    /// The square root; a Float for a real, and a Complex for a Complex.
    #[builtin(reads, gives(INEXACT), published("sqrt(x)"))]
    fn sqrt(rt: &Runtime, x: &Value) -> Result<Value> {
        analytic(rt, "sqrt", x, f64::sqrt, Complex64::sqrt)
    }

    /// The exponential; a Float for a real, and a Complex for a Complex.
    #[builtin(reads, gives(INEXACT), published("exp(x)"))]
    fn exp(rt: &Runtime, x: &Value) -> Result<Value> {
        let polar = |z: Complex64| Complex64::from_polar(libm::exp(z.re), z.im);
        analytic(rt, "exp", x, |x| libm::exp(x), polar)
    }

    /// The natural logarithm; a Float for a real, and a Complex for a Complex.
    #[builtin(reads, gives(INEXACT), published("log(x)"))]
    fn log(rt: &Runtime, x: &Value) -> Result<Value> {
        analytic(rt, "log", x, |x| libm::log(x), Complex64::ln)
    }

    /// The sine; a Float for a real, and a Complex for a Complex.
    #[builtin(reads, gives(INEXACT), published("sin(x)"))]
    fn sin(rt: &Runtime, x: &Value) -> Result<Value> {
        analytic(rt, "sin", x, |x| libm::sin(x), Complex64::sin)
    }

    /// The cosine; a Float for a real, and a Complex for a Complex.
    #[builtin(reads, gives(INEXACT), published("cos(x)"))]
    fn cos(rt: &Runtime, x: &Value) -> Result<Value> {
        analytic(rt, "cos", x, |x| libm::cos(x), Complex64::cos)
    }

    /// The tangent; a Float for a real, and a Complex for a Complex.
    #[builtin(reads, gives(INEXACT), published("tan(x)"))]
    fn tan(rt: &Runtime, x: &Value) -> Result<Value> {
        analytic(rt, "tan", x, |x| libm::tan(x), Complex64::tan)
    }

    /// The inverse sine; a Float for a real, and a Complex for a Complex.
    #[builtin(reads, gives(INEXACT), published("asin(x)"))]
    fn asin(rt: &Runtime, x: &Value) -> Result<Value> {
        analytic(rt, "asin", x, |x| libm::asin(x), Complex64::asin)
    }

    /// The inverse cosine; a Float for a real, and a Complex for a Complex.
    #[builtin(reads, gives(INEXACT), published("acos(x)"))]
    fn acos(rt: &Runtime, x: &Value) -> Result<Value> {
        analytic(rt, "acos", x, |x| libm::acos(x), Complex64::acos)
    }

    /// The inverse tangent; a Float for a real, and a Complex for a Complex.
    #[builtin(reads, gives(INEXACT), published("atan(x)"))]
    fn atan(rt: &Runtime, x: &Value) -> Result<Value> {
        analytic(rt, "atan", x, |x| libm::atan(x), Complex64::atan)
    }

    /// The hyperbolic sine; a Float for a real, and a Complex for a Complex.
    #[builtin(reads, gives(INEXACT), published("sinh(x)"))]
    fn sinh(rt: &Runtime, x: &Value) -> Result<Value> {
        analytic(rt, "sinh", x, |x| libm::sinh(x), Complex64::sinh)
    }

    /// The hyperbolic cosine; a Float for a real, and a Complex for a Complex.
    #[builtin(reads, gives(INEXACT), published("cosh(x)"))]
    fn cosh(rt: &Runtime, x: &Value) -> Result<Value> {
        analytic(rt, "cosh", x, |x| libm::cosh(x), Complex64::cosh)
    }

    /// The hyperbolic tangent; a Float for a real, and a Complex for a Complex.
    #[builtin(reads, gives(INEXACT), published("tanh(x)"))]
    fn tanh(rt: &Runtime, x: &Value) -> Result<Value> {
        analytic(rt, "tanh", x, |x| libm::tanh(x), Complex64::tanh)
    }

    /// The inverse hyperbolic sine; a Float for a real, and a Complex for a Complex.
    #[builtin(reads, gives(INEXACT), published("asinh(x)"))]
    fn asinh(rt: &Runtime, x: &Value) -> Result<Value> {
        analytic(rt, "asinh", x, |x| libm::asinh(x), Complex64::asinh)
    }

    /// The inverse hyperbolic cosine; a Float for a real, and a Complex for a Complex.
    #[builtin(reads, gives(INEXACT), published("acosh(x)"))]
    fn acosh(rt: &Runtime, x: &Value) -> Result<Value> {
        analytic(rt, "acosh", x, |x| libm::acosh(x), Complex64::acosh)
    }

    /// The inverse hyperbolic tangent; a Float for a real, and a Complex for a Complex.
    #[builtin(reads, gives(INEXACT), published("atanh(x)"))]
    fn atanh(rt: &Runtime, x: &Value) -> Result<Value> {
        analytic(rt, "atanh", x, |x| libm::atanh(x), Complex64::atanh)
    }
);
