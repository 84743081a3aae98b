//! `exprc check`

use std::path::{Path, PathBuf};

use clap::Args;
use exprc::{Diagnostic, Inputs, Result};

use crate::conclude;
use crate::options::Reading;

const EXAMPLES: &str = "\
Examples:
  exprc check holes.expr
  exprc check --set radius=40 scripts/*.expr";

/// Report errors and warnings without running anything
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    /// The scripts; `-` is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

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
        let warnings = self.options.engine().check(&source)?;
        warnings.iter().for_each(Diagnostic::report);
        Ok(())
    }
}
