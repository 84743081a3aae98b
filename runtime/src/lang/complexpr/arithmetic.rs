//! The definitions of the arithmetic and bitwise operators.

use num_complex::Complex64;

use super::faults::{expected, mismatch};
use super::fraction::{Fraction, division_by_zero};
use super::numbers::{Number, Pair};
use super::{COMMENT, hints};
use crate::builtin::Flow::{self, Is, Items, NewList};
use crate::{Error, Kinds, List, Own, Result, Runtime, Str, Value, View, libm};

const NUMBERS: Kinds = Kinds::INT
    .or(Kinds::RATIONAL)
    .or(Kinds::FLOAT)
    .or(Kinds::COMPLEX);
pub(super) const NUMBER: &[Flow] = &[Is(NUMBERS)];
const NUMBER_OR_SEQUENCE: &[Flow] = &[Is(NUMBERS.or(Kinds::STR)), NewList(&[Items(0), Items(1)])];
const BITS: &[Flow] = &[Is(Kinds::INT.or(Kinds::BOOL))];

fn exact(rt: &Runtime, top: i128, bottom: i128) -> Result<Value> {
    Ok(Fraction::reduced(top, bottom)?.value(rt))
}

fn quotient_fault(divisor: i64) -> Error {
    match divisor {
        0 => division_by_zero(),
        _ => Error::new("the least Int divided by -1 does not fit an Int"),
    }
}

fn repetitions(count: i64) -> Result<usize> {
    usize::try_from(count).map_err(|_| Error::new(format!("cannot repeat something {count} times")))
}

fn repeat_text(rt: &Runtime, text: &Str, count: i64) -> Result<Value> {
    // A short result lies in its block, with room for what it is the padding of.
    let count = repetitions(count)?;
    let mut repeated = rt.empty_string(text.len().saturating_mul(count).min(128) + 16)?;
    repeated.push_repeated(text, count)?;
    Ok(repeated.into())
}

fn complex_power(base: Complex64, exponent: Complex64) -> Complex64 {
    let zero = Complex64::ZERO;
    if base == zero && exponent == zero {
        return Complex64::ONE;
    }
    if base == zero && exponent.re > 0.0 {
        return zero;
    }
    let (radius, angle) = base.to_polar();
    let magnitude = libm::pow(radius, exponent.re) * libm::exp(-exponent.im * angle);
    let phase = exponent.re * angle + exponent.im * libm::log(radius);
    Complex64::from_polar(magnitude, phase)
}

