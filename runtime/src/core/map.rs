//! Maps that keep insertion order.
//!
//! Entries lie in one array in the order of their insertion. A removed one leaves a hole, which is
//! reused at once if it is at the end, and otherwise closed when the array is full or mostly holes.
//! The [`index`] lies in the same arena buffer, which a library's hash table could not.

mod index;
mod keys;

use std::cell::Cell;
use std::ptr::NonNull;
use std::slice;

pub(super) use self::index::Link;
use self::keys::{numeral_of_float, numeral_value};
use super::arena::Arena;
use super::block::{Block, Header};
use super::layout::{MAP_MAX_UNINDEXED, NIL, UNSET, class_words, size_class};
use super::string::{new_ascii, new_decimal};
use super::{MAX_ITEMS, Own, Runtime, Value};
use crate::number::Digits;
use crate::{Error, Kinds, Result};

const HEAD_WORDS: usize = size_of::<Map>() / 8;
/// The room inside the block of a map that is made empty. Many never get more entries.
const FIRST_ROOM: usize = 3;
/// So many entries from an end are counted off, to find one by its number among holes.
const MAX_COUNTED: usize = 32;

/// A map. Two keys are the same if they have one kind and are equal: numbers and strings by value,
/// lists item by item, closures by shape, and other objects by identity. A list used as a key must
/// not be cyclic, and must not change afterwards. The search for one gives up if the run must stop,
/// so whoever misses a list must ask [`Runtime::spend`] before believing it.
#[repr(C)]
pub struct Map {
    header: Header,
    length: Cell<u32>,
    /// Entries written so far, removed ones included.
    pub(super) used: Cell<u32>,
    /// A power of two, if there is an index.
    pub(super) capacity: Cell<usize>,
    /// A hole has an unset key. If the first entry is one, its value counts the holes at the start.
    pub(super) entries: Cell<NonNull<[u64; 2]>>,
    pub(super) buckets: Cell<NonNull<i32>>,
}

// SAFETY: `repr(C)`, the header comes first, and each is made as by `Runtime::map_with_room`.
unsafe impl Block for Map {
    const KINDS: Kinds = Kinds::MAP;
}

impl Map {
    /// The number of entries.
    #[inline]
    pub fn len(&self) -> usize {
        self.length.get() as usize
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Keys and values by turns. The caller must be done with them before the map changes.
    pub(super) fn slots(&self) -> &[u64] {
        let start = self.entries.get().cast().as_ptr();
        // SAFETY: the first `used` entries are initialised.
        unsafe { slice::from_raw_parts(start, self.used.get() as usize * 2) }
    }

    /// An entry, to be dropped before the map changes.
    #[inline]
    fn entry(&self, position: usize) -> &[Value; 2] {
        assert!(position < self.used.get() as usize);
        // SAFETY: the entry is initialised, and a `Value` is its bits.
        unsafe { self.entries.get().add(position).cast().as_ref() }
    }

    /// An entry's key as the map holds it, which may be a numeral and so must not leave the map.
    #[inline]
    fn key(&self, position: usize) -> &Value {
        &self.entry(position)[0]
    }

    #[inline]
    fn is_hole(&self, position: usize) -> bool {
        self.key(position).identity() == UNSET
    }

    /// Writes the key (0) or value (1) of an entry, and gives what was there.
    #[inline]
    fn swap(&self, position: usize, part: usize, bits: u64) -> Value {
        assert!(position < self.used.get() as usize);
        // SAFETY: the slot is initialised, and its reference moves out as the new one moves in.
        unsafe {
            let slot = self.entries.get().add(position).cast::<u64>().add(part);
            Value::from_bits(slot.replace(bits))
        }
    }

    /// The position of the entry for `key`, where a double stands for its text.
    #[inline]
    pub(super) fn find(&self, key: &Value) -> Option<usize> {
        match key.as_float() {
            Some(number) => self.position_of_number(number),
            None => self.position(key),
        }
    }

    /// The key that is the text of `number`: ECMAScript's, but `nan`, `inf` and `-inf`.
    #[inline]
    fn key_for_number(&self, number: f64) -> Value {
        match numeral_of_float(number) {
            // SAFETY: a numeral holds no reference, and goes nowhere but into this map.
            Some(numeral) => unsafe { Value::from_bits(numeral) },
            None => new_ascii(Arena::of(&self.header), Digits::default().plain(number)).into(),
        }
    }

    /// The value under `key`.
    #[inline]
    pub fn get(&self, key: &Value) -> Option<Value> {
        Some(self.entry(self.position(key)?)[1].clone())
    }

    /// Whether there is an entry for `key`.
    #[inline]
    pub fn contains(&self, key: &Value) -> bool {
        self.position(key).is_some()
    }

    /// The same map, for a language in which a number is the same key as its text.
    #[inline]
    pub fn by_text(&self) -> ByText<'_> {
        ByText(self)
    }

