//! Programs that map numbers to a number, compiled to be called millions of times.

mod columns;
mod general;
mod gradient;
mod reading;
mod reduction;
mod values;

use std::fmt;
use std::sync::OnceLock;

use exprc_runtime::Kinds;

use self::general::General;
pub(super) use self::reading::Reading;
use super::error::contain;
use super::{Diagnostic, Engine, Error, Result, Source, Value};
use crate::codegen::kernel::native::{CFunction, One, Rows};
use crate::numeric::Kernel;
pub use crate::usage::{Usage, UsedAs};
pub use columns::Columns;
pub use reduction::{Reduced, Reduction};

/// A program of named numbers as a native function. Its code is freed when it is dropped.
///
/// Threads can share one formula. A call allocates nothing, unless the formula
/// [needs the runtime](Self::needs_runtime) or its result is an error or not finite.
///
/// ```
/// use exprc::{Engine, Language, Source};
///
/// let source = Source::new(Language::Expr, "sqrt(x * x - y * y)");
/// let leg = Engine::new().formula(&source, &["x", "y"])?;
/// assert_eq!(leg.call(&[5.0, 4.0])?, 3.0);
///
/// let error = leg.call(&[4.0, 5.0]).unwrap_err();
/// assert_eq!(error.place().map(|place| place.column), Some(1));
/// # Ok::<(), exprc::Error>(())
/// ```
pub struct Formula {
    one: One,
    kernel: Option<Kernel>,
    /// The other forms are compiled when they are first needed.
    rows: OnceLock<Result<Rows>>,
    gradient_rows: OnceLock<Result<Rows>>,
    c_function: OnceLock<Result<CFunction>>,
    general: OnceLock<Result<General>>,
    /// The general form again, for variables of any kind.
    dynamic: OnceLock<Result<General>>,
    engine: Engine,
    source: Source,
    variables: Vec<String>,
    is_read: Vec<bool>,
    is_boolean: bool,
    reduction: Option<Reduction>,
    warnings: Vec<Diagnostic>,
}

impl Engine {
    /// Compiles a formula, whose value is that of its last expression. Its last `;` is optional.
    ///
    /// Reading a name that is none of `variables`, and that nothing assigns, is an error here. So
    /// are the warnings `failing-operation` and `misspelt-where`; for the others, see
    /// [`Formula::warnings`]. An ExprML name may leave out its `$`.
    ///
    /// ```
    /// use exprc::{Engine, Language, Source};
    ///
    /// let source = Source::new(Language::Expr, "widht * 2");
    /// let error = Engine::new().formula(&source, &["width"]).unwrap_err();
    /// assert!(error.to_string().contains("did you mean `width`?"));
    /// ```
    pub fn formula(&self, source: &Source, variables: &[impl AsRef<str>]) -> Result<Formula> {
        let variables: Vec<_> = variables.iter().map(|it| it.as_ref().to_owned()).collect();
        contain(|| {
            let reading = Reading::checked(self, source, &variables)?;
            let warnings = reading.compilation.warnings()?;
            let is_read = reading.variables_read();
            let outline = &reading.compilation.outline;
            let (is_boolean, reduction) = (outline.is_boolean, outline.reduction);
            let kernel = self.optimise.then(|| reading.kernel().ok()).flatten();
            // One that never gives a number, but text say, is all in the general form.
            let kernel = kernel.filter(Kernel::can_succeed);
            let one = kernel.as_ref().map_or(Ok(One::absent()), One::compile);
            let formula = Formula {
                one: one.map_err(Error::system)?,
                kernel,
                rows: OnceLock::new(),
                gradient_rows: OnceLock::new(),
                c_function: OnceLock::new(),
                general: OnceLock::new(),
                dynamic: OnceLock::new(),
                engine: self.clone(),
                source: source.clone(),
                variables,
                is_read,
                is_boolean,
                reduction: reduction.and_then(Reduction::named),
                warnings,
            };
            if formula.needs_runtime() {
                formula.general()?;
            }
            Ok(formula)
        })
    }

    /// The variables that a formula needs: the names that it reads and never assigns, in the order
    /// of their first use. Its [inputs](Source::with_inputs) are not among them.
    ///
    /// ```
    /// use exprc::{Engine, Language, Source};
    ///
    /// let source = Source::new(Language::Expr, "r = d / 2; pi() * r * r * h");
    /// assert_eq!(Engine::new().free_variables(&source)?, ["d", "h"]);
    /// # Ok::<(), exprc::Error>(())
    /// ```
    pub fn free_variables(&self, source: &Source) -> Result<Vec<String>> {
        contain(|| Ok(Reading::of_names(self, source)?.free_variables()))
    }

