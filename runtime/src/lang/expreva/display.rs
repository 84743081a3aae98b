//! Writing values out: the display form, and JSON.

use super::convert::{contains_itself, inside, push_text};
use crate::json::Style;
use crate::nested::{Sink, Trail};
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
    let mut line = rt.empty_string(64)?;
    for (index, value) in values.into_iter().enumerate() {
        if index > 0 {
            line.put(" ")?;
        }
        match value.as_str() {
            Some(text) => line.push(text)?,
            _ => display(&mut line, &value, &Trail::default())?,
        }
    }
    line.push_str("\n")?;
    rt.output().write(&line)
}

/// Whether a key needs no quotes.
fn is_bare(key: &str) -> bool {
    key.starts_with(|first: char| !first.is_ascii_digit())
        && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

fn display(out: &mut Own<Str>, value: &Value, trail: &Trail) -> Result<()> {
    match value.view() {
        View::Str(text) => quote(out, text),
        View::Float(_) | View::Bool(_) => push_text(out, value),
        View::List(items) => inside(trail, value, || {
            out.series(["[", "]"], items.iter(), |out, item| {
                display(out, &item, trail)
            })
        }),
        View::Map(pairs) => inside(trail, value, || {
            out.series(["{", "}"], pairs.iter(), |out, (key, value)| {
                match key.as_str() {
                    Some(key) if is_bare(key) => out.push(key)?,
                    _ => display(out, &key, trail)?,
                }
                out.push_str(": ")?;
                display(out, &value, trail)
            })
        }),
        View::Function(_) => out.push_str("function"),
        View::Native(native) => out.push_str(native.object().type_name()),
        _ => out.push_str("nil"),
    }
}

fn quote(out: &mut Own<Str>, text: &str) -> Result<()> {
    out.quoted("'", text, |character| match character {
        '\\' => Some(r"\\".into()),
        '\'' => Some(r"\'".into()),
        '\n' => Some(r"\n".into()),
        '\r' => Some(r"\r".into()),
        '\t' => Some(r"\t".into()),
        _ => None,
    })
}
