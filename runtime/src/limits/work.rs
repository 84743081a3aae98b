//! Counts the work of built-ins that can do far more than the size of their arguments suggests.
//!
//! A list can hold one long string a million times, or share its parts, so whatever goes through
//! items must count each one that it reads.

use super::{BYTES_PER_STEP, Charge, Watch};
use crate::core::stack::{self, Stack};
use crate::{Result, Runtime, Value};

/// Reading this much takes about as long as getting to an item, so it need not be counted.
pub(crate) const SHORT_BYTES: usize = 64;
/// Reading up to this much costs no steps, so that those of ordinary programs are easy to count.
pub(crate) const LONG_BYTES: usize = 64 << 10;

impl Watch {
    /// Counts one pass over `bytes`, and fails if the run must stop.
    #[inline]
    pub fn sweep(&self, bytes: usize) -> Result<()> {
        if bytes <= SHORT_BYTES {
            return Ok(());
        }
        self.advance(0, bytes)
    }

    /// Counts `more` bytes of a pass that has covered `done`.
    pub(crate) fn advance(&self, done: usize, more: usize) -> Result<()> {
        match done + more {
            ..=LONG_BYTES => self.check(),
            total => self.spend(total / BYTES_PER_STEP - done / BYTES_PER_STEP),
        }
    }

    /// Asks for leave to add `more` bytes to the `held` ones of a buffer outside the arena.
    #[inline]
    pub fn extend(&self, held: usize, more: usize) -> Result<()> {
        if held + more <= LONG_BYTES {
            return self.check();
        }
        self.memory.afford(held + more)?;
        self.advance(held, more)
    }

    /// As [`deeper`](crate::deeper), but each new piece of stack counts as memory.
    #[inline]
    pub fn deeper<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        if stack::has_room(stack::RED_ZONE) {
            return work();
        }
        self.memory.afford(stack::SEGMENT)?;
        let _segment = Charge::new(&self.memory, stack::SEGMENT);
        Stack::new(stack::SEGMENT)?.run(work)
    }
}

impl Runtime {
    /// Counts one pass over `bytes`, and fails if the run must stop.
    #[inline]
    pub(crate) fn sweep(&self, bytes: usize) -> Result<()> {
        self.watch().sweep(bytes)
    }
}

impl Value {
    /// Counts a pass over this value, if it is a string.
    #[inline]
    pub(crate) fn sweep_text(&self) -> Result<()> {
        self.sweep_texts(self)
    }

    /// Counts a comparison with `other`, if both are strings.
    #[inline]
    pub(crate) fn sweep_texts(&self, other: &Self) -> Result<()> {
        match (self.as_str(), other.as_str(), self.watch()) {
            (Some(a), Some(b), Some(watch)) => watch.sweep(a.len().min(b.len())),
            _ => Ok(()),
        }
    }

    /// Counts a step of a walk into this container, and a pass over its items. Shared parts are
    /// walked each time that they are met, so a walk over a small value can take for ever.
    pub(crate) fn visit(&self) -> Result<()> {
        let Some(watch) = self.watch() else {
            return Ok(());
        };
        let slots = match self.as_list() {
            Some(list) => list.len(),
            None => self.as_map().map_or(0, |map| 2 * map.len()),
        };
        watch.spend(1)?;
        watch.sweep(slots * size_of::<Self>())
    }

    /// Does `work` one level further down, inside this container.
    #[inline]
    pub(crate) fn descend<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        match self.watch() {
            Some(watch) => watch.deeper(work),
            None => work(),
        }
    }
}

/// The place of the first item that `is_wanted`, which compares it with `wanted`.
#[inline]
pub(crate) fn search<P>(
    mut items: impl Iterator<Item = (P, Value)>,
    wanted: &Value,
    is_wanted: impl Fn(&Value) -> bool,
) -> Result<Option<P>> {
    if wanted.as_str().is_none_or(|text| text.len() <= SHORT_BYTES) {
        let found = items.find(|(_, item)| is_wanted(item));
        return Ok(found.map(|(place, _)| place));
    }
    for (place, item) in items {
        item.sweep_texts(wanted)?;
        if is_wanted(&item) {
            return Ok(Some(place));
        }
    }
    Ok(None)
}
