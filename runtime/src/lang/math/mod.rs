//! What `math` needs at run time, which is little: no operation on its numbers can fail.

mod library;

use crate::builtin::Table;
use crate::json::Style;
use crate::number::Digits;
use crate::{Error, Result, Runtime, Str, Value, View};

/// Every built-in that `math` programs can reach.
pub static TABLE: Table = Table(&[crate::common::BUILTINS, BUILTINS, library::ROWS]);

builtins!(
    /// Prints a program's value, in a form that reads back. Only a definition has none.
    #[builtin(acts)]
    fn show_value(rt: &Runtime, value: &Value) -> Result<()> {
        let mut digits = Digits::default();
        let text = match value.view() {
            View::Float(number) => digits.plain(number),
            View::Bool(true) => "true",
            View::Bool(false) => "false",
            _ => return Ok(()),
        };
        rt.output().write(&format!("{text}\n"))
    }

    /// Prints a program's value as JSON.
    #[builtin(acts)]
    fn show_json(rt: &Runtime, value: &Value) -> Result<()> {
        Style::PLAIN.print(rt, value)
    }

    /// Refuses what a variable holds, or what a function of the host gave.
    #[builtin(pure)]
    fn not_a_number(_rt: &Runtime, value: &Value, name: &Str) -> Result<()> {
        let name = name.as_str();
        Err(Error::new(match value.view() {
            View::Unset => format!("`{name}` is not defined"),
            View::Nil => format!("`{name}` has no value"),
            View::Str(_) => format!("`{name}` is text, and `math` has only numbers and booleans"),
            _ => format!("`{name}` is neither a number nor a boolean"),
        }))
    }
);
