//! `cargo bench -p exprc-benches --bench scripts`

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    exprc_benches::conclude(exprc_benches::Comparison::parse().run())
}
