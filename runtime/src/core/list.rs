//! Lists: growable arrays of tagged values, which generated code reads and writes inline.

use std::cell::Cell;
use std::ops::Range;
use std::ptr::NonNull;
use std::slice;

use super::arena::Arena;
use super::block::{Block, Header, block_of};
use super::layout::{class_words, size_class};
use super::{MAX_ITEMS, Own, Runtime, Value};
use crate::{Error, Kinds, Result};

/// Lists made with room for up to this many items keep them inside their block.
const MAX_INLINE: usize = 16;
/// How many items are filled in between two looks at the alarm.
const FILLED_AT_ONCE: usize = 1 << 20;
const HEAD_WORDS: usize = size_of::<List>() / 8;

/// A list. Scripts share and change lists freely, so no method lends out an item.
#[repr(C)]
pub struct List {
    header: Header,
    pub(super) length: Cell<usize>,
    pub(super) capacity: Cell<usize>,
    pub(super) items: Cell<NonNull<u64>>,
}

// SAFETY: `repr(C)`, the header comes first, and only `Runtime::empty_list` makes one.
unsafe impl Block for List {
    const KINDS: Kinds = Kinds::LIST;
}

impl List {
    /// The number of items.
    #[inline]
    pub fn len(&self) -> usize {
        self.length.get()
    }

    /// Whether there are no items.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The items' bits. The caller must be done with them before the list changes.
    #[inline]
    pub(super) fn slots(&self) -> &[u64] {
        // SAFETY: the first `length` items are initialised.
        unsafe { slice::from_raw_parts(self.items.get().as_ptr(), self.len()) }
    }

    /// Item number `index`.
    #[inline]
    pub fn get(&self, index: usize) -> Option<Value> {
        // SAFETY: the list keeps its items alive.
        self.slots()
            .get(index)
            .map(|&bits| unsafe { Value::share_bits(bits) })
    }

    /// The items in order. It sees changes that are made along the way.
    pub fn iter(&self) -> impl Iterator<Item = Value> {
        (0..).map_while(|index| self.get(index))
    }

    /// Replaces item number `index` and gives the old one; `None`, and no change, past the end.
    #[inline]
    pub fn replace(&self, index: usize, item: Value) -> Option<Value> {
        // SAFETY: the index is in range, and the slot's reference moves out as the new one moves
        // in.
        (index < self.len()).then(|| unsafe {
            Value::from_bits(self.items.get().add(index).replace(item.into_bits()))
        })
    }

    /// Stores item number `index`, first growing the list with nil if it is too short.
    pub fn set_padded(&self, index: usize, item: Value) -> Result<()> {
        if index >= self.len() {
            self.extend_with(&Value::NIL, (index - self.len()).saturating_add(1))?;
        }
        self.replace(index, item);
        Ok(())
    }

    /// Adds an item at the end.
    #[inline]
    pub fn push(&self, item: Value) -> Result<()> {
        self.reserve(1)?;
        // SAFETY: there is room for one more.
        unsafe { self.items.get().add(self.len()).write(item.into_bits()) };
        self.length.update(|length| length + 1);
        Ok(())
    }

    /// Adds `count` copies of `item`.
    pub fn extend_with(&self, item: &Value, count: usize) -> Result<()> {
        self.reserve(count)?;
        for done in (0..count).step_by(FILLED_AT_ONCE) {
            Arena::of(&self.header).watch.check()?;
            self.fill(item, FILLED_AT_ONCE.min(count - done))?;
        }
        Ok(())
    }

    fn fill(&self, item: &Value, count: usize) -> Result<()> {
        self.reserve(count)?;
        // SAFETY: there is room for `count` more, and each gets a reference to the live item.
        unsafe {
            if let Some(block) = block_of(item.identity()) {
                block.as_ref().count.update(|shared| shared + count as u32);
            }
            for index in self.len()..self.len() + count {
                self.items.get().add(index).write(item.identity());
            }
        }
        self.length.update(|length| length + count);
        Ok(())
    }

    /// Adds the items that `other` has now. It may be this very list.
    pub fn extend_from(&self, other: &Self) -> Result<()> {
        self.extend_from_range(other, 0..other.len())
    }

    #[inline]
    fn extend_from_range(&self, other: &Self, range: Range<usize>) -> Result<()> {
        self.reserve(range.len())?;
        let added = &other.slots()[range];
        // SAFETY: there is room after our own items, which is no part of `added`. Each copy gets a
        // reference to its item, which `other` keeps alive.
        unsafe {
            let end = self.items.get().add(self.len()).as_ptr();
            for (index, &bits) in added.iter().enumerate() {
                end.add(index).write(Value::share_bits(bits).into_bits());
            }
        }
        self.length.update(|length| length + added.len());
        Ok(())
    }

    /// Inserts an item before number `index`, or at the end if there are too few.
    pub fn insert(&self, index: usize, item: Value) -> Result<()> {
        let index = index.min(self.len());
        self.push(item)?;
        self.permute(|slots| slots[index..].rotate_right(1));
        Ok(())
    }

    /// Removes and gives item number `index`.
    pub fn remove(&self, index: usize) -> Option<Value> {
        if index >= self.len() {
            return None;
        }
        self.permute(|slots| slots[index..].rotate_left(1));
        self.pop()
    }

