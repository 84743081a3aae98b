//! Python's functions as a script's.

use exprc::{Engine, Value};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use super::run::call_back;
use super::values::{from_python, to_python};

pub fn add_function(engine: Engine, name: &str, function: Bound<'_, PyAny>) -> PyResult<Engine> {
    if !function.is_callable() {
        return Err(PyTypeError::new_err(format!(
            "the function `{name}` is not callable"
        )));
    }
    let function = function.unbind();
    let body = move |_: &str, arguments: &[(String, Value)]| {
        call_back(|py| call(function.bind(py), arguments))
    };
    Ok(engine.keyed_function(name, body))
}

/// ExprML's arguments have names, which start with `$`, and become keywords.
fn call(function: &Bound<'_, PyAny>, arguments: &[(String, Value)]) -> PyResult<Value> {
    let py = function.py();
    let (mut by_position, by_name) = (Vec::new(), PyDict::new(py));
    for (name, value) in arguments {
        match name.strip_prefix('$') {
            Some(keyword) => by_name.set_item(keyword, to_python(py, value)?)?,
            None => by_position.push(to_python(py, value)?),
        }
    }
    from_python(&function.call(PyTuple::new(py, by_position)?, Some(&by_name))?)
}
