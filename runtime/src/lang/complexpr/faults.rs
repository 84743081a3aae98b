//! The wording of errors, and the built-ins that do nothing but raise one.

use std::convert::Infallible;

use super::types::classify;
use super::{COMMENT, hints, label, text};
use crate::diagnostic::nearest;
use crate::{Error, Result, Runtime, Str, Value, View};

/// A value's type with its article: "an Int".
pub(super) fn describe(rt: &Runtime, value: &Value) -> String {
    let name = classify(rt, value).0;
    match value.view() {
        View::Nil => "nil".to_owned(),
        _ if is_range(rt, value) => "a range".to_owned(),
        _ if name.starts_with(['A', 'E', 'I', 'O']) => format!("an {name}"),
        _ => format!("a {name}"),
    }
}

pub(super) fn is_range(rt: &Runtime, value: &Value) -> bool {
    matches!(value.view(), View::Function(closure) if rt.shape(closure).label == label::RANGE)
}

/// `user`, a library function or an operator, was given something else than it wants.
#[cold]
pub(super) fn expected(rt: &Runtime, user: &str, wanted: &str, found: &Value) -> Error {
    let message = format!("`{user}` needs {wanted}, not {}", describe(rt, found));
    with_partial_hint(rt, Error::new(message), found)
}

/// A call with too few arguments is no error, so the fault shows only where its result is used.
fn with_partial_hint(rt: &Runtime, error: Error, found: &Value) -> Error {
    match found.view() {
        View::Function(closure) if rt.shape(closure).label == label::PARTIAL => {
            let partial = text::function(rt, closure);
            error.with_hint(format!(
                "{partial} comes from a call with too few arguments"
            ))
        }
        _ => error,
    }
}

/// The Int that `user` needs.
pub(super) fn integer(rt: &Runtime, user: &str, value: &Value) -> Result<i64> {
    match value.view() {
        View::Int(number) => Ok(number),
        _ => Err(expected(rt, user, "an Int", value)),
    }
}

/// The String that `user` needs.
pub(super) fn string<'a>(rt: &Runtime, user: &str, value: &'a Value) -> Result<&'a Str> {
    let found = value.as_str();
    found.ok_or_else(|| expected(rt, user, "a String", value))
}

/// A binary operator does not take this pair.
#[cold]
pub(super) fn mismatch(rt: &Runtime, operator: &str, a: &Value, b: &Value) -> Error {
    let (left, right) = (describe(rt, a), describe(rt, b));
    let error = Error::new(format!("cannot apply `{operator}` to {left} and {right}"));
    if is_range(rt, a) || is_range(rt, b) {
        error.advised(COMMENT, hints::range_in_arithmetic)
    } else if operator == "+" && (a.as_str().is_some() || b.as_str().is_some()) {
        let is_right = a.as_str().is_some();
        let error = error.with_hint("nothing turns into a String by itself: use `str`");
        error.advised(COMMENT, move |tokens, site| {
            hints::unconverted(tokens, site, is_right)
        })
    } else if operator == "//" {
        error.with_hint("`//` makes a Rational from Ints and Rationals; `/` divides any numbers")
    } else {
        with_partial_hint(rt, with_partial_hint(rt, error, a), b)
    }
}

pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

