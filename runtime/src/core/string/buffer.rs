//! The buffers of long strings, which several strings can share.
//!
//! ```text
//! | Buffer | spare | a = "G1 X0 ..."      | spare       |
//!                  | b = a + "Y1"              | spare  |
//!                        | c = b.substr(6)     | spare  |
//! ```
//!
//! Bytes that belong to some string never change. Those before and after them are spare, and a new
//! string may extend an old one into them, so appending and prepending copy only the new piece,
//! whoever else holds the old string. The spare bytes at the back are at one string's disposal at a
//! time, as its `capacity`, which passes to the string that extends it.

use std::cell::Cell;
use std::ops::Range;
use std::ptr::NonNull;

use super::positions::Marks;
use super::{HEAD_BYTES, Str, new_block, too_long};
use crate::core::arena::Arena;
use crate::{Own, Result};

/// The start of a buffer. The bytes follow it.
#[repr(C)]
struct Buffer {
    /// How many strings lie in it.
    users: Cell<u32>,
    size: Cell<u32>,
    /// No string starts before this offset.
    front: Cell<u32>,
    /// How many bytes long parts have copied out of it.
    copied: Cell<u32>,
    /// Whether a string has been appended to in it while it was shared.
    is_growing: Cell<bool>,
}

/// What a string has in its block when its bytes lie in a buffer.
pub(super) struct Long {
    buffer: Cell<NonNull<Buffer>>,
    pub marks: Marks,
}

/// Numbers of bytes before and after a string that it may be extended into.
#[derive(Clone, Copy)]
pub(super) struct Spare {
    pub front: usize,
    pub back: usize,
}

impl Long {
    fn buffer(&self) -> &Buffer {
        // SAFETY: a buffer lives as long as it has users.
        unsafe { self.buffer.get().as_ref() }
    }

    fn first_byte(&self) -> NonNull<u8> {
        // SAFETY: the bytes follow the `Buffer` in one allocation.
        unsafe { self.buffer.get().add(1).cast() }
    }

    fn offset_of(&self, string: &Str) -> usize {
        string.bytes.get().addr().get() - self.first_byte().addr().get()
    }

    fn allocated(&self) -> usize {
        size_of::<Buffer>() + self.buffer().size.get() as usize
    }

    /// # Safety
    /// The string is dead, and `arena` is its own.
    #[inline(never)]
    pub unsafe fn free(&self, arena: &Arena) {
        self.marks.clear(arena);
        self.buffer().users.update(|users| users - 1);
        if self.buffer().users.get() == 0 {
            // SAFETY: the buffer has this size, and no user is left.
            unsafe { arena.give_buffer(self.buffer.get().cast(), self.allocated()) }
        }
    }
}

/// An empty string without capacity, at `offset` in a buffer.
///
/// # Safety
/// The buffer is `arena`'s, and a head can be read at that offset.
unsafe fn new_user(arena: &Arena, buffer: NonNull<Buffer>, offset: usize) -> Own<Str> {
    let string = new_block(arena, size_of::<Long>());
    let long = Long {
        buffer: Cell::new(buffer),
        marks: Marks::default(),
    };
    long.buffer().users.update(|users| users + 1);
    // SAFETY: the offset lies in the buffer, and the block was made with room for a `Long`.
    unsafe {
        string.bytes.set(long.first_byte().add(offset));
        string.rest_of_block().cast().write(long);
    }
    string.capacity.set(0);
    string
}

/// An empty string in a new buffer, with this much room around it.
pub(super) fn empty_string(arena: &Arena, spare: Spare) -> Result<Own<Str>> {
    let back = u32::try_from(spare.back.max(HEAD_BYTES)).map_err(|_| too_long())?;
    let front = u32::try_from(spare.front).map_err(|_| too_long())?;
    let size = front.checked_add(back).ok_or_else(too_long)?;
    let memory = arena.take_buffer(size_of::<Buffer>() + size as usize)?;
    let buffer = Buffer {
        users: Cell::new(0),
        size: Cell::new(size),
        front: Cell::new(front),
        copied: Cell::new(0),
        is_growing: Cell::new(false),
    };
    // SAFETY: the memory is fresh, and holds the `Buffer`, the front and a head.
    unsafe {
        memory.cast().write(buffer);
        let string = new_user(arena, memory.cast(), spare.front);
        string.bytes.get().write_bytes(0, HEAD_BYTES);
        string.capacity.set(back);
        Ok(string)
    }
}

