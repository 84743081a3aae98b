//! Records: blocks with fixed fields. Instances, closures and captured variables are all records.

use std::slice;

use super::block::{Block, Header};
use super::layout::{BODY, NIL, class_words, size_class};
use super::{Own, Runtime, Value};
use crate::Kinds;
use crate::image::Shape;

/// A record. Its fields follow the header; slots that its size class adds to them hold nil.
#[repr(C)]
pub struct Record {
    header: Header,
}

// SAFETY: `repr(C)`, the header comes first, and only the arena's memory is ever cast to one.
unsafe impl Block for Record {
    const KINDS: Kinds = Kinds::RECORD.or(Kinds::FUNCTION);
}

impl Record {
    /// Whether it has no fields.
    pub(crate) fn is_empty(&self) -> bool {
        self.slots().is_empty()
    }

    /// The number of the record's [`Shape`].
    #[inline]
    pub fn shape(&self) -> u32 {
        self.header.shape()
    }

    /// The fields' bits. The caller must be done with them before generated code runs.
    #[inline]
    pub(super) fn slots(&self) -> &[u64] {
        let count = class_words(self.header.class()) - 1;
        // SAFETY: every slot of the size class is initialised.
        unsafe { slice::from_raw_parts(self.header.at(BODY as usize).as_ptr(), count) }
    }

    /// Whether `other` has the same shape, and the very same values in its fields.
    pub(crate) fn is_copy_of(&self, other: &Self) -> bool {
        let is_same = |at| self.field(at).is_same(&other.field(at));
        self.shape() == other.shape() && (0..self.slots().len()).all(is_same)
    }

    /// Field number `index`: unset if it has not been assigned, nil if there is none.
    pub fn field(&self, index: usize) -> Value {
        let bits = self.slots().get(index).copied().unwrap_or(NIL);
        // SAFETY: the record keeps its fields alive.
        unsafe { Value::share_bits(bits) }
    }
}

impl Runtime {
    /// The names and origin of a record's shape.
    pub fn shape(&self, record: &Record) -> &Shape {
        &self.image().shapes[record.shape() as usize]
    }

    /// A new record with the same shape and the same field values.
    pub fn copy_record(&self, record: &Record) -> Own<Record> {
        let (kind, slots) = (record.header.kind(), record.slots().len());
        let class = size_class(1 + slots);
        let memory = self.arena.take_block(class);
        // SAFETY: the block is fresh and of the original's class, and every slot is written.
        unsafe {
            for index in 0..slots {
                memory
                    .cast::<u64>()
                    .add(1 + index)
                    .write(record.field(index).into_bits());
            }
            let header = Header::new(kind, class, record.shape());
            Own::init(memory, Record { header })
        }
    }

    /// Whether two closures are one. The compiler makes some closures afresh at each mention, so
    /// that a recursive function does not own itself; those are one if they captured the same.
    pub fn same_function(&self, a: &Record, b: &Record) -> bool {
        std::ptr::eq(a, b) || self.shape(a).rebuilt && a.is_copy_of(b)
    }
}
