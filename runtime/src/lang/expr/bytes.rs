//! `bytes`: a growable buffer.

use std::ops::Range;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::arguments::{count, count_or, given, index, string, wrapped, wrong_type};
use crate::builtin::Flow::{Is, NewList};
use crate::strings::WHITESPACE;
use crate::{Bytes, Error, Kinds, List, Own, Result, Runtime, Str, Value};

/// Writes at a position, or else at the end, and gives the new size.
#[inline]
pub(super) fn write(buffer: &Bytes, at: Option<usize>, data: &[u8]) -> Result<i64> {
    buffer.write(at.unwrap_or(buffer.len()), data)?;
    Ok(buffer.len() as i64)
}

/// Writes one byte, or another buffer, and gives the new size.
fn write_value(buffer: &Bytes, at: usize, x: &Value) -> Result<i64> {
    match x.as_bytes() {
        Some(other) => buffer.write_from(at, other)?,
        None if x.as_float().is_some() => buffer.write(at, &[wrapped(x, "a byte")? as u8])?,
        None => return Err(wrong_type(x, "the data", "a number or `bytes`")),
    }
    Ok(buffer.len() as i64)
}

/// Up to `most` bytes from position `i`; none if that is outside the buffer.
fn part(buffer: &Bytes, i: &Value, most: usize) -> Result<Range<usize>> {
    let size = buffer.len();
    let start = index(i)?.map_or(size, |start| start.min(size));
    Ok(start..start.saturating_add(most).min(size))
}

/// Applies `read` to a string's UTF-8, or to the contents of a buffer.
pub(super) fn with_data<T>(data: &Value, read: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    match (data.as_str(), data.as_bytes()) {
        (Some(text), _) => read(text.as_bytes()),
        (_, Some(bytes)) => read(bytes.view()),
        _ => Err(wrong_type(data, "the data", "a string or `bytes`")),
    }
}

pub(super) fn hexadecimal(rt: &Runtime, bytes: &[u8]) -> Result<Own<Str>> {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    let digits = digits.filter_map(|digit| char::from_digit(digit.into(), 16));
    rt.string(&digits.collect::<String>())
}

fn resize(buffer: &Bytes, size: usize) -> Result<()> {
    match size.checked_sub(buffer.len()) {
        Some(more) => buffer.insert_zeros(buffer.len(), more),
        None => buffer.remove(size..buffer.len()),
    }
}

fn refill(buffer: &Bytes, contents: &[u8]) -> Result<Own<Bytes>> {
    buffer.write(0, contents)?;
    resize(buffer, contents.len())?;
    Ok(Own::share(buffer))
}

