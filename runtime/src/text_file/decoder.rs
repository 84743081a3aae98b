//! Decodes text that arrives in pieces, to what [`decode`](super::decode) makes of a whole file.

use super::{Encoding, refuse_utf32};
use crate::{Error, Result};

/// The longest byte-order mark, which is that of UTF-32.
const LONGEST_MARK: usize = 4;

#[derive(Default)]
pub(super) struct Decoder {
    /// Unknown while all has been ASCII: a code page may first show on a file's last line.
    encoding: Option<Encoding>,
    has_begun: bool,
    /// The start of a character that the last piece cut short.
    held: Vec<u8>,
    /// Whether the text so far ends in CR, so that an LF after it is the same line end.
    is_after_return: bool,
}

impl Decoder {
    /// Adds the characters of `piece` to `text`, with LF for every line end. An empty piece ends
    /// the input. After a failure `text` ends just before the fault.
    pub fn push(&mut self, piece: &[u8], text: &mut String) -> Result<()> {
        let is_last = piece.is_empty();
        self.held.extend_from_slice(piece);
        if !self.has_begun {
            // A short line from a terminal must not wait for more.
            let is_undecided = self.held.len() < LONGEST_MARK && !self.held.ends_with(b"\n");
            if is_undecided && !is_last {
                return Ok(());
            }
            self.begin()?;
        }
        if self.encoding.is_none() {
            self.encoding = detect_narrow(&self.held, is_last);
        }
        let (encoding, mut decoded) = (self.encoding.unwrap_or(Encoding::Utf8), String::new());
        let used = encoding.decode(&self.held, &mut decoded);
        self.push_lines(&decoded, text);
        match used {
            Ok(used) if used == self.held.len() || !is_last => {
                self.held.drain(..used);
                Ok(())
            }
            _ => Err(Error::new(format!(
                "the text is {}, but holds bytes that are not",
                encoding.name()
            ))),
        }
    }

    /// Settles what only the start of a text can tell: a byte-order mark, or UTF-16.
    fn begin(&mut self) -> Result<()> {
        refuse_utf32(&self.held)?;
        let encoding = Encoding::detect(&self.held);
        let mut is_certain = matches!(encoding, Encoding::Utf16Le | Encoding::Utf16Be);
        if encoding != Encoding::Windows1252 && self.held.starts_with(encoding.mark()) {
            self.held.drain(..encoding.mark().len());
            is_certain = true;
        }
        self.encoding = is_certain.then_some(encoding);
        self.has_begun = true;
        Ok(())
    }

    fn push_lines(&mut self, decoded: &str, text: &mut String) {
        for (index, part) in decoded.split('\r').enumerate() {
            if index > 0 {
                text.push('\n');
                self.is_after_return = true;
            }
            if !part.is_empty() {
                let rest = part.strip_prefix('\n').filter(|_| self.is_after_return);
                text.push_str(rest.unwrap_or(part));
                self.is_after_return = false;
            }
        }
    }
}

/// UTF-8 or the code page, unless `bytes` are ASCII up to a character that more may complete.
fn detect_narrow(bytes: &[u8], is_last: bool) -> Option<Encoding> {
    let whole = match str::from_utf8(bytes) {
        Err(fault) if fault.error_len().is_none() && !is_last => &bytes[..fault.valid_up_to()],
        _ => bytes,
    };
    (!whole.is_ascii()).then(|| Encoding::detect_narrow(whole))
}

#[cfg(test)]
mod tests {
    use super::Encoding::*;
    use super::*;

    fn in_pieces(bytes: &[u8], size: usize) -> Result<String> {
        let (mut decoder, mut text) = (Decoder::default(), String::new());
        for piece in bytes.chunks(size).chain([&[][..]]) {
            decoder.push(piece, &mut text)?;
        }
        Ok(text)
    }

    #[test]
    fn pieces_of_any_size_give_the_text_of_the_whole() {
        let text = "G1 X1\n\n(café €)\nM30 é";
        for encoding in [Utf8, Utf16Le, Utf16Be, Windows1252] {
            for mark in [encoding.mark(), b""] {
                for line_end in ["\n", "\r\n", "\r"] {
                    let (mut bytes, saved) = (mark.to_vec(), text.replace('\n', line_end));
                    encoding.encode(&saved, &mut bytes).unwrap();
                    for size in 1..=bytes.len() {
                        assert_eq!(in_pieces(&bytes, size).unwrap(), text, "{bytes:?} {size}");
                    }
                }
            }
        }
    }

    #[test]
    fn damaged_text_is_refused() {
        for bytes in [
            &b"caf\xc3\xa9 \xff"[..],
            b"\xff\xfea\0b",
            b"\xff\xfe\0\0a\0\0\0",
        ] {
            assert!(in_pieces(bytes, 2).is_err(), "{bytes:?}");
        }
    }
}
