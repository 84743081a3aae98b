//! Cuts the input into records: JSON objects one after another, or the items of an array.
//!
//! It holds only the record at hand and a piece of what follows, and never waits for input itself.

use super::fields::Fields;
use super::position::Position;
use super::scanner::{Flaw, Scanner};
use crate::input::likely_slip;
use crate::text_file::Encoding;
use crate::{Error, Result};

/// What a reader has found.
pub(super) enum Found {
    /// A [record](Reader::record), whose fields have been located.
    Record,
    /// Something else. The reader can go on after it.
    Bad(Error),
    /// Nothing, until it has more input.
    Starved,
    End,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// Where an array of records may begin: at the start, or after another.
    Open,
    /// After a record that is in no array.
    Lines,
    /// After an array's `[`.
    FirstItem,
    /// After an array's `,`.
    Item,
    AfterItem,
    /// In the lines of a malformed record that began at this `column`. Of what has been dropped,
    /// this is the `last` byte that is not white space.
    Recovering {
        column: u64,
        last: u8,
    },
}

pub(super) struct Reader {
    /// UTF-8, as far as it is valid.
    buffer: Vec<u8>,
    /// Where what was last found begins.
    start: usize,
    /// The first byte that has not been taken.
    at: usize,
    has_ended: bool,
    state: State,
    /// The position of the byte at `counted`. Lines are counted only when they are needed.
    position: Position,
    counted: usize,
    /// How many records there have been, bad ones included.
    pub records: u64,
}

impl Reader {
    pub fn new() -> Self {
        Self {
            buffer: Vec::new(),
            start: 0,
            at: 0,
            has_ended: false,
            state: State::Open,
            position: Position::START,
            counted: 0,
            records: 0,
        }
    }

    /// Drops what has been taken, and lets `read` add to the rest. That tells whether the input
    /// goes on.
    pub fn refill(&mut self, read: impl FnOnce(&mut Vec<u8>) -> Result<bool>) -> Result<()> {
        self.count_to(self.at);
        self.buffer.drain(..self.at);
        (self.start, self.at, self.counted) = (0, 0, 0);
        // One huge record must not cost its memory for ever.
        self.buffer.shrink_to((4 * self.buffer.len()).max(1 << 20));
        self.has_ended = !read(&mut self.buffer)?;
        Ok(())
    }

    /// The bytes that [`Fields::starts`] refers to.
    pub fn record(&self) -> &[u8] {
        &self.buffer[self.start..self.at]
    }

    /// Where what was last found begins, as in `line 7`.
    pub fn place(&mut self) -> String {
        let line = self.count_to(self.start).line;
        match self.state {
            // A whole array may be one line.
            State::AfterItem => format!("line {line}, record {}", self.records),
            _ => format!("line {line}"),
        }
    }

    fn count_to(&mut self, offset: usize) -> Position {
        self.position.advance(&self.buffer[self.counted..offset]);
        self.counted = offset;
        self.position
    }

    /// It fails where nothing tells where the next record begins.
    pub fn next(&mut self, fields: &mut Fields) -> Result<Found> {
        loop {
            if let State::Recovering { column, last } = self.state
                && !self.recover(column, last)
            {
                return self.starved();
            }
            let mut scanner = Scanner::new(&self.buffer, self.at);
            let first = scanner.peek();
            (self.start, self.at) = (scanner.at, scanner.at);
            let Ok(first) = first else {
                return self.starved();
            };
            let (length, state) = match (self.state, first) {
                (State::Open | State::Lines, b'{') => return self.take_record(fields),
                (State::Open | State::Lines, _) => match self.punctuation() {
                    Ok(Some(step)) => step,
                    Err(Flaw::Incomplete) if !self.has_ended => return Ok(Found::Starved),
                    _ => return Ok(self.refuse_line(self.not_an_object())),
                },
                (State::FirstItem | State::AfterItem, b']') => (1, State::Open),
                (State::AfterItem, b',') => (1, State::Item),
                (State::AfterItem, _) => {
                    self.state = State::Item;
                    return Err(self.malformed(Flaw::UnclosedArray, self.at));
                }
                _ => return self.take_record(fields),
            };
            self.at += length;
            self.state = state;
        }
    }

