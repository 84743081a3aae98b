//! The final count of the arena's checking mode.

use foldhash::HashMap;

use super::arena::Arena;
use super::block::block_of;
use crate::{Error, Result};

impl Arena {
    /// Checks, once nothing outside holds a value, that each block was released exactly as often
    /// as it was retained. Blocks that are left must be held by one another alone: a script's
    /// cycle.
    pub(super) fn audit(&self) -> Result<()> {
        let Some(live) = &self.live else {
            return Ok(());
        };
        // A Rust object in a cycle holds references that cannot be seen from here.
        self.drop_natives();
        let live = live.borrow();
        let mut held = HashMap::<_, u32>::default();
        for block in live.iter() {
            // SAFETY: the set holds exactly the live blocks.
            let contents = unsafe { block.as_ref() }.contents();
            for child in contents.iter().filter_map(|&bits| block_of(bits)) {
                *held.entry(child).or_default() += 1;
            }
        }
        let dangling = held.keys().filter(|block| !live.contains(block)).count();
        let stale = self.stale_releases.get() + dangling;
        if stale > 0 {
            let message = format!("internal error: {stale} blocks were used after their release");
            return Err(Error::new(message));
        }
        for block in live.iter() {
            // SAFETY: as above.
            let header = unsafe { block.as_ref() };
            let (count, held) = (header.count.get(), held.get(block).copied().unwrap_or(0));
            if count != held {
                let kind = header.kind();
                return Err(Error::new(format!(
                    "internal error: a {kind} was left with a count of {count} and {held} owners"
                )));
            }
        }
        Ok(())
    }
}
