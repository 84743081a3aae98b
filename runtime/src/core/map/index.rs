//! Finding a key's entry. A small map is searched directly, and a larger one has an index:
//!
//! ```text
//! | entries: key, value | links: hash, next | buckets: first |
//! ```
//!
//! There is a link for each entry, and there are two buckets. A bucket starts the chain of the
//! entries whose hashes lead to it, and -1 ends one.
//!
//! Chains let a removed key leave no trace, and let neighbouring
//! integers have neighbouring buckets, which under linear probing would pile up.

use std::cell::Cell;
use std::{ptr, slice};

use super::Map;
use super::keys::{hash_key, is_word, numeral_of_float, numeral_value, same_key};
use crate::core::layout::{HASH_MULTIPLIER, MAP_MAX_UNINDEXED};
use crate::{Str, Value};

/// In a small map, longer strings are told apart by their hashes first.
const MAX_COMPARED_BYTES: usize = 16;

#[repr(C)]
pub(in crate::core) struct Link {
    /// The hash of a key that is no word.
    hash: Cell<u32>,
    pub next: Cell<i32>,
}

/// The size of the index of a map with room for `capacity` entries.
pub(super) fn size(capacity: usize) -> usize {
    match capacity {
        ..=MAP_MAX_UNINDEXED => 0,
        _ => capacity * (size_of::<Link>() + 2 * size_of::<i32>()),
    }
}

impl Map {
    #[inline]
    pub(super) fn is_indexed(&self) -> bool {
        self.capacity.get() > MAP_MAX_UNINDEXED
    }

    /// The links of the entries written so far, if there is an index.
    #[inline]
    pub(super) fn links(&self) -> &[Link] {
        let count = self.used.get() as usize * usize::from(self.is_indexed());
        // SAFETY: the links follow the room for entries, and `link_last` has written these.
        unsafe {
            let first = self.entries.get().add(self.capacity.get());
            slice::from_raw_parts(first.cast().as_ptr(), count)
        }
    }

    /// Starts an empty index after the room for entries.
    ///
    /// # Safety
    /// The map's buffer has room for it.
    pub(super) unsafe fn start_index(&self) {
        let capacity = self.capacity.get();
        // SAFETY: as the caller promised. A bucket of all ones is -1.
        unsafe {
            let links = self.entries.get().add(capacity).cast::<Link>();
            self.buckets.set(links.add(capacity).cast());
            self.buckets.get().write_bytes(0xFF, 2 * capacity);
        }
    }

    /// The bucket for a hash. Generated code works it out in the same way.
    ///
    /// The low bits count as they are, so that a run of integers collides nowhere and is read in
    /// order. The others are scrambled by Fibonacci hashing, and shift the run as a whole.
    #[inline]
    fn bucket(&self, hash: u64) -> &Cell<i32> {
        debug_assert!(self.is_indexed());
        let count = 2 * self.capacity.get();
        let bits = count.trailing_zeros();
        let shift = (hash >> bits).wrapping_mul(HASH_MULTIPLIER);
        let at = hash.wrapping_add(shift.rotate_left(bits)) as usize & (count - 1);
        // SAFETY: only a map with an index asks, and that has `count` buckets.
        unsafe { self.buckets.get().add(at).cast().as_ref() }
    }

    #[inline]
    fn bucket_of(&self, position: usize) -> &Cell<i32> {
        match self.key(position).identity() {
            bits if is_word(bits) => self.bucket(bits),
            _ => self.bucket(self.links()[position].hash.get().into()),
        }
    }

    /// Enters the last entry in the index. `known` is its link in an earlier one.
    #[inline(always)]
    pub(super) fn link_last(&self, known: Option<&Link>) {
        let position = self.used.get() as usize - 1;
        let hash = match (self.key(position).identity(), known) {
            (bits, _) if is_word(bits) => bits,
            (_, Some(link)) => link.hash.get().into(),
            (_, None) => self.hash_of_new_key(position),
        };
        let link = Link {
            hash: Cell::new(hash as u32),
            next: Cell::new(self.bucket(hash).replace(position as i32)),
        };
        // SAFETY: there is room for a link for each entry, after the room for entries.
        unsafe {
            let links = self.entries.get().add(self.capacity.get()).cast::<Link>();
            links.add(position).write(link);
        }
    }

