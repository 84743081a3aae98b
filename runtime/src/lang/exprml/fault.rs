//! Evaluation errors, each with its kind and path.

use std::convert::Infallible;
use std::fmt::Display;

use foldhash::HashSet;

use super::path::spell;
use crate::null::{self, Null};
use crate::{Error, Kinds, Result, Runtime, Str, Value, View};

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

/// Fails if `value`, which the expression at `path` reads, stands for a null from outside.
pub(super) fn refuse_null(rt: &Runtime, value: &Value, path: &str) -> Result<()> {
    let cause = match Null::of(value).map(Null::path) {
        None => return Ok(()),
        Some(Some(source)) => format!("the input `{source}` is null"),
        Some(None) => "a function of the host gave a null".to_owned(),
    };
    let hint = "ExprML has no null, so data may hold one only where the program does not read it";
    Err(fault(rt, "UNEXPECTED_TYPE", path, cause).with_hint(hint))
}

/// The same for all that `value` holds. Values share their parts, so each is searched only once.
fn refuse_nulls(rt: &Runtime, value: &Value, path: &str, seen: &mut HashSet<u64>) -> Result<()> {
    let is_container = value.kind().meets(Kinds::LIST | Kinds::MAP);
    if !is_container || !seen.insert(value.identity()) {
        return refuse_null(rt, value, path);
    }
    value.visit()?;
    let mut search = |part: Value| refuse_nulls(rt, &part, path, seen);
    value.descend(|| match value.view() {
        View::List(items) => items.iter().try_for_each(search),
        View::Map(entries) => entries.iter().try_for_each(|(_, item)| search(item)),
        _ => Ok(()),
    })
}

#[cold]
pub(super) fn unexpected(rt: &Runtime, value: &Value, wanted: &str, path: &str) -> Error {
    if let Err(error) = refuse_null(rt, value, path) {
        return error;
    }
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
        Err(match (kind.as_str(), hint.as_str()) {
            ("ABORTED", _) => error.own(),
            (_, "") => error,
            (_, hint) => error.with_hint(hint),
        })
    }

    /// Raises the error for an operand of the wrong type.
    #[builtin(acts)]
    fn wrong_type(rt: &Runtime, value: &Value, wanted: &Str, path: &Str) -> Result<Infallible> {
        Err(unexpected(rt, value, wanted, path))
    }

    /// Fails if there is a null anywhere in a program's value.
    #[builtin(reads)]
    fn check_no_nulls(rt: &Runtime, value: &Value, path: &Str) -> Result<()> {
        match null::may_exist(rt) {
            true => refuse_nulls(rt, value, path, &mut HashSet::default()),
            false => Ok(()),
        }
    }

    /// Raises the error for a result that is infinite or NaN.
    #[builtin(acts)]
    fn not_finite(rt: &Runtime, path: &Str) -> Result<Infallible> {
        let error = fault(rt, "NOT_FINITE_NUMBER", path, "the result is not finite");
        Err(error.with_hint("it overflows, or divides by zero"))
    }
);