builtins!(
    /// A buffer of that many zero bytes.
    #[builtin(reads, published("bytes([size])"))]
    fn bytes(rt: &Runtime, size: &Value) -> Result<Own<Bytes>> {
        let buffer = rt.bytes(&[])?;
        resize(&buffer, count_or(size, "the size", 0)?)?;
        Ok(buffer)
    }

    /// The earlier name of `bytes`.
    #[builtin(reads, published("data_array([size])"))]
    fn data_array(rt: &Runtime, size: &Value) -> Result<Own<Bytes>> {
        bytes(rt, size)
    }

    /// The number of bytes.
    #[builtin(reads, published("bytes.size()"))]
    fn bytes_size(_rt: &Runtime, buffer: &Bytes) -> i64 {
        buffer.len() as i64
    }

    /// The number of bytes.
    #[builtin(reads, published("bytes.count()"))]
    fn bytes_count(_rt: &Runtime, buffer: &Bytes) -> i64 {
        buffer.len() as i64
    }

    /// The number of bytes.
    #[builtin(reads, own("bytes.length()"))]
    fn bytes_length(_rt: &Runtime, buffer: &Bytes) -> i64 {
        buffer.len() as i64
    }

    /// Whether there are no bytes.
    #[builtin(reads, published("bytes.empty()"))]
    fn bytes_empty(_rt: &Runtime, buffer: &Bytes) -> bool {
        buffer.is_empty()
    }

    /// Removes every byte, and gives 1.
    #[builtin(writes(&[]), published("bytes.clear()"))]
    fn bytes_clear(_rt: &Runtime, buffer: &Bytes) -> Result<f64> {
        resize(buffer, 0).map(|()| 1.0)
    }

    /// A new buffer with the same contents.
    #[builtin(reads, published("bytes.clone()"))]
    fn bytes_clone(rt: &Runtime, buffer: &Bytes) -> Result<Own<Bytes>> {
        rt.bytes(buffer.view())
    }

    /// Cuts it or adds zeros, and gives the new size.
    #[builtin(writes(&[]), published("bytes.resize(size)"))]
    fn bytes_resize(_rt: &Runtime, buffer: &Bytes, size: &Value) -> Result<i64> {
        resize(buffer, count(size, "the size")?)?;
        Ok(buffer.len() as i64)
    }

    /// The byte at `i`, or none; with `count`, a new buffer of up to that many bytes from `i`.
    #[builtin(
        reads,
        gives(&[Is(Kinds::FLOAT.or(Kinds::NIL).or(Kinds::BYTES))]),
        published("bytes.get(i[, count])")
    )]
    fn bytes_get(rt: &Runtime, buffer: &Bytes, i: &Value, most: &Value) -> Result<Value> {
        if given(most).is_some() {
            return bytes_part(rt, Own::share(buffer), i, most).map(Value::from);
        }
        let byte = index(i)?.and_then(|at| buffer.view().get(at));
        Ok(byte.map_or(Value::NIL, |byte| f64::from(*byte).into()))
    }

    /// `get` with a count, in place if nobody else holds the buffer.
    #[builtin(reads, shallow)]
    fn bytes_part(rt: &Runtime, buffer: Own<Bytes>, i: &Value, most: &Value) -> Result<Own<Bytes>> {
        let part = part(&buffer, i, count(most, "the count")?)?;
        rt.into_part(buffer, part)
    }

    /// Writes a byte or another buffer at `i`, growing with zeros, and gives the new size.
    #[builtin(writes(&[]), published("bytes.set(i, x)"))]
    fn bytes_set(_rt: &Runtime, buffer: &Bytes, i: &Value, x: &Value) -> Result<i64> {
        write_value(buffer, count(i, "the index")?, x)
    }

    /// Appends a byte or another buffer, and gives the new size.
    #[builtin(writes(&[]), published("bytes.add(x)"))]
    fn bytes_add(_rt: &Runtime, buffer: &Bytes, x: &Value) -> Result<i64> {
        write_value(buffer, buffer.len(), x)
    }

    /// Inserts one zero byte, or `count` of them, before `i`, and gives the new size.
    #[builtin(writes(&[]), published("bytes.insert(i[, count])"))]
    fn bytes_insert(_rt: &Runtime, buffer: &Bytes, i: &Value, more: &Value) -> Result<i64> {
        buffer.insert_zeros(count(i, "the index")?, count_or(more, "the count", 1)?)?;
        Ok(buffer.len() as i64)
    }

    /// Deletes one byte, or up to `count`, at `i`, and gives the new size.
    #[builtin(writes(&[]), own("bytes.remove(i[, count])"))]
    fn bytes_remove(_rt: &Runtime, buffer: &Bytes, i: &Value, most: &Value) -> Result<i64> {
        buffer.remove(part(buffer, i, count_or(most, "the count", 1)?)?)?;
        Ok(buffer.len() as i64)
    }

    /// Appends a string as UTF-8, and gives the new size.
    #[builtin(writes(&[]), published("bytes.add_string(s)"))]
    fn bytes_add_string(_rt: &Runtime, buffer: &Bytes, s: &Value) -> Result<i64> {
        write(buffer, None, string(s, "the text")?.as_bytes())
    }

    /// Writes a string as UTF-8 at `i`, and gives the new size.
    #[builtin(writes(&[]), own("bytes.set_string(i, s)"))]
    fn bytes_set_string(_rt: &Runtime, buffer: &Bytes, i: &Value, s: &Value) -> Result<i64> {
        write(
            buffer,
            Some(count(i, "the index")?),
            string(s, "the text")?.as_bytes(),
        )
    }

    /// The text from `i` up to a zero byte or the end, of at most `count` bytes.
    #[builtin(reads, published("bytes.get_string(i[, count])"))]
    fn bytes_get_string(rt: &Runtime, buffer: &Bytes, i: &Value, most: &Value) -> Result<Own<Str>> {
        let part = &buffer.view()[part(buffer, i, count_or(most, "the count", usize::MAX)?)?];
        let text = part.split(|byte| *byte == 0).next().unwrap_or_default();
        rt.string(&String::from_utf8_lossy(text))
    }

    /// An array of the bytes as numbers.
    #[builtin(reads, gives(&[NewList(&[Is(Kinds::FLOAT)])]), own("bytes.to_array()"))]
    fn bytes_to_array(rt: &Runtime, buffer: &Bytes) -> Result<Own<List>> {
        rt.list(buffer.view().iter().map(|byte| f64::from(*byte).into()))
    }

    /// Two lower-case hexadecimal digits for each byte.
    #[builtin(reads, published("bytes.to_hex()"))]
    fn bytes_to_hex(rt: &Runtime, buffer: &Bytes) -> Result<Own<Str>> {
        hexadecimal(rt, buffer.view())
    }

    /// Replaces the contents by those of hexadecimal text, and gives the buffer.
    #[builtin(writes(&[]), own("bytes.from_hex(s)"))]
    fn bytes_from_hex(_rt: &Runtime, buffer: &Bytes, s: &Value) -> Result<Own<Bytes>> {
        let digit = |c: char| {
            let stray = || Error::new(format!("`{c}` is not a hexadecimal digit"));
            c.to_digit(16).map(|digit| digit as u8).ok_or_else(stray)
        };
        let digits = string(s, "the text")?
            .chars()
            .filter(|c| !WHITESPACE.contains(c));
        let digits = digits.map(digit).collect::<Result<Vec<_>>>()?;
        let (pairs, []) = digits.as_chunks() else {
            return Err(Error::new(
                "the text has an odd number of hexadecimal digits",
            ));
        };
        let contents: Vec<_> = pairs.iter().map(|[high, low]| high << 4 | low).collect();
        refill(buffer, &contents)
    }

    /// The contents as base64, in the standard alphabet with padding.
    #[builtin(reads, own("bytes.to_base64()"))]
    fn bytes_to_base64(rt: &Runtime, buffer: &Bytes) -> Result<Own<Str>> {
        rt.string(&STANDARD.encode(buffer.view()))
    }

    /// Replaces the contents by those of base64 text, and gives the buffer.
    #[builtin(writes(&[]), own("bytes.from_base64(s)"))]
    fn bytes_from_base64(_rt: &Runtime, buffer: &Bytes, s: &Value) -> Result<Own<Bytes>> {
        let decoded = STANDARD.decode(string(s, "the text")?.as_str());
        let malformed = |cause| Error::new(format!("the text is not base64: {cause}"));
        refill(buffer, &decoded.map_err(malformed)?)
    }
);
