//! `exprc check`

mod json;

use std::path::{Path, PathBuf};

use clap::Args;
use exprc::{Diagnostic, Engine, Inputs, Result};
use exprc_runtime::diagnostic::printable;
use serde_json::Value as Json;

use crate::options::Reading;
use crate::report::{conclude, print, status};
use crate::warnings::{self, lints};

const EXAMPLES: &str = "\
Examples:
  exprc check holes.expr
  exprc check --explain holes.expr
  exprc check --deny-warnings --set radius=40 scripts/*.expr
  exprc check --json holes.expr";

/// How many findings `--explain` shows without `--all`.
const MOST_FINDINGS: usize = 5;

/// Report errors and warnings without running anything
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    /// The scripts; `-` is standard input
    #[arg(value_name = "FILE", required_unless_present = "list_warnings")]
    files: Vec<PathBuf>,

    /// Also point at what keeps loops slow, say why, and suggest a change
    #[arg(long)]
    explain: bool,

    /// With --explain, show every finding, and not only the dearest few
    #[arg(long, requires = "explain")]
    all: bool,

    /// Print the errors and warnings of all files as one JSON array
    #[arg(long)]
    json: bool,

    /// Take each name that a script reads for a key of a record, as `run --each` does
    #[arg(long)]
    each: bool,

    /// List the kinds of warning instead
    #[arg(long, conflicts_with = "files")]
    list_warnings: bool,

    #[command(flatten)]
    options: Reading,
}

impl Check {
    /// Goes through every file, and gives the worst exit status.
    pub fn execute(self) -> u8 {
        if self.list_warnings {
            return conclude(print(self.list().as_bytes()));
        }
        let inputs = match self.options.inputs() {
            Ok(inputs) => inputs,
            Err(error) => return conclude(Err(error)),
        };
        let (mut worst, mut data) = (0, Vec::new());
        let mut report = |found: &[Diagnostic]| match self.json {
            true => data.extend(found.iter().map(json::diagnostic)),
            false => warnings::show(found),
        };
        for file in &self.files {
            if let Err(error) = self.check(file, &inputs, &mut report) {
                worst = worst.max(status(&error));
                if status(&error) > 0 {
                    report(error.diagnostics());
                }
            }
        }
        match self.json {
            true => worst.max(conclude(print(
                format!("{:#}\n", Json::Array(data)).as_bytes(),
            ))),
            false => worst,
        }
    }

    fn engine(&self) -> Engine {
        match self.files.len() {
            1 => self.options.engine(),
            // The inputs are for all the scripts together.
            _ => self.options.engine().allow_warning("unread-input"),
        }
    }

    fn check(
        &self,
        file: &Path,
        inputs: &Inputs,
        mut report: impl FnMut(&[Diagnostic]),
    ) -> Result<()> {
        let source = self.options.read(file)?.with_inputs(inputs.clone());
        let source = match self.each {
            true => source.for_each_record(false),
            false => source,
        };
        let engine = self.engine();
        report(&engine.check(&source)?);
        if !self.explain {
            return Ok(());
        }
        let findings = engine.explain(&source)?;
        let shown = match self.all || self.json {
            true => findings.len(),
            false => findings.len().min(MOST_FINDINGS),
        };
        report(&findings[..shown]);
        let summary = match findings.len() {
            _ if self.json => return Ok(()),
            0 => "nothing to report: no loop stays dynamic or allocates temporaries".to_owned(),
            1 => "1 finding".to_owned(),
            count if shown < count => format!(
                "the {shown} dearest of {count} findings; --all shows the other {}",
                count - shown
            ),
            count => format!("{count} findings"),
        };
        let name = printable(&file.to_string_lossy());
        print(format!("{name}: {summary}\n").as_bytes())
    }

    fn list(&self) -> String {
        let all = lints().into_iter();
        if self.json {
            return format!("{:#}\n", Json::from_iter(all.map(json::lint)));
        }
        let entries = all.map(|lint| format!("{}\n    {}\n", lint.name, lint.explanation));
        entries.collect()
    }
}
