//! `exprc run`

use std::ffi::OsString;
use std::path::Path;

use clap::Args;
use exprc::Result;
use exprc_runtime::{resident, signals};

use crate::options::Running;
use crate::warnings;

const EXAMPLES: &str = "\
Examples:
  exprc run holes.expr
  exprc run --set count=8 --set radius=40 holes.expr
  exprc run --json --input order.json price.yaml
  exprc run --each price.yaml < orders.jsonl
  echo 'println(2 + 3i);' | exprc run --lang complexpr -";

/// Compile a script in memory and run it
#[derive(Args)]
#[command(after_help = EXAMPLES, override_usage = "exprc run [OPTIONS] FILE [ARGS]...")]
pub struct Run {
    #[command(flatten)]
    options: Running,

    /// The script, or `-` for standard input. All that follows is the script's own arguments
    #[arg(value_name = "FILE", required = true, trailing_var_arg = true)]
    words: Vec<OsString>,
}

impl Run {
    /// Gives the exit status, unless there is a failure to report.
    pub fn execute(self) -> Result<u8> {
        signals::announce_interrupts();
        let file = Path::new(&self.words[0]);
        self.options.check_stdin(Some(file))?;
        let source = self.options.compiling.script(file)?;
        let arguments = self.words[1..].iter().map(|word| word.to_string_lossy());
        let script = self.options.compile(&source)?;
        let run = script.run().arguments(arguments);
        warnings::show(&run.warnings()?);
        warnings::show(script.warnings());
        // A debugger's breakpoints would go with the pages that hold them.
        if !cfg!(debug_assertions) {
            resident::shed();
        }
        match self.options.compiling.each {
            true => run.each_record(),
            false => run.finish().map(|()| 0),
        }
    }
}
