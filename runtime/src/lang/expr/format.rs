//! Values as laid-out text: `format`, and the methods of numbers.

use super::arguments::{count_or, given, integer, not_finite, number, string, whole, wrapped};
use super::directive::{Directive, take_piece};
use super::operators::number_text;
use super::text;
use crate::number::Fixed;
use crate::strings::{MAX_DECIMALS, fixed_point, long_fixed_point};
use crate::{Error, Own, Result, Runtime, Str, Value, View};

/// A double has no more decimals than this that are not zero.
const EXACT_DECIMALS: usize = 1074;
const DEFAULT_DECIMALS: usize = 6;

impl Directive {
    fn write(self, rt: &Runtime, out: &mut Own<Str>, value: &Value) -> Result<()> {
        let what = "the value of a numeric conversion";
        match self.conversion {
            b's' => match value.as_str() {
                Some(text) => self.write_text(out, text),
                None => self.write_text(out, &*text::str(rt, std::slice::from_ref(value))?),
            },
            b'd' => self.write_fixed(out, whole(value, what)?, 0),
            b'x' | b'X' | b'b' => self.write_in_radix(out, wrapped(value, what)?),
            _ => {
                let decimals = self.precision.unwrap_or(DEFAULT_DECIMALS);
                match number(value, what)? {
                    other if !other.is_finite() => {
                        let text = not_finite(other);
                        self.pad(out, text.len(), |out| out.push_str(text))
                    }
                    finite if self.conversion == b'f' => self.write_fixed(out, finite, decimals),
                    finite => {
                        let (digits, exponent) = scientific(finite, decimals.min(EXACT_DECIMALS));
                        self.write_long(out, &digits, decimals, &exponent)
                    }
                }
            }
        }
    }

    fn write_text(self, out: &mut Own<Str>, text: &Str) -> Result<()> {
        match self.precision.filter(|&most| most < text.length()) {
            Some(most) => self.pad(out, most, |out| out.push_str(text.slice(0..most))),
            None => self.pad(out, text.length(), |out| out.push(text)),
        }
    }

    /// A finite number in fixed point. Nothing but zeros has no sign, as G-code wants it.
    fn write_fixed(self, out: &mut Own<Str>, number: f64, decimals: usize) -> Result<()> {
        if let Some(fixed) = Fixed::new(number, decimals) {
            let sign = self.sign(number < 0.0 && !fixed.is_zero());
            return self.pad_number(out, sign, fixed.len(), |out| fixed.push_to(out));
        }
        let text = long_fixed_point(number, decimals.min(EXACT_DECIMALS));
        self.write_long(out, &text, decimals, "")
    }

    /// Digits with any sign, the zeros that they lack beyond [`EXACT_DECIMALS`], and an exponent.
    fn write_long(
        self,
        out: &mut Own<Str>,
        text: &str,
        decimals: usize,
        exponent: &str,
    ) -> Result<()> {
        let (sign, digits) = (
            self.sign(text.starts_with('-')),
            text.trim_start_matches('-'),
        );
        let zeros = decimals.saturating_sub(EXACT_DECIMALS);
        self.pad_number(out, sign, digits.len() + zeros + exponent.len(), |out| {
            out.push_str(digits)?;
            out.push_repeated("0", zeros)?;
            out.push_str(exponent)
        })
    }

    fn write_in_radix(self, out: &mut Own<Str>, number: u64) -> Result<()> {
        let (digits, bits) = match self.conversion {
            b'x' => ("0123456789abcdef", 4),
            b'X' => ("0123456789ABCDEF", 4),
            _ => ("01", 1),
        };
        let count = (number | 1).ilog2() as usize / bits + 1;
        let digit = |place: usize| (number >> (place * bits)) as usize % digits.len();
        self.pad_number(out, "", count, |out| {
            let mut in_order = (0..count).rev().map(digit);
            in_order.try_for_each(|digit| out.push_str(&digits[digit..=digit]))
        })
    }

