//! Functions as values: their identity, and the errors of calling what is none.

use std::convert::Infallible;

use super::convert::describe;
use crate::{Error, Record, Result, Runtime, Str, Value, View};

/// The label of a lambda's closure.
const LAMBDA_LABEL: u32 = 0;
/// The label of a built-in's closure, `fn#1` in the prelude. A curried one gives a `fn#2`.
pub const BUILT_IN_LABEL: u32 = 1;

/// Each mention of a built-in makes a closure, and all of those are one function.
pub(super) fn is_same_function(rt: &Runtime, a: &Record, b: &Record) -> bool {
    match (rt.shape(a), rt.shape(b)) {
        (first, second) if first.label == BUILT_IN_LABEL => {
            second.label == BUILT_IN_LABEL && first.name == second.name
        }
        _ => rt.same_function(a, b),
    }
}

builtins!(
    /// Whether a callback gets an index, as all but the built-ins do.
    #[builtin(reads)]
    fn takes_index(rt: &Runtime, callback: &Value) -> bool {
        matches!(callback.view(), View::Function(f) if rt.shape(f).label == LAMBDA_LABEL)
    }

    /// Raises the error for calling `callee`, which the source calls `what`. `hint` may be empty.
    #[builtin(acts)]
    fn not_callable(_rt: &Runtime, callee: &Value, what: &Str, guess: &Str) -> Result<Infallible> {
        let error = Error::new(format!("{what} is {}, not a function", describe(callee)));
        Err(super::hints::for_call(error, callee, guess))
    }

    /// The same where it is the result of another call.
    #[builtin(acts)]
    fn result_not_callable(_rt: &Runtime, result: &Value) -> Result<Infallible> {
        let found = describe(result);
        let message = format!("the result of the first call is {found}, not a function");
        Err(super::hints::for_second_call(Error::new(message)))
    }

    /// Raises the error for a built-in that was given the wrong type.
    #[builtin(acts)]
    fn wrong_type(_rt: &Runtime, name: &Str, wanted: &Str, found: &Value) -> Result<Infallible> {
        let found = describe(found);
        Err(Error::new(format!("`{name}` needs {wanted}, not {found}")))
    }
);