    fn is_in_array(&self) -> bool {
        matches!(
            self.state,
            State::FirstItem | State::Item | State::AfterItem
        )
    }

    fn starved(&mut self) -> Result<Found> {
        match (self.has_ended, self.is_in_array()) {
            (false, _) => Ok(Found::Starved),
            (true, false) => Ok(Found::End),
            (true, true) => {
                self.state = State::Item;
                Err(Error::new("the input ends before the array's `]`"))
            }
        }
    }

    /// The length of what stands between records here, and the state after it.
    fn punctuation(&self) -> Result<Option<(usize, State)>, Flaw> {
        // Files that are joined each bring their mark.
        let (rest, mark) = (&self.buffer[self.at..], Encoding::Utf8.mark());
        if rest.starts_with(mark) {
            return Ok(Some((mark.len(), self.state)));
        } else if mark.starts_with(rest) {
            return Err(Flaw::Incomplete);
        }
        // A line of a log, such as `[info] ready`, opens no array.
        let opens_array = (self.state, rest[0]) == (State::Open, b'[')
            && matches!(Scanner::new(rest, 1).peek()?, b'{' | b']');
        Ok(opens_array.then_some((1, State::FirstItem)))
    }

    fn take_record(&mut self, fields: &mut Fields) -> Result<Found> {
        let mut scanner = Scanner::new(&self.buffer[self.start..], 0);
        let is_object = self.buffer[self.start] == b'{';
        let scanned = match is_object {
            true => fields.scan(&mut scanner),
            false => scanner.skip_value(),
        };
        let (end, is_in_array) = (self.start + scanner.at, self.is_in_array());
        match scanned {
            Ok(()) => self.records += 1,
            Err(Flaw::Incomplete) if !self.has_ended => return Ok(Found::Starved),
            Err(flaw) if is_in_array => return Err(self.malformed(flaw, end)),
            Err(flaw) => {
                let error = self.malformed(flaw, end);
                return Ok(self.refuse_line(error));
            }
        }
        self.at = end;
        self.state = match is_in_array {
            true => State::AfterItem,
            false => State::Lines,
        };
        Ok(match is_object {
            true => Found::Record,
            false => Found::Bad(self.not_an_object()),
        })
    }

