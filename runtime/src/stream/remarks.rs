//! What a stream says on standard error.

use super::progress::Progress;
use crate::Error;
use crate::diagnostic::lint::Lint;
use crate::diagnostic::{Diagnostic, nearest};
use crate::image::Image;

/// The kinds of warning that a stream gives.
pub static LINTS: &[&Lint] = &[&ABSENT_KEY, &FAILED_RECORD, &ROUNDED_INTEGER];

static ABSENT_KEY: Lint = Lint::new(
    "absent-key",
    "Under `--each` the program reads a name that no record has as a key, so it is probably \
     misspelt. A name that the program tests for being missing draws no warning. It is also given \
     where only some records have a key such as `e` or `type`, and the others get the library's.",
    &[r#"echo '{"price": 2}' | exprc eval --each --lang expreva '[prise]'"#],
);

static FAILED_RECORD: Lint = Lint::new(
    "failed-record",
    "A record is malformed, or the program failed on it, and `--keep-going` has printed no value \
     for it.",
    &[r#"echo '{"n": 0}' | exprc eval --each --keep-going '1 / n'"#],
);

static ROUNDED_INTEGER: Lint = Lint::new(
    "rounded-integer",
    "An integer in a record has more digits than a double holds, as a long identifier may, so the \
     program gets a nearby number. Only the first is reported.",
    &[r#"echo '{"id": 9007199254740993}' | exprc eval --each 'id'"#],
);

/// The stream must end with this exit status, and has said why.
pub(super) struct Stopped(pub u8);

pub(super) struct Remarks<'a> {
    image: &'a Image,
    pub progress: Progress,
    failures: u64,
    pub has_told_of_rounding: bool,
}

impl<'a> Remarks<'a> {
    pub fn new(image: &'a Image, progress: Progress) -> Self {
        Self {
            image,
            progress,
            failures: 0,
            has_told_of_rounding: false,
        }
    }

    /// Reports the `error` that ends the stream, at `place` if a record is at fault.
    pub fn stop(&mut self, place: Option<String>, error: &Error, lack: Option<String>) -> Stopped {
        self.progress.clear();
        if error.is_quiet() {
            return Stopped(error.exit_status().unwrap_or(0));
        }
        let mut diagnostic = error.for_operator(self.image);
        if let Some(place) = place {
            diagnostic.message = format!("{place}: {}", diagnostic.message);
        }
        diagnostic
            .hints
            .splice(..0, lack.filter(|_| !error.is_own()));
        diagnostic.report(&self.image.sources);
        Stopped(1)
    }

    /// Warns, in one line, of a record that is passed over.
    pub fn skip(
        &mut self,
        place: &str,
        error: &Error,
        lack: Option<String>,
    ) -> Result<(), Stopped> {
        self.failures += 1;
        let mut message = format!("{place}: {}", error.in_one_line(self.image));
        if let Some(lack) = lack.filter(|_| !error.is_own()) {
            message += &format!("; {lack}");
        }
        self.warn(Diagnostic::warning(&FAILED_RECORD, message).brief())
    }

    pub fn rounded(&mut self, place: &str, written: &str, number: f64) -> Result<(), Stopped> {
        self.has_told_of_rounding = true;
        let message = format!(
            "{place}: {written:.40} is rounded to {number:.0}, and so may later integers be"
        );
        let hint = "complexpr is exact while integers fit in 64 bits; a string is kept as it is";
        self.warn(Diagnostic::warning(&ROUNDED_INTEGER, message).with_hint(hint))
    }

    /// Warns that no record had the key `name`. The first had these `spellings`.
    pub fn absent(&mut self, name: &str, spellings: &[String]) -> Result<(), Stopped> {
        let message = format!("no record has the key `{name}`");
        let hint = near_key(name, spellings).map(|near| format!("the first has {near}"));
        self.warn(Diagnostic::warning(&ABSENT_KEY, message).with_optional_hint(hint))
    }

    /// Warns that the record at `place` lacks a key that hides a name of the library in others.
    pub fn unhidden(&mut self, place: &str, name: &str) -> Result<(), Stopped> {
        let message = format!(
            "{place}: the record has no key `{name}`, as others do, and gets the library's `{name}`"
        );
        let hint = format!("for a default, use `--set {name}=VALUE`");
        self.warn(Diagnostic::warning(&ABSENT_KEY, message).with_hint(hint))
    }

    /// Sums up a stream of this many `records`.
    pub fn finish(&mut self, records: u64) -> Result<(), Stopped> {
        self.progress.clear();
        if self.failures == 0 {
            return Ok(());
        }
        let message = format!("records that failed: {} of {records}", self.failures);
        self.warn(Diagnostic::warning(&FAILED_RECORD, message).brief())
    }

    fn warn(&mut self, warning: Diagnostic) -> Result<(), Stopped> {
        let Some(reported) = self.image.levels.apply(warning) else {
            return Ok(());
        };
        self.progress.clear();
        reported.report(&self.image.sources);
        match reported.is_warning {
            true => Ok(()),
            false => Err(Stopped(1)),
        }
    }
}

/// Says that a record with these `spellings` lacks the keys `names`, if there are any.
pub(super) fn lack(names: &[&str], spellings: &[String]) -> Option<String> {
    let mut said = format!("the record has no key `{}`", names.join("` or `"));
    if let Some(near) = names.iter().find_map(|name| near_key(name, spellings)) {
        said += &format!(", but has {near}");
    }
    (!names.is_empty()).then_some(said)
}

/// The key that `name` was probably meant for, in quotes.
fn near_key(name: &str, spellings: &[String]) -> Option<String> {
    let near = nearest(name, spellings.iter().map(String::as_str))?;
    let is_name = near.chars().all(|it| it.is_alphanumeric() || it == '_');
    Some(match is_name {
        true => format!("`{near}`"),
        false => format!("`{near}`, which a program cannot write as a name"),
    })
}
