//! The methods of strings that search, slice, pad and trim. Positions count characters.

use foldhash::HashSet;

use super::arguments::{count, count_or, given, index, integer, slice_bounds, string};
use crate::builtin::Flow::Is;
use crate::common::{find, str_lower, str_upper};
use crate::limits::SHORT_BYTES;
use crate::strings::{STRINGS, Side, WHITESPACE, pad, split};
use crate::{Error, Kinds, List, Own, Result, Runtime, Str, Value, View};

fn sought(value: &Value) -> Result<&str> {
    string(value, "the text to look for").map(Str::as_str)
}

fn padded(rt: &Runtime, text: &Str, side: Side, width: &Value, fill: &Value) -> Result<Own<Str>> {
    let width = count(width, "the width")?;
    let fill = given(fill).map(|fill| string(fill, "the fill"));
    pad(rt, text, side, width, fill.transpose()?)
}

fn trimmed_set(chars: &Value) -> Result<impl Fn(char) -> bool> {
    let set = given(chars)
        .map(|set| string(set, "the characters"))
        .transpose()?;
    // Searching a long set for each character would be quadratic.
    let long_set = set.filter(|set| set.len() > SHORT_BYTES);
    let table = long_set.map(|set| {
        // `collect` would make room for every repetition.
        let mut table = HashSet::default();
        for character in set.chars() {
            table.insert(character);
        }
        table
    });
    Ok(move |c| match (&table, set) {
        (Some(table), _) => table.contains(&c),
        (None, Some(set)) => set.contains(c),
        (None, None) => WHITESPACE.contains(&c),
    })
}

