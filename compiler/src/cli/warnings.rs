//! The options that say what becomes of warnings, and the showing of them.

use std::cell::RefCell;

use clap::Args;
use exprc::{Diagnostic, Engine, Error, ErrorKind, Lint, Result};
use exprc_runtime::diagnostic::lint::Levels;
use exprc_runtime::diagnostic::{self, nearest};
use exprc_runtime::source::Sources;

use crate::lints::{CONSTANT_AS_VARIABLE, DROPPED_ZEROS, FAILED_ROW, ROUNDED_CELL};

/// The warnings that a subcommand gives itself, rather than an engine.
static OWN: &[&Lint] = &[
    &CONSTANT_AS_VARIABLE,
    &DROPPED_ZEROS,
    &FAILED_ROW,
    &ROUNDED_CELL,
];

/// Every kind of warning, in the order of their names.
pub fn lints() -> Vec<&'static Lint> {
    let mut all = exprc::lints();
    all.extend(OWN);
    all.sort_by_key(|lint| lint.name);
    all
}

/// What becomes of warnings.
#[derive(Args, Clone)]
pub struct Warnings {
    /// Silence the warnings of this name, or `all`
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = lint_name)]
    allow: Vec<String>,

    /// Make an error of each warning that is not allowed
    #[arg(long)]
    deny_warnings: bool,
}

fn lint_name(name: &str) -> Result<String, String> {
    let names = || lints().into_iter().map(|lint| lint.name);
    if name == Levels::ALL || names().any(|known| known == name) {
        return Ok(name.into());
    }
    Err(match nearest(name, names()) {
        Some(meant) => format!("there is no such warning; did you mean `{meant}`?"),
        None => "there is no such warning; `exprc check --list-warnings` has the names".into(),
    })
}

impl Warnings {
    pub fn apply(&self, engine: Engine) -> Engine {
        let allow = |engine: Engine, name: &String| engine.allow_warning(name);
        let engine = self.allow.iter().fold(engine, allow);
        engine.deny_warnings(self.deny_warnings)
    }

    /// Shows one of the command's [own](OWN) warnings, unless it is allowed. It fails if it is
    /// denied.
    pub fn report(&self, warning: diagnostic::Diagnostic, sources: &Sources) -> Result<()> {
        let levels = Levels {
            allowed: self.allow.clone(),
            deny: self.deny_warnings,
        };
        let Some(reported) = levels.apply(warning) else {
            return Ok(());
        };
        reported.report(sources);
        let refusal = "stopped, because of `--deny-warnings`";
        match reported.is_warning {
            true => Ok(()),
            false => Err(Error::new(ErrorKind::Run, refusal)),
        }
    }
}

/// Shows an engine's warnings.
pub fn show(warnings: &[Diagnostic]) {
    warnings.iter().for_each(Diagnostic::report);
}

/// Shows the warnings about an entry that is run at once. One that foretells an error waits for the
/// outcome, so that a short entry does not get the same message twice.
#[derive(Default)]
pub struct EntryWarnings(RefCell<Vec<Diagnostic>>);

impl EntryWarnings {
    pub fn before_run(&self, warning: &Diagnostic) {
        match warning.name() {
            Some("failing-operation") => self.0.borrow_mut().push(warning.clone()),
            _ => warning.report(),
        }
    }

    pub fn after_run(&self, outcome: Result<()>) -> Result<()> {
        let failure = outcome.as_ref().err().and_then(Error::place);
        let has_come_true = |warning: &Diagnostic| {
            warning
                .place()
                .zip(failure)
                .is_some_and(|(foretold, failure)| {
                    foretold.file == failure.file && failure.bytes.contains(&foretold.bytes.start)
                })
        };
        let mut held = self.0.take();
        held.retain(|warning| !has_come_true(warning));
        show(&held);
        outcome
    }
}
