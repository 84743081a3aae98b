//! What a session's variables still hold, so that it can forget the code of everything else.

use foldhash::HashSet;

use super::Runtime;
use super::block::block_of;
use crate::Kinds;

/// The result of [`Runtime::census`].
pub struct Census {
    /// The shapes of the records and closures that the globals and the host's handles lead to.
    pub shapes: HashSet<u32>,
    /// How many values were looked at.
    pub work: usize,
}

impl Runtime {
    /// Walks all that the globals and the host's handles hold. It cannot see into Rust objects.
    pub fn census(&self) -> Census {
        let globals: Vec<_> = self.globals().chain(self.handles.live()).collect();
        let mut census = Census {
            shapes: HashSet::default(),
            work: globals.len(),
        };
        let roots = globals
            .iter()
            .filter_map(|value| block_of(value.identity()));
        let (mut pending, mut seen): (Vec<_>, HashSet<_>) = (roots.collect(), HashSet::default());
        while let Some(block) = pending.pop() {
            // SAFETY: `globals` keeps every block that it leads to alive, and nothing changes them.
            let header = unsafe { block.as_ref() };
            let is_shared = header.count.get() > 1;
            if !header.kind().meets(Kinds::CONTAINER) || is_shared && !seen.insert(block) {
                continue;
            }
            if header.kind().meets(Kinds::RECORD | Kinds::FUNCTION) {
                census.shapes.insert(header.shape());
            }
            census.work += header.contents().len();
            pending.extend(header.contents().iter().filter_map(|&bits| block_of(bits)));
        }
        census
    }
}
