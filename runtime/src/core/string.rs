//! Strings: immutable UTF-8, measured and indexed in characters.

use std::cell::Cell;
use std::hash::BuildHasher;
use std::ops::{Deref, Range};
use std::ptr::NonNull;
use std::{fmt, slice, str};

use super::arena::Arena;
use super::block::{Block, Header};
use super::layout::{class_words, size_class};
use super::{MAX_ITEMS, Own, Runtime};
use crate::number::{Digits, SHORT_DECIMALS, short_decimal};
use crate::{Error, Kinds, Result};

/// Strings of up to this many bytes lie inside their block.
const MAX_INLINE: usize = 200;
/// About how many bytes of a repetition are written between two looks at the alarm.
const REPEATED_AT_ONCE: usize = 1 << 16;

/// A string. It dereferences to `str`.
#[repr(C)]
pub struct Str {
    header: Header,
    pub(super) size: Cell<u32>,
    pub(super) length: Cell<u32>,
    capacity: Cell<u32>,
    /// The hash, or 0 before anybody has asked for it.
    hash: Cell<u32>,
    pub(super) bytes: Cell<NonNull<u8>>,
    /// The character and byte position of the last look-up, which makes a pass by index linear.
    cursor: Cell<(u32, u32)>,
}

// SAFETY: `repr(C)`, the header comes first, and only `Runtime::empty_string` makes one.
unsafe impl Block for Str {
    const KINDS: Kinds = Kinds::STR;
}

impl Str {
    /// The text.
    #[inline]
    pub fn as_str(&self) -> &str {
        // SAFETY: the first `size` bytes are UTF-8, and change only through a unique `&mut Own`.
        unsafe {
            let bytes = slice::from_raw_parts(self.bytes.get().as_ptr(), self.size.get() as usize);
            str::from_utf8_unchecked(bytes)
        }
    }

    /// The number of characters, in constant time.
    #[inline]
    pub fn length(&self) -> usize {
        self.length.get() as usize
    }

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
        let (at, offset) = self.cursor.get();
        let starts = [
            (0, 0),
            (at as usize, offset as usize),
            (self.length(), self.len()),
        ];
        let nearest = starts.into_iter().min_by_key(|(at, _)| at.abs_diff(index));
        let (at, offset) = nearest.unwrap_or_default();
        let found = if index >= at {
            let ahead = self[offset..].char_indices().nth(index - at);
            ahead.map(|(distance, _)| offset + distance)
        } else {
            let behind = self[..offset].char_indices().nth_back(at - index - 1);
            behind.map(|(offset, _)| offset)
        };
        let offset = found.unwrap_or(self.len());
        self.cursor.set((index as u32, offset as u32));
        offset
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

    /// Whether both have the same characters. Keys are short, and calling `memcmp` is not.
    #[inline(always)]
    pub fn has_text_of(&self, other: &Self) -> bool {
        let (a, b) = (self.as_bytes(), other.as_bytes());
        match a.len() {
            size if size != b.len() => false,
            0..4 => a.iter().zip(b).all(|(a, b)| a == b),
            4..8 => {
                a.first_chunk::<4>() == b.first_chunk() && a.last_chunk::<4>() == b.last_chunk()
            }
            8..=16 => {
                a.first_chunk::<8>() == b.first_chunk() && a.last_chunk::<8>() == b.last_chunk()
            }
            _ => a == b,
        }
    }

    /// A hash of the text, computed once.
    #[inline]
    pub(super) fn hash(&self) -> u32 {
        if self.hash.get() == 0 {
            self.hash.set(hash_text(self));
        }
        self.hash.get()
    }

    fn buffer_size(&self) -> Option<usize> {
        let capacity = self.capacity.get() as usize;
        (capacity > inline_room(self.header.class())).then_some(capacity)
    }

    /// # Safety
    /// The string is dead, and `arena` is its own.
    #[inline]
    pub(super) unsafe fn free_buffer(&self, arena: &Arena) {
        if let Some(size) = self.buffer_size() {
            // SAFETY: the buffer is ours and has this size.
            unsafe { arena.give_buffer(self.bytes.get(), size) }
        }
    }
}

#[inline]
pub(super) fn hash_text(text: &str) -> u32 {
    let hash = foldhash::fast::FixedState::default().hash_one(text.as_bytes());
    (hash >> 32) as u32 | 1 << 31
}

fn inline_room(class: usize) -> usize {
    class_words(class) * 8 - size_of::<Str>()
}

#[cold]
fn too_long() -> Error {
    Error::new(format!(
        "a string cannot have more than {MAX_ITEMS} characters"
    ))
}

