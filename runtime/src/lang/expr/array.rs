//! `array`: an ordered list of any values.

use std::convert::Infallible;

use super::arguments::{describe, given, index, slice_bounds, string, wrong_type};
use super::operators::equal;
use super::text::push_text;
use crate::builtin::Builtin;
use crate::builtin::Flow::{self, Arg, Is, Items, NewList};
use crate::builtin::Store::Item;
use crate::limits::search;
use crate::nested::Sink;
use crate::{Error, Kinds, List, Own, Result, Runtime, Str, Value};

const ITEM_OR_NONE: &[Flow] = &[Items(0), Is(Kinds::NIL)];
const COPY: &[Flow] = &[NewList(&[Items(0)])];

/// The methods that call the script's functions.
pub(super) static IN_PRELUDE: &[Builtin] = &[Builtin::described(
    "array_sort",
    2,
    "Sorts in place and stably, and gives the array: numbers, or strings, in ascending order; or \
     any items, with `a` before `b` where `callback(a, b)` is negative.",
)
.own("array.sort([callback])")];

fn check_sortable(items: &[Value]) -> Result<()> {
    let Some(first) = items.first() else {
        return Ok(());
    };
    for item in items {
        let found = if item.as_float().is_some_and(f64::is_nan) {
            "NaN".to_owned()
        } else if !item.kind().meets(Kinds::FLOAT | Kinds::STR) {
            describe(item)
        } else if item.kind() != first.kind() {
            "both".to_owned()
        } else {
            continue;
        };
        return Err(Error::new(format!(
            "`sort` needs all numbers or all strings, but found {found}"
        )));
    }
    Ok(())
}

