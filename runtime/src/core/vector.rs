//! The storage of lists and byte buffers: an array that can grow and shrink at both ends.
//!
//! ```text
//! |<- front ->|<------- capacity ------->|
//! |           |<- length ->|             |
//! buffer      start
//! ```
//!
//! Generated code indexes from `start` and knows nothing of the room in front, so a queue costs
//! other lists nothing. An insertion or removal moves the items on its shorter side.

use std::cell::Cell;
use std::ops::Range;
use std::ptr::NonNull;
use std::slice;

use super::MAX_ITEMS;
use super::arena::Arena;
use super::block::Header;
use super::layout::class_words;
use crate::{Error, Result};

/// A shorter vector is not given room in front, since moving its items costs less.
const MIN_DOUBLE_ENDED: usize = 16;

/// What a vector holds.
pub(super) trait Element: Copy {
    /// The size of the block before the items that lie inside it.
    const HEAD_WORDS: usize;

    /// The refusal to hold more than [`MAX_ITEMS`].
    fn too_many() -> Error;
}

/// The start of a block. It moves items as plain bits, and leaves their references to its owner.
#[repr(C)]
pub(super) struct Vector<T> {
    pub header: Header,
    pub length: Cell<usize>,
    pub capacity: Cell<u32>,
    front: Cell<u32>,
    pub start: Cell<NonNull<T>>,
}

impl<T: Element> Vector<T> {
    /// An empty vector, for the block at `memory`. It uses whatever room the block's class leaves.
    #[inline]
    pub fn new(header: Header, memory: NonNull<Header>) -> Self {
        let inside = memory.map_addr(|address| address.saturating_add(T::HEAD_WORDS * 8));
        Self {
            capacity: Cell::new(Self::inline_room(&header) as u32),
            header,
            length: Cell::new(0),
            front: Cell::new(0),
            start: Cell::new(inside.cast()),
        }
    }

    #[inline]
    fn inline_room(header: &Header) -> usize {
        (class_words(header.class()) - T::HEAD_WORDS) * 8 / size_of::<T>()
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.length.get()
    }

    #[inline]
    fn front(&self) -> usize {
        self.front.get() as usize
    }

    /// How many items the whole buffer holds.
    #[inline]
    fn room(&self) -> usize {
        self.front() + self.capacity.get() as usize
    }

    /// The items. The caller must be done with them before the vector changes.
    #[inline]
    pub fn items(&self) -> &[T] {
        // SAFETY: the first `length` items are initialised.
        unsafe { slice::from_raw_parts(self.start.get().as_ptr(), self.len()) }
    }

    /// Whether to cut a vector down to `kept` items rather than copy those: not if most of its
    /// buffer would lie idle. A growing queue always uses more than a quarter.
    pub fn is_worth_keeping(&self, kept: usize) -> bool {
        kept * 4 >= self.room()
    }

    /// Makes room for `more` items at the end.
    #[inline]
    pub fn reserve(&self, more: usize) -> Result<()> {
        if more > self.capacity.get() as usize - self.len() {
            return self.grow_back(more);
        }
        Ok(())
    }

    fn grow_back(&self, more: usize) -> Result<()> {
        self.make_slack(more)?;
        self.slide_to(0);
        Ok(())
    }

    /// The room is shared between the ends, so that additions to each in turn do not slide the
    /// items to and fro.
    fn grow_front(&self, more: usize) -> Result<()> {
        self.make_slack(more)?;
        self.slide_to(more + (self.room() - self.len() - more) / 2);
        Ok(())
    }

    /// Makes the buffer hold `more` items, and enough besides to pay for sliding the present ones.
    fn make_slack(&self, more: usize) -> Result<()> {
        let needed = self.len().saturating_add(more);
        if needed.saturating_add(self.len() / 2) <= self.room() {
            return Ok(());
        }
        let room = grown_room(self.room(), needed).ok_or_else(T::too_many)?;
        let (front, size) = (self.front(), size_of::<T>());
        // SAFETY: this is the vector's own buffer, of which nothing is on loan.
        unsafe {
            let buffer = Arena::of(&self.header).move_buffer(
                self.start.get().sub(front).cast(),
                self.buffer_size(),
                (front + self.len()) * size,
                room * size,
            )?;
            self.start.set(buffer.cast().add(front));
        }
        self.capacity.set((room - front) as u32);
        Ok(())
    }

    /// Moves the items so that `front` places lie before them.
    #[inline]
    fn slide_to(&self, front: usize) {
        if front != self.front() {
            let old = self.set_front(front);
            // SAFETY: the callers leave room for all the items after `front`.
            unsafe { self.start.get().copy_from(old, self.len()) };
        }
    }

    /// Moves the start within the buffer, and gives the old one.
    #[inline]
    fn set_front(&self, front: usize) -> NonNull<T> {
        // SAFETY: the callers' `front` is at most the room.
        let start = unsafe { self.start.get().sub(self.front()).add(front) };
        self.capacity.set((self.room() - front) as u32);
        self.front.set(front as u32);
        self.start.replace(start)
    }

