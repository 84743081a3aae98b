//! Finds the library's constants and functions by any of their spellings.

use std::f64::consts::{E, PI, TAU};

pub(super) use exprc_runtime::lang::math::names::{function, function_names};

use super::syntax::{Name, Spelling};
use crate::tree::Const;

/// Functions that other notations have, and what to write instead.
const FOREIGN: &[(&str, &str)] = &[
    ("absolute", "write `abs(x)`"),
    ("and", "write `a and b`"),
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
    ("not", "write `not a`"),
    ("or", "write `a or b`"),
    ("power", "write `pow(x, y)` or `x^y`"),
    ("prod", "write `a * b`"),
    ("sqr", "write `x^2` or `sqrt(x)`"),
    ("square", "write `x^2`"),
    ("tg", "write `tan(x)`"),
    ("xor", "for booleans, write `a != b`"),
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

/// What to write for a function of another notation.
pub(super) fn foreign_hint(name: &str) -> Option<&'static str> {
    let found = FOREIGN.iter().find(|(it, _)| it.eq_ignore_ascii_case(name));
    found.map(|(_, hint)| *hint)
}