    /// Stores `value` under `key` and gives the old value. An old entry keeps its place and key.
    #[inline]
    pub fn insert(&self, key: &Value, value: Value) -> Result<Option<Value>> {
        if let Some(position) = self.position(key) {
            return Ok(Some(self.swap(position, 1, value.into_bits())));
        }
        if key.as_list().is_some() {
            Arena::of(&self.header).watch.spend(0)?;
        }
        self.insert_new(key.clone(), value).map(|()| None)
    }

    /// Adds an entry for a key that has none.
    #[inline(always)]
    pub fn insert_new(&self, key: Value, value: Value) -> Result<()> {
        if self.used.get() as usize == self.capacity.get() {
            self.rebuild()?;
        }
        self.append([key.into_bits(), value.into_bits()], None);
        self.length.update(|length| length + 1);
        Ok(())
    }

    /// `link` is the one that the entry had in an earlier index.
    #[inline(always)]
    fn append(&self, entry: [u64; 2], link: Option<&Link>) {
        let position = self.used.get() as usize;
        assert!(position < self.capacity.get());
        // SAFETY: there is room for this entry.
        unsafe { self.entries.get().add(position).write(entry) };
        self.used.update(|used| used + 1);
        if self.is_indexed() {
            self.link_last(link);
        }
    }

    #[inline]
    fn inline_room(&self) -> usize {
        (class_words(self.header.class()) - HEAD_WORDS) / 2
    }

    /// The size of the buffer that holds the entries, unless they lie in the map's own block.
    #[inline]
    fn buffer_size(&self) -> Option<usize> {
        (self.capacity.get() > self.inline_room()).then(|| buffer_size(self.capacity.get()))
    }

    /// Moves the entries that are left to a buffer with room for as many again.
    #[inline(never)]
    fn rebuild(&self) -> Result<()> {
        let capacity = rebuilt_capacity(self.len(), self.inline_room())?;
        let arena = Arena::of(&self.header);
        let buffer = arena.take_buffer(buffer_size(capacity))?.cast::<[u64; 2]>();
        let (old_size, links) = (self.buffer_size(), self.links());
        let (old, old_used) = (self.entries.replace(buffer), self.used.replace(0));
        self.capacity.set(capacity);
        // SAFETY: the buffer is sized for the entries and the index. The old entries' references
        // move over, and only then is the old buffer given up, with its links.
        unsafe {
            if self.is_indexed() {
                self.start_index();
            }
            let entries = slice::from_raw_parts(old.as_ptr(), old_used as usize);
            for (position, entry) in entries.iter().enumerate() {
                if entry[0] != UNSET {
                    self.append(*entry, links.get(position));
                }
            }
            if let Some(size) = old_size {
                arena.give_buffer(old.cast(), size);
            }
        }
        Ok(())
    }

    /// Removes the entry for `key` and gives its value.
    pub fn remove(&self, key: &Value) -> Option<Value> {
        self.position(key).map(|position| self.remove_at(position))
    }