    /// The hash of a key that is no word, unless it spells a numeral: then it becomes that. With
    /// one form for each key, a search of the index by a numeral's bits is final.
    #[inline(never)]
    fn hash_of_new_key(&self, position: usize) -> u64 {
        match self.key(position).as_str().and_then(Str::numeral) {
            Some(numeral) => {
                self.swap(position, 0, numeral);
                numeral
            }
            None => hash_key(self.key(position)).into(),
        }
    }

    /// Takes an entry out of its chain.
    pub(super) fn unlink(&self, position: usize) {
        let (links, mut pointer) = (self.links(), self.bucket_of(position));
        while pointer.get() as usize != position {
            pointer = &links[pointer.get() as usize].next;
        }
        pointer.set(links[position].next.get());
    }

    #[inline(always)]
    fn search_chain(&self, hash: u64, matches: impl Fn(usize) -> bool) -> Option<usize> {
        let mut position = usize::try_from(self.bucket(hash).get()).ok()?;
        while !matches(position) {
            position = usize::try_from(self.links()[position].next.get()).ok()?;
        }
        Some(position)
    }

    #[inline(always)]
    fn search_all(&self, matches: impl Fn(&Value) -> bool) -> Option<usize> {
        (0..self.used.get() as usize).find(|&position| matches(self.key(position)))
    }

    /// The position of the entry for `key`.
    #[inline(always)]
    pub(super) fn position(&self, key: &Value) -> Option<usize> {
        match key.as_str() {
            Some(text) => self.position_of_text(text, key.identity()),
            None if is_word(key.identity()) => self.position_of_word(key.identity()),
            None => self.position_of_other(key),
        }
    }

    #[inline(never)]
    fn position_of_word(&self, bits: u64) -> Option<usize> {
        match self.is_indexed() {
            true => self.search_chain(bits, |position| self.key(position).identity() == bits),
            false => self.search_all(|known| known.identity() == bits),
        }
    }

    /// `bits` is the string as a value, which is often the very key.
    #[inline(always)]
    fn position_of_text(&self, text: &Str, bits: u64) -> Option<usize> {
        if self.is_indexed() {
            return self.text_in_index(text, bits);
        }
        // Other keys mostly differ in their heads. So this loop calls nothing, and saves no
        // register.
        let candidate = self.search_all(|known| match known.as_str() {
            _ if known.identity() == bits => true,
            Some(known) => known.head() == text.head(),
            None => numeral_value(known.identity()).is_some(),
        })?;
        match self.key(candidate).identity() == bits {
            true => Some(candidate),
            false => self.text_in_small_map(text),
        }
    }

    #[inline(never)]
    fn text_in_small_map(&self, text: &Str) -> Option<usize> {
        self.search_all(|known| match known.as_str() {
            Some(known) if text.len() <= MAX_COMPARED_BYTES => known.has_text_of(text),
            Some(known) if ptr::eq(known, text) => true,
            Some(known) => known.key_hash() == text.key_hash() && known.has_text_of(text),
            None => text.numeral() == Some(known.identity()),
        })
    }

    #[inline(never)]
    fn text_in_index(&self, text: &Str, bits: u64) -> Option<usize> {
        if let Some(numeral) = text.numeral() {
            return self.position_of_word(numeral);
        }
        let hash = text.key_hash();
        self.search_chain(hash.into(), |position| {
            let known = self.key(position);
            known.identity() == bits
                || self.links()[position].hash.get() == hash
                    && known.as_str().is_some_and(|known| known.has_text_of(text))
        })
    }

    #[inline(never)]
    fn position_of_other(&self, key: &Value) -> Option<usize> {
        let matches = |known: &Value| !is_word(known.identity()) && same_key(known, key);
        if !self.is_indexed() {
            return self.search_all(matches);
        }
        let hash = hash_key(key);
        self.search_chain(hash.into(), |position| {
            self.links()[position].hash.get() == hash && matches(self.key(position))
        })
    }

    /// The position of the entry whose key is the text of `number`.
    #[inline(never)]
    pub(super) fn position_of_number(&self, number: f64) -> Option<usize> {
        let Some(numeral) = numeral_of_float(number) else {
            return self.position(&self.key_for_number(number));
        };
        if self.is_indexed() {
            return self.position_of_word(numeral);
        }
        self.search_all(|known| {
            known.identity() == numeral || known.as_str().and_then(Str::numeral) == Some(numeral)
        })
    }
}
