//! The work on strings that the languages' libraries share. Each checks its own arguments.

use crate::builtin::Flow::{self, Is, NewList};
use crate::number::Fixed;
use crate::{Error, Kinds, List, Own, Result, Runtime, Str};

/// What trimming and parsing take for whitespace.
pub(crate) const WHITESPACE: [char; 6] = [' ', '\t', '\n', '\r', '\x0b', '\x0c'];
/// What a built-in gives that makes a list of strings.
pub(crate) const STRINGS: &[Flow] = &[NewList(&[Is(Kinds::STR)])];
/// The most decimals that a script may ask of [`fixed_point`].
pub(crate) const MAX_DECIMALS: i64 = 100;

pub(crate) fn string_list<S: AsRef<str>>(
    rt: &Runtime,
    pieces: impl IntoIterator<Item = S>,
) -> Result<Own<List>> {
    let list = rt.empty_list(0)?;
    for piece in pieces {
        // Small blocks are never refused, so only the alarm tells that they are too many.
        rt.watch().check()?;
        list.push(rt.string(piece.as_ref())?.into())?;
    }
    Ok(list)
}

/// The pieces between separators; for the empty separator, the characters.
pub(crate) fn split(rt: &Runtime, text: &Str, separator: &str) -> Result<Own<List>> {
    match *separator.as_bytes() {
        [] => string_list(rt, text.split_inclusive(|_| true)),
        [byte] => split_at_byte(rt, text, byte),
        _ => string_list(rt, text.split(separator)),
    }
}

/// The pieces between the occurrences of an ASCII character.
fn split_at_byte(rt: &Runtime, text: &Str, separator: u8) -> Result<Own<List>> {
    let (pieces, mut start) = (rt.empty_list(0)?, 0);
    for end in memchr::memchr_iter(separator, text.as_bytes()).chain([text.len()]) {
        rt.watch().check()?;
        pieces.push(rt.part_of(text, &text[start..end])?.into())?;
        start = end + 1;
    }
    Ok(pieces)
}

/// The side of a text that is filled.
#[derive(Clone, Copy)]
pub(crate) enum Side {
    Left,
    Right,
}

/// `text` with as many of `fill`, or else spaces, as it lacks of `width` characters.
pub(crate) fn pad(
    rt: &Runtime,
    text: &Str,
    side: Side,
    width: usize,
    fill: Option<&Str>,
) -> Result<Own<Str>> {
    if fill.is_some_and(|fill| fill.length() != 1) {
        return Err(Error::new("the fill must be one character"));
    }
    let mut padded = match side {
        Side::Left => rt.empty_string(0)?,
        Side::Right => Own::share(text),
    };
    let missing = width.saturating_sub(text.length());
    padded.push_repeated(fill.map_or(" ", Str::as_str), missing)?;
    if let Side::Left = side {
        padded.push(text)?;
    }
    Ok(padded)
}

/// The decimal number in `text`. Rust's syntax is the one wanted, but for `inf` and `nan`.
#[inline]
pub(crate) fn parse_decimal(text: &str, may_have_fraction: bool) -> Option<f64> {
    let is_allowed = |byte: u8| match byte {
        b'0'..=b'9' | b'+' | b'-' => true,
        b'.' | b'e' | b'E' => may_have_fraction,
        _ => false,
    };
    let text = text.trim_matches(WHITESPACE);
    let is_plain = text.bytes().all(is_allowed);
    text.parse().ok().filter(|_| is_plain)
}

/// A finite number with that many decimals. Nothing but zeros has no sign, as G-code wants it.
pub(crate) fn fixed_point(rt: &Runtime, number: f64, decimals: usize) -> Result<Own<Str>> {
    let Some(fixed) = Fixed::new(number, decimals) else {
        return rt.string(&long_fixed_point(number, decimals));
    };
    let mut text = rt.empty_string(16)?;
    if number < 0.0 && !fixed.is_zero() {
        text.push_str("-")?;
    }
    fixed.push_to(&mut text)?;
    Ok(text)
}

/// As [`fixed_point`], for what [`Fixed`] cannot hold.
pub(crate) fn long_fixed_point(number: f64, decimals: usize) -> String {
    let mut text = format!("{number:.decimals$}");
    if text.bytes().all(|byte| matches!(byte, b'-' | b'0' | b'.')) {
        text.retain(|c| c != '-');
    }
    text
}
