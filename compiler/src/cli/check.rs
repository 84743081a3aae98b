//! `exprc check`

use std::path::{Path, PathBuf};

use clap::Args;
use exprc::{Diagnostic, Inputs, Result};
use exprc_runtime::diagnostic::printable;

use crate::options::Reading;
use crate::report::{conclude, print};

const EXAMPLES: &str = "\
Examples:
  exprc check holes.expr
  exprc check --explain holes.expr
  exprc check --set radius=40 scripts/*.expr";

/// Report errors and warnings without running anything
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    /// The scripts; `-` is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    /// Also point at what keeps loops slow, say why, and suggest a change
    #[arg(long)]
    explain: bool,

    #[command(flatten)]
    options: Reading,
}

impl Check {
    /// Goes through every file, and gives the worst exit status.
    pub fn execute(self) -> u8 {
        match self.options.inputs() {
            Ok(inputs) => {
                let statuses = self
                    .files
                    .iter()
                    .map(|file| conclude(self.check(file, &inputs)));
                statuses.max().unwrap_or(0)
            }
            Err(error) => conclude(Err(error)),
        }
    }

    fn check(&self, file: &Path, inputs: &Inputs) -> Result<()> {
        let source = self.options.read(file)?.with_inputs(inputs.clone());
        let engine = self.options.engine();
        engine.check(&source)?.iter().for_each(Diagnostic::report);
        if !self.explain {
            return Ok(());
        }
        let findings = engine.explain(&source)?;
        findings.iter().for_each(Diagnostic::report);
        let summary = match findings.len() {
            0 => "nothing to report: no loop stays dynamic or allocates".to_owned(),
            1 => "1 finding".to_owned(),
            count => format!("{count} findings"),
        };
        let name = printable(&file.to_string_lossy());
        print(format!("{name}: {summary}\n").as_bytes())
    }
}