    /// The constants that a `math` formula reads, which a variable of the same name would hide.
    ///
    /// ```
    /// use exprc::{Engine, Language, Source};
    ///
    /// let source = Source::new(Language::Math, "np.pi * exp(-t / tau)");
    /// assert_eq!(Engine::new().free_constants(&source)?, ["tau"]);
    /// # Ok::<(), exprc::Error>(())
    /// ```
    pub fn free_constants(&self, source: &Source) -> Result<Vec<String>> {
        let reading = contain(|| Reading::of_names(self, source))?;
        Ok(reading.compilation.outline.constants)
    }
}

impl Formula {
    /// Evaluates it, given a number for each of its [variables](Self::variables). Integers,
    /// fractions and booleans come back as doubles, and any other kind of value is an error.
    #[inline]
    pub fn call(&self, numbers: &[f64]) -> Result<f64> {
        match self.one.call(numbers) {
            Some(result) => Ok(result),
            None => self.call_carefully(numbers),
        }
    }

    #[cold]
    fn call_carefully(&self, numbers: &[f64]) -> Result<f64> {
        self.check_count(numbers)?;
        if let Some(rows) = self.rows()? {
            let (mut out, mut failed) = ([0.0], Vec::new());
            rows.run(numbers.chunks(1), &mut [&mut out], &mut failed);
            if failed.is_empty() {
                return Ok(out[0]);
            }
        }
        self.general()?.number(numbers)
    }

    /// Evaluates it to a value of any kind, such as text. This always uses the runtime.
    pub fn value(&self, numbers: &[f64]) -> Result<Value> {
        self.check_count(numbers)?;
        self.general()?.value(numbers.iter().copied())
    }

    /// The address of an `extern "C" fn(f64, ...) -> f64` with a parameter for each of its
    /// [variables](Self::variables), which gives NaN where [`call`](Self::call) gives an error. It
    /// is valid until the formula is dropped. One that [needs the runtime](Self::needs_runtime) has
    /// no such function.
    pub fn c_function(&self) -> Result<*const ()> {
        let kernel = self.kernel.as_ref().ok_or_else(|| {
            Error::usage(
                "the formula has no plain C function, because it needs the runtime: for text, \
                 collections, recursion, the host's functions or a limit",
            )
        })?;
        let compile = || contain(|| CFunction::compile(kernel).map_err(Error::system));
        let function = self.c_function.get_or_init(compile).as_ref();
        function.map(CFunction::address).map_err(Error::clone)
    }

    /// The likely mistakes in its source.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The variables that it was compiled with, in order.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// Those of its variables that it reads.
    pub fn reads(&self) -> impl Iterator<Item = &str> {
        let all = self.variables.iter().zip(&self.is_read);
        all.filter_map(|(name, is_read)| is_read.then_some(name.as_str()))
    }

    /// Whether it is in `math`, and its doubles stand for booleans.
    pub fn is_boolean(&self) -> bool {
        self.is_boolean
    }

    /// How the rows are to be combined, if it was read [like numexpr](Source::like_numexpr) and
    /// asks for that. The formula itself is then the reduction's argument.
    ///
    /// ```
    /// use exprc::{Engine, Language, Reduction, Source};
    ///
    /// let source = Source::new(Language::Math, "sum(x^2)").like_numexpr();
    /// let formula = Engine::new().formula(&source, &["x"])?;
    /// assert_eq!((formula.reduction(), formula.call(&[3.0])?), (Some(Reduction::Sum), 9.0));
    /// # Ok::<(), exprc::Error>(())
    /// ```
    pub fn reduction(&self) -> Option<Reduction> {
        self.reduction
    }

    /// Whether each evaluation runs as a script does, because it uses text, collections, recursion
    /// or the host's functions, or because the engine does not optimise. That is slower.
    pub fn needs_runtime(&self) -> bool {
        self.kernel.is_none()
    }

    fn check_count<T>(&self, arguments: &[T]) -> Result<()> {
        let (wanted, given) = (self.variables.len(), arguments.len());
        if wanted == given {
            return Ok(());
        }
        let names = self.variables.join(", ");
        Err(Error::usage(format!(
            "the formula takes a number for each of ({names}), but was given {given}"
        )))
    }

    fn rows(&self) -> Result<Option<&Rows>> {
        let Some(kernel) = &self.kernel else {
            return Ok(None);
        };
        let compile = || contain(|| Rows::compile(kernel).map_err(Error::system));
        let rows = self.rows.get_or_init(compile);
        rows.as_ref().map(Some).map_err(Error::clone)
    }

    fn general(&self) -> Result<&General> {
        let general = (self.general).get_or_init(|| General::new(self, Kinds::FLOAT));
        general.as_ref().map_err(Error::clone)
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Formula")
            .field("text", &self.source.text)
            .field("variables", &self.variables)
            .finish_non_exhaustive()
    }
}
