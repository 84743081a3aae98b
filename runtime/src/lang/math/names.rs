//! The spellings of the library's functions, and advice on a name that has no value.

use super::TABLE;
use crate::advice::{Advice, Tokens};
use crate::builtin::Builtin;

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

/// The row of a function, which may be written in capitals.
pub fn function(name: &str) -> Option<&'static Builtin> {
    let capitals = (!name.contains(char::is_lowercase)).then(|| name.to_ascii_lowercase());
    let name = capitals.as_deref().unwrap_or(name);
    let alias = ALIASES.iter().find(|(alias, _)| *alias == name);
    let row = TABLE.for_script(alias.map_or(name, |(_, name)| name));
    row.filter(|row| row.is_called())
}

/// The names that a misspelt function may stand for.
pub fn function_names() -> impl Iterator<Item = &'static str> {
    let own = TABLE.iter().filter(|row| row.is_called());
    (own.filter_map(|row| row.script)).chain(ALIASES.iter().map(|(alias, _)| *alias))
}

/// Advice on the variable in the token `at`, which has no value.
pub fn advise(tokens: &Tokens<'_>, at: usize) -> Option<Advice> {
    // The tokens know only ASCII names, so this one is read from the text.
    let start = tokens.span(at..at + 1).start as usize;
    let (before, rest) = tokens.text().split_at_checked(start)?;
    let is_past = |it: char| !it.is_alphabetic() && !it.is_ascii_digit() && it != '_';
    let name = rest.split(is_past).next()?;
    let is_after_digit = before.ends_with(|it: char| it.is_ascii_digit());
    let is_hexadecimal = |digits: &str| u128::from_str_radix(digits, 16).is_ok();
    let lower = name.to_lowercase();
    let hint = match lower.as_str() {
        "and" | "or" | "not" | "pi" | "true" | "false" | "inf" | "nan" if lower != name => {
            format!("write `{lower}`, in small letters")
        }
        "xor" => "for the exclusive-or of booleans, write `a != b`".into(),
        _ if before.ends_with('0') && name.strip_prefix('x').is_some_and(is_hexadecimal) => {
            "numbers are decimal".into()
        }
        _ if is_after_digit && name.starts_with('_') => "write the digits without `_`".into(),
        _ => match name.strip_prefix('π').filter(|rest| !rest.is_empty()) {
            Some(rest) => format!("for a product, write `π {rest}`"),
            None => format!("for the function, write `{}`", function(name)?.usage),
        },
    };
    Some(Advice::words(hint))
}