    /// Inserts `count` places before item number `index`, and gives the first.
    ///
    /// # Safety
    /// `index` is at most the length, and the caller fills the places before anything reads them.
    #[inline]
    pub unsafe fn open(&self, index: usize, count: usize) -> Result<NonNull<T>> {
        let after = self.len() - index;
        // SAFETY: each side makes room before it moves items into it.
        unsafe {
            if index < after && (count <= self.front() || self.len() >= MIN_DOUBLE_ENDED) {
                if count > self.front() {
                    self.grow_front(count)?;
                }
                let old = self.set_front(self.front() - count);
                shift(old, self.start.get(), index);
            } else {
                self.reserve(count)?;
                let gap = self.start.get().add(index);
                shift(gap, gap.add(count), after);
            }
            self.length.update(|length| length + count);
            Ok(self.start.get().add(index))
        }
    }

    /// Takes out the items in `range`, which must exist.
    #[inline]
    pub fn close(&self, range: Range<usize>) {
        let count = self.items()[range.clone()].len();
        let after = self.len() - range.end;
        // SAFETY: the range has been checked, and both moves stay among the items.
        unsafe {
            if range.start < after {
                let old = self.set_front(self.front() + count);
                shift(old, self.start.get(), range.start);
            } else {
                let gap = self.start.get().add(range.start);
                shift(gap.add(count), gap, after);
            }
        }
        self.length.update(|length| length - count);
    }

    #[inline]
    fn buffer_size(&self) -> Option<usize> {
        (self.room() > Self::inline_room(&self.header)).then(|| self.room() * size_of::<T>())
    }

    /// # Safety
    /// The block is dead, and `arena` is its own.
    #[inline]
    pub unsafe fn free_buffer(&self, arena: &Arena) {
        if let Some(size) = self.buffer_size() {
            // SAFETY: the buffer is ours and has this size.
            unsafe { arena.give_buffer(self.start.get().sub(self.front()).cast(), size) }
        }
    }
}

/// Spares the call of `memmove` at either end of a vector, where there is nothing to move.
///
/// # Safety
/// Both places have room for `count` items.
#[inline]
unsafe fn shift<T>(from: NonNull<T>, to: NonNull<T>, count: usize) {
    if count > 0 {
        // SAFETY: as the caller promised.
        unsafe { to.copy_from(from, count) }
    }
}

/// The room that a vector gets when it outgrows `room`. It is never more than the limit, so that
/// whoever finds room need not test for that.
fn grown_room(room: usize, needed: usize) -> Option<usize> {
    (needed <= MAX_ITEMS).then(|| (room * 2).clamp(4, MAX_ITEMS).max(needed))
}

#[cfg(test)]
mod tests {
    use std::collections::VecDeque;

    use super::*;
    use crate::{List, Output, Runtime};

    fn runtime() -> Box<Runtime> {
        Runtime::new(Output::to(std::io::sink()), false)
    }

    #[test]
    fn a_vector_gets_room_up_to_the_limit_and_no_further() {
        for room in [0, MAX_ITEMS / 2 + 1, MAX_ITEMS - 1] {
            assert_eq!(grown_room(room, MAX_ITEMS), Some(MAX_ITEMS));
        }
        assert_eq!(grown_room(MAX_ITEMS, MAX_ITEMS + 1), None);
    }

    #[test]
    fn edits_anywhere_agree_with_a_deque() {
        let (rt, mut seed) = (runtime(), 1usize);
        let (list, mut model) = (rt.empty_list(3).unwrap(), VecDeque::new());
        for turn in 0..6000 {
            seed = seed * 16807 % 2_147_483_647;
            let at = [0, model.len(), seed % (model.len() + 1)][seed / 7 % 3];
            // It grows and shrinks by turns.
            if seed % 5 < 2 + turn / 500 % 2 {
                list.insert(at, (turn as f64).into()).unwrap();
                model.insert(at, turn as f64);
            } else {
                let removed = list.remove(at).and_then(|item| item.as_float());
                assert_eq!(removed, model.remove(at));
            }
            let items = list.iter().filter_map(|item| item.as_float());
            assert!(items.eq(model.iter().copied()));
        }
    }

    /// An edit, which tells by how much it has raised the index of the items in the middle.
    type Edit = fn(&List) -> isize;

    const PUSH: Edit = |list| list.push(0.0.into()).map(|()| 0).unwrap();
    const POP: Edit = |list| list.pop().map(|_| 0).unwrap();
    const PUSH_FRONT: Edit = |list| list.insert(0, 0.0.into()).map(|()| 1).unwrap();
    const POP_FRONT: Edit = |list| list.remove(0).map(|_| -1).unwrap();

    #[test]
    fn an_edit_at_either_end_moves_few_items_on_average() {
        let patterns: [&[Edit]; 6] = [
            &[PUSH_FRONT],
            &[PUSH, POP_FRONT],
            &[PUSH_FRONT, POP],
            &[PUSH, PUSH_FRONT],
            &[PUSH_FRONT, POP_FRONT, PUSH, POP],
            &[PUSH, PUSH, POP_FRONT],
        ];
        for (pattern, size) in patterns.iter().flat_map(|it| [(it, 1024), (it, 10_000)]) {
            let rt = runtime();
            let list = rt.list((0..size).map(|_| 0.0.into())).unwrap();
            let (edits, mut moved) = (10 * size, 0);
            for edit in pattern.iter().cycle().take(edits) {
                let before = list.slots().as_ptr();
                let raised = edit(&list);
                if list.slots().as_ptr().wrapping_offset(raised) != before {
                    moved += list.len();
                }
            }
            assert!(moved <= 5 * edits, "{moved} moves for {edits} edits");
        }
    }
}