builtins!(
    /// Fails because `user` wants something else.
    #[builtin(acts)]
    fn unwanted(rt: &Runtime, user: &Str, wanted: &Str, found: &Value) -> Result<Infallible> {
        Err(expected(rt, user, wanted, found))
    }

    /// Fails because `user` wants an iterable.
    #[builtin(acts)]
    fn not_iterable(rt: &Runtime, user: &Str, found: &Value) -> Result<Infallible> {
        let error = expected(rt, user, "a List, a String or an iterator", found);
        Err(match found.view() {
            View::Function(_) => error.with_hint("an iterator is a function with no parameters"),
            View::Map(_) => error.with_hint("a Map is not iterable: keep its keys in a List"),
            View::Int(_) => error
                .with_hint("to count, use a range")
                .advised(COMMENT, hints::count),
            _ => error,
        })
    }

    /// Fails because a value cannot be called with that many arguments, after the `held` ones.
    #[builtin(acts)]
    fn bad_call(rt: &Runtime, callee: &Value, held: i64, given: i64) -> Result<Infallible> {
        let View::Function(closure) = callee.view() else {
            let error = Error::new(format!("cannot call {}", describe(rt, callee)));
            return Err(match callee.as_native::<super::types::Type>() {
                Some(_) => error.with_hint("types convert nothing; a struct is made by `T~{..}`"),
                None if super::numbers::Number::of(callee).is_some() => {
                    error.advised(COMMENT, |tokens, call| tokens.product_for_call(call))
                }
                None => error,
            });
        };
        let shape = rt.shape(closure);
        let name = match shape.label {
            _ if held > 0 => "this partial function".to_owned(),
            label::PARTIAL => "this partial function".to_owned(),
            label::USER | label::LIBRARY if !shape.name.is_empty() => format!("`{}`", shape.name),
            _ => "this function".to_owned(),
        };
        let wanted = rt.arity(closure).unwrap_or(0).saturating_sub(held as usize);
        let wanted = count(wanted, "argument");
        let error = Error::new(format!("{name} takes {wanted}, but got {given}"));
        Err(match shape.label {
            label::LIBRARY => error.advised(COMMENT, hints::wrong_count),
            _ => error,
        })
    }

    /// The number of a function's parameters.
    #[builtin(reads)]
    fn arity(rt: &Runtime, closure: &crate::Record) -> i64 {
        rt.arity(closure).unwrap_or(0) as i64
    }

    /// Fails because a value has no such field.
    #[builtin(acts)]
    fn no_field(rt: &Runtime, value: &Value, field: &Str) -> Result<Infallible> {
        let error = Error::new(format!("{} has no field `{field}`", describe(rt, value)));
        Err(match value.view() {
            View::Record(record) => {
                let fields = &rt.shape(record).fields;
                match nearest(field, fields.iter().map(String::as_str)) {
                    Some(near) => {
                        let near = near.to_owned();
                        error.advised(COMMENT, move |tokens, site| {
                            Some(tokens.respell(tokens.find_last(site, ".")? + 1, &near))
                        })
                    }
                    None if fields.is_empty() => error,
                    None => error.with_hint(format!("it has `{}`", fields.join("`, `"))),
                }
            }
            view => {
                let is_map = matches!(view, View::Map(_));
                error.advised(COMMENT, move |tokens, site| {
                    hints::field(tokens, site, is_map)
                })
            }
        })
    }

    /// Fails because nothing declares a name. `guess` is the one that was likely meant, if any.
    #[builtin(acts)]
    fn undeclared(_rt: &Runtime, name: &Str, guess: &Str) -> Result<Infallible> {
        let (error, guess) = (
            Error::new(format!("`{name}` is not declared")),
            guess.to_string(),
        );
        Err(error.advised(COMMENT, move |tokens, site| {
            hints::undeclared_name(tokens, site.start, &guess)
        }))
    }

    /// Fails because a struct has another number of fields.
    #[builtin(acts)]
    fn bad_field_count(_rt: &Runtime, name: &Str, fields: i64, given: i64) -> Result<Infallible> {
        let fields = count(fields as usize, "field");
        Err(Error::new(format!(
            "`{name}` has {fields}, but got {given}"
        )))
    }

    /// Fails because these are not the parts of a range.
    #[builtin(acts)]
    fn bad_range(rt: &Runtime, start: &Value, limit: &Value, step: &Value) -> Result<Infallible> {
        let is_exact = |part: &Value| matches!(part.view(), View::Int(_) | View::Rational(..));
        Err(match (start.view(), limit.view(), step.view()) {
            (View::Char(_), View::Char(_), View::Int(_)) => {
                Error::new("a range of Chars must include its limit")
                    .advised(COMMENT, hints::open_range)
            }
            (View::Char(_), View::Char(_), _) => expected(rt, "..", "an Int step for Chars", step),
            (View::Char(_), ..) => expected(rt, "..", "a Char limit after a Char", limit),
            _ => {
                let odd = [start, limit].into_iter().find(|part| !is_exact(part));
                expected(rt, "..", "Ints or Rationals", odd.unwrap_or(step))
            }
        })
    }
);
