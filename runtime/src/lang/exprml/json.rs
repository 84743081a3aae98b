//! JSON: the program's value on its way out, and its large constants on their way in.

use crate::builtin::Flow::Is;
use crate::dialect::Dialect;
use crate::json::Style;
use crate::{Error, Kinds, Result, Runtime, Str, Value};

builtins!(
    /// Prints a program's value, which is always shown as JSON.
    #[builtin(acts)]
    fn show_value(rt: &Runtime, value: &Value) -> Result<()> {
        show_json(rt, value)
    }

    /// Prints a program's value as one line of JSON.
    #[builtin(acts)]
    fn show_json(rt: &Runtime, value: &Value) -> Result<()> {
        Style::PLAIN.print(rt, value)
    }

    /// The array or object of a constant that the compiler wrote as JSON, with its keys in order.
    #[builtin(reads, gives(&[Is(Kinds::LIST.or(Kinds::MAP))]))]
    fn constant(rt: &Runtime, text: &Str) -> Result<Value> {
        let json = serde_json::from_str(text);
        let json = json.map_err(|error| Error::new(format!("internal error: {error}")))?;
        Dialect::default().value(rt, &json)
    }
);
