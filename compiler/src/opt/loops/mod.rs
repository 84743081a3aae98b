//! The passes on loops.

mod bounds;
mod counted;
mod forward_stores;
mod hoist;
mod prefetch;
mod preheader;
mod promote;
mod rotate;
mod safepoints;
mod small_integers;
mod speculate;
mod split_live_ranges;
mod unroll;
mod usually_doubles;
mod vectorise;
mod version;

use cranelift_entity::SecondaryMap;

use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::loops::Loops;
use crate::ir::{Block, Function, Inst};
pub(super) use bounds::run as hoist_bounds;
pub(super) use forward_stores::run as forward_stores;
pub(super) use hoist::run as hoist;
pub(super) use prefetch::run as prefetch;
pub(super) use preheader::resolve_opaque_predicates;
pub(super) use promote::run as promote;
pub(super) use rotate::run as rotate;
pub(super) use safepoints::run as eliminate_safepoints;
pub(super) use small_integers::run as expose_small_integers;
pub(super) use split_live_ranges::run as split_live_ranges;
pub(super) use unroll::run as unroll;
pub(super) use usually_doubles::run as speculate_doubles;
pub(super) use vectorise::run as vectorise;
pub(super) use version::{Level, run as version};

/// Whether a function with a simplified CFG has a loop.
pub(super) fn exist(function: &Function) -> bool {
    function
        .blocks
        .iter()
        .any(|(block, data)| data.terminator.targets().iter().any(|&to| to <= block))
}

/// One loop of a function with a simplified CFG.
struct Loop {
    header: Block,
    /// In order.
    blocks: Vec<Block>,
    /// The blocks that jump back to the header.
    latches: Vec<Block>,
    /// The blocks that jump to it from outside.
    entries: Vec<Block>,
}

impl Loop {
    fn new(cfg: &Cfg, loops: &Loops, header: Block) -> Self {
        let before = cfg.predecessors[header].iter();
        let (latches, entries) = before.partition(|&&from| cfg.is_back_edge(from, header));
        Self {
            header,
            blocks: loops.blocks(cfg, header),
            latches,
            entries,
        }
    }

    /// Whether it only leads from an original back into its fast copy, and so is no loop of the
    /// program's.
    fn is_retry(&self, cold: &SecondaryMap<Block, bool>) -> bool {
        self.latches.iter().all(|&latch| cold[latch])
    }

    /// Whether every iteration that takes a back edge has been through `block`.
    fn always_runs(&self, block: Block, dominators: &Dominators) -> bool {
        let mut latches = self.latches.iter();
        latches.all(|&latch| dominators.dominates(block, latch))
    }

    fn size(&self, function: &Function) -> usize {
        let blocks = self.blocks.iter();
        blocks.map(|&block| function.blocks[block].size()).sum()
    }

    fn insts<'a>(&self, function: &'a Function) -> impl Iterator<Item = &'a Inst> {
        let blocks = self.blocks.iter();
        blocks.flat_map(|&block| &function.blocks[block].insts)
    }

    fn contains(&self, block: Block) -> bool {
        self.blocks.binary_search(&block).is_ok()
    }
}
