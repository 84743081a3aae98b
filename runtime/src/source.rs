//! Source files, and places in them.

use serde::{Deserialize, Serialize};

/// The number of a file among the [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct FileId(pub u32);

/// A range of bytes in a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Span {
    /// The file.
    pub file: FileId,
    /// The first byte.
    pub start: u32,
    /// The byte after the last.
    pub end: u32,
}

impl Span {
    /// The bytes `range` of `file`.
    pub fn new(file: FileId, range: std::ops::Range<usize>) -> Self {
        Self {
            file,
            start: range.start as u32,
            end: range.end as u32,
        }
    }

    /// From the start of this span to the end of `last`.
    #[must_use]
    pub fn to(self, last: Self) -> Self {
        Self {
            end: last.end.max(self.end),
            ..self
        }
    }

    /// The bytes.
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// One file.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Source {
    /// The name that diagnostics give.
    pub name: String,
    /// The decoded text.
    pub text: String,
    /// Whether its language reads signs such as `×`, and every kind of space.
    pub reads_typography: bool,
}

/// The files of a program.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sources {
    files: Vec<Source>,
    vacant: Vec<FileId>,
}

impl Sources {
    /// Adds a file.
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        let source = Source {
            name: name.into(),
            text: text.into(),
            reads_typography: false,
        };
        let file = self.vacant.pop().unwrap_or_else(|| {
            self.files.push(Source::default());
            FileId(self.files.len() as u32 - 1)
        });
        self.files[file.0 as usize] = source;
        file
    }

    /// Sets [`Source::reads_typography`].
    pub fn accept_typography(&mut self, file: FileId) {
        self.files[file.0 as usize].reads_typography = true;
    }

    /// Forgets the files that nothing refers to any more. Their numbers will be used again.
    pub fn retain(&mut self, is_live: impl Fn(FileId) -> bool) {
        let files = (0..self.files.len() as u32).rev().map(FileId);
        self.vacant = files.filter(|file| !is_live(*file)).collect();
        for file in &self.vacant {
            self.files[file.0 as usize] = Source::default();
        }
    }

    /// A file that was added.
    pub fn get(&self, file: FileId) -> &Source {
        &self.files[file.0 as usize]
    }

    /// The line and column where `span` starts, from 1. Columns count characters.
    pub fn line_and_column(&self, span: Span) -> (usize, usize) {
        let text = &self.get(span.file).text;
        let before = &text[..text.floor_char_boundary(span.start as usize)];
        let line = before.rsplit('\n').next().unwrap_or_default();
        (before.matches('\n').count() + 1, line.chars().count() + 1)
    }

    /// `FILE:LINE:COLUMN`.
    pub fn locate(&self, span: Span) -> String {
        let (line, column) = self.line_and_column(span);
        format!("{}:{line}:{column}", self.get(span.file).name)
    }
}
