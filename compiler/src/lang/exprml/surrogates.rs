//! JSON's escapes for characters beyond U+FFFF, such as `\ud83d\ude00`, which YAML's parser
//! refuses.
//!
//! Each pair is rewritten as YAML's own `\U0001f600`. A backslash is an escape only between double
//! quotes, and only the parser knows where those are. So it first reads a masked copy of the text.

use std::ops::Range;

/// The bytes of `\ud83d`.
const ESCAPE_BYTES: usize = 6;
const SURROGATES: Range<u16> = 0xd800..0xe000;

/// A pair of escapes, and the one that takes its place.
pub(super) struct Pair {
    pub place: Range<usize>,
    pub replacement: String,
}

/// The surrogate of the escape that starts at `at`, if there is one.
fn surrogate_at(text: &str, at: usize) -> Option<u16> {
    let digits = text.get(at..at + ESCAPE_BYTES)?.strip_prefix(r"\u")?;
    let unit = u16::from_str_radix(digits, 16).ok()?;
    SURROGATES.contains(&unit).then_some(unit)
}

/// `text` with a harmless escape of the same length for each of a surrogate; `None` if it has none.
pub(super) fn masked(text: &str) -> Option<String> {
    let mut masked = None;
    for (at, _) in text.match_indices(r"\u") {
        if surrogate_at(text, at).is_some() {
            let masked = masked.get_or_insert_with(|| text.to_owned());
            masked.replace_range(at + 2..at + 3, "1");
        }
    }
    masked
}

/// The opening quote of the scalar at `start`, where its tag, its anchor and comments may come
/// first.
fn opening_quote(text: &str, start: usize) -> usize {
    let mut rest = &text[start..];
    while !rest.is_empty() && !rest.starts_with('"') {
        let end = match rest.starts_with('#') {
            true => rest.find('\n'),
            false => rest.find([' ', '\t', '\n']),
        };
        rest = end.map_or("", |end| &rest[end + 1..]);
    }
    text.len() - rest.len()
}

/// The pairs in the double-quoted scalar at `start`, or the place of half a pair.
pub(super) fn pairs(text: &str, start: usize) -> Result<Vec<Pair>, Range<usize>> {
    let (mut pairs, mut at) = (Vec::new(), opening_quote(text, start) + 1);
    while let Some(&byte) = text.as_bytes().get(at).filter(|&&byte| byte != b'"') {
        let Some(first) = surrogate_at(text, at) else {
            at += if byte == b'\\' { 2 } else { 1 };
            continue;
        };
        let units = [Some(first), surrogate_at(text, at + ESCAPE_BYTES)];
        let Some(Ok(character)) = char::decode_utf16(units.into_iter().flatten()).next() else {
            return Err(at..at + ESCAPE_BYTES);
        };
        pairs.push(Pair {
            place: at..at + 2 * ESCAPE_BYTES,
            replacement: format!(r"\U{:08x}", u32::from(character)),
        });
        at += 2 * ESCAPE_BYTES;
    }
    Ok(pairs)
}
