//! The operators that look inside arrays and objects. An object is a map in the order of its keys.

use std::cmp::Ordering;

use super::fault::{fault, refuse_null, type_name, unexpected};
use crate::builtin::Flow::{Is, Items};
use crate::builtin::{Builtin, KeyOrder};
use crate::common::map_extend;
use crate::number::Digits;
use crate::{Error, Kinds, Map, Own, Result, Runtime, Str, Value, View};

/// How many of an object's keys the error for a missing one lists.
const MAX_LISTED_KEYS: usize = 12;

/// The operators that programs see.
pub(super) static IN_PRELUDE: &[Builtin] = &[
    Builtin::described("len", 1, "`len: x`: the size of a string, array or object."),
    Builtin::described("not", 1, "`not: x`: the opposite of a boolean."),
    Builtin::described("flat", 1, "`flat: x`: an array's arrays, joined into one."),
    Builtin::described("floor", 1, "`floor: x`: a number, rounded down."),
    Builtin::described("ceil", 1, "`ceil: x`: a number, rounded up."),
    Builtin::described(
        "abort",
        1,
        "`abort: x`: fails, with a string as the message.",
    ),
    Builtin::described("sub", 2, "`sub: [a, b]`: the difference of two numbers."),
    Builtin::described("div", 2, "`div: [a, b]`: the quotient of two numbers."),
    Builtin::described(
        "eq",
        2,
        "`eq: [a, b]`: whether two values are deeply equal.",
    ),
    Builtin::described("neq", 2, "`neq: [a, b]`: whether two values differ."),
    Builtin::described("lt", 2, "`lt: [a, b]`: whether `a` comes before `b`."),
    Builtin::described(
        "lte",
        2,
        "`lte: [a, b]`: whether `a` does not come after `b`.",
    ),
    Builtin::described("gt", 2, "`gt: [a, b]`: whether `a` comes after `b`."),
    Builtin::described(
        "gte",
        2,
        "`gte: [a, b]`: whether `a` does not come before `b`.",
    ),
    Builtin::described("add", 1, "`add: [x, ...]`: the sum of numbers; 0 for none."),
    Builtin::described(
        "mul",
        1,
        "`mul: [x, ...]`: the product of numbers; 1 for none.",
    ),
    Builtin::described("and", 1, "`and: [x, ...]`: whether all booleans are true."),
    Builtin::described("or", 1, "`or: [x, ...]`: whether any boolean is true."),
    Builtin::described("cat", 1, "`cat: [x, ...]`: strings, joined."),
    Builtin::described(
        "merge",
        1,
        "`merge: [x, ...]`: objects in one; the last key wins.",
    ),
    Builtin::described(
        "min",
        1,
        "`min: [x, ...]`: the least of one or more numbers.",
    ),
    Builtin::described(
        "max",
        1,
        "`max: [x, ...]`: the greatest of one or more numbers.",
    ),
];

builtins!(
    /// Deep equality.
    #[builtin(reads)]
    fn equal(rt: &Runtime, a: &Value, b: &Value, path: &Str) -> Result<bool> {
        is_equal(rt, a, b, path)
    }

    /// -1, 0 or 1.
    #[builtin(reads)]
    fn compare(rt: &Runtime, a: &Value, b: &Value, path: &Str) -> Result<i64> {
        Ok(order(rt, a, b, path)? as i64)
    }

    /// The element of a string, array or object.
    #[builtin(reads, gives(&[Items(1), Is(Kinds::STR)]))]
    fn element(rt: &Runtime, position: &Value, from: &Value, path: &Str) -> Result<Value> {
        let index = |length| match position.as_float() {
            Some(index) if index.fract() == 0.0 && index >= 0.0 && index < length as f64 => {
                Ok(index as usize)
            }
            Some(index) => Err(no_index(rt, index, length, path)),
            None => Err(unexpected(rt, position, "NUM", path)),
        };
        match (from.view(), position.as_str()) {
            (View::List(items), _) => Ok(items.get(index(items.len())?).unwrap_or(Value::NIL)),
            (View::Str(text), _) => {
                let index = index(text.length())?;
                Ok(rt.substring(text, index..index + 1)?.into())
            }
            (View::Map(object), Some(key)) => {
                let missing = || no_key(rt, key, object, path);
                object.get(position).ok_or_else(missing)
            }
            _ => Err(unexpected(rt, position, "STR", path)),
        }
    }

    /// A new object with the entries of both; the second wins. If the first is not shared, it is
    /// about to die, and becomes the new one, provided that no key belongs among its own.
    #[builtin(merges(KeyOrder::Sorted))]
    fn merge_two(rt: &Runtime, first: Own<Map>, second: &Map) -> Result<Own<Map>> {
        if first.is_unique() && extends_in_order(&first, second) {
            return map_extend(rt, &first, second).map(|()| first);
        }
        let merged = rt.map_with_room(first.len() + second.len());
        let mut earlier = first.iter().peekable();
        for (key, value) in second.iter() {
            let is_due = |(other, _): &(Value, Value)| key_text(other) < key_text(&key);
            while let Some((key, value)) = earlier.next_if(is_due) {
                merged.insert_new(key, value)?;
            }
            earlier.next_if(|(other, _)| key_text(other) == key_text(&key));
            merged.insert_new(key, value)?;
        }
        earlier.try_for_each(|(key, value)| merged.insert_new(key, value))?;
        Ok(merged)
    }
);

