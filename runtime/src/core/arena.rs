//! The allocator: chunks, bump allocation and a free list for each size class.
//!
//! Chunks are aligned to their size and begin with the address of their arena, so any block finds
//! its arena by masking its own address. That is why dropping a value needs no context.

use std::alloc::{self, Layout};
use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;
use std::ptr::{self, NonNull};
use std::rc::Rc;

use foldhash::HashSet;

use super::block::{Block, Header, Own, block_of};
use super::layout::{CLASSES, class_words, size_class};
use super::native::NativeObject;
use super::valgrind;
use super::{OwnKeyMap, Value};
use crate::limits::Watch;
use crate::{Error, Result};

const CHUNK_BYTES: usize = 1 << 20;
/// Larger buffers come from the system, which can grow them in place and take them back.
const LARGEST_POOLED_BUFFER: usize = 2048;

/// How much is carved at once for generated code.
const STOCK_BYTES: usize = 2048;
const CACHE_LINE: usize = 64;

const CHUNK: Layout = match Layout::from_size_align(CHUNK_BYTES, CHUNK_BYTES) {
    Ok(layout) => layout,
    Err(_) => panic!("the chunk size is a power of two"),
};

/// Two chunks, which the system can map as one huge page.
const PAIR: Layout = match Layout::from_size_align(2 * CHUNK_BYTES, 2 * CHUNK_BYTES) {
    Ok(layout) => layout,
    Err(_) => panic!("the chunk size is a power of two"),
};
/// The chunks after these come in pairs. A larger heap spends much of its time on page faults and
/// misses of the TLB, and one page that is partly idle adds little to it.
const SINGLE_CHUNKS: usize = 8;

/// What is taken from the system for chunk number `index`; nothing for the second of a pair.
fn chunk_layout(index: usize) -> Option<Layout> {
    match index.checked_sub(SINGLE_CHUNKS) {
        None => Some(CHUNK),
        Some(beyond) => beyond.is_multiple_of(2).then_some(PAIR),
    }
}

/// A first chunk that belongs to no arena.
pub(super) struct SpareChunk(NonNull<u8>);

impl Drop for SpareChunk {
    fn drop(&mut self) {
        // SAFETY: an arena's first chunk has this layout, and this is its only owner.
        unsafe { alloc::dealloc(self.0.as_ptr(), CHUNK) };
    }
}

/// All the memory of one run or session.
pub(super) struct Arena {
    pub(super) free: [Cell<*mut u8>; CLASSES],
    next: Cell<*mut u8>,
    room: Cell<usize>,
    chunks: RefCell<Vec<NonNull<u8>>>,
    /// What will be the first chunk, instead of one from the system.
    pub(super) spare_chunk: Cell<Option<SpareChunk>>,
    /// The size of each buffer that came from the system.
    large: RefCell<OwnKeyMap<NonNull<u8>, usize>>,
    /// The Rust objects, by the block that stands for each.
    pub(super) natives: RefCell<OwnKeyMap<NonNull<Header>, Rc<dyn NativeObject>>>,
    /// Dead blocks whose contents wait to be released, to keep freeing off the stack.
    pub(super) deferred: RefCell<Vec<NonNull<Header>>>,
    /// In the checking mode, the live blocks. Nothing is reused there, so the free lists stay
    /// empty and generated code takes its slow path for every allocation.
    pub(super) live: Option<RefCell<HashSet<NonNull<Header>>>>,
    /// In the checking mode, how many blocks were released after their death.
    pub(super) stale_releases: Cell<usize>,
    /// Whether this is the checking mode under Valgrind, which is then told of every block.
    under_valgrind: bool,
    /// The limits. Its count of memory leaves out the chunk that is being carved.
    pub(super) watch: Watch,
}

impl Arena {
    /// An empty arena. It must not move once it has allocated.
    pub(super) fn new(checking: bool) -> Self {
        Self {
            free: [const { Cell::new(ptr::null_mut()) }; CLASSES],
            next: Cell::new(ptr::null_mut()),
            room: Cell::new(0),
            chunks: RefCell::default(),
            spare_chunk: Cell::new(None),
            large: RefCell::default(),
            natives: RefCell::default(),
            deferred: RefCell::default(),
            live: checking.then(RefCell::default),
            stale_releases: Cell::new(0),
            under_valgrind: checking && valgrind::is_running(),
            watch: Watch::new(),
        }
    }