    fn not_an_object(&self) -> Error {
        let rest = &self.buffer[self.start..];
        let line = &rest[..memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len())];
        let shown = String::from_utf8_lossy(&line[..line.len().min(100)]);
        let error = Error::new(format!(
            "a record must be a JSON object, and this begins with `{shown:.20}`"
        ));
        match line {
            [0x1f, 0x8b, ..] => error.with_hint("the input is compressed: pass it through `zcat`"),
            [b',', ..] => error.with_hint("records have no commas between them, but in an array"),
            [b'/' | b'#' | b'`', ..] => with_slip(error, &shown),
            [b'[', ..] => error,
            _ if self.records == 0 && line.contains(&b',') => {
                error.with_hint("for a CSV file, use `exprc table`")
            }
            _ => error,
        }
    }

    /// The error for a `flaw` at `offset`, in what begins at `start`.
    fn malformed(&mut self, flaw: Flaw, offset: usize) -> Error {
        if flaw == Flaw::Incomplete {
            return flaw.into();
        }
        let start = self.count_to(self.start);
        let mut fault = start;
        fault.advance(&self.buffer[self.start..offset]);
        let (cause, Position { line, column, .. }) = (flaw.cause(), fault);
        let error = Error::new(match line == start.line {
            true => format!("{cause}, at column {column}"),
            false => format!("{cause}, at line {line}, column {column}"),
        });
        match flaw {
            Flaw::NoValue | Flaw::NoKey | Flaw::UnclosedObject | Flaw::UnclosedArray => with_slip(
                error,
                &String::from_utf8_lossy(&self.buffer[offset..=offset]),
            ),
            _ => error,
        }
    }

    /// Gives up what begins at `start`. The search goes on from there, and not from the fault: a
    /// line that was cut short runs into the next record, which is good.
    fn refuse_line(&mut self, error: Error) -> Found {
        let column = self.count_to(self.start).column;
        self.state = State::Recovering { column, last: 0 };
        self.records += 1;
        Found::Bad(error)
    }

    /// Moves to the next line that is no part of a malformed record, if that has arrived.
    fn recover(&mut self, column: u64, mut last: u8) -> bool {
        loop {
            let rest = &self.buffer[self.at..];
            let length = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
            last = *rest[..length].trim_ascii_end().last().unwrap_or(&last);
            self.at += length;
            self.state = State::Recovering { column, last };
            let line = rest.get(length + 1..).unwrap_or_default();
            let Some(indent) = line.iter().position(|byte| !b" \t".contains(byte)) else {
                return false;
            };
            self.at += 1;
            let is_deeper = indent as u64 >= column;
            let is_continued = match line[indent] {
                b'\n' | b'\r' | b'"' | b'}' | b']' => true,
                b'{' => is_deeper && b"[,:".contains(&last),
                _ => is_deeper,
            };
            if !is_continued {
                self.state = State::Lines;
                return true;
            }
        }
    }
}

fn with_slip(error: Error, rest: &str) -> Error {
    likely_slip(rest).into_iter().fold(error, Error::with_hint)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::image::Stream;

    /// What is found in `text`, if it arrives in pieces of this `size`.
    fn findings(text: &str, size: usize) -> Vec<String> {
        let (mut reader, mut fields) = (Reader::new(), Fields::new(&Stream::default()));
        let (mut pieces, mut all) = (text.as_bytes().chunks(size), Vec::new());
        loop {
            let found = match reader.next(&mut fields) {
                Ok(Found::Record) => String::from_utf8_lossy(reader.record()).into_owned(),
                Ok(Found::Bad(_)) => "bad".into(),
                Ok(Found::Starved) => {
                    let add = |buffer: &mut Vec<u8>| {
                        Ok(pieces.next().map(|it| buffer.extend(it)).is_some())
                    };
                    reader.refill(add).unwrap();
                    continue;
                }
                Ok(Found::End) => return all,
                Err(_) => return [all, vec![format!("{}: lost", reader.place())]].concat(),
            };
            all.push(format!("{}: {found}", reader.place()));
        }
    }

    #[test]
    fn records_and_their_lines_do_not_depend_on_how_the_input_arrives() {
        for (text, wanted) in [
            ("", ""),
            (
                "\u{feff}{}\r\n\r\n\u{feff}{} {}\r{}",
                "line 1: {}|line 3: {}|line 3: {}|line 4: {}",
            ),
            (
                "[{},\n 7, {}]\n[]",
                "line 1, record 1: {}|line 2, record 2: bad|line 2, record 3: {}",
            ),
            ("[{},\n{x}, {}]", "line 1, record 1: {}|line 2: lost"),
            ("[{}\n", "line 1, record 1: {}|line 2: lost"),
            ("[info]\nx\n {}", "line 1: bad|line 2: bad|line 3: {}"),
            (
                "{\"a\":\n{}\n{\"b\n{}\n{\"c\": 1",
                "line 1: bad|line 2: {}|line 3: bad|line 4: {}|line 5: bad",
            ),
            (
                "{\n  \"a\": x,\n  \"b\": [\n    {},\n\n    {}\n  ]\n}\n{}",
                "line 1: bad|line 9: {}",
            ),
        ] {
            for size in [1, 2, 3, 7, 1000] {
                assert_eq!(findings(text, size).join("|"), wanted, "{text} by {size}");
            }
        }
    }
}
