//! Messages about a program. They stay data until [`Diagnostic::render`], the one place that lays
//! them out, for the compiler and for executables alike.

use std::io::IsTerminal;

use codespan_reporting::diagnostic as report;
use codespan_reporting::files::SimpleFiles;
use codespan_reporting::term::{self, termcolor};

use crate::source::{Sources, Span};

/// An error or a warning.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// Whether the program can run regardless.
    pub is_warning: bool,
    /// The cause, in lower case and without a full stop.
    pub message: String,
    /// The places, each with its own words. The first is where the fault is.
    pub labels: Vec<(Span, String)>,
    /// Lines that follow the source.
    pub notes: Vec<String>,
}

impl Diagnostic {
    /// An error that has no place yet.
    pub fn error(message: impl Into<String>) -> Self {
        Self {
            is_warning: false,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// A warning that has no place yet.
    pub fn warning(message: impl Into<String>) -> Self {
        Self {
            is_warning: true,
            ..Self::error(message)
        }
    }

    /// Adds a place.
    #[must_use]
    pub fn at(self, span: Span) -> Self {
        self.with_label(span, "")
    }

    /// Adds a place with a few words beside it.
    #[must_use]
    pub fn with_label(mut self, span: Span, words: impl Into<String>) -> Self {
        self.labels.push((span, words.into()));
        self
    }

    /// Adds a guess at what would help.
    #[must_use]
    pub fn with_hint(mut self, hint: impl std::fmt::Display) -> Self {
        self.notes.push(format!("hint: {hint}"));
        self
    }

    /// The message with its source lines, as a terminal shows it.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let mut files = SimpleFiles::new();
        let mut added = Vec::new();
        let mut labels = Vec::new();
        for (span, words) in &self.labels {
            let file = added
                .iter()
                .position(|file| *file == span.file)
                .unwrap_or_else(|| {
                    let source = sources.get(span.file);
                    added.push(span.file);
                    files.add(source.name.as_str(), source.text.as_str())
                });
            let label = match labels.is_empty() {
                true => report::Label::primary(file, span.range()),
                false => report::Label::secondary(file, span.range()),
            };
            labels.push(label.with_message(words));
        }
        let report = match self.is_warning {
            true => report::Diagnostic::warning(),
            false => report::Diagnostic::error(),
        };
        let report = report.with_message(&self.message).with_labels(labels);
        let report = report.with_notes(self.notes.clone());
        let mut buffer = match colour {
            true => termcolor::Buffer::ansi(),
            false => termcolor::Buffer::no_color(),
        };
        match term::emit_to_write_style(&mut buffer, &term::Config::default(), &files, &report) {
            Ok(()) => String::from_utf8_lossy(buffer.as_slice()).into_owned(),
            Err(_) => format!("error: {}\n", self.message),
        }
    }
}

/// Whether diagnostics on standard error should have colour.
pub fn stderr_takes_colour() -> bool {
    let refused = std::env::var_os("NO_COLOR").is_some_and(|setting| !setting.is_empty());
    !refused && std::io::stderr().is_terminal()
}

/// The candidate that `name` is most likely a slip for, if any is close enough.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower = name.to_lowercase();
    let allowed = (name.chars().count() / 3).min(3);
    let distance = |candidate: &str| strsim::osa_distance(&lower, &candidate.to_lowercase());
    let near = |candidate: &&str| *candidate != name && candidate.len().abs_diff(name.len()) <= 3;
    let scored = candidates
        .into_iter()
        .filter(near)
        .map(|near| (distance(near), near));
    let (distance, best) = scored.min()?;
    (distance <= allowed).then_some(best)
}
