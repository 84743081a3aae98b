//! The settings under which programs are compiled and run.

use std::fmt;
use std::sync::Arc;

use exprc_runtime::diagnostic::lint::Levels;
use exprc_runtime::host::{Closures, Function, Host, Visit};
use exprc_runtime::limits::{Interrupt, Limits};
use exprc_runtime::{Output, Permissions, Runtime};

use super::{Callable, Language, Object, Permission, Reply, Value};
use crate::ir::lanes::VectorOptions;
use crate::parallel::Threads;
use crate::passes::Control;

/// Compiles programs. It holds options, permissions, and what the host adds to the languages.
///
/// A new engine is closed: its scripts can compute and print, and touch nothing else.
///
/// ```
/// use exprc::{Engine, Language, Source, Value};
///
/// let engine = Engine::new().pure_function("inches", |mm: f64| mm / 25.4);
/// let script = engine.compile(&Source::new(Language::Expr, "inches(127);"))?;
/// assert_eq!(script.run().value()?, Value::Float(5.0));
/// # Ok::<(), exprc::Error>(())
/// ```
#[derive(Clone)]
pub struct Engine {
    pub(super) optimise: bool,
    pub(super) vectors: VectorOptions,
    pub(super) gradients: bool,
    pub(super) compat: bool,
    pub(super) perf_map: bool,
    pub(super) keep_names: bool,
    pub(super) threads: Threads,
    pub(super) owns_process: bool,
    checks_heap: bool,
    pub(super) permissions: Permissions,
    pub(super) host: Host,
    pub(super) limits: Limits,
    pub(super) levels: Levels,
    pub(super) interrupt: Option<Interrupt>,
    pub(super) passes: Control,
}

impl Engine {
    /// An engine that optimises, and allows nothing.
    pub fn new() -> Self {
        Self {
            optimise: true,
            vectors: VectorOptions::default(),
            gradients: false,
            compat: false,
            perf_map: false,
            keep_names: false,
            threads: Threads::default(),
            owns_process: false,
            checks_heap: Runtime::checking_requested(),
            permissions: Permissions::default(),
            host: Host::default(),
            limits: Limits::default(),
            levels: Levels::default(),
            interrupt: None,
            passes: Control::default(),
        }
    }

    /// Turns optimisation on or off. It never changes a result.
    #[must_use]
    pub fn optimise(self, optimise: bool) -> Self {
        Self { optimise, ..self }
    }

    /// Lets the optimiser change the rounding of results: it may fuse a product into a sum, regroup
    /// constants, divide by multiplying, and multiply powers out. In vector loops, `sin`, `cos`,
    /// `tan`, `exp`, `log` and `pow` are then our own, which are within 1 ulp of the C library's.
    #[must_use]
    pub fn fast_math(mut self, fast_math: bool) -> Self {
        self.vectors.fast_math = fast_math;
        self
    }

    /// Uses vectors of at most this many bits: 128, 256 or 512. The default is the processor's
    /// widest. Without [fast maths](Self::fast_math), it changes no result.
    #[must_use]
    pub fn max_vector_bits(mut self, bits: u32) -> Self {
        self.vectors.max_bits = bits;
        self
    }

    /// Gives each function of a [C library](super::Emit::SharedLibrary) two more forms, which also
    /// compute its partial derivatives.
    #[must_use]
    pub fn library_gradients(self, gradients: bool) -> Self {
        Self { gradients, ..self }
    }

    /// Accepts, or not, the syntax that PlanetCNC's own application adds to Expr.
    #[must_use]
    pub fn compat(self, compat: bool) -> Self {
        Self { compat, ..self }
    }

    /// Names the functions of each [`Script`](super::Script) for Linux's `perf`, by adding them to
    /// `/tmp/perf-PID.map`. The file outlives the process, since `perf report` reads it afterwards.
    #[must_use]
    pub fn perf_map(self, perf_map: bool) -> Self {
        Self { perf_map, ..self }
    }

    /// Keeps the names of functions in executables, for profilers and debuggers.
    #[must_use]
    pub fn keep_names(self, keep_names: bool) -> Self {
        Self { keep_names, ..self }
    }

    /// Compiles on at most this many threads, the caller's included; 0 is the default, one for each
    /// core. They start only for a large program, and have ended when it is compiled. The code is
    /// the same for any number.
    #[must_use]
    pub fn compile_threads(mut self, most: usize) -> Self {
        self.threads = Threads::at_most(most);
        self
    }

