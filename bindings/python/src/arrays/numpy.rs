//! What is used of NumPy. It is imported at the first need, so scripts and the command do not wait.

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyTuple;

use super::element::Type;

pub struct Numpy {
    pub ndarray: Py<PyAny>,
    asarray: Py<PyAny>,
    empty: Py<PyAny>,
    may_share_memory: Py<PyAny>,
    bool: Py<PyAny>,
    float32: Py<PyAny>,
    float64: Py<PyAny>,
}

impl Numpy {
    pub fn get(py: Python<'_>) -> PyResult<&'static Self> {
        static NUMPY: PyOnceLock<Numpy> = PyOnceLock::new();
        NUMPY.get_or_try_init(py, || {
            let module = py.import("numpy")?;
            let item = |name| module.getattr(name).map(Bound::unbind);
            let dtype = |name| module.call_method1("dtype", (name,)).map(Bound::unbind);
            Ok(Self {
                ndarray: item("ndarray")?,
                asarray: item("asarray")?,
                empty: item("empty")?,
                may_share_memory: item("may_share_memory")?,
                bool: dtype("bool")?,
                float32: dtype("float32")?,
                float64: dtype("float64")?,
            })
        })
    }

    pub fn as_array<'py>(&self, object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        self.asarray.bind(object.py()).call1((object,))
    }

    pub fn empty<'py>(
        &self,
        py: Python<'py>,
        shape: &[usize],
        ty: Type,
        is_fortran: bool,
    ) -> PyResult<Bound<'py, PyAny>> {
        let dtype = match ty {
            Type::Bool => &self.bool,
            Type::F32 => &self.float32,
            _ => &self.float64,
        };
        let (empty, shape) = (self.empty.bind(py), PyTuple::new(py, shape)?);
        match is_fortran {
            true => empty.call1((shape, dtype, "F")),
            false => empty.call1((shape, dtype)),
        }
    }

    /// Whether an element of one may overlap one of the other. Two columns of a table do not.
    pub fn may_overlap(&self, a: &Bound<'_, PyAny>, b: &Bound<'_, PyAny>) -> PyResult<bool> {
        const MAX_WORK: usize = 1000;
        let answer = self.may_share_memory.bind(a.py()).call1((a, b, MAX_WORK))?;
        answer.is_truthy()
    }

    /// Whether it has a mask, which `asarray` would drop. None exists until its module is imported.
    pub fn is_masked(object: &Bound<'_, PyAny>) -> PyResult<bool> {
        let modules = object.py().import("sys")?.getattr("modules")?;
        match modules.get_item("numpy.ma") {
            Ok(module) => object.is_instance(&module.getattr("MaskedArray")?),
            Err(_) => Ok(false),
        }
    }
}
