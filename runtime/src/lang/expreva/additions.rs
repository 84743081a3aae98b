//! Our own functions for sorting and for laying out text.

use super::convert::{describe, to_number, to_text, unusable};
use crate::builtin::Builtin;
use crate::strings::{self, MAX_DECIMALS, STRINGS, Side};
use crate::{Error, Kinds, List, Own, Result, Runtime, Str, Value};

const fn row(name: &'static str, arity: usize, doc: &'static str) -> Builtin {
    Builtin::described(name, arity, doc).ours().yields()
}

/// The names that scripts see.
pub(super) static IN_PRELUDE: &[Builtin] = &[
    row(
        "sort",
        2,
        "`sort(list)`, `sort(list, f)`: a new list of the numbers, or the strings, in ascending \
         order; or of any items, with `a` before `b` where `f(a, b)` is negative. It is stable.",
    ),
    row(
        "sort_by",
        2,
        "`list->sort_by(f)`: a new list in the ascending order of `f(item)`, which gives numbers \
         or strings. It is stable.",
    ),
    row(
        "split",
        2,
        "`s->split(separator)`: a list of the strings between the separators; for `''`, of the \
         characters.",
    ),
    row(
        "pad_left",
        3,
        "`x->pad_left(width, fill)`: `x` as text, filled on the left up to `width` with the \
         character `fill`, or with spaces.",
    ),
    row(
        "pad_right",
        3,
        "`x->pad_right(width, fill)`: `x` as text, filled on the right up to `width` with the \
         character `fill`, or with spaces.",
    ),
    row(
        "fixed",
        2,
        "`x->fixed(decimals)`: a number as a string with that many decimals, from 0 to 100.",
    ),
    row("upper", 1, "`upper(s)`: a string in upper case."),
    row("lower", 1, "`lower(s)`: a string in lower case."),
];

/// A number that says how many. Nil and NaN would quietly count as 0.
fn amount(value: &Value, purpose: &str) -> Result<f64> {
    match to_number(value)? {
        _ if value.is_nil() => Err(unusable(value, purpose)),
        number if number.is_nan() => Err(Error::new(format!("cannot use NaN as {purpose}"))),
        number => Ok(number),
    }
}

builtins!(
    /// Fails unless the items are all numbers other than NaN, or all strings.
    #[builtin(acts)]
    fn check_sortable(_rt: &Runtime, name: &Str, keys: &List) -> Result<()> {
        let first = keys.get(0).unwrap_or(Value::NIL);
        for key in keys.iter() {
            let found = match key.kind() {
                _ if key.as_float().is_some_and(f64::is_nan) => "NaN",
                Kinds::FLOAT | Kinds::STR if key.kind() == first.kind() => continue,
                Kinds::FLOAT | Kinds::STR => "both",
                _ => describe(&key),
            };
            return Err(Error::new(format!(
                "`{name}` needs all numbers or all strings, but found {found}"
            )));
        }
        Ok(())
    }

    /// The pieces of a string between separators.
    #[builtin(reads, gives(STRINGS))]
    fn split_text(rt: &Runtime, text: &Str, separator: &Str) -> Result<Own<List>> {
        strings::split(rt, text, separator)
    }

    /// A value as text of at least that width.
    #[builtin(reads)]
    fn padded(
        rt: &Runtime,
        x: &Value,
        is_left: bool,
        width: &Value,
        fill: &Value,
    ) -> Result<Own<Str>> {
        let side = if is_left { Side::Left } else { Side::Right };
        let width = amount(width, "a width")? as usize;
        let fill = (!fill.is_nil()).then(|| to_text(rt, fill)).transpose()?;
        strings::pad(rt, &*to_text(rt, x)?, side, width, fill.as_deref())
    }

    /// A number in fixed point.
    #[builtin(reads)]
    fn fixed_point(rt: &Runtime, x: &Value, decimals: &Value) -> Result<Own<Str>> {
        match (to_number(x)?, amount(decimals, "the decimals")? as i64) {
            (x, decimals @ 0..=MAX_DECIMALS) if x.is_finite() => {
                strings::fixed_point(rt, x, decimals as usize)
            }
            (x, 0..=MAX_DECIMALS) => to_text(rt, &x.into()),
            _ => Err(Error::new(format!(
                "`fixed` needs from 0 to {MAX_DECIMALS} decimals"
            ))),
        }
    }
);
