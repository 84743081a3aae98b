//! The hints of run-time errors that quote the code at fault. Each is given the tokens of the whole
//! operation, and gives nothing if they have another form, as in a call of `\+`.

use std::ops::Range;

use super::{FOREIGN_NAMES, TABLE};
use crate::advice::{Advice, Tokens};
use crate::diagnostic::nearest;

type Site = Range<usize>;

/// The operands of the last outermost `operator`.
fn sides(tokens: &Tokens<'_>, site: Site, operator: &str) -> Option<[Site; 2]> {
    let is_binary = |&at: &usize| tokens.word(at) == operator && tokens.follows_operand(at);
    let at = tokens.outermost(site.clone()).filter(is_binary).last()?;
    Some([site.start..at, at + 1..site.end])
}

/// The sequence and the index of `sequence[index]`.
fn indexing(tokens: &Tokens<'_>, site: Site) -> Option<[Site; 2]> {
    let open = tokens.partner(site.end.checked_sub(1)?)?;
    (tokens.word(open) == "[" && open > site.start)
        .then(|| [site.start..open, open + 1..site.end - 1])
}

/// `0..n+1`, or `n-1..9`
pub fn range_in_arithmetic(tokens: &Tokens<'_>, site: Site) -> Option<Advice> {
    let whole = tokens.expression_before(site.start).start..tokens.expression_from(site.start).end;
    let is_pipe = |&at: &usize| tokens.word(at).starts_with('|');
    let pipes = || tokens.outermost(whole.clone()).filter(is_pipe);
    let start = pipes()
        .filter(|&at| at < site.start)
        .last()
        .map_or(whole.start, |at| at + 1);
    let end = pipes().find(|&at| at >= site.end).unwrap_or(whole.end);
    let dots = tokens
        .find(start..end, "..")
        .or(tokens.find(start..end, "..="))?;
    let [from, limit] = [start..dots, dots + 1..end].map(|it| tokens.as_operand(it));
    let code = format!("{from}{}{limit}", tokens.word(dots));
    Some(tokens.rewrite(start..end, code, "`..` binds tighter than arithmetic"))
}

/// `"n = " + 1`
pub(super) fn unconverted(tokens: &Tokens<'_>, site: Site, is_right: bool) -> Option<Advice> {
    let appended = || sides(tokens, site.clone(), "+=").filter(|_| is_right);
    let [left, right] = appended().or_else(|| sides(tokens, site.clone(), "+"))?;
    let operand = if is_right { right } else { left };
    let code = format!("str({})", tokens.code(operand.clone()));
    Some(tokens.rewrite_part(site, operand, code, "nothing turns into a String by itself"))
}

/// `a < b < c`
pub(super) fn chained_comparison(tokens: &Tokens<'_>, site: Site) -> Option<Advice> {
    let compares = |&at: &usize| matches!(tokens.word(at), "<" | "<=" | ">" | ">=");
    let signs: Vec<_> = tokens.outermost(site.clone()).filter(compares).collect();
    let [.., first, second] = signs[..] else {
        return None;
    };
    let (left, right) = (
        tokens.code(site.start..second),
        tokens.code(first + 1..site.end),
    );
    Some(tokens.rewrite(
        site,
        format!("{left} && {right}"),
        "comparisons do not chain",
    ))
}

/// `2 ^ -1`, or `4 ^ (1//2)`
pub(super) fn exact_power(tokens: &Tokens<'_>, site: Site, is_root: bool) -> Option<Advice> {
    let at = tokens.find(site.clone(), "^")?;
    let (operand, reason) = match is_root {
        true => (at + 1..site.end, "for a root, make the exponent a Float"),
        false => (site.start..at, "make the base a Float"),
    };
    let code = match tokens.code(operand.clone()) {
        digits if digits.parse::<u64>().is_ok() => format!("{digits}.0"),
        _ => format!("(1.0 * {})", tokens.as_operand(operand.clone())),
    };
    Some(tokens.rewrite_part(site, operand, code, reason))
}

/// `xs[-1]`
pub(super) fn negative_index(tokens: &Tokens<'_>, site: Site) -> Option<Advice> {
    let [sequence, index] = indexing(tokens, site.clone())?;
    let is_literal = index.len() == 2 && tokens.word(index.start) == "-";
    let (sequence, back) = (tokens.code(sequence), tokens.word(index.start + 1));
    let code = format!("{sequence}[len({sequence}) - {back}]");
    is_literal.then(|| tokens.rewrite(site, code, "indexes start at 0"))
}

