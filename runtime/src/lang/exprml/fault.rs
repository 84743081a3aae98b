//! Evaluation errors, each with its kind and path.

use std::convert::Infallible;
use std::fmt::Display;

use super::path::spell;
use crate::{Error, Result, Runtime, Str, Value, View};

#[cold]
pub(super) fn fault(rt: &Runtime, kind: &str, path: &str, cause: impl Display) -> Error {
    Error::new(format!("{kind} at {}: {cause}", spell(rt, path)))
}

/// The language's name for the value's type.
pub(super) fn type_name(value: &Value) -> &'static str {
    match value.view() {
        View::Bool(_) => "BOOL",
        View::Float(_) => "NUM",
        View::Str(_) => "STR",
        View::List(_) => "ARR",
        View::Map(_) => "OBJ",
        _ => "a value that is not JSON",
    }
}

#[cold]
pub(super) fn unexpected(rt: &Runtime, value: &Value, wanted: &str, path: &str) -> Error {
    let cause = format!("expected {wanted}, found {}", type_name(value));
    fault(rt, "UNEXPECTED_TYPE", path, cause)
}

builtins!(
    /// Raises an error of this kind. `hint` may be empty.
    #[builtin(acts)]
    fn raise_at(
        rt: &Runtime,
        kind: &Str,
        path: &Str,
        cause: &Str,
        hint: &Str,
    ) -> Result<Infallible> {
        let error = fault(rt, kind, path, cause);
        Err(match hint.is_empty() {
            true => error,
            false => error.with_hint(hint.as_str()),
        })
    }

    /// Raises the error for an operand of the wrong type.
    #[builtin(acts)]
    fn wrong_type(rt: &Runtime, value: &Value, wanted: &Str, path: &Str) -> Result<Infallible> {
        Err(unexpected(rt, value, wanted, path))
    }

    /// Raises the error for a result that is infinite or NaN.
    #[builtin(acts)]
    fn not_finite(rt: &Runtime, path: &Str) -> Result<Infallible> {
        let error = fault(rt, "NOT_FINITE_NUMBER", path, "the result is not finite");
        Err(error.with_hint("it overflows, or divides by zero"))
    }
);
