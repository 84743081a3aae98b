//! Making a string longer, in time that is proportional to the new piece on average.
//!
//! A string that has one owner grows in place. Any other stays as it is, and the longer one is a
//! new string: a copy if it is short, and otherwise one more user of its [buffer](super::buffer).

use std::ptr::NonNull;

use super::buffer::{self, Spare};
use super::{HEAD_BYTES, MAX_INLINE, Str, empty_string, too_long};
use crate::core::arena::Arena;
use crate::number::{Digits, short_decimal};
use crate::{MAX_ITEMS, Own, Result};

/// About how many bytes of a repetition are written between two looks at the alarm.
const REPEATED_AT_ONCE: usize = 1 << 16;
/// Up to this many copies of one character are put together on the stack.
const MAX_PADDING: usize = 64;
/// The least capacity of a string that has grown: whoever appends once tends to append again.
const FIRST_CAPACITY: usize = 32;
/// The least room that a copy has for the next piece.
const LEAST_SPARE: usize = 16;

impl Own<Str> {
    /// Appends `text`. Whoever else holds this string keeps it as it was.
    #[inline]
    pub fn push_str(&mut self, text: &str) -> Result<()> {
        let length = if text.is_ascii() {
            text.len()
        } else {
            text.chars().count()
        };
        self.push_counted(text, length)
    }

    /// As [`push_str`](Self::push_str), without counting the characters again.
    #[inline]
    pub fn push(&mut self, other: &Str) -> Result<()> {
        let is_short_of_room = self.len() + other.len() > self.capacity.get() as usize;
        if other.len() > MAX_INLINE.max(2 * self.len()) && is_short_of_room {
            return self.put_before(other);
        }
        self.push_counted(other, other.length())
    }

    /// Appends an integer in decimal.
    #[inline]
    pub fn push_integer(&mut self, number: i64) -> Result<()> {
        let size = self.len() + size_of::<u64>();
        let Some((digits, count)) = short_decimal(number).filter(|_| size <= MAX_ITEMS) else {
            return self.push_long_integer(number);
        };
        if !self.is_unique() || size > self.capacity.get() as usize {
            self.make_room(size)?;
        }
        // SAFETY: the string is ours alone and has room for all eight bytes.
        unsafe { self.bytes.get().add(self.len()).cast().write(digits) };
        self.size.update(|size| size + count as u32);
        self.length.update(|length| length + count as u32);
        self.hash.set(0);
        Ok(())
    }

    #[inline(never)]
    fn push_long_integer(&mut self, number: i64) -> Result<()> {
        self.push_str(Digits::default().integer(number))
    }

    /// Appends `times` copies of `piece`, or refuses at once if they cannot fit.
    #[inline]
    pub fn push_repeated(&mut self, piece: &str, times: usize) -> Result<()> {
        match *piece.as_bytes() {
            _ if times == 0 => Ok(()),
            [byte] if times <= MAX_PADDING => {
                let padding = [byte; MAX_PADDING];
                // SAFETY: a string of one byte is ASCII.
                self.push_counted(
                    unsafe { str::from_utf8_unchecked(&padding[..times]) },
                    times,
                )
            }
            _ => self.push_in_blocks(piece, times),
        }
    }

