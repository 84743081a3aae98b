//! What a script or a session has of Python: its functions, and the way to stop it.

use std::sync::{Arc, OnceLock};

use exprc::{Engine, Interrupt, Value};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple, PyWeakrefReference};
use pyo3::{PyTraverseError, PyVisit};

use super::run::call_back;
use super::values::{from_python, to_python};

/// It belongs to one Python object, which shows its functions to the garbage collector. A bound
/// method of whatever holds that object would otherwise keep both for ever.
pub struct Host {
    pub interrupt: Interrupt,
    functions: Vec<Py<PyAny>>,
    owner: OnceLock<Py<PyWeakrefReference>>,
}

impl Host {
    /// A host of these named functions, and an engine like `plain` that calls them.
    pub fn new(
        py: Python<'_>,
        plain: &Engine,
        functions: &[(String, Py<PyAny>)],
    ) -> (Arc<Self>, Engine) {
        let host = Arc::new(Self {
            interrupt: Interrupt::new(),
            functions: functions.iter().map(|(_, it)| it.clone_ref(py)).collect(),
            owner: OnceLock::new(),
        });
        let mut engine = plain
            .clone()
            .interrupt(&host.interrupt)
            .function_handles(true);
        for (index, (name, _)) in functions.iter().enumerate() {
            let host = host.clone();
            engine = engine.keyed_function(name, move |_, arguments| {
                call_back(|py| host.call(py, index, arguments))
            });
        }
        (host, engine)
    }

    pub fn belong_to(&self, owner: &Bound<'_, PyAny>) -> PyResult<()> {
        let reference = PyWeakrefReference::new(owner)?;
        self.owner.get_or_init(|| reference.unbind());
        Ok(())
    }

    pub fn owner(&self, py: Python<'_>) -> Option<Py<PyAny>> {
        self.owner.get()?.bind(py).upgrade().map(Bound::unbind)
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.functions.iter().try_for_each(|it| visit.call(it))
    }

    /// ExprML's arguments have names, which start with `$`, and become keywords.
    fn call(
        self: &Arc<Self>,
        py: Python<'_>,
        function: usize,
        arguments: &[(String, Value)],
    ) -> PyResult<Value> {
        let (mut by_position, by_name) = (Vec::new(), PyDict::new(py));
        for (name, value) in arguments {
            let argument = to_python(py, self, value)?;
            match name.strip_prefix('$') {
                Some(keyword) => by_name.set_item(keyword, argument)?,
                None => by_position.push(argument),
            }
        }
        let function = self.functions[function].bind(py);
        from_python(&function.call(PyTuple::new(py, by_position)?, Some(&by_name))?)
    }
}
