//! Walking nested values, which may be very deep and may contain themselves.

use foldhash::HashSet;

use crate::{Error, Result, Value, deeper};

/// Most data is shallow, so only the containers below this depth are remembered. A walk that goes
/// round a cycle gets there soon enough.
const UNWATCHED_DEPTH: usize = 32;

/// The containers that a walk is inside.
pub(super) struct Trail {
    verb: &'static str,
    depth: usize,
    inside: Option<HashSet<[u64; 2]>>,
}

impl Trail {
    /// For a walk whose purpose, in a message, is `verb`.
    pub fn new(verb: &'static str) -> Self {
        Self {
            verb,
            depth: 0,
            inside: None,
        }
    }

    /// Does `work` inside a container.
    pub fn enter<T>(
        &mut self,
        container: &Value,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.enter_both(container, container, work)
    }

    /// Does `work` inside two containers that are walked in step.
    pub fn enter_both<T>(
        &mut self,
        a: &Value,
        b: &Value,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        a.visit()?;
        let place = [a.identity(), b.identity()];
        let watched = self.depth >= UNWATCHED_DEPTH;
        if watched && !self.inside.get_or_insert_default().insert(place) {
            let message = format!("cannot {} a value that contains itself", self.verb);
            return Err(Error::new(message));
        }
        self.depth += 1;
        let result = deeper(|| work(self));
        self.depth -= 1;
        if watched && let Some(inside) = &mut self.inside {
            inside.remove(&place);
        }
        result
    }
}
