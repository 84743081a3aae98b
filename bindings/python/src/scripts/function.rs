//! A script's functions as Python's.

use std::sync::Arc;

use exprc::Value;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use pyo3::{PyTraverseError, PyVisit};

use super::host::Host;
use super::run::run;
use super::values::{from_python, to_python};

/// A script's function, closure or bound method. It keeps its session alive. One that a `Script`
/// has passed to a host function can be called from host functions until that run ends.
#[pyclass(module = "exprc", frozen)]
pub struct Function {
    function: exprc::Function,
    host: Arc<Host>,
    owner: Option<Py<PyAny>>,
}

impl Function {
    pub(super) fn new(py: Python<'_>, host: &Arc<Host>, function: exprc::Function) -> Self {
        Self {
            function,
            host: host.clone(),
            owner: host.owner(py),
        }
    }

    pub(super) fn value(&self) -> Value {
        self.function.clone().into()
    }
}

#[pymethods]
impl Function {
    #[pyo3(signature = (*arguments))]
    fn __call__<'py>(&self, arguments: &Bound<'py, PyTuple>) -> PyResult<Bound<'py, PyAny>> {
        let (py, values) = (arguments.py(), arguments.iter().map(|it| from_python(&it)));
        let values = values.collect::<PyResult<Vec<_>>>()?;
        let result = run(py, &self.host.interrupt, || Ok(self.function.call(&values)))?;
        to_python(py, &self.host, &result)
    }

    /// The name that it was defined with, which is empty if it has none.
    #[getter]
    fn name(&self) -> &str {
        self.function.name()
    }

    fn __repr__(&self) -> String {
        format!("<exprc.Function {:?}>", self.name())
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.owner)
    }
}
