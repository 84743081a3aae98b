//! Built-ins that mean the same in every language. Preludes build their fast paths on them.

use std::convert::Infallible;

use crate::builtin::Flow::{Arg, Is, Items, Keys, NewList, NewMap};
use crate::builtin::{Intrinsic, KeyOrder, Literal, Store};
use crate::{Error, Kinds, List, Map, Own, Record, Result, Runtime, Str, Value};

/// How many items one call of `prefetch` deals with. It is a power of two.
pub const PREFETCH_BATCH: usize = 8;

/// The byte position of `sought`. Scripts mostly look for one character in a short text, where
/// setting up a general search would take longer than the search.
#[inline]
pub(crate) fn find(text: &str, sought: &str) -> Option<usize> {
    match *sought.as_bytes() {
        [byte] => memchr::memchr(byte, text.as_bytes()),
        _ => text.find(sought),
    }
}

fn hexadecimal(words: &str) -> impl Iterator<Item = u64> {
    words
        .split(' ')
        .filter_map(|word| u64::from_str_radix(word, 16).ok())
}

fn offset_of(text: &[u8], code: i64) -> i64 {
    memchr::memchr(code as u8, text).map_or(-1, |offset| offset as i64)
}

fn find_in_literal<'a>(args: &[Literal<'a>]) -> Option<Literal<'a>> {
    match *args {
        [Literal::Str(text), Literal::Int(code)] => {
            Some(Literal::Int(offset_of(text.as_bytes(), code)))
        }
        _ => None,
    }
}

