//! Walking nested values, which may be very deep and may contain themselves, and writing them out.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};

use foldhash::HashSet;

use crate::{Own, Result, Str, Value};

/// How many levels a [`Trail::lazy`] goes down before it remembers any.
const LAZY_DEPTH: usize = 32;

/// The containers that a walk is inside. The default finds a cycle as soon as it closes.
#[derive(Default)]
pub(crate) struct Trail {
    depth: Cell<usize>,
    unwatched_depth: usize,
    /// Made on first use, since most walks enter nothing.
    inside: RefCell<Option<HashSet<[u64; 2]>>>,
}

impl Trail {
    /// A faster trail, for a walk that a cycle ends. Most data is shallow, so it remembers only the
    /// deep containers, which a walk that goes round a cycle reaches soon enough.
    pub fn lazy() -> Self {
        Self {
            unwatched_depth: LAZY_DEPTH,
            ..Self::default()
        }
    }

    /// Counts a step and does `work` inside a container; `None` if the walk is inside it already.
    pub fn enter<T>(
        &self,
        container: &Value,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<Option<T>> {
        self.enter_both([container, container], work)
    }

    /// The same for two containers that are walked in step.
    pub fn enter_both<T>(
        &self,
        containers: [&Value; 2],
        work: impl FnOnce() -> Result<T>,
    ) -> Result<Option<T>> {
        containers[0].visit()?;
        let (place, depth) = (containers.map(Value::identity), self.depth.get());
        let is_watched = depth >= self.unwatched_depth;
        if is_watched && !self.remember(place) {
            return Ok(None);
        }
        self.depth.set(depth + 1);
        let outcome = containers[0].descend(work);
        self.depth.set(depth);
        if is_watched && let Some(inside) = &mut *self.inside.borrow_mut() {
            inside.remove(&place);
        }
        outcome.map(Some)
    }

    /// Tells whether `place` is new.
    fn remember(&self, place: [u64; 2]) -> bool {
        let mut inside = self.inside.borrow_mut();
        inside.get_or_insert_default().insert(place)
    }
}

/// Where the text of nested values goes.
pub(crate) trait Sink: Sized {
    /// What stands between the parts of a series.
    const SEPARATOR: &str = ", ";

    /// Writes `text`, unless the run must stop: a list can hold one long string many times.
    fn put(&mut self, text: &str) -> Result<()>;

    /// Writes `text` between quotes, with what `escape` gives in the place of a character.
    fn quoted(
        &mut self,
        quote: &str,
        text: &str,
        escape: impl Fn(char) -> Option<Cow<'static, str>>,
    ) -> Result<()> {
        self.put(quote)?;
        let mut written = 0;
        for (offset, character) in text.char_indices() {
            if let Some(escaped) = escape(character) {
                self.put(&text[written..offset])?;
                self.put(&escaped)?;
                written = offset + character.len_utf8();
            }
        }
        self.put(&text[written..])?;
        self.put(quote)
    }

    /// Writes `parts` between brackets.
    fn series<T>(
        &mut self,
        [open, close]: [&str; 2],
        parts: impl Iterator<Item = T>,
        write: impl Fn(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        self.put(open)?;
        for (index, part) in parts.enumerate() {
            if index > 0 {
                self.put(Self::SEPARATOR)?;
            }
            write(self, part)?;
        }
        self.put(close)
    }
}

impl Sink for Own<Str> {
    #[inline]
    fn put(&mut self, text: &str) -> Result<()> {
        self.watch().check()?;
        self.push_str(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Output, Runtime};

    /// How often a walk can enter `container` from inside itself.
    fn turns(trail: &Trail, container: &Value) -> usize {
        let inner = trail.enter(container, || Ok(turns(trail, container)));
        inner.unwrap().map_or(0, |turns| turns + 1)
    }

    #[test]
    fn a_cycle_is_found_and_a_container_that_was_left_is_forgotten() {
        let rt = Runtime::new(Output::to(std::io::sink()), false);
        let list = Value::from(rt.empty_list(0).unwrap());
        for (trail, wanted) in [(Trail::default(), 1), (Trail::lazy(), LAZY_DEPTH + 1)] {
            assert_eq!([turns(&trail, &list), turns(&trail, &list)], [wanted; 2]);
        }
    }
}
