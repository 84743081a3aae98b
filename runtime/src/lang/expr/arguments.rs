//! Checking a built-in's arguments. Nothing is ever converted.

use std::ops::Range;

use super::hints::{self, Operand};
pub(super) use crate::number::not_finite;
use crate::{Error, Native, NativeObject, Result, Str, Value, View};

/// What a message calls a value's type.
pub(super) fn describe(value: &Value) -> String {
    match value.view() {
        View::Nil | View::Unset => "none".into(),
        View::Str(_) => "a string".into(),
        View::List(_) => "an array".into(),
        View::Map(_) => "a map".into(),
        View::Record(_) => "an instance".into(),
        View::Function(_) => "a function".into(),
        View::Bytes(_) => "a `bytes` object".into(),
        View::Native(native) => format!("a `{}` object", native.object().type_name()),
        _ => "a number".into(),
    }
}

/// Adds the likely cause to an error about a value that should have been a number.
#[cold]
pub(super) fn with_number_hint(error: Error, value: &Value, operand: Operand) -> Error {
    match value.view() {
        View::Nil => hints::for_none(error, operand),
        View::Str(text) => hints::for_string(error, text, operand),
        _ => error,
    }
}

#[cold]
pub(super) fn wrong_type(value: &Value, what: &str, wanted: &str) -> Error {
    Error::new(format!("{what} must be {wanted}, not {}", describe(value)))
}

/// A method's receiver. The dispatcher has checked the name of its type.
pub(super) fn this<T: NativeObject>(object: &Native) -> Result<&T> {
    let impostor = || Error::new("this object only has the name of a built-in type");
    object.downcast().ok_or_else(impostor)
}

/// An argument, unless the script left it out.
#[inline]
pub(super) fn given(value: &Value) -> Option<&Value> {
    (value.identity() != Value::UNSET.identity()).then_some(value)
}

#[inline]
pub(super) fn number(value: &Value, what: &str) -> Result<f64> {
    let wrong = || {
        with_number_hint(
            wrong_type(value, what, "a number"),
            value,
            Operand::Argument,
        )
    };
    value.as_float().ok_or_else(wrong)
}

#[inline]
pub(super) fn finite(value: &Value, what: &str) -> Result<f64> {
    match number(value, what)? {
        finite if finite.is_finite() => Ok(finite),
        other => Err(must_be_finite(other, what)),
    }
}

#[cold]
fn must_be_finite(number: f64, what: &str) -> Error {
    Error::new(format!("{what} must be finite, not {}", not_finite(number)))
}

/// A finite number without its fraction.
pub(super) fn whole(value: &Value, what: &str) -> Result<f64> {
    finite(value, what).map(f64::trunc)
}

/// As [`whole`]. A number beyond the range becomes its end, which no index or count can reach.
#[inline]
pub(super) fn integer(value: &Value, what: &str) -> Result<i64> {
    finite(value, what).map(|number| number as i64)
}

/// An integer modulo 2^64.
#[inline]
pub(super) fn wrapped(value: &Value, what: &str) -> Result<u64> {
    const MODULUS: f64 = (1u128 << 64) as f64;
    Ok(match finite(value, what)? {
        small if small.abs() < MODULUS / 2.0 => small as i64 as u64,
        large => (large % MODULUS) as i128 as u64,
    })
}

/// An integer that counts as 0 if it is negative.
#[inline]
pub(super) fn count(value: &Value, what: &str) -> Result<usize> {
    finite(value, what).map(|number| number as usize)
}

#[inline]
pub(super) fn count_or(value: &Value, what: &str, default: usize) -> Result<usize> {
    given(value).map_or(Ok(default), |value| count(value, what))
}

/// A position, unless it is negative.
#[inline]
pub(super) fn index(value: &Value) -> Result<Option<usize>> {
    Ok(usize::try_from(integer(value, "the index")?).ok())
}

pub(super) fn string<'a>(value: &'a Value, what: &str) -> Result<&'a Str> {
    value
        .as_str()
        .ok_or_else(|| wrong_type(value, what, "a string"))
}

/// The part of `length` items between two bounds, of which a negative one counts from the end.
#[inline]
pub(super) fn slice_bounds(start: &Value, end: &Value, length: usize) -> Result<Range<usize>> {
    let bound = |value, what| -> Result<usize> {
        let bound = integer(value, what)?;
        let bound = if bound < 0 {
            bound + length as i64
        } else {
            bound
        };
        Ok(bound.clamp(0, length as i64) as usize)
    };
    let start = bound(start, "the start")?;
    let end = given(end).map_or(Ok(length), |end| bound(end, "the end"))?;
    Ok(start..end.max(start))
}
