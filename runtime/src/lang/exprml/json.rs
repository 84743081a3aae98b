//! JSON: the program's value on its way out, and its large constants on their way in.

use super::operators::key_text;
use crate::builtin::Flow::Is;
use crate::input::Dialect;
use crate::number::Digits;
use crate::{Error, Kinds, Own, Result, Runtime, Str, Value, View, deeper};

builtins!(
    /// Prints a program's value, which is always shown as JSON.
    #[builtin(acts)]
    fn show_value(rt: &Runtime, value: &Value) -> Result<()> {
        show_json(rt, value)
    }

    /// Prints a program's value as one line of JSON.
    #[builtin(acts)]
    fn show_json(rt: &Runtime, value: &Value) -> Result<()> {
        let mut line = rt.empty_string(64)?;
        write(&mut line, value)?;
        line.push_str("\n")?;
        rt.output().write(&line)
    }

    /// The array or object of a constant that the compiler wrote as JSON, with its keys in order.
    #[builtin(reads, gives(&[Is(Kinds::LIST.or(Kinds::MAP))]))]
    fn constant(rt: &Runtime, text: &Str) -> Result<Value> {
        let json = serde_json::from_str(text);
        let json = json.map_err(|error| Error::new(format!("internal error: {error}")))?;
        Dialect::default().value(rt, &json)
    }
);

fn write_string(out: &mut Own<Str>, text: &str) -> Result<()> {
    out.push_str(&serde_json::Value::from(text).to_string())
}

fn write(out: &mut Own<Str>, value: &Value) -> Result<()> {
    let comma = |index: usize| if index > 0 { "," } else { "" };
    match value.view() {
        View::Bool(truth) => out.push_str(if truth { "true" } else { "false" }),
        View::Float(number) => out.push_str(Digits::default().ecmascript(number)),
        View::Str(text) => write_string(out, text),
        View::List(items) => deeper(|| {
            value.visit()?;
            out.push_str("[")?;
            for (index, item) in items.iter().enumerate() {
                out.push_str(comma(index))?;
                write(out, &item)?;
            }
            out.push_str("]")
        }),
        View::Map(object) => deeper(|| {
            value.visit()?;
            out.push_str("{")?;
            for (index, (key, value)) in object.iter().enumerate() {
                out.push_str(comma(index))?;
                write_string(out, key_text(&key))?;
                out.push_str(":")?;
                write(out, &value)?;
            }
            out.push_str("}")
        }),
        _ => out.push_str("null"),
    }
}
