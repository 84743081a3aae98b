//! What the compiler's dispatchers need: telling objects apart, and the errors of a failed search.
//!
//! The label of a function's shape is the number of its parameters.

use std::convert::Infallible;

use super::COMMENT;
use super::arguments::describe;
use super::hints;
use super::outside::controller;
use crate::builtin::Flow::Arg;
use crate::{Error, Kinds, Native, Own, Record, Result, Runtime, Str, Value, View};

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

/// Whether a value has the type, or is of the family of types, that the rows call `name`.
fn is_of_type(value: &Value, name: &str) -> bool {
    match value.view() {
        _ if name == "value" => true,
        View::Native(object) => is_in_family(object, name),
        _ => value.kind() == kinds_of_type(name),
    }
}

fn is_in_family(object: &Native, name: &str) -> bool {
    let object = object.object();
    object.type_name() == name || object.is_in_family(name)
}

/// The kind of the values whose type the rows call `name`.
pub fn kinds_of_type(name: &str) -> Kinds {
    match name {
        "number" => Kinds::FLOAT,
        "string" => Kinds::STR,
        "array" => Kinds::LIST,
        "bytes" => Kinds::BYTES,
        "map" => Kinds::MAP,
        "instance" => Kinds::RECORD,
        "function" => Kinds::FUNCTION,
        _ => Kinds::NATIVE,
    }
}

builtins!(
    /// Whether a built-in object has the type, or is of the family of types, of this name.
    #[builtin(reads)]
    fn has_type(_rt: &Runtime, object: &Native, name: &Str) -> bool {
        is_in_family(object, name)
    }

    /// Raises the error for a missing method or property. The guess may be empty, and is for the
    /// types in `owners` alone, which has spaces between them.
    #[builtin(acts)]
    fn no_member(
        rt: &Runtime,
        of: &Value,
        name: &Str,
        is_method: bool,
        guess: &Str,
        owners: &Str,
    ) -> Result<Infallible> {
        let fits = owners.split(' ').any(|owner| is_of_type(of, owner));
        let guess = if fits { guess.as_str() } else { "" };
        if is_of_type(of, "controller") && name.as_str() != "clone" {
            return Err(controller::no_machine(name));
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
