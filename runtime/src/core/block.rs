//! Reference-counted blocks: their header, an owning pointer, and how they are freed.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::ptr::{self, NonNull};

use super::arena::Arena;
use super::layout::{BLOCK_TAG, CLASS_SHIFT, KIND_MASK, PAYLOAD_MASK, SHAPE_SHIFT};
use super::layout::{TAG_SHIFT, block_tag};
use super::{Bytes, List, Map, Record, Str};
use crate::limits::OBJECT_BYTES;
use crate::{Kinds, deeper};

/// Freeing recurses this deep, which is fastest for trees; the rest waits in a queue.
const MAX_FREE_DEPTH: u32 = 48;

/// How far ahead of a pass over a long list its blocks are fetched into the cache.
const PREFETCH_DISTANCE: usize = 24;

/// The start of every block.
#[repr(C)]
pub(super) struct Header {
    pub(super) count: Cell<u32>,
    tag: u32,
}

impl Header {
    #[inline]
    pub(super) fn new(kind: Kinds, class: usize, shape: u32) -> Self {
        Self {
            count: Cell::new(1),
            tag: block_tag(kind, class, shape),
        }
    }

    /// What the checking mode leaves in a freed block: one more release frees it again, and is
    /// seen.
    pub(super) fn dead() -> Self {
        Self::new(Kinds::UNSET, 0, 0)
    }

    #[inline]
    pub(super) fn kind(&self) -> Kinds {
        Kinds::from_index(self.tag & KIND_MASK)
    }

    #[inline]
    pub(super) fn class(&self) -> usize {
        (self.tag & ((1 << SHAPE_SHIFT) - 1)) as usize >> CLASS_SHIFT
    }

    #[inline]
    pub(super) fn shape(&self) -> u32 {
        self.tag >> SHAPE_SHIFT
    }

    #[inline]
    pub(super) fn retain(&self) {
        self.count.set(self.count.get() + 1);
    }

    /// The address `offset` bytes into the block, good for the whole of it.
    #[inline]
    pub(super) fn at<T>(&self, offset: usize) -> NonNull<T> {
        let address = ptr::from_ref(self).addr() + offset;
        // SAFETY: a block's address is not null, and blocks lie far below the end of memory.
        unsafe { NonNull::new_unchecked(ptr::with_exposed_provenance_mut(address)) }
    }

    /// This block as the type that its kind stands for.
    ///
    /// # Safety
    /// The kind must be one of `T`'s.
    #[inline]
    pub(super) unsafe fn cast<T: Block>(&self) -> &T {
        // SAFETY: the caller checked the kind, and `T` starts with its header.
        unsafe { self.at(0).as_ref() }
    }

    /// The tagged values that this block holds.
    #[inline(always)]
    pub(super) fn contents(&self) -> &[u64] {
        // SAFETY: each arm has checked the kind.
        unsafe {
            match self.kind() {
                Kinds::RECORD | Kinds::FUNCTION => self.cast::<Record>().slots(),
                Kinds::LIST => self.cast::<List>().slots(),
                Kinds::MAP => self.cast::<Map>().slots(),
                Kinds::BYTES => self.cast::<Bytes>().slots(),
                _ => &[],
            }
        }
    }
}

/// The block that a tagged value points to, if it points to one.
#[inline]
pub(super) fn block_of(bits: u64) -> Option<NonNull<Header>> {
    let address = ptr::with_exposed_provenance_mut((bits & PAYLOAD_MASK) as usize);
    // SAFETY: this tag is only ever put on the address of a block.
    (bits >= BLOCK_TAG).then(|| unsafe { NonNull::new_unchecked(address) })
}

/// Gives up one reference.
///
/// # Safety
/// The caller owned a reference to `block`, and does not use it again.
#[inline]
pub(super) unsafe fn release(block: NonNull<Header>) {
    // SAFETY: the caller's reference keeps the block alive up to here.
    let count = unsafe { &block.as_ref().count };
    if count.get() == 1 {
        // SAFETY: that was the last reference.
        unsafe { free(block) }
    } else {
        count.set(count.get() - 1);
    }
}

/// Frees a block and releases what it holds.
///
/// # Safety
/// The caller owned the only reference to `block`.
pub(super) unsafe fn free(block: NonNull<Header>) {
    // SAFETY: the block is alive until `dismantle`, and its arena longer. Queued blocks are dead.
    unsafe {
        let arena = Arena::of(block.as_ref());
        if dismantle(arena, block, 0) {
            loop {
                let Some(next) = arena.deferred.borrow_mut().pop() else {
                    break;
                };
                dismantle(arena, next, 0);
            }
        }
    }
}

