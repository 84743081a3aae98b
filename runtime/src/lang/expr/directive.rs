//! The syntax of `format`'s first argument.

use crate::{Error, MAX_ITEMS, Result};

/// `%[flags][width][.precision]conversion`
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Directive {
    /// The flag `-`.
    pub aligns_left: bool,
    /// The flag `0`.
    pub pads_with_zeros: bool,
    /// The flag `+`.
    pub shows_plus: bool,
    pub width: usize,
    pub precision: Option<usize>,
    pub conversion: u8,
}

fn take<'a>(text: &mut &'a str, wanted: impl Fn(&u8) -> bool) -> &'a str {
    let (taken, rest) = text.split_at(text.bytes().take_while(wanted).count());
    *text = rest;
    taken
}

fn take_count(text: &mut &str) -> Result<usize> {
    let digits = take(text, u8::is_ascii_digit);
    let count = if digits.is_empty() {
        Ok(0)
    } else {
        digits.parse()
    };
    let count = count.ok().filter(|count| *count <= MAX_ITEMS);
    count.ok_or_else(|| Error::new(format!("{digits} is too large for a width or precision")))
}

/// Takes the literal text at the start of `format`, and the directive that follows it, if any.
pub(super) fn take_piece<'a>(format: &mut &'a str) -> Result<(&'a str, Option<Directive>)> {
    let all = *format;
    let literal = take(format, |&byte| byte != b'%');
    if let Some(rest) = format.strip_prefix("%%") {
        *format = rest;
        return Ok((&all[..=literal.len()], None));
    }
    let Some(rest) = format.strip_prefix('%') else {
        return Ok((literal, None));
    };
    *format = rest;
    Ok((literal, Some(Directive::take(format)?)))
}

impl Directive {
    /// A conversion with no flag, width or precision.
    pub fn plain(conversion: u8) -> Self {
        Self::decode(conversion.into())
    }

    /// Reads what follows a `%`.
    fn take(text: &mut &str) -> Result<Self> {
        let flags = take(text, |byte| matches!(byte, b'-' | b'0' | b'+'));
        let (width, mut precision) = (take_count(text)?, None);
        if let Some(rest) = text.strip_prefix('.') {
            *text = rest;
            precision = Some(take_count(text)?);
        }
        let unfinished = || Error::new("the format ends in the middle of a `%` directive");
        let conversion = text.chars().next().ok_or_else(unfinished)?;
        *text = &text[conversion.len_utf8()..];
        let has = |flag| flags.bytes().any(|byte| byte == flag);
        match conversion {
            'd' | 'x' | 'X' | 'b' if precision.is_some() => {
                Err(Error::new(format!("`%{conversion}` takes no precision")))
            }
            'd' | 'x' | 'X' | 'b' | 'f' | 'e' | 's' => Ok(Self {
                aligns_left: has(b'-'),
                pads_with_zeros: has(b'0'),
                shows_plus: has(b'+'),
                width,
                precision,
                conversion: conversion as u8,
            }),
            _ => Err(Error::new(format!(
                "the format has an unknown conversion `%{conversion}`"
            ))
            .with_hint("the conversions are d, x, X, b, f, e and s; `%%` is a percent sign")),
        }
    }

    /// The directive as an integer that a program can hold, unless its counts are too large.
    fn encode(self) -> Option<i64> {
        let width = u8::try_from(self.width).ok()?;
        let precision = u8::try_from(self.precision.map_or(0, |count| count + 1)).ok()?;
        let flags = u8::from(self.aligns_left)
            | u8::from(self.pads_with_zeros) << 1
            | u8::from(self.shows_plus) << 2;
        Some(u32::from_le_bytes([self.conversion, flags, width, precision]).into())
    }

    #[inline]
    pub fn decode(code: i64) -> Self {
        let [conversion, flags, width, precision] = (code as u32).to_le_bytes();
        Self {
            aligns_left: flags & 1 != 0,
            pads_with_zeros: flags & 2 != 0,
            shows_plus: flags & 4 != 0,
            width: width.into(),
            precision: usize::from(precision).checked_sub(1),
            conversion,
        }
    }
}

/// A constant format as the compiler passes it to `format_parsed`: stretches of literal text, each
/// with the code of the directive that follows it. A faulty one is left for `format` to report.
pub fn parse_format(mut format: &str) -> Option<Vec<(&str, Option<i64>)>> {
    let mut pieces = Vec::new();
    while !format.is_empty() {
        pieces.push(match take_piece(&mut format).ok()? {
            (literal, Some(directive)) => (literal, Some(directive.encode()?)),
            (literal, None) => (literal, None),
        });
    }
    Some(pieces)
}
