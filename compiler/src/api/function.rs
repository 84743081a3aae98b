//! A script's function in the hands of the host.

use std::fmt;

use exprc_runtime::host::{self, Argument, Handle, SealedArgument};

use super::{Error, Result, Value, session};

/// A script's function, closure or bound method that the host can keep and call.
///
/// It comes from [`Session::function`](super::Session::function), or as the argument of a host
/// function. Any thread may hold it, and the thread of its script may call it: from a host function
/// while the script runs, and at any other time for as long as its session lasts.
///
/// ```
/// use exprc::{Engine, Function, Language, Value};
///
/// let twice = |f: Function, x: Value| f.call(&[f.call(&[x])?]);
/// let mut session = Engine::new().function("twice", twice).session(Language::Expreva);
/// assert_eq!(session.eval("twice(x => x * 3, 2)")?, Value::Float(18.0));
///
/// let half = session.function("x => x / 2")?;
/// assert_eq!(half.call(&[5.into()])?, Value::Float(2.5));
/// # Ok::<(), exprc::Error>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct Function(Handle);

impl Function {
    /// The function that `value` is, if it is a [`Value::Handle`].
    pub fn of(value: &Value) -> Option<Self> {
        match value {
            Value::Handle(handle) => Some(Self(handle.clone())),
            _ => None,
        }
    }

    /// The name that it was defined with, which is empty if it has none.
    pub fn name(&self) -> &str {
        self.0.name()
    }

    /// Calls it, and gives a copy of its result, in which functions are handles.
    ///
    /// A call from a host function counts against the limits of the run in progress. Any other gets
    /// the limits afresh.
    #[inline]
    pub fn call(&self, arguments: &[Value]) -> Result<Value> {
        let describe = |rt: &exprc_runtime::Runtime, error: &_| Error::raised(error, rt.image());
        host::call_during_run(&self.0, arguments, describe)
            .unwrap_or_else(|| session::call_handle(&self.0, arguments))
    }
}

/// A function can be given back to the session or run that it came from.
impl From<Function> for Value {
    fn from(function: Function) -> Self {
        Self::Handle(function.0)
    }
}

impl SealedArgument for Function {}

impl Argument for Function {
    const HAS_HANDLES: bool = true;

    fn accept(value: Value) -> Result<Self, (&'static str, Value)> {
        match value {
            Value::Handle(handle) => Ok(Self(handle)),
            other => Err(("a function", other)),
        }
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Function").field(&self.name()).finish()
    }
}
