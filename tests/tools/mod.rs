//! A script as a tool: the options of an executable, and streams of records.

#[cfg(feature = "link")]
mod options;
mod pipes;
mod records;
mod streams;

use crate::support::{Folder, Ran, finish};

/// Runs `eval --each` on `records`, with and without optimisation, which must agree.
fn each(language: &str, source: &str, options: &[&str], records: &str) -> Ran {
    let [optimised, plain] = ["-O1", "-O0"].map(|level| {
        let words = [&["eval", "--each", level, "-l", language, source], options].concat();
        finish(&mut Folder::new().exprc_command(&words), records)
    });
    assert_eq!(optimised, plain, "optimised code (left) differs from -O0");
    optimised
}

/// Checks the exit status, the lines of the output, and a part of each line of standard error that
/// begins a message.
#[track_caller]
fn assert_ran(ran: &Ran, status: i32, lines: &[&str], messages: &[&str]) {
    let is_message = |line: &&str| line.starts_with("error") || line.starts_with("warning");
    let said: Vec<_> = ran.stderr.lines().filter(is_message).collect();
    assert!(
        ran.status == status
            && ran.stdout.lines().eq(lines.iter().copied())
            && said.len() == messages.len()
            && said.iter().zip(messages).all(|(a, b)| a.contains(b)),
        "{ran:#?}"
    );
}
