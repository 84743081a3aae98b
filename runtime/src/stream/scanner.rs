//! Checks the syntax of JSON and finds its parts, without making any value.
//!
//! Most of a stream's bytes are only passed over, and this is what that costs. It works on as much
//! of the input as has arrived, and tells a record that is cut short from one that is malformed.

use std::borrow::Cow;

use crate::input::MAX_NESTING;

/// Why a scan stopped. The scanner is left at the byte at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flaw {
    /// The bytes ended first.
    Incomplete,
    NoValue,
    NoKey,
    NoColon,
    UnclosedObject,
    UnclosedArray,
    UnclosedString,
    Control,
    Escape,
    Number,
    TooDeep,
}

pub(super) type Scan<T = ()> = Result<T, Flaw>;

impl Flaw {
    pub fn cause(self) -> String {
        let syntax = match self {
            Self::Incomplete => return "the input ends in the middle of a record".into(),
            Self::TooDeep => {
                return format!("arrays and objects are nested more than {MAX_NESTING} deep");
            }
            Self::NoValue => "expected a value",
            Self::NoKey => "expected a key in double quotes",
            Self::NoColon => "expected `:`",
            Self::UnclosedObject => "expected `,` or `}`",
            Self::UnclosedArray => "expected `,` or `]`",
            Self::UnclosedString => "the line ends inside a string",
            Self::Control => "a string holds a control character that is not escaped",
            Self::Escape => "invalid escape",
            Self::Number => "invalid number",
        };
        format!("malformed JSON: {syntax}")
    }
}

/// A string as it is written.
#[derive(Clone, Copy)]
pub(super) struct Quoted<'a> {
    /// With its quotes.
    written: &'a [u8],
    has_escapes: bool,
}

impl<'a> Quoted<'a> {
    /// What stands between the quotes, if that is the text itself.
    #[inline]
    pub fn plain(self) -> Option<&'a [u8]> {
        (!self.has_escapes).then(|| &self.written[1..self.written.len() - 1])
    }

    /// Its text, or why it has none.
    #[inline]
    pub fn text(self) -> Result<Cow<'a, str>, &'static str> {
        let not_utf8 = |_| "its text is not UTF-8";
        if let Some(plain) = self.plain() {
            return str::from_utf8(plain).map(Cow::Borrowed).map_err(not_utf8);
        }
        let unescaped = serde_json::from_str(str::from_utf8(self.written).map_err(not_utf8)?);
        // The scan has found every other fault that an escape can have.
        let lone_surrogate = |_| "its text has a `\\u` escape for half of a character";
        unescaped.map(Cow::Owned).map_err(lone_surrogate)
    }
}

