//! Truth, equality and order.

use std::cmp::Ordering;

use super::faults::describe;
use super::numbers::Pair;
use super::text::contains_itself;
use super::types::Type;
use super::{COMMENT, hints};
use super::{keys, label};
use crate::builtin::Flow::Arg;
use crate::nested::Trail;
use crate::{Error, Map, Result, Runtime, Value, View};

fn inside<T>(
    trail: &Trail,
    containers: [&Value; 2],
    compare: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let verdict = trail.enter_both(containers, compare)?;
    verdict.ok_or_else(|| contains_itself("compare"))
}

/// Whether all pairs are equal.
fn all_equal(
    rt: &Runtime,
    pairs: impl Iterator<Item = (Value, Value)>,
    trail: &Trail,
) -> Result<bool> {
    for (a, b) in pairs {
        if !equal(rt, &a, &b, trail)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether each entry of the first map is in the second.
fn same_entries(rt: &Runtime, first: &Map, second: &Map, trail: &Trail) -> Result<bool> {
    for (key, item) in first.iter() {
        key.sweep_text()?;
        match keys::confirmed(rt, second.get(&key))? {
            Some(other) if !keys::is_lost(&key) && equal(rt, &item, &other, trail)? => {}
            _ => return Ok(false),
        }
    }
    Ok(true)
}

fn equal(rt: &Runtime, a: &Value, b: &Value, trail: &Trail) -> Result<bool> {
    if let Some(pair) = Pair::of(a, b) {
        return Ok(match pair {
            Pair::Ints(a, b) => a == b,
            Pair::Rationals(a, b) => a == b,
            Pair::Floats(a, b) => a == b,
            Pair::Complexes(a, b) => a == b,
        });
    }
    let same = a.identity() == b.identity();
    match (a.view(), b.view()) {
        (View::Function(f), View::Function(g)) => {
            let (f, g) = (rt.shape(f), rt.shape(g));
            Ok(f.label == label::LIBRARY && g.label == label::LIBRARY && f.name == g.name)
        }
        (View::Native(_), _) => Ok(same && a.as_native::<Type>().is_some()),
        _ if same => Ok(true),
        (View::Str(x), View::Str(y)) => a.sweep_texts(b).map(|()| x.as_str() == y.as_str()),
        (View::List(xs), View::List(ys)) if xs.len() == ys.len() => inside(trail, [a, b], || {
            all_equal(rt, xs.iter().zip(ys.iter()), trail)
        }),
        (View::Map(xs), View::Map(ys)) if xs.len() == ys.len() => {
            inside(trail, [a, b], || same_entries(rt, xs, ys, trail))
        }
        (View::Record(x), View::Record(y)) if x.shape() == y.shape() => {
            let fields = (0..rt.shape(x).fields.len()).map(|at| (x.field(at), y.field(at)));
            inside(trail, [a, b], || all_equal(rt, fields, trail))
        }
        _ => Ok(false),
    }
}

/// Only equal values rank equal, so lists need no separate search for the pair that decides.
fn order(rt: &Runtime, a: &Value, b: &Value, trail: &Trail) -> Result<Ordering> {
    match (Pair::of(a, b), a.view(), b.view()) {
        (Some(Pair::Ints(a, b)), ..) => Ok(a.cmp(&b)),
        (Some(Pair::Rationals(a, b)), ..) => Ok(a.order(b)),
        (Some(Pair::Floats(a, b)), ..) => {
            let ordering = a.partial_cmp(&b);
            ordering.ok_or_else(|| Error::new("cannot order NaN"))
        }
        (_, View::Char(a), View::Char(b)) => Ok(a.cmp(&b)),
        (_, View::Str(x), View::Str(y)) => a.sweep_texts(b).map(|()| x.as_str().cmp(y)),
        (_, View::List(xs), View::List(ys)) if !a.is_same(b) => inside(trail, [a, b], || {
            for (x, y) in xs.iter().zip(ys.iter()) {
                match order(rt, &x, &y, trail)? {
                    Ordering::Equal => {}
                    decided => return Ok(decided),
                }
            }
            Ok(xs.len().cmp(&ys.len()))
        }),
        _ if equal(rt, a, b, trail)? => Ok(Ordering::Equal),
        (_, x, y) => {
            let (left, right) = (describe(rt, a), describe(rt, b));
            let error = Error::new(format!("cannot order {left} and {right}"));
            Err(match (x, y) {
                (View::Bool(_), View::Int(_) | View::Float(_) | View::Rational(..)) => {
                    error.advised(COMMENT, hints::chained_comparison)
                }
                (View::Complex(_), _) | (_, View::Complex(_)) => {
                    error.with_hint("compare `norm(z)`, `re(z)` or `im(z)`")
                }
                _ => error,
            })
        }
    }
}

builtins!(
    /// Whether a value counts as true.
    #[builtin(reads)]
    pub(super) fn truthy(_rt: &Runtime, value: &Value) -> bool {
        match value.view() {
            View::Unset | View::Nil => false,
            View::Bool(truth) => truth,
            View::Int(number) | View::Rational(number, _) => number != 0,
            View::Float(number) => number != 0.0,
            View::Complex(number) => number.re != 0.0 || number.im != 0.0,
            View::Char(character) => character != '\0',
            View::Str(text) => !text.is_empty(),
            View::List(list) => !list.is_empty(),
            View::Map(map) => !map.is_empty(),
            View::Record(_) | View::Function(_) | View::Native(_) | View::Bytes(_) => true,
        }
    }

    /// Nil if `x` is truthy, and otherwise an error.
    #[builtin(acts, published("assert(x)"))]
    fn assert(rt: &Runtime, value: &Value) -> Result<()> {
        match truthy(rt, value) {
            true => Ok(()),
            false => Err(Error::new("assertion failed")),
        }
    }

    /// `a == b`
    #[builtin(reads)]
    pub(super) fn eq(rt: &Runtime, a: &Value, b: &Value) -> Result<bool> {
        equal(rt, a, b, &Trail::lazy())
    }

    /// `a <=> b`
    #[builtin(reads)]
    fn compare(rt: &Runtime, a: &Value, b: &Value) -> Result<i64> {
        Ok(order(rt, a, b, &Trail::lazy())? as i64)
    }

    /// The lesser operand, unconverted; `a` on a tie.
    #[builtin(reads, gives(&[Arg(0), Arg(1)]), published("min(a, b)"))]
    fn min(rt: &Runtime, a: &Value, b: &Value) -> Result<Value> {
        Ok(if compare(rt, a, b)? <= 0 { a } else { b }.clone())
    }

    /// The greater operand, unconverted; `a` on a tie.
    #[builtin(reads, gives(&[Arg(0), Arg(1)]), published("max(a, b)"))]
    fn max(rt: &Runtime, a: &Value, b: &Value) -> Result<Value> {
        Ok(if compare(rt, a, b)? >= 0 { a } else { b }.clone())
    }
);
