//! Whole programs.

use exprc::{Engine, Interrupt, Source};
use pyo3::prelude::*;
use pyo3::types::PyMapping;

use super::output::Output;
use super::run::run;
use super::values;
use crate::errors::{exception, warn_of};

/// A compiled program. Each run starts afresh, and threads can share it.
#[pyclass(module = "exprc", frozen)]
pub struct Script {
    script: exprc::Script,
    interrupt: Interrupt,
}

impl Script {
    pub(super) fn new(py: Python<'_>, engine: &Engine, source: &Source) -> PyResult<Self> {
        let interrupt = Interrupt::new();
        let engine = engine.clone().interrupt(&interrupt);
        let script = py.detach(|| engine.compile(source)).map_err(exception)?;
        warn_of(py, script.warnings())?;
        Ok(Self { script, interrupt })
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
        values::to_python(py, &run(py, &self.interrupt, work)?)
    }
}
