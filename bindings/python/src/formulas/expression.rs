//! `evaluate`, which takes numexpr's place.

use exprc::{Engine, Language};
use pyo3::exceptions::{PyNameError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use smallvec::SmallVec;

use super::cache::Cache;
use super::program::{Program, Role, source};
use super::scope::Scope;
use crate::arrays::Operand;
use crate::errors::{exception, warn_of};

type Object<'py> = Bound<'py, PyAny>;

/// A formula whose names are its variables, and then the constants that a variable would hide.
struct Expression {
    program: Program,
    variables: usize,
    /// The names again, made once.
    keys: Vec<Py<PyString>>,
}

impl Expression {
    fn new(py: Python<'_>, text: &str) -> PyResult<Self> {
        let (engine, source) = (Engine::new(), source(Language::Math, text));
        let mut names = engine.free_variables(&source).map_err(exception)?;
        let variables = names.len();
        names.extend(engine.free_constants(&source).map_err(exception)?);
        Ok(Self {
            keys: Vec::from_iter(names.iter().map(|it| PyString::new(py, it).unbind())),
            program: Program::new(engine, source, names),
            variables,
        })
    }

    /// A misspelt keyword must not leave its variable to be found in the caller's frame.
    fn check_keywords(&self, keywords: &Bound<'_, PyDict>) -> PyResult<()> {
        let names = &self.program.names;
        for (keyword, _) in keywords {
            let keyword = keyword.cast::<PyString>()?.to_str()?;
            if !names.iter().any(|name| name == keyword) {
                let variables = names[..self.variables].join(", ");
                return Err(PyTypeError::new_err(format!(
                    "the keyword `{keyword}` is no option of `evaluate`, and none of the \
                     formula's variables ({variables})"
                )));
            }
        }
        Ok(())
    }
}

/// Evaluates a formula in the `math` notation over arrays, which are broadcast as in NumPy.
///
/// Its variables are looked for in the keywords, in `local_dict` or else the caller's locals, and
/// in `global_dict` or else the caller's globals. `out` takes the result, and may overlap them.
#[pyfunction]
#[pyo3(signature = (text, /, local_dict=None, global_dict=None, out=None, **variables))]
pub fn evaluate<'py>(
    py: Python<'py>,
    text: &str,
    local_dict: Option<Object<'py>>,
    global_dict: Option<Object<'py>>,
    out: Option<&Object<'py>>,
    variables: Option<&Bound<'py, PyDict>>,
) -> PyResult<Object<'py>> {
    static CACHE: Cache<String, Expression> = Cache::new();
    let expression = CACHE.get_or_make(py, text, || Expression::new(py, text))?;
    let program = &expression.program;
    variables.map_or(Ok(()), |it| expression.check_keywords(it))?;
    let keywords = variables.map(|it| it.clone().into_any());
    let mut scope = Scope::new([keywords, local_dict, global_dict]);
    let mut roles = SmallVec::<[Role; 16]>::new();
    let mut operands = Vec::with_capacity(program.names.len());
    for (index, (name, key)) in program.names.iter().zip(&expression.keys).enumerate() {
        match scope.find(key.bind(py))? {
            Some(found) => {
                let operand = Operand::new(name, &found)?;
                roles.push(program.role_of(&operand));
                operands.push(operand);
            }
            None if index >= expression.variables => roles.push(Role::Constant),
            None => return Err(unknown_variable(py, text, name, &mut scope, &expression)),
        }
    }
    drop(scope);
    let formula = program.form(py, &roles)?;
    warn_of(py, formula.warnings())?;
    program.call(py, &formula, operands).array(out)
}

/// The compiler's own error, given the names that there are, so that it can suggest one.
fn unknown_variable<'py>(
    py: Python<'py>,
    text: &str,
    name: &str,
    scope: &mut Scope<'py>,
    expression: &Expression,
) -> PyErr {
    let mut known = scope.names(py);
    let own = expression.program.names.iter().zip(&expression.keys);
    let found = own.filter(|(_, key)| matches!(scope.find(key.bind(py)), Ok(Some(_))));
    known.extend(found.map(|(name, _)| name.clone()));
    known.sort();
    known.dedup();
    let program = Program::new(Engine::new(), source(Language::Math, text), known);
    let message = format!("there is no variable `{name}`");
    match program.likeliest_form(py, text) {
        Err(error) if error.to_string().contains(&message) => error,
        _ => PyNameError::new_err(message),
    }
}