    /// For the `exprc` command alone: lets the compiler give back memory of the whole process.
    #[doc(hidden)]
    #[must_use]
    pub fn owns_process(self, owns_process: bool) -> Self {
        Self {
            owns_process,
            ..self
        }
    }

    /// Opens one kind of access to the outside.
    #[must_use]
    pub fn allow(mut self, permission: Permission) -> Self {
        self.permissions = self.permissions.with(permission);
        self
    }

    /// Opens every kind of access, as the command line does.
    #[must_use]
    pub fn allow_all(mut self) -> Self {
        self.permissions = Permissions::ALL;
        self
    }

    /// Adds a function that scripts in every language can call, unless they define that name.
    ///
    /// It takes up to eight [`Argument`](super::Argument)s and gives a [`Reply`]. An `Err` or a
    /// panic becomes the script's error. Up to four `f64`s to an `f64` pass in registers.
    ///
    /// ExprML passes arguments by name: in the order written, unless `name` lists the parameters,
    /// as in `"clamp(value, low, high)"`.
    #[must_use]
    pub fn function<A>(self, name: &str, body: impl Callable<A>) -> Self {
        self.with_function(typed(name, body))
    }

    /// The same, for a function that has no effect and always gives one result for the same
    /// arguments. The optimiser may merge, move or drop its calls.
    #[must_use]
    pub fn pure_function<A>(self, name: &str, body: impl Callable<A>) -> Self {
        let mut function = typed(name, body);
        function.pure = true;
        self.with_function(function)
    }

    /// Adds a function that takes any arguments. In ExprML it is given the path of the call and
    /// the name of each argument; elsewhere an empty path, and the names `1`, `2` and so on.
    #[must_use]
    pub fn keyed_function<R: Reply>(
        self,
        name: &str,
        body: impl Fn(&str, &[(String, Value)]) -> R + Send + Sync + 'static,
    ) -> Self {
        self.with_function(Function::keyed(name, body))
    }

    /// Makes a script's functions reach the host as [`Value::Handle`] wherever they would be
    /// [`Value::Function`], except in the value of a [`Script`](super::Script), whose run has
    /// ended. This is for a host whose functions take any value, such as a binding to another
    /// language.
    #[must_use]
    pub fn function_handles(mut self, handles: bool) -> Self {
        self.host.closures = match handles {
            true => Closures::Handles,
            false => Closures::Names,
        };
        self
    }

    /// Adds a global object, such as Expr's `controller`.
    #[must_use]
    pub fn object(mut self, name: &str, object: Object) -> Self {
        self.host.objects.push((name.to_owned(), object));
        self
    }

    /// Sets a hook that is called before each ExprML expression, which fails if the hook does.
    #[must_use]
    pub fn before_expression(
        mut self,
        hook: impl Fn(&Visit) -> Result<(), String> + Send + Sync + 'static,
    ) -> Self {
        self.host.before = Some(Arc::new(hook));
        self
    }

    /// Sets a hook that is called after each ExprML expression, with its value or the message of
    /// its error. If the hook fails, so does the expression.
    #[must_use]
    pub fn after_expression(
        mut self,
        hook: impl Fn(&Visit, Result<&Value, &str>) -> Result<(), String> + Send + Sync + 'static,
    ) -> Self {
        self.host.after = Some(Arc::new(hook));
        self
    }

    fn with_function(mut self, function: Function) -> Self {
        self.host.functions.push(function);
        self
    }

    /// What the host has registered, as `language` sees it.
    pub(super) fn host_for(&self, language: Language) -> Arc<Host> {
        Arc::new(Host {
            dialect: language.front_end().dialect,
            ..self.host.clone()
        })
    }

    /// A fresh runtime for a program that this engine compiled for `host`.
    pub(super) fn runtime(&self, host: Arc<Host>) -> Box<Runtime> {
        let mut rt = Runtime::for_host(Output::stdout(), self.checks_heap, host);
        rt.permissions = self.permissions;
        rt.interrupt.clone_from(&self.interrupt);
        rt
    }
}

/// A host function whose `signature` is a name, perhaps followed by names in brackets.
fn typed<A>(signature: &str, body: impl Callable<A>) -> Function {
    let mut words = signature.split(['(', ',', ')']).map(str::trim);
    let mut function = body.into_function(words.next().unwrap_or_default());
    function.parameters = words
        .filter(|word| !word.is_empty())
        .map(Into::into)
        .collect();
    function
}

impl Default for Engine {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Engine")
            .field("optimise", &self.optimise)
            .field("fast_math", &self.vectors.fast_math)
            .field("compat", &self.compat)
            .finish_non_exhaustive()
    }
}
