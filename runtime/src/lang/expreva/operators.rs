//! The definitions of the operators.

use std::cmp::Ordering;
use std::convert::Infallible;

use super::convert::{
    describe, push_text, to_index, to_key, to_number, to_text, to_truth, unusable,
};
use super::functions::is_same_function;
use crate::builtin::Flow::{Arg, Is, Items, NewList};
use crate::builtin::Store;
use crate::number::Digits;
use crate::{Error, Kinds, List, Own, Result, Runtime, Str, Value, View, libm};

builtins!(
    /// Whether a value counts as true.
    #[builtin(pure)]
    fn truth(_rt: &Runtime, value: &Value) -> bool {
        to_truth(value)
    }

    /// A value as a number.
    #[builtin(pure)]
    fn number(_rt: &Runtime, value: &Value) -> Result<f64> {
        to_number(value)
    }

    /// A value as the key of an object.
    #[builtin(pure)]
    fn key(rt: &Runtime, value: &Value) -> Result<Own<Str>> {
        to_key(rt, value)
    }

    /// A string and then any value as text, in place if the string is not shared.
    #[builtin(reads)]
    fn append(_rt: &Runtime, text: Own<Str>, value: &Value) -> Result<Own<Str>> {
        let mut text = text;
        push_text(&mut text, value)?;
        Ok(text)
    }

    /// `a + b`
    #[builtin(reads, gives(&[Is(Kinds::FLOAT.or(Kinds::STR))]))]
    fn add(rt: &Runtime, a: Value, b: &Value) -> Result<Value> {
        let text = match a.into_block::<Str>() {
            Ok(text) => text,
            Err(a) if b.as_str().is_some() => to_text(rt, &a)?,
            Err(a) => return Ok((to_number(&a)? + to_number(b)?).into()),
        };
        append(rt, text, b).map(Value::from)
    }

    /// `a - b`
    #[builtin(pure)]
    fn subtract(_rt: &Runtime, a: &Value, b: &Value) -> Result<f64> {
        Ok(to_number(a)? - to_number(b)?)
    }

    /// `a * b`
    #[builtin(pure)]
    fn multiply(_rt: &Runtime, a: &Value, b: &Value) -> Result<f64> {
        Ok(to_number(a)? * to_number(b)?)
    }

    /// `a / b`
    #[builtin(pure)]
    fn divide(_rt: &Runtime, a: &Value, b: &Value) -> Result<f64> {
        Ok(to_number(a)? / to_number(b)?)
    }

    /// `a % b`
    #[builtin(pure)]
    fn remainder(_rt: &Runtime, a: &Value, b: &Value) -> Result<f64> {
        Ok(libm::fmod(to_number(a)?, to_number(b)?))
    }

    /// `a ^ b`
    #[builtin(pure)]
    fn power(_rt: &Runtime, a: &Value, b: &Value) -> Result<f64> {
        let (base, exponent) = (to_number(a)?, to_number(b)?);
        Ok(if exponent == 2.0 {
            base * base
        } else if exponent.is_nan() || exponent.is_infinite() && base.abs() == 1.0 {
            f64::NAN
        } else {
            libm::pow(base, exponent)
        })
    }

    /// `a == b`
    #[builtin(reads)]
    pub(super) fn equal(rt: &Runtime, a: &Value, b: &Value) -> bool {
        match (a.view(), b.view()) {
            (View::Float(a), View::Float(b)) => a == b,
            (View::Str(a), View::Str(b)) => a.as_str() == b.as_str(),
            (View::Function(a), View::Function(b)) => is_same_function(rt, a, b),
            _ => a.is_same(b),
        }
    }

    /// `a < b`
    #[builtin(pure)]
    fn less(_rt: &Runtime, a: &Value, b: &Value) -> Result<bool> {
        Ok(order(a, b)?.is_some_and(Ordering::is_lt))
    }

    /// `a <= b`
    #[builtin(pure)]
    fn at_most(_rt: &Runtime, a: &Value, b: &Value) -> Result<bool> {
        Ok(order(a, b)?.is_some_and(Ordering::is_le))
    }

    /// `a > b`
    #[builtin(pure)]
    fn greater(_rt: &Runtime, a: &Value, b: &Value) -> Result<bool> {
        Ok(order(a, b)?.is_some_and(Ordering::is_gt))
    }

    /// `a >= b`
    #[builtin(pure)]
    fn at_least(_rt: &Runtime, a: &Value, b: &Value) -> Result<bool> {
        Ok(order(a, b)?.is_some_and(Ordering::is_ge))
    }

    /// `container.(key)`
    #[builtin(reads, gives(&[Items(0), Is(Kinds::NIL)]))]
    fn member(rt: &Runtime, container: &Value, key: &Value) -> Result<Value> {
        let found = match (container.view(), key.view()) {
            (View::List(items), _) => to_index(key).and_then(|index| items.get(index)),
            (View::Map(pairs), View::Str(_)) => pairs.get(key),
            (View::Map(pairs), View::Float(number)) if number.is_finite() => {
                pairs.by_text().get(key)
            }
            (View::Map(pairs), View::Float(_)) => pairs.get(&to_key(rt, key)?.into()),
            (View::Map(_), _) => None,
            _ => return Err(no_members("read", container, key)),
        };
        Ok(found.unwrap_or(Value::NIL))
    }

    /// `container.(key) = value`
    #[builtin(writes(&[
        Store::Item(0, &[Arg(2), Is(Kinds::NIL)]),
        Store::Key(0, &[Is(Kinds::STR)]),
    ]), keeps_keys)]
    fn store(rt: &Runtime, container: &Value, key: &Value, value: Value) -> Result<()> {
        match container.view() {
            View::List(items) => {
                items.set_padded(to_index(key).ok_or_else(|| no_index(key))?, value)
            }
            View::Map(pairs) => pairs.insert(&to_key(rt, key)?.into(), value).map(drop),
            _ => Err(no_members("set", container, key)),
        }
    }

    /// A new list of a string's characters.
    #[builtin(reads, gives(&[NewList(&[Is(Kinds::STR)])]))]
    fn characters(rt: &Runtime, text: &Str) -> Result<Own<List>> {
        let list = rt.empty_list(text.length())?;
        for character in text.chars() {
            rt.watch().check()?;
            list.push(rt.char_string(character)?.into())?;
        }
        Ok(list)
    }

    /// Raises the error for `...value` among `target`.
    #[builtin(acts)]
    fn cannot_spread(_rt: &Runtime, value: &Value, target: &Str) -> Result<Infallible> {
        let what = describe(value);
        Err(Error::new(format!("cannot spread {what} into {target}")))
    }
);

