//! `map`: values under string keys, in the order of their insertion.

use super::arguments::{given, integer, wrong_type};
use crate::builtin::Flow::{Arg, Is, Items, Keys, NewList, NewMap};
use crate::builtin::Store::{Item, Key};
use crate::strings::STRINGS;
use crate::{Error, Kinds, List, Map, Own, Result, Runtime, Str, Value, View};

/// The key, which must be a string or a number. A number stands for its text.
#[inline]
fn valid(key: &Value) -> Result<&Value> {
    match key.view() {
        View::Str(_) | View::Float(_) => Ok(key),
        _ => Err(wrong_type(key, "a map's key", "a string or a number")),
    }
}

builtins!(
    /// A map with the entries given as keys and values by turns.
    #[builtin(
        reads,
        gives(&[NewMap(&[Is(Kinds::STR)], &[Arg(0)])]),
        published("map([key, v, ...])")
    )]
    fn map(rt: &Runtime, arguments: &[Value]) -> Result<Own<Map>> {
        let (entries, []) = arguments.as_chunks() else {
            return Err(Error::new("`map` needs a value after each key"));
        };
        let map = rt.map();
        for [key, value] in entries {
            map_set(rt, &map, key, value.clone())?;
        }
        Ok(map)
    }

    /// `map.name`, which must be there.
    #[builtin(reads, gives(&[Items(0)]))]
    fn map_entry(_rt: &Runtime, map: &Map, name: &Str) -> Result<Value> {
        map.get(&name.into()).ok_or_else(|| {
            super::hints::for_entry(Error::new(format!("this map has no entry `{name}`")))
        })
    }

    /// The number of entries.
    #[builtin(reads, own("map.size()"))]
    fn map_entry_count(_rt: &Runtime, map: &Map) -> i64 {
        map.len() as i64
    }

    /// The number of entries.
    #[builtin(reads, own("map.count()"))]
    fn map_count(_rt: &Runtime, map: &Map) -> i64 {
        map.len() as i64
    }

    /// The number of entries.
    #[builtin(reads, own("map.length()"))]
    fn map_length(_rt: &Runtime, map: &Map) -> i64 {
        map.len() as i64
    }

    /// Whether there are no entries.
    #[builtin(reads, own("map.empty()"))]
    fn map_empty(_rt: &Runtime, map: &Map) -> bool {
        map.is_empty()
    }

    /// Removes every entry, and gives 1.
    #[builtin(writes(&[]), own("map.clear()"))]
    fn map_clear(_rt: &Runtime, map: &Map) -> f64 {
        map.clear();
        1.0
    }

    /// A new map with the same entries.
    #[builtin(reads, gives(&[NewMap(&[Keys(0)], &[Items(0)])]), own("map.clone()"))]
    fn map_clone(rt: &Runtime, map: &Map) -> Result<Own<Map>> {
        rt.copy_map(map)
    }

    /// The value under `key`; if there is no such entry, `fallback` or else none.
    #[builtin(
        reads,
        gives(&[Items(0), Arg(2), Is(Kinds::NIL)]),
        published("map.get(key[, fallback])")
    )]
    fn map_get(_rt: &Runtime, map: &Map, key: &Value, fallback: &Value) -> Result<Value> {
        let found = map.by_text().get(valid(key)?);
        Ok(found
            .or_else(|| given(fallback).cloned())
            .unwrap_or(Value::NIL))
    }

    /// Whether there is an entry for `key`.
    #[builtin(reads, published("map.has(key)"))]
    fn map_has(_rt: &Runtime, map: &Map, key: &Value) -> Result<bool> {
        Ok(map.by_text().get(valid(key)?).is_some())
    }

    /// Stores a value, and gives 1. An entry that exists keeps its place.
    #[builtin(
        writes(&[Key(0, &[Is(Kinds::STR)]), Item(0, &[Arg(2)])]),
        keeps_keys,
        own("map.set(key, v)")
    )]
    fn map_set(_rt: &Runtime, map: &Map, key: &Value, v: Value) -> Result<f64> {
        map.by_text().insert(valid(key)?, v)?;
        Ok(1.0)
    }

    /// Removes an entry, and tells whether it was there.
    #[builtin(writes(&[]), own("map.remove(key)"))]
    fn map_remove_entry(_rt: &Runtime, map: &Map, key: &Value) -> Result<bool> {
        Ok(map.by_text().remove(valid(key)?).is_some())
    }

    /// The index that `get` takes, where the array of keys or values is not made.
    #[builtin(pure)]
    fn array_index(_rt: &Runtime, i: &Value) -> Result<i64> {
        integer(i, "the index")
    }

    /// A new array of the keys.
    #[builtin(reads, gives(STRINGS), own("map.keys()"))]
    fn map_key_list(rt: &Runtime, map: &Map) -> Result<Own<List>> {
        rt.list(map.iter().map(|(key, _)| key))
    }

    /// A new array of the values.
    #[builtin(reads, gives(&[NewList(&[Items(0)])]), own("map.values()"))]
    fn map_value_list(rt: &Runtime, map: &Map) -> Result<Own<List>> {
        rt.list(map.values())
    }
);
