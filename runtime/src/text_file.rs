//! The one decoder for the text files that people hand us: scripts, includes, inputs, settings and
//! tables. A general encoding crate would add more to every executable than the whole runtime.

mod decoder;
mod reader;

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::{Error, Result};
pub(crate) use reader::Reader;

/// The most that [`read`] takes, so that a file without an end cannot use up the memory.
pub(crate) const MAX_BYTES: usize = 1 << 30;

/// How characters are stored as bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// UTF-8, and so ASCII.
    Utf8,
    /// UTF-16, low byte first, as Windows saves "Unicode".
    Utf16Le,
    /// UTF-16, high byte first.
    Utf16Be,
    /// The code page of Western Windows, which includes Latin-1.
    Windows1252,
}

/// Bytes that are no character in the encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Malformed;

/// What Windows-1252 has at 0x80 to 0x9f. Elsewhere a byte is its own code point.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}',
    '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

impl Encoding {
    /// The encoding of a file that begins with `start`. It may have a [`mark`](Self::mark).
    pub fn detect(start: &[u8]) -> Self {
        let unicode = [Self::Utf8, Self::Utf16Le, Self::Utf16Be];
        if let Some(marked) = unicode.into_iter().find(|e| start.starts_with(e.mark())) {
            return marked;
        }
        // Most of any script or table is ASCII, whose high byte is zero in UTF-16.
        let mostly_zero = |half: usize| {
            let zeros = start.chunks_exact(2).filter(|pair| pair[half] == 0);
            zeros.count() > start.len() / 4
        };
        if start.contains(&0) {
            match (mostly_zero(0), mostly_zero(1)) {
                (false, true) => return Self::Utf16Le,
                (true, false) => return Self::Utf16Be,
                _ => {}
            }
        }
        Self::detect_narrow(start)
    }

    /// The encoding of `bytes` that are known not to be UTF-16.
    fn detect_narrow(bytes: &[u8]) -> Self {
        // Text in a code page is hardly ever valid UTF-8 by chance, so a file with as many good
        // sequences as bad ones is damaged UTF-8, and must not be read as something else.
        let (mut good, mut bad) = (0, 0);
        for chunk in bytes.utf8_chunks() {
            good += chunk.valid().bytes().filter(|byte| *byte >= 0xc0).count();
            bad += usize::from(!chunk.invalid().is_empty());
        }
        match bad > good {
            true => Self::Windows1252,
            false => Self::Utf8,
        }
    }

    /// Its byte-order mark.
    pub fn mark(self) -> &'static [u8] {
        match self {
            Self::Utf8 => b"\xef\xbb\xbf",
            Self::Utf16Le => b"\xff\xfe",
            Self::Utf16Be => b"\xfe\xff",
            Self::Windows1252 => b"",
        }
    }

    /// Its usual name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Utf16Le | Self::Utf16Be => "UTF-16",
            Self::Windows1252 => "Windows-1252",
        }
    }

    /// Adds the characters in `bytes` to `text`, and gives the number of bytes used. That is less
    /// than all if the last character is cut short, so a stream can be decoded piece by piece.
    /// After a failure `text` ends just before the fault.
    pub fn decode(self, bytes: &[u8], text: &mut String) -> Result<usize, Malformed> {
        match self {
            Self::Utf8 => decode_utf8(bytes, text),
            Self::Utf16Le => decode_utf16(bytes, u16::from_le_bytes, text),
            Self::Utf16Be => decode_utf16(bytes, u16::from_be_bytes, text),
            Self::Windows1252 => {
                text.extend(bytes.iter().map(|&byte| match byte {
                    0x80..0xa0 => WINDOWS_1252[usize::from(byte - 0x80)],
                    _ => byte.into(),
                }));
                Ok(bytes.len())
            }
        }
    }

    /// Adds `text` to `bytes`, or gives the first character that the encoding lacks.
    pub fn encode(self, text: &str, bytes: &mut Vec<u8>) -> Result<(), char> {
        match self {
            Self::Utf8 => bytes.extend_from_slice(text.as_bytes()),
            Self::Utf16Le => bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
            Self::Utf16Be => bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
            Self::Windows1252 => {
                for character in text.chars() {
                    bytes.push(windows_1252_byte(character).ok_or(character)?);
                }
            }
        }
        Ok(())
    }
}

fn windows_1252_byte(character: char) -> Option<u8> {
    match u8::try_from(character) {
        Ok(byte @ (..0x80 | 0xa0..)) => Some(byte),
        _ => (0x80..)
            .zip(WINDOWS_1252)
            .find(|(_, known)| *known == character)
            .map(|(byte, _)| byte),
    }
}

fn decode_utf8(bytes: &[u8], text: &mut String) -> Result<usize, Malformed> {
    let (used, result) = match str::from_utf8(bytes) {
        Ok(all) => {
            text.push_str(all);
            return Ok(all.len());
        }
        Err(error) if error.error_len().is_some() => (error.valid_up_to(), Err(Malformed)),
        Err(cut_short) => (cut_short.valid_up_to(), Ok(cut_short.valid_up_to())),
    };
    text.push_str(str::from_utf8(&bytes[..used]).unwrap_or_default());
    result
}

fn decode_utf16(
    bytes: &[u8],
    unit: fn([u8; 2]) -> u16,
    text: &mut String,
) -> Result<usize, Malformed> {
    let mut pairs = bytes.as_chunks().0;
    if let [whole @ .., last] = pairs
        && (0xd800..0xdc00).contains(&unit(*last))
    {
        pairs = whole;
    }
    for character in char::decode_utf16(pairs.iter().map(|pair| unit(*pair))) {
        text.push(character.map_err(|_| Malformed)?);
    }
    Ok(2 * pairs.len())
}