    fn remove_at(&self, position: usize) -> Value {
        let first = self.first_position();
        if self.is_indexed() {
            self.unlink(position);
        }
        self.length.update(|length| length - 1);
        self.swap(position, 0, UNSET);
        let value = self.swap(position, 1, NIL);
        let is_entry = |&position: &usize| !self.is_hole(position);
        let mut positions = first..self.used.get() as usize;
        let end = positions.clone().rfind(is_entry).map_or(0, |last| last + 1);
        if let Some(first @ 1..) = positions.find(is_entry) {
            self.swap(0, 1, (first as f64).to_bits());
        }
        self.used.set(end as u32);
        // A pass over the entries must not cost much more than there are. Without the memory for a
        // new buffer, the old one will do.
        if self.is_indexed() && end > 4 * self.len() + MAP_MAX_UNINDEXED {
            let _ = self.rebuild();
        }
        value
    }

    /// The position after the holes at the start.
    #[inline]
    fn first_position(&self) -> usize {
        match self.slots() {
            [UNSET, holes, ..] => f64::from_bits(*holes) as usize,
            _ => 0,
        }
    }

    /// Removes every entry.
    pub fn clear(&self) {
        let (arena, entries): (_, Vec<_>) = (Arena::of(&self.header), self.slots().to_vec());
        // SAFETY: the map forgets its buffer, and its references move to `entries` to be dropped.
        unsafe {
            self.free_buffer(arena);
            self.capacity.set(0);
            self.used.set(0);
            self.length.set(0);
            entries
                .into_iter()
                .for_each(|bits| drop(Value::from_bits(bits)));
        }
    }

    /// The positions of the entries. A change of the map along the way may make it skip some.
    fn positions(&self) -> impl Iterator<Item = usize> {
        (self.first_position()..)
            .take_while(|&position| position < self.used.get() as usize)
            .filter(|&position| !self.is_hole(position))
    }

    fn key_at(&self, position: usize) -> Value {
        match numeral_value(self.key(position).identity()) {
            Some(number) => new_decimal(Arena::of(&self.header), number).into(),
            None => self.key(position).clone(),
        }
    }

    fn value_at(&self, position: usize) -> Value {
        self.entry(position)[1].clone()
    }

    /// The keys and values in order. A change of the map along the way may make it skip some.
    pub fn iter(&self) -> impl Iterator<Item = (Value, Value)> {
        (self.positions()).map(|position| (self.key_at(position), self.value_at(position)))
    }

    /// The values alone.
    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.positions().map(|position| self.value_at(position))
    }

    /// The position of entry number `index`. Unless that is near an end, holes between the entries
    /// are closed first, which moves them.
    fn nth_position(&self, index: usize) -> Option<usize> {
        let following = self.len().checked_sub(index.checked_add(1)?)?;
        let positions = || self.first_position()..self.used.get() as usize;
        if positions().len() > self.len() && index.min(following) > MAX_COUNTED {
            // Without the memory for a new buffer, counting will do.
            let _ = self.rebuild();
        }
        let mut entries = positions().filter(|&position| !self.is_hole(position));
        if positions().len() == self.len() {
            Some(positions().start + index)
        } else if index <= following {
            entries.nth(index)
        } else {
            entries.nth_back(following)
        }
    }

    /// Key number `index`, if there are so many.
    pub fn nth_key(&self, index: usize) -> Option<Value> {
        Some(self.key_at(self.nth_position(index)?))
    }

    /// Value number `index`, if there are so many.
    pub fn nth_value(&self, index: usize) -> Option<Value> {
        Some(self.value_at(self.nth_position(index)?))
    }

    /// # Safety
    /// The entries are not used again, and `arena` is the map's own.
    #[inline]
    pub(super) unsafe fn free_buffer(&self, arena: &Arena) {
        if let Some(size) = self.buffer_size() {
            // SAFETY: the buffer is ours and has this size.
            unsafe { arena.give_buffer(self.entries.get().cast(), size) }
        }
    }
}

