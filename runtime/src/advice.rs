//! Hints that quote the user's own code as it should be.
//!
//! They are worked out from the source text, and only once a fault is reported. So they serve where
//! no syntax tree exists, in a program that does not parse or in an executable, and a program that
//! is right pays nothing for them.

mod foreign;
mod tokens;

use std::fmt::Display;
use std::ops::Range;

use crate::diagnostic::{Diagnostic, Fix};
use crate::source::Span;
pub use foreign::{Foreign, ForeignNames};
pub use tokens::Tokens;

/// Longer code is cut short in a hint. Its fix is whole.
const MAX_QUOTED: usize = 72;

/// A hint, and the edit that follows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Advice {
    /// The words.
    pub hint: String,
    /// A place, and the code that should stand there.
    pub edit: Option<(Span, String)>,
}

impl Advice {
    /// Advice that no edit can follow.
    pub fn words(hint: impl Into<String>) -> Self {
        Self {
            hint: hint.into(),
            edit: None,
        }
    }

    /// Advice to take the name at `span` for a slip.
    pub fn spelling(span: Span, name: &str) -> Self {
        Self {
            hint: format!("did you mean `{name}`?"),
            edit: Some((span, name.to_owned())),
        }
    }

    /// Puts a reason before the hint.
    #[must_use]
    pub fn because(mut self, reason: &str) -> Self {
        let mark = if self.hint.contains(": ") || self.hint.ends_with('?') {
            ';'
        } else {
            ':'
        };
        self.hint = format!("{reason}{mark} {}", self.hint);
        self
    }

    /// Adds the hint and its fix to a diagnostic.
    pub fn add_to(self, diagnostic: Diagnostic) -> Diagnostic {
        let diagnostic = diagnostic.with_hint(self.hint);
        match self.edit {
            Some((span, code)) => diagnostic.with_fix(Fix::replace(span, code)),
            None => diagnostic,
        }
    }
}

impl Tokens<'_> {
    /// Advice to write `code` in the place of some tokens. The reason may be empty.
    pub fn rewrite(&self, tokens: Range<usize>, code: impl Display, reason: &str) -> Advice {
        let code = code.to_string();
        let line = code
            .split('\n')
            .map(str::trim)
            .collect::<Vec<_>>()
            .join(" ");
        let quoted = match line.char_indices().nth(MAX_QUOTED) {
            Some((end, _)) => format!("{}...", &line[..end]),
            None => line,
        };
        let colon = if reason.is_empty() { "" } else { ": " };
        Advice {
            hint: format!("{reason}{colon}write `{quoted}`"),
            edit: Some((self.span(tokens), code)),
        }
    }

    /// The same, but the hint quotes the `whole` that the tokens are part of.
    pub fn rewrite_part(
        &self,
        whole: Range<usize>,
        part: Range<usize>,
        code: impl Display,
        reason: &str,
    ) -> Advice {
        let [outer, inner] = [&whole, &part].map(|tokens| self.span(tokens.clone()).range());
        let around = [outer.start..inner.start, inner.end..outer.end];
        let [before, after] = around.map(|bytes| self.text().get(bytes).unwrap_or_default());
        Advice {
            hint: self
                .rewrite(whole, format!("{before}{code}{after}"), reason)
                .hint,
            ..self.rewrite(part, code, reason)
        }
    }

    /// The same for code with an operator, which gets parentheses if its neighbours need them.
    pub fn rewrite_operand(
        &self,
        tokens: Range<usize>,
        code: impl Display,
        reason: &str,
    ) -> Advice {
        match self.stands_alone(tokens.clone()) {
            true => self.rewrite(tokens, code, reason),
            false => self.rewrite(tokens, format_args!("({code})"), reason),
        }
    }

    /// Advice to take the name at `at` for a slip.
    pub fn respell(&self, at: usize, name: &str) -> Advice {
        Advice::spelling(self.span(at..at + 1), name)
    }

    /// For `2(x + 1)`, where `call` ends in the parentheses that were taken for arguments.
    pub fn product_for_call(&self, call: Range<usize>) -> Option<Advice> {
        let open = self
            .partner(call.end - 1)
            .filter(|&open| open > call.start)?;
        let is_factor = self.word(open) == "(" && self.items(open)?.len() == 1;
        let (left, right) = (self.code(call.start..open), self.code(open..call.end));
        let product = format_args!("{left} * {right}");
        is_factor.then(|| self.rewrite(call, product, "a product needs its `*`"))
    }
}
