//! Indexing, and the library's functions on lists and maps.

use super::faults::{count, describe, expected, integer};
use super::keys;
use super::{COMMENT, hints};
use crate::builtin::Flow::{Arg, Is, Items, Keys, NewList, NewMap};
use crate::builtin::Store;
use crate::{Error, Kinds, List, Map, Own, Result, Runtime, Value, View};

fn needed_list<'a>(rt: &Runtime, user: &str, value: &'a Value) -> Result<&'a List> {
    let found = value.as_list();
    found.ok_or_else(|| expected(rt, user, "a List", value))
}

#[cold]
fn cannot_index(rt: &Runtime, value: &Value) -> Error {
    Error::new(format!("cannot index {}", describe(rt, value)))
}

#[cold]
fn out_of_range(index: i64, sequence: &Value) -> Error {
    let size = match sequence.view() {
        View::Str(text) => format!("a String of {}", count(text.length(), "character")),
        _ => {
            let length = sequence.as_list().map_or(0, List::len);
            format!("a List of {}", count(length, "element"))
        }
    };
    let error = Error::new(format!("index {index} is out of range for {size}"));
    match index < 0 {
        true => error
            .with_hint("indexes start at 0")
            .advised(COMMENT, hints::negative_index),
        false => error,
    }
}

/// Gives `access` the position that `index` stands for. It answers `None` if that is past the end.
fn at<T>(
    rt: &Runtime,
    sequence: &Value,
    index: &Value,
    access: impl FnOnce(usize) -> Option<T>,
) -> Result<T> {
    let View::Int(index) = index.view() else {
        let error = Error::new(format!(
            "an index must be an Int, not {}",
            describe(rt, index)
        ));
        return Err(match index.view() {
            View::Function(_) => error
                .with_hint("there are no slices: use `skip` and `take`")
                .advised(COMMENT, hints::slice),
            View::Float(_) => error.advised(COMMENT, hints::float_index),
            _ => error,
        });
    };
    let found = usize::try_from(index).ok().and_then(access);
    found.ok_or_else(|| out_of_range(index, sequence))
}

