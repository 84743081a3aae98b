//! Our own functions on Strings. The String comes last, so that `line |> split(",")` works.

use super::faults::{expected, string};
use super::numbers::Number;
use super::text::{plain_form, with_plain_form};
use crate::builtin::Flow::Is;
use crate::nested::Sink;
use crate::strings::{self, MAX_DECIMALS, STRINGS, WHITESPACE};
use crate::{Error, Kinds, List, Own, Result, Runtime, Str, Value, View, common};

/// The String or Char that `user` needs.
fn piece(rt: &Runtime, user: &str, value: &Value) -> Result<Own<Str>> {
    match value.view() {
        View::Str(text) => Ok(Own::share(text)),
        View::Char(character) => rt.char_string(character),
        _ => Err(expected(rt, user, "a String or a Char first", value)),
    }
}

fn position(rt: &Runtime, value: &Value) -> Result<usize> {
    let found = match value.view() {
        View::Int(found) => found,
        _ => return Err(expected(rt, "substring", "two Ints first", value)),
    };
    let negative = |_| Error::new(format!("`substring` needs 0 or more, not {found}"));
    usize::try_from(found).map_err(negative)
}

builtins!(
    /// A List of the Strings between the separators, a String or Char. `""` splits everywhere.
    #[builtin(reads, gives(STRINGS), own("split(sep, s)"), yields)]
    fn split_text(rt: &Runtime, separator: &Value, text: &Value) -> Result<Own<List>> {
        let separator = piece(rt, "split", separator)?;
        strings::split(rt, string(rt, "split", text)?, &separator)
    }

    /// The String or Char that `join` puts between items.
    #[builtin(reads)]
    fn join_separator(rt: &Runtime, separator: &Value) -> Result<Own<Str>> {
        piece(rt, "join", separator)
    }

    /// `join` of a List.
    #[builtin(reads)]
    fn join_items(rt: &Runtime, separator: &Str, items: &List) -> Result<Own<Str>> {
        let mut joined = rt.empty_string(32)?;
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                joined.put(separator)?;
            }
            with_plain_form(rt, &item, |text| joined.put(text))?;
        }
        Ok(joined)
    }

    /// The String without ASCII whitespace at its ends.
    #[builtin(reads, own("trim(s)"), yields)]
    fn trim_text(rt: &Runtime, text: &Value) -> Result<Own<Str>> {
        let text = string(rt, "trim", text)?;
        rt.part_of(text, text.trim_matches(WHITESPACE))
    }

    /// The Chars from index `from` up to `to`, as far as the String has any.
    #[builtin(reads, own("substring(from, to, s)"), yields)]
    fn substring(rt: &Runtime, from: &Value, to: &Value, text: &Value) -> Result<Own<Str>> {
        let (from, to) = (position(rt, from)?, position(rt, to)?);
        rt.substring(string(rt, "substring", text)?, from..to.max(from))
    }

    /// The index at which a String or Char first occurs in `s`, or nil.
    #[builtin(reads, gives(&[Is(Kinds::INT.or(Kinds::NIL))]), own("find(part, s)"), yields)]
    fn find_text(rt: &Runtime, part: &Value, text: &Value) -> Result<Value> {
        let (part, text) = (piece(rt, "find", part)?, string(rt, "find", text)?);
        let index = |offset| rt.int(text.characters_in(0..offset) as i64);
        Ok(common::find(text, &part).map_or(Value::NIL, index))
    }

    /// The Float that a String spells in decimal, with any whitespace around it, or nil.
    #[builtin(reads, gives(&[Is(Kinds::FLOAT.or(Kinds::NIL))]), own("parse_float(s)"), yields)]
    fn parse_float(rt: &Runtime, text: &Value) -> Result<Value> {
        let number = strings::parse_decimal(string(rt, "parse_float", text)?, true);
        Ok(number.map_or(Value::NIL, Value::from))
    }

    /// A real as a String with `p` decimals, from 0 to 100.
    #[builtin(reads, own("to_fixed(p, x)"), yields)]
    fn to_fixed(rt: &Runtime, places: &Value, x: &Value) -> Result<Own<Str>> {
        let places = match places.view() {
            View::Int(places @ 0..=MAX_DECIMALS) => places as usize,
            View::Int(other) => {
                return Err(Error::new(format!(
                    "`to_fixed` needs from 0 to {MAX_DECIMALS} decimals, not {other}"
                )));
            }
            _ => {
                return Err(expected(
                    rt,
                    "to_fixed",
                    "the decimals first, as an Int",
                    places,
                ));
            }
        };
        match Number::of(x) {
            // A Float would lose the digits of a large one.
            Some(Number::Int(whole)) => {
                let mut text = rt.integer_text(whole);
                text.push_repeated(".", places.min(1))?;
                text.push_repeated("0", places)?;
                Ok(text)
            }
            Some(Number::Float(other)) if !other.is_finite() => rt.string(&plain_form(rt, x)?),
            Some(Number::Complex(_)) | None => Err(expected(rt, "to_fixed", "a real number", x)),
            Some(real) => strings::fixed_point(rt, real.complex().re, places),
        }
    }
);
