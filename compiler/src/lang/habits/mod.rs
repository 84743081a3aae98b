//! Hints for syntax errors that come of a habit from another language.
//!
//! A parser says only what it expected. Afterwards the tokens around each error are held against
//! the language's list of habits, and one that matches gives the code that was probably meant. This
//! folder has the habits that several languages share, and the recognisers of foreign constructs.

pub(super) mod constructs;
pub(super) mod operators;

use exprc_runtime::advice::{Advice, Tokens};
use exprc_runtime::diagnostic::Diagnostic;
use rustc_hash::FxHashMap;

use super::Unit;

/// How many tokens before an error a habit may start.
const MAX_LEAD: usize = 200;

/// Recognises foreign code by its token at a position.
pub(super) type Habit = fn(&Tokens<'_>, usize) -> Option<Advice>;

pub(super) struct Habits {
    /// What starts a comment of one line.
    pub comment: &'static str,
    /// Those that match no valid code. The parser may stumble anywhere in what they rewrite.
    pub anywhere: &'static [Habit],
    /// Those that are certain only at the token where the parser stumbled.
    pub at_fault: &'static [Habit],
}

impl Habits {
    /// Gives the unit's errors their hints, and drops those that an earlier one's fix would mend.
    pub fn advise(&self, unit: &mut Unit<'_>) {
        let mut files = FxHashMap::default();
        let mut mended = None;
        let advise = |error: Diagnostic| {
            let Some(&(span, _)) = error.labels.first().filter(|_| !error.is_warning) else {
                return Some(error);
            };
            if let Some((file, start, end)) = mended
                && file == span.file
                && (start..end).contains(&span.start)
            {
                return None;
            }
            let text = &unit.sources.get(span.file).text;
            let read = || Tokens::new(text, span.file, self.comment);
            let tokens = files.entry(span.file).or_insert_with(read);
            let advice = self.find(tokens, tokens.within(span).start);
            let Some(advice) = advice.filter(|_| error.fixes.is_empty()) else {
                return Some(error);
            };
            mended = (advice.edit.as_ref()).map(|(span, _)| (span.file, span.start, span.end));
            Some(advice.add_to(Diagnostic {
                hints: Vec::new(),
                ..error
            }))
        };
        let errors = std::mem::take(&mut unit.diagnostics);
        unit.diagnostics = errors.into_iter().filter_map(advise).collect();
    }

    fn find(&self, tokens: &Tokens<'_>, fault: usize) -> Option<Advice> {
        let reaches_fault = |at: usize, advice: &Advice| match &advice.edit {
            Some((span, _)) => tokens.within(*span).end >= fault,
            None => !(at + 1..=fault).any(|at| tokens.starts_line(at)),
        };
        let starting_at = |at: usize| {
            let mut matches = self.anywhere.iter().filter_map(|habit| habit(tokens, at));
            matches.find(|advice| reaches_fault(at, advice))
        };
        let mut starts = (fault.saturating_sub(MAX_LEAD)..=fault).rev();
        let at_fault = || self.at_fault.iter().find_map(|habit| habit(tokens, fault));
        starts.find_map(starting_at).or_else(at_fault)
    }
}