builtins!(
    /// `a + b`
    #[builtin(reads, gives(NUMBER_OR_SEQUENCE))]
    fn add(rt: &Runtime, a: &Value, b: &Value) -> Result<Value> {
        match Pair::of(a, b) {
            Some(Pair::Ints(a, b)) => Ok(rt.int(a.wrapping_add(b))),
            Some(Pair::Rationals(a, b)) => {
                let (left, right, bottom) = a.aligned(b);
                exact(rt, left + right, bottom)
            }
            Some(Pair::Floats(a, b)) => Ok((a + b).into()),
            Some(Pair::Complexes(a, b)) => Ok(rt.complex(a + b)),
            None => {
                if let Some((a, b)) = a.as_list().zip(b.as_list()) {
                    return Ok(rt.concatenate(Own::share(a), Own::share(b))?.into());
                }
                let mut joined = match (a.view(), b.kind().meets(Kinds::STR | Kinds::CHAR)) {
                    (View::Str(text), true) => Own::share(text),
                    (View::Char(character), true) => rt.char_string(character)?,
                    _ => return Err(mismatch(rt, "+", a, b)),
                };
                match b.view() {
                    View::Char(character) => joined = append_char(rt, joined, character)?,
                    _ => b.as_str().map_or(Ok(()), |text| joined.push(text))?,
                }
                Ok(joined.into())
            }
        }
    }

    /// A string and a character, in place if nobody else holds the string.
    #[builtin(pure)]
    fn append_char(_rt: &Runtime, text: Own<Str>, character: char) -> Result<Own<Str>> {
        let mut joined = text;
        joined.push_str(character.encode_utf8(&mut [0; 4]))?;
        Ok(joined)
    }

    /// `a - b`
    #[builtin(reads, gives(NUMBER))]
    fn sub(rt: &Runtime, a: &Value, b: &Value) -> Result<Value> {
        match Pair::of(a, b).ok_or_else(|| mismatch(rt, "-", a, b))? {
            Pair::Ints(a, b) => Ok(rt.int(a.wrapping_sub(b))),
            Pair::Rationals(a, b) => {
                let (left, right, bottom) = a.aligned(b);
                exact(rt, left - right, bottom)
            }
            Pair::Floats(a, b) => Ok((a - b).into()),
            Pair::Complexes(a, b) => Ok(rt.complex(a - b)),
        }
    }

    /// `a * b`
    #[builtin(reads, gives(NUMBER_OR_SEQUENCE))]
    fn mul(rt: &Runtime, a: &Value, b: &Value) -> Result<Value> {
        match Pair::of(a, b) {
            Some(Pair::Ints(a, b)) => Ok(rt.int(a.wrapping_mul(b))),
            Some(Pair::Rationals(a, b)) => {
                let ((p, q), (r, s)) = (a.wide(), b.wide());
                exact(rt, p * r, q * s)
            }
            Some(Pair::Floats(a, b)) => Ok((a * b).into()),
            Some(Pair::Complexes(a, b)) => Ok(rt.complex(a * b)),
            None => match (a.view(), b.view()) {
                (View::Str(text), View::Int(count)) | (View::Int(count), View::Str(text)) => {
                    repeat_text(rt, text, count)
                }
                (View::List(list), View::Int(count)) | (View::Int(count), View::List(list)) => {
                    Ok(repeat_list(rt, list, count)?.into())
                }
                (View::Char(_), View::Int(_)) | (View::Int(_), View::Char(_)) => {
                    Err(mismatch(rt, "*", a, b).with_hint("repeat a String: `\"-\" * n`"))
                }
                _ => Err(mismatch(rt, "*", a, b)),
            },
        }
    }

    /// A new list with a list's items, `count` times over.
    #[builtin(reads, gives(&[NewList(&[Items(0)])]))]
    fn repeat_list(rt: &Runtime, list: &List, count: i64) -> Result<Own<List>> {
        let count = repetitions(count)?;
        let repeated = rt.empty_list(list.len().saturating_mul(count))?;
        match list.get(0) {
            Some(only) if list.len() == 1 => repeated.extend_with(&only, count)?,
            Some(_) => (0..count).try_for_each(|_| rt.spend(0).and(repeated.extend_from(list)))?,
            None => {}
        }
        Ok(repeated)
    }

    /// `a / b`
    #[builtin(reads, gives(NUMBER))]
    fn div(rt: &Runtime, a: &Value, b: &Value) -> Result<Value> {
        match Pair::of(a, b).ok_or_else(|| mismatch(rt, "/", a, b))? {
            Pair::Ints(a, b) => Ok(rt.int(a.checked_div(b).ok_or_else(|| quotient_fault(b))?)),
            Pair::Rationals(..) => ratio(rt, a, b),
            Pair::Floats(a, b) => Ok((a / b).into()),
            Pair::Complexes(a, b) => Ok(rt.complex(a / b)),
        }
    }

    /// `a // b`
    #[builtin(reads, gives(&[Is(Kinds::RATIONAL)]))]
    fn ratio(rt: &Runtime, a: &Value, b: &Value) -> Result<Value> {
        match Pair::of(a, b) {
            Some(Pair::Ints(a, b)) => exact(rt, a.into(), b.into()),
            Some(Pair::Rationals(a, b)) => {
                let (left, right, _) = a.aligned(b);
                exact(rt, left, right)
            }
            _ => Err(mismatch(rt, "//", a, b)),
        }
    }

    /// `a % b`
    #[builtin(reads, gives(NUMBER))]
    fn rem(rt: &Runtime, a: &Value, b: &Value) -> Result<Value> {
        match Pair::of(a, b).ok_or_else(|| mismatch(rt, "%", a, b))? {
            Pair::Ints(a, b) => Ok(rt.int(a.checked_rem(b).ok_or_else(|| quotient_fault(b))?)),
            Pair::Rationals(a, b) => {
                let (left, right, bottom) = a.aligned(b);
                let top = left.checked_rem(right).ok_or_else(division_by_zero)?;
                exact(rt, top, bottom)
            }
            Pair::Floats(a, b) => Ok(libm::fmod(a, b).into()),
            Pair::Complexes(a, b) => Ok(rt.complex(a % b)),
        }
    }

    /// `a ^ b`
    #[builtin(reads, gives(NUMBER))]
    fn pow(rt: &Runtime, a: &Value, b: &Value) -> Result<Value> {
        match (Pair::of(a, b), b.view()) {
            (Some(Pair::Ints(a, b)), _) => Ok(rt.int(int_pow(rt, a, b)?)),
            (Some(Pair::Rationals(base, _)), View::Int(exponent)) => {
                let exponent = i32::try_from(exponent).map_err(|_| {
                    Error::new(format!("the exponent {exponent} does not fit 32 bits"))
                })?;
                Ok(base.power(exponent)?.value(rt))
            }
            (Some(Pair::Rationals(..)), _) => Err(mismatch(rt, "^", a, b)
                .with_hint("for a root, make the exponent a Float")
                .advised(COMMENT, |tokens, site| {
                    hints::exact_power(tokens, site, true)
                })),
            // The correctly rounded square, which is also what the fast path gives.
            (Some(Pair::Floats(a, 2.0)), _) => Ok((a * a).into()),
            (Some(Pair::Floats(a, b)), _) => Ok(libm::pow(a, b).into()),
            (Some(Pair::Complexes(a, b)), _) => Ok(rt.complex(complex_power(a, b))),
            (None, _) => Err(mismatch(rt, "^", a, b)),
        }
    }

    /// `a ^ b` of two Ints.
    #[builtin(pure)]
    fn int_pow(_rt: &Runtime, base: i64, exponent: i64) -> Result<i64> {
        match u32::try_from(exponent) {
            Ok(exponent) => Ok(base.wrapping_pow(exponent)),
            Err(_) if exponent < 0 => Err(Error::new("cannot raise an Int to a negative power")
                .with_hint("make the base a Float or a Rational")
                .advised(COMMENT, |tokens, site| {
                    hints::exact_power(tokens, site, false)
                })),
            Err(_) => Err(Error::new(format!(
                "the exponent {exponent} does not fit 32 bits"
            ))),
        }
    }

    /// `-a`
    #[builtin(reads, gives(NUMBER))]
    pub(super) fn neg(rt: &Runtime, a: &Value) -> Result<Value> {
        match Number::needed(rt, "-", a)? {
            Number::Int(number) => Ok(rt.int(number.wrapping_neg())),
            Number::Rational(fraction) => exact(rt, -fraction.wide().0, fraction.wide().1),
            Number::Float(number) => Ok((-number).into()),
            Number::Complex(number) => Ok(rt.complex(-number)),
        }
    }

    /// `a & b`
    #[builtin(reads, gives(BITS))]
    fn bit_and(rt: &Runtime, a: &Value, b: &Value) -> Result<Value> {
        match (a.view(), b.view()) {
            (View::Int(a), View::Int(b)) => Ok(rt.int(a & b)),
            (View::Bool(a), View::Bool(b)) => Ok((a & b).into()),
            _ => Err(mismatch(rt, "&", a, b)),
        }
    }

    /// `a | b`
    #[builtin(reads, gives(BITS))]
    fn bit_or(rt: &Runtime, a: &Value, b: &Value) -> Result<Value> {
        match (a.view(), b.view()) {
            (View::Int(a), View::Int(b)) => Ok(rt.int(a | b)),
            (View::Bool(a), View::Bool(b)) => Ok((a | b).into()),
            _ => Err(mismatch(rt, "|", a, b)),
        }
    }

    /// `~a`
    #[builtin(reads, gives(BITS))]
    fn bit_not(rt: &Runtime, a: &Value) -> Result<Value> {
        match a.view() {
            View::Int(number) => Ok(rt.int(!number)),
            View::Bool(truth) => Ok((!truth).into()),
            _ => Err(expected(rt, "~", "an Int or a Bool", a)),
        }
    }
);
