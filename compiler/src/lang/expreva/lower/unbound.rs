//! The names that a program reads but does not bind, and what is reported of them.

use exprc_runtime::diagnostic::{Diagnostic, nearest};
use exprc_runtime::lang::expreva::TABLE;

use super::Lowering;
use crate::lang::MAX_ERRORS;
use crate::lang::expreva::syntax::{ExprId, Text};

/// What to write instead of a word that is a keyword in other languages, and a plain name here.
pub(super) fn replacement(word: &str) -> Option<&'static str> {
    Some(match word {
        "if" | "then" | "else" => "write `condition ? a : b`",
        "and" => "write `a && b`",
        "or" => "write `a || b`",
        "not" => "write `!a`",
        "return" => "a function gives the value of its last statement",
        _ => return None,
    })
}

impl Lowering<'_> {
    /// Notes a read of `name` if nothing binds it, and tells whether that is so.
    pub(super) fn note_if_unbound(&mut self, name: &Text, id: ExprId) -> bool {
        let is_unbound = self.is_unbound(name);
        if is_unbound {
            let first = self.unbound.entry(name.clone());
            first.or_insert(self.syntax.span(id));
        }
        is_unbound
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

    /// Notes a read of the global `name`.
    pub(super) fn note_if_free(&mut self, name: &Text, id: ExprId) {
        let global = self
            .program
            .find_global(name)
            .and_then(|var| self.program.variables[var].global);
        let is_supplied =
            global.is_some_and(|global| self.program.globals[global].supplied.is_some());
        if !self.bound.globals.contains(name) && (is_supplied || !self.is_provided(name)) {
            self.free
                .entry(name.clone())
                .or_insert(self.syntax.span(id));
        }
    }

    /// A hint with the bound name that `name` is most likely a slip for.
    pub(super) fn near_miss(&self, name: &str) -> Option<String> {
        if !self.is_unbound(name) || self.unbound.len() > MAX_ERRORS {
            return None;
        }
        let own = self.bound.anywhere.iter().map(|name| &**name);
        let near = nearest(name, own.chain(TABLE.iter().filter_map(|row| row.script)))?;
        Some(format!("did you mean `{near}`?"))
    }

    /// Refuses the keywords of other languages, and warns of other names that nothing binds.
    pub(super) fn report_unbound(&self, warn: bool) -> Vec<Diagnostic> {
        let mut unbound: Vec<_> = self.unbound.iter().collect();
        unbound.sort_by_key(|(_, span)| span.start);
        let report = |(name, &span): (&Text, &_)| match replacement(name) {
            Some(hint) => {
                let error = Diagnostic::error(format!("Expreva has no keyword `{name}`"));
                Some(error.at(span).with_hint(hint))
            }
            None if warn => {
                let message = format!("`{name}` is never assigned, so it is nil");
                let warning = Diagnostic::warning(message).at(span);
                Some(warning.with_optional_hint(self.near_miss(name)))
            }
            None => None,
        };
        unbound.into_iter().filter_map(report).collect()
    }
}
