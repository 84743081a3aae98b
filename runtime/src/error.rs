//! Run-time errors: values that return through generated frames and note where they have been.

use std::fmt;
use std::ops::Range;

use crate::advice::{Advice, Tokens};
use crate::diagnostic::Diagnostic;
use crate::image::{Image, Site};
use crate::limits::Stop;
use crate::source::Sources;

/// The result of anything that can raise a run-time error.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// How many of the innermost, and of the outermost, sites a trace keeps.
const TRACE_ENDS: usize = 8;

/// A run-time error.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug, Default)]
struct Details {
    message: String,
    hints: Vec<String>,
    adviser: Option<Adviser>,
    /// The sites that it passed, innermost first.
    trace: Vec<Site>,
    /// How many sites are left out of the middle of the trace.
    skipped: usize,
    cause: Cause,
    /// Nothing may recover from it, whatever its cause.
    is_fatal: bool,
    /// It has been shown already, and the run has gone on.
    is_reported: bool,
}

/// Finds the [`Advice`] for an error, once it is known where that arose.
struct Adviser(Box<Advise>);

type Advise = dyn Fn(&Sources, &Site) -> Option<Advice> + Send + Sync;

impl fmt::Debug for Adviser {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Adviser")
    }
}

/// What callers tell errors apart by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Cause {
    #[default]
    Fault,
    /// The script raised it on purpose.
    Own,
    ClosedPipe,
    UnwritableOutput,
    Exit(u8),
    StackFull,
    /// The system has no memory, or a string would be too long.
    Exhausted,
    Stopped(Stop),
}

