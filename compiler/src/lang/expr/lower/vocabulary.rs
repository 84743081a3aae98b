//! What the search for unassigned names needs to know of Expr.

use exprc_runtime::Kinds;
use exprc_runtime::advice::{Advice, Tokens};
use exprc_runtime::lang::expr::{COMMENT, FOREIGN_NAMES, TABLE};

use super::library;
use crate::lint::Vocabulary;

pub(in crate::lang::expr) const VOCABULARY: Vocabulary = Vocabulary {
    missing: Some("none"),
    library: &TABLE,
    comment: COMMENT,
    advice,
    default_hint: |name| format!("to give it a default, write `{name} = def({name}, ...);`"),
};

fn advice(tokens: &Tokens<'_>, at: usize, guess: &str) -> Option<Advice> {
    let name = match tokens.word(at) {
        "PI" | "Pi" => "pi",
        name => name,
    };
    let uncalled = library::function(name).filter(|_| tokens.word(at + 1) != "(");
    match uncalled.map(|row| row.usage) {
        Some(usage) if usage.ends_with("()") => {
            Some(tokens.rewrite(at..at + 1, usage, &format!("`{name}` is a function here")))
        }
        Some(usage) => Some(Advice::words(format!(
            "the built-in function is called as `{usage}`"
        ))),
        None => {
            let as_method = as_method(tokens, at);
            FOREIGN_NAMES.advise(tokens, at, as_method.as_deref().unwrap_or(guess))
        }
    }
}

/// The call that starts at `at`, as a method of its first argument.
fn as_method(tokens: &Tokens<'_>, at: usize) -> Option<String> {
    let arguments = tokens
        .items(at + 1)
        .filter(|_| tokens.word(at + 1) == "(")?;
    let kinds = match arguments.first()? {
        first if first.len() == 1 && tokens.is_string(first.start) => Kinds::STR,
        first if first.len() == 1 && tokens.is_number(first.start) => Kinds::FLOAT,
        _ => library::VALUE,
    };
    library::as_method(tokens.word(at), kinds, arguments.len())
}
