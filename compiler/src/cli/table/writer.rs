//! Writes rows in the dialect that they were read in.

use exprc_runtime::number::Digits;
use exprc_runtime::text_file::Encoding;

use super::numbers::Mark;
use super::records::{DELIMITERS, Row};
use super::sniff::Dialect;

/// What a spreadsheet takes for the start of a formula, in ASCII and at full width.
const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// A cell that a formula reads or makes.
#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Empty,
    Number(f64),
    Text(String),
}

pub struct Writer {
    delimiter: char,
    mark: Mark,
    /// Open until something other than ASCII has been written.
    encoding: Option<Encoding>,
    text: String,
    digits: Digits,
}

impl Writer {
    pub fn new(dialect: &Dialect) -> Self {
        Self {
            delimiter: dialect.delimiter.into(),
            mark: dialect.mark(),
            encoding: None,
            text: if dialect.has_byte_order_mark {
                "\u{feff}"
            } else {
                ""
            }
            .into(),
            digits: Digits::default(),
        }
    }

    pub fn copy(&mut self, row: Row<'_>) {
        self.text.push_str(row.whole());
    }

    /// Writes a row of a table that had `old_width` columns and now has `width`. Where `result`
    /// gives a cell, that takes the place of the row's own.
    pub fn row<'a>(
        &mut self,
        row: Row<'_>,
        [old_width, width]: [usize; 2],
        result: impl Fn(usize) -> Option<&'a Cell>,
    ) {
        for column in 0..width {
            if column > 0 {
                self.text.push(self.delimiter);
            }
            match result(column) {
                None => self.text.push_str(row.written(column)),
                Some(Cell::Empty) => {}
                Some(Cell::Number(number)) => self.number(*number),
                Some(Cell::Text(text)) => self.inert_text(text),
            }
        }
        for surplus in old_width..row.width() {
            self.text.push(self.delimiter);
            self.text.push_str(row.written(surplus));
        }
        self.text.push_str(row.line_end());
    }

    fn number(&mut self, number: f64) {
        let digits = self.digits.ecmascript(number);
        match digits.split_once('.').filter(|_| self.mark == Mark::Comma) {
            None => self.text.push_str(digits),
            Some((whole, fraction)) => {
                let quote = if self.delimiter == ',' { "\"" } else { "" };
                self.text.extend([quote, whole, ",", fraction, quote]);
            }
        }
    }

    /// Quotes alone do not stop a spreadsheet from running a cell; an apostrophe does.
    fn inert_text(&mut self, text: &str) {
        let is_number = text.replacen(',', ".", 1).parse().is_ok_and(f64::is_finite);
        let is_padding = |it: char| it.is_whitespace() || it.is_control() || it == '\u{feff}';
        let is_live = text
            .trim_start_matches(is_padding)
            .starts_with(FORMULA_STARTS);
        let guard = if is_live && !is_number { "'" } else { "" };
        // Whoever opens the file may split it at another delimiter than ours.
        let is_special = |it: char| {
            it == self.delimiter
                || "\"\r\n".contains(it)
                || DELIMITERS.map(char::from).contains(&it)
        };
        match text.contains(is_special) {
            true => self
                .text
                .extend(["\"", guard, &text.replace('"', "\"\""), "\""]),
            false => self.text.extend([guard, text]),
        }
    }

    /// What has been written since the last call, for a table that so far seems to be in
    /// `encoding`; or else a character that the encoding lacks.
    pub fn take(&mut self, encoding: Encoding) -> Result<Vec<u8>, char> {
        if !self.text.is_ascii() {
            self.encoding.get_or_insert(encoding);
        }
        let mut bytes = Vec::with_capacity(self.text.len());
        self.encoding
            .unwrap_or(encoding)
            .encode(&self.text, &mut bytes)?;
        self.text.clear();
        Ok(bytes)
    }
}