    /// The arena that holds `block`.
    #[inline]
    pub(super) fn of(block: &Header) -> &Self {
        let chunk = ptr::from_ref(block).addr() & !(CHUNK_BYTES - 1);
        // SAFETY: every block lies in a chunk, whose first word `add_chunk` set to its arena.
        unsafe { &**ptr::with_exposed_provenance::<*const Self>(chunk) }
    }

    /// Bytes taken from the system so far and not returned.
    pub(super) fn used(&self) -> usize {
        let newest = CHUNK_BYTES * self.chunks.borrow().len().min(1) - self.room.get();
        self.watch.memory.used() + newest
    }

    /// Bytes on the free lists.
    pub(super) fn spare(&self) -> usize {
        // SAFETY: `give` stored the next link in the first word of each free piece.
        let next = |memory: &NonNull<u8>| NonNull::new(unsafe { memory.cast().read() });
        let count = |first| std::iter::successors(NonNull::new(first), next).count();
        (0..CLASSES)
            .map(|class| count(self.free[class].get()) * class_words(class) * 8)
            .sum()
    }

    /// Uninitialised memory of a size class.
    #[inline]
    pub(super) fn take(&self, class: usize) -> NonNull<u8> {
        match NonNull::new(self.free[class].get()) {
            Some(memory) => {
                // SAFETY: `give` stored the next link in the first word of this free memory.
                self.free[class].set(unsafe { memory.cast().read() });
                memory
            }
            None if self.under_valgrind => self.carve_watched(class_words(class) * 8),
            None => self.carve(class_words(class) * 8),
        }
    }

    /// Memory for a block, whose header the caller writes.
    #[inline]
    pub(super) fn take_block(&self, class: usize) -> NonNull<Header> {
        let block = self.take(class).cast();
        if let Some(live) = &self.live {
            track(live, block);
        }
        block
    }

    /// Fills an empty free list, so that generated code need not ask for each new block.
    pub(super) fn stock(&self, class: usize) {
        if self.live.is_some() || !self.free[class].get().is_null() {
            return;
        }
        let size = class_words(class) * 8;
        let count = (STOCK_BYTES / size).max(1);
        // A block that is a cache line long should not lie in two.
        if self.room.get() > 0 {
            self.carve(self.room.get() % CACHE_LINE);
        }
        let start = self.carve(count * size);
        for index in (0..count).rev() {
            // SAFETY: this is a fresh piece of the memory that was just carved, of the class's
            // size.
            unsafe { self.give(start.add(index * size), class) };
        }
    }

    /// Takes back memory from [`take`](Self::take).
    ///
    /// # Safety
    /// `memory` is of `class`, and is not used again.
    #[inline]
    pub(super) unsafe fn give(&self, memory: NonNull<u8>, class: usize) {
        if self.live.is_some() {
            // SAFETY: the caller's promises are those of `poison`.
            return unsafe { self.poison(memory, class) };
        }
        // SAFETY: the memory is ours again, and at least two words long.
        unsafe { memory.cast().write(self.free[class].get()) };
        self.free[class].set(memory.as_ptr());
    }

    /// Overwrites dead memory so that any later use of it shows.
    ///
    /// # Safety
    /// As for [`give`](Self::give).
    #[cold]
    unsafe fn poison(&self, memory: NonNull<u8>, class: usize) {
        if let Some(live) = &self.live {
            live.borrow_mut().remove(&memory.cast());
        }
        self.watch.memory.remove(class_words(class) * 8);
        // SAFETY: the memory is ours again, and this long.
        unsafe {
            memory.write_bytes(0xDB, class_words(class) * 8);
            memory.cast().write(Header::dead());
        }
        if self.under_valgrind {
            valgrind::free(self, memory);
        }
    }

