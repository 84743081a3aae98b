//! `compile`, and the callable that it gives.

use std::sync::Arc;

use exprc::Engine;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFrozenSet, PySet, PyString, PyTuple};
use smallvec::SmallVec;

use super::cache::Cache;
use super::program::{Program, Role, source};
use super::scipy;
use crate::arrays::{Call, Operand};
use crate::errors::{exception, warn_of};

type Object<'py> = Bound<'py, PyAny>;

/// All that `compile` was given, which is also what is pickled.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Recipe {
    text: String,
    variables: Option<Vec<String>>,
    lang: String,
    fast_math: bool,
    max_steps: Option<u64>,
}

struct Compiled {
    recipe: Recipe,
    program: Program,
    likeliest: Arc<exprc::Formula>,
}

impl Compiled {
    fn new(py: Python<'_>, recipe: &Recipe) -> PyResult<Self> {
        let engine = Engine::new().fast_math(recipe.fast_math);
        let engine = recipe.max_steps.into_iter().fold(engine, Engine::max_steps);
        let source = source(recipe.lang.parse().map_err(exception)?, &recipe.text);
        let names = match &recipe.variables {
            Some(names) => names.clone(),
            None => engine.free_variables(&source).map_err(exception)?,
        };
        let program = Program::new(engine, source, names);
        Ok(Self {
            likeliest: program.likeliest_form(py, &recipe.text)?,
            recipe: recipe.clone(),
            program,
        })
    }
}

/// A compiled formula, for numbers or arrays. `exprc.compile` makes one.
#[pyclass(module = "exprc", frozen, weakref)]
pub struct Formula(Arc<Compiled>);

/// Compiles a formula to a callable, which takes its `variables` by position or by name.
///
/// Without `variables`, they are the names that it reads, in the order of their first use.
#[pyfunction]
#[pyo3(signature = (text, variables=None, lang="math", fast_math=false, max_steps=None))]
pub fn compile(
    py: Python<'_>,
    text: &str,
    variables: Option<&Object<'_>>,
    lang: &str,
    fast_math: bool,
    max_steps: Option<u64>,
) -> PyResult<Formula> {
    // A worker of a cluster unpickles the same formula for each of its tasks.
    static CACHE: Cache<Recipe, Compiled> = Cache::new();
    let recipe = Recipe {
        text: text.to_owned(),
        variables: variables.map(names).transpose()?,
        lang: lang.to_owned(),
        fast_math,
        max_steps,
    };
    let compiled = CACHE.get_or_make(py, &recipe, || Compiled::new(py, &recipe))?;
    warn_of(py, compiled.likeliest.warnings())?;
    Ok(Formula(compiled))
}

fn names(variables: &Object<'_>) -> PyResult<Vec<String>> {
    let is_unordered =
        variables.is_instance_of::<PySet>() || variables.is_instance_of::<PyFrozenSet>();
    if is_unordered || variables.is_instance_of::<PyString>() {
        return Err(PyTypeError::new_err(
            "`variables` must be a list of names in order, such as [\"x\", \"y\"]",
        ));
    }
    variables.try_iter()?.map(|name| name?.extract()).collect()
}

impl Formula {
    /// Matches the arguments to the variables, and gives the call to `finish`.
    fn with_call<'py, T>(
        &self,
        by_position: &Bound<'py, PyTuple>,
        by_name: Option<&Bound<'py, PyDict>>,
        finish: impl FnOnce(Call<'_, 'py>) -> PyResult<T>,
    ) -> PyResult<T> {
        let (py, program) = (by_position.py(), &self.0.program);
        let names = &program.names;
        let refuse = |fault: String| {
            let names = names.join(", ");
            PyTypeError::new_err(format!("the formula takes ({names}), but {fault}"))
        };
        if by_position.len() > names.len() {
            return Err(refuse(format!("was given {} arguments", by_position.len())));
        }
        let mut given: SmallVec<[_; 8]> = by_position.iter().map(Some).collect();
        given.resize(names.len(), None);
        for (keyword, argument) in by_name.into_iter().flatten() {
            let keyword = keyword.cast::<PyString>()?.to_str()?;
            let at = names.iter().position(|name| name == keyword);
            let at = at.ok_or_else(|| refuse(format!("was given `{keyword}`")))?;
            if given[at].replace(argument).is_some() {
                return Err(refuse(format!("was given `{keyword}` twice")));
            }
        }
        let operand = |(name, argument): (&String, Option<Object<'py>>)| {
            let argument = argument.ok_or_else(|| refuse(format!("was not given `{name}`")))?;
            Operand::new(name, &argument)
        };
        let operands: Vec<_> = names
            .iter()
            .zip(given)
            .map(operand)
            .collect::<PyResult<_>>()?;
        let roles: SmallVec<[Role; 16]> = operands.iter().map(|it| program.role_of(it)).collect();
        let formula = program.form(py, &roles)?;
        finish(program.call(py, &formula, operands))
    }
}

#[pymethods]
impl Formula {
    #[pyo3(signature = (*by_position, out=None, **by_name))]
    fn __call__<'py>(
        &self,
        by_position: &Bound<'py, PyTuple>,
        out: Option<&Object<'py>>,
        by_name: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Object<'py>> {
        self.with_call(by_position, by_name, |call| call.value(out))
    }

    /// The partial derivative by each variable, in order. It takes what a call takes, but `out`.
    #[pyo3(signature = (*by_position, **by_name))]
    fn gradient<'py>(
        &self,
        by_position: &Bound<'py, PyTuple>,
        by_name: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        self.with_call(by_position, by_name, |call| call.gradient())
    }

    /// The formula as a `scipy.LowLevelCallable`, which `quad` and its like call without Python.
    fn low_level_callable<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        scipy::low_level_callable(py, self.0.likeliest.clone())
    }

    /// Its source.
    #[getter]
    fn text(&self) -> &str {
        &self.0.recipe.text
    }

    /// The name of its language.
    #[getter]
    fn lang(&self) -> &str {
        &self.0.recipe.lang
    }

    /// The names of its variables, in the order of its arguments.
    #[getter]
    fn variables<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, &self.0.program.names)
    }

    /// Tools such as SciPy's `curve_fit` count the parameters.
    #[getter]
    fn __signature__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let module = py.import("exprc._signature")?;
        module.call_method1("signature", (self.variables(py)?,))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Object<'py>, Bound<'py, PyTuple>)> {
        let recipe = &self.0.recipe;
        let (text, variables, lang) = (&recipe.text, &recipe.variables, &recipe.lang);
        let arguments = (text, variables, lang, recipe.fast_math, recipe.max_steps);
        let compile = py.import("exprc._core")?.getattr("compile")?;
        Ok((compile, arguments.into_pyobject(py)?))
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let (names, text) = (
            self.0.program.names.join(", "),
            PyString::new(py, self.text()),
        );
        Ok(format!("<exprc.Formula of ({names}): {}>", text.repr()?))
    }
}
