//! Writing values out: the display form, and JSON.

use super::convert::{Ancestors, push_text};
use crate::{List, Own, Result, Runtime, Str, Value, View};

builtins!(
    /// `print(x, ...)`: writes the values on one line with spaces between them, and gives `nil`.
    #[builtin(acts, script("print"))]
    fn print_items(rt: &Runtime, values: &List) -> Result<()> {
        write_line(rt, Form::Display, values.iter())
    }

    /// Prints a program's value in display form, unless it is nil.
    #[builtin(acts)]
    fn show_value(rt: &Runtime, value: &Value) -> Result<()> {
        match value.is_nil() {
            true => Ok(()),
            false => write_line(rt, Form::Display, [value.clone()]),
        }
    }

    /// Prints a program's value as JSON.
    #[builtin(acts)]
    fn show_json(rt: &Runtime, value: &Value) -> Result<()> {
        write_line(rt, Form::Json, [value.clone()])
    }
);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Display,
    Json,
}

/// Nothing is written unless the whole line can be.
fn write_line(rt: &Runtime, form: Form, values: impl IntoIterator<Item = Value>) -> Result<()> {
    let out = rt.empty_string(64)?;
    let mut writer = Writer { form, out };
    for (index, value) in values.into_iter().enumerate() {
        if index > 0 {
            writer.out.push_str(" ")?;
        }
        match value.as_str() {
            Some(text) if form == Form::Display => writer.out.push(text)?,
            _ => writer.value(&value, &mut Ancestors::default())?,
        }
    }
    writer.out.push_str("\n")?;
    rt.output().write(&writer.out)
}

struct Writer {
    form: Form,
    out: Own<Str>,
}

impl Writer {
    fn either(&mut self, display: &str, json: &str) -> Result<()> {
        self.out.push_str(match self.form {
            Form::Display => display,
            Form::Json => json,
        })
    }

    fn value(&mut self, value: &Value, ancestors: &mut Ancestors) -> Result<()> {
        match value.view() {
            View::Str(text) => self.string(text),
            View::Float(number) if self.form == Form::Json && !number.is_finite() => {
                self.out.push_str("null")
            }
            View::Float(_) | View::Bool(_) => push_text(&mut self.out, value),
            View::List(items) => ancestors.inside(value, |ancestors| {
                self.enclosed(["[", "]"], items.iter(), |writer, item| {
                    writer.value(&item, ancestors)
                })
            }),
            View::Map(pairs) => ancestors.inside(value, |ancestors| {
                self.enclosed(["{", "}"], pairs.iter(), |writer, (key, value)| {
                    match key.as_str() {
                        Some(key) if writer.is_bare(key) => writer.out.push(key)?,
                        _ => writer.value(&key, ancestors)?,
                    }
                    writer.either(": ", ":")?;
                    writer.value(&value, ancestors)
                })
            }),
            View::Function(_) => self.either("function", "null"),
            View::Native(native) => self.either(native.object().type_name(), "null"),
            _ => self.either("nil", "null"),
        }
    }

    fn enclosed<T>(
        &mut self,
        [open, close]: [&str; 2],
        parts: impl Iterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        self.out.push_str(open)?;
        for (index, part) in parts.enumerate() {
            if index > 0 {
                self.either(", ", ",")?;
            }
            write(self, part)?;
        }
        self.out.push_str(close)
    }

    fn is_bare(&self, key: &str) -> bool {
        self.form == Form::Display
            && key.starts_with(|first: char| !first.is_ascii_digit())
            && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    }

    fn string(&mut self, text: &str) -> Result<()> {
        if self.form == Form::Json {
            return self
                .out
                .push_str(&serde_json::Value::from(text).to_string());
        }
        self.out.push_str("'")?;
        for character in text.chars() {
            let mut buffer = [0; 4];
            self.out.push_str(match character {
                '\\' => "\\\\",
                '\'' => "\\'",
                '\n' => "\\n",
                '\r' => "\\r",
                '\t' => "\\t",
                other => other.encode_utf8(&mut buffer),
            })?;
        }
        self.out.push_str("'")
    }
}