/// The text of a file; `-` is standard input.
pub fn read(path: &Path) -> Result<String> {
    read_at_most(path, MAX_BYTES)
}

/// The bytes of `file`, unless there are more than `most`, a whole number of MiB.
pub fn bytes_at_most(file: File, most: usize) -> std::io::Result<Vec<u8>> {
    let is_too_large = |about: std::fs::Metadata| about.is_file() && about.len() > most as u64;
    match file.metadata().is_ok_and(is_too_large) {
        true => Err(too_large(most)),
        false => stream_at_most(file, most),
    }
}

fn stream_at_most(reader: impl Read, most: usize) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader
        .take((most as u64).saturating_add(1))
        .read_to_end(&mut bytes)?;
    if bytes.len() > most {
        return Err(too_large(most));
    }
    Ok(bytes)
}

fn too_large(most: usize) -> std::io::Error {
    std::io::Error::other(format!("it is larger than {} MiB", most >> 20))
}

/// As [`read`], for a file that must not be larger than `most` bytes.
pub fn read_at_most(path: &Path, most: usize) -> Result<String> {
    let bytes = if path == Path::new("-") {
        stream_at_most(std::io::stdin(), most)
    } else {
        File::open(path).and_then(|file| bytes_at_most(file, most))
    };
    let bytes = bytes.map_err(|cause| unreadable(path, cause))?;
    decode(bytes).map_err(|error| unreadable(path, error.message()))
}

fn unreadable(path: &Path, cause: impl Display) -> Error {
    Error::new(format!("cannot read {}: {cause}", path.display()))
}

fn refuse_utf32(bytes: &[u8]) -> Result<()> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(Error::new("the text is UTF-32; save it as UTF-8"));
    }
    Ok(())
}

/// A file's text with its own line ends, for a change that leaves the rest as it was saved.
pub(crate) struct Verbatim {
    pub text: String,
    encoding: Encoding,
    has_mark: bool,
}

impl Verbatim {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = File::open(path).and_then(|file| bytes_at_most(file, MAX_BYTES));
        let bytes = bytes.map_err(|cause| unreadable(path, cause))?;
        Self::decode(&bytes).map_err(|error| unreadable(path, error.message()))
    }

    fn decode(bytes: &[u8]) -> Result<Self> {
        refuse_utf32(bytes)?;
        let encoding = Encoding::detect(bytes);
        let mut text = String::with_capacity(bytes.len());
        let unmarked = bytes.strip_prefix(encoding.mark()).unwrap_or(bytes);
        if encoding.decode(unmarked, &mut text) == Ok(unmarked.len()) {
            let has_mark = unmarked.len() < bytes.len();
            return Ok(Self {
                text,
                encoding,
                has_mark,
            });
        }
        let text = normalise(text);
        let line = text.split('\n').count();
        let column = text.chars().rev().take_while(|c| *c != '\n').count() + 1;
        Err(Error::new(format!(
            "the text is {}, but line {line}, column {column} holds bytes that are not",
            encoding.name()
        )))
    }

    /// The text in its own encoding, or in UTF-8 if it would not read back from that.
    pub fn into_bytes(self) -> Vec<u8> {
        let mark = if self.has_mark {
            self.encoding.mark()
        } else {
            b""
        };
        let mut bytes = mark.to_vec();
        let is_encoded = self.encoding.encode(&self.text, &mut bytes).is_ok();
        match is_encoded && Encoding::detect(&bytes) == self.encoding {
            true => bytes,
            false => self.text.into_bytes(),
        }
    }
}

/// The text in `bytes`, without a byte-order mark and with LF for every line end.
pub fn decode(bytes: Vec<u8>) -> Result<String> {
    Verbatim::decode(&bytes).map(|decoded| normalise(decoded.text))
}

/// `text` without a byte-order mark, and with LF for every line end.
pub fn normalise(mut text: String) -> String {
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n"),
        false => text,
    }
}

#[cfg(test)]
mod tests {
    use super::Encoding::*;
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let text = "a = 'café €';\nb;\n";
        for encoding in [Utf8, Utf16Le, Utf16Be, Windows1252] {
            for mark in [encoding.mark(), b""] {
                for line_end in ["\n", "\r\n", "\r"] {
                    let mut bytes = mark.to_vec();
                    encoding
                        .encode(&text.replace('\n', line_end), &mut bytes)
                        .unwrap();
                    assert_eq!(Encoding::detect(&bytes), encoding);
                    assert_eq!(decode(bytes).unwrap(), text);
                }
            }
        }
    }

    #[test]
    fn a_stream_may_be_cut_anywhere() {
        let whole = "aé😀z";
        for encoding in [Utf8, Utf16Le, Utf16Be] {
            let mut bytes = Vec::new();
            encoding.encode(whole, &mut bytes).unwrap();
            for cut in 0..bytes.len() {
                let mut text = String::new();
                let used = encoding.decode(&bytes[..cut], &mut text).unwrap();
                encoding.decode(&bytes[used..], &mut text).unwrap();
                assert_eq!(text, whole);
            }
        }
    }

    #[test]
    fn damaged_text_is_refused_with_its_place() {
        let error = decode(b"caf\xc3\xa9\r\nab\xff".to_vec()).unwrap_err();
        assert_eq!(
            error.message(),
            "the text is UTF-8, but line 2, column 3 holds bytes that are not"
        );
        assert!(decode(b"\xff\xfea\0b".to_vec()).is_err());
        assert_eq!(Windows1252.encode("aż", &mut Vec::new()), Err('ż'));
    }
}
