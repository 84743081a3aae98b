//! The operators: their definitions, which the prelude's fast paths must equal, and their errors.

use super::arguments::{describe, integer, with_number_hint};
use super::hints::{self, Operand};
use super::text::{NumberText, push_number};
use crate::builtin::Flow::Is;
use crate::number::small_whole;
use crate::{Error, Kinds, Own, Result, Runtime, Str, Value, View, libm};

/// 2^63: bit operations take numbers from its negative up to, but not including, itself.
const BITS_LIMIT: f64 = 9_223_372_036_854_775_808.0;

fn operand(sign: &str, value: &Value) -> Result<f64> {
    value.as_float().ok_or_else(|| {
        let message = format!("`{sign}` needs a number, not {}", describe(value));
        with_number_hint(Error::new(message), value, Operand::Right)
    })
}

fn operands(sign: &str, a: &Value, b: &Value) -> Result<(f64, f64)> {
    let error = || {
        let (first, second) = (describe(a), describe(b));
        Error::new(format!(
            "`{sign}` needs two numbers, not {first} and {second}"
        ))
    };
    match (a.as_float(), b.as_float()) {
        (Some(a), Some(b)) => Ok((a, b)),
        _ if sign.starts_with(['<', '>']) && a.kind() | b.kind() == Kinds::STR => {
            Err(hints::for_order(error()))
        }
        (Some(_), None) => Err(with_number_hint(error(), b, Operand::Right)),
        (None, _) => Err(with_number_hint(error(), a, Operand::Left)),
    }
}

fn nonzero(divisor: f64) -> Result<f64> {
    match divisor == 0.0 {
        true => Err(Error::new("division by zero")),
        false => Ok(divisor),
    }
}

fn bits(sign: &str, number: f64) -> Result<i64> {
    if (-BITS_LIMIT..BITS_LIMIT).contains(&number) {
        return Ok(number as i64);
    }
    let number = NumberText::owned(number);
    Err(Error::new(format!(
        "`{sign}` needs numbers that fit in 64 bits, not {number}"
    )))
}

fn bitwise(sign: &str, a: &Value, b: &Value, combine: fn(i64, i64) -> i64) -> Result<f64> {
    let (a, b) = operands(sign, a, b)?;
    Ok(combine(bits(sign, a)?, bits(sign, b)?) as f64)
}

fn shift(sign: &str, a: &Value, b: &Value, shifted: fn(i64, u32) -> i64) -> Result<f64> {
    let (a, count) = operands(sign, a, b)?;
    if !(0.0..64.0).contains(&count.trunc()) {
        let count = NumberText::owned(count);
        return Err(Error::new(format!(
            "`{sign}` needs a count from 0 to 63, not {count}"
        )));
    }
    Ok(shifted(bits(sign, a)?, count as u32) as f64)
}

/// Square and multiply, from the top bit of an exponent that is at least 1.
fn small_power(base: f64, exponent: u32) -> f64 {
    (0..exponent.ilog2()).rfold(base, |power, bit| match exponent >> bit & 1 {
        0 => power * power,
        _ => power * power * base,
    })
}

