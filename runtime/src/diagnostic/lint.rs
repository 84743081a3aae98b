//! Lints are the kinds of warning. Each is defined beside the code that looks for it.

use serde::{Deserialize, Serialize};

use super::Diagnostic;

/// A kind of warning: a likely mistake in a program that can run all the same.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lint {
    /// The name that its warnings carry. It stays the same from one release to the next.
    pub name: &'static str,
    /// What the mistake is, and what to write instead.
    pub explanation: &'static str,
    /// Shell commands that each draw the warning.
    pub examples: &'static [&'static str],
}

impl Lint {
    #[doc(hidden)]
    pub const fn new(
        name: &'static str,
        explanation: &'static str,
        examples: &'static [&'static str],
    ) -> Self {
        Self {
            name,
            explanation,
            examples,
        }
    }
}

/// What becomes of a warning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Level {
    /// It is dropped.
    Allow,
    /// It is shown.
    #[default]
    Warn,
    /// It is an error.
    Deny,
}

impl Level {
    /// `warning` as it is to be reported, if it is.
    pub fn apply(self, warning: Diagnostic) -> Option<Diagnostic> {
        (self != Self::Allow).then_some(Diagnostic {
            is_warning: self == Self::Warn,
            ..warning
        })
    }
}

/// The level of each lint, as the user has chosen.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Levels {
    /// The names of the lints that are allowed, or [`Self::ALL`].
    pub allowed: Vec<String>,
    /// Whether the others are denied.
    pub deny: bool,
}

impl Levels {
    /// The name that stands for every lint.
    pub const ALL: &str = "all";

    /// The level of `lint`.
    pub fn of(&self, lint: &Lint) -> Level {
        let is_named = |name: &String| name == lint.name || name == Self::ALL;
        match (self.allowed.iter().any(is_named), self.deny) {
            (true, _) => Level::Allow,
            (false, true) => Level::Deny,
            (false, false) => Level::Warn,
        }
    }

    /// `warning` as it is to be reported, if it is.
    pub fn apply(&self, warning: Diagnostic) -> Option<Diagnostic> {
        let level = warning.lint.map(|lint| self.of(lint));
        level.unwrap_or_default().apply(warning)
    }
}
