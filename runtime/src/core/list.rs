//! Lists: growable arrays of tagged values, which generated code reads and writes inline.

use std::ops::Range;
use std::ptr::NonNull;
use std::slice;

use super::arena::Arena;
use super::block::{Block, Header, block_of, plain_start, prefetch};
use super::layout::size_class;
use super::vector::{Element, Vector};
use super::{MAX_ITEMS, Own, Runtime, Value};
use crate::{Error, Kinds, Result};

/// Lists made with room for up to this many items keep them inside their block.
const MAX_INLINE: usize = 16;
/// How many items are filled in between two looks at the alarm.
const FILLED_AT_ONCE: usize = 1 << 20;

/// A list. Scripts share and change lists freely, so no method lends out an item.
#[repr(C)]
pub struct List(pub(super) Vector<u64>);

impl Element for u64 {
    const HEAD_WORDS: usize = size_of::<List>() / 8;

    fn too_many() -> Error {
        Error::new(format!("a list cannot have more than {MAX_ITEMS} items"))
    }
}

// SAFETY: `repr(C)`, the header comes first, and only `Runtime::empty_list` makes one.
unsafe impl Block for List {
    const KINDS: Kinds = Kinds::LIST;
}

impl List {
    /// The number of items.
    #[inline]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no items.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The items' bits. The caller must be done with them before the list changes.
    #[inline]
    pub(super) fn slots(&self) -> &[u64] {
        self.0.items()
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
            Value::from_bits(self.0.start.get().add(index).replace(item.into_bits()))
        })
    }

    /// Stores item number `index`, first growing the list with nil if it is too short.
    pub fn set_padded(&self, index: usize, item: Value) -> Result<()> {
        // Scripts often fill a list by storing one item after another.
        if index == self.len() {
            return self.push(item);
        }
        if index > self.len() {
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
        unsafe { self.0.start.get().add(self.len()).write(item.into_bits()) };
        self.0.length.update(|length| length + 1);
        Ok(())
    }

    /// Adds `count` copies of `item`.
    pub fn extend_with(&self, item: &Value, count: usize) -> Result<()> {
        self.reserve(count)?;
        for done in (0..count).step_by(FILLED_AT_ONCE) {
            Arena::of(&self.0.header).watch.check()?;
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
                self.0.start.get().add(index).write(item.identity());
            }
        }
        self.0.length.update(|length| length + count);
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
        // SAFETY: there is room after our own items, which is no part of `added`.
        unsafe { share_into(added, self.0.start.get().add(self.len())) };
        self.0.length.update(|length| length + added.len());
        Ok(())
    }

    /// Inserts an item before number `index`, or at the end if there are too few.
    #[inline]
    pub fn insert(&self, index: usize, item: Value) -> Result<()> {
        // SAFETY: the index is in range, and the new place is filled at once.
        unsafe {
            self.0
                .open(index.min(self.len()), 1)?
                .write(item.into_bits())
        };
        Ok(())
    }

    /// Inserts the items of `other`, which must be another list, as [`insert`](Self::insert) does.
    pub fn insert_from(&self, index: usize, other: &Self) -> Result<()> {
        assert!(!std::ptr::eq(self, other));
        // SAFETY: the index is in range, and the new places are filled at once.
        unsafe {
            let gap = self.0.open(index.min(self.len()), other.len())?;
            share_into(other.slots(), gap);
        }
        Ok(())
    }

    /// Removes and gives item number `index`.
    #[inline]
    pub fn remove(&self, index: usize) -> Option<Value> {
        let bits = *self.slots().get(index)?;
        self.0.close(index..index + 1);
        // SAFETY: the slot is no longer part of the list, so its reference moves out.
        Some(unsafe { Value::from_bits(bits) })
    }

    /// Removes and gives the last item.
    #[inline]
    pub fn pop(&self) -> Option<Value> {
        let bits = *self.slots().last()?;
        self.0.length.update(|length| length - 1);
        // SAFETY: the slot is no longer part of the list, so its reference moves out.
        Some(unsafe { Value::from_bits(bits) })
    }

    /// Removes every item.
    pub fn clear(&self) {
        while self.pop().is_some() {}
    }

    /// Reverses the items.
    pub fn reverse(&self) {
        self.rearrange(<[Value]>::reverse);
    }

    /// Lends the items to `work`. The list is empty meanwhile, and `work` must not add to it.
    pub(crate) fn rearrange<T>(&self, work: impl FnOnce(&mut [Value]) -> T) -> T {
        let (start, length) = (self.0.start.get().cast(), self.0.length.replace(0));
        // SAFETY: a `Value` is its bits, and nothing else can reach these.
        let result = work(unsafe { slice::from_raw_parts_mut(start.as_ptr(), length) });
        self.0.length.set(length);
        result
    }

    /// Prefetches what the `count` items from `start` hold, and the `count` items after those,
    /// whose turn that is at the next call.
    pub(crate) fn prefetch(&self, start: usize, count: usize) {
        /// Items this close were made one after another, which the processor notices by itself.
        const NEAR_BYTES: u64 = 4096;
        /// Objects can be long, and their first values are as good a guess as any.
        const FIRST_VALUES: usize = 12;
        let Some(items) = self.slots().get(start..start + 2 * count) else {
            return;
        };
        let (due, later) = items.split_at(count);
        if due[0].abs_diff(later[0]) < NEAR_BYTES {
            return;
        }
        // A small block may well lie in two cache lines.
        let both_ends = |&bits: &u64| [0, 48].into_iter().for_each(|at| prefetch(bits, at));
        later.iter().for_each(both_ends);
        for object in due.iter().filter_map(|&bits| block_of(bits)) {
            // SAFETY: the list keeps its items alive.
            let held = unsafe { object.as_ref() }.contents();
            held.iter().take(FIRST_VALUES).for_each(both_ends);
        }
    }

    /// Makes room for `more` items.
    #[inline]
    pub fn reserve(&self, more: usize) -> Result<()> {
        self.0.reserve(more)
    }
}

