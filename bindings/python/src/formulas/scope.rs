//! Where `evaluate` looks for variables.
#![allow(unsafe_code)]

use pyo3::exceptions::{PyIndexError, PyKeyError, PyTypeError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyString};
use pyo3::{ffi, intern};

type Object<'py> = Bound<'py, PyAny>;

/// The keywords, the local variables and the global ones, in the order of search.
pub struct Scope<'py> {
    layers: [Option<Object<'py>>; 3],
    /// The caller's frame, once a layer has needed it.
    frame: Option<Object<'py>>,
    has_frames_locals: bool,
}

const LOCALS: usize = 1;
/// The flag of a function's code, whose variables are in no dictionary.
const CO_OPTIMIZED: u32 = 1;

impl<'py> Scope<'py> {
    /// The caller's frame stands in for the locals or globals where they are missing.
    pub fn new(layers: [Option<Object<'py>>; 3]) -> Self {
        Self {
            layers,
            frame: None,
            has_frames_locals: false,
        }
    }

    pub fn find(&mut self, name: &Bound<'py, PyString>) -> PyResult<Option<Object<'py>>> {
        for index in 0..self.layers.len() {
            let Some(layer) = self.layer(name.py(), index) else {
                continue;
            };
            let found = match layer.cast_exact::<PyDict>() {
                Ok(plain) => plain.get_item(name)?,
                Err(_) => match layer.get_item(name) {
                    Err(error) if is_missing(layer, name, &error) => None,
                    found => Some(found?),
                },
            };
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// The names that hold data, for suggestions.
    pub fn names(&mut self, py: Python<'py>) -> Vec<String> {
        let mut names = Vec::new();
        for index in 0..self.layers.len() {
            let layer = self.layer(py, index);
            let items = layer.and_then(|it| it.call_method0("items").ok()?.try_iter().ok());
            let items = items.into_iter().flatten().map_while(Result::ok);
            let pairs = items.filter_map(|item| item.extract::<(String, Object<'py>)>().ok());
            let is_code = |it: &Object<'py>| it.is_callable() || it.is_instance_of::<PyModule>();
            let data = pairs.filter(|(name, value)| !name.starts_with('_') && !is_code(value));
            names.extend(data.map(|(name, _)| name));
        }
        names
    }

    fn layer(&mut self, py: Python<'py>, index: usize) -> Option<&Object<'py>> {
        if index >= LOCALS && self.layers[index].is_none() {
            if self.frame.is_none() {
                static GET_FRAME: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
                // A thread that starts right in `evaluate` has no frame.
                let frame = GET_FRAME
                    .import(py, "sys", "_getframe")
                    .and_then(|it| it.call0());
                self.frame = frame.ok();
            }
            let attribute = match index {
                LOCALS => intern!(py, "f_locals"),
                _ => intern!(py, "f_globals"),
            };
            self.layers[index] = self.frame.as_ref()?.getattr(attribute).ok();
            self.has_frames_locals |= index == LOCALS;
        }
        self.layers[index].as_ref()
    }

    /// Before Python 3.13, asking for a function's locals copies them to a dictionary that its
    /// frame keeps. That would keep alive the arrays that the function goes on to delete.
    fn release_snapshot(&self) -> Option<()> {
        let locals = self.layers[LOCALS].as_ref()?.cast_exact::<PyDict>().ok()?;
        let py = locals.py();
        let code = self.frame.as_ref()?.getattr(intern!(py, "f_code")).ok()?;
        let flags: u32 = code.getattr(intern!(py, "co_flags")).ok()?.extract().ok()?;
        // SAFETY: the pointer is that of a live object.
        let owners = unsafe { ffi::Py_REFCNT(locals.as_ptr()) };
        // A third owner would be someone who has called `locals()`.
        (flags & CO_OPTIMIZED != 0 && owners == 2).then(|| locals.clear())
    }
}

impl Drop for Scope<'_> {
    fn drop(&mut self) {
        if self.has_frames_locals {
            self.release_snapshot();
        }
    }
}

/// Whether `error` says only that `layer` lacks `name`. A polars frame has its own class for that.
fn is_missing(layer: &Object<'_>, name: &Bound<'_, PyString>, error: &PyErr) -> bool {
    // A list or an array lacks every name, and is no layer.
    let has_names = !error.is_instance_of::<PyTypeError>(layer.py())
        && !error.is_instance_of::<PyIndexError>(layer.py());
    error.is_instance_of::<PyKeyError>(layer.py())
        || has_names && matches!(layer.contains(name), Ok(false))
}