impl Own<Str> {
    /// Appends `text`: in place if nobody else holds this string, else to a copy.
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
    pub fn push_repeated(&mut self, piece: &str, times: usize) -> Result<()> {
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
    fn push_counted(&mut self, text: &str, length: usize) -> Result<()> {
        let (size, length) = (self.len() + text.len(), self.length() + length);
        if length > MAX_ITEMS {
            return Err(too_long());
        }
        if !self.is_unique() || size > self.capacity.get() as usize {
            self.make_room(size)?;
        }
        // SAFETY: the string is ours alone and has room. `text` is not part of it, because
        // borrowing it would have taken a second reference.
        unsafe { copy_bytes(text.as_bytes(), self.bytes.get().add(self.len())) };
        self.size.set(size as u32);
        self.length.set(length as u32);
        self.hash.set(0);
        Ok(())
    }

    #[inline(never)]
    fn make_room(&mut self, size: usize) -> Result<()> {
        let arena = Arena::of(self.header());
        if !self.is_unique() {
            // Whoever appends once tends to append again.
            let copy = empty_string(
                arena,
                if size < 24 {
                    32
                } else {
                    size.saturating_add(16)
                },
            )?;
            // SAFETY: the copy is fresh and has room.
            unsafe { copy_bytes(self.as_bytes(), copy.bytes.get()) };
            copy.size.set(self.size.get());
            copy.length.set(self.length.get());
            *self = copy;
            return Ok(());
        }
        let doubled = (self.capacity.get() as usize * 2).min(u32::MAX as usize);
        let capacity = u32::try_from(size.max(doubled)).map_err(|_| too_long())?;
        // SAFETY: these are the string's own bytes, which nobody borrows from a unique `&mut`.
        let bytes = unsafe {
            arena.move_buffer(
                self.bytes.get(),
                self.buffer_size(),
                self.len(),
                capacity as usize,
            )?
        };
        self.bytes.set(bytes);
        self.capacity.set(capacity);
        Ok(())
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

#[inline(always)]
fn empty_string(arena: &Arena, capacity: usize) -> Result<Own<Str>> {
    let buffer = match capacity {
        ..=MAX_INLINE => None,
        _ if capacity > u32::MAX as usize => return Err(too_long()),
        _ => Some(arena.take_buffer(capacity)?),
    };
    let inline = if buffer.is_some() { 0 } else { capacity };
    let class = size_class((size_of::<Str>() + inline).div_ceil(8));
    let memory = arena.take_block(class);
    // SAFETY: the class holds a `Str` and the inline bytes after it.
    unsafe {
        let string = Str {
            header: Header::new(Kinds::STR, class, 0),
            size: Cell::new(0),
            length: Cell::new(0),
            capacity: Cell::new(buffer.map_or(inline_room(class), |_| capacity) as u32),
            hash: Cell::new(0),
            bytes: Cell::new(buffer.unwrap_or(memory.byte_add(size_of::<Str>()).cast())),
            cursor: Cell::new((0, 0)),
        };
        Ok(Own::init(memory, string))
    }
}

impl Runtime {
    /// An empty string with room for `capacity` bytes.
    #[inline]
    pub fn empty_string(&self, capacity: usize) -> Result<Own<Str>> {
        empty_string(&self.arena, capacity)
    }

    /// An integer in decimal.
    #[inline]
    pub fn integer_text(&self, number: i64) -> Own<Str> {
        let room = if SHORT_DECIMALS.contains(&number) {
            8
        } else {
            24
        };
        let written = self.empty_string(room).and_then(|mut text| {
            text.push_integer(number)?;
            Ok(text)
        });
        written.expect("a short string lies in its block, which is never refused")
    }

    /// The characters of `text` in `range`, as far as there are any.
    #[inline(always)]
    pub fn substring(&self, text: &Str, range: Range<usize>) -> Result<Own<Str>> {
        let end = range.end.min(text.length());
        let start = range.start.min(end);
        let part = text.slice(start..end);
        let mut string = empty_string(&self.arena, part.len())?;
        string.push_counted(part, end - start)?;
        Ok(string)
    }

    /// The string of one character.
    #[inline]
    pub fn char_string(&self, character: char) -> Result<Own<Str>> {
        self.string(character.encode_utf8(&mut [0; 4]))
    }

    /// A string with a copy of `text`.
    #[inline]
    pub fn string(&self, text: &str) -> Result<Own<Str>> {
        let mut string = self.empty_string(text.len())?;
        string.push_str(text)?;
        Ok(string)
    }
}

impl Deref for Str {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl fmt::Display for Str {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(out)
    }
}
