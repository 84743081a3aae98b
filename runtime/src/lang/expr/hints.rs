//! The hints of run-time errors that quote the code at fault.

use std::ops::Range;

use super::{COMMENT, FOREIGN_NAMES};
use crate::Error;
use crate::advice::{Advice, Tokens};
use crate::diagnostic::nearest;

/// How far the end of a list of parameters is looked for, in tokens.
const MAX_PARAMETERS: usize = 200;

/// Where the value at fault stood.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    /// Before an operator, or before the `.` of a member.
    Left,
    /// After an operator.
    Right,
    /// Among a call's arguments.
    Argument,
}

impl Operand {
    /// The operands that it may have been, of the operation at `site`.
    fn candidates(self, tokens: &Tokens<'_>, site: Range<usize>) -> Vec<Range<usize>> {
        let is_member = tokens.before(site.start) == ".";
        let is_call = tokens.is_name(site.start) && tokens.word(site.start + 1) == "(";
        let is_step = |word| matches!(word, "++" | "--");
        let only = match self {
            _ if is_step(tokens.before(site.end)) => Some(site.start..site.end - 1),
            _ if is_step(tokens.word(site.start)) => Some(site.start + 1..site.end),
            Self::Left if is_member => tokens.operand_before(site.start - 1),
            _ if tokens.before(site.start.wrapping_sub(1)) == "loop" => Some(site),
            _ if is_call => return tokens.items(site.start + 1).unwrap_or_default(),
            Self::Left => tokens.operand_before(site.start),
            Self::Right | Self::Argument => tokens.operand_from(site.end),
        };
        Vec::from_iter(only.map(|operand| tokens.unbracketed(operand)))
    }
}

/// Whether the name at `at` gets a value there, or is declared as a parameter.
fn is_assigned(tokens: &Tokens<'_>, at: usize) -> bool {
    let ends_list =
        (at..at + MAX_PARAMETERS).find(|&next| !tokens.is_name(next) && tokens.word(next) != ",");
    let list = ends_list.and_then(|close| tokens.partner(close).filter(|&open| open < close));
    let declarer = list.map_or("", |open| tokens.before(open.wrapping_sub(1)));
    tokens.word(at + 1) == "=" || matches!(declarer, "function" | "class" | "::")
}

/// Names the operand that was none.
pub(super) fn for_none(error: Error, operand: Operand) -> Error {
    error.advised(COMMENT, move |tokens, site| {
        name_none(tokens, site, operand)
    })
}

/// The same for a receiver, unless it is another language's module, as in `Math.sqrt(x)`.
pub(super) fn for_member_of_none(error: Error) -> Error {
    error.advised(COMMENT, |tokens, site| {
        let in_module = tokens.is_module(site.start.wrapping_sub(2));
        let advice = in_module.then(|| FOREIGN_NAMES.advise(tokens, site.start, ""));
        advice.unwrap_or_else(|| name_none(tokens, site, Operand::Left))
    })
}

fn name_none(tokens: &Tokens<'_>, site: Range<usize>, operand: Operand) -> Option<Advice> {
    let mut candidates = operand.candidates(tokens, site);
    candidates.retain(|it| tokens.is_name(it.start));
    let mentions = |name| tokens.all().filter(move |&at| tokens.word(at) == name);
    let is_unassigned = |it: &&Range<usize>| {
        it.len() == 1 && !mentions(tokens.word(it.start)).any(|at| is_assigned(tokens, at))
    };
    let Some(at) = candidates.iter().find(is_unassigned).map(|it| it.start) else {
        let quoted: Vec<_> = candidates.into_iter().map(|it| tokens.code(it)).collect();
        let hint = format!("`{}` is none here", quoted.join("` or `"));
        return (!quoted.is_empty()).then(|| Advice::words(hint));
    };
    let targets = tokens.all().filter(|&at| tokens.word(at + 1) == "=");
    let name = tokens.word(at);
    let guess = nearest(name, targets.map(|at| tokens.word(at))).unwrap_or_default();
    let cause = format!("`{name}` is none, as is any variable that was never assigned");
    Some(match FOREIGN_NAMES.advise(tokens, at, guess) {
        Some(advice) => advice.because(&cause),
        None => Advice::words(cause),
    })
}

