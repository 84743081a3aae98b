//! Python's values and a script's, each as the other.

use std::sync::Arc;

use exprc::{Inputs, Value};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{
    PyBool, PyComplex, PyDict, PyFloat, PyInt, PyList, PyMapping, PyString, PyTuple,
};

use super::Function;
use super::host::Host;
use crate::errors::exception;

type Object<'py> = Bound<'py, PyAny>;

/// The engine's own limit.
const MAX_DEPTH: usize = 256;

pub fn from_python(object: &Object<'_>) -> PyResult<Value> {
    copy(object, 0)
}

pub fn inputs(named: Option<&Bound<'_, PyMapping>>) -> PyResult<Inputs> {
    let mut inputs = Inputs::new();
    for item in named
        .map(|it| it.items())
        .transpose()?
        .into_iter()
        .flatten()
    {
        let (name, value): (String, Object<'_>) = item.extract()?;
        inputs = inputs
            .with(&name, from_python(&value)?)
            .map_err(exception)?;
    }
    Ok(inputs)
}

fn fraction(py: Python<'_>) -> PyResult<&Object<'_>> {
    static FRACTION: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    FRACTION.import(py, "fractions", "Fraction")
}

fn integer(object: &Object<'_>) -> PyResult<i64> {
    let refusal = "a script's integers have 64 bits; convert a larger one to float";
    object.extract().map_err(|_| PyValueError::new_err(refusal))
}

fn copy(object: &Object<'_>, depth: usize) -> PyResult<Value> {
    if depth > MAX_DEPTH {
        let message = format!("the data contains itself, or nests more than {MAX_DEPTH} deep");
        return Err(PyValueError::new_err(message));
    }
    let part = |part: &Object<'_>| copy(part, depth + 1);
    Ok(if object.is_none() {
        Value::Nil
    } else if let Ok(number) = object.cast::<PyFloat>() {
        Value::Float(number.value())
    } else if let Ok(truth) = object.cast::<PyBool>() {
        Value::Bool(truth.is_true())
    } else if object.is_instance_of::<PyInt>() {
        Value::Int(integer(object)?)
    } else if let Ok(text) = object.cast::<PyString>() {
        text.to_str()?.into()
    } else if let Ok(number) = object.cast::<PyComplex>() {
        Value::Complex(number.real(), number.imag())
    } else if object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>() {
        Value::List(
            object
                .try_iter()?
                .map(|item| part(&item?))
                .collect::<PyResult<_>>()?,
        )
    } else if let Ok(map) = object.cast::<PyMapping>() {
        let entry = |pair: Object<'_>| Ok((part(&pair.get_item(0)?)?, part(&pair.get_item(1)?)?));
        Value::Map(map.items()?.iter().map(entry).collect::<PyResult<_>>()?)
    } else if let Ok(function) = object.cast::<Function>() {
        function.get().value()
    } else if object.is_instance(fraction(object.py())?)? {
        let term = |name| integer(&object.getattr(name)?);
        Value::Rational(term("numerator")?, term("denominator")?)
    } else {
        return part(&plain(object)?);
    })
}

/// An array, a series or a NumPy scalar as Python's own lists and numbers.
fn plain<'py>(object: &Object<'py>) -> PyResult<Object<'py>> {
    for method in ["tolist", "to_list"] {
        if object.hasattr(method)? {
            let converted = object.call_method0(method)?;
            if !converted.get_type().is(object.get_type()) {
                return Ok(converted);
            }
        }
    }
    Err(PyTypeError::new_err(format!(
        "a script takes None, booleans, numbers, text, lists and dicts, but not `{}`",
        object.get_type().name()?
    )))
}

pub fn to_python<'py>(py: Python<'py>, host: &Arc<Host>, value: &Value) -> PyResult<Object<'py>> {
    let opaque = |kind: &str, name: &str| {
        let module = py.import("exprc._values")?;
        module.call_method1("Opaque", (kind, name))
    };
    match value {
        Value::Nil => Ok(py.None().into_bound(py)),
        Value::Bool(truth) => truth.into_bound_py_any(py),
        Value::Int(number) => number.into_bound_py_any(py),
        Value::Float(number) => number.into_bound_py_any(py),
        Value::Char(character) => character.into_bound_py_any(py),
        Value::String(text) => text.into_bound_py_any(py),
        &Value::Complex(re, im) => Ok(PyComplex::from_doubles(py, re, im).into_any()),
        &Value::Rational(above, below) => fraction(py)?.call1((above, below)),
        Value::List(items) => {
            let items = items.iter().map(|item| to_python(py, host, item));
            items.collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Value::Map(entries) => dict(py, host, entries),
        Value::Function(name) => opaque("function", name),
        Value::Opaque(type_name) => opaque("object", type_name),
        other => match exprc::Function::of(other) {
            Some(function) => Function::new(py, host, function).into_bound_py_any(py),
            None => opaque("object", ""),
        },
    }
}

fn dict<'py>(
    py: Python<'py>,
    host: &Arc<Host>,
    entries: &[(Value, Value)],
) -> PyResult<Object<'py>> {
    let dict = PyDict::new(py);
    for (name, item) in entries {
        let key = key(py, host, name)?;
        if dict.contains(&key)? {
            let message = format!("a map has two keys that are both {} to Python", key.repr()?);
            return Err(PyValueError::new_err(message));
        }
        dict.set_item(key, to_python(py, host, item)?)?;
    }
    Ok(dict.into_any())
}

/// A list can be a key only as a tuple.
fn key<'py>(py: Python<'py>, host: &Arc<Host>, value: &Value) -> PyResult<Object<'py>> {
    let Value::List(items) = value else {
        return to_python(py, host, value);
    };
    let items = items.iter().map(|item| key(py, host, item));
    Ok(PyTuple::new(py, items.collect::<PyResult<Vec<_>>>()?)?.into_any())
}
