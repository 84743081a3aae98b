//! A call of a formula: the shape and type of its result, and where that goes.

use exprc::{Formula, Reduction};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use smallvec::SmallVec;

use super::Axes;
use super::blocks::{Blocks, Outcome};
use super::element::Type;
use super::layout::Order;
use super::numpy::Numpy;
use super::operand::{Operand, as_array};
use super::view::View;
use crate::errors::{self, exception};

type Object<'py> = Bound<'py, PyAny>;

/// A formula, with an operand for each of its variables.
pub struct Call<'a, 'py> {
    pub py: Python<'py>,
    pub formula: &'a Formula,
    pub operands: Vec<Operand<'py>>,
    /// Whether one row can take long.
    pub may_loop: bool,
}

impl<'py> Call<'_, 'py> {
    /// As [`array`](Self::array), but numbers alone give a plain `float` or `bool`.
    pub fn value(self, out: Option<&Object<'py>>) -> PyResult<Object<'py>> {
        let (py, formula) = (self.py, self.formula);
        let Some(numbers) = self.numbers().filter(|_| out.is_none()) else {
            return self.array(out);
        };
        let number = match self.may_loop {
            true => py.detach(|| formula.call(&numbers)),
            false => formula.call(&numbers),
        };
        let number = number.map_err(exception)?;
        match self.result_type() {
            Type::Bool => (number != 0.0).into_bound_py_any(py),
            _ => number.into_bound_py_any(py),
        }
    }

    /// The result in `out` or in a new array, or as a NumPy scalar if it has no axes.
    pub fn array(mut self, out: Option<&Object<'py>>) -> PyResult<Object<'py>> {
        let shape = self.shape()?;
        let view = out.map(|out| self.checked_output(out)).transpose()?;
        if let Some(reduction) = self.formula.reduction() {
            let result = self.reduce(reduction, &shape, view)?;
            return Ok(out.map_or(result, Bound::clone));
        }
        let (Some(out), Some(view)) = (out, view) else {
            return Ok(self.fill_new(&shape, self.result_type(), 1)?.remove(0));
        };
        if broadcast(&view.shape, &shape).as_ref() != Some(&view.shape) {
            return Err(wrong_output_shape(&view.shape, &shape));
        }
        self.set_apart_from(&view)?;
        self.run(&Order::new(&view.shape, Some(&view)), &[view])?;
        Ok(out.clone())
    }

    /// The partial derivative by each variable.
    pub fn gradient(self) -> PyResult<Bound<'py, PyTuple>> {
        if self.formula.reduction().is_some() {
            return Err(PyValueError::new_err(
                "a reduction has no gradient by rows; take that of its argument, and reduce it",
            ));
        }
        if let Some(numbers) = self.numbers() {
            let (_, partials) = self.formula.gradient(&numbers).map_err(exception)?;
            return PyTuple::new(self.py, partials);
        }
        let arrays = self.fill_new(&self.shape()?, self.float_type(), 1 + self.operands.len())?;
        PyTuple::new(self.py, &arrays[1..])
    }

    fn reduce(
        &self,
        reduction: Reduction,
        shape: &[usize],
        out: Option<View<'py>>,
    ) -> PyResult<Object<'py>> {
        if shape.contains(&0) && matches!(reduction, Reduction::Min | Reduction::Max) {
            return Err(PyValueError::new_err(
                "an empty array has no `min` or `max`",
            ));
        }
        let result = match out {
            Some(out) if out.size() != 1 => return Err(wrong_output_shape(&out.shape, &[])),
            Some(out) => out.array,
            None => Numpy::get(self.py)?.empty(self.py, &[], self.result_type(), false)?,
        };
        let reduced = self.run(&self.own_order(shape), &[])?;
        result.call_method1("fill", (reduced,))?;
        result.get_item(())
    }

    /// Makes `count` arrays, for the value and then any partial derivatives, and fills them.
    fn fill_new(&self, shape: &[usize], ty: Type, count: usize) -> PyResult<Vec<Object<'py>>> {
        let (numpy, order) = (Numpy::get(self.py)?, self.own_order(shape));
        let make = |_| floats_or_booleans(numpy.empty(self.py, shape, ty, order.is_fortran())?);
        let views = (0..count).map(make).collect::<PyResult<Vec<_>>>()?;
        self.run(&Order::new(shape, views.first()), &views)?;
        let finish = |view: View<'py>| match shape {
            [] => view.array.get_item(()),
            _ => Ok(view.array),
        };
        views.into_iter().map(finish).collect()
    }

    /// Fills the outputs, and gives the formula's reduction if it has one.
    fn run(&self, order: &Order, outputs: &[View<'py>]) -> PyResult<f64> {
        let blocks = Blocks::new(self.formula, order, &self.operands, outputs);
        let outcome = blocks.run(self.py, self.may_loop)?;
        self.warn_of_failures(&outcome, order.rows())?;
        Ok(outcome.reduced)
    }

    fn warn_of_failures(&self, outcome: &Outcome, rows: usize) -> PyResult<()> {
        let failed_row = outcome.failed_row.as_ref();
        let Some(error) = failed_row.and_then(|it| self.formula.call(it).err()) else {
            return Ok(());
        };
        let (failures, cause) = (outcome.failures, errors::text(&error));
        let shown = format!("{failures} of {rows} rows failed, and are NaN; the first: {cause}");
        errors::warn(self.py, &shown, error.diagnostics().first())
    }

    fn numbers(&self) -> Option<SmallVec<[f64; 8]>> {
        self.operands.iter().map(Operand::number).collect()
    }

    fn arrays(&self) -> impl DoubleEndedIterator<Item = &View<'py>> {
        self.operands.iter().filter_map(Operand::view)
    }

    /// The order in memory of the first of the largest operands.
    fn own_order(&self, shape: &[usize]) -> Order {
        Order::new(shape, self.arrays().rev().max_by_key(|view| view.size()))
    }

    fn shape(&self) -> PyResult<Axes<usize>> {
        let mut arrays = self.arrays();
        let shape = arrays.try_fold(Axes::new(), |shape, view| broadcast(&shape, &view.shape));
        let fault = match shape {
            Some(shape) if is_addressable(&shape) => return Ok(shape),
            Some(_) => "have too many rows together",
            None => "cannot be broadcast together",
        };
        let named = self.formula.variables().iter().zip(&self.operands);
        let named = named.filter_map(|(name, it)| Some((name, &it.view()?.shape)));
        let shapes = named.map(|(name, shape)| format!("`{name}` {}", spell(shape)));
        let shapes = Vec::from_iter(shapes).join(", ");
        Err(PyValueError::new_err(format!(
            "the shapes {fault}: {shapes}"
        )))
    }

    fn result_type(&self) -> Type {
        let counts = matches!(
            self.formula.reduction(),
            Some(Reduction::Sum | Reduction::Product)
        );
        match self.formula.is_boolean() && !counts {
            true => Type::Bool,
            false => self.float_type(),
        }
    }

    fn float_type(&self) -> Type {
        let mut types = self.arrays().map(|view| view.element.ty).peekable();
        match types.peek().is_some() && types.all(|ty| ty == Type::F32) {
            true => Type::F32,
            false => Type::F64,
        }
    }

    fn checked_output(&self, out: &Object<'py>) -> PyResult<View<'py>> {
        if !out.is_instance(Numpy::get(self.py)?.ndarray.bind(self.py))? {
            let message = format!(
                "`out` must be a NumPy array, not `{}`",
                out.get_type().name()?
            );
            return Err(PyTypeError::new_err(message));
        }
        let view = floats_or_booleans(as_array("out", out)?)?;
        if view.element.ty == Type::Bool && self.result_type() != Type::Bool {
            return Err(PyTypeError::new_err(
                "`out` holds booleans, but the formula gives numbers",
            ));
        }
        match view.is_writable() {
            true => Ok(view),
            false => Err(PyValueError::new_err(
                "`out` is read-only, or repeats its elements",
            )),
        }
    }

    /// Copies each operand of which `out` would overwrite a row before that is read.
    fn set_apart_from(&mut self, out: &View<'py>) -> PyResult<()> {
        for (name, operand) in self.formula.variables().iter().zip(&mut self.operands) {
            if let Some(view) = operand.view()
                && view.is_near(out)
                && !view.coincides_with(out)
                && Numpy::get(self.py)?.may_overlap(&view.array, &out.array)?
            {
                *operand = Operand::new(name, &view.array.call_method1("copy", ("K",))?)?;
            }
        }
        Ok(())
    }
}

