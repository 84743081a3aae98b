//! `exprc completions`

use clap::{Args, Command};
use clap_complete::Shell;
use exprc::Result;

use crate::report::print;

const EXAMPLES: &str = "\
Examples:
  exprc completions bash > ~/.local/share/bash-completion/completions/exprc
  exprc completions fish > ~/.config/fish/completions/exprc.fish
  source <(exprc completions zsh)";

/// Write the script with which a shell completes exprc's commands and options
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn execute(self, mut exprc: Command) -> Result<()> {
        // The generator panics if a write fails, so it is kept away from pipes.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut exprc, "exprc", &mut script);
        print(&script)
    }
}