/// Copies `items`, each with a reference of its own.
///
/// # Safety
/// The items are alive, and `to` has room for them elsewhere.
#[inline]
unsafe fn share_into(items: &[u64], to: NonNull<u64>) {
    let plain = plain_start(items);
    // SAFETY: as the caller promised.
    unsafe {
        if plain > 0 {
            to.as_ptr().copy_from_nonoverlapping(items.as_ptr(), plain);
        }
        for (index, &bits) in items.iter().enumerate().skip(plain) {
            to.add(index).write(Value::share_bits(bits).into_bits());
        }
    }
}

impl Runtime {
    /// An empty list with room for `capacity` items.
    #[inline]
    pub fn empty_list(&self, capacity: usize) -> Result<Own<List>> {
        let inline = if capacity <= MAX_INLINE { capacity } else { 0 };
        let class = size_class(u64::HEAD_WORDS + inline);
        let memory = self.arena.take_block(class);
        let header = Header::new(Kinds::LIST, class, 0);
        // SAFETY: the class holds a `List` and the inline items after it.
        let list = unsafe { Own::init(memory, List(Vector::new(header, memory))) };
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

    /// The same, but cut from `list` itself if nobody else holds that.
    #[inline]
    pub fn into_sublist(&self, list: Own<List>, range: Range<usize>) -> Result<Own<List>> {
        if !list.is_unique() || !list.0.is_worth_keeping(range.len()) {
            return self.sublist(&list, range);
        }
        (range.end..list.len()).for_each(|_| drop(list.pop()));
        (0..range.start).for_each(|_| drop(list.remove(0)));
        Ok(list)
    }

    /// The items of both lists. The longer one grows in place if nobody else holds it.
    pub fn concatenate(&self, first: Own<List>, second: Own<List>) -> Result<Own<List>> {
        if second.is_unique() && second.len() > first.len() {
            second.insert_from(0, &first)?;
            return Ok(second);
        }
        if first.is_unique() {
            first.extend_from(&second)?;
            return Ok(first);
        }
        let joined = self.empty_list(first.len() + second.len())?;
        joined.extend_from(&first)?;
        joined.extend_from(&second)?;
        Ok(joined)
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