impl Str {
    /// The room around it that no other string has.
    pub(super) fn spare(&self) -> Spare {
        let back = self.capacity.get() as usize - self.len();
        let Some(long) = self.long() else {
            return Spare { front: 0, back };
        };
        let (buffer, offset) = (long.buffer(), long.offset_of(self));
        if buffer.users.get() == 1 {
            let back = buffer.size.get() as usize - offset - self.len();
            return Spare {
                front: offset,
                back,
            };
        }
        let is_first = offset == buffer.front.get() as usize;
        let front = if is_first { offset } else { 0 };
        Spare { front, back }
    }

    /// Whether a long part of this size is to lie in the string's buffer, or else to be copied.
    ///
    /// A part that shares keeps the whole buffer alive. So parts are copied until that has cost as
    /// much as half the buffer: one small part never holds on to a large text, and any number of
    /// parts take linear time.
    pub(super) fn should_share(&self, size: usize) -> bool {
        self.long().map(Long::buffer).is_some_and(|buffer| {
            (buffer.copied).update(|copied| copied.saturating_add(size as u32));
            buffer.copied.get() >= buffer.size.get() / 2
        })
    }

    /// A new string for a long range of this one's bytes, which holds `length` whole characters. If
    /// it reaches the end, it takes over the room at the back.
    pub(super) fn view(&self, bytes: Range<usize>, length: usize) -> Own<Str> {
        let long = self.long().expect("a long string lies in a buffer");
        assert!(bytes.len() >= HEAD_BYTES && bytes.end <= self.len());
        let mut capacity = bytes.len();
        if bytes.end == self.len() {
            capacity += self.spare().back;
            self.capacity.set(self.size.get());
        }
        let offset = long.offset_of(self) + bytes.start;
        // SAFETY: the buffer is this string's, and the range holds a head.
        let view = unsafe { new_user(Arena::of(&self.header), long.buffer.get(), offset) };
        view.size.set(bytes.len() as u32);
        view.length.set(length as u32);
        view.capacity.set(capacity as u32);
        view
    }

    /// A new string with the text of this long one, which takes over the room at the back.
    pub(super) fn extended_at_back(&self) -> Own<Str> {
        let longer = self.view(0..self.len(), self.length());
        self.pass_marks_to(&longer);
        if let Some(long) = self.long() {
            long.buffer().is_growing.set(true);
        }
        longer
    }

    /// Whether it has filled its buffer by such extensions, and so is likely to go on growing. Of
    /// many strings that start with it, only the first that asks is told so.
    pub(super) fn take_growth(&self) -> bool {
        (self.long()).is_some_and(|long| long.buffer().is_growing.take())
    }

    /// A new string of `first` and then this one, which is long and has that much room in front.
    pub(super) fn extended_in_front(&self, first: &Self) -> Own<Str> {
        assert!(first.len() <= self.spare().front);
        let joined = self.view(0..self.len(), self.length() + first.length());
        // SAFETY: those bytes lie in the buffer, and belong to no string, so not to `first`.
        unsafe {
            let start = self.bytes.get().sub(first.len());
            start.copy_from_nonoverlapping(first.bytes.get(), first.len());
            joined.bytes.set(start);
        }
        joined.size.update(|size| size + first.size.get());
        (joined.capacity).update(|capacity| capacity + first.size.get());
        if let Some(long) = joined.long() {
            long.buffer().front.set(long.offset_of(&joined) as u32);
        }
        joined
    }
}

impl Own<Str> {
    /// Gives it this capacity by resizing its buffer, which the system can do without a copy. Tells
    /// whether it could: the string and the buffer must be ours alone, and the buffer not mostly
    /// text that has been cut from the front.
    pub(super) fn try_resize(&mut self, capacity: usize) -> Result<bool> {
        let is_ours = |long: &&Long| self.is_unique() && long.buffer().users.get() == 1;
        let Some(long) = self.long().filter(is_ours) else {
            return Ok(false);
        };
        let offset = long.offset_of(self);
        let Some(size) = (u32::try_from(offset + capacity).ok()).filter(|_| offset <= self.len())
        else {
            return Ok(false);
        };
        let kept = size_of::<Buffer>() + offset + self.len().max(HEAD_BYTES);
        let wanted = size_of::<Buffer>() + size as usize;
        assert!(kept <= wanted);
        // SAFETY: no other string lies in the buffer, and nobody borrows from a unique `&mut`.
        unsafe {
            let (arena, old) = (Arena::of(self.header()), long.buffer.get().cast());
            let moved = arena.move_buffer(old, Some(long.allocated()), kept, wanted)?;
            long.buffer.set(moved.cast());
            self.bytes.set(long.first_byte().add(offset));
        }
        long.buffer().size.set(size);
        self.capacity.set(capacity as u32);
        Ok(true)
    }
}
