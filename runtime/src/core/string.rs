//! Strings: immutable UTF-8, measured and indexed in characters.
//!
//! | Bytes | Where they lie | File |
//! |---|---|---|
//! | Up to 8 | In the string's block, which a table shares among equal strings | [`short`] |
//! | Up to 200 | In the string's block | |
//! | More | In a buffer, which the string shares with its parts and extensions | [`buffer`] |
//!
//! [`append`] makes strings longer, and [`positions`] finds a character in text that is not ASCII.

mod append;
mod buffer;
mod positions;
mod short;

use std::cell::Cell;
use std::hash::BuildHasher;
use std::ops::{Deref, Range};
use std::ptr::NonNull;
use std::{fmt, slice, str};

use self::buffer::{Long, Spare};
pub(super) use self::short::ShortStrings;
use super::arena::Arena;
use super::block::{Block, Header};
use super::layout::{STR_HEAD_BYTES as HEAD_BYTES, class_words, size_class};
use super::{MAX_ITEMS, Own, Runtime};
use crate::number::{Digits, short_decimal};
use crate::{Error, Kinds, Result};

/// Strings of up to this many bytes lie inside their block.
const MAX_INLINE: usize = 200;

/// A string. It dereferences to `str`.
///
/// Its first eight bytes, its *head*, can always be read, and are zero past its end. So one word
/// decides most comparisons.
#[repr(C)]
pub struct Str {
    header: Header,
    pub(super) size: Cell<u32>,
    pub(super) length: Cell<u32>,
    /// The size that it can grow to without asking for room.
    capacity: Cell<u32>,
    /// The hash that maps keep here, or 0 before one has.
    pub(super) hash: Cell<u32>,
    pub(super) bytes: Cell<NonNull<u8>>,
}

// SAFETY: `repr(C)`, the header comes first, and only `new_block` makes one.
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

    /// The first eight bytes, lowest first.
    #[inline]
    pub(super) fn head(&self) -> u64 {
        // SAFETY: the head can always be read.
        u64::from_le_bytes(unsafe { self.bytes.get().cast().read() })
    }

    /// The eight bytes from `offset` on, lowest first, with zeros for those past the end.
    #[inline]
    fn word_at(&self, offset: usize) -> u64 {
        let start = offset.min(self.len().saturating_sub(HEAD_BYTES));
        // SAFETY: these are the head, or else eight bytes of the text.
        let word = u64::from_le_bytes(unsafe { self.bytes.get().add(start).cast().read() });
        word.unbounded_shr((offset - start) as u32 * 8)
    }

    /// Whether both have the same characters. Keys are short, and calling `memcmp` is not.
    #[inline(always)]
    pub fn has_text_of(&self, other: &Self) -> bool {
        let (a, b) = (self.as_bytes(), other.as_bytes());
        match a.len() {
            size if self.head() != other.head() || size != b.len() => false,
            ..=HEAD_BYTES => true,
            size if size <= 2 * HEAD_BYTES => a.last_chunk::<HEAD_BYTES>() == b.last_chunk(),
            _ => a == b,
        }
    }

    /// A hash of the text, computed afresh.
    #[inline]
    pub(super) fn hash_of_text(&self) -> u64 {
        let state = foldhash::fast::FixedState::default();
        match self.len() {
            ..=HEAD_BYTES => state.hash_one(self.head()),
            _ => state.hash_one(self.as_bytes()),
        }
    }

    /// What follows this structure in the block: the bytes, or else a [`Long`].
    #[inline]
    fn rest_of_block(&self) -> NonNull<u8> {
        self.header.at(size_of::<Self>())
    }

    #[inline]
    fn long(&self) -> Option<&Long> {
        let rest = self.rest_of_block();
        // SAFETY: a string whose bytes lie elsewhere was made with a `Long` in their place.
        (self.bytes.get() != rest).then(|| unsafe { rest.cast().as_ref() })
    }

    /// # Safety
    /// The string is dead, and `arena` is its own.
    #[inline]
    pub(super) unsafe fn free_buffer(&self, arena: &Arena) {
        if let Some(long) = self.long() {
            // SAFETY: as the caller promised.
            unsafe { long.free(arena) }
        }
    }
}