/// Frees `block`, and tells whether it left dead blocks in the arena's queue.
///
/// # Safety
/// As for [`free`].
unsafe fn dismantle(arena: &Arena, block: NonNull<Header>, depth: u32) -> bool {
    let mut deferred = false;
    // SAFETY: nobody else sees the block, so its references are ours to give up; each cast follows
    // a test of the kind; and the block is not touched after `give`.
    unsafe {
        let header = block.as_ref();
        let contents = header.contents();
        for index in plain_start(contents)..contents.len() {
            let Some(child) = block_of(contents[index]) else {
                continue;
            };
            if let Some(&later) = contents.get(index + PREFETCH_DISTANCE) {
                prefetch(later, 0);
            }
            let count = &child.as_ref().count;
            if count.get() > 1 {
                count.set(count.get() - 1);
            } else if is_flat_record(child.as_ref()) {
                arena.give(child.cast(), child.as_ref().class());
            } else if depth < MAX_FREE_DEPTH {
                deferred |= dismantle(arena, child, depth + 1);
            } else {
                arena.deferred.borrow_mut().push(child);
                deferred = true;
            }
        }
        match header.kind() {
            Kinds::STR => header.cast::<Str>().free_buffer(arena),
            Kinds::LIST => header.cast::<List>().0.free_buffer(arena),
            Kinds::BYTES => header.cast::<Bytes>().vector.free_buffer(arena),
            Kinds::MAP => header.cast::<Map>().free_buffer(arena),
            Kinds::NATIVE => drop_native(arena, block),
            Kinds::UNSET => {
                arena.stale_releases.update(|count| count + 1);
                return false;
            }
            _ => {}
        }
        arena.give(block.cast(), header.class());
    }
    deferred
}

/// Asks the processor to fetch the byte at `offset` in a value's block, if it has one.
#[inline(always)]
pub(super) fn prefetch(bits: u64, offset: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(block) = block_of(bits) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: it is only a hint, which every x86-64 processor takes.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(block.as_ptr().wrapping_byte_add(offset).cast()) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (bits, offset);
}

/// Whether it is a record that holds no block, as most that are freed are.
#[inline(always)]
fn is_flat_record(header: &Header) -> bool {
    header.kind() == Kinds::RECORD && header.contents().iter().all(|&bits| bits < BLOCK_TAG)
}

/// How many of the first values are sure to be no blocks. Long lists mostly hold numbers, and this
/// looks at several at once.
#[inline]
pub(super) fn plain_start(values: &[u64]) -> usize {
    const AT_ONCE: usize = 16;
    // Only a block's tag overflows its sixteen bits.
    let carry = |carries: u64, bits: &u64| carries | ((bits >> TAG_SHIFT) + 1);
    let is_plain = |some: &&[u64; AT_ONCE]| some.iter().fold(0, carry) >> (64 - TAG_SHIFT) == 0;
    values.as_chunks().0.iter().take_while(is_plain).count() * AT_ONCE
}

#[cold]
fn drop_native(arena: &Arena, block: NonNull<Header>) {
    // The object may hold other objects, so the table must not be borrowed while it drops.
    let object = arena.natives.borrow_mut().remove(&block);
    arena.watch.memory.remove(OBJECT_BYTES);
    deeper(|| drop(object));
}

/// A type that is a block.
///
/// # Safety
/// It is `repr(C)`, starts with a header, and exists only inside an arena.
pub unsafe trait Block {
    /// The kinds of block that have this type.
    const KINDS: Kinds;
}

/// One counted reference to a block.
#[repr(transparent)]
pub struct Own<T: Block>(NonNull<T>);

impl<T: Block> Own<T> {
    /// Another reference to `block`.
    #[inline]
    pub fn share(block: &T) -> Self {
        let shared = Self(NonNull::from(block));
        shared.header().retain();
        shared
    }

    /// Writes a new block.
    ///
    /// # Safety
    /// `memory` is from `take_block` and large enough, and the header's count is 1.
    #[inline]
    pub(super) unsafe fn init(memory: NonNull<Header>, block: T) -> Self {
        // SAFETY: as the caller promised.
        unsafe { memory.cast().write(block) };
        Self(memory.cast())
    }

    /// Takes over a reference from generated code.
    ///
    /// # Safety
    /// `address` is that of a `T`, and the caller owned a reference to it.
    #[inline]
    pub(super) unsafe fn from_address(address: u64) -> Self {
        // SAFETY: a block's address is not null.
        Self(unsafe { NonNull::new_unchecked(ptr::with_exposed_provenance_mut(address as usize)) })
    }

    /// Hands the reference to whoever keeps the address.
    #[inline]
    pub(super) fn into_address(self) -> u64 {
        ManuallyDrop::new(self).0.addr().get() as u64
    }

    #[inline]
    pub(super) fn header(&self) -> &Header {
        // SAFETY: a block starts with its header, and our reference keeps it alive.
        unsafe { self.0.cast().as_ref() }
    }

    /// Whether this is the only reference, so that nobody could see the block change.
    #[inline]
    pub fn is_unique(&self) -> bool {
        self.header().count.get() == 1
    }
}

impl<T: Block> Deref for Own<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: our reference keeps the block alive.
        unsafe { self.0.as_ref() }
    }
}

impl<T: Block> Clone for Own<T> {
    #[inline]
    fn clone(&self) -> Self {
        Self::share(self)
    }
}

impl<T: Block> Drop for Own<T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: we own one reference, and are gone after this.
        unsafe { release(self.0.cast()) }
    }
}
