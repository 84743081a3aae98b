//! The languages' libraries, for help, completion and the reference pages.

use exprc_runtime::builtin;
pub use exprc_runtime::builtin::Origin;

use super::Language;

/// A function, method, property or constant of a language's library.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Builtin {
    /// Such as `sqrt`, or `array.pop` for a member of a type.
    pub name: &'static str,
    /// How it is written, as in `array.slice(start[, end])`.
    pub usage: String,
    /// What it does, as one line of Markdown.
    pub description: String,
    /// Whose name it is.
    pub origin: Origin,
}

impl Language {
    /// Every name in the language's library: plain names first, and then members by their type.
    ///
    /// ```
    /// let library = exprc::Language::Expr.library();
    /// assert!(library.iter().any(|builtin| builtin.usage == "array.pop()"));
    /// ```
    pub fn library(self) -> Vec<Builtin> {
        let mut all: Vec<_> = self
            .front_end()
            .prelude
            .table
            .iter()
            .filter_map(describe)
            .collect();
        all.sort_by_cached_key(|it| (it.name.contains('.'), it.name.to_lowercase()));
        all
    }
}

fn describe(row: &builtin::Builtin) -> Option<Builtin> {
    let name = row.script?;
    let doc = row.doc.split_whitespace().collect::<Vec<_>>().join(" ");
    // A usage that is no plain call stands before the documentation, as in "`xs->map(f)`: ...".
    let leading = doc
        .strip_prefix('`')
        .and_then(|rest| rest.split_once("`: "));
    let (usage, description) = match (row.usage, leading) {
        ("", Some((usage, rest))) => (usage.replace("`, `", " or "), capitalised(rest)),
        ("", None) => (name.to_owned(), doc),
        (usage, _) => (usage.to_owned(), doc),
    };
    Some(Builtin {
        name,
        usage,
        description,
        origin: row.origin.unwrap_or(Origin::Published),
    })
}

fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    characters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(characters)
        .collect()
}
