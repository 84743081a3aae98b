//! The prompt: line editing and history, with our completion, colours and end of entry.

use std::borrow::Cow;
use std::env;
use std::io;
use std::path::PathBuf;

use exprc::{Engine, Interrupt, Result};
use rustyline::completion::{Completer, FilenameCompleter};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Behavior, ColorMode, CompletionType, Config, Context, Editor, Helper};

use super::complete::Vocabulary;
use super::shell::Shell;
use super::{entry, highlight};
use crate::report::{cannot, remark};

const HISTORY_LENGTH: usize = 1000;

struct Assistant {
    engine: Engine,
    vocabulary: Vocabulary,
}

pub fn converse(shell: &mut Shell, interrupt: &Interrupt) -> Result<()> {
    let failed = |error| cannot("use the terminal", error);
    let mut editor = editor().map_err(failed)?;
    let mut history = history_file();
    if let Some(file) = &history {
        // There is none before the first entry.
        let _ = editor.load_history(file);
    }
    let version = env!("CARGO_PKG_VERSION");
    remark(&format!("exprc {version}. Type :help for help."));
    loop {
        editor.set_helper(Some(Assistant::new(shell)));
        let text = match editor.readline(&format!("{}> ", shell.language)) {
            Ok(text) => text,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            // A key that is not UTF-8 must not cost the session.
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => continue,
            Err(error) => return Err(failed(error)),
        };
        // It is saved before it runs, so that it is there however the process ends.
        if let (Ok(true), Some(file)) = (editor.add_history_entry(text.trim_end()), &history) {
            let _ = file.parent().map(std::fs::create_dir_all);
            if let Err(error) = editor.append_history(file) {
                remark(&format!(
                    "warning: cannot write {}: {error}",
                    file.display()
                ));
                history = None;
            }
        }
        interrupt.reset();
        if shell.enter(&text)?.is_break() {
            return Ok(());
        }
    }
}

fn editor() -> rustyline::Result<Editor<Assistant, FileHistory>> {
    let is_plain = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let config = Config::builder()
        .max_history_size(HISTORY_LENGTH)?
        .completion_type(CompletionType::List)
        .color_mode(if is_plain {
            ColorMode::Disabled
        } else {
            ColorMode::Enabled
        })
        // The prompt stays on the terminal when results go to a file.
        .behavior(Behavior::PreferTerm);
    Editor::with_config(config.build())
}

fn history_file() -> Option<PathBuf> {
    if let Some(chosen) = env::var_os("EXPRC_HISTORY") {
        return (!chosen.is_empty()).then(|| chosen.into());
    }
    let state = env::var_os("XDG_STATE_HOME")
        .map(PathBuf::from)
        .filter(|it| it.is_absolute());
    let state = state.or_else(|| Some(env::home_dir()?.join(".local/state")))?;
    Some(state.join("exprc/history"))
}

impl Assistant {
    fn new(shell: &mut Shell) -> Self {
        let (language, session) = (shell.language, shell.session());
        let defined = [session.variables(), session.definitions()].concat();
        Self {
            engine: shell.engine.clone(),
            vocabulary: Vocabulary {
                language,
                library: language.library(),
                defined,
            },
        }
    }
}

impl Helper for Assistant {}

impl Hinter for Assistant {
    type Hint = String;
}

impl Completer for Assistant {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        if line[..at].starts_with(":load ") {
            let (start, files) = FilenameCompleter::new().complete_path(line, at)?;
            return Ok((
                start,
                files.into_iter().map(|file| file.replacement).collect(),
            ));
        }
        let indentation = line[..at]
            .rsplit_once('\n')
            .filter(|(_, last)| last.trim().is_empty());
        Ok(match indentation {
            Some(_) => (at, vec!["    ".into()]),
            None => self.vocabulary.complete(&line[..at]),
        })
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        highlight::paint(line, self.vocabulary.language, &self.vocabulary.library).into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext<'_>) -> rustyline::Result<ValidationResult> {
        let text = context.input();
        // Two blank lines are the way to be told what is missing.
        let is_whole = text.ends_with("\n\n")
            || entry::is_complete(&self.engine, self.vocabulary.language, text);
        Ok(if is_whole {
            ValidationResult::Valid(None)
        } else {
            ValidationResult::Incomplete
        })
    }
}
