//! `exprc eval`

use std::ffi::OsString;

use clap::Args;
use exprc::{Ending, Result, Source};
use exprc_runtime::signals::announce_interrupts;

use crate::options::Running;
use crate::warnings::{EntryWarnings, show};

const EXAMPLES: &str = "\
Examples:
  exprc eval 'hypot(3, 4)'
  exprc eval 'w * h' --set w=3 --set h=4.5
  exprc eval --each 'price * quantity' < orders.jsonl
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
    options: Running,
}

/// Splits `-O0` in two. In one piece clap would take it for a SOURCE that begins with a minus.
pub fn with_level_apart(words: Vec<OsString>) -> Vec<OsString> {
    let split = |word: OsString| match word.as_encoded_bytes() {
        [b'-', b'O', level @ b'0'..=b'9'] => {
            vec!["-O".into(), char::from(*level).to_string().into()]
        }
        _ => vec![word],
    };
    words.into_iter().flat_map(split).collect()
}

impl Eval {
    /// Gives the exit status, unless there is a failure to report.
    pub fn execute(self) -> Result<u8> {
        announce_interrupts();
        self.options.check_stdin(None)?;
        let language = self.options.compiling.reading.lang.unwrap_or_default();
        let source = Source::entry(language, self.source).named("<eval>");
        let source = self.options.compiling.complete(source, Ending::Print)?;
        let (script, warnings) = (self.options.compile(&source)?, EntryWarnings::default());
        if self.options.compiling.each {
            show(script.warnings());
            return script.run().each_record();
        }
        for warning in script.warnings() {
            warnings.before_run(warning);
        }
        warnings.after_run(script.run().finish()).map(|()| 0)
    }
}
