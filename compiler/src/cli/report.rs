//! What the commands say: results, remarks and failures.

use std::fmt::Display;
use std::io::{self, Write};

use exprc::{Diagnostic, Error, ErrorKind, Result};
use exprc_runtime::diagnostic::printable;

/// Reports a failure, and gives the exit status.
pub fn conclude(outcome: Result<()>) -> u8 {
    let Err(error) = outcome else { return 0 };
    let is_quiet = matches!(error.kind(), ErrorKind::OutputClosed | ErrorKind::Exited);
    if !is_quiet && !error.is_reported() {
        error.diagnostics().iter().for_each(Diagnostic::report);
    }
    status(&error)
}

/// The exit status after a failure.
pub fn status(error: &Error) -> u8 {
    match error.kind() {
        ErrorKind::OutputClosed => 0,
        ErrorKind::Usage | ErrorKind::System => 2,
        _ => error.exit_status().unwrap_or(1),
    }
}

/// Writes to standard output. Unlike `print!`, it survives a closed pipe and a full disk.
pub fn print(bytes: &[u8]) -> Result<()> {
    let mut out = io::stdout().lock();
    let written = out.write_all(bytes).and_then(|()| out.flush());
    written.map_err(output_failed)
}

pub fn output_failed(error: io::Error) -> Error {
    let kind = match error.kind() {
        io::ErrorKind::BrokenPipe => ErrorKind::OutputClosed,
        _ => ErrorKind::System,
    };
    Error::new(kind, format!("cannot write to standard output: {error}"))
}

/// Writes a line to standard error, with nothing in it that a terminal would obey.
pub fn remark(line: &str) {
    // With standard error gone there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{}", printable(line));
}

/// The error for a wrong call.
pub fn usage(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Usage, message)
}

/// The error for what the system would not let us do.
pub fn cannot(action: impl Display, cause: impl Display) -> Error {
    Error::new(ErrorKind::System, format!("cannot {action}: {cause}"))
}
