//! Sends the user's browser to an address.

use std::env;
use std::path::Path;
use std::process::{Command, Stdio};

/// The command for one entry of `BROWSER`, in which `%s` stands for the address.
fn command(entry: &str, address: &str) -> Option<Command> {
    let words: Vec<_> = match Path::new(entry).is_file() {
        true => vec![entry],
        false => entry.split_whitespace().collect(),
    };
    let (program, arguments) = words.split_first()?;
    let mut command = Command::new(program);
    command.args(arguments.iter().map(|word| word.replace("%s", address)));
    command.args((!entry.contains("%s")).then_some(address));
    Some(command)
}

/// The system's own way, if there is a screen. Without one it would pick a browser for terminals.
fn usual() -> Option<&'static str> {
    let is_set = |name| env::var_os(name).is_some_and(|value| !value.is_empty());
    match cfg!(target_os = "macos") {
        true => Some("open"),
        false => (is_set("DISPLAY") || is_set("WAYLAND_DISPLAY")).then_some("xdg-open"),
    }
}

/// Starts the first of the browsers that can be started. An empty `BROWSER` names none.
pub(super) fn open(address: &str) -> Result<(), String> {
    let chosen = env::var("BROWSER").ok();
    let entries = chosen.as_deref().or(usual()).unwrap_or_default();
    let mut outcome = Ok(());
    for mut command in entries.split(':').filter_map(|it| command(it, address)) {
        let quiet = command.stdin(Stdio::null()).stdout(Stdio::null());
        match quiet.stderr(Stdio::null()).spawn() {
            Ok(mut child) => {
                // If no thread can wait for it, it is only reaped later.
                let _ = std::thread::Builder::new().spawn(move || child.wait());
                return Ok(());
            }
            Err(cause) => {
                let program = command.get_program().display();
                outcome = Err(format!("cannot start `{program}`: {cause}"));
            }
        }
    }
    outcome
}