/// `xs[1.5]`
pub(super) fn float_index(tokens: &Tokens<'_>, site: Site) -> Option<Advice> {
    let [_, index] = indexing(tokens, site.clone())?;
    let code = format!("to_int(floor({}))", tokens.code(index.clone()));
    Some(tokens.rewrite_part(site, index, code, "make it an Int"))
}

/// `for i: n`
pub(super) fn count(tokens: &Tokens<'_>, site: Site) -> Option<Advice> {
    let is_of_loop = tokens.word(site.start.wrapping_sub(3)) == "for";
    let code = format!("0..{}", tokens.as_operand(site.clone()));
    is_of_loop.then(|| tokens.rewrite(site, code, "to count, use a range"))
}

/// `'a'..'z'`
pub(super) fn open_range(tokens: &Tokens<'_>, site: Site) -> Option<Advice> {
    let [from, limit] = sides(tokens, site.clone(), "..")?.map(|it| tokens.code(it));
    Some(tokens.rewrite(site, format!("{from}..={limit}"), ""))
}

/// `map.key`, `list.push(x)`, or a struct's misspelt field.
pub(super) fn field(tokens: &Tokens<'_>, site: Site, is_map: bool) -> Option<Advice> {
    let at = tokens.find_last(site.clone(), ".")? + 1;
    let (owner, name) = (tokens.code(site.start..at - 1), tokens.word(at));
    let given = tokens.items(at + 1).filter(|_| tokens.word(at + 1) == "(");
    let count = 1 + given.as_ref().map_or(0, Vec::len);
    let function = TABLE.for_script(name).filter(|row| row.accepts(count));
    let guess = function.map(|_| format!("{name}($*)")).unwrap_or_default();
    let call = FOREIGN_NAMES.advise(tokens, at, &guess);
    let call = call.filter(|_| given.is_some() || !is_map);
    let call = call.map(|advice| advice.because("there are no methods"));
    let code = format!("{owner}[\"{name}\"]");
    call.or_else(|| is_map.then(|| tokens.rewrite(site.start..at + 1, code, "index a Map")))
}

/// For the name at `at`, which nothing declares. `guess` is the one that was likely meant, if any.
pub fn undeclared_name(tokens: &Tokens<'_>, at: usize, guess: &str) -> Option<Advice> {
    let name = tokens.word(at);
    if tokens.word(at + 1) != "=" {
        let literal = nearest(name, ["true", "false", "nil"]).filter(|_| guess.is_empty());
        return FOREIGN_NAMES.advise(tokens, at, literal.unwrap_or(guess));
    }
    let is_statement = matches!(tokens.before(at), "" | ";" | "{" | "}") || tokens.starts_line(at);
    Some(match guess {
        // The library's names are not for assigning.
        _ if !guess.is_empty() && TABLE.for_script(guess).is_none() => tokens.respell(at, guess),
        _ if is_statement => tokens.rewrite_part(
            at..tokens.expression_from(at + 2).end,
            at..at + 1,
            format!("let {name}"),
            "to declare it",
        ),
        _ => Advice::words(format!("declare it first, with `let {name};`")),
    })
}

/// `abs(z)`
pub(super) fn complex_size(tokens: &Tokens<'_>, site: Site) -> Option<Advice> {
    tokens
        .find(site, "abs")
        .map(|at| tokens.respell(at, "norm"))
}

/// `xs[1..3]`
pub(super) fn slice(tokens: &Tokens<'_>, site: Site) -> Option<Advice> {
    let [sequence, index] = indexing(tokens, site.clone())?;
    let is_plain = tokens.find(index.clone(), ":").is_none() && tokens.before(index.end) != "*";
    let [from, limit] = sides(tokens, index, "..")?.map(|it| tokens.code(it));
    let code = format!(
        "list(skip({from}, take({limit}, {})))",
        tokens.code(sequence)
    );
    is_plain.then(|| tokens.rewrite(site, code, "there are no slices; for a List of the items"))
}

/// A call with the arguments that its namesake takes elsewhere, as in `max(a, b, c)`.
pub(super) fn wrong_count(tokens: &Tokens<'_>, site: Site) -> Option<Advice> {
    FOREIGN_NAMES
        .advise(tokens, site.start, "")
        .filter(|advice| advice.edit.is_some())
}
