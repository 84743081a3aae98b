//! What surrounds each run of a script's code.

use std::cell::Cell;

use exprc::Interrupt;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

use super::ctrl_c::Watch;
use crate::errors::exception;

thread_local! {
    /// What Python has raised within the run on this thread. The script gets only its words.
    static RAISED: Cell<Option<PyErr>> = const { Cell::new(None) };
}

/// Runs Python for a script. An exception becomes the message of the script's error.
pub fn call_back<T>(work: impl FnOnce(Python<'_>) -> PyResult<T>) -> Result<T, String> {
    Python::attach(|py| {
        work(py).map_err(|raised| {
            let message = raised.to_string();
            RAISED.set(Some(raised));
            message
        })
    })
}

/// Does `work` without the GIL, where Ctrl-C can stop it.
pub fn run<T: Send>(
    py: Python<'_>,
    interrupt: &Interrupt,
    work: impl FnOnce() -> PyResult<exprc::Result<T>> + Send,
) -> PyResult<T> {
    let watch = Watch::start(py, interrupt)?;
    py.check_signals()?;
    let outcome = py.detach(work);
    drop(watch);
    let raised = RAISED.take();
    py.check_signals()?;
    match raised {
        // `KeyboardInterrupt` and `SystemExit` are no failures of the script.
        Some(raised) if !raised.is_instance_of::<PyException>(py) => Err(raised),
        cause => outcome?.map_err(|error| {
            let error = exception(error);
            if cause.is_some() {
                error.set_cause(py, cause);
            }
            error
        }),
    }
}