#[cold]
fn too_long() -> Error {
    Error::exhausted(format!(
        "a string cannot have more than {MAX_ITEMS} characters"
    ))
}

/// An empty string that holds at least `room` bytes, and its head, in its own block.
#[inline(always)]
fn new_block(arena: &Arena, room: usize) -> Own<Str> {
    let class = size_class((size_of::<Str>() + room.max(HEAD_BYTES)).div_ceil(8));
    let memory = arena.take_block(class);
    // SAFETY: the class holds a `Str`, and at least a head after it.
    unsafe {
        let bytes = memory.byte_add(size_of::<Str>());
        bytes.cast::<u64>().write(0);
        let string = Str {
            header: Header::new(Kinds::STR, class, 0),
            size: Cell::new(0),
            length: Cell::new(0),
            capacity: Cell::new((class_words(class) * 8 - size_of::<Str>()) as u32),
            hash: Cell::new(0),
            bytes: Cell::new(bytes.cast()),
        };
        Own::init(memory, string)
    }
}

#[inline(always)]
fn empty_string(arena: &Arena, capacity: usize) -> Result<Own<Str>> {
    match capacity {
        ..=MAX_INLINE => Ok(new_block(arena, capacity)),
        back => buffer::empty_string(arena, Spare { front: 0, back }),
    }
}

/// The text of a number, in a block of its own.
pub(super) fn new_ascii(arena: &Arena, digits: &str) -> Own<Str> {
    let mut string = new_block(arena, digits.len());
    let written = string.push_counted(digits, digits.len());
    written.expect("the block has room for the digits");
    string
}

/// The same for an integer.
pub(super) fn new_decimal(arena: &Arena, number: i64) -> Own<Str> {
    new_ascii(arena, Digits::default().integer(number))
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
        match short_decimal(number) {
            Some((digits, count)) => self.short_string(u64::from_le_bytes(digits), count),
            None => new_decimal(&self.arena, number),
        }
    }

    /// The characters of `text` in `range`, as far as there are any.
    #[inline(always)]
    pub fn substring(&self, text: &Str, range: Range<usize>) -> Result<Own<Str>> {
        let end = range.end.min(text.length());
        let start = range.start.min(end);
        self.part(text, text.offset_of(start)..text.offset_of(end), || {
            end - start
        })
    }

    /// The string for `part`, which is empty or else borrowed from `text`.
    #[inline]
    pub fn part_of(&self, text: &Str, part: &str) -> Result<Own<Str>> {
        let start = match part.is_empty() {
            true => 0,
            false => part.as_ptr().addr() - text.as_ptr().addr(),
        };
        let bytes = start..start + part.len();
        assert!(text.get(bytes.clone()).is_some());
        self.part(text, bytes.clone(), || text.characters_in(bytes))
    }

    /// The string for a range of `bytes` of `text`, which holds `length()` whole characters.
    #[inline(always)]
    fn part(
        &self,
        text: &Str,
        bytes: Range<usize>,
        length: impl FnOnce() -> usize,
    ) -> Result<Own<Str>> {
        let size = bytes.len();
        if size <= HEAD_BYTES {
            let unwanted = u64::MAX.unbounded_shl(size as u32 * 8);
            return Ok(self.short_string(text.word_at(bytes.start) & !unwanted, size));
        }
        if size == text.len() {
            return Ok(Own::share(text));
        }
        if size > MAX_INLINE && text.should_share(size) {
            return Ok(text.view(bytes, length()));
        }
        let mut string = empty_string(&self.arena, size)?;
        string.push_counted(&text[bytes], length())?;
        Ok(string)
    }

    /// The string of one character.
    #[inline]
    pub fn char_string(&self, character: char) -> Result<Own<Str>> {
        let mut head = [0; HEAD_BYTES];
        let size = character.encode_utf8(&mut head).len();
        Ok(self.short_string(u64::from_le_bytes(head), size))
    }

    /// A string with a copy of `text`.
    #[inline]
    pub fn string(&self, text: &str) -> Result<Own<Str>> {
        if text.len() <= HEAD_BYTES {
            return Ok(self.short_string(short::head_of(text), text.len()));
        }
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