/// The view of an output.
fn floats_or_booleans(array: Object<'_>) -> PyResult<View<'_>> {
    match View::of(array.clone()) {
        Some(view) if matches!(view.element.ty, Type::Bool | Type::F32 | Type::F64) => Ok(view),
        _ => Err(PyTypeError::new_err(format!(
            "`out` must hold float64, float32 or bool, not {}",
            array.getattr("dtype")?
        ))),
    }
}

fn broadcast(a: &[usize], b: &[usize]) -> Option<Axes<usize>> {
    let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
    let mut shape = Axes::from_slice(long);
    for (length, &other) in shape.iter_mut().rev().zip(short.iter().rev()) {
        match *length {
            1 => *length = other,
            own if own == other || other == 1 => {}
            _ => return None,
        }
    }
    Some(shape)
}

/// Whether an array of doubles could have this shape.
fn is_addressable(shape: &[usize]) -> bool {
    let times = |bytes: isize, &length: &usize| bytes.checked_mul(length.max(1) as isize);
    shape.iter().try_fold(8, times).is_some()
}

fn wrong_output_shape(own: &[usize], wanted: &[usize]) -> PyErr {
    let (own, wanted) = (spell(own), spell(wanted));
    PyValueError::new_err(format!(
        "`out` has the shape {own}, but the result has {wanted}"
    ))
}

/// A shape as Python shows it.
fn spell(shape: &[usize]) -> String {
    let lengths = Vec::from_iter(shape.iter().map(usize::to_string)).join(", ");
    format!("({lengths}{})", if shape.len() == 1 { "," } else { "" })
}
