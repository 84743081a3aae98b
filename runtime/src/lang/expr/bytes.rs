//! `bytes`: a growable buffer.

use std::cell::{Ref, RefCell};
use std::rc::Rc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::arguments::{count, count_or, given, index, string, this, wrapped, wrong_type};
use super::string::WHITESPACE;
use crate::builtin::Flow::{Is, NewList};
use crate::limits::Charge;
use crate::{
    Error, Kinds, List, MAX_ITEMS, Native, NativeObject, Own, Result, Runtime, Str, Value,
};

pub(super) struct Bytes {
    /// Copies share these until one of them changes, which makes `image_data.data` cheap.
    contents: RefCell<Rc<Vec<u8>>>,
    charge: Charge,
}

impl NativeObject for Bytes {
    fn type_name(&self) -> &str {
        "bytes"
    }

    fn text(&self) -> String {
        format!("bytes({})", self.view().len())
    }
}

impl Bytes {
    pub fn object(rt: &Runtime, contents: impl Into<Rc<Vec<u8>>>) -> Own<Native> {
        let contents = contents.into();
        let charge = Charge::new(&rt.watch().memory, contents.len());
        let contents = RefCell::new(contents);
        rt.native(Self { contents, charge })
    }

    pub fn view(&self) -> Ref<'_, [u8]> {
        Ref::map(self.contents.borrow(), |contents| contents.as_slice())
    }

    pub fn share(&self) -> Rc<Vec<u8>> {
        self.contents.borrow().clone()
    }

    /// Grows to at least `size` with zeros, applies `change`, and gives the new size.
    fn change(&self, size: usize, change: impl FnOnce(&mut Vec<u8>)) -> Result<i64> {
        if size > MAX_ITEMS {
            return Err(Error::new(format!(
                "a buffer cannot have more than {MAX_ITEMS} bytes"
            )));
        }
        let mut shared = self.contents.borrow_mut();
        self.charge.set(size.max(shared.len()))?;
        let contents = Rc::make_mut(&mut shared);
        let out_of_memory = |_| Error::new("there is not enough memory for this buffer");
        contents
            .try_reserve(size.saturating_sub(contents.len()))
            .map_err(out_of_memory)?;
        contents.resize(size.max(contents.len()), 0);
        change(contents);
        self.charge.set(contents.len())?;
        Ok(contents.len() as i64)
    }

    /// Writes at a position, or else at the end, and gives the new size.
    pub fn write(&self, at: Option<usize>, data: &[u8]) -> Result<i64> {
        let start = at.unwrap_or_else(|| self.view().len());
        let end = start.saturating_add(data.len());
        self.change(end, |contents| contents[start..end].copy_from_slice(data))
    }

    /// Writes one byte, or another buffer.
    fn write_value(&self, at: Option<usize>, x: &Value) -> Result<i64> {
        match x.as_native::<Self>() {
            Some(other) => self.write(at, &other.share()),
            None if x.as_float().is_some() => self.write(at, &[wrapped(x, "a byte")? as u8]),
            None => Err(wrong_type(x, "the data", "a number or `bytes`")),
        }
    }

    /// Up to `most` bytes from position `i`; none if that is outside the buffer.
    fn part(&self, i: &Value, most: usize) -> Result<std::ops::Range<usize>> {
        let size = self.view().len();
        let start = index(i)?.map_or(size, |start| start.min(size));
        Ok(start..start.saturating_add(most).min(size))
    }
}

/// Applies `read` to a string's UTF-8, or to the contents of a buffer.
pub(super) fn with_data<T>(data: &Value, read: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    match (data.as_str(), data.as_native::<Bytes>()) {
        (Some(text), _) => read(text.as_bytes()),
        (_, Some(bytes)) => read(&bytes.share()),
        _ => Err(wrong_type(data, "the data", "a string or `bytes`")),
    }
}

pub(super) fn hexadecimal(rt: &Runtime, bytes: &[u8]) -> Result<Own<Str>> {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    let digits = digits.filter_map(|digit| char::from_digit(digit.into(), 16));
    rt.string(&digits.collect::<String>())
}

