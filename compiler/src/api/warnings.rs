//! Which warnings there are, and what an engine does with them.

use exprc_runtime::arguments::UNREAD_ARGUMENTS;
use exprc_runtime::input::SAMPLE_VALUE;
use exprc_runtime::stream;

use super::library::LEFT_OUT_FUNCTION;
use super::{Engine, Language, Lint};
use crate::{explain, lint};

/// Every kind of warning that an engine gives, in the order of their names.
pub fn lints() -> Vec<&'static Lint> {
    let own = Language::ALL.iter().flat_map(|it| it.front_end().lints);
    let shared = lint::SHARED
        .iter()
        .chain(explain::LINTS)
        .chain(stream::LINTS);
    let mut all: Vec<_> = own.chain(shared).copied().collect();
    all.extend([&UNREAD_ARGUMENTS, &SAMPLE_VALUE, &LEFT_OUT_FUNCTION]);
    all.sort_by_key(|lint| lint.name);
    all.dedup_by_key(|lint| lint.name);
    all
}

impl Engine {
    /// Silences the warnings that have this [name](Lint::name), or all of them for `"all"`.
    #[must_use]
    pub fn allow_warning(mut self, name: &str) -> Self {
        self.levels.allowed.push(name.to_owned());
        self
    }

    /// Makes an error of each warning that is not [allowed](Self::allow_warning).
    ///
    /// ```
    /// use exprc::{Engine, Language, Source};
    ///
    /// let source = Source::new(Language::Expr, "depth = 3; print(dpeth);");
    /// let strict = Engine::new().deny_warnings(true);
    /// assert!(strict.compile(&source).is_err());
    /// assert!(strict.allow_warning("unassigned-name").compile(&source).is_ok());
    /// ```
    #[must_use]
    pub fn deny_warnings(mut self, deny: bool) -> Self {
        self.levels.deny = deny;
        self
    }
}
