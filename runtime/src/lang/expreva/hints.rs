//! The hints of run-time errors that quote the code at fault.

use std::ops::Range;

use super::{COMMENT, FOREIGN_NAMES};
use crate::advice::{Advice, Tokens};
use crate::{Error, Value, View};

/// For a call of something that is no function. `guess` is the name that was likely meant, if any.
pub(super) fn for_call(error: Error, callee: &Value, guess: &str) -> Error {
    let (is_nil, guess) = (callee.is_nil(), guess.to_owned());
    let is_number = matches!(callee.view(), View::Float(_));
    error.advised(COMMENT, move |tokens, call| {
        let last = call.end - 1;
        let name = tokens
            .partner(last)
            .map_or(last, |open| open.wrapping_sub(1));
        match (is_nil && tokens.is_name(name), is_number) {
            (true, _) => FOREIGN_NAMES.advise(tokens, name, &guess),
            (_, true) if tokens.before(name) != "->" => tokens
                .product_for_call(call.clone())
                .filter(|_| tokens.find(call, "->").is_none()),
            _ => None,
        }
    })
}

/// For `x->f(a, b)`, where `f` is not curried, or for `f(x)(y)` as a product.
pub(super) fn for_second_call(error: Error) -> Error {
    error.advised(COMMENT, |tokens, call| {
        let Some(arrow) = tokens.find_last(call.clone(), "->") else {
            return tokens.product_for_call(call);
        };
        let open = tokens
            .partner(call.end - 1)
            .filter(|&open| open > arrow + 1)?;
        let subject = tokens.code(tokens.unbracketed(call.start..arrow));
        let (function, rest) = (
            tokens.code(arrow + 1..open),
            tokens.code(open + 1..call.end - 1),
        );
        let reason = "`->` calls a function with its left side alone; to pass all the arguments";
        Some(tokens.rewrite(call, format!("({subject}, {rest})->{function}"), reason))
    })
}

/// For reading a member of something that has none.
pub(super) fn for_member(error: Error, container: &Value) -> Error {
    let is_string = container.as_str().is_some();
    let is_nil = container.is_nil();
    error.advised(COMMENT, move |tokens, site| {
        let key = tokens.find_last(site.clone(), ".")? + 1;
        match tokens.is_name(key) {
            _ if is_nil && !tokens.is_module(key.wrapping_sub(2)) => Some(Advice::words(format!(
                "`{}` is nil here",
                tokens.code(site.start..key - 1)
            ))),
            true => FOREIGN_NAMES.advise(tokens, key, ""),
            false => is_string.then(|| character(tokens, site, key)),
        }
    })
}

/// `text.0`
fn character(tokens: &Tokens<'_>, site: Range<usize>, key: usize) -> Advice {
    let index = tokens.code(tokens.unbracketed(key..site.end));
    let code = format!(
        "{}->slice({index}, {index} + 1)",
        tokens.code(site.start..key - 1)
    );
    tokens.rewrite(site, code, "for a part of a string")
}
