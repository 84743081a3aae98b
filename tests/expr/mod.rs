//! Expr, beyond the programs in `tests/cases`.

mod diagnostics;
mod dialogs;
mod events;
mod fast_paths;
mod gui_objects;
mod host;
#[cfg(feature = "images")]
mod images;
mod limits;
mod outside;
mod python;
#[cfg(feature = "serial")]
mod serial;
mod sessions;
mod timer_errors;
#[cfg(feature = "windows")]
mod windows;

use std::process::Command;

use crate::support::{self, Folder, Ran, finish};
use crate::terminal::{open_device, pseudo_terminal};

fn output(source: &str) -> String {
    support::output("expr", source)
}

/// The first line of the error that a program ends with.
fn error(source: &str) -> String {
    cause(&support::run("expr", source)).to_owned()
}

fn cause(ran: &Ran) -> &str {
    assert_eq!(ran.status, 1, "{ran:?}");
    let mut lines = ran.stderr.lines();
    lines.find_map(|line| line.strip_prefix("error: ")).unwrap()
}

/// A folder with `source` as `main.expr`.
fn script(source: &str) -> Folder {
    Folder::new().with("main.expr", source)
}

/// A command for each way to run a script: optimised, plain, and built.
fn in_every_mode(folder: &Folder, options_and_file: &[&str]) -> Vec<Command> {
    let run = |mode: &[&str]| folder.exprc_command(&[mode, options_and_file].concat());
    let mut commands = vec![run(&["run"]), run(&["run", "-O0"])];
    if cfg!(feature = "link") {
        let built = finish(&mut run(&["build", "-o", "program"]), "");
        assert_eq!(built.status, 0, "{}", built.stderr);
        commands.push(folder.command(folder.path().join("program"), &[]));
    }
    commands
}

/// Runs `main.expr` with environment variables. The folder's path reads as `FOLDER`.
fn run_with(folder: &Folder, environment: &[(&str, &str)], stdin: &str) -> Ran {
    let mut command = folder.exprc_command(&["run", "main.expr"]);
    let ran = finish(command.envs(environment.iter().copied()), stdin);
    let path = folder.path().canonicalize().unwrap();
    let [stdout, stderr] =
        [ran.stdout, ran.stderr].map(|text| text.replace(path.to_str().unwrap(), "FOLDER"));
    Ran {
        stdout,
        stderr,
        ..ran
    }
}
