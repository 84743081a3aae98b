//! `cargo bench -p exprc-benches --bench stream`

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    exprc_benches::conclude(exprc_benches::Stream::parse().run())
}
