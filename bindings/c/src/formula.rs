//! Compiling a formula, and evaluating it for one value.

use std::ffi::{CString, c_char};
use std::mem::{self, MaybeUninit};
use std::ptr;

use exprc::{Formula, Result, Source};

use crate::arguments::{array, array_mut, c_string, language_named, required, string};
use crate::diagnostic::{Diagnostics, exprc_diagnostic};
use crate::engine::exprc_engine;
use crate::error::{attempt, exprc_error, free};

/// A program of named numbers, as machine code.
pub struct exprc_formula {
    pub(crate) compiled: Formula,
    variables: Vec<CString>,
    warnings: Diagnostics,
}

/// A function that must be cast to its own type, such as `double (*)(double, double)`.
pub type exprc_function = Option<unsafe extern "C" fn()>;

impl exprc_formula {
    fn new(compiled: Formula) -> Box<Self> {
        Box::new(Self {
            variables: compiled.variables().iter().map(|it| c_string(it)).collect(),
            warnings: Diagnostics::new(compiled.warnings()),
            compiled,
        })
    }
}

/// Each argument must be null or a C string.
unsafe fn source(language: *const c_char, text: *const c_char) -> Result<Source> {
    // SAFETY: the caller vouches for both.
    let (language, text) = unsafe { (language_named(language)?, string(text, "text")?) };
    Ok(Source::new(language, text).named("<formula>"))
}

/// Compiles a formula. Its variables are the names that it reads and never assigns, in the order
/// of their first use.
///
/// `language` is "math", "expr", "complexpr", "expreva", "expreva-tree" or "exprml". NULL stands
/// for "math".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn exprc_formula_compile(
    engine: Option<&exprc_engine>,
    language: *const c_char,
    text: *const c_char,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> Option<Box<exprc_formula>> {
    attempt(error, || {
        let engine = &required(engine, "engine")?.0;
        // SAFETY: the header asks for strings.
        let source = unsafe { source(language, text) }?;
        let variables = engine.free_variables(&source)?;
        engine.formula(&source, &variables).map(exprc_formula::new)
    })
}

/// Compiles a formula of these `count` variables, in this order. Any other name is an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn exprc_formula_compile_with(
    engine: Option<&exprc_engine>,
    language: *const c_char,
    text: *const c_char,
    variables: *const *const c_char,
    count: usize,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> Option<Box<exprc_formula>> {
    attempt(error, || {
        let engine = &required(engine, "engine")?.0;
        // SAFETY: the header asks for strings, and for `count` variables.
        let (source, variables) = unsafe {
            (
                source(language, text)?,
                array(variables, count, "variables")?,
            )
        };
        // SAFETY: the header asks for strings.
        let name = |(index, &start)| unsafe { string(start, &format!("variables[{index}]")) };
        let names: Vec<_> = variables
            .iter()
            .enumerate()
            .map(name)
            .collect::<Result<_>>()?;
        engine.formula(&source, &names).map(exprc_formula::new)
    })
}

/// Frees a formula and its code.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_formula_free(formula: Option<Box<exprc_formula>>) {
    free(formula);
}

/// The number of its variables.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_formula_variable_count(formula: Option<&exprc_formula>) -> usize {
    formula.map_or(0, |formula| formula.variables.len())
}

/// The name of a variable, or NULL after the last. It belongs to the formula.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_formula_variable(
    formula: Option<&exprc_formula>,
    index: usize,
) -> *const c_char {
    let name = formula.and_then(|formula| formula.variables.get(index));
    name.map_or(ptr::null(), |name| name.as_ptr())
}

/// One of its warnings, or NULL after the last.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_formula_warning(
    formula: Option<&exprc_formula>,
    index: usize,
) -> Option<&exprc_diagnostic> {
    formula?.warnings.get(index)
}

/// Evaluates it, given a number for each variable, and stores the result in `value`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn exprc_formula_call(
    formula: Option<&exprc_formula>,
    numbers: *const f64,
    count: usize,
    value: *mut f64,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> bool {
    let body = || {
        let formula = &required(formula, "formula")?.compiled;
        // SAFETY: the header asks for `count` numbers.
        let result = formula.call(unsafe { array(numbers, count, "numbers") }?)?;
        // SAFETY: it asks for room for a number. That may be one of `numbers`, which are done with.
        let value = unsafe { array_mut(value, 1, "value") }?;
        value[0] = result;
        Ok(())
    };
    attempt(error, body).is_some()
}

/// The same, and stores the derivative by each variable in `partials`, which has room for `count`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn exprc_formula_gradient(
    formula: Option<&exprc_formula>,
    numbers: *const f64,
    count: usize,
    value: *mut f64,
    partials: *mut f64,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> bool {
    let body = || {
        let formula = &required(formula, "formula")?.compiled;
        // SAFETY: the header asks for `count` numbers.
        let (result, slopes) = formula.gradient(unsafe { array(numbers, count, "numbers") }?)?;
        // SAFETY: it asks for this much room. The arrays may overlap, so each is borrowed in turn.
        unsafe {
            array_mut(value, 1, "value")?[0] = result;
            array_mut(partials, count, "partials")?.copy_from_slice(&slopes);
        }
        Ok(())
    };
    attempt(error, body).is_some()
}

/// The formula as a plain `double f(double, ...)`, with a parameter for each variable. It gives NaN
/// where `exprc_formula_call` gives an error, and is valid until the formula is freed.
///
/// This fails for a formula that needs the runtime, as one that calls the host's functions does.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_formula_function(
    formula: Option<&exprc_formula>,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> exprc_function {
    let address = attempt(error, || {
        required(formula, "formula")?.compiled.c_function()
    })?;
    // SAFETY: it is the address of a C function, which the host casts before it calls.
    unsafe { mem::transmute::<*const (), exprc_function>(address) }
}
