//! Pairs the brackets beforehand, since what follows a `)` tells what stands inside it.

use crate::lang::expreva::lexer::{Kind, Token};

/// What lies ahead of an opening bracket.
#[derive(Clone, Copy, Default)]
pub(super) struct Bracket {
    /// The position of the token that closes it.
    pub close: Option<usize>,
    /// Whether it directly holds a comma.
    pub has_comma: bool,
}

pub(super) fn match_brackets(tokens: &[Token<'_>]) -> Vec<Bracket> {
    let mut brackets = vec![Bracket::default(); tokens.len()];
    let mut open = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        match (&token.kind, open.last()) {
            (Kind::Symbol("(" | "[" | "{"), _) => open.push(at),
            (Kind::Symbol(","), Some(&start)) => brackets[start].has_comma = true,
            (Kind::Symbol(")" | "]" | "}"), Some(&start)) => {
                brackets[start].close = Some(at);
                open.pop();
            }
            _ => {}
        }
    }
    brackets
}
