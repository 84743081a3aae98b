//! Writing values out: the display form, and JSON.

use super::convert::{Ancestors, contains_itself, push_text};
use crate::json::Style;
use crate::{List, Own, Result, Runtime, Str, Value, View};

const JSON: Style = Style {
    cycle: |_, container| Err(contains_itself(container)),
    ..Style::PLAIN
};

builtins!(
    /// `print(x, ...)`: writes the values on one line with spaces between them, and gives `nil`.
    #[builtin(acts, script("print"))]
    fn print_items(rt: &Runtime, values: &List) -> Result<()> {
        write_line(rt, values.iter())
    }

    /// Prints a program's value in display form, unless it is nil.
    #[builtin(acts)]
    fn show_value(rt: &Runtime, value: &Value) -> Result<()> {
        match value.is_nil() {
            true => Ok(()),
            false => write_line(rt, [value.clone()]),
        }
    }

    /// Prints a program's value as JSON.
    #[builtin(acts)]
    fn show_json(rt: &Runtime, value: &Value) -> Result<()> {
        JSON.print(rt, value)
    }
);

/// Nothing is written unless the whole line can be.
fn write_line(rt: &Runtime, values: impl IntoIterator<Item = Value>) -> Result<()> {
    let out = rt.empty_string(64)?;
    let mut writer = Writer { out };
    for (index, value) in values.into_iter().enumerate() {
        if index > 0 {
            writer.out.push_str(" ")?;
        }
        match value.as_str() {
            Some(text) => writer.out.push(text)?,
            _ => writer.value(&value, &mut Ancestors::default())?,
        }
    }
    writer.out.push_str("\n")?;
    rt.output().write(&writer.out)
}

/// Whether a key needs no quotes.
fn is_bare(key: &str) -> bool {
    key.starts_with(|first: char| !first.is_ascii_digit())
        && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

struct Writer {
    out: Own<Str>,
}

impl Writer {
    fn value(&mut self, value: &Value, ancestors: &mut Ancestors) -> Result<()> {
        match value.view() {
            View::Str(text) => self.string(text),
            View::Float(_) | View::Bool(_) => push_text(&mut self.out, value),
            View::List(items) => ancestors.inside(value, |ancestors| {
                self.enclosed(["[", "]"], items.iter(), |writer, item| {
                    writer.value(&item, ancestors)
                })
            }),
            View::Map(pairs) => ancestors.inside(value, |ancestors| {
                self.enclosed(["{", "}"], pairs.iter(), |writer, (key, value)| {
                    match key.as_str() {
                        Some(key) if is_bare(key) => writer.out.push(key)?,
                        _ => writer.value(&key, ancestors)?,
                    }
                    writer.out.push_str(": ")?;
                    writer.value(&value, ancestors)
                })
            }),
            View::Function(_) => self.out.push_str("function"),
            View::Native(native) => self.out.push_str(native.object().type_name()),
            _ => self.out.push_str("nil"),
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
                self.out.push_str(", ")?;
            }
            write(self, part)?;
        }
        self.out.push_str(close)
    }

    fn string(&mut self, text: &str) -> Result<()> {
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
