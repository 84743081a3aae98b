//! `exprc repl`

mod commands;
mod complete;
mod entry;
mod help;
mod highlight;
mod pipe;
mod shell;
mod terminal;
mod variables;

use std::io::{self, IsTerminal};

use clap::Args;
use exprc::{Engine, Result};
use exprc_runtime::signals::announce_interrupts;

use self::shell::Shell;
use crate::interrupt;
use crate::limits::Limits;
use crate::options::Reading;
use crate::report::conclude;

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
        outcome.unwrap_or_else(|error| conclude(Err(error)))
    }

    fn engine(&self) -> Engine {
        self.limits.apply(self.reading.engine())
    }

    fn at_terminal(&self) -> Result<u8> {
        let interrupt = interrupt::on_ctrl_c()?;
        let mut shell = Shell::new(self.engine().interrupt(&interrupt), &self.reading)?;
        terminal::converse(&mut shell, &interrupt)?;
        shell.close().map(|()| 0)
    }

    fn on_pipe(&self) -> Result<u8> {
        let mut shell = Shell::new(self.engine(), &self.reading)?;
        announce_interrupts();
        pipe::converse(&mut shell)?;
        let status = u8::from(shell.has_failed);
        shell.close().map(|()| status)
    }
}
