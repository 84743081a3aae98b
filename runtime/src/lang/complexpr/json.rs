//! Values as JSON.

use super::fraction::Fraction;
use super::text::plain_form;
use super::trail::Trail;
use crate::number::Digits;
use crate::{Result, Runtime, Value, View};

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

fn write_number(out: &mut String, number: f64) {
    match number.is_finite() {
        true => out.push_str(Digits::default().ecmascript(number)),
        false => out.push_str("null"),
    }
}

fn write_object(
    rt: &Runtime,
    out: &mut String,
    entries: impl Iterator<Item = Result<(String, Value)>>,
    trail: &mut Trail,
) -> Result<()> {
    out.push('{');
    for (index, entry) in entries.enumerate() {
        let (key, value) = entry?;
        out.extend([if index > 0 { "," } else { "" }, &quoted(&key), ":"]);
        write(rt, out, &value, trail)?;
    }
    out.push('}');
    Ok(())
}

fn write(rt: &Runtime, out: &mut String, value: &Value, trail: &mut Trail) -> Result<()> {
    match value.view() {
        View::Unset | View::Nil => out.push_str("null"),
        View::Bool(_) | View::Int(_) => out.push_str(&plain_form(rt, value)?),
        View::Float(number) => write_number(out, number),
        View::Rational(top, bottom) => write_number(out, Fraction { top, bottom }.to_float()),
        View::Complex(z) => {
            let parts = [("re", z.re), ("im", z.im)].into_iter();
            let entries = parts.map(|(name, part)| Ok((name.to_owned(), part.into())));
            write_object(rt, out, entries, trail)?;
        }
        View::List(list) => trail.enter(value, |trail| {
            out.push('[');
            for (index, item) in list.iter().enumerate() {
                out.push_str(if index > 0 { "," } else { "" });
                write(rt, out, &item, trail)?;
            }
            out.push(']');
            Ok(())
        })?,
        View::Map(map) => {
            let entry = |(key, item)| Ok((plain_form(rt, &key)?, item));
            let entries = map.iter().map(entry);
            trail.enter(value, |trail| write_object(rt, out, entries, trail))?;
        }
        View::Record(record) => {
            let fields = rt.shape(record).fields.iter().enumerate();
            let entries = fields.map(|(index, name)| Ok((name.clone(), record.field(index))));
            trail.enter(value, |trail| write_object(rt, out, entries, trail))?;
        }
        View::Char(_) | View::Str(_) | View::Function(_) | View::Native(_) => {
            out.push_str(&quoted(&plain_form(rt, value)?));
        }
    }
    Ok(())
}

builtins!(
    /// Prints a program's value as one line of JSON.
    #[builtin(acts)]
    fn show_json(rt: &Runtime, value: &Value) -> Result<()> {
        let mut line = String::new();
        write(rt, &mut line, value, &mut Trail::new("print"))?;
        rt.output().write(&(line + "\n"))
    }
);
