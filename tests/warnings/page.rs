//! Keeps docs/warnings.md in step with the lints, and runs their examples.

use std::path::Path;

use serde_json::Value as Json;

use crate::reference::assert_current;
use crate::support::{Folder, finish};

const INTRODUCTION: &str = "\
# Warnings

<!-- Made from the lints by `EXPRC_UPDATE_DOCS=1 cargo test warnings::page`. -->

A warning points at a likely mistake in a program that can run all the same. It changes no result.
Every command shows warnings on standard error, each with its name in brackets. The names are our
own, and stay the same from one release to the next.

| To | On the command line | In a host |
|---|---|---|
| Silence one kind, or `all` | `--allow NAME` | `Engine::allow_warning` |
| Make the others errors | `--deny-warnings` | `Engine::deny_warnings` |
| Get them as data | `exprc check --json` | `warnings()` of a `Script`, `Session`, `Formula` or `Artifact` |
| List the kinds | `exprc check --list-warnings` | `exprc::lints` |

`check --json` prints one array for all its files. Each item has `severity` (`warning` or `error`),
`name`, `message`, `labels`, `hint` and `fixes`. A label has `file`, `line`, `column`, `end_line`,
`end_column` and `text`; they count from 1, in characters, and the end is exclusive. Each fix is one
way to follow the hint: its `edits` are places like a label's, with a `replacement`.

At most 20 warnings of one kind are shown for one source.
";

/// The first warning of this `name` that the shell `command` prints.
fn shown_by(command: &str, name: &str) -> String {
    let binaries = Path::new(env!("CARGO_BIN_EXE_exprc")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let folder = Folder::new();
    let ran = finish(folder.command("sh", &["-c", command]).env("PATH", path), "");
    assert_eq!(ran.status, 0, "{command}\n{}", ran.stderr);
    let mut messages = ran.stderr.split("\n\n");
    let shown = messages.find(|message| message.contains(&format!(" [{name}]")));
    let shown = shown.unwrap_or_else(|| panic!("{command}\n{}", ran.stderr));
    shown
        .trim()
        .lines()
        .map(|line| format!("{}\n", line.trim_end()))
        .collect()
}

fn wrapped(text: &str) -> String {
    let mut lines = vec![String::new()];
    for word in text.split(' ') {
        match lines.last_mut().unwrap() {
            line if line.is_empty() => *line += word,
            line if line.len() + word.len() < 100 => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines.join("\n")
}

#[test]
fn the_page_is_current_and_each_example_draws_its_warning() {
    let listed = Folder::new().exprc(&["check", "--list-warnings", "--json"]);
    let lints: Vec<Json> = serde_json::from_str(&listed.stdout).unwrap();
    let mut page = INTRODUCTION.to_owned();
    for lint in &lints {
        let (name, examples) = (
            lint["name"].as_str().unwrap(),
            lint["examples"].as_array().unwrap(),
        );
        assert!(!examples.is_empty(), "{name} has no example");
        page += &format!("\n## {name}\n");
        for command in examples.iter().map(|it| it.as_str().unwrap()) {
            page += &format!("\n```text\n$ {command}\n{}```\n", shown_by(command, name));
        }
        page += &format!("\n{}\n", wrapped(lint["explanation"].as_str().unwrap()));
    }
    assert_current("docs/warnings.md", &page);
}