    /// Memory between two gaps that Valgrind lets nothing touch.
    #[cold]
    fn carve_watched(&self, bytes: usize) -> NonNull<u8> {
        let padded = self.carve(bytes + 2 * valgrind::GAP);
        // SAFETY: that much was carved.
        let memory = unsafe { padded.add(valgrind::GAP) };
        valgrind::allocate(self, memory, bytes);
        memory
    }

    fn carve(&self, bytes: usize) -> NonNull<u8> {
        if self.room.get() < bytes {
            self.add_chunk();
        }
        let memory = self.next.get();
        self.next.set(memory.wrapping_add(bytes));
        self.room.set(self.room.get() - bytes);
        // SAFETY: `next` points into a chunk whenever there is room.
        unsafe { NonNull::new_unchecked(memory) }
    }

    fn next_chunk(&self) -> NonNull<u8> {
        let chunks = self.chunks.borrow();
        if let Some(spare) = self.spare_chunk.take() {
            return ManuallyDrop::new(spare).0;
        }
        let Some(layout) = chunk_layout(chunks.len()) else {
            // SAFETY: the last chunk is the first half of a pair.
            return unsafe { chunks[chunks.len() - 1].add(CHUNK_BYTES) };
        };
        // SAFETY: the layout is not empty.
        let Some(chunk) = NonNull::new(unsafe { alloc::alloc(layout) }) else {
            alloc::handle_alloc_error(layout)
        };
        #[cfg(target_os = "linux")]
        if layout == PAIR {
            // SAFETY: the memory is ours, and this advice changes no contents. It may be refused.
            unsafe { libc::madvise(chunk.as_ptr().cast(), PAIR.size(), libc::MADV_HUGEPAGE) };
        }
        chunk
    }

    #[cold]
    fn add_chunk(&self) {
        let chunk = self.next_chunk();
        chunk.expose_provenance();
        // SAFETY: the chunk is fresh, aligned and longer than a word.
        unsafe { chunk.cast::<*const Self>().write(self) };
        if self.under_valgrind {
            if self.chunks.borrow().is_empty() {
                valgrind::create_pool(self);
            }
            valgrind::forbid(chunk.addr().get() + 16, CHUNK_BYTES - 16);
        }
        if !self.chunks.borrow().is_empty() {
            self.watch.memory.add_chunk(CHUNK_BYTES);
        }
        self.chunks.borrow_mut().push(chunk);
        self.next.set(chunk.as_ptr().wrapping_add(16));
        self.room.set(CHUNK_BYTES - 16);
    }

    /// Uninitialised memory for the contents of a string, list or map.
    #[inline]
    pub(super) fn take_buffer(&self, bytes: usize) -> Result<NonNull<u8>> {
        if bytes <= LARGEST_POOLED_BUFFER {
            return Ok(self.take(size_class(bytes.div_ceil(8))));
        }
        self.watch.allow(bytes)?;
        // SAFETY: the layout is not empty.
        let buffer = unsafe { alloc::alloc(large_layout(bytes)?) };
        self.adopt(buffer, bytes)
    }

    fn adopt(&self, buffer: *mut u8, bytes: usize) -> Result<NonNull<u8>> {
        let buffer = NonNull::new(buffer).ok_or_else(|| out_of_memory(bytes))?;
        self.large.borrow_mut().insert(buffer, bytes);
        self.watch.memory.add(bytes);
        Ok(buffer)
    }

    fn disown(&self, buffer: NonNull<u8>, bytes: usize) {
        self.large.borrow_mut().remove(&buffer);
        self.watch.memory.remove(bytes);
    }

    /// Takes back a buffer.
    ///
    /// # Safety
    /// `buffer` came from this arena with a size of `bytes`, and is not used again.
    #[inline]
    pub(super) unsafe fn give_buffer(&self, buffer: NonNull<u8>, bytes: usize) {
        if bytes <= LARGEST_POOLED_BUFFER {
            // SAFETY: `take_buffer` chose this class for this size.
            return unsafe { self.give(buffer, size_class(bytes.div_ceil(8))) };
        }
        self.disown(buffer, bytes);
        // SAFETY: the system gave this buffer with this layout.
        unsafe { alloc::dealloc(buffer.as_ptr(), Layout::from_size_align_unchecked(bytes, 8)) };
    }