fn buffer(object: &Native) -> Result<&Bytes> {
    this(object)
}

fn refill(object: &Native, contents: Vec<u8>) -> Result<Own<Native>> {
    buffer(object)?.charge.set(contents.len())?;
    buffer(object)?.contents.replace(contents.into());
    Ok(Own::share(object))
}

builtins!(
    /// A buffer of that many zero bytes.
    #[builtin(reads, published("bytes([size])"))]
    fn bytes(rt: &Runtime, size: &Value) -> Result<Own<Native>> {
        let object = Bytes::object(rt, Vec::new());
        buffer(&object)?.change(count_or(size, "the size", 0)?, |_| ())?;
        Ok(object)
    }

    /// The earlier name of `bytes`.
    #[builtin(reads, published("data_array([size])"))]
    fn data_array(rt: &Runtime, size: &Value) -> Result<Own<Native>> {
        bytes(rt, size)
    }

    /// The number of bytes.
    #[builtin(reads, published("bytes.size()"))]
    fn bytes_size(_rt: &Runtime, object: &Native) -> Result<i64> {
        Ok(buffer(object)?.view().len() as i64)
    }

    /// The number of bytes.
    #[builtin(reads, published("bytes.count()"))]
    fn bytes_count(rt: &Runtime, object: &Native) -> Result<i64> {
        bytes_size(rt, object)
    }

    /// The number of bytes.
    #[builtin(reads, own("bytes.length()"))]
    fn bytes_length(rt: &Runtime, object: &Native) -> Result<i64> {
        bytes_size(rt, object)
    }

    /// Whether there are no bytes.
    #[builtin(reads, published("bytes.empty()"))]
    fn bytes_empty(rt: &Runtime, object: &Native) -> Result<bool> {
        Ok(bytes_size(rt, object)? == 0)
    }

    /// Removes every byte, and gives 1.
    #[builtin(acts, published("bytes.clear()"))]
    fn bytes_clear(_rt: &Runtime, object: &Native) -> Result<f64> {
        refill(object, Vec::new()).map(|_| 1.0)
    }

    /// A new buffer with the same contents.
    #[builtin(reads, published("bytes.clone()"))]
    fn bytes_clone(rt: &Runtime, object: &Native) -> Result<Own<Native>> {
        Ok(Bytes::object(rt, buffer(object)?.share()))
    }

    /// Cuts it or adds zeros, and gives the new size.
    #[builtin(acts, published("bytes.resize(size)"))]
    fn bytes_resize(_rt: &Runtime, object: &Native, size: &Value) -> Result<i64> {
        let size = count(size, "the size")?;
        buffer(object)?.change(size, |contents| contents.truncate(size))
    }

    /// The byte at `i`, or none; with `count`, a new buffer of up to that many bytes from `i`.
    #[builtin(
        reads,
        gives(&[Is(Kinds::FLOAT.or(Kinds::NIL).or(Kinds::NATIVE))]),
        published("bytes.get(i[, count])")
    )]
    fn bytes_get(rt: &Runtime, object: &Native, i: &Value, most: &Value) -> Result<Value> {
        let bytes = buffer(object)?;
        let part = &bytes.view()[bytes.part(i, count_or(most, "the count", 1)?)?];
        Ok(match given(most) {
            Some(_) => Bytes::object(rt, part.to_vec()).into(),
            None => part
                .first()
                .map_or(Value::NIL, |byte| f64::from(*byte).into()),
        })
    }

    /// Writes a byte or another buffer at `i`, growing with zeros, and gives the new size.
    #[builtin(acts, published("bytes.set(i, x)"))]
    fn bytes_set(_rt: &Runtime, object: &Native, i: &Value, x: &Value) -> Result<i64> {
        buffer(object)?.write_value(Some(count(i, "the index")?), x)
    }

    /// Appends a byte or another buffer, and gives the new size.
    #[builtin(acts, published("bytes.add(x)"))]
    fn bytes_add(_rt: &Runtime, object: &Native, x: &Value) -> Result<i64> {
        buffer(object)?.write_value(None, x)
    }

    /// Inserts one zero byte, or `count` of them, before `i`, and gives the new size.
    #[builtin(acts, published("bytes.insert(i[, count])"))]
    fn bytes_insert(_rt: &Runtime, object: &Native, i: &Value, more: &Value) -> Result<i64> {
        let size = buffer(object)?.view().len();
        let (at, more) = (
            count(i, "the index")?.min(size),
            count_or(more, "the count", 1)?,
        );
        let shift = |contents: &mut Vec<u8>| contents[at..].rotate_right(more);
        buffer(object)?.change(size.saturating_add(more), shift)
    }

    /// Deletes one byte, or up to `count`, at `i`, and gives the new size.
    #[builtin(acts, own("bytes.remove(i[, count])"))]
    fn bytes_remove(_rt: &Runtime, object: &Native, i: &Value, most: &Value) -> Result<i64> {
        let part = buffer(object)?.part(i, count_or(most, "the count", 1)?)?;
        buffer(object)?.change(0, |contents| drop(contents.drain(part)))
    }

    /// Appends a string as UTF-8, and gives the new size.
    #[builtin(acts, published("bytes.add_string(s)"))]
    fn bytes_add_string(_rt: &Runtime, object: &Native, s: &Value) -> Result<i64> {
        buffer(object)?.write(None, string(s, "the text")?.as_bytes())
    }

    /// Writes a string as UTF-8 at `i`, and gives the new size.
    #[builtin(acts, own("bytes.set_string(i, s)"))]
    fn bytes_set_string(_rt: &Runtime, object: &Native, i: &Value, s: &Value) -> Result<i64> {
        buffer(object)?.write(
            Some(count(i, "the index")?),
            string(s, "the text")?.as_bytes(),
        )
    }

    /// The text from `i` up to a zero byte or the end, of at most `count` bytes.
    #[builtin(reads, published("bytes.get_string(i[, count])"))]
    fn bytes_get_string(
        rt: &Runtime,
        object: &Native,
        i: &Value,
        most: &Value,
    ) -> Result<Own<Str>> {
        let bytes = buffer(object)?;
        let part = &bytes.view()[bytes.part(i, count_or(most, "the count", usize::MAX)?)?];
        let text = part.split(|byte| *byte == 0).next().unwrap_or_default();
        rt.string(&String::from_utf8_lossy(text))
    }

    /// An array of the bytes as numbers.
    #[builtin(reads, gives(&[NewList(&[Is(Kinds::FLOAT)])]), own("bytes.to_array()"))]
    fn bytes_to_array(rt: &Runtime, object: &Native) -> Result<Own<List>> {
        rt.list(
            buffer(object)?
                .view()
                .iter()
                .map(|byte| f64::from(*byte).into()),
        )
    }

    /// Two lower-case hexadecimal digits for each byte.
    #[builtin(reads, published("bytes.to_hex()"))]
    fn bytes_to_hex(rt: &Runtime, object: &Native) -> Result<Own<Str>> {
        hexadecimal(rt, &buffer(object)?.view())
    }

    /// Replaces the contents by those of hexadecimal text, and gives the buffer.
    #[builtin(acts, own("bytes.from_hex(s)"))]
    fn bytes_from_hex(_rt: &Runtime, object: &Native, s: &Value) -> Result<Own<Native>> {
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
        refill(
            object,
            pairs.iter().map(|[high, low]| high << 4 | low).collect(),
        )
    }

    /// The contents as base64, in the standard alphabet with padding.
    #[builtin(reads, own("bytes.to_base64()"))]
    fn bytes_to_base64(rt: &Runtime, object: &Native) -> Result<Own<Str>> {
        rt.string(&STANDARD.encode(&*buffer(object)?.view()))
    }

    /// Replaces the contents by those of base64 text, and gives the buffer.
    #[builtin(acts, own("bytes.from_base64(s)"))]
    fn bytes_from_base64(_rt: &Runtime, object: &Native, s: &Value) -> Result<Own<Native>> {
        let decoded = STANDARD.decode(string(s, "the text")?.as_str());
        let malformed = |cause| Error::new(format!("the text is not base64: {cause}"));
        refill(object, decoded.map_err(malformed)?)
    }
);
