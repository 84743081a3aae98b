//! Works out how a table is written from its first bytes. It is a pure function, and needs only
//! `names`, `numbers` and `records` beside it.

use std::borrow::Cow;
use std::cmp::Reverse;

use exprc_runtime::text_file::Encoding;

use super::names::{likeness, position};
use super::numbers::{Mark, Notation, is_number};
use super::records::{DELIMITERS, Records, Row};

/// The most rows, blank ones aside, that may stand above the header.
const MAX_TITLE_ROWS: usize = 50;
/// How many rows are compared with a header, to see whether a delimiter fits.
const ROWS_COMPARED: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect {
    pub encoding: Encoding,
    pub has_byte_order_mark: bool,
    pub delimiter: u8,
    /// The number of rows above the header.
    pub header: usize,
    pub notation: Notation,
}

/// What the user has said.
#[derive(Default)]
pub struct Hints {
    pub delimiter: Option<u8>,
    pub header: Option<usize>,
    pub mark: Option<Mark>,
    /// The names that the formulas expect to find in the header.
    pub names: Vec<String>,
    /// Those of them that may be read as numbers.
    pub number_names: Vec<String>,
}

/// One way to read the table.
struct Layout {
    delimiter: u8,
    records: Records,
    header: usize,
    names_found: usize,
    has_columns: bool,
    /// The rows that are as wide as the header.
    rows_fitting: usize,
}

impl Dialect {
    /// The mark for results. A table has `;` between its cells because its numbers have commas.
    pub fn mark(&self) -> Mark {
        let usual = if self.delimiter == b';' {
            Mark::Comma
        } else {
            Mark::Point
        };
        self.notation.mark.unwrap_or(usual)
    }
}

/// The dialect of a file that begins with `start`, which is all of it if `is_complete`; or else
/// what the file is instead of a table.
pub fn sniff(start: &[u8], is_complete: bool, hints: &Hints) -> Result<Dialect, &'static str> {
    match start {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            return Err("is a workbook or an archive; save the sheet as CSV");
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err("is UTF-32; save it as UTF-8");
        }
        [0x1f, 0x8b, ..] => return Err("is compressed; pipe it through `gunzip`"),
        _ => {}
    }
    let encoding = detect_encoding(start, is_complete);
    let unmarked = start.strip_prefix(encoding.mark()).unwrap_or(start);
    let mut text = String::new();
    // The reader reports bad bytes when it reaches them, and knows their row.
    let is_complete = encoding.decode(unmarked, &mut text).is_ok() && is_complete;
    if is_complete && text.trim().is_empty() {
        return Err("is empty, and a table needs a header");
    }
    if text.lines().next().is_some_and(|line| line.contains('\0')) {
        return Err("is not text");
    }
    let given = hints.delimiter.or(declared_delimiter(&text));
    let delimiters = given.map_or(DELIMITERS.to_vec(), |delimiter| vec![delimiter]);
    let layouts = delimiters
        .into_iter()
        .map(|it| Layout::new(&text, it, is_complete, hints));
    let best = layouts
        .min_by_key(|layout| Reverse(layout.merit()))
        .ok_or("has no delimiter")?;
    Ok(Dialect {
        encoding,
        has_byte_order_mark: unmarked.len() < start.len(),
        delimiter: best.delimiter,
        header: best.header,
        notation: best.notation(&text, hints),
    })
}

/// The encoding of a piece of a file. A character that its end cuts in two is no evidence.
pub fn detect_encoding(piece: &[u8], is_last: bool) -> Encoding {
    let cut_short = match piece.utf8_chunks().last() {
        Some(chunk) if !is_last => chunk.invalid().len(),
        _ => 0,
    };
    Encoding::detect(&piece[..piece.len() - cut_short])
}

/// Excel's first line `sep=;`.
fn declared_delimiter(text: &str) -> Option<u8> {
    match text.trim_start_matches('"').as_bytes() {
        [
            b's',
            b'e',
            b'p',
            b'=',
            delimiter @ (b'\t' | b' '..=b'~'),
            b'\r' | b'\n' | b'"',
            ..,
        ] => Some(*delimiter).filter(|it| *it != b'"'),
        _ => None,
    }
}

impl Layout {
    fn new(text: &str, delimiter: u8, is_complete: bool, hints: &Hints) -> Self {
        let records = Records::split(text, delimiter, is_complete);
        let declarations = usize::from(declared_delimiter(text).is_some());
        let rows = records
            .rows(text)
            .enumerate()
            .skip(hints.header.unwrap_or(declarations));
        let rows: Vec<_> = rows
            .filter(|(_, row)| !row.is_blank())
            .take(ROWS_COMPARED)
            .collect();
        let (numbers, rows): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        let place = hints
            .header
            .map_or_else(|| find_header(&rows, &hints.names), |_| 0);
        let (header, below) = (rows.get(place), rows.get(place + 1..).unwrap_or_default());
        let width = header.map_or(0, |header| header.width());
        Self {
            delimiter,
            header: hints.header.or(numbers.get(place).copied()).unwrap_or(0),
            names_found: header.map_or(0, |header| names_found(*header, &hints.names)),
            has_columns: width > 1,
            rows_fitting: below
                .iter()
                .filter(|row| (extent(**row)..=row.width()).contains(&width))
                .count(),
            records,
        }
    }

