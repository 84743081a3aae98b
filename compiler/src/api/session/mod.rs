//! Evaluations that share their variables and functions.

mod calls;
mod shared;
mod state;

use std::fmt;
use std::io::Write;
use std::rc::Rc;

use exprc_runtime::Output;
use exprc_runtime::host::{self, Closures};

pub(super) use self::shared::call_handle;
use self::shared::{Parts, Shared};
use self::state::State;
use super::script::Take;
use super::{Diagnostic, Emit, Engine, Error, Function, Language, Result, Source, Value};

/// A series of evaluations in one language, whose variables and functions last from each to the
/// next. An error loses nothing but the rest of that evaluation.
///
/// Each evaluation is compiled for the types that the variables have when it starts. A session
/// stays on the thread that made it.
///
/// ```
/// use exprc::{Engine, Language, Value};
///
/// let mut session = Engine::new().session(Language::Expr);
/// session.set("scale", 25.4)?;
/// session.eval("function Millimetres(inches) { return inches * scale; }")?;
/// assert_eq!(session.eval("Millimetres(10)")?, Value::Float(254.0));
/// assert_eq!(session.call("Millimetres", &[0.5.into()])?, Value::Float(12.7));
/// # Ok::<(), exprc::Error>(())
/// ```
pub struct Session {
    language: Language,
    shared: Rc<Shared>,
    warnings: Vec<Diagnostic>,
    on_warning: Box<dyn FnMut(&Diagnostic)>,
}

impl Engine {
    /// Starts a session with no variables.
    pub fn session(&self, language: Language) -> Session {
        Session {
            language,
            shared: Shared::new(State::new(self, language)),
            warnings: Vec::new(),
            on_warning: Box::new(|_| ()),
        }
    }
}

impl Session {
    /// Its language.
    pub fn language(&self) -> Language {
        self.language
    }

    /// Evaluates text as typed at a prompt (see [`Source::entry`]), and gives a copy of its value.
    pub fn eval(&mut self, text: &str) -> Result<Value> {
        self.evaluate(&Source::entry(self.language, text), state::export)
    }

    /// Evaluates text whose value is a function, and gives a handle to call that by: a name, a
    /// lambda, or a method of an instance, as in `"button.Click"`.
    ///
    /// The handle keeps its function, whatever the text comes to mean later. ExprML and `math` have
    /// no functions as values, so there use [`call`](Self::call).
    pub fn function(&mut self, text: &str) -> Result<Function> {
        let take: Take<_> = |rt, value| host::export_with(rt, value, Closures::Handles);
        let value = self.evaluate(&Source::entry(self.language, text), take)?;
        Function::of(&value).ok_or_else(|| {
            let found = value.describe();
            Error::usage(format!("`{text}` is {found}, not a function"))
        })
    }

    /// Runs a source in the session's language for its effects, after setting its inputs.
    pub fn run(&mut self, source: &Source) -> Result<()> {
        self.evaluate(source, |_, _| Ok(()))
    }

    /// The likely mistakes in the source of the latest [`eval`](Self::eval) or [`run`](Self::run).
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Has `report` called with each warning of later evaluations, before their code runs.
    pub fn on_warning(&mut self, report: impl FnMut(&Diagnostic) + 'static) {
        self.on_warning = Box::new(report);
    }

    /// The code that `source` would run as, given the present variables, without running it.
    /// `emit` is [`Emit::Ir`], [`Emit::Clif`] or [`Emit::Assembly`].
    pub fn listing(&mut self, source: &Source, emit: Emit) -> Result<String> {
        let parts = &mut *self.shared.parts()?;
        self.admit(parts, source)?;
        parts.state.listing(source, emit)
    }

    fn evaluate<T>(&mut self, source: &Source, take: Take<T>) -> Result<T> {
        self.warnings.clear();
        let parts = &mut *self.shared.parts()?;
        self.admit(parts, source)?;
        let code = parts.state.compile(source)?;
        self.warnings = parts.state.warnings()?;
        self.warnings.iter().for_each(&mut self.on_warning);
        parts.state.execute(&code, take)
    }

    /// Prepares to compile `source`.
    fn admit(&self, Parts { state, calls }: &mut Parts, source: &Source) -> Result<()> {
        if source.language.written() != self.language.written() {
            let (given, own) = (source.language, self.language);
            return Err(Error::usage(format!(
                "a session in {own} cannot run {given}"
            )));
        }
        calls.clear();
        for (name, json) in &source.inputs.settings {
            state.assign(name, |rt| rt.host.dialect.value(rt, json))?;
        }
        Ok(())
    }

    /// Calls a function by its name, and gives a copy of its result. The code is kept until the
    /// next evaluation, so that only the first few calls compile anything.
    ///
    /// The name in a [`Value::Function`] of this session calls that function, or else is refused.
    ///
    /// ExprML's arguments have names, so there `arguments` is empty or one [`Value::Map`].
    pub fn call(&mut self, function: &str, arguments: &[Value]) -> Result<Value> {
        let Parts { state, calls } = &mut *self.shared.parts()?;
        calls.call(state, self.language, function, arguments)
    }

    /// Assigns a global variable. An ExprML name may leave out its `$`.
    pub fn set(&mut self, name: &str, value: impl Into<Value>) -> Result<()> {
        let state = &mut self.shared.parts()?.state;
        state.assign(name, |rt| match value.into() {
            // A variable may be null even where the language has no such value.
            Value::Nil => rt.host.dialect.value(rt, &serde_json::Value::Null),
            value => host::import(rt, &value),
        })
    }

    /// A copy of a global variable's value, which is [`Value::Nil`] if it has none.
    pub fn get(&self, name: &str) -> Result<Value> {
        self.shared.parts()?.state.read(name)
    }

    /// The names of the global variables that hold something other than the missing value, sorted.
    pub fn variables(&self) -> Vec<String> {
        let is_visible = |name: &&str| !name.contains(' ') && !calls::is_argument(name);
        let Ok(parts) = self.shared.parts() else {
            return Vec::new();
        };
        let names = parts.state.assigned().filter(is_visible);
        let mut names: Vec<_> = names.map(Into::into).collect();
        names.sort();
        names
    }

    /// The names of what has been defined and is no variable, sorted: Expr's functions and classes,
    /// and ExprML's definitions.
    pub fn definitions(&self) -> Vec<String> {
        let names = self.shared.parts().map(|parts| parts.state.definitions());
        let mut names = names.unwrap_or_default();
        names.sort();
        names.dedup();
        names
    }

    /// Sends what scripts print to `sink`, instead of standard output.
    pub fn set_output(&mut self, sink: impl Write + 'static) {
        if let Ok(parts) = self.shared.parts() {
            *parts.state.rt.output() = Output::to(host::GuardedWriter::new(sink));
        }
    }

    /// Ends the session, as dropping it does. With `EXPRC_CHECK_HEAP` set it also tells whether
    /// every block of memory was released exactly once.
    pub fn close(self) -> Result<()> {
        super::script::audit(self.shared.into_parts()?.state.rt).map(drop)
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Session").field(&self.language).finish()
    }
}
