//! The text form of values, and the functions that print it.

use std::convert::Infallible;

use foldhash::HashSet;

use super::arguments::{describe, not_finite};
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
    as_json: bool,
    /// Whether a value that JSON has no form for is an error.
    plain_only: bool,
    /// The collections that are being written.
    open: HashSet<u64>,
}

impl<'a> Writer<'a> {
    pub fn new(rt: &'a Runtime) -> Result<Self> {
        Ok(Self {
            rt,
            text: rt.empty_string(32)?,
            as_json: false,
            plain_only: false,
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
        if self.plain_only {
            self.check_plain(value)?;
        }
        match value.view() {
            View::Float(number) if number.is_finite() || !self.as_json => {
                self.text.push_str(NumberText::default().of(number))
            }
            View::Str(text) if self.as_json => self.word(text),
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
            View::Function(function) => {
                self.word(&format!("<function {}>", self.rt.shape(function).name))
            }
            View::Native(native) => self.word(&native.object().text()),
            _ => self
                .text
                .push_str(if self.as_json { "null" } else { "none" }),
        }
    }

    fn check_plain(&self, value: &Value) -> Result<()> {
        let what = match value.view() {
            View::Float(number) if !number.is_finite() => not_finite(number).to_owned(),
            View::Record(_) | View::Function(_) | View::Native(_) => describe(value),
            _ if self.open.contains(&value.identity()) => "a collection inside itself".to_owned(),
            _ => return Ok(()),
        };
        Err(Error::new(format!("{what} cannot be passed as data")))
    }

    /// Writes text that has quotes only in JSON.
    fn word(&mut self, text: &str) -> Result<()> {
        match self.as_json {
            true => self
                .text
                .push_str(&serde_json::Value::from(text).to_string()),
            false => self.text.push_str(text),
        }
    }

    fn instance(&mut self, instance: &Record) -> Result<()> {
        let name = &self.rt.shape(instance).name;
        let Some(own) = self.rt.text_of(instance).transpose()? else {
            return self.word(&format!("<{name}>"));
        };
        let text = own.as_str().ok_or_else(|| {
            let found = describe(&own);
            Error::new(format!(
                "`{name}.to_string` must give a string, not {found}"
            ))
        })?;
        self.word(text)
    }

    fn collection(
        &mut self,
        whole: &Value,
        [open, close]: [&str; 2],
        entries: impl Iterator<Item = (Option<Value>, Value)>,
    ) -> Result<()> {
        whole.visit()?;
        if !self.open.insert(whole.identity()) {
            return self.word(&format!("{open}...{close}"));
        }
        let (comma, colon) = if self.as_json {
            (",", ":")
        } else {
            (", ", ": ")
        };
        self.text.push_str(open)?;
        for (position, (key, item)) in entries.enumerate() {
            if position > 0 {
                self.text.push_str(comma)?;
            }
            if let Some(key) = key.as_ref().and_then(Value::as_str) {
                self.word(key)?;
                self.text.push_str(colon)?;
            }
            deeper(|| self.item(&item))?;
        }
        self.open.remove(&whole.identity());
        self.text.push_str(close)
    }
}

fn json(rt: &Runtime, value: &Value, plain_only: bool) -> Result<Own<Str>> {
    let mut writer = Writer::new(rt)?;
    (writer.as_json, writer.plain_only) = (true, plain_only);
    writer.item(value)?;
    Ok(writer.text)
}

/// A value as JSON, which must be able to hold all of it.
pub(super) fn plain_json(rt: &Runtime, value: &Value) -> Result<Own<Str>> {
    json(rt, value, true)
}

fn print_line(rt: &Runtime, mut line: Own<Str>) -> Result<()> {
    line.push_str("\n")?;
    rt.output().write(&line)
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
        print_line(rt, str(rt, values)?)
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

    /// Prints a program's value as JSON. What that has no form for is written as its text.
    #[builtin(shows)]
    fn show_json(rt: &Runtime, value: &Value) -> Result<()> {
        print_line(rt, json(rt, value, false)?)
    }
);