/// A map whose keys are strings, in which a double stands for its text: ECMAScript's, but `nan`,
/// `inf` and `-inf`. The text of a whole number of up to 47 bits is never written.
#[derive(Clone, Copy)]
pub struct ByText<'a>(&'a Map);

impl ByText<'_> {
    /// The value under `key`.
    #[inline]
    pub fn get(self, key: &Value) -> Option<Value> {
        Some(self.0.value_at(self.0.find(key)?))
    }

    /// Stores `value` under `key`.
    #[inline]
    pub fn insert(self, key: &Value, value: Value) -> Result<()> {
        match self.0.find(key) {
            Some(position) => drop(self.0.swap(position, 1, value.into_bits())),
            None => self.insert_new(key, value)?,
        }
        Ok(())
    }

    /// Adds an entry for a key that has none.
    #[inline]
    pub fn insert_new(self, key: &Value, value: Value) -> Result<()> {
        let number = key.as_float().map(|number| self.0.key_for_number(number));
        (self.0).insert_new(number.unwrap_or_else(|| key.clone()), value)
    }

    /// Removes the entry for `key` and gives its value.
    pub fn remove(self, key: &Value) -> Option<Value> {
        Some(self.0.remove_at(self.0.find(key)?))
    }
}

/// The words that follow the header of a map with `length` entries in its own block, and `room`
/// there. Generated code writes these, then the address of the entries, which come next.
pub const fn map_head(length: usize, room: usize) -> [u64; HEAD_WORDS - 1] {
    const { assert!(std::mem::offset_of!(Map, capacity) == 16) };
    let (length, dangling) = (length as u64, align_of::<i32>() as u64);
    [length << 32 | length, room as u64, 0, dangling]
}

/// The room that a full map gets, if `length` of its entries are left. It is never more than the
/// limit, which is tested only here.
fn rebuilt_capacity(length: usize, inline_room: usize) -> Result<usize> {
    if length >= MAX_ITEMS {
        return Err(Error::new(format!(
            "a map cannot have more than {MAX_ITEMS} entries"
        )));
    }
    let wanted = (length * 2).max(inline_room + 1);
    Ok(wanted.next_power_of_two().clamp(4, MAX_ITEMS))
}

fn buffer_size(capacity: usize) -> usize {
    capacity * size_of::<[u64; 2]>() + index::size(capacity)
}

impl Runtime {
    /// An empty map.
    pub fn map(&self) -> Own<Map> {
        self.map_with_room(FIRST_ROOM)
    }

    /// A new map with the same entries.
    pub fn copy_map(&self, map: &Map) -> Result<Own<Map>> {
        let copy = self.map();
        for position in map.positions() {
            copy.insert_new(map.key(position).clone(), map.value_at(position))?;
        }
        Ok(copy)
    }

    /// An empty map that keeps its first entries, if they are this few, inside its block.
    #[inline]
    pub fn map_with_room(&self, room: usize) -> Own<Map> {
        let inline = if room <= MAP_MAX_UNINDEXED { room } else { 0 };
        let class = size_class(HEAD_WORDS + 2 * inline);
        let memory = self.arena.take_block(class);
        // SAFETY: the block is fresh, and its class holds a `Map` and the inline entries after it.
        unsafe {
            let map = Map {
                header: Header::new(Kinds::MAP, class, 0),
                length: Cell::new(0),
                used: Cell::new(0),
                capacity: Cell::new(inline),
                entries: Cell::new(memory.cast::<u64>().add(HEAD_WORDS).cast()),
                buckets: Cell::new(NonNull::dangling()),
            };
            Own::init(memory, map)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_map_gets_room_up_to_the_limit_and_no_further() {
        // After removals, a full map can have any length.
        for length in [MAX_ITEMS / 2, MAX_ITEMS / 2 + 1, MAX_ITEMS - 1] {
            assert_eq!(rebuilt_capacity(length, 0).unwrap(), MAX_ITEMS);
        }
        assert_eq!(
            rebuilt_capacity(MAX_ITEMS, 0).unwrap_err().message(),
            "a map cannot have more than 1073741824 entries"
        );
    }
}
