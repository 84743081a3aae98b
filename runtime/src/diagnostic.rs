//! Messages about a program. They stay data until [`Diagnostic::render`], the one place that lays
//! them out, for the compiler and for executables alike.

mod excerpt;
mod fix;
pub mod lint;
pub mod pasted;
mod spelling;

use std::io::{IsTerminal, Write};

use codespan_reporting::diagnostic as report;
use codespan_reporting::term::{self, termcolor};

use crate::source::{Sources, Span};
use excerpt::Excerpts;
pub use excerpt::printable;
pub use fix::Fix;
use lint::Lint;
use pasted::Suspect;
pub use spelling::nearest;

/// An error or a warning.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// Whether the program can run regardless.
    pub is_warning: bool,
    /// The kind of warning that it is, or was before it was made an error.
    pub lint: Option<&'static Lint>,
    /// Whether the fault is only that the source stops too soon, so that a prompt can ask for more.
    pub is_unfinished: bool,
    /// Whether it is one line, with no blank one after it.
    pub is_brief: bool,
    /// The cause, in lower case and without a full stop.
    pub message: String,
    /// The places, each with its own words. The first is where the fault is.
    pub labels: Vec<(Span, String)>,
    /// Guesses at what would help.
    pub hints: Vec<String>,
    /// The changes that the hints propose, as alternatives, the likeliest first.
    pub fixes: Vec<Fix>,
    /// Lines that follow the hints.
    pub notes: Vec<String>,
    /// Where a pasted character could have caused the fault.
    pub suspect: Suspect,
}

impl Diagnostic {
    /// An error that has no place yet.
    pub fn error(message: impl Into<String>) -> Self {
        Self {
            is_warning: false,
            lint: None,
            is_unfinished: false,
            is_brief: false,
            message: message.into(),
            labels: Vec::new(),
            hints: Vec::new(),
            fixes: Vec::new(),
            notes: Vec::new(),
            suspect: Suspect::Word,
        }
    }

    /// A warning that has no place yet.
    pub fn warning(lint: &'static Lint, message: impl Into<String>) -> Self {
        Self {
            is_warning: true,
            lint: Some(lint),
            ..Self::error(message)
        }
    }

    /// Sets [`is_unfinished`](Self::is_unfinished).
    #[must_use]
    pub fn unfinished(self, is_unfinished: bool) -> Self {
        Self {
            is_unfinished,
            ..self
        }
    }

    /// Sets [`is_brief`](Self::is_brief).
    #[must_use]
    pub fn brief(self) -> Self {
        let is_brief = true;
        Self { is_brief, ..self }
    }

    /// Sets [`suspect`](Self::suspect).
    #[must_use]
    pub fn suspecting(self, suspect: Suspect) -> Self {
        Self { suspect, ..self }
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
        self.hints.push(hint.to_string());
        self
    }

    /// Adds a guess, if there is one.
    #[must_use]
    pub fn with_optional_hint(self, hint: Option<impl std::fmt::Display>) -> Self {
        match hint {
            Some(hint) => self.with_hint(hint),
            None => self,
        }
    }

    /// Adds a change that a hint proposes.
    #[must_use]
    pub fn with_fix(mut self, fix: Fix) -> Self {
        self.fixes.push(fix);
        self
    }

    /// Its hints, after the one about a pasted character if that may be the cause.
    pub fn all_hints(&self, sources: &Sources) -> Vec<String> {
        let pasted = self.labels.first().and_then(|(span, _)| {
            pasted::hint_in(sources.get(span.file), span.range(), self.suspect)
        });
        pasted.into_iter().chain(self.hints.clone()).collect()
    }

