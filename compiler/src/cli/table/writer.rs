//! Writes rows in the dialect that they were read in.

use exprc_runtime::number::Digits;
use exprc_runtime::text_file::Encoding;

use super::cells::Cell;
use super::inert::{inert, may_end_cell};
use super::numbers::Mark;
use super::records::Row;
use super::sniff::Dialect;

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
                Some(Cell::Empty | Cell::Failed) => {}
                Some(Cell::Integer(whole)) => self.text.push_str(&whole.to_string()),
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

    fn inert_text(&mut self, text: &str) {
        let text = inert(text, self.delimiter);
        match text.contains(|it| it == self.delimiter || it == '"' || may_end_cell(it)) {
            true => self.text.extend(["\"", &text.replace('"', "\"\""), "\""]),
            false => self.text.push_str(&text),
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
