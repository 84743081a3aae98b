//! The table that shares short strings: characters, words, tokens and numbers as text.
//!
//! It is a direct-mapped cache. A string that is found there needs no block, has its hash already,
//! and is mostly the very block that a map has as its key. One that is not found takes over the
//! block of the string in its slot, if nothing else holds that. Equal strings may still be two
//! blocks, so sharing is never needed for a right answer.

use std::cell::{Cell, OnceCell};
use std::mem::ManuallyDrop;

use super::positions::continuation_bytes;
use super::{HEAD_BYTES, Str, new_block};
use crate::core::layout::HASH_MULTIPLIER;
use crate::{Own, Runtime};

const SLOTS: usize = 1024;

type Slots = [Cell<Option<Own<Str>>>; SLOTS];

/// The table is made on first use, so that a short run without strings does not clear it. The
/// strings are not released on drop, since the arena frees all its blocks at once.
#[derive(Default)]
pub(in crate::core) struct ShortStrings(OnceCell<Box<ManuallyDrop<Slots>>>);

impl ShortStrings {
    #[inline]
    fn slots(&self) -> &Slots {
        (self.0).get_or_init(|| Box::new(ManuallyDrop::new([const { Cell::new(None) }; SLOTS])))
    }

    pub fn clear(&self) {
        self.slots().iter().for_each(|slot| slot.set(None));
    }
}

/// The head of a text that fits one.
#[inline]
pub(super) fn head_of(text: &str) -> u64 {
    let bytes = text.as_bytes();
    let byte = |at: usize| u64::from(bytes[at]) << (at * 8);
    let word = |four: &[u8; 4]| u64::from(u32::from_le_bytes(*four));
    // The pieces may overlap.
    match (bytes.first_chunk(), bytes.last_chunk()) {
        (Some(first), Some(last)) => word(first) | word(last) << ((bytes.len() - 4) * 8),
        _ if bytes.is_empty() => 0,
        _ => byte(0) | byte(bytes.len() / 2) | byte(bytes.len() - 1),
    }
}

impl Runtime {
    /// The string whose `size` bytes of UTF-8 are `head`.
    #[inline]
    pub(super) fn short_string(&self, head: u64, size: usize) -> Own<Str> {
        let index = head.wrapping_mul(HASH_MULTIPLIER) >> (u64::BITS - SLOTS.ilog2());
        let slot = &self.short_strings.slots()[index as usize];
        let string = match slot.take() {
            Some(known) if known.head() == head && known.len() == size => known,
            other => {
                let unused = other.filter(Own::is_unique);
                let string = unused.unwrap_or_else(|| new_block(&self.arena, HEAD_BYTES));
                // SAFETY: nobody else holds the string, and its block has room for a head.
                unsafe { string.bytes.get().cast().write(head.to_le_bytes()) };
                string.size.set(size as u32);
                string.length.set((size - continuation_bytes(head)) as u32);
                string.hash.set(0);
                string
            }
        };
        slot.set(Some(string.clone()));
        string
    }
}
