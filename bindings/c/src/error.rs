//! Failures, and the one way by which they reach C.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

use exprc::{Error, ErrorKind, Result};

use crate::arguments::c_string;
use crate::diagnostic::{Diagnostics, exprc_diagnostic};

/// A failure, with one or more diagnostics.
pub struct exprc_error {
    kind: exprc_kind,
    text: CString,
    diagnostics: Diagnostics,
}

/// Where the fault of an error lies.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(clippy::enum_variant_names)]
pub enum exprc_kind {
    /// There is no error.
    EXPRC_ERROR_NONE,
    /// The source is not a valid program.
    EXPRC_ERROR_COMPILE,
    /// The program raised an error.
    EXPRC_ERROR_RUN,
    /// The program reached a limit.
    EXPRC_ERROR_LIMIT,
    /// The program was interrupted.
    EXPRC_ERROR_INTERRUPTED,
    /// The request was wrong: a null pointer, say, or an input of the wrong type.
    EXPRC_ERROR_USAGE,
    /// The system refused something, or the output was closed.
    EXPRC_ERROR_SYSTEM,
    /// A fault in exprc itself.
    EXPRC_ERROR_INTERNAL,
}

impl From<Error> for exprc_error {
    fn from(error: Error) -> Self {
        let kind = match error.kind() {
            ErrorKind::Compile => exprc_kind::EXPRC_ERROR_COMPILE,
            ErrorKind::Run => exprc_kind::EXPRC_ERROR_RUN,
            ErrorKind::Limit => exprc_kind::EXPRC_ERROR_LIMIT,
            ErrorKind::Interrupted => exprc_kind::EXPRC_ERROR_INTERRUPTED,
            ErrorKind::Usage => exprc_kind::EXPRC_ERROR_USAGE,
            ErrorKind::System | ErrorKind::OutputClosed => exprc_kind::EXPRC_ERROR_SYSTEM,
            _ => exprc_kind::EXPRC_ERROR_INTERNAL,
        };
        Self {
            kind,
            text: c_string(&error.to_string()),
            diagnostics: Diagnostics::new(error.diagnostics()),
        }
    }
}

/// Runs the body of a function that can fail. An error or a panic goes to `error`.
#[inline]
pub fn attempt<T>(
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
    body: impl FnOnce() -> Result<T>,
) -> Option<T> {
    let outcome = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|payload| {
        let formatted = || payload.downcast_ref::<String>().map(String::as_str);
        let cause = payload.downcast_ref::<&str>().copied().or_else(formatted);
        let message = format!("internal error: {}", cause.unwrap_or("no message"));
        Err(Error::new(ErrorKind::Internal, message))
    });
    let report = |failure: Error| {
        if let Some(error) = error {
            error.write(Box::new(failure.into()));
        }
    };
    outcome.map_err(report).ok()
}

/// Frees an object, with nobody to tell of a panic.
pub fn free<T>(object: Option<Box<T>>) {
    attempt(None, || {
        drop(object);
        Ok(())
    });
}

/// The kind of an error, or `EXPRC_ERROR_NONE` for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_error_kind(error: Option<&exprc_error>) -> exprc_kind {
    error.map_or(exprc_kind::EXPRC_ERROR_NONE, |error| error.kind)
}

/// The whole report, as the `exprc` command prints it, or "" for NULL. It belongs to the error.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_error_text(error: Option<&exprc_error>) -> *const c_char {
    error.map_or(c"", |error| &error.text).as_ptr()
}

/// One of its diagnostics, or NULL after the last. Errors come before warnings, and there is
/// always one at index 0.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_error_diagnostic(
    error: Option<&exprc_error>,
    index: usize,
) -> Option<&exprc_diagnostic> {
    error?.diagnostics.get(index)
}

/// Frees an error.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_error_free(error: Option<Box<exprc_error>>) {
    free(error);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_internal_error() {
        let mut error = MaybeUninit::new(Box::new(Error::new(ErrorKind::Run, "earlier").into()));
        assert_eq!(attempt::<()>(Some(&mut error), || panic!("a\0b")), None);
        // SAFETY: it has held an error from the start.
        let error = unsafe { error.assume_init() };
        assert_eq!(error.kind, exprc_kind::EXPRC_ERROR_INTERNAL);
        assert_eq!(&*error.text, c"error: internal error: a␀b");
        let message = error.diagnostics.get(0).unwrap().message;
        // SAFETY: the string lives as long as the error.
        let message = unsafe { std::ffi::CStr::from_ptr(message) };
        assert_eq!(message, c"internal error: a␀b");
    }
}