/// Whether each key of `more` is one of `object`, or comes after all of those.
fn extends_in_order(object: &Map, more: &Map) -> bool {
    let last = (object.len().checked_sub(1)).and_then(|last| object.nth_key(last));
    let last = last.unwrap_or(Value::NIL);
    more.iter()
        .all(|(key, _)| object.contains(&key) || key_text(&last) < key_text(&key))
}

pub(super) fn key_text(key: &Value) -> &str {
    key.as_str().map_or("", Str::as_str)
}

fn is_equal(rt: &Runtime, a: &Value, b: &Value, path: &Str) -> Result<bool> {
    match (a.view(), b.view()) {
        (View::Float(x), View::Float(y)) => Ok(x == y),
        _ if a.identity() == b.identity() => Ok(true),
        (View::Str(x), View::Str(y)) => a.sweep_texts(b).map(|()| x.as_str() == y.as_str()),
        (View::List(xs), View::List(ys)) if xs.len() == ys.len() => {
            all_equal(rt, a, xs.iter().zip(ys.iter()), path)
        }
        (View::Map(xs), View::Map(ys)) if xs.len() == ys.len() => {
            let entries = xs.iter().zip(ys.iter());
            let pairs = entries.flat_map(|((a, x), (b, y))| [(a, b), (x, y)]);
            all_equal(rt, a, pairs, path)
        }
        _ => {
            refuse_null(rt, a, path)?;
            refuse_null(rt, b, path)?;
            Ok(false)
        }
    }
}

fn all_equal(
    rt: &Runtime,
    container: &Value,
    pairs: impl Iterator<Item = (Value, Value)>,
    path: &Str,
) -> Result<bool> {
    container.visit()?;
    let mut verdicts = pairs.map(|(a, b)| is_equal(rt, &a, &b, path));
    container.descend(|| {
        let decided = verdicts.find(|same| !matches!(same, Ok(true)));
        decided.unwrap_or(Ok(true))
    })
}

fn order(rt: &Runtime, a: &Value, b: &Value, path: &Str) -> Result<Ordering> {
    match (a.view(), b.view()) {
        (View::Float(a), View::Float(b)) => Ok(a.partial_cmp(&b).unwrap_or(Ordering::Equal)),
        (View::Bool(a), View::Bool(b)) => Ok(a.cmp(&b)),
        (View::Str(x), View::Str(y)) => a.sweep_texts(b).map(|()| x.as_str().cmp(y)),
        (View::List(xs), View::List(ys)) => a.descend(|| {
            a.visit()?;
            let mut orders = xs
                .iter()
                .zip(ys.iter())
                .map(|(x, y)| order(rt, &x, &y, path));
            let decided = orders.find(|order| !matches!(order, Ok(Ordering::Equal)));
            decided.unwrap_or(Ok(xs.len().cmp(&ys.len())))
        }),
        _ => {
            refuse_null(rt, a, path)?;
            refuse_null(rt, b, path)?;
            let (a, b) = (type_name(a), type_name(b));
            let cause = format!("there is no order between {a} and {b}");
            Err(fault(rt, "NOT_COMPARABLE", path, cause))
        }
    }
}

#[cold]
fn no_index(rt: &Runtime, index: f64, length: usize, path: &str) -> Error {
    let index = Digits::default().ecmascript(index).to_owned();
    let cause = match length.checked_sub(1) {
        Some(last) => format!("the index {index} is not a whole number from 0 to {last}"),
        None => format!("there is no index {index} in an empty collection"),
    };
    fault(rt, "INVALID_INDEX", path, cause)
}

#[cold]
fn no_key(rt: &Runtime, key: &str, object: &Map, path: &str) -> Error {
    let quote = |key: &str| serde_json::Value::from(key).to_string();
    let keys = object.iter().take(MAX_LISTED_KEYS);
    let mut keys: Vec<_> = keys.map(|(key, _)| quote(key_text(&key))).collect();
    if object.len() > MAX_LISTED_KEYS {
        keys.push(format!("and {} more", object.len() - MAX_LISTED_KEYS));
    }
    let cause = format!("there is no key {} among [{}]", quote(key), keys.join(", "));
    fault(rt, "INVALID_INDEX", path, cause)
}
