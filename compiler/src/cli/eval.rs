//! `exprc eval`

use clap::Args;
use exprc::{Ending, Result, Source};

use crate::options::Compiling;

const EXAMPLES: &str = "\
Examples:
  exprc eval 'hypot(3, 4)'
  exprc eval 'w * h' --set w=3 --set h=4.5
  exprc eval --lang complexpr '(1 + 2i) ^ 2'
  exprc eval --lang exprml --json 'add: [1, 2]'";

/// Run a program given as text, and print its value
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Eval {
    /// The program; its last `;` is optional
    #[arg(allow_hyphen_values = true)]
    source: String,

    #[command(flatten)]
    options: Compiling,
}

impl Eval {
    pub fn execute(self) -> Result<()> {
        let language = self.options.reading.lang.unwrap_or_default();
        let source = Source::entry(language, self.source).named("<eval>");
        let source = self.options.complete(source, Ending::Print)?;
        self.options.engine().compile(&source)?.run().finish()
    }
}
