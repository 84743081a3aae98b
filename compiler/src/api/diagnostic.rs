//! Errors and warnings as a host sees them: finished messages that borrow nothing.

use std::fmt;
use std::io::{self, Write};
use std::ops::Range;

use exprc_runtime::diagnostic::{self, stderr_takes_colour};
use exprc_runtime::source::{Sources, Span};

/// One error or warning.
///
/// ```
/// use exprc::{Engine, Language, Source};
///
/// let source = Source::new(Language::Expr, "depth = 3; print(dpeth);");
/// let script = Engine::new().compile(&source)?;
/// let warning = &script.warnings()[0];
/// assert_eq!(warning.name(), Some("unassigned-name"));
/// assert_eq!(warning.labels()[0].place.column, 18);
/// assert_eq!(warning.hint(), Some("did you mean `depth`?"));
/// assert_eq!(warning.fixes()[0].edits[0].replacement, "depth");
/// # Ok::<(), exprc::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Diagnostic {
    is_warning: bool,
    pub(super) is_unfinished: bool,
    name: Option<&'static str>,
    message: String,
    labels: Vec<Label>,
    hint: Option<String>,
    fixes: Vec<Fix>,
    plain: String,
    coloured: String,
}

/// A place in a source file. It displays as `FILE:LINE:COLUMN`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The name of the file.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// The character in that line, from 1.
    pub column: usize,
    /// The line where it ends.
    pub end_line: usize,
    /// The character just after its end, in that line.
    pub end_column: usize,
    /// The bytes at fault, in the decoded text, whose lines all end in LF.
    pub bytes: Range<usize>,
}

/// A place that a [`Diagnostic`] points at.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// The place.
    pub place: Place,
    /// The words beside it, if any.
    pub text: String,
}

/// A change to the source that a hint proposes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// Its parts, in the order of the source. They do not overlap.
    pub edits: Vec<Edit>,
}

/// A part of a [`Fix`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    /// The text to be replaced, which is empty for an insertion.
    pub place: Place,
    /// What takes its place.
    pub replacement: String,
}

impl Place {
    fn of(span: Span, sources: &Sources) -> Self {
        let (line, column) = sources.line_and_column(span);
        let start = span.end;
        let (end_line, end_column) = sources.line_and_column(Span { start, ..span });
        Self {
            file: sources.get(span.file).name.clone(),
            line,
            column,
            end_line,
            end_column,
            bytes: span.range(),
        }
    }
}

impl Diagnostic {
    pub(super) fn all(found: &[diagnostic::Diagnostic], sources: &Sources) -> Vec<Self> {
        found.iter().map(|one| Self::new(one, sources)).collect()
    }

    fn new(found: &diagnostic::Diagnostic, sources: &Sources) -> Self {
        let label = |(span, text): &(Span, String)| Label {
            place: Place::of(*span, sources),
            text: text.clone(),
        };
        let edit = |(span, replacement): &(Span, String)| Edit {
            place: Place::of(*span, sources),
            replacement: replacement.clone(),
        };
        let fix = |fix: &diagnostic::Fix| Fix {
            edits: fix.edits.iter().map(edit).collect(),
        };
        let hints = found.all_hints(sources);
        Self {
            is_warning: found.is_warning,
            is_unfinished: found.is_unfinished,
            name: found.lint.map(|lint| lint.name),
            message: found.message.clone(),
            labels: found.labels.iter().map(label).collect(),
            hint: (!hints.is_empty()).then(|| hints.join("\n")),
            fixes: found.fixes.iter().map(fix).collect(),
            plain: found.render(sources, false),
            coloured: found.render(sources, true),
        }
    }

    /// Whether the program can run regardless.
    pub fn is_warning(&self) -> bool {
        self.is_warning
    }

    /// The name of its [`Lint`](super::Lint), if it is a warning or a warning that was denied.
    pub fn name(&self) -> Option<&'static str> {
        self.name
    }

    /// The cause, without its place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where the fault is, if it is in a source.
    pub fn place(&self) -> Option<&Place> {
        self.labels.first().map(|label| &label.place)
    }

    /// Every place that it points at. The first is where the fault is.
    pub fn labels(&self) -> &[Label] {
        &self.labels
    }

    /// What would probably help. Several hints take a line each.
    pub fn hint(&self) -> Option<&str> {
        self.hint.as_deref()
    }

    /// The changes that the hint proposes, as alternatives, the likeliest first.
    pub fn fixes(&self) -> &[Fix] {
        &self.fixes
    }

    /// The message with its source lines, hints and call trace, and with ANSI colours if asked.
    pub fn render(&self, colour: bool) -> &str {
        if colour { &self.coloured } else { &self.plain }
    }

    /// Writes the message to standard error: in colour on a terminal, unless `NO_COLOR` is set.
    pub fn report(&self) {
        // With standard error gone there is nobody left to tell.
        let _ = io::stderr().write_all(self.render(stderr_takes_colour()).as_bytes());
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.plain.trim_end())
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", self.file, self.line, self.column)
    }
}
