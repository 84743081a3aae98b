//! Numbers from text. Whitespace around the number is ignored, and anything else gives NaN.

use super::arguments::string;
use crate::builtin::Literal;
use crate::number::parse_in_radix;
use crate::strings::{WHITESPACE, parse_decimal};
use crate::{Result, Runtime, Str, Value};

/// The nearest double to digits in a radix that is a power of two, after an optional prefix.
fn in_radix(text: &str, prefix: &str, radix: u32) -> Option<f64> {
    let text = text.trim_matches(WHITESPACE);
    let digits = match text.split_at_checked(prefix.len()) {
        Some((start, rest)) if start.eq_ignore_ascii_case(prefix) => rest,
        _ => text,
    };
    parse_in_radix(digits, radix)
}

fn literal_in_radix<'a>(args: &[Literal<'a>], prefix: &str, radix: u32) -> Option<Literal<'a>> {
    match *args {
        [Literal::Str(text)] => in_radix(text, prefix, radix).map(Literal::Float),
        _ => None,
    }
}

fn hexadecimal_literal<'a>(args: &[Literal<'a>]) -> Option<Literal<'a>> {
    literal_in_radix(args, "0x", 16)
}

fn binary_literal<'a>(args: &[Literal<'a>]) -> Option<Literal<'a>> {
    literal_in_radix(args, "0b", 2)
}

builtins!(
    /// The decimal number in it, or NaN.
    #[builtin(pure, published("string.parse_num()"))]
    fn string_parse_num(_rt: &Runtime, text: &Str) -> f64 {
        parse_decimal(text, true).unwrap_or(f64::NAN)
    }

    /// The whole decimal number in it, or NaN.
    #[builtin(pure, own("string.parse_int()"))]
    fn string_parse_int(_rt: &Runtime, text: &Str) -> f64 {
        parse_decimal(text, false).unwrap_or(f64::NAN)
    }

    /// The hexadecimal number in it, with or without `0x`, or NaN.
    #[builtin(evaluates(hexadecimal_literal), own("string.parse_hex()"))]
    fn string_parse_hex(_rt: &Runtime, text: &Str) -> f64 {
        in_radix(text, "0x", 16).unwrap_or(f64::NAN)
    }

    /// The binary number in it, with or without `0b`, or NaN.
    #[builtin(evaluates(binary_literal), own("string.parse_bin()"))]
    fn string_parse_bin(_rt: &Runtime, text: &Str) -> f64 {
        in_radix(text, "0b", 2).unwrap_or(f64::NAN)
    }

    /// 1 for `true` or `1`, 0 for `false` or `0`, in any letter case; else NaN.
    #[builtin(pure, own("string.parse_bool()"))]
    fn string_parse_bool(_rt: &Runtime, text: &Str) -> f64 {
        match text.trim_matches(WHITESPACE).to_ascii_lowercase().as_str() {
            "true" | "1" => 1.0,
            "false" | "0" => 0.0,
            _ => f64::NAN,
        }
    }

    /// The number that a string of hexadecimal digits stands for, or NaN.
    #[builtin(evaluates(hexadecimal_literal), legacy("hex(s)"))]
    fn hex(rt: &Runtime, s: &Value) -> Result<f64> {
        Ok(string_parse_hex(rt, string(s, "the argument")?))
    }

    /// The number that a string of binary digits stands for, or NaN.
    #[builtin(evaluates(binary_literal), legacy("bin(s)"))]
    fn bin(rt: &Runtime, s: &Value) -> Result<f64> {
        Ok(string_parse_bin(rt, string(s, "the argument")?))
    }
);
