//! The state of a conversation: a session for each language that it has used.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::rc::Rc;
use std::time::Instant;

use exprc::{
    Diagnostic, Ending, Engine, Error, ErrorKind, Inputs, Language, Result, Session, Source,
};

use super::commands;
use crate::options::Reading;
use crate::report::remark;
use crate::warnings::EntryWarnings;

pub struct Shell {
    pub engine: Engine,
    pub language: Language,
    sessions: HashMap<Language, Session>,
    /// What each session starts with.
    inputs: Inputs,
    pub last_entry: Option<Source>,
    pub times_entries: bool,
    pub has_failed: bool,
    entries: usize,
    warnings: Rc<EntryWarnings>,
}

impl Shell {
    pub fn new(engine: Engine, reading: &Reading) -> Result<Self> {
        let mut shell = Self {
            engine,
            language: Language::default(),
            sessions: HashMap::new(),
            inputs: reading.inputs()?,
            last_entry: None,
            times_entries: false,
            has_failed: false,
            entries: 0,
            warnings: Rc::default(),
        };
        shell.switch(reading.lang.unwrap_or_default())?;
        Ok(shell)
    }

    /// Goes on in another language, where its session left off.
    pub fn switch(&mut self, language: Language) -> Result<()> {
        if !self.sessions.contains_key(&language) {
            let mut session = self.engine.session(language);
            // A session takes inputs only with a program, and `0` is one in every language.
            session.run(&Source::entry(language, "0").with_inputs(self.inputs.clone()))?;
            self.sessions.insert(language, session);
        }
        self.language = language;
        Ok(())
    }

    pub fn session(&mut self) -> &mut Session {
        let start = || self.engine.session(self.language);
        self.sessions.entry(self.language).or_insert_with(start)
    }

    /// Carries out a command or an entry, and reports its faults. It fails only if nothing more
    /// can be printed.
    pub fn enter(&mut self, text: &str) -> Result<ControlFlow<()>> {
        let command = text.trim_start().strip_prefix(':').map(String::from);
        let outcome = match command.or_else(|| commands::without_colon(self, text)) {
            Some(command) => commands::obey(self, &command),
            None if super::entry::is_blank(self.language, text) => Ok(ControlFlow::Continue(())),
            None => self
                .evaluate(text, self.times_entries)
                .map(ControlFlow::Continue),
        };
        outcome.or_else(|error| match error.kind() {
            ErrorKind::OutputClosed | ErrorKind::Exited => Err(error),
            _ => {
                self.fail(error);
                Ok(ControlFlow::Continue(()))
            }
        })
    }

    pub fn fail(&mut self, error: Error) {
        if !error.is_reported() {
            error.diagnostics().iter().for_each(Diagnostic::report);
        }
        self.has_failed = true;
    }

    /// Entries are numbered, because a call trace can lead through several.
    pub fn source(&mut self, text: &str) -> Source {
        self.entries += 1;
        Source::entry(self.language, text).named(format!("<entry {}>", self.entries))
    }

    pub fn evaluate(&mut self, text: &str, is_timed: bool) -> Result<()> {
        let source = self.source(text);
        self.last_entry = Some(source.clone());
        self.run(&source.with_ending(Ending::Print), is_timed)
    }

    pub fn run(&mut self, source: &Source, is_timed: bool) -> Result<()> {
        let start = Instant::now();
        let warnings = self.warnings.clone();
        let session = self.session();
        session.on_warning(move |warning| warnings.before_run(warning));
        let outcome = session.run(source);
        let outcome = self.warnings.after_run(outcome);
        if is_timed {
            remark(&format!("{:.2?} to compile and run", start.elapsed()));
        }
        outcome
    }

    pub fn close(self) -> Result<()> {
        self.sessions.into_values().try_for_each(Session::close)
    }
}
