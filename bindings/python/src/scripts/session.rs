//! Evaluations that share their variables and functions.

use std::cell::RefCell;
use std::sync::Arc;

use exprc::{Language, Value};
use pyo3::exceptions::{PyKeyError, PyRuntimeError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use pyo3::{PyTraverseError, PyVisit};

use super::host::Host;
use super::local::Local;
use super::output::Output;
use super::run::run;
use super::values::{from_python, to_python};
use crate::errors::{exception, warn_of};

type Object<'py> = Bound<'py, PyAny>;

/// Evaluations whose variables and functions last from each to the next. It stays on its thread.
#[pyclass(module = "exprc", frozen, mapping, weakref)]
pub struct Session {
    /// It is gone once it is closed.
    session: Local<RefCell<Option<exprc::Session>>>,
    host: Arc<Host>,
    language: Language,
}

impl Session {
    pub(super) fn start(
        py: Python<'_>,
        mut session: exprc::Session,
        host: Arc<Host>,
        output: Output,
    ) -> PyResult<Bound<'_, Self>> {
        session.set_output(output);
        let this = Self {
            language: session.language(),
            session: Local::new(RefCell::new(Some(session))),
            host,
        };
        let this = Bound::new(py, this)?;
        this.get().host.belong_to(this.as_any())?;
        Ok(this)
    }

    fn with_slot<T>(&self, work: impl FnOnce(&mut Option<exprc::Session>) -> T) -> PyResult<T> {
        let busy =
            |_| PyRuntimeError::new_err("a host function cannot use the session that calls it");
        Ok(work(
            &mut *self.session.get()?.try_borrow_mut().map_err(busy)?,
        ))
    }

    fn with<T>(&self, work: impl FnOnce(&mut exprc::Session) -> T) -> PyResult<T> {
        let result = self.with_slot(|slot| slot.as_mut().map(work))?;
        result.ok_or_else(|| PyRuntimeError::new_err("the session is closed"))
    }
}

/// The arguments of a call. Those of ExprML have names, and go as one map.
fn arguments(
    language: Language,
    by_position: &Bound<'_, PyTuple>,
    by_name: Option<&Bound<'_, PyDict>>,
) -> PyResult<Vec<Value>> {
    if by_name.is_some() && language != Language::Exprml {
        return Err(PyTypeError::new_err(
            "only ExprML's functions take arguments by name",
        ));
    }
    let all = by_position
        .iter()
        .chain(by_name.map(|it| it.clone().into_any()));
    all.map(|argument| from_python(&argument)).collect()
}

#[pymethods]
impl Session {
    /// Evaluates text as typed at a prompt, and gives a copy of its value.
    fn eval<'py>(&self, py: Python<'py>, text: &str) -> PyResult<Object<'py>> {
        let mut warnings = Vec::new();
        let outcome = run(py, &self.host.interrupt, || {
            self.with(|session| {
                let outcome = session.eval(text);
                warnings = session.warnings().to_vec();
                outcome
            })
        });
        warn_of(py, &warnings)?;
        to_python(py, &self.host, &outcome?)
    }

    /// Calls a function by its name, and gives a copy of its result.
    #[pyo3(signature = (function, /, *by_position, **by_name))]
    fn call<'py>(
        &self,
        function: &str,
        by_position: &Bound<'py, PyTuple>,
        by_name: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Object<'py>> {
        let (py, arguments) = (
            by_position.py(),
            arguments(self.language, by_position, by_name)?,
        );
        let work = || self.with(|session| session.call(function, &arguments));
        to_python(py, &self.host, &run(py, &self.host.interrupt, work)?)
    }

    /// The names of the variables that hold something other than the missing value, sorted.
    fn variables(&self) -> PyResult<Vec<String>> {
        self.with(|session| session.variables())
    }

    /// The names of what has been defined and is no variable, sorted.
    fn definitions(&self) -> PyResult<Vec<String>> {
        self.with(|session| session.definitions())
    }

    /// Frees its memory and its code now.
    fn close(&self) -> PyResult<()> {
        let session = self.with_slot(Option::take)?;
        session
            .map_or(Ok(()), exprc::Session::close)
            .map_err(exception)
    }

    /// The name of its language.
    #[getter]
    fn lang(&self) -> &'static str {
        self.language.name()
    }

    fn __getitem__<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Object<'py>> {
        match self.with(|session| session.get(name))?.map_err(exception)? {
            Value::Nil => Err(PyKeyError::new_err(name.to_owned())),
            value => to_python(py, &self.host, &value),
        }
    }

    fn __setitem__(&self, name: &str, value: &Object<'_>) -> PyResult<()> {
        let value = from_python(value)?;
        self.with(|session| session.set(name, value))?
            .map_err(exception)
    }

    fn __contains__(&self, name: &str) -> PyResult<bool> {
        Ok(!matches!(
            self.with(|session| session.get(name))?,
            Ok(Value::Nil)
        ))
    }

    fn __enter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    #[pyo3(signature = (*_exception))]
    fn __exit__(&self, _exception: &Bound<'_, PyTuple>) -> PyResult<()> {
        self.close()
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.host.traverse(&visit)
    }
}
