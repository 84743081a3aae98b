//! Values as laid-out text: `format`, and the methods of numbers.

use super::arguments::{count_or, given, integer, not_finite, number, string, whole, wrapped};
use super::operators::number_text;
use super::text;
use crate::{Error, MAX_ITEMS, Own, Result, Runtime, Str, Value};

/// A double has no more decimals than this that are not zero.
const EXACT_DECIMALS: usize = 1074;
const DEFAULT_DECIMALS: usize = 6;
const MAX_DECIMALS: i64 = 100;

/// `%[flags][width][.precision]conversion`
struct Directive<'a> {
    flags: &'a str,
    width: usize,
    precision: Option<usize>,
    conversion: char,
}

fn take<'a>(text: &mut &'a str, wanted: fn(char) -> bool) -> &'a str {
    let (taken, rest) = text.split_at(text.find(|c| !wanted(c)).unwrap_or(text.len()));
    *text = rest;
    taken
}

fn take_count(text: &mut &str) -> Result<usize> {
    let digits = take(text, |c| c.is_ascii_digit());
    let count = if digits.is_empty() {
        Ok(0)
    } else {
        digits.parse()
    };
    let count = count.ok().filter(|count| *count <= MAX_ITEMS);
    count.ok_or_else(|| Error::new(format!("{digits} is too large for a width or precision")))
}

impl<'a> Directive<'a> {
    /// Reads what follows a `%`.
    fn take(text: &mut &'a str) -> Result<Self> {
        let (flags, width) = (
            take(text, |c| matches!(c, '-' | '0' | '+')),
            take_count(text)?,
        );
        let mut precision = None;
        if let Some(rest) = text.strip_prefix('.') {
            *text = rest;
            precision = Some(take_count(text)?);
        }
        let unfinished = || Error::new("the format ends in the middle of a `%` directive");
        let conversion = text.chars().next().ok_or_else(unfinished)?;
        *text = &text[conversion.len_utf8()..];
        match conversion {
            'd' | 'x' | 'X' | 'b' if precision.is_some() => {
                Err(Error::new(format!("`%{conversion}` takes no precision")))
            }
            'd' | 'x' | 'X' | 'b' | 'f' | 'e' | 's' => Ok(Self {
                flags,
                width,
                precision,
                conversion,
            }),
            _ => Err(Error::new(format!(
                "the format has an unknown conversion `%{conversion}`"
            ))
            .with_hint("the conversions are d, x, X, b, f, e and s; `%%` is a percent sign")),
        }
    }

    fn write(&self, rt: &Runtime, out: &mut Own<Str>, value: &Value) -> Result<()> {
        let what = "the value of a numeric conversion";
        let decimals = self.precision.unwrap_or(DEFAULT_DECIMALS);
        let exact = decimals.min(EXACT_DECIMALS);
        let (mut zeros, mut exponent) = (0, String::new());
        let digits = match self.conversion {
            's' => {
                let text = text::str(rt, std::slice::from_ref(value))?;
                return self.pad(out, text.slice(0..self.precision.unwrap_or(usize::MAX)));
            }
            'd' => fixed(whole(value, what)?, 0),
            'x' => format!("{:x}", wrapped(value, what)?),
            'X' => format!("{:X}", wrapped(value, what)?),
            'b' => format!("{:b}", wrapped(value, what)?),
            _ => match number(value, what)? {
                other if !other.is_finite() => return self.pad(out, not_finite(other)),
                finite if self.conversion == 'f' => {
                    zeros = decimals - exact;
                    fixed(finite, exact)
                }
                finite => {
                    let digits;
                    (digits, exponent) = scientific(finite, exact);
                    zeros = decimals - exact;
                    digits
                }
            },
        };
        let wants_plus = self.flags.contains('+') && matches!(self.conversion, 'd' | 'f' | 'e');
        let (sign, digits) = match digits.strip_prefix('-') {
            Some(digits) => ("-", digits),
            None => (if wants_plus { "+" } else { "" }, digits.as_str()),
        };
        let size = sign.len() + digits.len() + zeros + exponent.len();
        let missing = self.width.saturating_sub(size);
        let (before, leading_zeros, after) =
            match (self.flags.contains('-'), self.flags.contains('0')) {
                (true, _) => (0, 0, missing),
                (false, true) => (0, missing, 0),
                (false, false) => (missing, 0, 0),
            };
        out.push_repeated(" ", before)?;
        out.push_str(sign)?;
        out.push_repeated("0", leading_zeros)?;
        out.push_str(digits)?;
        out.push_repeated("0", zeros)?;
        out.push_str(&exponent)?;
        out.push_repeated(" ", after)
    }

