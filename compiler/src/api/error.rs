//! Failures, as a host sees them.

use std::fmt;
use std::io;
use std::path::Path;

use exprc_runtime::diagnostic::{self, lint::Levels};
use exprc_runtime::host::catch;
use exprc_runtime::image::Image;
use exprc_runtime::limits::Stop;
use exprc_runtime::source::Sources;

use super::{Diagnostic, Place};

/// The result of anything here that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure, with one or more diagnostics. It displays as the command line prints it.
///
/// ```
/// use exprc::{Engine, ErrorKind, Language, Source};
///
/// let source = Source::new(Language::Expr, "x = 1;\ny = x + ;");
/// let error = Engine::new().compile(&source).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Compile);
/// assert_eq!(error.place().map(|place| (place.line, place.column)), Some((2, 9)));
/// ```
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    /// At least one of them is no warning.
    diagnostics: Vec<Diagnostic>,
    exit_status: Option<u8>,
    is_reported: bool,
}

/// Where the fault of an [`Error`] lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source is not a valid program.
    Compile,
    /// The program raised an error.
    Run,
    /// The program reached a limit of its [`Engine`](super::Engine).
    Limit,
    /// The program was stopped by an [`Interrupt`](super::Interrupt).
    Interrupted,
    /// The request was wrong: an unknown target, say, or an input of the wrong type.
    Usage,
    /// A file could not be read or written, or the linker failed.
    System,
    /// The program stopped because nobody reads its output any more.
    OutputClosed,
    /// A fault in exprc itself.
    Internal,
    /// The program ended itself, with an [`exit_status`](Error::exit_status), which may be 0.
    Exited,
}

impl Error {
    /// An error that has no place in any source.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let diagnostic = diagnostic::Diagnostic::error(message);
        Self::located(kind, &[diagnostic], &Sources::default())
    }

    /// Where the fault lies.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The status that the program gave to Expr's `exit`, if that is how it ended.
    pub fn exit_status(&self) -> Option<u8> {
        self.exit_status
    }

    /// Whether it is on standard error already, as the error of an Expr timer's callback is.
    pub fn is_reported(&self) -> bool {
        self.is_reported
    }

    /// The cause of the first error, without its place.
    pub fn message(&self) -> &str {
        self.first().map_or("", Diagnostic::message)
    }

    /// The place of the first error, if it has one.
    pub fn place(&self) -> Option<&Place> {
        self.first()?.place()
    }

    /// Whether the first fault is only that the source stops too soon. A prompt then asks for
    /// another line.
    ///
    /// ```
    /// use exprc::{Engine, Language, Source};
    ///
    /// let fault = |text| Engine::new().check(&Source::entry(Language::Expr, text)).unwrap_err();
    /// assert!(fault("max(1,").is_unfinished() && !fault("max(,").is_unfinished());
    /// ```
    pub fn is_unfinished(&self) -> bool {
        self.first().is_some_and(|first| first.is_unfinished)
    }

    /// Every error that was found, and any warnings.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    fn first(&self) -> Option<&Diagnostic> {
        self.diagnostics.iter().find(|found| !found.is_warning())
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    pub(crate) fn system(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::System, message)
    }

    pub(crate) fn unwritable(path: &Path, cause: &io::Error) -> Self {
        Self::system(format!("cannot write {}: {cause}", path.display()))
    }

    pub(crate) fn located(
        kind: ErrorKind,
        found: &[diagnostic::Diagnostic],
        sources: &Sources,
    ) -> Self {
        let diagnostics = Diagnostic::all(found, sources);
        Self {
            kind,
            diagnostics,
            exit_status: None,
            is_reported: false,
        }
    }

    /// The `warnings` that are to be reported at their `levels`. It fails if one is denied.
    pub(crate) fn unless_denied(
        warnings: &[diagnostic::Diagnostic],
        levels: &Levels,
        sources: &Sources,
    ) -> Result<Vec<Diagnostic>> {
        let kept = warnings.iter().filter_map(|it| levels.apply(it.clone()));
        Self::unless_warnings(ErrorKind::Compile, &Vec::from_iter(kept), sources)
    }

    /// What was `found`, if it is all warnings, and otherwise an error of this `kind`.
    pub(crate) fn unless_warnings(
        kind: ErrorKind,
        found: &[diagnostic::Diagnostic],
        sources: &Sources,
    ) -> Result<Vec<Diagnostic>> {
        match found.iter().all(|found| found.is_warning) {
            true => Ok(Diagnostic::all(found, sources)),
            false => Err(Self::located(kind, found, sources)),
        }
    }

    /// An error of the runtime that arose outside any program.
    pub(crate) fn unplaced(kind: ErrorKind, error: &exprc_runtime::Error) -> Self {
        let image = Image::default();
        Self::located(kind, &[error.diagnostic(&image)], &image.sources)
    }

    /// An error that the program of `image` raised.
    pub(crate) fn raised(error: &exprc_runtime::Error, image: &Image) -> Self {
        let kind = match error.stop() {
            Some(Stop::Interrupt) => ErrorKind::Interrupted,
            Some(_) => ErrorKind::Limit,
            None if error.exit_status().is_some() => ErrorKind::Exited,
            None if error.is_quiet() => ErrorKind::OutputClosed,
            None => ErrorKind::Run,
        };
        Self {
            exit_status: error.exit_status(),
            is_reported: error.is_reported(),
            ..Self::located(kind, &[error.diagnostic(image)], &image.sources)
        }
    }
}

/// Runs a part of the compiler, whose own faults must not bring the host down. Nor must its
/// need of stack: Cranelift takes more than a small thread has for a large function.
pub(super) fn contain<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let internal = |cause| Error::new(ErrorKind::Internal, format!("internal error: {cause}"));
    let outcome = catch(|| exprc_runtime::with_ample_stack(work)).map_err(internal)?;
    outcome.map_err(|no_stack| Error::unplaced(ErrorKind::System, &no_stack))?
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all: String = self
            .diagnostics
            .iter()
            .map(|one| one.render(false))
            .collect();
        out.write_str(all.trim_end())
    }
}

/// `unwrap` and `main` show an error this way, so it is the readable form too.
impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:?} {self}", self.kind)
    }
}

impl std::error::Error for Error {}
