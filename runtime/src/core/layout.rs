//! The bits and offsets that generated code and the runtime agree on.
//!
//! # Values
//!
//! A tagged value is 64 bits. A double is its own bits, so a list of numbers is a packed array of
//! `f64`. Everything else hides among the NaNs that arithmetic never produces:
//!
//! ```text
//! below FFF9 ................   a double
//!       FFF9 0000 0000 000n     unset (0), nil (1), false (2), true (3)
//!       FFFA 0000 cccc cccc     a character
//!       FFFB iiii iiii iiii     an integer that fits 48 bits, plus 2^47
//!       FFFE iiii iiii iiii     the text of such an integer, only as a key inside a map
//!       FFFF pppp pppp pppp     a pointer to a block
//! ```
//!
//! Processors and the C library make only NaNs with an empty payload, or pass an operand's on. A
//! NaN from outside is therefore replaced by [`Value::float`](crate::Value::float) on its way in.
//!
//! # Blocks
//!
//! A block starts with two 32-bit words: its reference count, and a tag that holds its kind (4
//! bits), size class (6 bits) and shape (22 bits). Wide integers, complex numbers and fractions are
//! blocks only while tagged; with a known type they live in registers.

use std::mem::offset_of;

use super::arena::Arena;
use super::map::Link;
pub use super::map::map_head;
use super::{List, Map, Runtime, ShapeCode, Str};
use crate::Kinds;
use crate::limits::Watch;

/// How far the tag of a value is shifted left.
pub const TAG_SHIFT: u32 = 48;
/// The bits under the tag.
pub const PAYLOAD_MASK: u64 = (1 << TAG_SHIFT) - 1;
/// The first bit pattern that is no double.
pub const UNSET: u64 = 0xFFF9 << TAG_SHIFT;
/// The missing value.
pub const NIL: u64 = UNSET + 1;
/// `false`; `true` differs in the lowest bit alone.
pub const FALSE: u64 = UNSET + 2;
/// `true`.
pub const TRUE: u64 = UNSET + 3;
/// The tag of a character.
pub const CHAR_TAG: u64 = 0xFFFA << TAG_SHIFT;
/// The tag of a small integer.
pub const INT_TAG: u64 = 0xFFFB << TAG_SHIFT;
/// The integer 0. Any other small integer is this plus its value.
pub const ZERO: u64 = INT_TAG + (1 << (TAG_SHIFT - 1));
/// The tag of a map's key that is the text of a small integer.
pub const NUMERAL_TAG: u64 = 0xFFFE << TAG_SHIFT;
/// The key `"0"`. The text of any other small integer is this plus its value.
pub const NUMERAL_ZERO: u64 = NUMERAL_TAG + (1 << (TAG_SHIFT - 1));
/// The tag of a pointer.
pub const BLOCK_TAG: u64 = 0xFFFF << TAG_SHIFT;

/// Offset of a block's reference count.
pub const COUNT: i32 = 0;
/// Offset of a block's tag.
pub const TAG: i32 = 4;
/// Offset of what follows the header: a record's fields, or a boxed number's parts.
pub const BODY: i32 = 8;
/// The bits of a block's tag that give its kind.
pub const KIND_MASK: u32 = 0xF;
pub(super) const CLASS_SHIFT: u32 = 4;
/// How far the shape is shifted left in a block's tag.
pub const SHAPE_SHIFT: u32 = 10;
/// How many shapes a block's tag can tell apart.
pub const MAX_SHAPES: usize = 1 << (u32::BITS - SHAPE_SHIFT);
/// The most fields that a record can have.
pub const MAX_FIELDS: usize = class_words(CLASSES - 1) - 1;

/// Offset of the length of a list or byte buffer, which start alike.
pub const LIST_LENGTH: i32 = offset_of!(List, 0.length) as i32;
/// Offset of the number of items that it has room for, 32 bits wide. The other half of the word
/// starts as zero.
pub const LIST_CAPACITY: i32 = offset_of!(List, 0.capacity) as i32;
/// Offset of the pointer to its items.
pub const LIST_ITEMS: i32 = offset_of!(List, 0.start) as i32;
/// Offset of the number of entries written to a map, 32 bits wide. Removed ones have an unset key.
pub const MAP_USED: i32 = offset_of!(Map, used) as i32;
/// Offset of the pointer to a map's entries, each a key and a value.
pub const MAP_ENTRIES: i32 = offset_of!(Map, entries) as i32;
/// Offset of the number of entries that a map has room for.
pub const MAP_CAPACITY: i32 = offset_of!(Map, capacity) as i32;
/// A map with room for more entries than this has an index. No more fit into its own block.
pub const MAP_MAX_UNINDEXED: usize = 12;
/// Offset of the pointer to the buckets of that index: 32-bit positions, or -1.
pub const MAP_BUCKETS: i32 = offset_of!(Map, buckets) as i32;
/// The size of a link of that index. The links follow the room for entries.
pub const LINK_SIZE: usize = size_of::<Link>();
/// Offset in a link of the next position in its chain, or -1.
pub const LINK_NEXT: i32 = offset_of!(Link, next) as i32;
/// 2^64 divided by the golden ratio. The top bits of a product with it are a hash.
pub const HASH_MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;
/// Offset of a string's size in bytes, 32 bits wide.
pub const STR_SIZE: i32 = offset_of!(Str, size) as i32;
/// Offset of a string's length in characters, 32 bits wide.
pub const STR_LENGTH: i32 = offset_of!(Str, length) as i32;
/// Offset of the pointer to a string's bytes.
pub const STR_BYTES: i32 = offset_of!(Str, bytes) as i32;
/// This many of a string's bytes can always be read, and are zero past its end.
pub const STR_HEAD_BYTES: usize = 8;

