//! The text form of values, and the functions that print it.

use std::convert::Infallible;

use super::arguments::{describe, not_finite};
use crate::json::Style;
use crate::nested::{Sink, Trail};
use crate::number::{Digits, small_whole};
use crate::{Error, Own, Record, Result, Runtime, Str, Value, View};

/// Room for the text of one number.
#[derive(Default)]
pub(super) struct NumberText(Digits);

impl NumberText {
    #[inline]
    pub fn of(&mut self, number: f64) -> &str {
        self.0.plain(number)
    }

    pub fn owned(number: f64) -> String {
        Self::default().of(number).to_owned()
    }
}

#[inline]
pub(super) fn push_number(out: &mut Own<Str>, number: f64) -> Result<()> {
    match small_whole(number) {
        Some(whole) => out.push_integer(whole),
        None => out.push_str(NumberText::default().of(number)),
    }
}

/// Appends a value's text form.
#[inline]
pub(super) fn push_text(rt: &Runtime, out: &mut Own<Str>, value: &Value) -> Result<()> {
    match value.as_str() {
        Some(text) => out.push(text),
        None => match value.as_float() {
            Some(number) => push_number(out, number),
            None => push_item(rt, out, value, &Trail::default()),
        },
    }
}

/// Appends a value as it stands in a collection.
fn push_item(rt: &Runtime, out: &mut Own<Str>, value: &Value, trail: &Trail) -> Result<()> {
    match value.view() {
        View::Float(number) => push_number(out, number),
        View::Str(text) => ["\"", text, "\""]
            .iter()
            .try_for_each(|part| out.push_str(part)),
        View::List(items) => {
            let write = |out: &mut _, item| push_item(rt, out, &item, trail);
            let done = trail.enter(value, || out.series(["[", "]"], items.iter(), write))?;
            done.map_or_else(|| out.push_str("[...]"), Ok)
        }
        View::Map(map) => {
            let write = |out: &mut Own<Str>, (key, item): (Value, Value)| {
                if let Some(key) = key.as_str() {
                    out.push(key)?;
                    out.push_str(": ")?;
                }
                push_item(rt, out, &item, trail)
            };
            let done = trail.enter(value, || out.series(["{", "}"], map.iter(), write))?;
            done.map_or_else(|| out.push_str("{...}"), Ok)
        }
        View::Record(instance) => push_instance(rt, out, instance),
        View::Function(function) => {
            out.push_str(&format!("<function {}>", rt.shape(function).name))
        }
        View::Bytes(buffer) => out.push_str(&format!("bytes({})", buffer.len())),
        View::Native(native) => out.push_str(&native.object().text()),
        _ => out.push_str("none"),
    }
}

fn push_instance(rt: &Runtime, out: &mut Own<Str>, instance: &Record) -> Result<()> {
    let name = &rt.shape(instance).name;
    let Some(own) = rt.text_of(instance).transpose()? else {
        return out.push_str(&format!("<{name}>"));
    };
    let text = own.as_str().ok_or_else(|| {
        let found = describe(&own);
        Error::new(format!(
            "`{name}.to_string` must give a string, not {found}"
        ))
    })?;
    out.push(text)
}

/// What JSON has no form for is written as its text.
const JSON: Style = Style {
    other: |out, value| match value.view() {
        View::Float(_) => out.null(),
        _ => out.string(&str(out.rt, std::slice::from_ref(value))?),
    },
    cycle: |out, value| match value.view() {
        View::List(_) => out.string("[...]"),
        _ => out.string("{...}"),
    },
    ..Style::PLAIN
};

/// A value as JSON, which must be able to hold all of it.
pub(super) fn plain_json(rt: &Runtime, value: &Value) -> Result<Own<Str>> {
    fn refuse(what: &str) -> Result<()> {
        Err(Error::new(format!("{what} cannot be passed as data")))
    }
    let style = Style {
        other: |_, value| match value.view() {
            View::Float(number) => refuse(not_finite(number)),
            _ => refuse(&describe(value)),
        },
        cycle: |_, _| refuse("a collection inside itself"),
        ..Style::PLAIN
    };
    style.text(rt, value)
}

builtins!(
    /// The text of the arguments, joined with nothing between.
    #[builtin(shows, published("str([v, ...])"))]
    pub(super) fn str(rt: &Runtime, values: &[Value]) -> Result<Own<Str>> {
        let mut text = rt.empty_string(32)?;
        for value in values {
            push_text(rt, &mut text, value)?;
        }
        Ok(text)
    }

    /// Prints the text of the arguments with nothing between, and ends the line.
    #[builtin(shows, published("print([v, ...])"))]
    fn print(rt: &Runtime, values: &[Value]) -> Result<()> {
        let mut line = str(rt, values)?;
        line.push_str("\n")?;
        rt.output().write(&line)
    }

    /// Ends the program with an error whose message is the text of the arguments.
    #[builtin(shows, published("error([v, ...])"))]
    fn error(rt: &Runtime, values: &[Value]) -> Result<Infallible> {
        Err(Error::new(str(rt, values)?.as_str()).own())
    }

    /// Prints a program's value, unless it is none.
    #[builtin(shows)]
    fn show_value(rt: &Runtime, value: &Value) -> Result<()> {
        match value.is_nil() {
            true => Ok(()),
            false => print(rt, std::slice::from_ref(value)),
        }
    }

    /// Prints a program's value as JSON.
    #[builtin(shows)]
    fn show_json(rt: &Runtime, value: &Value) -> Result<()> {
        JSON.print(rt, value)
    }
);