builtins!(
    /// An array of the arguments.
    #[builtin(reads, gives(&[NewList(&[Arg(0)])]), published("array([v, ...])"))]
    fn array(rt: &Runtime, items: &[Value]) -> Result<Own<List>> {
        rt.list(items.iter().cloned())
    }

    /// The number of items.
    #[builtin(reads, published("array.size()"))]
    fn array_size(_rt: &Runtime, items: &List) -> i64 {
        items.len() as i64
    }

    /// The number of items.
    #[builtin(reads, published("array.count()"))]
    fn array_count(_rt: &Runtime, items: &List) -> i64 {
        items.len() as i64
    }

    /// The number of items.
    #[builtin(reads, published("array.length()"))]
    fn array_length(_rt: &Runtime, items: &List) -> i64 {
        items.len() as i64
    }

    /// Whether there are no items.
    #[builtin(reads, published("array.empty()"))]
    fn array_empty(_rt: &Runtime, items: &List) -> bool {
        items.is_empty()
    }

    /// Removes every item, and gives 1.
    #[builtin(writes(&[]), published("array.clear()"))]
    fn array_clear(_rt: &Runtime, items: &List) -> f64 {
        items.clear();
        1.0
    }

    /// A new array with the same items.
    #[builtin(reads, gives(COPY), published("array.clone()"))]
    fn array_clone(rt: &Runtime, items: &List) -> Result<Own<List>> {
        rt.sublist(items, 0..items.len())
    }

    /// Appends an item, and gives the new size.
    #[builtin(writes(&[Item(0, &[Arg(1)])]), published("array.add(v)"))]
    fn array_add(_rt: &Runtime, items: &List, v: Value) -> Result<i64> {
        items.push(v)?;
        Ok(items.len() as i64)
    }

    /// The item at `i`, or none if there is none.
    #[builtin(reads, gives(ITEM_OR_NONE), published("array.get(i)"))]
    fn array_get(_rt: &Runtime, items: &List, i: &Value) -> Result<Value> {
        Ok(index(i)?.and_then(|at| items.get(at)).unwrap_or(Value::NIL))
    }

    /// Stores an item, first filling a short array with none, and gives 1.
    #[builtin(writes(&[Item(0, &[Arg(2), Is(Kinds::NIL)])]), published("array.set(i, v)"))]
    fn array_set(_rt: &Runtime, items: &List, i: &Value, v: Value) -> Result<f64> {
        let at = index(i)?.ok_or_else(|| Error::new("the index must not be negative"))?;
        items.set_padded(at, v)?;
        Ok(1.0)
    }

    /// The text of the items, with `separator` or else a comma between them.
    #[builtin(shows, published("array.join([separator])"))]
    fn array_join(rt: &Runtime, items: &List, separator: &Value) -> Result<Own<Str>> {
        let separator = given(separator).map(|text| string(text, "the separator"));
        let separator = separator.transpose()?.map_or(",", Str::as_str);
        let mut text = rt.empty_string(32)?;
        for (position, item) in items.iter().enumerate() {
            if position > 0 {
                text.put(separator)?;
            }
            push_text(rt, &mut text, &item)?;
        }
        Ok(text)
    }

    /// Inserts an item before position `i`, and gives the new size.
    #[builtin(writes(&[Item(0, &[Arg(2)])]), published("array.insert(i, v)"))]
    fn array_insert(_rt: &Runtime, items: &List, i: &Value, v: Value) -> Result<i64> {
        let size = items.len();
        let outside = || Error::new(format!("the index must be from 0 to the size, {size}"));
        items.insert(index(i)?.filter(|at| *at <= size).ok_or_else(outside)?, v)?;
        Ok(items.len() as i64)
    }

    /// Removes and gives the item at `i`, or gives none if there is none.
    #[builtin(writes(&[]), gives(ITEM_OR_NONE), published("array.remove(i)"))]
    fn array_remove(_rt: &Runtime, items: &List, i: &Value) -> Result<Value> {
        Ok(index(i)?
            .and_then(|at| items.remove(at))
            .unwrap_or(Value::NIL))
    }

    /// Removes and gives the last item, or gives none if there is none.
    #[builtin(writes(&[]), gives(ITEM_OR_NONE), own("array.pop()"))]
    fn array_pop(_rt: &Runtime, items: &List) -> Value {
        items.pop().unwrap_or(Value::NIL)
    }

    /// The first item, or none.
    #[builtin(reads, gives(ITEM_OR_NONE), own("array.first()"))]
    fn array_first(_rt: &Runtime, items: &List) -> Value {
        items.get(0).unwrap_or(Value::NIL)
    }

    /// The last item, or none.
    #[builtin(reads, gives(ITEM_OR_NONE), own("array.last()"))]
    fn array_last(_rt: &Runtime, items: &List) -> Value {
        items
            .get(items.len().saturating_sub(1))
            .unwrap_or(Value::NIL)
    }

    /// The position of the first item that equals `v`, or -1.
    #[builtin(reads, own("array.index_of(v)"))]
    fn array_index_of(rt: &Runtime, items: &List, v: &Value) -> Result<i64> {
        let found = search(items.iter().enumerate(), v, |item| equal(rt, item, v))?;
        Ok(found.map_or(-1, |at| at as i64))
    }

    /// Whether an item equals `v`.
    #[builtin(reads, own("array.contains(v)"))]
    fn array_contains(rt: &Runtime, items: &List, v: &Value) -> Result<bool> {
        Ok(array_index_of(rt, items, v)? >= 0)
    }

    /// A new array of the items from `start` up to `end`. A negative bound counts from the end.
    #[builtin(reads, shallow, gives(COPY), own("array.slice(start[, end])"))]
    fn array_slice(
        rt: &Runtime,
        items: Own<List>,
        start: &Value,
        end: &Value,
    ) -> Result<Own<List>> {
        let range = slice_bounds(start, end, items.len())?;
        rt.into_sublist(items, range)
    }

    /// Reverses the items in place, and gives the array.
    #[builtin(writes(&[]), gives(&[Arg(0)]), own("array.reverse()"))]
    fn array_reverse(_rt: &Runtime, items: &List) -> Own<List> {
        items.reverse();
        Own::share(items)
    }

    /// Raises the error for what a comparator gave.
    #[builtin(acts)]
    fn bad_order(_rt: &Runtime, verdict: &Value) -> Result<Infallible> {
        let error = match verdict.as_float() {
            Some(number) if number.is_nan() => Error::new("the callback must not give nan"),
            Some(_) => Error::new("the callback orders two items one way, but not the other"),
            None => wrong_type(verdict, "the callback's result", "a number"),
        };
        Err(error.with_hint(
            "it must be negative if `a` comes first and positive if `b` does, as `a - b` and \
             `a.compare(b)` are; `<` and `>` give only 1 and 0",
        ))
    }

    /// `sort` without a callback.
    #[builtin(writes(&[]), gives(&[Arg(0)]))]
    fn array_sort_ascending(rt: &Runtime, items: &List) -> Result<Own<List>> {
        if !rt.sort_by_plain_keys(items, items)? {
            let mut texts: Vec<_> = items.iter().collect();
            check_sortable(&texts)?;
            rt.sort_long_texts(&mut texts)?;
            for (at, text) in texts.into_iter().enumerate() {
                items.replace(at, text);
            }
        }
        Ok(Own::share(items))
    }
);