    fn sign(self, is_negative: bool) -> &'static str {
        match (is_negative, self.shows_plus) {
            (true, _) => "-",
            (false, true) => "+",
            (false, false) => "",
        }
    }

    /// Pads a sign and the `size` digits that `write` gives.
    #[inline]
    fn pad_number(
        self,
        out: &mut Own<Str>,
        sign: &str,
        size: usize,
        write: impl FnOnce(&mut Own<Str>) -> Result<()>,
    ) -> Result<()> {
        let size = sign.len() + size;
        let zeros = match self.pads_with_zeros && !self.aligns_left {
            true => self.width.saturating_sub(size),
            false => 0,
        };
        self.pad(out, size + zeros, |out| {
            if !sign.is_empty() {
                out.push_str(sign)?;
            }
            out.push_repeated("0", zeros)?;
            write(out)
        })
    }

    /// Puts spaces beside the `length` characters that `write` gives.
    #[inline]
    fn pad(
        self,
        out: &mut Own<Str>,
        length: usize,
        write: impl FnOnce(&mut Own<Str>) -> Result<()>,
    ) -> Result<()> {
        let missing = self.width.saturating_sub(length);
        let before = if self.aligns_left { 0 } else { missing };
        out.push_repeated(" ", before)?;
        write(out)?;
        out.push_repeated(" ", missing - before)
    }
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
    while !format.is_empty() {
        let (literal, directive) = take_piece(&mut format)?;
        out.push_str(literal)?;
        let Some(directive) = directive else { continue };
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
    Ok(out)
}

/// A number's whole part under the conversion `x` or `b`, padded with zeros.
fn in_radix(rt: &Runtime, x: f64, conversion: u8, width: &Value) -> Result<Own<Str>> {
    let number = wrapped(&x.into(), "the number")?;
    let directive = Directive {
        pads_with_zeros: true,
        width: count_or(width, "the width", 0)?,
        ..Directive::plain(conversion)
    };
    let mut text = rt.empty_string(16)?;
    directive.write_in_radix(&mut text, number)?;
    Ok(text)
}

builtins!(
    /// `fmt` with each directive, such as `%d`, `%8.3f` or `%s`, replaced by the next value.
    #[builtin(shows, own("format(fmt[, v, ...])"))]
    fn format(rt: &Runtime, fmt: &Value, values: &[Value]) -> Result<Own<Str>> {
        formatted(rt, string(fmt, "the format")?, values)
    }

    /// `format` with a constant format. The pieces are its literal strings, and the code of each
    /// directive followed by its value. `room` is a guess at the result's size.
    #[builtin(shows)]
    fn format_parsed(rt: &Runtime, room: i64, pieces: &[Value]) -> Result<Own<Str>> {
        let (mut out, mut pieces) = (rt.empty_string(room as usize)?, pieces.iter());
        while let Some(piece) = pieces.next() {
            match piece.view() {
                View::Int(code) => {
                    let value = pieces.next().expect("a value for each directive");
                    Directive::decode(code).write(rt, &mut out, value)?;
                }
                _ => text::push_text(rt, &mut out, piece)?,
            }
        }
        Ok(out)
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
            Some(count @ 0..=MAX_DECIMALS) if x.is_finite() => fixed_point(rt, x, count as usize),
            Some(0..=MAX_DECIMALS) | None => number_text(rt, x),
            Some(_) => Err(Error::new(format!(
                "the decimals must be from 0 to {MAX_DECIMALS}"
            ))),
        }
    }

    /// Its whole part modulo 2^64 in lower-case hexadecimal, padded with zeros to `width`.
    #[builtin(pure, published("number.to_hex([width])"))]
    fn number_to_hex(rt: &Runtime, x: f64, width: &Value) -> Result<Own<Str>> {
        in_radix(rt, x, b'x', width)
    }

    /// Its whole part modulo 2^64 in binary, padded with zeros to `width`.
    #[builtin(pure, published("number.to_bin([width])"))]
    fn number_to_bin(rt: &Runtime, x: f64, width: &Value) -> Result<Own<Str>> {
        in_radix(rt, x, b'b', width)
    }
);
