//! What Python gives for a variable.

use std::fmt::Display;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyFloat, PyInt};

use super::element::{EXACT_BELOW, Type};
use super::numpy::Numpy;
use super::view::View;

pub enum Operand<'py> {
    Number(f64),
    Boolean(bool),
    /// It has at least one axis.
    Array(View<'py>),
}

impl<'py> Operand<'py> {
    pub fn new(name: &str, object: &Bound<'py, PyAny>) -> PyResult<Self> {
        if let Ok(number) = object.cast::<PyFloat>() {
            return Ok(Self::Number(number.value()));
        }
        if let Ok(truth) = object.cast::<PyBool>() {
            return Ok(Self::Boolean(truth.is_true()));
        }
        if object.is_instance_of::<PyInt>() {
            return match object.extract::<f64>() {
                Ok(it) if it.abs() < EXACT_BELOW || object.eq(it)? => Ok(Self::Number(it)),
                Ok(_) => Err(inexact(name, object)),
                Err(_) => Err(inexact(name, "of over 308 digits")),
            };
        }
        let array = as_array(name, object)?;
        let Some(view) = View::of(array.clone()) else {
            return Err(not_real(name, object, &array)?);
        };
        if view.element.ty == Type::F64 && !array.is(object) {
            check_rounded_series(name, object)?;
        }
        Ok(match view.scalar() {
            None => Self::Array(view),
            Some(Ok(number)) if view.element.ty == Type::Bool => Self::Boolean(number != 0.0),
            Some(Ok(number)) => Self::Number(number),
            Some(Err(integer)) => return Err(inexact(name, integer.0)),
        })
    }

    pub fn is_boolean(&self) -> bool {
        match self {
            Self::Number(_) => false,
            Self::Boolean(_) => true,
            Self::Array(view) => view.element.ty == Type::Bool,
        }
    }

    pub(super) fn number(&self) -> Option<f64> {
        match *self {
            Self::Number(number) => Some(number),
            Self::Boolean(truth) => Some(truth.into()),
            Self::Array(_) => None,
        }
    }

    pub(super) fn view(&self) -> Option<&View<'py>> {
        match self {
            Self::Array(view) => Some(view),
            _ => None,
        }
    }
}

/// `object` as a plain `ndarray`, which shares its memory where it can.
pub(super) fn as_array<'py>(name: &str, object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let numpy = Numpy::get(object.py())?;
    if object.get_type().is(&numpy.ndarray) {
        return Ok(object.clone());
    }
    if Numpy::is_masked(object)? {
        return Err(PyTypeError::new_err(format!(
            "`{name}` is a masked array, whose mask would be lost; pass `{name}.filled(np.nan)`"
        )));
    }
    numpy.as_array(object).inspect_err(|error| {
        let note = format!("while making an array of `{name}`");
        let _ = error.value(object.py()).call_method1("add_note", (note,));
    })
}

/// A series of integers with missing values has become doubles, which may have rounded some.
fn check_rounded_series(name: &str, series: &Bound<'_, PyAny>) -> PyResult<()> {
    let dtype = series
        .getattr_opt("dtype")?
        .map(|it| it.to_string().to_lowercase());
    if !dtype.is_some_and(|it| it.starts_with("int") || it.starts_with("uint")) {
        return Ok(());
    }
    for method in ["min", "max"] {
        let extreme = series.call_method0(method)?;
        if extreme
            .extract::<f64>()
            .is_ok_and(|it| it.abs() >= EXACT_BELOW)
        {
            return Err(PyValueError::new_err(format!(
                "`{name}` has missing values, and integers as large as {extreme}, which a double \
                 may not hold; convert it to float if rounding will do"
            )));
        }
    }
    Ok(())
}

pub(super) fn inexact(name: &str, integer: impl Display) -> PyErr {
    PyValueError::new_err(format!(
        "`{name}` has the integer {integer}, which a double cannot hold, and formulas compute in \
         doubles; convert it to float if rounding will do"
    ))
}

fn not_real(name: &str, given: &Bound<'_, PyAny>, array: &Bound<'_, PyAny>) -> PyResult<PyErr> {
    let dtype = array.getattr("dtype")?;
    let is_single = array.getattr("ndim")?.eq(0)?;
    let fault = match dtype.getattr("kind")?.extract::<char>()? {
        'c' => format!("is complex; pass `{name}.real` and `{name}.imag` apart"),
        'S' | 'U' | 'T' => "is text".to_owned(),
        'O' if is_single => format!("has the type `{}`", given.get_type().name()?),
        'O' => "holds Python objects, such as text or missing values".to_owned(),
        _ => format!("has the dtype {dtype}"),
    };
    Ok(PyTypeError::new_err(format!(
        "a formula takes real numbers and booleans, but `{name}` {fault}"
    )))
}
