//! What can be a map's key, and the map operations that check it.

use super::faults::{describe, expected};
use super::label;
use super::text::{self, LostKey};
use super::types::Type;
use crate::builtin::Flow::{Arg, Is, Items, Keys, NewList};
use crate::builtin::Store;
use crate::nested::Trail;
use crate::{Error, Kinds, List, Map, Own, Result, Runtime, Value, View, deeper};

/// What becomes of a key that is stored, and of its value, when they are arguments 1 and 2.
pub(super) const ENTRY: [Store; 2] = [
    Store::Key(0, &[Arg(1), Is(Kinds::LIST.or(Kinds::NATIVE))]),
    Store::Item(0, &[Arg(2)]),
];

#[inline]
fn is_plain(key: &Value) -> bool {
    !key.kind().meets(Kinds::CONTAINER | Kinds::NATIVE)
}

fn validate(rt: &Runtime, key: &Value, trail: &Trail) -> Result<()> {
    match key.view() {
        View::List(list) => {
            let items = || list.iter().try_for_each(|item| validate(rt, &item, trail));
            let done = trail.enter(key, items)?;
            done.ok_or_else(|| text::contains_itself("use as a key"))
        }
        View::Map(_) | View::Record(_) | View::Native(_) if key.as_native::<Type>().is_none() => {
            let message = format!("{} cannot be a key, or part of one", describe(rt, key));
            Err(Error::new(message))
        }
        _ => Ok(()),
    }
}

/// Fails unless the value can be a key.
#[inline]
pub(super) fn check(rt: &Runtime, key: &Value) -> Result<()> {
    match is_plain(key) {
        true => Ok(()),
        false => validate(rt, key, &Trail::lazy()),
    }
}

/// The outcome of a search in a map, unless it missed because the run must stop.
#[inline]
pub(super) fn confirmed<T>(rt: &Runtime, found: Option<T>) -> Result<Option<T>> {
    if found.is_none() {
        rt.spend(0)?;
    }
    Ok(found)
}

/// A valid key as a map keeps it: lists are copied, and functions that equal nothing replaced.
fn frozen(rt: &Runtime, key: &Value) -> Result<Value> {
    Ok(match key.view() {
        View::List(list) => {
            // Shared parts are copied each time, and small blocks are never refused.
            rt.watch().check()?;
            let copy = rt.empty_list(list.len())?;
            let freeze = |item| copy.push(frozen(rt, &item)?);
            key.descend(|| list.iter().try_for_each(freeze))?;
            copy.into()
        }
        View::Function(closure) if rt.shape(closure).label != label::LIBRARY => {
            rt.watch().check()?;
            rt.native(LostKey(text::function(rt, closure))).into()
        }
        _ => key.clone(),
    })
}

/// Whether a key that a map holds has a function in it that equals nothing.
pub(super) fn is_lost(key: &Value) -> bool {
    match key.as_list() {
        Some(list) => deeper(|| list.iter().any(|item| is_lost(&item))),
        None => key.as_native::<LostKey>().is_some(),
    }
}

/// Stores a value, and gives the one that it replaces.
#[inline]
pub(super) fn insert(rt: &Runtime, map: &Map, key: &Value, value: Value) -> Result<Option<Value>> {
    if is_plain(key) {
        return map.insert(key, value);
    }
    check(rt, key)?;
    map.insert(&frozen(rt, key)?, value)
}

builtins!(
    /// `map[key]`
    #[builtin(reads, gives(&[Items(0)]))]
    pub(super) fn look_up(rt: &Runtime, map: &Map, key: &Value) -> Result<Value> {
        check(rt, key)?;
        confirmed(rt, map.get(key))?.ok_or_else(|| match text::repr_form(rt, key) {
            Ok(key) => Error::new(format!("the Map has no key {key:.80}"))
                .with_hint("test with `has(map, key)` first; keys of two types always differ"),
            Err(error) => error,
        })
    }

    /// Whether a map has a key.
    #[builtin(reads)]
    pub(super) fn has_key(rt: &Runtime, map: &Map, key: &Value) -> Result<bool> {
        check(rt, key)?;
        let found = map.contains(key);
        match is_plain(key) {
            true => Ok(found),
            false => Ok(confirmed(rt, found.then_some(()))?.is_some()),
        }
    }

    /// `map[key] = value`
    #[builtin(writes(&ENTRY), keeps_keys)]
    pub(super) fn store(rt: &Runtime, map: &Map, key: &Value, value: Value) -> Result<()> {
        insert(rt, map, key, value).map(drop)
    }

    /// A new List of a Map's keys, in the order of their insertion.
    #[builtin(reads, gives(&[NewList(&[Keys(0)])]), own("keys(m)"), yields)]
    fn key_list(rt: &Runtime, map: &Value) -> Result<Own<List>> {
        let entries = map.as_map();
        let entries = entries.ok_or_else(|| expected(rt, "keys", "a Map", map))?;
        let keys = rt.empty_list(entries.len())?;
        for (key, _) in entries.iter() {
            if is_lost(&key) {
                return Err(Error::new(
                    "`keys` cannot give back a function that is a key",
                ));
            }
            // A List is copied again, or the script could change it under the Map.
            keys.push(frozen(rt, &key)?)?;
        }
        Ok(keys)
    }

    /// A new List of a Map's values, in the order of their keys.
    #[builtin(reads, gives(&[NewList(&[Items(0)])]), own("values(m)"), yields)]
    fn value_list(rt: &Runtime, map: &Value) -> Result<Own<List>> {
        match map.as_map() {
            Some(entries) => rt.list(entries.values()),
            None => Err(expected(rt, "values", "a Map", map)),
        }
    }
);
