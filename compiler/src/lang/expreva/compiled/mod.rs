//! Expreva's compiled form: a program as one JSON value, in the manner of Lisp.
//!
//! A string is a variable and a number is itself. An array is a special form if it starts with one
//! of a few strings, and otherwise a call.

mod json;
mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;

/// Heads that the original interpreter takes as special forms, though the language has no syntax
/// for them.
const LISP_HEADS: [&str; 7] = ["let", "try", "eva", "macro", "comment", "~", "`"];
/// The heads of special forms that are also names.
const NAMED_HEADS: [&str; 9] = [
    "do", "if", "def", "get", "list", "obj", "expr", "λ", "lambda",
];
