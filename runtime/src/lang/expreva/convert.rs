//! What a value means as a truth, a number, text, a key or an index.

use crate::nested::{Sink, Trail};
use crate::number::Digits;
use crate::{Error, List, Own, Result, Runtime, Str, Value, View};

/// The value's type, as a message names it.
pub(super) fn describe(value: &Value) -> &'static str {
    match value.view() {
        View::Nil | View::Unset => "nil",
        View::Bool(_) => "a boolean",
        View::Float(_) => "a number",
        View::Str(_) => "a string",
        View::List(_) => "a list",
        View::Map(_) => "an object",
        View::Function(_) => "a function",
        _ => "a host value",
    }
}

pub(super) fn to_truth(value: &Value) -> bool {
    match value.view() {
        View::Nil => false,
        View::Bool(truth) => truth,
        View::Float(number) => number.abs() > 0.0,
        View::Str(text) => !text.is_empty(),
        _ => true,
    }
}

#[inline]
pub(super) fn to_number(value: &Value) -> Result<f64> {
    match value.view() {
        View::Float(number) => Ok(number),
        View::Nil => Ok(0.0),
        View::Bool(truth) => Ok(truth.into()),
        View::Str(text) => Ok(parse_decimal(text)),
        _ => Err(unusable(value, "a number")),
    }
}

fn parse_decimal(text: &str) -> f64 {
    let text = text.trim_matches([' ', '\t', '\r', '\n']);
    if text.is_empty() {
        return 0.0;
    }
    // Rust's grammar is ours, but for the words `inf` and `nan`.
    let is_word = text.ends_with(|last: char| last.is_ascii_alphabetic());
    text.parse().ok().filter(|_| !is_word).unwrap_or(f64::NAN)
}

#[cold]
pub(super) fn unusable(value: &Value, purpose: &str) -> Error {
    Error::new(format!("cannot use {} as {purpose}", describe(value)))
}

pub(super) fn contains_itself(container: &Value) -> Error {
    let what = describe(container);
    Error::new(format!("cannot write out {what} that contains itself"))
}

/// Does `work` inside `container`, which must not contain itself.
pub(super) fn inside(
    trail: &Trail,
    container: &Value,
    work: impl FnOnce() -> Result<()>,
) -> Result<()> {
    let done = trail.enter(container, work)?;
    done.ok_or_else(|| contains_itself(container))
}

/// Appends `value` as text.
#[inline]
pub(super) fn push_text(out: &mut Own<Str>, value: &Value) -> Result<()> {
    push_nested(out, value, &Trail::default())
}

fn push_nested(out: &mut Own<Str>, value: &Value, trail: &Trail) -> Result<()> {
    match value.view() {
        View::Str(text) => out.push(text),
        View::Float(number) => out.push_str(Digits::default().ecmascript(number)),
        View::Nil => out.push_str("nil"),
        View::Bool(truth) => out.push_str(if truth { "true" } else { "false" }),
        View::List(items) => inside(trail, value, || push_joined(out, items, ",", trail)),
        _ => Err(unusable(value, "text")),
    }
}

/// Appends the items as text with `separator` between them. A nil item is empty.
pub(super) fn push_joined(
    out: &mut Own<Str>,
    items: &List,
    separator: &str,
    trail: &Trail,
) -> Result<()> {
    for (index, item) in items.iter().enumerate() {
        if index > 0 {
            out.put(separator)?;
        }
        if !item.is_nil() {
            push_nested(out, &item, trail)?;
        }
    }
    Ok(())
}

pub(super) fn to_text(rt: &Runtime, value: &Value) -> Result<Own<Str>> {
    if let Some(text) = value.as_str() {
        return Ok(Own::share(text));
    }
    let mut text = rt.empty_string(24)?;
    push_text(&mut text, value)?;
    Ok(text)
}

/// The key of an object that `value` stands for: a string, or a number as its text.
pub(super) fn to_key(rt: &Runtime, value: &Value) -> Result<Own<Str>> {
    match value.view() {
        View::Str(_) | View::Float(_) => to_text(rt, value),
        _ => Err(unusable(value, "a key").with_hint("a key is a string or a number")),
    }
}

/// The index of a list that `value` stands for: a whole number from 0 up, or its plain digits.
pub(super) fn to_index(value: &Value) -> Option<usize> {
    match value.view() {
        View::Float(number) => (number >= 0.0 && number.fract() == 0.0).then_some(number as usize),
        View::Str(text) => {
            let is_digits = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
            let is_canonical = is_digits && (text.len() == 1 || !text.starts_with('0'));
            is_canonical.then(|| text.parse().unwrap_or(usize::MAX))
        }
        _ => None,
    }
}

/// A place from 0 to `size`. A negative one counts from the end.
pub(super) fn to_position(value: &Value, size: usize) -> Result<usize> {
    let (place, size) = (to_number(value)? as i64, size as i64);
    let place = if place < 0 { place + size } else { place };
    Ok(place.clamp(0, size) as usize)
}