    fn push_in_blocks(&mut self, piece: &str, times: usize) -> Result<()> {
        let length = piece.chars().count();
        if length.saturating_mul(times) > MAX_ITEMS - self.length() {
            return Err(too_long());
        }
        let size = self.len() + piece.len() * times;
        if size == self.len() {
            return Ok(());
        }
        if !self.is_unique() || size > self.capacity.get() as usize {
            self.make_room(size)?;
        }
        let at_once = REPEATED_AT_ONCE.div_ceil(piece.len()).min(times);
        let block = piece.repeat(at_once);
        for done in (0..times).step_by(at_once) {
            self.watch().check()?;
            let copies = at_once.min(times - done);
            self.push_counted(&block[..copies * piece.len()], copies * length)?;
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn push_counted(&mut self, text: &str, length: usize) -> Result<()> {
        let (size, length) = (self.len() + text.len(), self.length() + length);
        if length > MAX_ITEMS {
            return Err(too_long());
        }
        if !self.is_unique() || size > self.capacity.get() as usize {
            self.make_room(size)?;
        }
        // SAFETY: the string is ours alone and has room. No string has those bytes, so
        // `text` does not overlap them.
        unsafe { copy_bytes(text.as_bytes(), self.bytes.get().add(self.len())) };
        self.size.set(size as u32);
        self.length.set(length as u32);
        self.hash.set(0);
        Ok(())
    }

    /// Makes this a string that is ours alone, and that can grow to `size`.
    #[inline(never)]
    fn make_room(&mut self, size: usize) -> Result<()> {
        if size > MAX_INLINE || self.long().is_some() {
            return self.make_room_in_buffer(size);
        }
        let wanted = match self.is_unique() {
            true => size.max(2 * self.capacity.get() as usize),
            false if size + LEAST_SPARE / 2 < FIRST_CAPACITY => size,
            false => size + LEAST_SPARE,
        };
        let capacity = wanted.clamp(FIRST_CAPACITY, MAX_INLINE);
        *self = self.copy_into(empty_string(Arena::of(self.header()), capacity)?);
        Ok(())
    }

    #[inline(never)]
    fn make_room_in_buffer(&mut self, size: usize) -> Result<()> {
        let spare = self.spare();
        let fits = size <= self.len() + spare.back;
        if fits && self.is_unique() {
            self.capacity.set((self.len() + spare.back) as u32);
            return Ok(());
        }
        if fits && self.len() > MAX_INLINE {
            *self = self.extended_at_back();
            return Ok(());
        }
        let wanted = match self.is_unique() || self.take_growth() {
            true => 2 * self.len(),
            false => (self.len() + self.growth()).max(size + LEAST_SPARE),
        };
        let back = wanted.min(u32::MAX as usize).max(size);
        if !self.try_resize(back)? {
            let front = spare.front.min(self.growth());
            *self = self.copy_with(Spare { front, back })?;
        }
        Ok(())
    }

    /// Makes this the string of its own text and then that of `rest`, which is long.
    #[inline(never)]
    fn put_before(&mut self, rest: &Str) -> Result<()> {
        if self.length() + rest.length() > MAX_ITEMS {
            return Err(too_long());
        }
        let spare = rest.spare();
        *self = match self.len() {
            0 => Self::share(rest),
            size if size <= spare.front => rest.extended_in_front(self),
            size => {
                let roomy = rest.copy_with(Spare {
                    front: size.max(rest.growth()),
                    back: rest.len() + spare.back.min(rest.growth()).max(LEAST_SPARE),
                })?;
                roomy.extended_in_front(self)
            }
        };
        Ok(())
    }
}

impl Str {
    /// The room that the copy of a shared string gets on the side where it grows. Being a fraction
    /// of the size keeps repeated growth linear. It is a small one, as most copies never grow
    /// again.
    fn growth(&self) -> usize {
        self.len() / 4
    }

    /// A copy in a new buffer. The room at the back includes that for the text.
    fn copy_with(&self, spare: Spare) -> Result<Own<Self>> {
        Ok(self.copy_into(buffer::empty_string(Arena::of(&self.header), spare)?))
    }

    #[inline(always)]
    fn copy_into(&self, empty: Own<Self>) -> Own<Self> {
        assert!(self.size.get() <= empty.capacity.get());
        // SAFETY: the copy is fresh, and has room for the text and for a head.
        unsafe {
            match self.len() {
                ..=HEAD_BYTES => empty.bytes.get().cast().write(self.head().to_le_bytes()),
                _ => copy_bytes(self.as_bytes(), empty.bytes.get()),
            }
        }
        empty.size.set(self.size.get());
        empty.length.set(self.length.get());
        empty
    }
}

/// Most pieces are a few bytes long, for which a call of `memcpy` costs more than the copy.
///
/// # Safety
/// `to` has room for `from` and does not overlap it.
#[inline(always)]
unsafe fn copy_bytes(from: &[u8], to: NonNull<u8>) {
    let (size, from, to) = (from.len(), from.as_ptr(), to.as_ptr());
    // SAFETY: every access lies within the first `size` bytes of either side.
    unsafe {
        let ends = |width: usize| {
            to.copy_from_nonoverlapping(from, width);
            to.add(size - width)
                .copy_from_nonoverlapping(from.add(size - width), width);
        };
        match size {
            0 => {}
            1..4 => {
                ends(1);
                to.add(size / 2).write(from.add(size / 2).read());
            }
            4..8 => ends(4),
            8..=16 => ends(8),
            _ => to.copy_from_nonoverlapping(from, size),
        }
    }
}