builtins!(
    /// Raises an error with this message.
    #[builtin(acts)]
    fn raise(_rt: &Runtime, message: &Str) -> Result<Infallible> {
        Err(Error::new(message.as_str()))
    }

    /// Raises an error with this message and hint.
    #[builtin(acts)]
    fn raise_with_hint(_rt: &Runtime, message: &Str, hint: &Str) -> Result<Infallible> {
        Err(Error::new(message.as_str()).with_hint(hint.as_str()))
    }

    /// Ends the line of output that has been begun, if any.
    #[builtin(acts)]
    fn fresh_line(rt: &Runtime) -> Result<()> {
        rt.output().fresh_line()
    }

    /// Joins two strings.
    #[builtin(pure, intrinsic(Intrinsic::Concatenate))]
    fn str_concat(_rt: &Runtime, first: Own<Str>, second: &Str) -> Result<Own<Str>> {
        let mut joined = first;
        joined.push(second)?;
        Ok(joined)
    }

    /// An integer in decimal.
    #[builtin(pure, intrinsic(Intrinsic::IntegerText))]
    fn int_text(rt: &Runtime, number: i64) -> Own<Str> {
        rt.integer_text(number)
    }

    /// Appends an integer in decimal, in place if the string is not shared.
    #[builtin(pure, intrinsic(Intrinsic::AppendInteger))]
    fn append_int(_rt: &Runtime, text: Own<Str>, number: i64) -> Result<Own<Str>> {
        let mut joined = text;
        joined.push_integer(number)?;
        Ok(joined)
    }

    /// The offset in bytes of the first character with this code, which is below 128, or -1.
    #[builtin(evaluates(find_in_literal))]
    fn find_ascii(_rt: &Runtime, text: &Str, code: i64) -> i64 {
        offset_of(text.as_bytes(), code)
    }

    /// Whether two strings have the same characters.
    #[builtin(pure)]
    fn str_equal(_rt: &Runtime, a: &Str, b: &Str) -> bool {
        a.has_text_of(b)
    }

    /// -1, 0 or 1, by code point order.
    #[builtin(pure)]
    fn str_compare(_rt: &Runtime, a: &Str, b: &Str) -> i64 {
        a.as_str().cmp(b.as_str()) as i64
    }

    /// The character at a position that is in range.
    #[builtin(pure)]
    fn str_char(_rt: &Runtime, text: &Str, index: i64) -> char {
        text.char_at(index as usize).unwrap_or_default()
    }

    /// The string of one character.
    #[builtin(pure)]
    fn char_str(rt: &Runtime, character: char) -> Result<Own<Str>> {
        rt.char_string(character)
    }

    /// Makes room for that many more items.
    #[builtin(writes(&[]), only_grows, shallow)]
    fn list_reserve(_rt: &Runtime, list: &List, more: i64) -> Result<()> {
        list.reserve(usize::try_from(more).unwrap_or(0))
    }

    /// Adds the second list's items to the first.
    #[builtin(writes(&[Store::Item(0, &[Items(1)])]))]
    fn list_extend(_rt: &Runtime, list: &List, more: &List) -> Result<()> {
        list.extend_from(more)
    }

    /// The items from `start` up to `end`, as far as there are any; in place if nobody else holds
    /// the list.
    #[builtin(reads, shallow, gives(&[NewList(&[Items(0)])]))]
    fn list_slice(rt: &Runtime, list: Own<List>, start: i64, end: i64) -> Result<Own<List>> {
        let clamp = |bound: i64| bound.clamp(0, list.len() as i64) as usize;
        let range = clamp(start)..clamp(end.max(start));
        rt.into_sublist(list, range)
    }

    /// The items of two lists; in place if nobody else holds the longer one.
    #[builtin(reads, shallow, gives(&[NewList(&[Items(0), Items(1)])]))]
    fn list_concat(rt: &Runtime, first: Own<List>, second: Own<List>) -> Result<Own<List>> {
        rt.concatenate(first, second)
    }

    /// Makes an item nil that is about to be overwritten with what is made of two lists, so that it
    /// no longer shares either. Those must not see the change.
    #[builtin(writes(&[]), shallow)]
    fn vacate_item(_rt: &Runtime, list: &List, index: i64, first: &List, second: &List) -> () {
        if !std::ptr::eq(list, first) && !std::ptr::eq(list, second) {
            list.replace(index as usize, Value::NIL);
        }
    }

    /// Starts to fetch into the cache what a loop that has reached this item will soon need.
    #[builtin(acts, shallow)]
    fn prefetch(_rt: &Runtime, list: &List, index: i64) -> () {
        list.prefetch(index as usize + PREFETCH_BATCH, PREFETCH_BATCH);
    }

    /// A new list of the doubles whose bits are written out in hexadecimal.
    #[builtin(reads, gives(&[NewList(&[Is(Kinds::FLOAT)])]))]
    fn float_table(rt: &Runtime, words: &Str) -> Result<Own<List>> {
        rt.list(hexadecimal(words).map(|bits| f64::from_bits(bits).into()))
    }

    /// The same for integers.
    #[builtin(reads, gives(&[NewList(&[Is(Kinds::INT)])]))]
    fn int_table(rt: &Runtime, words: &Str) -> Result<Own<List>> {
        rt.list(hexadecimal(words).map(|bits| rt.int(bits as i64)))
    }

    /// An empty map.
    #[builtin(reads, gives(&[NewMap(&[], &[])]))]
    fn map_new(rt: &Runtime) -> Own<Map> {
        rt.map()
    }

    /// An empty map that is about to get this many entries.
    #[builtin(reads, gives(&[NewMap(&[], &[])]))]
    fn map_with_room(rt: &Runtime, room: i64) -> Own<Map> {
        rt.map_with_room(room as usize)
    }

    /// A new map with the entries of both; the second wins. If the first is not shared, it is
    /// about to die, and becomes the new one.
    #[builtin(merges(KeyOrder::Insertion))]
    fn map_merge(rt: &Runtime, first: Own<Map>, second: &Map) -> Result<Own<Map>> {
        let merged = match first.is_unique() {
            true => first,
            false => {
                let copy = rt.map_with_room(first.len() + second.len().min(1));
                (first.iter()).try_for_each(|(key, value)| copy.insert_new(key, value))?;
                copy
            }
        };
        map_extend(rt, &merged, second).map(|()| merged)
    }

    /// The number of entries.
    #[builtin(reads)]
    fn map_size(_rt: &Runtime, map: &Map) -> i64 {
        map.len() as i64
    }

    /// Stores a value under a key.
    #[builtin(writes(&[Store::Key(0, &[Arg(1)]), Store::Item(0, &[Arg(2)])]), keeps_keys)]
    fn map_store(_rt: &Runtime, map: &Map, key: &Value, value: Value) -> Result<()> {
        map.insert(key, value).map(drop)
    }

    /// Adds an entry for a key that has none.
    #[builtin(writes(&[Store::Key(0, &[Arg(1)]), Store::Item(0, &[Arg(2)])]), only_grows)]
    fn map_add(_rt: &Runtime, map: &Map, key: Value, value: Value) -> Result<()> {
        map.insert_new(key, value)
    }

    /// The same for the key that is a number's text.
    #[builtin(writes(&[Store::Key(0, &[Is(Kinds::STR)]), Store::Item(0, &[Arg(2)])]), only_grows)]
    fn map_add_number(_rt: &Runtime, map: &Map, number: f64, value: Value) -> Result<()> {
        map.by_text().insert_new(&number.into(), value)
    }

    /// Removes an entry and gives its value, or unset.
    #[builtin(writes(&[]), gives(&[Items(0), Is(Kinds::UNSET)]))]
    fn map_remove(_rt: &Runtime, map: &Map, key: &Value) -> Value {
        map.remove(key).unwrap_or(Value::UNSET)
    }

    /// Copies the second map's entries into the first.
    #[builtin(writes(&[Store::Key(0, &[Keys(1)]), Store::Item(0, &[Items(1)])]), keeps_keys)]
    pub(crate) fn map_extend(_rt: &Runtime, map: &Map, more: &Map) -> Result<()> {
        more.iter()
            .try_for_each(|(key, value)| map.insert(&key, value).map(drop))
    }

    /// A new list of the keys.
    #[builtin(reads, gives(&[NewList(&[Keys(0)])]))]
    fn map_keys(rt: &Runtime, map: &Map) -> Result<Own<List>> {
        rt.list(map.iter().map(|(key, _)| key))
    }

    /// A new list of the values.
    #[builtin(reads, gives(&[NewList(&[Items(0)])]))]
    fn map_values(rt: &Runtime, map: &Map) -> Result<Own<List>> {
        rt.list(map.values())
    }

    /// Key number `index`, or nil. Any negative index is past the end too. The entries may move.
    #[builtin(writes(&[]), only_grows, gives(&[Keys(0), Is(Kinds::NIL)]))]
    fn map_nth_key(_rt: &Runtime, map: &Map, index: i64) -> Value {
        map.nth_key(index as usize).unwrap_or(Value::NIL)
    }

    /// The same for a value.
    #[builtin(writes(&[]), only_grows, gives(&[Items(0), Is(Kinds::NIL)]))]
    fn map_nth_value(_rt: &Runtime, map: &Map, index: i64) -> Value {
        map.nth_value(index as usize).unwrap_or(Value::NIL)
    }

    /// A record with the same fields. To inference a copy is as good as its original.
    #[builtin(reads, gives(&[Arg(0)]))]
    fn record_copy(rt: &Runtime, record: &Record) -> Own<Record> {
        rt.copy_record(record)
    }

    /// Gives the first list the items of the second, which is another.
    #[builtin(writes(&[Store::Item(0, &[Items(1)])]))]
    fn replace_items(_rt: &Runtime, list: &List, items: Own<List>) -> Result<()> {
        if items.is_unique() && items.len() == list.len() {
            // No reference count has to change.
            list.rearrange(|old| items.rearrange(|new| old.swap_with_slice(new)));
            return Ok(());
        }
        list.clear();
        list.extend_from(&items)
    }

    /// Sorts a list by a key for each item if no comparison of those can fail, and tells whether.
    #[builtin(writes(&[]))]
    fn sort_by_plain_keys(rt: &Runtime, list: &List, keys: &List) -> Result<bool> {
        rt.sort_by_plain_keys(list, keys)
    }

    /// A string in upper case, by Unicode's rules and no locale's.
    #[builtin(pure)]
    pub(crate) fn str_upper(rt: &Runtime, text: &Str) -> Result<Own<Str>> {
        rt.string(&text.to_uppercase())
    }

    /// The same in lower case.
    #[builtin(pure)]
    pub(crate) fn str_lower(rt: &Runtime, text: &Str) -> Result<Own<Str>> {
        rt.string(&text.to_lowercase())
    }
);
