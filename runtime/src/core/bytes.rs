//! Byte buffers: growable arrays of bytes, which generated code reads and writes inline.

use std::cell::Cell;
use std::ops::Range;
use std::ptr::NonNull;
use std::rc::Rc;
use std::slice;

use super::block::{Block, Header};
use super::layout::{NIL, size_class};
use super::vector::{Element, Vector};
use super::{MAX_ITEMS, NativeObject, Own, Runtime, Value};
use crate::{Error, Kinds, Result};

/// A byte buffer.
#[repr(C)]
pub struct Bytes {
    pub(super) vector: Vector<u8>,
    /// Nil, or a [`Lender`] whose bytes this buffer shows until it is first changed. Its capacity
    /// is zero meanwhile, which sends generated code to the runtime for any change.
    lender: Cell<u64>,
}

struct Lender(Rc<Vec<u8>>);

impl NativeObject for Lender {
    fn type_name(&self) -> &str {
        "shared bytes"
    }
}

impl Element for u8 {
    const HEAD_WORDS: usize = size_of::<Bytes>() / 8;

    fn too_many() -> Error {
        Error::new(format!("a buffer cannot have more than {MAX_ITEMS} bytes"))
    }
}

// SAFETY: `repr(C)`, the header comes first, and only `Runtime::empty_bytes` makes one.
unsafe impl Block for Bytes {
    const KINDS: Kinds = Kinds::BYTES;
}

impl Bytes {
    /// The number of bytes.
    #[inline]
    pub fn len(&self) -> usize {
        self.vector.len()
    }

    /// Whether there are no bytes.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The contents. The caller must be done with them before the buffer changes.
    #[inline]
    pub(crate) fn view(&self) -> &[u8] {
        self.vector.items()
    }

    /// The tagged values that it holds.
    pub(super) fn slots(&self) -> &[u64] {
        // SAFETY: a cell has the layout of its contents.
        unsafe { slice::from_raw_parts(self.lender.as_ptr(), 1) }
    }

    /// The storage, once it is the buffer's own.
    #[inline]
    fn writable(&self) -> Result<&Vector<u8>> {
        if self.lender.get() != NIL {
            self.copy_from_lender()?;
        }
        Ok(&self.vector)
    }

    #[cold]
    fn copy_from_lender(&self) -> Result<()> {
        let (lent, size) = (self.vector.start.get(), self.vector.length.replace(0));
        let reserved = self.vector.reserve(size);
        self.vector.length.set(size);
        reserved?;
        // SAFETY: the lender keeps its bytes until our reference to it is dropped.
        unsafe {
            self.vector.start.get().copy_from(lent, size);
            drop(Value::from_bits(self.lender.replace(NIL)));
        }
        Ok(())
    }

    /// Inserts `count` zeros before byte number `index`, or at the end if there are too few.
    #[inline]
    pub fn insert_zeros(&self, index: usize, count: usize) -> Result<()> {
        let index = index.min(self.len());
        // SAFETY: the index is in range, and the new places are filled at once.
        unsafe { self.writable()?.open(index, count)?.write_bytes(0, count) };
        Ok(())
    }

    /// Removes the bytes in `range`, all of which must exist.
    #[inline]
    pub fn remove(&self, range: Range<usize>) -> Result<()> {
        self.writable().map(|vector| vector.close(range))
    }

    /// Makes `count` bytes from `index` writable, and gives the first. Those that it adds before
    /// `index` are zeros.
    ///
    /// # Safety
    /// The caller fills them before anything reads them.
    #[inline]
    unsafe fn span(&self, index: usize, count: usize) -> Result<NonNull<u8>> {
        let (vector, size) = (self.writable()?, self.len());
        let missing = index.saturating_add(count).saturating_sub(size);
        // SAFETY: `open` makes the buffer reach to the end of the span.
        unsafe {
            if missing > 0 {
                let added = vector.open(size, missing)?;
                if index > size {
                    added.write_bytes(0, index - size);
                }
            }
            Ok(vector.start.get().add(index))
        }
    }

    /// Writes `data`, which is no part of this buffer, at `index`. It grows with zeros if need be.
    #[inline]
    pub(crate) fn write(&self, index: usize, data: &[u8]) -> Result<()> {
        // SAFETY: the span is filled at once.
        unsafe {
            let to = self.span(index, data.len())?.as_ptr();
            to.copy_from(data.as_ptr(), data.len());
        }
        Ok(())
    }

    /// The same with the contents of a buffer, which may be this very one.
    pub fn write_from(&self, index: usize, other: &Self) -> Result<()> {
        let count = other.len();
        // SAFETY: the span is filled at once, from where the other's bytes lie after it was made.
        unsafe {
            let to = self.span(index, count)?;
            to.copy_from(other.vector.start.get(), count);
        }
        Ok(())
    }
}

impl Runtime {
    #[inline]
    fn empty_bytes(&self) -> Own<Bytes> {
        let class = size_class(u8::HEAD_WORDS);
        let memory = self.arena.take_block(class);
        let bytes = Bytes {
            vector: Vector::new(Header::new(Kinds::BYTES, class, 0), memory),
            lender: Cell::new(NIL),
        };
        // SAFETY: the block is fresh and of a class that holds a `Bytes`.
        unsafe { Own::init(memory, bytes) }
    }

    /// A buffer with a copy of `contents`.
    #[inline]
    pub fn bytes(&self, contents: &[u8]) -> Result<Own<Bytes>> {
        let bytes = self.empty_bytes();
        bytes.write(0, contents)?;
        Ok(bytes)
    }

    /// A buffer that copies `contents` only when it is first changed.
    pub fn shared_bytes(&self, contents: Rc<Vec<u8>>) -> Result<Own<Bytes>> {
        if contents.is_empty() || contents.len() > MAX_ITEMS {
            return self.bytes(&contents);
        }
        let (bytes, lender) = (self.empty_bytes(), Lender(contents));
        bytes.vector.start.set(NonNull::from(&lender.0[..]).cast());
        bytes.vector.length.set(lender.0.len());
        bytes
            .lender
            .set(Value::from(self.native(lender)).into_bits());
        Ok(bytes)
    }

    /// The bytes in `range`, all of which must exist. They are cut from `bytes` itself if nobody
    /// else holds that.
    pub fn into_part(&self, bytes: Own<Bytes>, range: Range<usize>) -> Result<Own<Bytes>> {
        let is_ours = bytes.is_unique() && bytes.lender.get() == NIL;
        if !is_ours || !bytes.vector.is_worth_keeping(range.len()) {
            return self.bytes(&bytes.view()[range]);
        }
        bytes.remove(range.end..bytes.len())?;
        bytes.remove(0..range.start)?;
        Ok(bytes)
    }
}
