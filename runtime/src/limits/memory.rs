//! The count of a run's memory.
//!
//! What can be refused is refused before it is allocated. A small block cannot be, so the chunk
//! that passes the limit raises the alarm instead.

use std::cell::Cell;
use std::fmt;
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use super::{Alarm, Stop};
use crate::{Error, Result, Runtime};

/// About what a small Rust object takes, with its place in whatever holds it.
pub(crate) const OBJECT_BYTES: usize = 256;

pub(crate) struct Memory {
    used: Cell<usize>,
    /// The part of `used` that was free when the run started: what a session's earlier runs left.
    spare: Cell<usize>,
    limit: Cell<usize>,
    alarm: Arc<Alarm>,
}

impl Memory {
    pub(super) fn new(alarm: Arc<Alarm>) -> Self {
        Self {
            used: Cell::new(0),
            spare: Cell::new(0),
            limit: Cell::new(usize::MAX),
            alarm,
        }
    }

    pub(super) fn set_limit(&self, limit: Option<usize>) {
        self.limit.set(limit.unwrap_or(usize::MAX));
    }

    pub fn set_spare(&self, bytes: usize) {
        self.spare.set(bytes);
    }

    pub fn used(&self) -> usize {
        self.used.get()
    }

    fn counted(&self) -> usize {
        self.used.get().saturating_sub(self.spare.get())
    }

    /// How many more bytes the limit allows.
    fn left(&self) -> usize {
        self.limit.get().saturating_sub(self.counted())
    }

    /// Fails unless there is room for `bytes` more.
    pub fn afford(&self, bytes: usize) -> Result<()> {
        match bytes <= self.left() || self.limit.get() == usize::MAX {
            true => Ok(()),
            false => Err(self.exhausted()),
        }
    }

    pub fn add(&self, bytes: usize) {
        self.used.update(|used| used + bytes);
        if self.counted() > self.limit.get() {
            self.alarm.raise(Stop::Memory);
        }
    }

    /// Counts a full chunk. Free blocks of one size are no use for another, so they are excused
    /// only up to the limit: else a session could grow without bound.
    pub fn add_chunk(&self, bytes: usize) {
        self.add(bytes);
        if self.used.get() > self.limit.get().saturating_mul(2) {
            self.alarm.raise(Stop::Memory);
        }
    }

    pub fn remove(&self, bytes: usize) {
        self.used.update(|used| used.saturating_sub(bytes));
    }

    #[cold]
    pub(super) fn exhausted(&self) -> Error {
        let limit = self.limit.get();
        let units = [(30, "GiB"), (20, "MiB"), (10, "KiB")].into_iter();
        let mut fitting = units.filter(|&(shift, _)| limit != 0 && limit.trailing_zeros() >= shift);
        let (shift, unit) = fitting.next().unwrap_or((0, "bytes"));
        let message = format!("the memory limit of {} {unit} was reached", limit >> shift);
        Error::stopped(Stop::Memory, message)
    }
}

/// Memory that a Rust object holds outside the arena. It counts for as long as this lives.
pub(crate) struct Charge {
    memory: Rc<Memory>,
    bytes: Cell<usize>,
}

impl Charge {
    pub fn new(memory: &Rc<Memory>, bytes: usize) -> Self {
        memory.add(bytes);
        let (memory, bytes) = (memory.clone(), Cell::new(bytes));
        Self { memory, bytes }
    }

    /// Changes the amount, unless the limit has no room for that.
    pub fn set(&self, bytes: usize) -> Result<()> {
        self.memory.afford(bytes.saturating_sub(self.bytes.get()))?;
        self.memory.remove(self.bytes.replace(bytes));
        self.memory.add(bytes);
        Ok(())
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.memory.remove(self.bytes.get());
    }
}

/// Something of a fixed size that the library keeps for a script, outside the arena.
#[derive(Default)]
pub(crate) struct Counted<T> {
    value: T,
    _charge: Option<Charge>,
}

/// The library's copy of a string. Its clones share it.
pub(crate) type KeptText = Rc<Counted<String>>;

impl<T> Counted<T> {
    pub fn into_inner(self) -> T {
        self.value
    }
}

impl<T> Deref for Counted<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: fmt::Display> fmt::Display for Counted<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(out)
    }
}

impl Runtime {
    /// Makes something that holds `bytes`, unless the limit has no room for it.
    pub(crate) fn counted<T>(&self, bytes: usize, make: impl FnOnce() -> T) -> Result<Counted<T>> {
        let (memory, bytes) = (&self.watch().memory, bytes + OBJECT_BYTES);
        memory.afford(bytes)?;
        Ok(Counted {
            value: make(),
            _charge: Some(Charge::new(memory, bytes)),
        })
    }

    pub(crate) fn keep_text(&self, text: &str) -> Result<KeptText> {
        self.counted(text.len(), || text.to_owned()).map(Rc::new)
    }
}