    /// Moves the first `kept` bytes at `old` to a buffer of `bytes`. `old_bytes` is the size of
    /// the old buffer, which is taken back, or `None` where the contents lay inside their block.
    ///
    /// # Safety
    /// `old` is as described, `kept` fits both sizes, and on success `old` is not used again.
    pub(super) unsafe fn move_buffer(
        &self,
        old: NonNull<u8>,
        old_bytes: Option<usize>,
        kept: usize,
        bytes: usize,
    ) -> Result<NonNull<u8>> {
        if let Some(old_bytes) = old_bytes.filter(|&old| old.min(bytes) > LARGEST_POOLED_BUFFER) {
            let (from, to) = (large_layout(old_bytes)?, large_layout(bytes)?);
            self.watch.allow(bytes.saturating_sub(old_bytes))?;
            // SAFETY: the system gave `old` with the layout `from`.
            let moved = unsafe { alloc::realloc(old.as_ptr(), from, to.size()) };
            if !moved.is_null() {
                self.disown(old, old_bytes);
            }
            return self.adopt(moved, bytes);
        }
        let buffer = self.take_buffer(bytes)?;
        // SAFETY: both hold `kept` bytes, the new one is fresh, and the old one is given up.
        unsafe {
            buffer.copy_from_nonoverlapping(old, kept);
            if let Some(old_bytes) = old_bytes {
                self.give_buffer(old, old_bytes);
            }
        }
        Ok(buffer)
    }

    /// Takes away the only chunk, for another arena.
    ///
    /// # Safety
    /// No value of this arena is used or dropped afterwards.
    pub(super) unsafe fn surrender_chunk(&self) -> Option<SpareChunk> {
        let mut chunks = self.chunks.borrow_mut();
        match chunks.len() {
            1 if self.live.is_none() => chunks.pop().map(SpareChunk),
            _ => self.spare_chunk.take(),
        }
    }

    /// Drops the Rust objects that cycles kept alive, which closes their files. They may hold
    /// values, so this comes before the arena itself is dropped.
    pub(super) fn drop_natives(&self) {
        drop(self.natives.take());
    }
}

impl Value {
    /// The limits of the run that this value belongs to, if it is a block.
    #[inline]
    pub(crate) fn watch(&self) -> Option<&Watch> {
        // SAFETY: a value's block is live.
        let header = block_of(self.identity()).map(|block| unsafe { block.as_ref() });
        header.map(|header| &Arena::of(header).watch)
    }
}

impl<T: Block> Own<T> {
    /// The limits of the run that this block belongs to.
    #[inline]
    pub(crate) fn watch(&self) -> &Watch {
        &Arena::of(self.header()).watch
    }
}

#[cold]
fn track(live: &RefCell<HashSet<NonNull<Header>>>, block: NonNull<Header>) {
    live.borrow_mut().insert(block);
}

fn large_layout(bytes: usize) -> Result<Layout> {
    Layout::from_size_align(bytes, 8).map_err(|_| out_of_memory(bytes))
}

#[cold]
fn out_of_memory(bytes: usize) -> Error {
    Error::exhausted(format!("out of memory: {bytes} bytes are not available"))
}

impl Drop for Arena {
    fn drop(&mut self) {
        for (buffer, bytes) in self.large.take() {
            // SAFETY: the table holds the size that each buffer came with; no value is left.
            unsafe { self.give_buffer(buffer, bytes) };
        }
        if self.under_valgrind && !self.chunks.borrow().is_empty() {
            valgrind::destroy_pool(self);
        }
        for (index, chunk) in self.chunks.take().into_iter().enumerate() {
            if let Some(layout) = chunk_layout(index) {
                // SAFETY: `next_chunk` allocated it with this layout; no value is left.
                unsafe { alloc::dealloc(chunk.as_ptr(), layout) };
            }
        }
    }
}
