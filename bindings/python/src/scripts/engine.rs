//! The options, limits and host functions of scripts.

use std::path::PathBuf;
use std::time::Duration;

use exprc::{Language, Permission, Source};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyMapping, PyString};
use pyo3::{PyTraverseError, PyVisit};

use super::host::Host;
use super::output::Output;
use super::{Script, Session, values};
use crate::errors::exception;

/// Compiles scripts and starts sessions. Unless it is told to `allow` more, they can only compute,
/// print and call its `functions`.
#[pyclass(module = "exprc", frozen)]
pub struct Engine {
    /// Each script and session adds the functions to its own copy.
    plain: exprc::Engine,
    functions: Vec<(String, Py<PyAny>)>,
}

impl Engine {
    fn compile<'py>(
        &self,
        py: Python<'py>,
        source: Source,
        inputs: Option<&Bound<'_, PyMapping>>,
    ) -> PyResult<Bound<'py, Script>> {
        let (host, engine) = Host::new(py, &self.plain, &self.functions);
        Script::compile(
            py,
            &engine,
            host,
            &source.with_inputs(values::inputs(inputs)?),
        )
    }
}

#[pymethods]
impl Engine {
    #[new]
    #[pyo3(signature = (
        *, functions=None, allow=None, timeout=None, max_memory=None, max_steps=None,
        max_call_depth=None, fast_math=false, compat=false,
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        functions: Option<&Bound<'_, PyMapping>>,
        allow: Option<&Bound<'_, PyAny>>,
        timeout: Option<f64>,
        max_memory: Option<usize>,
        max_steps: Option<u64>,
        max_call_depth: Option<u64>,
        fast_math: bool,
        compat: bool,
    ) -> PyResult<Self> {
        let mut engine = exprc::Engine::new().fast_math(fast_math).compat(compat);
        if allow.is_some_and(|it| it.is_instance_of::<PyString>()) {
            return Err(PyTypeError::new_err(
                "`allow` must be a list, such as [\"files\"]",
            ));
        }
        for name in allow
            .map(|it| it.try_iter())
            .transpose()?
            .into_iter()
            .flatten()
        {
            engine = engine.allow(permission(&name?.extract::<String>()?)?);
        }
        if let Some(seconds) = timeout {
            let refusal = |_| PyValueError::new_err("`timeout` must be a number of seconds");
            engine = engine.timeout(Duration::try_from_secs_f64(seconds).map_err(refusal)?);
        }
        engine = max_memory
            .into_iter()
            .fold(engine, exprc::Engine::max_memory);
        engine = max_steps.into_iter().fold(engine, exprc::Engine::max_steps);
        engine = max_call_depth
            .into_iter()
            .fold(engine, exprc::Engine::max_call_depth);
        Ok(Self {
            plain: engine,
            functions: functions.map_or(Ok(Vec::new()), callables)?,
        })
    }

    /// Compiles a whole program, for the types of its `inputs`.
    #[pyo3(signature = (text, lang, *, inputs=None, name="<script>"))]
    fn script<'py>(
        &self,
        py: Python<'py>,
        text: &str,
        lang: &str,
        inputs: Option<&Bound<'_, PyMapping>>,
        name: &str,
    ) -> PyResult<Bound<'py, Script>> {
        let source = Source::entry(language(lang)?, text).named(name);
        self.compile(py, source, inputs)
    }

    /// Compiles the program in a file. Without `lang`, its extension tells the language.
    #[pyo3(signature = (path, lang=None, *, inputs=None))]
    fn load<'py>(
        &self,
        py: Python<'py>,
        path: PathBuf,
        lang: Option<&str>,
        inputs: Option<&Bound<'_, PyMapping>>,
    ) -> PyResult<Bound<'py, Script>> {
        let source = Source::read(path).map_err(exception)?;
        let language = lang.map_or(Ok(source.language()), language)?;
        let source = source.in_language(language);
        self.compile(py, source, inputs)
    }

    /// Starts a session. What it prints goes to `output`, or else to `sys.stdout`.
    #[pyo3(signature = (lang, *, output=None))]
    fn session<'py>(
        &self,
        py: Python<'py>,
        lang: &str,
        output: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Bound<'py, Session>> {
        let (host, engine) = Host::new(py, &self.plain, &self.functions);
        Session::start(
            py,
            engine.session(language(lang)?),
            host,
            Output::new(output)?,
        )
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.functions.iter().try_for_each(|(_, it)| visit.call(it))
    }
}

fn callables(named: &Bound<'_, PyMapping>) -> PyResult<Vec<(String, Py<PyAny>)>> {
    let checked = |item: Bound<'_, PyAny>| {
        let (name, function): (String, Bound<'_, PyAny>) = item.extract()?;
        match function.is_callable() {
            true => Ok((name, function.unbind())),
            false => Err(PyTypeError::new_err(format!(
                "the function `{name}` is not callable"
            ))),
        }
    };
    named.items()?.iter().map(checked).collect()
}

fn language(name: &str) -> PyResult<Language> {
    name.parse().map_err(exception)
}

fn permission(name: &str) -> PyResult<Permission> {
    match name {
        "files" => Ok(Permission::Files),
        "includes" => Ok(Permission::Includes),
        "processes" => Ok(Permission::Processes),
        "devices" => Ok(Permission::Devices),
        "windows" => Ok(Permission::Windows),
        _ => Err(PyValueError::new_err(format!(
            "there is no permission `{name}`, only files, includes, processes, devices, windows"
        ))),
    }
}
