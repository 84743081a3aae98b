//! Reads a table a batch of rows at a time, so that memory does not grow with the file.

use std::io::Read;

use exprc::{Error, ErrorKind, Result};
use exprc_runtime::text_file::Encoding;

use super::records::{Records, Row};
use super::sniff::{Dialect, Hints, detect_encoding, sniff};
use crate::report::cannot;

/// The bytes that are read at a time. The first such piece decides the dialect.
const PIECE: usize = 256 << 10;
/// A longer row is taken for a quote that was never closed.
const MAX_ROW: usize = 16 << 20;

pub struct Reader {
    source: Source,
    pub dialect: Dialect,
    /// Whether the text has been ASCII so far, which leaves its encoding open.
    is_ascii: bool,
    /// The last batch, and after it the start of a row.
    text: String,
    records: Records,
    rows_read: usize,
}

struct Source {
    name: String,
    input: Box<dyn Read>,
    /// Read, and not yet decoded.
    bytes: Vec<u8>,
    has_ended: bool,
}

pub struct Batch<'a> {
    pub rows: Vec<Row<'a>>,
    /// The number of rows before these.
    pub offset: usize,
    pub encoding: Encoding,
}

impl Source {
    fn read(&mut self, amount: usize) -> Result<()> {
        let count = (&mut self.input)
            .take(amount as u64)
            .read_to_end(&mut self.bytes);
        let count = count.map_err(|error| cannot(format!("read {}", self.name), error))?;
        self.has_ended = count < amount;
        Ok(())
    }
}

impl Reader {
    pub fn new(name: &str, input: Box<dyn Read>, hints: &Hints) -> Result<Self> {
        let mut source = Source {
            name: name.into(),
            input,
            bytes: Vec::new(),
            has_ended: false,
        };
        source.read(PIECE)?;
        let dialect = sniff(&source.bytes, source.has_ended, hints)
            .map_err(|cause| Error::new(ErrorKind::Run, format!("{name} {cause}")))?;
        if dialect.has_byte_order_mark {
            source.bytes.drain(..dialect.encoding.mark().len());
        }
        Ok(Self {
            source,
            dialect,
            is_ascii: dialect.encoding == Encoding::Utf8 && !dialect.has_byte_order_mark,
            text: String::new(),
            records: Records::default(),
            rows_read: 0,
        })
    }

    pub fn next_batch(&mut self) -> Result<Option<Batch<'_>>> {
        self.text.drain(..self.records.length());
        loop {
            let is_sound = self.decode();
            let is_complete = self.source.has_ended && is_sound;
            self.records = Records::split(&self.text, self.dialect.delimiter, is_complete);
            if self.records.length() > 0 {
                break;
            }
            if self.records.stops_at_stray_quote {
                return Err(self.fault(
                    "a quote opens a cell of several lines, and text follows the quote that closes \
                     it; is a closing quote missing in this row?",
                ));
            }
            if !is_sound {
                let encoding = self.dialect.encoding.name();
                return Err(self.fault(&format!("the file is {encoding}, but these bytes are not")));
            }
            match (is_complete, self.text.len()) {
                (true, 0) => return Ok(None),
                (true, _) => return Err(self.fault("a quote opens a cell, and nothing closes it")),
                (_, MAX_ROW..) => {
                    return Err(self.fault("it is over 16 MiB; is a quote not closed?"));
                }
                // A long row is split again from its start, so the pieces must grow with it.
                (_, held) => self.source.read(PIECE.max(held))?,
            }
        }
        let (rows, offset) = (
            Vec::from_iter(self.records.rows(&self.text)),
            self.rows_read,
        );
        self.rows_read += rows.len();
        Ok(Some(Batch {
            rows,
            offset,
            encoding: self.dialect.encoding,
        }))
    }

    /// Moves bytes to the text, and gives whether they were all characters.
    fn decode(&mut self) -> bool {
        let Source {
            bytes, has_ended, ..
        } = &mut self.source;
        if self.is_ascii && !bytes.is_ascii() {
            self.dialect.encoding = match detect_encoding(bytes, *has_ended) {
                Encoding::Windows1252 => Encoding::Windows1252,
                _ => Encoding::Utf8,
            };
        }
        let held = self.text.len();
        let decoded = self.dialect.encoding.decode(bytes, &mut self.text);
        self.is_ascii &= self.text[held..].is_ascii();
        // The bad bytes stay, so that they are found again once the rows before them are done.
        let used = decoded.unwrap_or_else(|_| {
            let mut sound = Vec::new();
            let _ = self.dialect.encoding.encode(&self.text[held..], &mut sound);
            sound.len()
        });
        bytes.drain(..used);
        decoded.is_ok() && (bytes.is_empty() || !*has_ended)
    }

    fn fault(&self, cause: &str) -> Error {
        let (name, row) = (&self.source.name, self.rows_read + 1);
        Error::new(ErrorKind::Run, format!("{name}, row {row}: {cause}"))
    }
}
