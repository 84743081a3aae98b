//! The library of lists, objects and strings. The prelude picks among these by the subject's type.

use super::convert::{push_joined, to_position, to_text};
use super::operators::equal;
use crate::builtin::Flow::{Is, Items, NewList};
use crate::builtin::{Builtin, Store};
use crate::common::find;
use crate::limits::search;
use crate::nested::Trail;
use crate::number::Digits;
use crate::{Kinds, List, Map, Own, Result, Runtime, Str, Value};

/// The names that scripts see.
pub(super) static IN_PRELUDE: &[Builtin] = &[
    Builtin::described(
        "size",
        1,
        "`size(s)`: the number of items of a list, keys of an object or characters of a string.",
    ),
    Builtin::described(
        "keys",
        1,
        "`keys(s)`: a new list of an object's keys, or of a list's indexes as strings.",
    ),
    Builtin::described(
        "pop",
        1,
        "`pop(list)`: removes and gives the last item, or `nil` if there is none.",
    ),
    Builtin::described(
        "push",
        2,
        "`list->push(x, ...)`: appends the items, and gives the list.",
    ),
    Builtin::described(
        "insert",
        3,
        "`list->insert(position, x, ...)`: inserts the items there, and gives the list.",
    ),
    Builtin::described(
        "slice",
        3,
        "`s->slice(from, to)`: a part of a list or string; a negative position counts from the \
         end.",
    ),
    Builtin::described(
        "search",
        2,
        "`s->search(x)`: the first index of `x` in a list or string, or -1; in an object its \
         first key, or `nil`.",
    ),
    Builtin::described(
        "join",
        2,
        "`s->join(x)`: concatenates two lists or strings, merges two objects, or with a string \
         `x` writes the items out with `x` between them; any other `x` is pushed on a list.",
    ),
    Builtin::described(
        "map",
        2,
        "`s->map(f)`: a new list of `f(item, index)` for a list or string; a new object of \
         `f(key, value)` for an object.",
    ),
    Builtin::described(
        "filter",
        2,
        "`list->filter(f)`: a new list of the items for which `f(item, index)` is true.",
    ),
    Builtin::described(
        "reduce",
        3,
        "`list->reduce(f, start)`: folds from the left with `f(total, item, index)`; without \
         `start`, from the first item.",
    ),
    Builtin::described(
        "set",
        3,
        "`s->set(key, value)`, `object->set(pairs)`: stores a member, or copies another \
         object's, and gives the subject.",
    ),
    Builtin::described(
        "unset",
        2,
        "`object->unset(key)`: removes the key if it is there, and gives the object.",
    ),
];

builtins!(
    /// A new list of a list's indexes, as strings.
    #[builtin(reads, gives(&[NewList(&[Is(Kinds::STR)])]))]
    fn indexes(rt: &Runtime, list: &List) -> Result<Own<List>> {
        let keys = rt.empty_list(list.len())?;
        for index in 0..list.len() as i64 {
            rt.watch().check()?;
            keys.push(rt.string(Digits::default().integer(index))?.into())?;
        }
        Ok(keys)
    }

    /// Inserts the items of another list before a position.
    #[builtin(writes(&[Store::Item(0, &[Items(2)])]))]
    fn list_insert(_rt: &Runtime, list: &List, position: &Value, items: &List) -> Result<()> {
        list.insert_from(to_position(position, list.len())?, items)
    }

    /// A position as an index from 0 to `size`; nil stands for `default`.
    #[builtin(pure)]
    fn position(_rt: &Runtime, place: &Value, size: i64, default: i64) -> Result<i64> {
        match place.is_nil() {
            true => Ok(default),
            false => Ok(to_position(place, size as usize)? as i64),
        }
    }

    /// The characters from `start` up to `end`, which are in range.
    #[builtin(pure)]
    fn substring(rt: &Runtime, text: &Str, start: i64, end: i64) -> Result<Own<Str>> {
        rt.substring(text, start as usize..end as usize)
    }

    /// The index of the first item that equals `wanted`, or -1.
    #[builtin(reads)]
    fn search_list(rt: &Runtime, list: &List, wanted: &Value) -> Result<f64> {
        let found = search(list.iter().enumerate(), wanted, |item| {
            equal(rt, item, wanted)
        })?;
        Ok(found.map_or(-1.0, |index| index as f64))
    }

    /// The index where `wanted`, as text, first occurs, or -1.
    #[builtin(reads)]
    fn search_text(rt: &Runtime, text: &Str, wanted: &Value) -> Result<f64> {
        let found = find(text, to_text(rt, wanted)?.as_str());
        Ok(found.map_or(-1.0, |offset| text.characters_in(0..offset) as f64))
    }

    /// The first key whose value equals `wanted`, or nil.
    #[builtin(reads, gives(&[Is(Kinds::STR.or(Kinds::NIL))]))]
    fn search_object(rt: &Runtime, object: &Map, wanted: &Value) -> Result<Value> {
        let key = search(object.iter(), wanted, |value| equal(rt, value, wanted))?;
        Ok(key
            .filter(|key| key.as_str().is_some())
            .unwrap_or(Value::NIL))
    }

    /// The items as text, with `separator` between them.
    #[builtin(reads)]
    fn join_items(rt: &Runtime, items: &List, separator: &Str) -> Result<Own<Str>> {
        let mut text = rt.empty_string(32)?;
        push_joined(&mut text, items, separator, &Trail::default())?;
        Ok(text)
    }
);