impl Error {
    /// An error. The message names the cause, in lower case and without a full stop.
    #[cold]
    pub fn new(message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Details {
            message,
            ..Details::default()
        }))
    }

    /// The end of a program whose reader has gone away, which is nothing to report.
    #[cold]
    pub(crate) fn closed_pipe() -> Self {
        Self::new("standard output was closed").caused_by(Cause::ClosedPipe)
    }

    pub(crate) fn unwritable_output(cause: &std::io::Error) -> Self {
        let message = format!("cannot write to standard output: {cause}");
        Self::new(message).caused_by(Cause::UnwritableOutput)
    }

    /// Marks it as the script's own message to whoever runs it.
    pub(crate) fn own(self) -> Self {
        self.caused_by(Cause::Own)
    }

    /// The end that a program has asked for.
    #[cold]
    pub(crate) fn exit(status: u8) -> Self {
        Self::new(format!("the program exited with status {status}")).caused_by(Cause::Exit(status))
    }

    pub(crate) fn stopped(cause: Stop, message: String) -> Self {
        Self::new(message).caused_by(Cause::Stopped(cause))
    }

    /// An append that fails so has lost its string, so no code may go on after this.
    pub(crate) fn exhausted(message: String) -> Self {
        Self::new(message).caused_by(Cause::Exhausted)
    }

    pub(crate) fn stack_full() -> Self {
        Self::new("calls are nested too deeply: the stack is full")
            .with_hint("look for a recursion that never reaches its end")
            .caused_by(Cause::StackFull)
    }

    fn caused_by(mut self, cause: Cause) -> Self {
        self.0.cause = cause;
        self
    }

    /// Marks it as one that must end the run.
    pub(crate) fn fatal(mut self) -> Self {
        self.0.is_fatal = true;
        self
    }

    pub(crate) fn reported(mut self) -> Self {
        self.0.is_reported = true;
        self
    }

    /// Adds a guess at what would help.
    #[must_use]
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hints.push(hint.into());
        self
    }

    /// Lets `advise` replace the hints with one that quotes the program. It is given the tokens of
    /// the file, in which `comment` starts a comment, and those of the operation that failed.
    #[must_use]
    pub(crate) fn advised(
        mut self,
        comment: &'static str,
        advise: impl Fn(&Tokens<'_>, Range<usize>) -> Option<Advice> + Send + Sync + 'static,
    ) -> Self {
        self.0.adviser = Some(Adviser(Box::new(move |sources, site| {
            let file = site.span.file;
            let tokens = Tokens::new(&sources.get(file).text, file, comment);
            let operation = Some(tokens.within(site.span)).filter(|it| !it.is_empty())?;
            advise(&tokens, operation)
        })));
        self
    }

    /// The cause.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Whether the program should end without a word: with its
    /// [`exit_status`](Self::exit_status), or else with success.
    pub fn is_quiet(&self) -> bool {
        matches!(self.0.cause, Cause::ClosedPipe | Cause::Exit(_))
    }

    /// The status that the program has asked to end with, if it has.
    pub fn exit_status(&self) -> Option<u8> {
        match self.0.cause {
            Cause::Exit(status) => Some(status),
            _ => None,
        }
    }

    /// Whether it was written to standard error when it arose, and the run went on.
    pub fn is_reported(&self) -> bool {
        self.0.is_reported
    }

    pub(crate) fn is_exhausted(&self) -> bool {
        self.0.cause == Cause::Exhausted
    }

    /// Whether a run can go on after it. One that has passed no site yet could not tell its place.
    pub(crate) fn is_recoverable(&self) -> bool {
        matches!(self.0.cause, Cause::Fault | Cause::Own | Cause::StackFull)
            && !self.0.is_fatal
            && !self.0.trace.is_empty()
    }

    pub(crate) fn is_own(&self) -> bool {
        self.0.cause == Cause::Own
    }

    /// Whether it tells that nothing more can be printed.
    pub(crate) fn is_of_output(&self) -> bool {
        matches!(self.0.cause, Cause::ClosedPipe | Cause::UnwritableOutput)
    }

    pub(crate) fn is_stack_full(&self) -> bool {
        self.0.cause == Cause::StackFull
    }

    /// The limit or interruption that raised it, if one did.
    pub fn stop(&self) -> Option<Stop> {
        match self.0.cause {
            Cause::Stopped(stop) => Some(stop),
            _ => None,
        }
    }

    /// Notes one more frame, which may have been inlined into the next.
    pub(crate) fn through(mut self, site: &Site) -> Self {
        if self.0.trace.len() == 2 * TRACE_ENDS {
            self.0.trace.remove(TRACE_ENDS);
            self.0.skipped += 1;
        }
        self.0.trace.push(*site);
        self
    }

    /// The message, and the place where it arose.
    pub(crate) fn in_one_line(&self, image: &Image) -> String {
        let message = self.message();
        match self.0.trace.first() {
            Some(site) => format!("{message}, at {}", image.sources.locate(site.span)),
            None => message.to_owned(),
        }
    }

    /// The error for someone who uses the program and did not write it. The script's own message
    /// is about their input, and source text would only bury it.
    pub(crate) fn for_operator(&self, image: &Image) -> Diagnostic {
        match self.is_own() {
            true => Diagnostic::error(self.in_one_line(image)).brief(),
            false => self.diagnostic(image),
        }
    }

    /// The error as a compile error would read, followed by the calls that led to it.
    pub fn diagnostic(&self, image: &Image) -> Diagnostic {
        let mut diagnostic = Diagnostic::error(self.message());
        let mut lines: Vec<(String, usize)> = Vec::new();
        for (depth, site) in self.0.trace.iter().enumerate() {
            if depth == TRACE_ENDS && self.0.skipped > 0 {
                // How many frames fill the stack depends on how they were compiled.
                let count = if self.is_stack_full() {
                    "many".into()
                } else {
                    self.0.skipped.to_string()
                };
                lines.push((format!("... {count} more frames"), 1));
            }
            if depth == 0 {
                diagnostic = diagnostic.at(site.span);
            }
            let name = &image.function_names[site.function as usize];
            let line = format!("in {name}, at {}", image.sources.locate(site.span));
            match lines.last_mut() {
                Some((last, times)) if *last == line => *times += 1,
                _ => lines.push((line, 1)),
            }
        }
        let adviser = self.0.adviser.as_ref().zip(self.0.trace.first());
        diagnostic = match adviser.and_then(|(Adviser(advise), site)| advise(&image.sources, site))
        {
            Some(advice) => advice.add_to(diagnostic),
            None => self.0.hints.iter().fold(diagnostic, Diagnostic::with_hint),
        };
        if lines.len() > 1 {
            let mut trace = String::from("call trace, innermost first:");
            for (line, times) in lines {
                trace += &format!("\n  {line}");
                if times > 1 {
                    trace += &format!(" ({times} times)");
                }
            }
            diagnostic.notes.push(trace);
        }
        diagnostic
    }
}
