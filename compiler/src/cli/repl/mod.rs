//! `exprc repl`

mod commands;
mod complete;
mod entry;
mod help;
mod highlight;
mod shell;
mod signals;
mod terminal;
mod variables;

use std::io::{self, BufRead, IsTerminal};
use std::ops::ControlFlow;

use clap::Args;
use exprc::{Engine, Error, ErrorKind, Result};
use exprc_runtime::text_file;

use self::shell::Shell;
use crate::limits::Limits;
use crate::options::Reading;

const EXAMPLES: &str = "\
Examples:
  exprc repl --lang complexpr
  exprc repl --set radius=40
  printf 'x = 6\\nx * 7\\n' | exprc repl

Type :help at the prompt for its commands. On a pipe there is no prompt, an error does not stop the
later entries, and the exit status is 1 if any failed.";

/// Evaluate entries as they are typed, keeping their variables and functions
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Repl {
    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    limits: Limits,
}

impl Repl {
    pub fn execute(self) -> u8 {
        let outcome = if io::stdin().is_terminal() {
            self.at_terminal()
        } else {
            self.on_pipe()
        };
        outcome.unwrap_or_else(|error| crate::conclude(Err(error)))
    }

    fn engine(&self) -> Engine {
        self.limits.apply(self.reading.engine())
    }

    fn at_terminal(&self) -> Result<u8> {
        let interrupt = signals::interrupt_on_ctrl_c().map_err(|error| {
            Error::new(ErrorKind::System, format!("cannot catch signals: {error}"))
        })?;
        let mut shell = Shell::new(self.engine().interrupt(&interrupt), &self.reading)?;
        terminal::converse(&mut shell, &interrupt)?;
        shell.close().map(|()| 0)
    }

    fn on_pipe(&self) -> Result<u8> {
        let mut shell = Shell::new(self.engine(), &self.reading)?;
        read_pipe(&mut shell)?;
        let status = u8::from(shell.has_failed);
        shell.close().map(|()| status)
    }
}

fn read_pipe(shell: &mut Shell) -> Result<()> {
    let mut pending = String::new();
    loop {
        // The lock is not kept, because an entry may read the lines that follow it.
        let mut line = Vec::new();
        let count = io::stdin()
            .lock()
            .read_until(b'\n', &mut line)
            .map_err(|error| {
                Error::new(
                    ErrorKind::System,
                    format!("cannot read standard input: {error}"),
                )
            })?;
        match text_file::decode(line) {
            Ok(line) => pending.push_str(&line),
            Err(error) => shell.fail(Error::new(ErrorKind::Compile, error.message())),
        }
        let text = pending.strip_suffix('\n').unwrap_or(&pending);
        if count > 0 && !entry::is_complete(&shell.engine, shell.language, text) {
            continue;
        }
        if shell.enter(text)? == ControlFlow::Break(()) || count == 0 {
            return Ok(());
        }
        pending.clear();
    }
}
