//! Values to and from JSON text.

use super::DIALECT;
use super::arguments::{describe, given, integer, not_finite};
use crate::builtin::Flow::Is;
use crate::json::Style;
use crate::nested::Sink;
use crate::{Error, Kinds, Own, Result, Runtime, Str, Value, View, input};

const DATA: Kinds = Kinds::NIL
    .or(Kinds::FLOAT)
    .or(Kinds::STR)
    .or(Kinds::LIST)
    .or(Kinds::MAP);
/// About what the parser's tree takes for a key or a value, beside its text.
const NODE_BYTES: usize = 2 * size_of::<serde_json::Value>();
const MAX_INDENT: i64 = 16;

/// What would not read back is refused.
const STRICT: Style = Style {
    other: |_, value| match value.view() {
        View::Float(number) => refuse(not_finite(number)),
        _ => refuse(&describe(value)),
    },
    cycle: |_, _| refuse("a collection inside itself"),
    ..Style::PLAIN
};

fn refuse(what: &str) -> Result<()> {
    Err(Error::new(format!("{what} cannot be written as JSON"))
        .with_hint("JSON holds none, finite numbers, strings, arrays and maps"))
}

/// JSON without spaces, laid out with each item on a line of its own.
fn indented(rt: &Runtime, compact: &str, width: usize) -> Result<Own<Str>> {
    let (mut out, bytes) = (rt.empty_string(compact.len())?, compact.as_bytes());
    let (mut depth, mut written, mut in_string, mut is_escaped) = (0, 0, false, false);
    for (at, &byte) in bytes.iter().enumerate() {
        in_string ^= byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        let end = match byte {
            _ if in_string => continue,
            b',' | b':' => at + 1,
            b'[' | b'{' if !matches!(bytes[at + 1], b']' | b'}') => {
                depth += 1;
                at + 1
            }
            b']' | b'}' if !matches!(bytes[at - 1], b'[' | b'{') => {
                depth -= 1;
                at
            }
            _ => continue,
        };
        out.put(&compact[written..end])?;
        written = end;
        if byte == b':' {
            out.put(" ")?;
        } else {
            out.put("\n")?;
            out.push_repeated(" ", depth * width)?;
        }
    }
    out.put(&compact[written..])?;
    Ok(out)
}

builtins!(
    /// The value that it spells in JSON. `null` is none, and `true` and `false` are 1 and 0.
    #[builtin(reads, gives(&[Is(DATA)]), own("string.parse_json()"))]
    fn string_parse_json(rt: &Runtime, text: &Str) -> Result<Value> {
        let text = text.trim_start_matches('\u{feff}');
        let nodes = text.bytes().filter(|byte| b",:[{".contains(byte)).count();
        rt.spend(nodes)?;
        let _tree = rt.counted(text.len() + nodes * NODE_BYTES, || ())?;
        let json = serde_json::from_str(text);
        let json = json.map_err(|error| input::refusal("<string>", text, &error))?;
        DIALECT.value(rt, &json)
    }

    /// It as JSON: on one line, or with `indent` spaces for each level.
    #[builtin(reads, own("value.to_json([indent])"), yields)]
    fn value_to_json(rt: &Runtime, v: &Value, indent: &Value) -> Result<Own<Str>> {
        match given(indent).map_or(Ok(0), |indent| integer(indent, "the indent"))? {
            0 => STRICT.text(rt, v),
            width @ 1..=MAX_INDENT => indented(rt, &STRICT.text(rt, v)?, width as usize),
            _ => Err(Error::new(format!(
                "the indent must be from 0 to {MAX_INDENT}"
            ))),
        }
    }
);