builtins!(
    /// `container[key]`
    #[builtin(reads, gives(&[Items(0), Is(Kinds::CHAR)]))]
    fn index(rt: &Runtime, container: &Value, key: &Value) -> Result<Value> {
        match container.view() {
            View::List(list) => at(rt, container, key, |index| list.get(index)),
            View::Str(text) => at(rt, container, key, |at| text.char_at(at).map(Value::from)),
            View::Map(map) => keys::look_up(rt, map, key),
            _ => Err(cannot_index(rt, container)),
        }
    }

    /// `container[key] = value`
    #[builtin(writes(&keys::ENTRY), keeps_keys, gives(&[Arg(2)]))]
    fn set_index(rt: &Runtime, container: &Value, key: &Value, value: &Value) -> Result<Value> {
        match container.view() {
            View::List(list) => {
                at(rt, container, key, |at| list.replace(at, value.clone()))?;
            }
            View::Map(map) => keys::store(rt, map, key, value.clone())?,
            View::Str(_) => return Err(Error::new("a String cannot be changed")),
            _ => return Err(cannot_index(rt, container)),
        }
        Ok(value.clone())
    }

    /// The elements of a List, the entries of a Map, or the Chars of a String.
    #[builtin(reads, published("len(x)"))]
    fn length(rt: &Runtime, value: &Value) -> Result<i64> {
        match value.view() {
            View::List(list) => Ok(list.len() as i64),
            View::Map(map) => Ok(map.len() as i64),
            View::Str(text) => Ok(text.length() as i64),
            _ => Err(expected(rt, "len", "a List, a Map or a String", value)),
        }
    }

    /// Whether the Map has the key.
    #[builtin(reads, published("has(m, k)"))]
    fn has(rt: &Runtime, map: &Value, key: &Value) -> Result<bool> {
        match map.as_map() {
            Some(map) => keys::has_key(rt, map, key),
            None => Err(expected(rt, "has", "a Map", map)),
        }
    }

    /// A shallow copy of a List, Map or struct; any other value as it is.
    #[builtin(
        reads,
        gives(&[Arg(0), NewList(&[Items(0)]), NewMap(&[Keys(0)], &[Items(0)])]),
        published("copy(x)")
    )]
    fn copy(rt: &Runtime, value: &Value) -> Result<Value> {
        Ok(match value.view() {
            View::List(list) => rt.list(list.iter())?.into(),
            View::Map(map) => copy_map(rt, map)?.into(),
            View::Record(record) => rt.copy_record(record).into(),
            _ => value.clone(),
        })
    }

    /// A new map with the same entries.
    #[builtin(reads, gives(&[NewMap(&[Keys(0)], &[Items(0)])]))]
    fn copy_map(rt: &Runtime, map: &Map) -> Result<Own<Map>> {
        rt.copy_map(map)
    }

    /// Adds `x` to the end of the List.
    #[builtin(writes(&[Store::Item(0, &[Arg(1)])]), keeps_keys, published("push(l, x)"))]
    fn push(rt: &Runtime, list: &Value, item: &Value) -> Result<()> {
        needed_list(rt, "push", list)?.push(item.clone())
    }

    /// Removes and gives the last element; an error if there is none.
    #[builtin(writes(&[]), gives(&[Items(0)]), published("pop(l)"))]
    fn pop(rt: &Runtime, list: &Value) -> Result<Value> {
        let last = needed_list(rt, "pop", list)?.pop();
        last.ok_or_else(|| Error::new("cannot pop from an empty List"))
    }

    /// Adds the elements of the List `m` to the List `l`.
    #[builtin(writes(&[Store::Item(0, &[Items(1)])]), published("append(l, m)"))]
    fn append(rt: &Runtime, list: &Value, more: &Value) -> Result<()> {
        needed_list(rt, "append", list)?.extend_from(needed_list(rt, "append", more)?)
    }

    /// Inserts before an index, or under a key, giving the old value or nil.
    #[builtin(
        writes(&keys::ENTRY),
        gives(&[Items(0), Is(Kinds::NIL)]),
        published("insert(l, i, x)")
    )]
    fn insert(rt: &Runtime, container: &Value, key: &Value, item: &Value) -> Result<Value> {
        match container.view() {
            View::List(list) => {
                let index = at(rt, container, key, |at| (at <= list.len()).then_some(at))?;
                list.insert(index, item.clone()).map(|()| Value::NIL)
            }
            View::Map(map) => Ok(keys::insert(rt, map, key, item.clone())?.unwrap_or(Value::NIL)),
            _ => Err(expected(rt, "insert", "a List or a Map", container)),
        }
    }

    /// Removes and gives the element at an index, or the value under a key or nil.
    #[builtin(writes(&[]), gives(&[Items(0), Is(Kinds::NIL)]), published("remove(l, i)"))]
    fn remove(rt: &Runtime, container: &Value, key: &Value) -> Result<Value> {
        match container.view() {
            View::List(_) => remove_item(rt, container, key),
            View::Map(map) => {
                keys::check(rt, key)?;
                Ok(keys::confirmed(rt, map.remove(key))?.unwrap_or(Value::NIL))
            }
            _ => Err(expected(rt, "remove", "a List or a Map", container)),
        }
    }

    /// `remove` of a list, which gives nil only if the list holds it.
    #[builtin(writes(&[]), gives(&[Items(0)]))]
    fn remove_item(rt: &Runtime, list: &Value, index: &Value) -> Result<Value> {
        let items = needed_list(rt, "remove", list)?;
        at(rt, list, index, |index| items.remove(index))
    }

    /// Reverses a list.
    #[builtin(writes(&[]))]
    fn reverse(_rt: &Runtime, list: &List) -> () {
        list.reverse();
    }

    /// Whether an iterable that has once had no item is sure to have no more.
    #[builtin(reads)]
    fn ends_for_good(rt: &Runtime, items: &Value) -> bool {
        !matches!(items.view(), View::Function(_)) || super::faults::is_range(rt, items)
    }

    /// The number of items that `user` is to pass over.
    #[builtin(reads)]
    fn skipped_count(rt: &Runtime, user: &crate::Str, count: &Value) -> Result<i64> {
        match integer(rt, user, count)? {
            count @ 0.. => Ok(count),
            count => Err(Error::new(format!("`{user}` needs 0 or more, not {count}"))),
        }
    }
);
