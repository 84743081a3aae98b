//! The preheader of a loop's fast copy, where guards are checked once for all iterations, and the
//! opaque predicate that leads to it.
//!
//! [Versioning](super::version) ends the original header with a branch on `opaque_true`. No pass
//! can fold that, so its false side stays as a path to the original loop, which each hoisted guard
//! can share. Once hoisting is done, the predicate is resolved:
//!
//! ```text
//!     branch opaque_true, b1, original   =>       jump b1
//! b1: guard ..                                b1: guard ..
//! ```

use super::{Level, Loop};
use crate::ir::builder::Builder;
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::{Block, BlockData, Function, Inst, Op, Terminator, Value};
use crate::opt::copy::duplicate_edge_to;

pub(super) struct Preheader {
    /// The block that jumps into the loop.
    pub last: Block,
    /// The side of the opaque predicate that goes to the original.
    slow_path: Block,
}

impl Preheader {
    /// The preheader of a loop, if that is a fast copy.
    pub fn find(
        function: &Function,
        this: &Loop,
        cfg: &Cfg,
        dominators: &Dominators,
    ) -> Option<Self> {
        let [last] = this.entries[..] else {
            return None;
        };
        let mut block = last;
        loop {
            // The slow path starts again from the predicate, so nothing since may have had an
            // effect.
            let is_pure = function.blocks[block]
                .insts
                .iter()
                .all(|inst| inst.op.is_removable());
            if cfg.predecessors[block].len() != 1 || !is_pure {
                return None;
            }
            let parent = dominators.parent(block)?;
            if let Some([fast_path, slow_path]) = opaque_sides(&function.blocks[parent]) {
                return (fast_path == block).then_some(Self { last, slow_path });
            }
            block = parent;
        }
    }

    pub fn builder<'a>(&self, function: &'a mut Function) -> Builder<'a> {
        Builder::new(function, self.last)
    }

    /// Adds a guard, which takes the slow path unless `condition` is `expected`.
    pub fn require(&mut self, function: &mut Function, condition: Value, expected: bool) {
        let (passed, failed) = (
            function.add_block(&[]),
            duplicate_edge_to(function, self.slow_path),
        );
        let test = Terminator::Branch(
            condition,
            if expected {
                [passed, failed]
            } else {
                [failed, passed]
            },
        );
        function.blocks[passed].terminator =
            std::mem::replace(&mut function.blocks[self.last].terminator, test);
        self.last = passed;
    }
}

/// Makes the branch on each opaque predicate a jump, which leaves the originals cold.
///
/// The original of an outer loop finishes each iteration in which a list grows, and so must be good
/// code too. There the predicate stays, with two sides that seem equally likely.
pub(in crate::opt) fn resolve_opaque_predicates(function: &mut Function, level: Level) -> bool {
    for block in function.blocks.keys() {
        let data = &mut function.blocks[block];
        match (opaque_sides(data), level) {
            (Some([_, slow]), Level::Outer) => function.blocks[slow].cold = false,
            (Some([fast, _]), Level::Innermost) => {
                data.insts.retain(|inst| inst.op != Op::OpaqueTrue);
                data.terminator = Terminator::Jump(fast, Default::default());
            }
            (None, _) => {}
        }
    }
    true
}

/// The fast and the slow side of the opaque predicate that ends a block, if one does. A predicate
/// whose two sides came to do the same has lost its branch, and the one that now follows it is the
/// program's.
fn opaque_sides(data: &BlockData) -> Option<[Block; 2]> {
    let Terminator::Branch(condition, sides) = data.terminator else {
        return None;
    };
    let is_opaque = |inst: &Inst| inst.op == Op::OpaqueTrue && inst.result == condition;
    data.insts.iter().any(is_opaque).then_some(sides)
}
