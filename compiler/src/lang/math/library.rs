//! Finds the library's constants and functions by any of their spellings.

use std::f64::consts::{E, PI, TAU};

use exprc_runtime::advice::{Advice, Tokens};
use exprc_runtime::builtin::Builtin;
use exprc_runtime::lang::math::TABLE;

use super::syntax::{Name, Spelling};
use crate::tree::Const;

/// The other names of functions.
const ALIASES: &[(&str, &str)] = &[
    ("arccos", "acos"),
    ("arccosh", "acosh"),
    ("arcsin", "asin"),
    ("arcsinh", "asinh"),
    ("arctan", "atan"),
    ("arctan2", "atan2"),
    ("arctanh", "atanh"),
    ("avg", "mean"),
    ("deg2rad", "radians"),
    ("fabs", "abs"),
    ("if", "where"),
    ("maximum", "max"),
    ("minimum", "min"),
    ("rad2deg", "degrees"),
    ("sgn", "sign"),
];

/// Functions that other notations have, and what to write instead.
const FOREIGN: &[(&str, &str)] = &[
    ("absolute", "write `abs(x)`"),
    ("average", "write `mean(a, b)`"),
    (
        "clamp",
        "sources order its arguments differently: for `clamp(x, low, high)` and for \
         `clamp(low, x, high)`, write `clip(x, low, high)`",
    ),
    ("factorial", "write `gamma(n + 1)`"),
    ("frac", "write `x - trunc(x)`"),
    ("int", "write `trunc(x)` or `floor(x)`"),
    ("lg", "write `log10(x)` or `log2(x)`"),
    ("power", "write `pow(x, y)` or `x^y`"),
    ("prod", "write `a * b`"),
    ("sqr", "write `x^2` or `sqrt(x)`"),
    ("square", "write `x^2`"),
    ("tg", "write `tan(x)`"),
];

pub(super) fn constant(name: Name<'_>) -> Option<Const> {
    // JavaScript has `Math.PI`, and NumPy `np.NaN`.
    let lower = (name.spelling == Spelling::Qualified).then(|| name.text.to_lowercase());
    Some(match lower.as_deref().unwrap_or(name.text) {
        "pi" | "π" | "_pi" => Const::float(PI),
        "e" | "_e" => Const::float(E),
        "tau" => Const::float(TAU),
        "inf" => Const::float(f64::INFINITY),
        "nan" => Const::float(f64::NAN),
        "true" | "True" => Const::Bool(true),
        "false" | "False" => Const::Bool(false),
        _ => return None,
    })
}

/// The row of a function, which may be written in capitals.
pub(super) fn function(name: &str) -> Option<&'static Builtin> {
    let capitals = (!name.contains(char::is_lowercase)).then(|| name.to_ascii_lowercase());
    let name = capitals.as_deref().unwrap_or(name);
    let alias = ALIASES.iter().find(|(alias, _)| *alias == name);
    let row = TABLE.for_script(alias.map_or(name, |(_, name)| name));
    row.filter(|row| row.is_called())
}

/// The names that a misspelt function may stand for.
pub(super) fn function_names() -> impl Iterator<Item = &'static str> {
    let own = TABLE.iter().filter(|row| row.is_called());
    (own.filter_map(|row| row.script)).chain(ALIASES.iter().map(|(alias, _)| *alias))
}

/// What to write for a function of another notation.
pub(super) fn foreign_hint(name: &str) -> Option<&'static str> {
    let found = FOREIGN.iter().find(|(it, _)| it.eq_ignore_ascii_case(name));
    found.map(|(_, hint)| *hint)
}

/// Advice on a variable that has no value.
pub(super) fn advise(tokens: &Tokens<'_>, at: usize, _: &str) -> Option<Advice> {
    let name = tokens
        .word(at)
        .trim_start_matches(|it: char| it.is_ascii_digit() || it == '.');
    if let Some(rest) = name.strip_prefix('π').filter(|rest| !rest.is_empty()) {
        return Some(Advice::words(format!("for a product, write `π {rest}`")));
    }
    let usage = function(name)?.usage;
    Some(Advice::words(format!("for the function, write `{usage}`")))
}