    fn merit(&self) -> impl Ord + use<> {
        // With one column any delimiter fits that is not in the file, so take a usual one.
        let usual = [b';', b',']
            .iter()
            .position(|it| !self.has_columns && *it == self.delimiter);
        (self.names_found, self.has_columns, self.rows_fitting, usual)
    }

    /// The columns that are read as numbers have the first say: others may hold versions or lists.
    fn notation(&self, text: &str, hints: &Hints) -> Notation {
        if hints.mark.is_some() {
            return Notation {
                mark: hints.mark,
                groups: true,
            };
        }
        let rows: Vec<_> = self.records.rows(text).skip(self.header).collect();
        let is_named = |(column, header): (usize, Cow<'_, str>)| {
            let mut names = hints.number_names.iter();
            names.any(|it| likeness(it, &header).is_some() || position(it) == Some(column + 1))
        };
        let headers = rows
            .first()
            .into_iter()
            .flat_map(|header| header.contents());
        let is_read: Vec<_> = headers.enumerate().map(is_named).collect();
        let shown = |wanted: bool| -> Vec<Notation> {
            let cells = rows
                .iter()
                .skip(1)
                .flat_map(|row| row.contents().zip(&is_read));
            let cells =
                cells.filter(|(cell, is_read)| **is_read == wanted && cell.contains(['.', ',']));
            cells
                .filter_map(|(cell, _)| Notation::shown_by(&cell))
                .collect()
        };
        let (read, others) = (shown(true), shown(false));
        let unanimous = others
            .first()
            .filter(|it| others.iter().all(|other| other.mark == it.mark));
        let mark = match (read.first(), self.delimiter) {
            (Some(first), _) => first.mark,
            (None, b',') => unanimous.map_or(Some(Mark::Point), |it| it.mark),
            (None, _) => unanimous.and_then(|it| it.mark),
        };
        let groups = read
            .iter()
            .chain(&others)
            .any(|it| it.mark == mark && it.groups);
        Notation { mark, groups }
    }
}

/// The row with most of the names, and among equals the first that is shaped like a header.
fn find_header(rows: &[Row<'_>], names: &[String]) -> usize {
    let fullest = rows.iter().map(|row| filled(*row)).max().unwrap_or(0);
    let is_full = |place: usize| {
        let fits_next =
            (rows.get(place + 1)).is_none_or(|next| extent(*next) <= rows[place].width());
        fits_next && 2 * filled(rows[place]) > fullest
    };
    let places = 0..rows.len().min(MAX_TITLE_ROWS + 1);
    let first_full = places.clone().find(|&place| is_full(place)).unwrap_or(0);
    let likeliest = match first_full.checked_sub(1) {
        Some(above) if heads(rows[above], rows[first_full], rows.get(first_full + 1)) => above,
        _ => first_full,
    };
    // Further down, a row with a number is data, even if it happens to hold a name.
    let may_be_header = |&place: &usize| place <= first_full || !has_number(rows[place]);
    let merit = |&place: &usize| {
        let is_shaped = place == likeliest || is_full(place);
        Reverse((names_found(rows[place], names), is_shaped))
    };
    places.filter(may_be_header).min_by_key(merit).unwrap_or(0)
}

/// Whether `sparse`, which leaves some columns unnamed, is still the header of `row`, and no title.
fn heads(sparse: Row<'_>, row: Row<'_>, next: Option<&Row<'_>>) -> bool {
    if !has_number(row) && next.is_none_or(|next| has_number(*next)) {
        return false;
    }
    let is_as_wide = sparse.width() >= extent(row);
    let is_all_numbers = row.contents().all(|it| it.is_empty() || is_number(&it));
    match extent(sparse) {
        // A title stands in the first cell, and a spreadsheet pads it with empty ones.
        ..=1 => is_as_wide && is_all_numbers,
        // A data frame leaves its first column unnamed.
        _ if is_as_wide && sparse.content(0).is_empty() => true,
        _ => has_number(row) && !has_number(sparse),
    }
}

fn filled(row: Row<'_>) -> usize {
    row.contents().filter(|cell| !cell.is_empty()).count()
}

/// The width of a row without the empty cells at its end.
fn extent(row: Row<'_>) -> usize {
    let last = (0..row.width()).rfind(|&column| !row.content(column).is_empty());
    last.map_or(0, |column| column + 1)
}

fn has_number(row: Row<'_>) -> bool {
    row.contents().any(|cell| is_number(&cell))
}

fn names_found(row: Row<'_>, names: &[String]) -> usize {
    let is_found = |name: &&String| row.contents().any(|cell| likeness(name, &cell).is_some());
    names.iter().filter(is_found).count()
}