builtins!(
    /// Whether a value counts as true.
    #[builtin(pure)]
    pub(super) fn truth(_rt: &Runtime, value: &Value) -> bool {
        match value.view() {
            View::Nil => false,
            View::Float(number) => number != 0.0 && number.is_finite(),
            View::Str(text) => text.eq_ignore_ascii_case("true"),
            _ => true,
        }
    }

    /// `==`
    #[builtin(reads)]
    pub(super) fn equal(_rt: &Runtime, a: &Value, b: &Value) -> bool {
        match (a.view(), b.view()) {
            (View::Float(a), View::Float(b)) => a == b,
            (View::Str(a), View::Str(b)) => a.as_str() == b.as_str(),
            // All that a reference can capture is a method's receiver.
            (View::Function(a), View::Function(b)) => {
                a.shape() == b.shape() && a.field(0).is_same(&b.field(0))
            }
            _ => a.is_same(b),
        }
    }

    /// `+`
    #[builtin(pure, gives(&[Is(Kinds::FLOAT.or(Kinds::STR))]))]
    fn add(rt: &Runtime, a: Value, b: &Value) -> Result<Value> {
        let mut joined = match (a.into_block::<Str>(), b.view()) {
            (Ok(text), View::Float(number)) => return Ok(append_number(rt, text, number)?.into()),
            (Ok(text), View::Str(_)) => text,
            (Ok(text), _) => return Err(cannot_add(&text.into(), b)),
            (Err(a), second) => match (a.as_float(), second) {
                (Some(a), View::Float(b)) => return Ok((a + b).into()),
                (Some(a), View::Str(_)) => number_text(rt, a)?,
                _ => return Err(cannot_add(&a, b)),
            },
        };
        b.as_str().map_or(Ok(()), |text| joined.push(text))?;
        Ok(joined.into())
    }

    /// Appends a number's text, in place if the string is not shared.
    #[builtin(pure)]
    fn append_number(_rt: &Runtime, text: Own<Str>, number: f64) -> Result<Own<Str>> {
        let mut joined = text;
        push_number(&mut joined, number)?;
        Ok(joined)
    }

    /// A number's text.
    #[builtin(pure)]
    pub(super) fn number_text(rt: &Runtime, number: f64) -> Result<Own<Str>> {
        match small_whole(number) {
            Some(whole) => Ok(rt.integer_text(whole)),
            None => rt.string(NumberText::default().of(number)),
        }
    }

    /// `-`
    #[builtin(pure)]
    fn subtract(_rt: &Runtime, a: &Value, b: &Value) -> Result<f64> {
        operands("-", a, b).map(|(a, b)| a - b)
    }

    /// `*`
    #[builtin(pure)]
    fn multiply(_rt: &Runtime, a: &Value, b: &Value) -> Result<f64> {
        operands("*", a, b).map(|(a, b)| a * b)
    }

    /// `/`
    #[builtin(pure)]
    fn divide(_rt: &Runtime, a: &Value, b: &Value) -> Result<f64> {
        let (a, b) = operands("/", a, b)?;
        Ok(a / nonzero(b)?)
    }

    /// `%`
    #[builtin(pure)]
    fn remainder(_rt: &Runtime, a: &Value, b: &Value) -> Result<f64> {
        let (a, b) = operands("%", a, b)?;
        Ok(libm::fmod(a, nonzero(b)?))
    }

    /// `x ** y`. It is an error if finite operands have no finite result.
    #[builtin(pure, legacy("pow(x, y)"))]
    fn pow(_rt: &Runtime, a: &Value, b: &Value) -> Result<f64> {
        let (a, b) = operands("**", a, b)?;
        let power = match (1.0..=8.0).contains(&b) && b.fract() == 0.0 {
            true => small_power(a, b as u32),
            false => libm::pow(a, b),
        };
        if a.is_finite() && b.is_finite() && !power.is_finite() {
            let (a, b) = (NumberText::owned(a), NumberText::owned(b));
            return Err(Error::new(format!(
                "{a} to the power of {b} is not a finite number"
            )));
        }
        Ok(power)
    }

    /// `<`
    #[builtin(pure)]
    fn less(_rt: &Runtime, a: &Value, b: &Value) -> Result<bool> {
        operands("<", a, b).map(|(a, b)| a < b)
    }

    /// `<=`
    #[builtin(pure)]
    fn less_or_equal(_rt: &Runtime, a: &Value, b: &Value) -> Result<bool> {
        operands("<=", a, b).map(|(a, b)| a <= b)
    }

    /// `>`
    #[builtin(pure)]
    fn greater(_rt: &Runtime, a: &Value, b: &Value) -> Result<bool> {
        operands(">", a, b).map(|(a, b)| a > b)
    }

    /// `>=`
    #[builtin(pure)]
    fn greater_or_equal(_rt: &Runtime, a: &Value, b: &Value) -> Result<bool> {
        operands(">=", a, b).map(|(a, b)| a >= b)
    }

    /// `&`
    #[builtin(pure)]
    fn bit_and(_rt: &Runtime, a: &Value, b: &Value) -> Result<f64> {
        bitwise("&", a, b, |a, b| a & b)
    }

    /// `|`
    #[builtin(pure)]
    fn bit_or(_rt: &Runtime, a: &Value, b: &Value) -> Result<f64> {
        bitwise("|", a, b, |a, b| a | b)
    }

    /// `^`
    #[builtin(pure)]
    fn bit_xor(_rt: &Runtime, a: &Value, b: &Value) -> Result<f64> {
        bitwise("^", a, b, |a, b| a ^ b)
    }

    /// `<<`
    #[builtin(pure)]
    fn shift_left(_rt: &Runtime, a: &Value, b: &Value) -> Result<f64> {
        shift("<<", a, b, i64::wrapping_shl)
    }

    /// `>>`
    #[builtin(pure)]
    fn shift_right(_rt: &Runtime, a: &Value, b: &Value) -> Result<f64> {
        shift(">>", a, b, i64::wrapping_shr)
    }

    /// `~`
    #[builtin(pure)]
    fn complement(_rt: &Runtime, a: &Value) -> Result<f64> {
        Ok(!bits("~", operand("~", a)?)? as f64)
    }

    /// Prefix `-`
    #[builtin(pure)]
    fn negate(_rt: &Runtime, a: &Value) -> Result<f64> {
        operand("-", a).map(|a| -a)
    }

    /// Prefix `+`
    #[builtin(pure)]
    fn affirm(_rt: &Runtime, a: &Value) -> Result<f64> {
        operand("+", a)
    }

    /// The new value for `++`.
    #[builtin(pure)]
    fn increment(_rt: &Runtime, a: &Value) -> Result<f64> {
        operand("++", a).map(|a| a + 1.0)
    }

    /// The new value for `--`.
    #[builtin(pure)]
    fn decrement(_rt: &Runtime, a: &Value) -> Result<f64> {
        operand("--", a).map(|a| a - 1.0)
    }

    /// How many passes `loop` makes, if that is positive.
    #[builtin(pure)]
    fn loop_count(_rt: &Runtime, count: &Value) -> Result<i64> {
        integer(count, "the count of a `loop`")
    }
);

#[cold]
fn cannot_add(a: &Value, b: &Value) -> Error {
    let (first, second) = (describe(a), describe(b));
    let error = Error::new(format!(
        "`+` needs numbers or strings, not {first} and {second}"
    ));
    match (a.is_nil(), b.is_nil()) {
        (true, _) => hints::for_none(error, Operand::Left),
        (_, true) => hints::for_none(error, Operand::Right),
        _ if a.kind() == Kinds::STR => hints::for_object(error, Operand::Right),
        _ if b.kind() == Kinds::STR => hints::for_object(error, Operand::Left),
        _ => error,
    }
}
