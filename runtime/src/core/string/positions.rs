//! From the number of a character to the offset of its bytes, in constant time.
//!
//! In ASCII the two are equal. Other text is scanned, eight bytes at once, from the nearest *mark*:
//! a long string notes the offset of every 32nd character, as far as it has been indexed.

use std::cell::Cell;
use std::ops::Range;
use std::ptr::NonNull;
use std::slice;

use super::Str;
use crate::core::arena::Arena;

/// The number of characters from one mark to the next.
const STRIDE: usize = 32;
/// The lowest bit of each byte.
const LOW_BITS: u64 = u64::from_le_bytes([1; 8]);

/// The offsets of characters 0, `STRIDE`, `2 * STRIDE` and so on, in a buffer of the arena.
pub(super) struct Marks {
    offsets: Cell<NonNull<u32>>,
    count: Cell<u32>,
    room: Cell<u32>,
}

impl Default for Marks {
    fn default() -> Self {
        Self {
            offsets: Cell::new(NonNull::dangling()),
            count: Cell::new(0),
            room: Cell::new(0),
        }
    }
}

impl Marks {
    /// The caller must be done with them before they are extended.
    #[inline]
    fn known(&self) -> &[u32] {
        // SAFETY: the first `count` are initialised.
        unsafe { slice::from_raw_parts(self.offsets.get().as_ptr(), self.count.get() as usize) }
    }

    fn allocated(&self) -> Option<usize> {
        (self.room.get() > 0).then(|| self.room.get() as usize * size_of::<u32>())
    }

    /// Makes `count` marks of `text` known, unless there is no memory for them.
    #[cold]
    fn extend(&self, text: &Str, count: usize) {
        if count > self.room.get() as usize {
            let (arena, room) = (Arena::of(&text.header), count.next_power_of_two());
            let (old, kept) = (self.offsets.get().cast(), size_of_val(self.known()));
            let wanted = room * size_of::<u32>();
            // SAFETY: the buffer is ours and has this size, and nobody is looking at the marks.
            let Ok(moved) = (unsafe { arena.move_buffer(old, self.allocated(), kept, wanted) })
            else {
                return;
            };
            self.offsets.set(moved.cast());
            self.room.set(room as u32);
        }
        for index in self.known().len()..count {
            let last = self.known().last();
            let offset = last.map_or(0, |&last| text.skip(last as usize, STRIDE));
            // SAFETY: there is room for `count` marks.
            unsafe { self.offsets.get().add(index).write(offset as u32) };
            self.count.update(|count| count + 1);
        }
    }

    /// Forgets them all. `arena` is that of their string.
    pub fn clear(&self, arena: &Arena) {
        if let Some(size) = self.allocated() {
            self.count.set(0);
            self.room.set(0);
            let offsets = self.offsets.replace(NonNull::dangling());
            // SAFETY: the buffer was ours, and has this size.
            unsafe { arena.give_buffer(offsets.cast(), size) }
        }
    }
}

/// Has a 1 in each byte that continues a character, as those of the form `10xxxxxx` do.
#[inline]
fn continuations(word: u64) -> u64 {
    (word >> 7) & !(word >> 6) & LOW_BITS
}

/// How many of eight bytes continue a character.
#[inline]
pub(super) fn continuation_bytes(word: u64) -> usize {
    (continuations(word).wrapping_mul(LOW_BITS) >> 56) as usize
}

impl Str {
    /// The byte position of character number `index`, or the size if there are too few.
    #[inline]
    pub fn offset_of(&self, index: usize) -> usize {
        if index >= self.length() {
            self.len()
        } else if self.length == self.size {
            index
        } else {
            self.seek(index)
        }
    }

    fn seek(&self, index: usize) -> usize {
        let Some(marks) = (self.long().map(|long| &long.marks)).filter(|_| index >= STRIDE) else {
            return self.skip(0, index);
        };
        let (mark, rest) = (index / STRIDE, index % STRIDE);
        if mark + 1 >= marks.known().len() {
            // A string that is cut from the back is new each time, and not worth marking.
            let following = self.length() - 1 - index;
            if following < STRIDE {
                let found = self.char_indices().nth_back(following);
                return found.map_or(0, |(offset, _)| offset);
            }
            marks.extend(self, mark + 2);
        }
        match marks.known().get(mark..mark + 2) {
            Some(&[from, to]) if (to - from) as usize == STRIDE => from as usize + rest,
            Some(&[from, _]) => self.skip(from as usize, rest),
            _ => self.skip(0, index),
        }
    }

    /// The offset of the character that comes `count` after the one at `offset`. There is one.
    #[inline]
    fn skip(&self, mut offset: usize, mut count: usize) -> usize {
        loop {
            // Each byte of the product counts the characters that start in it or before it.
            let starts = (continuations(self.word_at(offset)) ^ LOW_BITS).wrapping_mul(LOW_BITS);
            let total = (starts >> 56) as usize;
            if count < total {
                let is_beyond = (starts + (0x7F - count as u64) * LOW_BITS) & (LOW_BITS << 7);
                return offset + is_beyond.trailing_zeros() as usize / 8;
            }
            (offset, count) = (offset + 8, count - total);
        }
    }

    /// Lets a new string that starts with this one's text go on with its marks.
    pub(super) fn pass_marks_to(&self, longer: &Self) {
        if let (Some(old), Some(new)) = (self.long(), longer.long()) {
            old.marks.offsets.swap(&new.marks.offsets);
            old.marks.count.swap(&new.marks.count);
            old.marks.room.swap(&new.marks.room);
        }
    }

    /// Character number `index`.
    #[inline]
    pub fn char_at(&self, index: usize) -> Option<char> {
        self[self.offset_of(index)..].chars().next()
    }

    /// The characters in `range`, as far as there are any.
    #[inline(always)]
    pub fn slice(&self, range: Range<usize>) -> &str {
        let start = self.offset_of(range.start);
        &self[start..self.offset_of(range.end.max(range.start))]
    }

    /// The number of characters in a range of bytes. It counts those inside or those outside,
    /// whichever are fewer.
    #[inline]
    pub fn characters_in(&self, bytes: Range<usize>) -> usize {
        let count = |text: &str| text.chars().count();
        if self.length == self.size {
            bytes.len()
        } else if bytes.len() <= self.len() / 2 {
            count(&self[bytes])
        } else {
            self.length() - count(&self[..bytes.start]) - count(&self[bytes.end..])
        }
    }
}