/// Offset in a [`Runtime`] of the lowest stack address that a function may use.
pub const STACK_LIMIT: i32 = offset_of!(Runtime, stack_limit) as i32;
/// Offset in a [`Runtime`] of two words in which generated code passes results to itself.
pub const STUB_RESULTS: i32 = offset_of!(Runtime, stub_results) as i32;
/// Offset in a [`Runtime`] of the pointer to the global variables.
pub const GLOBALS: i32 = offset_of!(Runtime, globals_start) as i32;
/// Offset in a [`Runtime`] of the pointer to the program's string constants, untagged.
pub const STRINGS: i32 = offset_of!(Runtime, strings_start) as i32;
/// Offset in a [`Runtime`] of the pointer to the 128 one-character ASCII strings, untagged.
pub const ASCII: i32 = offset_of!(Runtime, ascii_start) as i32;
/// Offset in a [`Runtime`] of the pointer to the types that are values, untagged.
pub const TYPES: i32 = offset_of!(Runtime, types_start) as i32;
/// Offset in a [`Runtime`] of the pointer to each shape's [`ShapeCode`].
pub const SHAPE_CODE: i32 = offset_of!(Runtime, shape_code) as i32;
const WATCH: usize = offset_of!(Runtime, arena) + offset_of!(Arena, watch);
/// Offset in a [`Runtime`] of the address of a byte that is zero until the run must stop.
pub const ALARM: i32 = (WATCH + offset_of!(Watch, alarm_address)) as i32;
/// Offset in a [`Runtime`] of the number of steps that the run has left.
pub const STEPS_LEFT: i32 = (WATCH + offset_of!(Watch, steps_left)) as i32;
/// Offset in a [`Runtime`] of how many more calls may be nested.
pub const DEPTH_LEFT: i32 = (WATCH + offset_of!(Watch, depth_left)) as i32;
/// The size of a [`ShapeCode`].
pub const SHAPE_CODE_SIZE: usize = size_of::<ShapeCode>();
/// Offset of [`ShapeCode::call`].
pub const SHAPE_CALL: i32 = offset_of!(ShapeCode, call) as i32;
/// Offset of [`ShapeCode::text`].
pub const SHAPE_TEXT: i32 = offset_of!(ShapeCode, text) as i32;
/// Offset of [`ShapeCode::arity`].
pub const SHAPE_ARITY: i32 = offset_of!(ShapeCode, arity) as i32;
/// Offset of [`ShapeCode::leaf`].
pub const SHAPE_LEAF: i32 = offset_of!(ShapeCode, leaf) as i32;
/// Offset of [`ShapeCode::label`].
pub const SHAPE_LABEL: i32 = offset_of!(ShapeCode, label) as i32;
/// The arity of a function that takes any number of arguments.
pub const ANY_ARITY: i64 = -1;

/// Up to this many words, every size is a class of its own; beyond it sizes double.
const EXACT_WORDS: usize = 32;
pub(super) const CLASSES: usize = EXACT_WORDS + 9;

/// The smallest size class that holds `words` 64-bit words.
#[inline]
pub const fn size_class(words: usize) -> usize {
    match words {
        0..=2 => 2,
        3..=EXACT_WORDS => words,
        _ => EXACT_WORDS + (words.next_power_of_two() / EXACT_WORDS).ilog2() as usize,
    }
}

/// The number of words in a block of `class`.
#[inline]
pub const fn class_words(class: usize) -> usize {
    if class <= EXACT_WORDS {
        class
    } else {
        EXACT_WORDS << (class - EXACT_WORDS)
    }
}

/// The tag of a block.
#[inline]
pub const fn block_tag(kind: Kinds, class: usize, shape: u32) -> u32 {
    kind.index() | (class as u32) << CLASS_SHIFT | shape << SHAPE_SHIFT
}

/// Offset in a [`Runtime`] of the first free block of `class`. Each free block holds the next in
/// its first word.
pub const fn free_list(class: usize) -> i32 {
    (offset_of!(Runtime, arena) + offset_of!(Arena, free) + class * 8) as i32
}
