//! `:vars`

use exprc::{Session, Value};
use exprc_runtime::number::Digits;

/// The most characters of a value that are shown.
const WIDTH: usize = 70;

/// A line for each variable and definition.
pub fn list(session: &Session) -> String {
    let variable = |name: String| {
        let mut text = String::new();
        match session.get(&name) {
            Ok(value) => sketch(&value, &mut text),
            // It holds itself, or is too deep to copy.
            Err(_) => text.push_str("..."),
        }
        let more = if text.chars().count() > WIDTH {
            "..."
        } else {
            ""
        };
        format!("{name} = {text:.WIDTH$}{more}\n")
    };
    let definitions = session
        .definitions()
        .into_iter()
        .map(|name| format!("{name} is defined\n"));
    session
        .variables()
        .into_iter()
        .map(variable)
        .chain(definitions)
        .collect()
}

/// The start of a value. It stops once that is long enough, which also bounds its depth.
fn sketch(value: &Value, text: &mut String) {
    let number = |number: f64| Digits::default().ecmascript(number).to_owned();
    let plain = match value {
        Value::List(items) => return enclose(['[', ']'], items, text, sketch),
        Value::Map(entries) => {
            return enclose(['{', '}'], entries, text, |(key, value), text| {
                sketch(key, text);
                text.push_str(": ");
                sketch(value, text);
            });
        }
        Value::Nil => "nil".into(),
        Value::Bool(truth) => truth.to_string(),
        Value::Int(whole) => whole.to_string(),
        Value::Float(real) => number(*real),
        Value::Char(character) => format!("{character:?}"),
        Value::Complex(re, im) => format!("{re}{im:+}i"),
        Value::Rational(above, below) => format!("{above}//{below}"),
        Value::String(string) => format!("{:?}", format!("{string:.WIDTH$}")),
        Value::Function(_) => "<function>".into(),
        Value::Opaque(type_name) => format!("<{type_name}>"),
        _ => "<object>".into(),
    };
    text.push_str(&plain);
}

fn enclose<T>(
    [open, close]: [char; 2],
    items: &[T],
    text: &mut String,
    write: fn(&T, &mut String),
) {
    text.push(open);
    for (index, item) in items.iter().enumerate() {
        if text.chars().count() > WIDTH {
            return;
        }
        text.push_str(if index > 0 { ", " } else { "" });
        write(item, text);
    }
    text.push(close);
}
