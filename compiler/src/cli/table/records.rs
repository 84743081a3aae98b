//! Splits text into rows and cells. Unlike a general CSV reader it gives each cell as it was
//! written, quotes and padding too, so that what no formula replaces can be written back unchanged.

use std::borrow::Cow;
use std::ops::Range;

/// What may separate cells. Of two that fit a file equally well, the earlier is the likelier.
pub const DELIMITERS: [u8; 4] = *b"\t;|,";

/// The whole rows at the start of some text.
#[derive(Default)]
pub struct Records {
    cells: Vec<Range<usize>>,
    /// Each row's part of `cells`, and where its line end stops in the text.
    rows: Vec<(Range<usize>, usize)>,
    /// Whether the next row has a quote that was left open, and that a later line seems to close.
    pub stops_at_stray_quote: bool,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    text: &'a str,
    cells: &'a [Range<usize>],
    end: usize,
}

impl Records {
    /// Unless the text `is_complete`, a last row that may go on is left out. So is one with a quote
    /// that never closes, or that is stray.
    pub fn split(text: &str, delimiter: u8, is_complete: bool) -> Self {
        let (bytes, mut records) = (text.as_bytes(), Self::default());
        let (mut start, mut first_cell) = (0, 0);
        while start < bytes.len() || first_cell < records.cells.len() {
            let Some((quoted_end, end)) = cell_end(bytes, start, delimiter) else {
                break;
            };
            if quoted_end > start && is_stray(&text[start..quoted_end], &text[quoted_end..end]) {
                records.stops_at_stray_quote = true;
                break;
            }
            records.cells.push(start..end);
            start = match bytes[end..] {
                [] | [b'\r'] if !is_complete => break,
                [] => end,
                [b'\r', b'\n', ..] => end + 2,
                _ => end + 1,
            };
            if bytes.get(end) != Some(&delimiter) {
                records.rows.push((first_cell..records.cells.len(), start));
                first_cell = records.cells.len();
            }
        }
        records
    }

    /// How much of the text the rows cover.
    pub fn length(&self) -> usize {
        self.rows.last().map_or(0, |(_, end)| *end)
    }

    pub fn rows<'a>(&'a self, text: &'a str) -> impl ExactSizeIterator<Item = Row<'a>> {
        self.rows.iter().map(move |(cells, end)| Row {
            text,
            cells: &self.cells[cells.clone()],
            end: *end,
        })
    }
}

/// Where the cell's quoted part ends, and where the cell does. A quote is special only at the start
/// of a cell, so `5" pipe` needs none around it.
fn cell_end(bytes: &[u8], start: usize, delimiter: u8) -> Option<(usize, usize)> {
    let is_padding = |&&byte: &&u8| byte == b' ' && byte != delimiter;
    let mut at = start + bytes[start..].iter().take_while(is_padding).count();
    // A doubled quote reads as one quoted stretch that follows another.
    while bytes.get(at) == Some(&b'"') {
        at += 2 + bytes[at + 1..].iter().position(|&byte| byte == b'"')?;
    }
    let is_inside = |&&byte: &&u8| byte != delimiter && byte != b'\n' && byte != b'\r';
    Some((at, at + bytes[at..].iter().take_while(is_inside).count()))
}

/// In `"North⏎East⏎"West"`, the quote that seems to close the cell was meant to open another.
fn is_stray(quoted: &str, rest: &str) -> bool {
    !trim(rest).is_empty() && quoted.contains(['\n', '\r'])
}

impl<'a> Row<'a> {
    pub fn width(self) -> usize {
        self.cells.len()
    }

    /// A cell as it was written. A short row has empty cells after its last.
    pub fn written(self, column: usize) -> &'a str {
        self.cells
            .get(column)
            .map_or("", |cell| &self.text[cell.clone()])
    }

    /// What a cell holds, without its quotes and padding.
    pub fn content(self, column: usize) -> Cow<'a, str> {
        let written = trim(self.written(column));
        match written
            .strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'))
        {
            Some(inside) if inside.contains('"') => trim(inside).replace("\"\"", "\"").into(),
            Some(inside) => trim(inside).into(),
            None => written.into(),
        }
    }

    pub fn contents(self) -> impl Iterator<Item = Cow<'a, str>> {
        (0..self.width()).map(move |column| self.content(column))
    }

    pub fn is_blank(self) -> bool {
        self.contents().all(|content| content.is_empty())
    }

    pub fn line_end(self) -> &'a str {
        &self.text[self.cells[self.width() - 1].end..self.end]
    }

    /// All of it, with its line end.
    pub fn whole(self) -> &'a str {
        &self.text[self.cells[0].start..self.end]
    }
}

/// Besides spaces: zero-width ones, the marks of files that were joined, DOS's end of file, and the
/// padding of fixed-width exports.
fn trim(text: &str) -> &str {
    text.trim_matches(|it: char| {
        it.is_whitespace() || matches!(it, '\u{200b}' | '\u{feff}' | '\x1a' | '\0')
    })
}

/// A cell for a message: short, and with nothing that a terminal would obey.
pub fn excerpt(cell: &str) -> String {
    const MAX_SHOWN: usize = 40;
    let shown = cell
        .chars()
        .take(MAX_SHOWN)
        .map(|it| if it.is_control() { ' ' } else { it });
    let more = if cell.chars().nth(MAX_SHOWN).is_some() {
        "..."
    } else {
        ""
    };
    format!("`{}{more}`", shown.collect::<String>())
}
