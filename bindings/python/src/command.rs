//! The `exprc` command, which the wheel installs.

use std::ffi::OsString;
use std::io::{self, Write};

use pyo3::prelude::*;

/// Runs a command line, and gives its exit status. It acts on the whole process.
#[pyfunction]
pub fn run_command(words: Vec<OsString>) -> u8 {
    let status = exprc_command::execute(words);
    // Only a Rust `main` does this on its way out. The command has reported any failure to write.
    let _ = io::stdout().flush();
    status
}