    /// The message with its source lines, as a terminal shows it.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let spans: Vec<_> = self.labels.iter().map(|(span, _)| *span).collect();
        let files = Excerpts::new(sources, &spans);
        let label = |(index, (span, words)): (usize, &(Span, String))| {
            let style = match index {
                0 => report::LabelStyle::Primary,
                _ => report::LabelStyle::Secondary,
            };
            let (file, range) = files.find(*span);
            report::Label::new(style, file, range).with_message(printable(words))
        };
        let labels = self.labels.iter().enumerate().map(label).collect();
        let hints = self.all_hints(sources).into_iter();
        let notes = hints.map(|hint| format!("hint: {hint}"));
        let notes = notes.chain(self.notes.clone()).map(|note| printable(&note));
        let message = match self.lint {
            Some(lint) => printable(&format!("{} [{}]", self.message, lint.name)),
            None => printable(&self.message),
        };
        let report = match self.is_warning {
            true => report::Diagnostic::warning(),
            false => report::Diagnostic::error(),
        };
        let report = report.with_message(&message).with_labels(labels);
        let report = report.with_notes(notes.collect());
        let mut buffer = match colour {
            true => termcolor::Buffer::ansi(),
            false => termcolor::Buffer::no_color(),
        };
        let mut config = term::Config::default();
        if self.is_brief {
            config.display_style = term::DisplayStyle::Short;
        }
        match term::emit_to_write_style(&mut buffer, &config, &files, &report) {
            Ok(()) => String::from_utf8_lossy(buffer.as_slice()).into_owned(),
            Err(_) => format!("error: {message}\n"),
        }
    }

    /// Writes the message to standard error.
    pub fn report(&self, sources: &Sources) {
        let text = self.render(sources, stderr_takes_colour());
        // With standard error gone there is nobody left to tell.
        let _ = std::io::stderr().write_all(text.as_bytes());
    }
}

/// Whether diagnostics on standard error should have colour.
pub fn stderr_takes_colour() -> bool {
    let refused = std::env::var_os("NO_COLOR").is_some_and(|setting| !setting.is_empty());
    !refused && std::io::stderr().is_terminal()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An error at the first `marked` in `text`.
    fn rendered(text: &str, marked: &str) -> String {
        let mut sources = Sources::default();
        let start = text.find(marked).unwrap();
        let span = Span::new(sources.add("f", text), start..start + marked.len());
        Diagnostic::error("bad").at(span).render(&sources, false)
    }

    #[test]
    fn control_characters_are_shown_as_pictures() {
        let text = rendered("a\nb = '\x1b[2J\u{9b}\u{202e}' + ;", ";");
        assert!(
            text.contains("f:2:16") && text.contains("'␛[2J��' + ;"),
            "{text}"
        );
        let message = Diagnostic::error("a\x07b").render(&Sources::default(), false);
        assert_eq!(message.trim_end(), "error: a␇b");
    }

    #[test]
    fn a_long_line_is_cut_around_the_fault_and_keeps_its_columns() {
        let terms = "é + ".repeat(50_000);
        let text = rendered(&format!("\n\n{terms}fault {terms}\n"), "fault");
        assert!(text.contains("f:3:200001") && text.len() < 600, "{text}");
        let column = |mark| text.lines().find_map(|line| Some(line.split_once(mark)?.0));
        let width = |mark| column(mark).unwrap().chars().count();
        assert_eq!(width("fault"), width("^^^^^"));
    }

    #[test]
    fn an_empty_span_at_the_end_of_a_file_is_shown() {
        for (text, place) in [("", "f:1:1"), ("a\n", "f:2:1"), ("a\nbc", "f:2:3")] {
            let mut sources = Sources::default();
            let span = Span::new(sources.add("f", text), text.len()..text.len());
            assert!(
                Diagnostic::error("bad")
                    .at(span)
                    .render(&sources, false)
                    .contains(place)
            );
        }
    }

    #[test]
    fn pasted_characters_are_named_only_outside_strings() {
        assert!(rendered("x = 3 − 1;", "−").contains("U+2212"));
        assert!(rendered("x =\u{a0}1;", "1").contains("no-break space"));
        assert!(!rendered("error('it’s');", "error('it’s')").contains("hint"));
    }
}
