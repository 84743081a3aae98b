//! The names that a program reads and never assigns. Expr reads them as none without a word, so
//! `check` warns of them, and of calls that cannot succeed.

use exprc_runtime::diagnostic::{Diagnostic, nearest};
use exprc_runtime::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::library;
use crate::lang::Unit;
use crate::lang::expr::ast::Name;

/// What lowering has seen of the root variables.
#[derive(Default)]
pub(super) struct Mentions {
    /// The first place where each is read.
    reads: FxHashMap<Name, Span>,
    /// The places where one is called.
    calls: FxHashSet<Span>,
    assigned: FxHashSet<Name>,
    warnings: Vec<Diagnostic>,
}

fn position(span: Span) -> (u32, u32) {
    (span.file.0, span.start)
}

impl Mentions {
    pub fn read(&mut self, name: &Name, span: Span) {
        let first = self.reads.entry(name.clone()).or_insert(span);
        *first = std::cmp::min_by_key(*first, span, |span| position(*span));
    }

    pub fn call(&mut self, span: Span) {
        self.calls.insert(span);
    }

    pub fn assign(&mut self, name: &Name) {
        self.assigned.insert(name.clone());
    }

    /// Notes an operation that fails whenever it is reached.
    pub fn doomed(&mut self, message: &str, hint: Option<&str>, span: Span) {
        let warning = Diagnostic::warning(message).with_label(span, "this fails if it is reached");
        self.warnings.push(warning.with_optional_hint(hint));
    }

    /// Fills in the unit's free names and warnings. Its first `known_globals` came from outside.
    pub fn report<'a>(
        mut self,
        unit: &mut Unit<'_>,
        known_globals: usize,
        functions: impl Iterator<Item = &'a Name>,
    ) {
        let mut free: Vec<_> = std::mem::take(&mut self.reads).into_iter().collect();
        free.retain(|(name, _)| !self.assigned.contains(name));
        free.sort_by_key(|(_, span)| position(*span));
        let variables = free.iter().filter(|(_, span)| !self.calls.contains(span));
        unit.free_names = variables
            .map(|(name, span)| (name.to_string(), *span))
            .collect();
        if !unit.mode.warnings {
            return;
        }
        let known = unit.program.globals.values().take(known_globals);
        self.assigned
            .extend(known.map(|global| global.name.as_str().into()));
        free.retain(|(name, _)| !self.assigned.contains(name));
        self.assigned.extend(functions.cloned());
        for (name, span) in free {
            self.warnings.push(self.warning(&name, span));
        }
        self.warnings
            .sort_by_key(|warning| position(warning.labels[0].0));
        unit.diagnostics.append(&mut self.warnings);
    }

    fn warning(&self, name: &str, span: Span) -> Diagnostic {
        let mut candidates: Vec<&str> = self.assigned.iter().map(|name| &**name).collect();
        let warning = if self.calls.contains(&span) {
            candidates.extend(library::function_names().map(|name| name as &str));
            Diagnostic::warning(format!("there is no function `{name}`"))
                .with_label(span, "this fails if it is reached")
        } else {
            Diagnostic::warning(format!("`{name}` is read, but never assigned"))
                .with_label(span, "this is always none")
        };
        if library::function(name).is_some() {
            return warning.with_hint(format!(
                "to call the built-in function, write `{name}(...)`"
            ));
        }
        let guess = nearest(name, candidates);
        warning.with_optional_hint(guess.map(|guess| format!("did you mean `{guess}`?")))
    }
}