builtins!(
    /// The code of a string's first character; or, for a number, the character with that code.
    #[builtin(pure, gives(&[Is(Kinds::FLOAT.or(Kinds::STR))]), legacy("chr(v)"))]
    fn chr(rt: &Runtime, v: &Value) -> Result<Value> {
        if let View::Str(text) = v.view() {
            let first = text
                .chars()
                .next()
                .map(|first| f64::from(u32::from(first)).into());
            return first.ok_or_else(|| Error::new("an empty string has no first character"));
        }
        let code = integer(v, "the code")?;
        let character = u32::try_from(code).ok().and_then(char::from_u32);
        let character =
            character.ok_or_else(|| Error::new(format!("no character has the code {code}")))?;
        Ok(rt.char_string(character)?.into())
    }

    /// The number of characters.
    #[builtin(pure, own("string.length()"))]
    fn string_length(_rt: &Runtime, text: &Str) -> i64 {
        text.length() as i64
    }

    /// The number of characters.
    #[builtin(pure, own("string.size()"))]
    fn string_size(_rt: &Runtime, text: &Str) -> i64 {
        text.length() as i64
    }

    /// Whether there are no characters.
    #[builtin(pure, own("string.empty()"))]
    fn string_empty(_rt: &Runtime, text: &Str) -> bool {
        text.is_empty()
    }

    /// Whether `s` occurs in it.
    #[builtin(pure, own("string.contains(s)"))]
    fn string_contains(_rt: &Runtime, text: &Str, s: &Value) -> Result<bool> {
        Ok(find(text, sought(s)?).is_some())
    }

    /// Whether it starts with `s`.
    #[builtin(pure, own("string.starts_with(s)"))]
    fn string_starts_with(_rt: &Runtime, text: &Str, s: &Value) -> Result<bool> {
        Ok(text.starts_with(sought(s)?))
    }

    /// Whether it ends with `s`.
    #[builtin(pure, own("string.ends_with(s)"))]
    fn string_ends_with(_rt: &Runtime, text: &Str, s: &Value) -> Result<bool> {
        Ok(text.ends_with(sought(s)?))
    }

    /// The first position of `s` at or after `from`, or -1.
    #[builtin(pure, own("string.index_of(s[, from])"))]
    fn string_index_of(_rt: &Runtime, text: &Str, s: &Value, from: &Value) -> Result<i64> {
        let (s, from) = (sought(s)?, count_or(from, "the start", 0)?);
        let start = text.offset_of(from);
        let found = find(&text[start..], s).filter(|_| from <= text.length());
        let position = |distance| from + text.characters_in(start..start + distance);
        Ok(found.map_or(-1, |distance| position(distance) as i64))
    }

    /// The last position of `s`, or -1.
    #[builtin(pure, own("string.last_index_of(s)"))]
    fn string_last_index_of(_rt: &Runtime, text: &Str, s: &Value) -> Result<i64> {
        let found = text.rfind(sought(s)?);
        Ok(found.map_or(-1, |offset| text.characters_in(0..offset) as i64))
    }

    /// -1, 0 or 1 as it comes before, equals or follows `s` in code point order.
    #[builtin(pure, own("string.compare(s)"))]
    fn string_compare(_rt: &Runtime, text: &Str, s: &Value) -> Result<i64> {
        Ok(text.as_str().cmp(string(s, "the argument")?) as i64)
    }

    /// It with `new` for every `old`.
    #[builtin(pure, own("string.replace(old, new)"))]
    fn string_replace(rt: &Runtime, text: &Str, old: &Value, new: &Value) -> Result<Own<Str>> {
        let (old, new) = (sought(old)?, string(new, "the replacement")?);
        if old.is_empty() {
            return Err(Error::new("the text to replace must not be empty"));
        }
        let mut replaced = rt.empty_string(text.len())?;
        for (position, piece) in text.split(old).enumerate() {
            if position > 0 {
                rt.sweep(new.len())?;
                replaced.push(new)?;
            }
            replaced.push_str(piece)?;
        }
        Ok(replaced)
    }

    /// `n` copies of it.
    #[builtin(pure, own("string.repeat(n)"))]
    fn string_repeat(rt: &Runtime, text: &Str, n: &Value) -> Result<Own<Str>> {
        let mut repeated = rt.empty_string(0)?;
        repeated.push_repeated(text, count(n, "the count")?)?;
        Ok(repeated)
    }

    /// Its characters in reverse.
    #[builtin(pure, own("string.reverse()"))]
    fn string_reverse(rt: &Runtime, text: &Str) -> Result<Own<Str>> {
        rt.string(&text.chars().rev().collect::<String>())
    }

    /// An array of the pieces between separators; for the separator `''`, of the characters.
    #[builtin(reads, gives(STRINGS), own("string.split(separator)"))]
    fn string_split(rt: &Runtime, text: &Str, separator: &Value) -> Result<Own<List>> {
        split(rt, text, string(separator, "the separator")?)
    }

    /// The character at `i`, or `''` if there is none.
    #[builtin(pure, own("string.at(i)"))]
    fn string_at(rt: &Runtime, text: &Str, i: &Value) -> Result<Own<Str>> {
        rt.string(index(i)?.map_or("", |at| text.slice(at..at.saturating_add(1))))
    }

    /// Up to `count` characters from `start`, or all the rest.
    #[builtin(pure, own("string.substr(start[, count])"))]
    fn string_substr(rt: &Runtime, text: &Str, start: &Value, most: &Value) -> Result<Own<Str>> {
        let (start, most) = (
            count(start, "the start")?,
            count_or(most, "the count", usize::MAX)?,
        );
        rt.substring(text, start..start.saturating_add(most))
    }

    /// The characters from `start` up to `end`. A negative bound counts from the end.
    #[builtin(pure, own("string.slice(start[, end])"))]
    fn string_slice(rt: &Runtime, text: &Str, start: &Value, end: &Value) -> Result<Own<Str>> {
        rt.substring(text, slice_bounds(start, end, text.length())?)
    }

    /// The first `n` characters.
    #[builtin(pure, own("string.left(n)"))]
    fn string_left(rt: &Runtime, text: &Str, n: &Value) -> Result<Own<Str>> {
        rt.substring(text, 0..count(n, "the count")?)
    }

    /// The last `n` characters.
    #[builtin(pure, own("string.right(n)"))]
    fn string_right(rt: &Runtime, text: &Str, n: &Value) -> Result<Own<Str>> {
        let start = text.length().saturating_sub(count(n, "the count")?);
        rt.substring(text, start..text.length())
    }

    /// The part before the first `s`, or all of it if there is none.
    #[builtin(pure, own("string.before(s)"))]
    fn string_before(rt: &Runtime, text: &Str, s: &Value) -> Result<Own<Str>> {
        let end = find(text, sought(s)?).unwrap_or(text.len());
        rt.part_of(text, &text[..end])
    }

    /// The part after the first `s`, or `''` if there is none.
    #[builtin(pure, own("string.after(s)"))]
    fn string_after(rt: &Runtime, text: &Str, s: &Value) -> Result<Own<Str>> {
        let s = sought(s)?;
        rt.part_of(
            text,
            find(text, s).map_or("", |start| &text[start + s.len()..]),
        )
    }

    /// It filled on the left up to `width`, with spaces or the character `fill`.
    #[builtin(pure, own("string.pad_left(width[, fill])"))]
    fn string_pad_left(rt: &Runtime, text: &Str, width: &Value, fill: &Value) -> Result<Own<Str>> {
        padded(rt, text, Side::Left, width, fill)
    }

    /// It filled on the right up to `width`, with spaces or the character `fill`.
    #[builtin(pure, own("string.pad_right(width[, fill])"))]
    fn string_pad_right(rt: &Runtime, text: &Str, width: &Value, fill: &Value) -> Result<Own<Str>> {
        padded(rt, text, Side::Right, width, fill)
    }

    /// It without whitespace, or without any of `chars`, at both ends.
    #[builtin(pure, own("string.trim([chars])"))]
    fn string_trim(rt: &Runtime, text: &Str, chars: &Value) -> Result<Own<Str>> {
        rt.part_of(text, text.trim_matches(trimmed_set(chars)?))
    }

    /// It without whitespace, or without any of `chars`, at the start.
    #[builtin(pure, own("string.trim_left([chars])"))]
    fn string_trim_left(rt: &Runtime, text: &Str, chars: &Value) -> Result<Own<Str>> {
        rt.part_of(text, text.trim_start_matches(trimmed_set(chars)?))
    }

    /// It without whitespace, or without any of `chars`, at the end.
    #[builtin(pure, own("string.trim_right([chars])"))]
    fn string_trim_right(rt: &Runtime, text: &Str, chars: &Value) -> Result<Own<Str>> {
        rt.part_of(text, text.trim_end_matches(trimmed_set(chars)?))
    }

    /// It in upper case, by Unicode's rules and no locale's.
    #[builtin(pure, own("string.to_upper()"))]
    fn string_to_upper(rt: &Runtime, text: &Str) -> Result<Own<Str>> {
        str_upper(rt, text)
    }

    /// It in lower case, by Unicode's rules and no locale's.
    #[builtin(pure, own("string.to_lower()"))]
    fn string_to_lower(rt: &Runtime, text: &Str) -> Result<Own<Str>> {
        str_lower(rt, text)
    }
);
