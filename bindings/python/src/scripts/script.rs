//! Whole programs.

use std::sync::Arc;

use exprc::{Engine, Source};
use pyo3::prelude::*;
use pyo3::types::PyMapping;
use pyo3::{PyTraverseError, PyVisit};

use super::host::Host;
use super::output::Output;
use super::run::run;
use super::values;
use crate::errors::{exception, warn_of};

/// A compiled program. Each run starts afresh, and threads can share it.
#[pyclass(module = "exprc", frozen, weakref)]
pub struct Script {
    script: exprc::Script,
    host: Arc<Host>,
}

impl Script {
    pub(super) fn compile<'py>(
        py: Python<'py>,
        engine: &Engine,
        host: Arc<Host>,
        source: &Source,
    ) -> PyResult<Bound<'py, Self>> {
        let script = py.detach(|| engine.compile(source)).map_err(exception)?;
        warn_of(py, script.warnings())?;
        let this = Bound::new(py, Self { script, host })?;
        this.get().host.belong_to(this.as_any())?;
        Ok(this)
    }
}

#[pymethods]
impl Script {
    /// Runs it, and gives its value. `inputs` are other values, of the same types, for those that
    /// it was compiled with. What it prints goes to `output`, or else to `sys.stdout`.
    #[pyo3(signature = (inputs=None, *, output=None))]
    fn run<'py>(
        &self,
        py: Python<'py>,
        inputs: Option<&Bound<'py, PyMapping>>,
        output: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (inputs, output) = (values::inputs(inputs)?, Output::new(output)?);
        let work = || Ok(self.script.run().inputs(inputs).output(output).value());
        values::to_python(py, &self.host, &run(py, &self.host.interrupt, work)?)
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.host.traverse(&visit)
    }
}
