//! The text form of values, and the functions that print it.

use std::convert::Infallible;

use foldhash::HashSet;

use super::arguments::{describe, not_finite};
use crate::json::Style;
use crate::number::Digits;
use crate::{Error, Own, Record, Result, Runtime, Str, Value, View, deeper};

/// Room for the text of one number.
#[derive(Default)]
pub(super) struct NumberText(Digits);

impl NumberText {
    #[inline]
    pub fn of(&mut self, number: f64) -> &str {
        match number.is_finite() {
            true => self.0.ecmascript(number),
            false => not_finite(number),
        }
    }

    pub fn owned(number: f64) -> String {
        Self::default().of(number).to_owned()
    }
}

/// Writes values into a string, which refuses to grow without bound.
pub(super) struct Writer<'a> {
    rt: &'a Runtime,
    pub text: Own<Str>,
    /// The collections that are being written.
    open: HashSet<u64>,
}

impl<'a> Writer<'a> {
    pub fn new(rt: &'a Runtime) -> Result<Self> {
        Ok(Self {
            rt,
            text: rt.empty_string(32)?,
            open: HashSet::default(),
        })
    }

    /// Writes a value's text form.
    pub fn value(&mut self, value: &Value) -> Result<()> {
        match value.as_str() {
            Some(text) => self.text.push(text),
            None => self.item(value),
        }
    }

    /// Writes a value as it stands in a collection.
    fn item(&mut self, value: &Value) -> Result<()> {
        match value.view() {
            View::Float(number) => self.text.push_str(NumberText::default().of(number)),
            View::Str(text) => ["'", text, "'"]
                .iter()
                .try_for_each(|part| self.text.push_str(part)),
            View::List(items) => {
                self.collection(value, ["[", "]"], items.iter().map(|item| (None, item)))
            }
            View::Map(map) => {
                let entries = map.iter().map(|(key, value)| (Some(key), value));
                self.collection(value, ["{", "}"], entries)
            }
            View::Record(instance) => self.instance(instance),
            View::Function(function) => self
                .text
                .push_str(&format!("<function {}>", self.rt.shape(function).name)),
            View::Native(native) => self.text.push_str(&native.object().text()),
            _ => self.text.push_str("none"),
        }
    }

    fn instance(&mut self, instance: &Record) -> Result<()> {
        let name = &self.rt.shape(instance).name;
        let Some(own) = self.rt.text_of(instance).transpose()? else {
            return self.text.push_str(&format!("<{name}>"));
        };
        let text = own.as_str().ok_or_else(|| {
            let found = describe(&own);
            Error::new(format!(
                "`{name}.to_string` must give a string, not {found}"
            ))
        })?;
        self.text.push_str(text)
    }

    fn collection(
        &mut self,
        whole: &Value,
        [open, close]: [&str; 2],
        entries: impl Iterator<Item = (Option<Value>, Value)>,
    ) -> Result<()> {
        whole.visit()?;
        if !self.open.insert(whole.identity()) {
            return self.text.push_str(&format!("{open}...{close}"));
        }
        self.text.push_str(open)?;
        for (position, (key, item)) in entries.enumerate() {
            if position > 0 {
                self.text.push_str(", ")?;
            }
            if let Some(key) = key.as_ref().and_then(Value::as_str) {
                self.text.push_str(key)?;
                self.text.push_str(": ")?;
            }
            deeper(|| self.item(&item))?;
        }
        self.open.remove(&whole.identity());
        self.text.push_str(close)
    }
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
        let mut writer = Writer::new(rt)?;
        values.iter().try_for_each(|value| writer.value(value))?;
        Ok(writer.text)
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
        Err(Error::new(str(rt, values)?.as_str()))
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
