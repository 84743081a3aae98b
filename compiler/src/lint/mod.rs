//! Warnings: likely mistakes in programs that can run all the same.
//!
//! A front end looks for its own, and tells a [`Linter`] what it finds. The searches that are the
//! same in every language are here: for names that nothing assigns, and inputs that nothing reads.
//! So is the wording of the mistakes that can be made in several languages.
//!
//! A warning about a correct program teaches its reader to ignore the next one. Where a pattern
//! has an ordinary use, a lint asks for further evidence, and stays silent without it.

mod inputs;
mod names;
pub(crate) mod patterns;

use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::diagnostic::lint::Lint;
use exprc_runtime::source::{Sources, Span};
use rustc_hash::FxHashMap;

pub(crate) use inputs::{Given, read_first, reads_command_line};
pub(crate) use names::{Names, Outside, OwnDefault, Use, Vocabulary};

/// How many warnings of one lint are reported for one source.
const MAX_WARNINGS: usize = 20;

/// The lints that several languages have.
pub(crate) static SHARED: &[&Lint] = &[
    &FAILING_OPERATION,
    &names::UNASSIGNED_NAME,
    &inputs::UNREAD_INPUT,
    &patterns::ASSIGNMENT_AS_CONDITION,
    &patterns::CHAINED_COMPARISON,
    &patterns::COMMENT_AS_DIVISION,
    &patterns::DISCARDED_VALUE,
    &patterns::EXTREME_OF_ONE,
    &patterns::IGNORED_ARGUMENT,
    &patterns::LITERAL_IN_LOGIC,
    &patterns::MISSING_ARGUMENT,
    &patterns::NEGATED_BASE,
    &patterns::PERCENT_AS_REMAINDER,
];

static FAILING_OPERATION: Lint = Lint::new(
    "failing-operation",
    "An operation raises an error whenever it is reached: it uses a function or a name that does \
     not exist, say, or has the wrong number of arguments. In a formula this is an error.",
    &["echo 'if(rand() > 2) { print(sqrtt(2)); };' | exprc run -"],
);

/// Whether a formula that draws this lint is refused. No lint may join these, since a formula that
/// compiles must go on compiling in later releases.
pub(crate) fn refuses_formula(lint: &Lint) -> bool {
    matches!(lint.name, "failing-operation" | "misspelt-where")
}

/// Collects the warnings about one source after another.
pub(crate) struct Linter {
    pub names: Names,
    /// Set while a front end lowers code that a session's earlier definitions keep from running.
    pub is_muted: bool,
    found: Vec<Diagnostic>,
    counts: FxHashMap<&'static str, usize>,
}

impl Linter {
    pub fn new(vocabulary: &'static Vocabulary) -> Self {
        Self {
            names: Names::new(vocabulary),
            is_muted: false,
            found: Vec::new(),
            counts: FxHashMap::default(),
        }
    }

    /// Turns to the next source.
    pub fn begin(&mut self) {
        self.names.begin();
        self.found.clear();
        self.counts.clear();
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        if self.is_muted {
            return;
        }
        let name = warning.lint.map_or("", |lint| lint.name);
        let count = self.counts.entry(name).or_default();
        *count += 1;
        if *count <= MAX_WARNINGS {
            self.found.push(warning);
        }
    }

    /// Whether one more warning of this lint would be reported.
    pub fn has_room_for(&self, warning: &Diagnostic) -> bool {
        let count = warning.lint.and_then(|lint| self.counts.get(lint.name));
        count.is_none_or(|&count| count < MAX_WARNINGS)
    }

    /// Warns of an operation that raises an error whenever it is reached.
    pub fn will_fail(&mut self, span: Span, message: &str, hint: Option<&str>) {
        self.warn(failure(span, message).with_optional_hint(hint));
    }

    /// Warns of the names that nothing assigns, once the front end has gone through the source.
    pub fn check_names(&mut self, sources: &Sources) {
        for warning in self.names.warnings(sources) {
            self.warn(warning);
        }
    }

    /// The warnings about the source, in its order.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = self.found.clone();
        warnings.sort_by_key(|warning| warning.labels.first().map(|(span, _)| position(*span)));
        warnings
    }
}

/// The warning of an operation that raises an error whenever it is reached.
pub(crate) fn failure(span: Span, message: &str) -> Diagnostic {
    Diagnostic::warning(&FAILING_OPERATION, message).with_label(span, "this fails if it is reached")
}

/// Orders spans as the source does.
fn position(span: Span) -> (u32, u32) {
    (span.file.0, span.start)
}
