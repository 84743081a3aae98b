//! What `math` needs at run time, which is little: no operation on its numbers can fail.

mod library;
pub mod names;

use crate::advice::Advice;
use crate::builtin::Table;
use crate::json::Style;
use crate::number::Digits;
use crate::{Error, Result, Runtime, Str, Value, View};

/// What starts a comment.
pub const COMMENT: &str = "#";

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

    /// Refuses what a variable holds, or what a function of the host gave. The `guess` is a
    /// like name that has a value, or nothing.
    #[builtin(pure)]
    fn not_a_number(_rt: &Runtime, value: &Value, name: &Str, guess: &Str) -> Result<()> {
        let (name, guess) = (name.as_str(), guess.to_string());
        Err(Error::new(match value.view() {
            View::Unset => return Err(undefined(name, guess)),
            View::Nil => format!("`{name}` has no value"),
            View::Str(_) => format!("`{name}` is text, and `math` has only numbers and booleans"),
            _ => format!("`{name}` is neither a number nor a boolean"),
        }))
    }
);

fn undefined(name: &str, guess: String) -> Error {
    let fallback = match guess.is_empty() {
        true => format!("define it, or supply it with `--set {name}=...`"),
        false => format!("did you mean `{guess}`?"),
    };
    let error = Error::new(format!("`{name}` is not defined"));
    error.advised(COMMENT, move |tokens, site| {
        names::advise(tokens, site.start).or_else(|| Some(Advice::words(fallback.clone())))
    })
}
