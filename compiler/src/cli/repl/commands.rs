//! The commands that begin with a colon.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use exprc::{Emit, Ending, Language, Result, Source};
use exprc_runtime::diagnostic::nearest;

use super::shell::Shell;
use super::{help, variables};
use crate::report::{print, usage};

/// Each command's name, argument and effect.
pub const COMMANDS: [[&str; 3]; 8] = [
    [
        "help",
        "[NAME]",
        "Describe a function, method or type of the library",
    ],
    [
        "lang",
        "[LANGUAGE]",
        "Show or change the language; each keeps its own variables",
    ],
    ["load", "FILE", "Run a file, and keep what it defines"],
    ["vars", "", "List the variables and definitions"],
    [
        "time",
        "[ENTRY]",
        "Time an entry, or turn the timing of all on or off",
    ],
    [
        "ir",
        "[ENTRY]",
        "Show the typed IR of an entry, or of the last, without running it",
    ],
    ["asm", "[ENTRY]", "The same for its machine code"],
    ["quit", "", "Leave, as Ctrl-D does"],
];

/// Carries out `command`, which has lost its colon.
pub fn obey(shell: &mut Shell, command: &str) -> Result<ControlFlow<()>> {
    let (name, argument) = command
        .split_once(char::is_whitespace)
        .unwrap_or((command, ""));
    match (full_name(name)?, argument.trim()) {
        ("help", "") => say(&overview()),
        ("help", name) => say(&help::describe(shell.language, name).map_err(usage)?),
        ("lang", "") => say(shell.language.name()),
        ("lang", name) => shell.switch(name.parse()?),
        ("load", "" | "-") => Err(usage("name the file, as in `:load holes.expr`")),
        ("load", file) => load(shell, &path(file)),
        ("vars", "") => print(variables::list(shell.session()).as_bytes()),
        ("time", "") => {
            shell.times_entries ^= true;
            say(if shell.times_entries {
                "timing is on"
            } else {
                "timing is off"
            })
        }
        ("time", entry) => shell.evaluate(entry, true),
        ("ir", entry) => list(shell, entry, Emit::Ir),
        ("asm", entry) => list(shell, entry, Emit::Assembly),
        ("quit", "") => return Ok(ControlFlow::Break(())),
        (name, _) => Err(usage(format!("`:{name}` takes nothing after it"))),
    }
    .map(ControlFlow::Continue)
}

/// The command that an entry such as `exit`, `quit()` or `help(sin)` would be at other prompts,
/// unless the session has its own meaning for the word.
pub fn without_colon(shell: &mut Shell, entry: &str) -> Option<String> {
    let entry = entry.trim().trim_end_matches(';');
    let (word, rest) = entry.split_at(entry.find([' ', '(']).unwrap_or(entry.len()));
    let rest = rest.trim();
    let enclosed = rest.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
    let argument = enclosed.unwrap_or(rest).trim().trim_matches(['"', '\'']);
    let is_name = |it: char| it.is_ascii_alphanumeric() || matches!(it, '_' | '.');
    let command = match (word, argument) {
        ("exit" | "quit", "" | "0") => "quit".to_owned(),
        ("help" | "?", name) if name.chars().all(is_name) => format!("help {name}"),
        _ => return None,
    };
    let session = shell.session();
    let defined = [session.variables(), session.definitions()].concat();
    defined.iter().all(|name| name != word).then_some(command)
}

/// Any beginning that only one command has stands for it.
fn full_name(start: &str) -> Result<&'static str> {
    let start = match start {
        "exit" => "quit",
        "?" => "help",
        _ => start,
    };
    let names = COMMANDS.map(|[name, ..]| name);
    let matching: Vec<_> = names
        .into_iter()
        .filter(|name| name.starts_with(start))
        .collect();
    match (&matching[..], nearest(start, names)) {
        ([name], _) => Ok(name),
        (_, Some(guess)) => Err(usage(format!(
            "there is no command `:{start}`; did you mean `:{guess}`?"
        ))),
        (_, None) => Err(usage(format!(
            "there is no command `:{start}`; `:help` lists them"
        ))),
    }
}

fn overview() -> String {
    let line = |[name, argument, effect]: [&str; 3]| format!(":{name:<5}{argument:<12}{effect}\n");
    COMMANDS.map(line).concat()
        + "\nTab completes a name, and `_` is the last value. Ctrl-C stops an entry, and \
           keeps the variables."
}

/// A path as one would give it to a shell: perhaps quoted or escaped, or from the home folder.
fn path(written: &str) -> PathBuf {
    let bare = written.trim_matches(['"', '\'']).replace("\\ ", " ");
    match bare.strip_prefix("~/").zip(std::env::home_dir()) {
        Some((rest, home)) => home.join(rest),
        None => bare.into(),
    }
}

fn load(shell: &mut Shell, path: &Path) -> Result<()> {
    let source = Source::read(path)?;
    let language = Language::of_path(path).unwrap_or(shell.language);
    shell.switch(language)?;
    let source = source
        .in_language(language)
        .with_ending(Ending::PrintExpression);
    shell.run(&source, shell.times_entries)
}

fn list(shell: &mut Shell, entry: &str, emit: Emit) -> Result<()> {
    let source = match entry {
        "" => shell
            .last_entry
            .clone()
            .filter(|last| last.language() == shell.language),
        _ => Some(shell.source(entry)),
    };
    let source =
        source.ok_or_else(|| usage("there is no last entry; give one, as in `:ir 1 + 2`"))?;
    say(shell.session().listing(&source, emit)?.trim_end())
}

fn say(text: &str) -> Result<()> {
    print(format!("{text}\n").as_bytes())
}