pub(super) struct Scanner<'a> {
    bytes: &'a [u8],
    pub at: usize,
    depth: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8], at: usize) -> Self {
        let depth = 0;
        Self { bytes, at, depth }
    }

    #[inline]
    fn byte(&self) -> Scan<u8> {
        self.bytes.get(self.at).copied().ok_or(Flaw::Incomplete)
    }

    /// Moves to the next byte that is not white space, and gives it.
    #[inline]
    pub fn peek(&mut self) -> Scan<u8> {
        loop {
            match self.byte()? {
                byte @ b'!'.. => return Ok(byte),
                b' ' | b'\n' | b'\r' | b'\t' => self.at += 1,
                control => return Ok(control),
            }
        }
    }

    #[inline(always)]
    pub fn skip_value(&mut self) -> Scan {
        match self.peek()? {
            b'"' => self.string().map(drop),
            b'-' | b'0'..=b'9' => self.number().map(drop),
            b't' => self.word(b"true"),
            b'f' => self.word(b"false"),
            b'n' => self.word(b"null"),
            b'{' | b'[' => self.skip_container(),
            _ => Err(Flaw::NoValue),
        }
    }

    #[inline(never)]
    fn skip_container(&mut self) -> Scan {
        match self.byte()? {
            b'{' => self.object(|scanner, _| scanner.skip_value()),
            _ => self.array(Self::skip_value),
        }
    }

    /// At a `{`. `take` is given each key, and moves past its value.
    #[inline]
    pub fn object<E: From<Flaw>>(
        &mut self,
        mut take: impl FnMut(&mut Self, Quoted<'a>) -> Result<(), E>,
    ) -> Result<(), E> {
        self.series(b'}', Flaw::UnclosedObject, |scanner| {
            scanner.expect(b'"', Flaw::NoKey)?;
            let key = scanner.string()?;
            scanner.expect(b':', Flaw::NoColon)?;
            scanner.at += 1;
            take(scanner, key)
        })
    }

    /// At a `[`. `take` moves past each item.
    pub fn array<E: From<Flaw>>(
        &mut self,
        take: impl FnMut(&mut Self) -> Result<(), E>,
    ) -> Result<(), E> {
        self.series(b']', Flaw::UnclosedArray, take)
    }

    #[inline]
    fn series<E: From<Flaw>>(
        &mut self,
        closer: u8,
        unclosed: Flaw,
        mut take: impl FnMut(&mut Self) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.depth == MAX_NESTING {
            return Err(Flaw::TooDeep.into());
        }
        self.depth += 1;
        self.at += 1;
        if self.peek()? != closer {
            loop {
                take(self)?;
                if self.peek()? != b',' {
                    break;
                }
                self.at += 1;
            }
            self.expect(closer, unclosed)?;
        }
        self.depth -= 1;
        self.at += 1;
        Ok(())
    }

    #[inline]
    fn expect(&mut self, wanted: u8, otherwise: Flaw) -> Scan {
        match self.peek()? == wanted {
            true => Ok(()),
            false => Err(otherwise),
        }
    }

    #[inline(always)]
    fn word<const N: usize>(&mut self, word: &[u8; N]) -> Scan {
        let rest = &self.bytes[self.at..];
        if rest.first_chunk() == Some(word) {
            self.at += N;
            return Ok(());
        }
        Err(match word.starts_with(rest) {
            true => Flaw::Incomplete,
            false => Flaw::NoValue,
        })
    }

    /// At a `"`.
    #[inline(always)]
    pub fn string(&mut self) -> Scan<Quoted<'a>> {
        let (start, mut has_escapes) = (self.at, false);
        self.at += 1;
        loop {
            self.skip_ordinary_characters();
            if self.byte()? == b'"' {
                self.at += 1;
                let written = &self.bytes[start..self.at];
                return Ok(Quoted {
                    written,
                    has_escapes,
                });
            }
            has_escapes |= self.rare_character()?;
        }
    }

    /// Moves on, eight bytes at a time, to a quote, a backslash or a control character, or to the
    /// last few bytes.
    #[inline(always)]
    fn skip_ordinary_characters(&mut self) {
        const ONES: u64 = u64::from_le_bytes([1; 8]);
        // Subtracting sets the top bit of the first byte that is below the bound, and none before.
        let below = |word: u64, bound: u8| word.wrapping_sub(ONES * u64::from(bound)) & !word;
        while let Some(eight) = self.bytes.get(self.at..).and_then(<[u8]>::first_chunk) {
            let word = u64::from_le_bytes(*eight);
            let equal = |byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
            let found = (equal(b'"') | equal(b'\\') | below(word, b' ')) & (ONES << 7);
            if found != 0 {
                self.at += found.trailing_zeros() as usize / 8;
                return;
            }
            self.at += 8;
        }
    }

    /// Moves past one byte or escape of a string, and tells whether it was an escape.
    #[cold]
    fn rare_character(&mut self) -> Scan<bool> {
        let is_escape = match self.byte()? {
            b'\n' | b'\r' => return Err(Flaw::UnclosedString),
            ..b' ' => return Err(Flaw::Control),
            byte => byte == b'\\',
        };
        self.at += 1;
        if is_escape {
            let digits = if self.byte()? == b'u' { 4 } else { 0 };
            self.escaped(|byte| b"\"\\/bfnrtu".contains(&byte))?;
            (0..digits).try_for_each(|_| self.escaped(|byte| byte.is_ascii_hexdigit()))?;
        }
        Ok(is_escape)
    }

    fn escaped(&mut self, is_valid: impl Fn(u8) -> bool) -> Scan {
        if !is_valid(self.byte()?) {
            return Err(Flaw::Escape);
        }
        self.at += 1;
        Ok(())
    }

    /// At a digit or a `-`. It gives the number as it is written.
    #[inline(always)]
    pub fn number(&mut self) -> Scan<&'a [u8]> {
        let start = self.at;
        self.at += usize::from(self.byte()? == b'-');
        let first = self.at;
        let mut next = self.digits()?;
        if self.bytes[first] == b'0' && self.at > first + 1 {
            self.at = first;
            return Err(Flaw::Number);
        }
        if next == b'.' {
            self.at += 1;
            next = self.digits()?;
        }
        if matches!(next, b'e' | b'E') {
            self.at += 1;
            self.at += usize::from(matches!(self.byte()?, b'+' | b'-'));
            self.digits()?;
        }
        Ok(&self.bytes[start..self.at])
    }

    /// Moves past one digit or more, and gives the byte after them.
    #[inline(always)]
    fn digits(&mut self) -> Scan<u8> {
        let start = self.at;
        while self.byte()?.is_ascii_digit() {
            self.at += 1;
        }
        match self.at > start {
            true => self.byte(),
            false => Err(Flaw::Number),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RECORD: &str = r#"{"a": [1, -0.5e+3, true, false, null, {}, []],
        "long enough for a word": "é \" \\ \u00e9\n", "z": {"y": 10}}"#;

    fn scan(bytes: &[u8]) -> Scan<usize> {
        let mut scanner = Scanner::new(bytes, 0);
        scanner.skip_value().map(|()| scanner.at)
    }

    #[test]
    fn every_beginning_of_a_record_is_incomplete() {
        assert_eq!(scan(RECORD.as_bytes()), Ok(RECORD.len()));
        for end in 0..RECORD.len() {
            assert_eq!(scan(&RECORD.as_bytes()[..end]), Err(Flaw::Incomplete));
        }
    }

    #[test]
    fn it_agrees_with_serde_on_every_change_of_one_byte() {
        for at in 1..RECORD.len() {
            for byte in 0..128 {
                let mut changed = RECORD.as_bytes().to_vec();
                changed[at] = byte;
                let mut values = serde_json::Deserializer::from_slice(&changed).into_iter();
                let first: Option<Result<serde::de::IgnoredAny, _>> = values.next();
                let end = first.unwrap().ok().map(|_| values.byte_offset());
                let shown = String::from_utf8_lossy(&changed);
                assert_eq!(scan(&changed).ok(), end, "{shown}");
            }
        }
    }
}
