//! Sends what a script prints to a Python file.

use std::io::{self, Write};

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use super::run::call_back;

pub struct Output {
    /// Without one it is `sys.stdout`, whatever that is at the time, as for Python's `print`.
    file: Option<Py<PyAny>>,
    /// The first bytes of a character whose others are yet to come.
    unfinished: Vec<u8>,
}

impl Output {
    pub fn new(file: Option<&Bound<'_, PyAny>>) -> PyResult<Self> {
        if let Some(file) = file
            && !file.hasattr("write")?
        {
            return Err(PyTypeError::new_err(
                "`output` must be a file that is open for text",
            ));
        }
        Ok(Self {
            file: file.map(|it| it.clone().unbind()),
            unfinished: Vec::new(),
        })
    }

    fn send(&self, text: &str) -> Result<(), String> {
        call_back(|py| {
            let file = match &self.file {
                Some(file) => file.bind(py).clone(),
                None => py.import("sys")?.getattr("stdout")?,
            };
            if !file.is_none() {
                file.call_method1("write", (text,))?;
            }
            Ok(())
        })
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unfinished.extend(bytes);
        let whole = match str::from_utf8(&self.unfinished) {
            Err(fault) if fault.error_len().is_none() => fault.valid_up_to(),
            _ => self.unfinished.len(),
        };
        let ready = Vec::from_iter(self.unfinished.drain(..whole));
        (self.send(&String::from_utf8_lossy(&ready))).map_err(io::Error::other)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
