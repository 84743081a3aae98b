//! exprc's errors as exceptions, and its warnings as Python's. `_errors.py` has the classes.

use exprc::{Diagnostic, Error, ErrorKind};
use pyo3::exceptions::{PyBrokenPipeError, PyOSError, PyValueError};
use pyo3::prelude::*;

/// The exception for an error. It can be made on any thread.
pub fn exception(error: Error) -> PyErr {
    let class = match error.kind() {
        ErrorKind::Compile => "CompileError",
        ErrorKind::Run => "RunError",
        ErrorKind::Limit => "LimitError",
        ErrorKind::Interrupted => "Interrupted",
        ErrorKind::Usage => return PyValueError::new_err(text(&error)),
        ErrorKind::System => return PyOSError::new_err(text(&error)),
        ErrorKind::OutputClosed => return PyBrokenPipeError::new_err(text(&error)),
        _ => "Error",
    };
    let first = error.diagnostics().iter().find(|it| !it.is_warning());
    Python::attach(|py| match instance(py, class, &text(&error), first) {
        Ok(made) => PyErr::from_value(made),
        Err(failure) => failure,
    })
}

/// Issues each as an `ExprcWarning`, which a filter may turn into an exception.
pub fn warn_of(py: Python<'_>, warnings: &[Diagnostic]) -> PyResult<()> {
    warnings.iter().try_for_each(|warning| {
        let shown = warning.to_string();
        let shown = shown.strip_prefix("warning: ").unwrap_or(&shown);
        warn(py, shown, Some(warning))
    })
}

/// Issues an `ExprcWarning` in these words.
pub fn warn(py: Python<'_>, shown: &str, cause: Option<&Diagnostic>) -> PyResult<()> {
    let warning = instance(py, "ExprcWarning", shown, cause)?;
    py.import("warnings")?.call_method1("warn", (warning,))?;
    Ok(())
}

/// The error with its source lines. Python puts the class's name where `error:` was.
pub fn text(error: &Error) -> String {
    let shown = error.to_string();
    shown.strip_prefix("error: ").unwrap_or(&shown).to_owned()
}

fn instance<'py>(
    py: Python<'py>,
    class: &str,
    shown: &str,
    cause: Option<&Diagnostic>,
) -> PyResult<Bound<'py, PyAny>> {
    let made = py.import("exprc._errors")?.call_method1(class, (shown,))?;
    if let Some(cause) = cause {
        made.setattr("message", cause.message())?;
        made.setattr("hint", cause.hint())?;
        made.setattr("lint", cause.name())?;
    }
    if let Some(place) = cause.and_then(Diagnostic::place) {
        made.setattr("file", &place.file)?;
        made.setattr("line", place.line)?;
        made.setattr("column", place.column)?;
    }
    Ok(made)
}