    fn pad(&self, out: &mut Own<Str>, text: &str) -> Result<()> {
        let missing = self.width.saturating_sub(text.chars().count());
        let before = if self.flags.contains('-') { 0 } else { missing };
        out.push_repeated(" ", before)?;
        out.push_str(text)?;
        out.push_repeated(" ", missing - before)
    }
}

/// A finite number in fixed point. Nothing but zeros has no sign, as G-code wants it.
fn fixed(number: f64, decimals: usize) -> String {
    let mut text = format!("{number:.decimals$}");
    if text.bytes().all(|byte| matches!(byte, b'-' | b'0' | b'.')) {
        text.retain(|c| c != '-');
    }
    text
}

/// The digits of a finite number, and its exponent.
fn scientific(number: f64, decimals: usize) -> (String, String) {
    let text = format!("{number:.decimals$e}");
    let (digits, exponent) = text.split_once('e').unwrap_or_default();
    let exponent: i32 = exponent.parse().unwrap_or_default();
    (digits.to_owned(), format!("e{exponent:+03}"))
}

fn formatted(rt: &Runtime, mut format: &str, values: &[Value]) -> Result<Own<Str>> {
    let (mut out, mut wanted) = (rt.empty_string(2 * format.len())?, 0);
    while let Some((literal, rest)) = format.split_once('%') {
        out.push_str(literal)?;
        format = rest;
        if let Some(rest) = format.strip_prefix('%') {
            out.push_str("%")?;
            format = rest;
            continue;
        }
        let directive = Directive::take(&mut format)?;
        if let Some(value) = values.get(wanted) {
            directive.write(rt, &mut out, value)?;
        }
        wanted += 1;
    }
    if wanted != values.len() {
        let (plural, given) = (if wanted == 1 { "" } else { "s" }, values.len());
        return Err(Error::new(format!(
            "the format takes {wanted} value{plural}, but was given {given}"
        )));
    }
    out.push_str(format)?;
    Ok(out)
}

fn zero_padded(rt: &Runtime, digits: &str, width: &Value) -> Result<Own<Str>> {
    let mut text = rt.empty_string(digits.len())?;
    let missing = count_or(width, "the width", 0)?.saturating_sub(digits.len());
    text.push_repeated("0", missing)?;
    text.push_str(digits)?;
    Ok(text)
}

builtins!(
    /// `fmt` with each directive, such as `%d`, `%8.3f` or `%s`, replaced by the next value.
    #[builtin(shows, own("format(fmt[, v, ...])"))]
    fn format(rt: &Runtime, fmt: &Value, values: &[Value]) -> Result<Own<Str>> {
        formatted(rt, string(fmt, "the format")?, values)
    }

    /// `format` with this string as the format.
    #[builtin(shows, own("string.format([v, ...])"))]
    fn string_format(rt: &Runtime, fmt: &Str, values: &[Value]) -> Result<Own<Str>> {
        formatted(rt, fmt, values)
    }

    /// Its text; with `decimals` (our addition), in fixed point.
    #[builtin(pure, published("number.to_string([decimals])"))]
    fn number_to_string(rt: &Runtime, x: f64, decimals: &Value) -> Result<Own<Str>> {
        let decimals = given(decimals).map(|count| integer(count, "the decimals"));
        match decimals.transpose()? {
            Some(count @ 0..=MAX_DECIMALS) if x.is_finite() => rt.string(&fixed(x, count as usize)),
            Some(0..=MAX_DECIMALS) | None => number_text(rt, x),
            Some(_) => Err(Error::new(format!(
                "the decimals must be from 0 to {MAX_DECIMALS}"
            ))),
        }
    }

    /// Its whole part modulo 2^64 in lower-case hexadecimal, padded with zeros to `width`.
    #[builtin(pure, published("number.to_hex([width])"))]
    fn number_to_hex(rt: &Runtime, x: f64, width: &Value) -> Result<Own<Str>> {
        zero_padded(
            rt,
            &format!("{:x}", wrapped(&x.into(), "the number")?),
            width,
        )
    }

    /// Its whole part modulo 2^64 in binary, padded with zeros to `width`.
    #[builtin(pure, published("number.to_bin([width])"))]
    fn number_to_bin(rt: &Runtime, x: f64, width: &Value) -> Result<Own<Str>> {
        zero_padded(
            rt,
            &format!("{:b}", wrapped(&x.into(), "the number")?),
            width,
        )
    }
);
