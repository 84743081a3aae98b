//! The part of a source that a diagnostic quotes, made fit for a terminal: control characters are
//! shown as pictures, and long lines are cut down to what surrounds the marked places.

use std::ops::Range;

use codespan_reporting::files::{Error, Files};

use crate::source::{FileId, Source, Sources, Span};

/// The longest line that is quoted whole, in characters.
const WHOLE_LINE: usize = 160;
/// How much of a longer line is kept on each side of a marked place.
const CONTEXT: usize = 40;
/// The most characters of a message or note. They can quote a script's data.
const MAX_MESSAGE: usize = 4000;

/// The excerpts of one diagnostic, numbered from 0.
pub(super) struct Excerpts(Vec<Excerpt>);

struct Excerpt {
    file: FileId,
    name: String,
    /// The lines from the first mark to the last.
    text: String,
    /// The number of the first of them in the file, from 1.
    first_line: usize,
    line_starts: Vec<usize>,
    marks: Vec<Mark>,
}

/// The start or end of a span.
struct Mark {
    /// Its byte in the file.
    original: usize,
    /// Its byte in the excerpt.
    shown: usize,
    /// Its character in the whole line, from 1.
    column: usize,
}

impl Excerpts {
    pub fn new(sources: &Sources, spans: &[Span]) -> Self {
        let mut excerpts: Vec<Excerpt> = Vec::new();
        for &Span { file, .. } in spans {
            if excerpts.iter().all(|known| known.file != file) {
                let own = spans.iter().filter(|span| span.file == file);
                let ends = own.flat_map(|span| [span.start as usize, span.end as usize]);
                excerpts.push(Excerpt::new(file, sources.get(file), ends));
            }
        }
        Self(excerpts)
    }

    /// The excerpt that holds one of the spans, and the span's bytes there.
    pub fn find(&self, span: Span) -> (usize, Range<usize>) {
        let index = self.0.iter().position(|known| known.file == span.file);
        let excerpt = &self.0[index.unwrap_or(0)];
        let shown = |byte: u32| {
            let marks = excerpt.marks.iter();
            let before = marks.take_while(|mark| mark.original <= byte as usize);
            before.last().map_or(0, |mark| mark.shown)
        };
        (
            index.unwrap_or(0),
            shown(span.start)..shown(span.end.max(span.start)),
        )
    }
}

impl Excerpt {
    fn new(file: FileId, source: &Source, places: impl Iterator<Item = usize>) -> Self {
        let all = &source.text;
        let mut places: Vec<_> = places.map(|byte| all.floor_char_boundary(byte)).collect();
        places.sort_unstable();
        places.dedup();
        let (first, last) = (places[0], places[places.len() - 1]);
        let mut start = all[..first].rfind('\n').map_or(0, |newline| newline + 1);
        let end = all[last..].find('\n').map_or(all.len(), |rest| last + rest);
        let mut excerpt = Self {
            file,
            name: printable(&source.name),
            text: String::new(),
            first_line: all[..start].matches('\n').count() + 1,
            line_starts: Vec::new(),
            marks: Vec::new(),
        };
        for line in all[start..end].split('\n') {
            excerpt.add_line(line, start, &places);
            start += line.len() + 1;
        }
        excerpt
    }

    /// Adds `line`, which begins at byte `start` of the file.
    fn add_line(&mut self, line: &str, start: usize, places: &[usize]) {
        let on_line = places
            .iter()
            .filter_map(|place| line.get(..place.checked_sub(start)?));
        let marked: Vec<_> = on_line.map(|before| before.chars().count()).collect();
        let is_short = line.chars().nth(WHOLE_LINE).is_none();
        let is_kept = |column: usize| match marked.is_empty() {
            true => column < WHOLE_LINE,
            false => is_short || marked.iter().any(|mark| mark.abs_diff(column) <= CONTEXT),
        };
        self.line_starts.push(self.text.len());
        let mut in_gap = false;
        let characters = line.char_indices().chain([(line.len(), '\n')]);
        for (column, (byte, character)) in characters.enumerate() {
            if marked.contains(&column) {
                self.marks.push(Mark {
                    original: start + byte,
                    shown: self.text.len(),
                    column: column + 1,
                });
            }
            let kept = is_kept(column) || character == '\n';
            match (kept, in_gap) {
                (true, _) => self.text.push(picture(character)),
                (false, false) => self.text.push('…'),
                (false, true) => {}
            }
            in_gap = !kept;
        }
    }
}

impl<'a> Files<'a> for Excerpts {
    type FileId = usize;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<&'a str, Error> {
        Ok(&self.0[id].name)
    }

    fn source(&'a self, id: usize) -> Result<&'a str, Error> {
        Ok(&self.0[id].text)
    }

    fn line_index(&'a self, id: usize, byte: usize) -> Result<usize, Error> {
        Ok(self.0[id]
            .line_starts
            .partition_point(|start| *start <= byte)
            - 1)
    }

    fn line_number(&'a self, id: usize, line: usize) -> Result<usize, Error> {
        Ok(self.0[id].first_line + line)
    }

    fn column_number(&'a self, id: usize, _line: usize, byte: usize) -> Result<usize, Error> {
        let mark = self.0[id].marks.iter().find(|mark| mark.shown == byte);
        Ok(mark.map_or(1, |mark| mark.column))
    }

    fn line_range(&'a self, id: usize, line: usize) -> Result<Range<usize>, Error> {
        let excerpt = &self.0[id];
        let start = |line| {
            excerpt
                .line_starts
                .get(line)
                .copied()
                .unwrap_or(excerpt.text.len())
        };
        Ok(start(line)..start(line + 1))
    }
}

/// One character that stands for `character`, and does nothing to a terminal.
fn picture(character: char) -> char {
    match character {
        '\n' | '\t' => character,
        '\0'..' ' => char::from_u32(0x2400 + character as u32).unwrap_or_default(),
        '\x7f' => '␡',
        // The second set of controls, line separators, and what changes the direction of text.
        '\u{80}'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        _ => character,
    }
}

/// A message, note or name as it is shown.
pub fn printable(text: &str) -> String {
    let mut characters = text.chars();
    let mut shown: String = characters.by_ref().take(MAX_MESSAGE).map(picture).collect();
    shown.extend(characters.next().map(|_| '…'));
    shown
}