/// Calls a method on the operand at fault, if it is plain which one that is.
fn with_method(
    error: Error,
    operand: Operand,
    method: &'static str,
    reason: &'static str,
) -> Error {
    let general = format!("`{method}()` {reason}");
    error
        .with_hint(general)
        .advised(COMMENT, move |tokens, site| {
            let is_target =
                tokens.word(site.start).ends_with('=') && tokens.word(site.start).len() == 2;
            let is_step = [tokens.word(site.start), tokens.before(site.end)]
                .iter()
                .any(|it| matches!(*it, "++" | "--"));
            let is_comparison = matches!(tokens.word(site.start), "<=" | ">=");
            let mut candidates = operand.candidates(tokens, site);
            candidates.retain(|it| !(it.len() == 1 && tokens.is_number(it.start)));
            let [only] = &candidates[..] else { return None };
            let is_assigned =
                is_step || is_target && !is_comparison && matches!(operand, Operand::Left);
            let code = format!("{}.{method}()", tokens.as_operand(only.clone()));
            let reason = format!("`{method}` {reason}");
            (!is_assigned).then(|| tokens.rewrite(only.clone(), code, &reason))
        })
}

/// For a string that should have been a number. Unless it holds one, text was meant.
pub(super) fn for_string(error: Error, text: &str, operand: Operand) -> Error {
    if text.trim().parse::<f64>().is_err() {
        return error.advised(COMMENT, move |tokens, site| {
            text_operator(tokens, site, operand)
        });
    }
    with_method(error, operand, "parse_num", "reads the number in a string")
}

/// A spreadsheet's `a & b`, or Python's `text * n` and `text % value`.
fn text_operator(tokens: &Tokens<'_>, site: Range<usize>, operand: Operand) -> Option<Advice> {
    let (left, right) = (
        tokens.operand_before(site.start)?,
        tokens.operand_from(site.end)?,
    );
    let whole = left.start..right.end;
    let [a, b] = [left, right.clone()].map(|it| tokens.code(it));
    let inner = tokens.code(tokens.unbracketed(right));
    let (code, reason) = match (tokens.code(site), operand) {
        ("&", _) => (format!("{a} + {b}"), "to join text"),
        ("*", Operand::Left) => (format!("{a}.repeat({inner})"), "to repeat text"),
        ("%", Operand::Left) => (format!("{a}.format({inner})"), "to format"),
        _ => return None,
    };
    Some(tokens.rewrite(whole, code, reason))
}

/// For a value that cannot be added to a string.
pub(super) fn for_object(error: Error, operand: Operand) -> Error {
    with_method(error, operand, "to_string", "gives the text of any value")
}

/// For `a < b` of two strings.
pub(super) fn for_order(error: Error) -> Error {
    let reason = "the method `compare` orders two strings";
    error
        .with_hint(reason)
        .advised(COMMENT, move |tokens, site| {
            let (a, b) = (
                tokens.operand_before(site.start)?,
                tokens.operand_from(site.end)?,
            );
            let (whole, sign) = (a.start..b.end, tokens.code(site));
            let is_whole = tokens.before(a.start) != "+" && tokens.word(b.end) != "+";
            let code = format!("{}.compare({}) {sign} 0", tokens.code(a), tokens.code(b));
            is_whole.then(|| tokens.rewrite(whole, code, reason))
        })
}

/// For a function or member that does not exist. [`ForeignNames::advise`] explains the guess.
///
/// [`ForeignNames::advise`]: crate::advice::ForeignNames::advise
pub(super) fn for_unknown(error: Error, guess: &str) -> Error {
    let guess = guess.to_owned();
    error.advised(COMMENT, move |tokens, site| {
        FOREIGN_NAMES.advise(tokens, site.start, &guess)
    })
}

/// For `map.name`, where the map has no such entry.
pub(super) fn for_entry(error: Error) -> Error {
    error.advised(COMMENT, |tokens, site| {
        let (map, name) = (
            tokens.operand_before(site.start.checked_sub(1)?)?,
            tokens.word(site.start),
        );
        let code = format!("{}.get('{name}')", tokens.code(map.clone()));
        Some(tokens.rewrite(map.start..site.end, code, "to get none for a missing entry"))
    })
}
