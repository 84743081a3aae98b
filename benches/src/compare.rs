//! `cargo bench -p exprc-benches --bench scripts`

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    match exprc_benches::Comparison::parse().run() {
        Ok(all_right) => ExitCode::from(u8::from(!all_right)),
        Err(cause) => {
            eprintln!("error: {cause}");
            ExitCode::from(2)
        }
    }
}
