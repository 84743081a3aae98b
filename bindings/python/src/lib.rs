//! `exprc._core`, the extension module of the Python package. It uses exprc's public interface
//! alone. `bindings/python/exprc/_core.pyi` gives its types, and `docs/python.md` is its manual.

mod arrays;
mod command;
mod errors;
mod formulas;
mod scripts;
mod threads;

use pyo3::prelude::*;

#[pymodule(name = "_core", gil_used = true)]
fn extension(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(command::run_command, module)?)?;
    module.add_function(wrap_pyfunction!(formulas::compiled::compile, module)?)?;
    module.add_function(wrap_pyfunction!(formulas::expression::evaluate, module)?)?;
    module.add_function(wrap_pyfunction!(threads::get_num_threads, module)?)?;
    module.add_function(wrap_pyfunction!(threads::set_num_threads, module)?)?;
    module.add_class::<formulas::compiled::Formula>()?;
    module.add_class::<scripts::Engine>()?;
    module.add_class::<scripts::Function>()?;
    module.add_class::<scripts::Script>()?;
    module.add_class::<scripts::Session>()
}
