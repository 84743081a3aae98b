//! What the compiler's dispatchers need: telling objects apart, and the errors of a failed search.
//!
//! The label of a function's shape is the number of its parameters.

use std::convert::Infallible;

use super::COMMENT;
use super::arguments::describe;
use super::hints;
use super::outside::gui;
use crate::builtin::Flow::Arg;
use crate::{Error, Native, Own, Record, Result, Runtime, Str, Value, View};

/// The message for a call with `given` arguments of a function that takes one of `counts`.
pub fn wrong_count(name: &str, counts: &[usize], or_more: bool, given: usize) -> String {
    let counts = if or_more { &counts[..1] } else { counts };
    let listed: Vec<_> = counts.iter().map(usize::to_string).collect();
    let least = if or_more { "at least " } else { "" };
    let plural = if counts == [1] { "" } else { "s" };
    let listed = listed.join(" or ");
    format!("`{name}` takes {least}{listed} argument{plural}, but was given {given}")
}

fn describe_fully(rt: &Runtime, value: &Value) -> String {
    match value.view() {
        View::Record(instance) => format!("this `{}`", rt.shape(instance).name),
        _ => describe(value),
    }
}

builtins!(
    /// Whether a built-in object has the type, or is of the family of types, of this name.
    #[builtin(reads)]
    fn has_type(_rt: &Runtime, object: &Native, name: &Str) -> bool {
        let object = object.object();
        object.type_name() == name.as_str() || object.is_in_family(name)
    }

    /// Raises the error for a missing method or property. The hint may be empty.
    #[builtin(acts)]
    fn no_member(
        rt: &Runtime,
        of: &Value,
        name: &Str,
        is_method: bool,
        guess: &Str,
    ) -> Result<Infallible> {
        if matches!(of.view(), View::Native(object) if object.object().type_name() == "controller")
        {
            return Err(gui::no_machine(name));
        }
        let member = if is_method { "method" } else { "property" };
        let error = Error::new(format!(
            "{} has no {member} `{name}`",
            describe_fully(rt, of)
        ));
        Err(match (of.view(), name.as_str()) {
            (View::Nil, _) => hints::for_member_of_none(error),
            (View::Str(_), "get") => hints::for_unknown(error, "$1.at($2)"),
            _ => hints::for_unknown(error, guess),
        })
    }

    /// Fails because there is no such function. `guess` is the name that was likely meant, if any.
    #[builtin(acts)]
    fn no_function(_rt: &Runtime, name: &Str, guess: &Str) -> Result<Infallible> {
        let error = Error::new(format!("there is no function `{name}`"));
        Err(hints::for_unknown(error, guess))
    }

    /// Raises the error for calling a value that does not take `count` arguments, or any.
    #[builtin(acts)]
    fn not_callable(rt: &Runtime, callee: &Value, count: i64) -> Result<Infallible> {
        let error = Error::new(match callee.view() {
            View::Function(function) => {
                let shape = rt.shape(function);
                wrong_count(&shape.name, &[shape.label as usize], false, count as usize)
            }
            _ => format!("{} cannot be called", describe_fully(rt, callee)),
        });
        Err(match callee.view() {
            View::Float(_) => error.advised(COMMENT, |tokens, call| tokens.product_for_call(call)),
            _ => error,
        })
    }

    /// Calls the function or method that a reference stands for.
    #[builtin(calls, published("function.call([v, ...])"))]
    pub(super) fn function_call(
        rt: &Runtime,
        function: &Record,
        arguments: &[Value],
    ) -> Result<Value> {
        if rt.shape(function).label as usize != arguments.len() {
            not_callable(rt, &function.into(), arguments.len() as i64)?;
        }
        rt.call(function, rt.list(arguments.iter().cloned())?)
    }

    /// A new instance with the same field values. The constructor does not run.
    #[builtin(reads, gives(&[Arg(0)]), own("instance.clone()"))]
    fn instance_clone(rt: &Runtime, instance: &Record) -> Own<Record> {
        rt.copy_record(instance)
    }
);
