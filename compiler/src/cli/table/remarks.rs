//! Shows warnings, clear of the progress bar.

use exprc::{Diagnostic, Error, Result};
use exprc_runtime::diagnostic;
use exprc_runtime::source::Sources;
use indicatif::WeakProgressBar;

use super::assignment::UNREAD_INPUT;
use super::cells::Loss;
use super::evaluate::LossyCell;
use super::plan::Plan;
use super::records::excerpt;
use crate::lints::{DROPPED_ZEROS, FAILED_ROW, ROUNDED_CELL};
use crate::warnings::{Warnings, show};

/// The most faults that `--keep-going` describes. It only counts the others.
const MAX_FAULTS: usize = 10;

pub struct Remarks<'a> {
    warnings: &'a Warnings,
    bar: WeakProgressBar,
    /// The losses that have been reported, by column.
    losses: Vec<(usize, Loss)>,
    faults: usize,
}

impl<'a> Remarks<'a> {
    pub fn new(warnings: &'a Warnings, bar: WeakProgressBar) -> Self {
        Self {
            warnings,
            bar,
            losses: Vec::new(),
            faults: 0,
        }
    }

    pub fn formulas(&self, plan: &Plan) -> Result<()> {
        for step in &plan.steps {
            self.without_bar(|| show(step.formula.warnings()));
        }
        let lint = exprc::lints()
            .into_iter()
            .find(|it| it.name == UNREAD_INPUT);
        let lint = lint.expect("the engine has this lint");
        for name in &plan.unread {
            let is_hidden = (plan.steps.iter()).any(|it| it.formula.variables().contains(name));
            let hint = is_hidden.then(|| {
                format!("a column hides it; to fill that one's empty cells, give --fill {name}=...")
            });
            let message = format!("the input `{name}` is never read");
            self.warn(diagnostic::Diagnostic::warning(lint, message).with_optional_hint(hint))?;
        }
        Ok(())
    }

    /// Shows where in a formula the `error` arose that stops the command.
    pub fn formula_error(&self, error: &Error) {
        self.without_bar(|| error.diagnostics().iter().for_each(Diagnostic::report));
    }

    /// Warns of the first loss of its kind in a column. The cell is at `place`.
    pub fn loss(&mut self, cell: &LossyCell, place: &str) -> Result<()> {
        if self.losses.contains(&(cell.column, cell.loss)) {
            return Ok(());
        }
        self.losses.push((cell.column, cell.loss));
        let as_text = format!("to keep it as written, give --text '#{}'", cell.column + 1);
        let (text, number) = (excerpt(&cell.text), cell.number);
        self.warn(match cell.loss {
            Loss::Digits => {
                let decimals = if number.fract() == 0.0 { 0 } else { 7 };
                let message = format!(
                    "{place}: {text} is rounded to {number:.decimals$}, and so may later cells be"
                );
                diagnostic::Diagnostic::warning(&ROUNDED_CELL, message)
                    .with_hint("--lang complexpr is exact while integers fit in 64 bits")
                    .with_hint(as_text)
            }
            Loss::LeadingZeros => {
                let message = format!("{place}: {text} is read as the number {number}");
                diagnostic::Diagnostic::warning(&DROPPED_ZEROS, message).with_hint(as_text)
            }
        })
    }

    /// Warns of a fault that `--keep-going` passes over.
    pub fn fault(&mut self, message: String) -> Result<()> {
        self.faults += 1;
        match self.faults {
            ..=MAX_FAULTS => self.warn(diagnostic::Diagnostic::warning(&FAILED_ROW, message)),
            _ => Ok(()),
        }
    }

    pub fn finish(self) -> Result<()> {
        if self.faults <= MAX_FAULTS {
            return Ok(());
        }
        let message = format!("{} more faults are not shown", self.faults - MAX_FAULTS);
        self.warn(diagnostic::Diagnostic::warning(&FAILED_ROW, message))
    }

    fn warn(&self, warning: diagnostic::Diagnostic) -> Result<()> {
        self.without_bar(|| self.warnings.report(warning, &Sources::default()))
    }

    fn without_bar<T>(&self, say: impl FnOnce() -> T) -> T {
        match self.bar.upgrade() {
            Some(bar) => bar.suspend(say),
            None => say(),
        }
    }
}
