//! The names that no local variable answers. Most are the linter's business, but the keywords of
//! other languages are refused, since `if a then b else c` would be six harmless statements.

use exprc_runtime::advice::Advice;
use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::lang::expreva::{COMMENT, FOREIGN_NAMES, TABLE};

use super::Lowering;
use crate::lang::expreva::syntax::{ExprId, Text};
use crate::lang::habits::operators;
use crate::lint::{Use, Vocabulary};

pub(in crate::lang::expreva) const VOCABULARY: Vocabulary = Vocabulary {
    missing: Some("nil"),
    library: &TABLE,
    comment: COMMENT,
    advice: |tokens, at, guess| {
        let name = tokens.word(at);
        if TABLE.for_script(name).is_some_and(|row| row.yields) {
            return Some(Advice::words(format!(
                "give it a value, or supply one with `--set {name}=...`; the library's `{name}` \
                 is there only where it is called, as in `x => x->{name}`"
            )));
        }
        // To Expreva, `x²` is a name.
        let power = operators::typeset(tokens, at + 1, "^");
        power.or_else(|| FOREIGN_NAMES.advise(tokens, at, guess))
    },
    default_hint: |name| {
        format!("to give it a default, write `{name} = {name} == nil ? ... : {name}`")
    },
};

/// What to write instead of a word that is a keyword in other languages, and a plain name here.
fn replacement(word: &str) -> Option<&'static str> {
    Some(match word {
        "if" | "then" | "else" => "the operator `? :` chooses between two values",
        "and" => "the operator is `&&`",
        "or" => "the operator is `||`",
        "not" => "the operator is `!`",
        "return" => "a function gives the value of its last statement",
        _ => return None,
    })
}

impl Lowering<'_> {
    /// Reports `name` if it is another language's keyword, and tells whether it is.
    pub(super) fn refuses_keyword(&mut self, name: &Text, id: ExprId) -> bool {
        let Some(hint) = replacement(name).filter(|_| self.is_unbound(name)) else {
            return false;
        };
        let message = format!("Expreva has no keyword `{name}`");
        if self.errors.iter().all(|error| error.message != message) {
            let error = Diagnostic::error(message).at(self.syntax.span(id));
            self.errors.push(error.with_hint(hint));
        }
        true
    }

    fn is_unbound(&self, name: &str) -> bool {
        !self.bound.anywhere.contains(name)
            && self.program.find_global(name).is_none()
            && !self.is_provided(name)
    }

    /// Whether the library or the host has `name`.
    fn is_provided(&self, name: &str) -> bool {
        TABLE.for_script(name).is_some() || self.program.is_hosted(name)
    }

    /// Tells the linter of a use of the global `name`.
    pub(super) fn note_use(&mut self, name: &Text, id: ExprId, how: Use) {
        let is_provided = self.is_in_library(name, id) || self.program.is_hosted(name);
        if !self.bound.globals.contains(name) && !is_provided {
            let can_wait = self.is_incremental && !self.scopes.is_top_level();
            let span = self.syntax.span(id);
            self.linter.names.mention(name, span, how, can_wait);
        }
    }

    /// The name that `name` is likely a slip for, if a call finds no function in it.
    pub(super) fn near_miss(&mut self, name: &str) -> Option<String> {
        let is_bound = self.bound.anywhere.contains(name) || self.is_provided(name);
        if is_bound || self.linter.names.is_supplied(name) {
            return None;
        }
        self.linter.names.guess(name, Use::Call)
    }
}