    /// Removes and gives the last item.
    #[inline]
    pub fn pop(&self) -> Option<Value> {
        let bits = *self.slots().last()?;
        self.length.update(|length| length - 1);
        // SAFETY: the slot is no longer part of the list, so its reference moves out.
        Some(unsafe { Value::from_bits(bits) })
    }

    /// Removes every item.
    pub fn clear(&self) {
        while self.pop().is_some() {}
    }

    /// Reverses the items.
    pub fn reverse(&self) {
        self.permute(<[u64]>::reverse);
    }

    fn permute(&self, reorder: impl FnOnce(&mut [u64])) {
        // SAFETY: the callers above only reorder the slots, and touch the list in no other way.
        reorder(unsafe { slice::from_raw_parts_mut(self.items.get().as_ptr(), self.len()) });
    }

    /// Makes room for `more` items.
    #[inline]
    pub fn reserve(&self, more: usize) -> Result<()> {
        if more > self.capacity.get() - self.len() {
            return self.grow(self.len().saturating_add(more));
        }
        Ok(())
    }

    fn grow(&self, needed: usize) -> Result<()> {
        let capacity = grown_capacity(self.capacity.get(), needed)?;
        let (arena, old) = (Arena::of(&self.header), self.items.get().cast());
        // SAFETY: these are the list's own items, which no method lends out.
        let items =
            unsafe { arena.move_buffer(old, self.buffer_size(), self.len() * 8, capacity * 8)? };
        self.items.set(items.cast());
        self.capacity.set(capacity);
        Ok(())
    }

    fn buffer_size(&self) -> Option<usize> {
        let inline_room = class_words(self.header.class()) - HEAD_WORDS;
        (self.capacity.get() > inline_room).then(|| self.capacity.get() * 8)
    }

    /// # Safety
    /// The list is dead, and `arena` is its own.
    #[inline]
    pub(super) unsafe fn free_buffer(&self, arena: &Arena) {
        if let Some(size) = self.buffer_size() {
            // SAFETY: the buffer is ours and has this size.
            unsafe { arena.give_buffer(self.items.get().cast(), size) }
        }
    }
}

/// The room that a list gets when it outgrows `capacity`. It is never more than the limit, so that
/// whoever finds room need not test for that.
fn grown_capacity(capacity: usize, needed: usize) -> Result<usize> {
    if needed > MAX_ITEMS {
        return Err(Error::new(format!(
            "a list cannot have more than {MAX_ITEMS} items"
        )));
    }
    Ok((capacity * 2).clamp(4, MAX_ITEMS).max(needed))
}

impl Runtime {
    /// An empty list with room for `capacity` items.
    #[inline]
    pub fn empty_list(&self, capacity: usize) -> Result<Own<List>> {
        let inline = if capacity <= MAX_INLINE { capacity } else { 0 };
        let class = size_class(HEAD_WORDS + inline);
        let memory = self.arena.take_block(class);
        // SAFETY: the class holds a `List` and the inline items after it.
        let list = unsafe {
            let list = List {
                header: Header::new(Kinds::LIST, class, 0),
                length: Cell::new(0),
                capacity: Cell::new(inline),
                items: Cell::new(memory.cast::<u64>().add(HEAD_WORDS)),
            };
            Own::init(memory, list)
        };
        list.reserve(capacity)?;
        Ok(list)
    }

    /// A new list of the items in `range`, all of which must exist.
    #[inline]
    pub fn sublist(&self, list: &List, range: Range<usize>) -> Result<Own<List>> {
        let part = self.empty_list(range.len())?;
        part.extend_from_range(list, range)?;
        Ok(part)
    }

    /// A list of `items`.
    pub fn list(&self, items: impl IntoIterator<Item = Value>) -> Result<Own<List>> {
        let mut items = items.into_iter();
        let list = self.empty_list(items.size_hint().0)?;
        items.try_for_each(|item| list.push(item))?;
        Ok(list)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Output;

    const REFUSAL: &str = "a list cannot have more than 1073741824 items";

    #[test]
    fn a_list_gets_room_up_to_the_limit_and_no_further() {
        for capacity in [0, MAX_ITEMS / 2 + 1, MAX_ITEMS - 1] {
            assert_eq!(grown_capacity(capacity, MAX_ITEMS).unwrap(), MAX_ITEMS);
        }
        let refusal = grown_capacity(MAX_ITEMS, MAX_ITEMS + 1).unwrap_err();
        assert_eq!(refusal.message(), REFUSAL);
    }

    #[test]
    fn growing_past_the_limit_at_once_is_refused_and_changes_nothing() {
        let rt = Runtime::new(Output::to(std::io::sink()), false);
        let list = rt.list([Value::NIL]).unwrap();
        for count in [MAX_ITEMS, usize::MAX] {
            let outcomes = [
                list.reserve(count),
                list.extend_with(&Value::NIL, count),
                list.set_padded(count, Value::NIL),
                rt.empty_list(count.saturating_add(1)).map(drop),
            ];
            for outcome in outcomes {
                assert_eq!(outcome.unwrap_err().message(), REFUSAL);
            }
        }
        assert_eq!(list.len(), 1);
    }
}
