//! Maps that keep insertion order.
//!
//! Entries lie in one array in the order of their insertion; a removed one is marked and stays
//! until the array is next full. Small maps are searched directly, larger ones through an
//! open-addressed index. Both lie in one arena buffer, which a library's hash table could not be.

use std::cell::Cell;
use std::hash::BuildHasher;
use std::ptr::NonNull;
use std::slice;

use super::arena::Arena;
use super::block::{Block, Header};
use super::layout::{NIL, UNSET, class_words, size_class};
use super::string::hash_text;
use super::{MAX_ITEMS, Own, Runtime, Value, View};
use crate::{Error, Kinds, Result, deeper};

/// Maps with room for more entries than this have an index.
const MAX_UNINDEXED: usize = 8;
const HEAD_WORDS: usize = size_of::<Map>() / 8;

/// A slot of the index. `entry` counts from 1, and is 0 in an empty slot.
#[derive(Clone, Copy)]
#[repr(C)]
struct Slot {
    hash: u32,
    entry: u32,
}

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
    capacity: Cell<usize>,
    pub(super) entries: Cell<NonNull<[u64; 2]>>,
    /// Twice as many slots as there is room for entries.
    index: Cell<NonNull<Slot>>,
}

// SAFETY: `repr(C)`, the header comes first, and only `Runtime::map_with_room` makes one.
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

    /// The first empty slot of the index for `hash`, unless `stop` accepts one before it.
    #[inline]
    fn probe(&self, hash: u32, stop: impl Fn(Slot) -> bool) -> NonNull<Slot> {
        let mask = self.capacity.get() * 2 - 1;
        let mut at = hash as usize;
        loop {
            // SAFETY: the index has `mask + 1` initialised slots, and at least half are empty.
            let (address, slot) = unsafe {
                let address = self.index.get().add(at & mask);
                (address, address.read())
            };
            if slot.entry == 0 || stop(slot) {
                return address;
            }
            at += 1;
        }
    }

    #[inline]
    fn find(&self, hash: impl FnOnce() -> u32, matches: impl Fn(&Value) -> bool) -> Option<usize> {
        if self.capacity.get() <= MAX_UNINDEXED {
            return (0..self.used.get() as usize).find(|&at| matches(&self.entry(at)[0]));
        }
        let hash = hash();
        let slot = self.probe(hash, |slot| {
            slot.hash == hash && matches(&self.entry(slot.entry as usize - 1)[0])
        });
        // SAFETY: `probe` gives an initialised slot.
        (unsafe { slot.read() }.entry as usize).checked_sub(1)
    }

    #[inline]
    pub(super) fn position(&self, key: &Value) -> Option<usize> {
        let Some(text) = key.as_str() else {
            return self.find(|| hash_key(key), |known| same_key(known, key));
        };
        let hash = text.hash();
        self.find(
            || hash,
            #[inline(always)]
            |known| match known.as_str() {
                _ if known.identity() == key.identity() => true,
                Some(known) => known.hash() == hash && known.has_text_of(text),
                None => false,
            },
        )
    }

    /// The value under `key`.
    #[inline]
    pub fn get(&self, key: &Value) -> Option<Value> {
        Some(self.entry(self.position(key)?)[1].clone())
    }

    /// The value under a string key.
    pub fn get_str(&self, key: &str) -> Option<Value> {
        let position = self.find(|| hash_text(key), |known| is_text(known, key))?;
        Some(self.entry(position)[1].clone())
    }

    /// Whether there is an entry for `key`.
    #[inline]
    pub fn contains(&self, key: &Value) -> bool {
        self.position(key).is_some()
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
        self.append([key.into_bits(), value.into_bits()]);
        self.length.update(|length| length + 1);
        Ok(())
    }

    #[inline]
    fn append(&self, entry: [u64; 2]) {
        let position = self.used.get() as usize;
        assert!(position < self.capacity.get());
        // SAFETY: there is room for this entry.
        unsafe { self.entries.get().add(position).write(entry) };
        self.used.update(|used| used + 1);
        if self.capacity.get() > MAX_UNINDEXED {
            self.index_last();
        }
    }

    fn index_last(&self) {
        let entry = self.used.get();
        let hash = hash_key(&self.entry(entry as usize - 1)[0]);
        // SAFETY: `probe` gives a slot of the index.
        unsafe { self.probe(hash, |_| false).write(Slot { hash, entry }) };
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

    /// Moves the entries that are left to arrays with room for as many again.
    #[cold]
    fn rebuild(&self) -> Result<()> {
        let capacity = rebuilt_capacity(self.len(), self.inline_room())?;
        let arena = Arena::of(&self.header);
        let old_size = self.buffer_size();
        let buffer = arena.take_buffer(buffer_size(capacity))?.cast::<[u64; 2]>();
        let (old, old_used) = (self.entries.replace(buffer), self.used.replace(0));
        self.capacity.set(capacity);
        // SAFETY: the index follows the entries in the one buffer, which is sized for both. The old
        // entries' references move over, and the old buffer is then given up.
        unsafe {
            self.index.set(buffer.add(capacity).cast());
            if capacity > MAX_UNINDEXED {
                self.index.get().write_bytes(0, capacity * 2);
            }
            let entries = slice::from_raw_parts(old.as_ptr(), old_used as usize);
            for entry in entries.iter().filter(|entry| entry[0] != UNSET) {
                self.append(*entry);
            }
            if let Some(size) = old_size {
                arena.give_buffer(old.cast(), size);
            }
        }
        Ok(())
    }

    /// Removes the entry for `key` and gives its value.
    pub fn remove(&self, key: &Value) -> Option<Value> {
        self.position(key).map(|position| self.vacate(position))
    }

    fn vacate(&self, position: usize) -> Value {
        self.length.update(|length| length - 1);
        self.swap(position, 0, UNSET);
        self.swap(position, 1, NIL)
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

    /// The keys and values in order. Inserting along the way may make it skip some.
    pub fn iter(&self) -> impl Iterator<Item = (Value, Value)> {
        (0..)
            .take_while(|&position| position < self.used.get() as usize)
            .map(|position| self.entry(position).clone().into())
            .filter(|(key, _): &(Value, Value)| key.identity() != UNSET)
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
    let slots = if capacity > MAX_UNINDEXED {
        capacity * 2
    } else {
        0
    };
    capacity * size_of::<[u64; 2]>() + slots * size_of::<Slot>()
}

#[inline]
fn is_text(key: &Value, text: &str) -> bool {
    key.as_str().is_some_and(|known| known.as_str() == text)
}

fn hash_key(key: &Value) -> u32 {
    // Adding zero makes the two zeros one key.
    let float = |number: f64| (number + 0.0).to_bits();
    let words = match key.view() {
        View::Str(text) => return text.hash(),
        View::Int(number) => (number as u64, 0),
        View::Float(number) => (float(number), 0),
        View::Complex(number) => (float(number.re), float(number.im)),
        View::Rational(numerator, denominator) => (numerator as u64, denominator as u64),
        View::Function(closure) => (closure.shape().into(), 0),
        View::List(list) => {
            let mix = |hash: u64, item| hash.wrapping_mul(31) ^ u64::from(hash_key(&item));
            (deeper(|| list.iter().fold(0, mix)), list.len() as u64)
        }
        _ => (key.identity(), 0),
    };
    (foldhash::fast::FixedState::default().hash_one(words) >> 32) as u32
}

fn same_key(a: &Value, b: &Value) -> bool {
    match (a.view(), b.view()) {
        (View::Float(a), View::Float(b)) => a == b,
        (View::Complex(a), View::Complex(b)) => a == b,
        (View::Str(a), View::Str(b)) => a.as_str() == b.as_str(),
        (View::Function(a), View::Function(b)) => a.shape() == b.shape(),
        (View::List(a), View::List(b)) => {
            let same_item = |(a, b): (Value, Value)| a.sweep_texts(&b).is_ok() && same_key(&a, &b);
            a.len() == b.len() && deeper(|| a.iter().zip(b.iter()).all(same_item))
        }
        _ => a.is_same(b),
    }
}

impl Runtime {
    /// An empty map.
    pub fn map(&self) -> Own<Map> {
        self.map_with_room(0)
    }

    /// A new map with the same entries.
    pub fn copy_map(&self, map: &Map) -> Result<Own<Map>> {
        let copy = self.map();
        for (key, value) in map.iter() {
            copy.insert_new(key, value)?;
        }
        Ok(copy)
    }

    /// An empty map that keeps its first entries, if they are this few, inside its block.
    #[inline]
    pub fn map_with_room(&self, room: usize) -> Own<Map> {
        let inline = if room <= MAX_UNINDEXED { room } else { 0 };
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
                index: Cell::new(NonNull::dangling()),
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
