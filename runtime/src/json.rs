//! Writes values as JSON, on one line. Each language says what stands for the rest of its values.

use std::borrow::Cow;

use crate::nested::{Sink, Trail};
use crate::number::Digits;
use crate::{Own, Result, Runtime, Str, Value, View};

/// Writes something in the place of a value, or refuses it.
type Substitute = fn(&mut Writer<'_>, &Value) -> Result<()>;

/// What a language makes of the values that JSON has no form for.
pub(crate) struct Style {
    /// For all but nil, booleans, integers, finite numbers, strings, lists and maps.
    pub other: Substitute,
    /// For a container that is met again inside itself.
    pub cycle: Substitute,
    /// For a key that is no string. It must write one.
    pub key: Substitute,
}

impl Style {
    /// `null` for everything.
    pub const PLAIN: Self = Self {
        other: |out, _| out.null(),
        cycle: |out, _| out.null(),
        key: |out, _| out.string("null"),
    };

    pub fn text(&self, rt: &Runtime, value: &Value) -> Result<Own<Str>> {
        let mut writer = Writer {
            rt,
            style: self,
            text: rt.empty_string(64)?,
            trail: &Trail::default(),
        };
        writer.value(value)?;
        Ok(writer.text)
    }

    /// Nothing is printed unless the whole line can be.
    pub fn print(&self, rt: &Runtime, value: &Value) -> Result<()> {
        let mut line = self.text(rt, value)?;
        line.push_str("\n")?;
        rt.output().write(&line)
    }
}

pub(crate) struct Writer<'a> {
    pub rt: &'a Runtime,
    style: &'a Style,
    /// In the arena, so that the limit on memory holds for lists that share their items.
    text: Own<Str>,
    trail: &'a Trail,
}

impl Sink for Writer<'_> {
    const SEPARATOR: &'static str = ",";

    fn put(&mut self, text: &str) -> Result<()> {
        self.text.put(text)
    }
}

impl Writer<'_> {
    pub fn null(&mut self) -> Result<()> {
        self.put("null")
    }

    pub fn number(&mut self, number: f64) -> Result<()> {
        match number.is_finite() {
            true => self.put(Digits::default().ecmascript(number)),
            false => self.null(),
        }
    }

    pub fn string(&mut self, text: &str) -> Result<()> {
        self.quoted("\"", text, escape)
    }

    /// An object with these fields.
    pub fn object<'n>(&mut self, fields: impl Iterator<Item = (&'n str, Value)>) -> Result<()> {
        self.series(["{", "}"], fields, |out, (name, value)| {
            out.string(name)?;
            out.after_key(&value)
        })
    }

    /// Does `work` inside a container, unless that is being written already.
    pub fn inside(
        &mut self,
        container: &Value,
        work: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        match self.trail.enter(container, || work(self))? {
            Some(()) => Ok(()),
            None => (self.style.cycle)(self, container),
        }
    }

    fn value(&mut self, value: &Value) -> Result<()> {
        match value.view() {
            View::Unset | View::Nil => self.null(),
            View::Bool(truth) => self.put(if truth { "true" } else { "false" }),
            View::Int(number) => self.put(Digits::default().integer(number)),
            View::Float(number) if number.is_finite() => self.number(number),
            View::Str(text) => self.string(text),
            View::List(list) => self.inside(value, |out| {
                out.series(["[", "]"], list.iter(), |out, item| out.value(&item))
            }),
            View::Map(map) => self.inside(value, |out| {
                out.series(["{", "}"], map.iter(), |out, (key, value)| {
                    match key.as_str() {
                        Some(key) => out.string(key)?,
                        None => (out.style.key)(out, &key)?,
                    }
                    out.after_key(&value)
                })
            }),
            _ => (self.style.other)(self, value),
        }
    }

    fn after_key(&mut self, value: &Value) -> Result<()> {
        self.put(":")?;
        self.value(value)
    }
}

#[inline]
fn escape(character: char) -> Option<Cow<'static, str>> {
    Some(match character {
        '"' => r#"\""#.into(),
        '\\' => r"\\".into(),
        ' '.. => return None,
        '\x08' => r"\b".into(),
        '\x0c' => r"\f".into(),
        '\n' => r"\n".into(),
        '\r' => r"\r".into(),
        '\t' => r"\t".into(),
        _ => format!(r"\u{:04x}", character as u32).into(),
    })
}