fn order(a: &Value, b: &Value) -> Result<Option<Ordering>> {
    Ok(match (a.as_str(), b.as_str()) {
        (Some(a), Some(b)) => Some(a.as_str().cmp(b.as_str())),
        _ => to_number(a)?.partial_cmp(&to_number(b)?),
    })
}

/// A key that a message can quote.
fn spelling(key: &Value) -> Option<String> {
    match key.view() {
        View::Str(text) => Some(format!("`{}`", text.slice(0..60))),
        View::Float(number) => Some(Digits::default().ecmascript(number).to_owned()),
        _ => None,
    }
}

#[cold]
fn no_members(action: &str, container: &Value, key: &Value) -> Error {
    let member = spelling(key).map_or("a member".to_owned(), |key| format!("member {key}"));
    let what = describe(container);
    let error = Error::new(format!("cannot {action} {member} of {what}"));
    let error = error.with_hint("only lists and objects have members");
    match action {
        "read" => super::hints::for_member(error, container),
        _ => error,
    }
}

#[cold]
fn no_index(key: &Value) -> Error {
    let error = match spelling(key) {
        Some(key) => Error::new(format!("cannot use {key} as an index")),
        None => unusable(key, "an index"),
    };
    error.with_hint("an index is a whole number from 0 up")
}
