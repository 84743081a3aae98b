//! Tail duplication of the blocks that raise an error.
//!
//! Where paths merge before such a block, each releases its dead values first, and a release may
//! call. The error's operands would be live across those calls, and so be spilled on the hot path
//! too. With a copy of the block on each path, they die first.
//!
//! ```text
//! b1: jump b3                     =>   b1: @divide a, b; unreachable
//! b2: jump b3                          b2: @divide a, b; unreachable
//! b3: @divide a, b; unreachable
//! ```

use super::copy::duplicate_jump_target;
use crate::ir::{Function, Terminator};

/// The most instructions of a failure that are copied.
const MAX_FAILURE: usize = 12;

pub(super) fn run(function: &mut Function) -> bool {
    let mut changed = false;
    for block in function.blocks.keys().rev() {
        if let Terminator::Jump(target, _) = function.blocks[block].terminator
            && function.blocks[target].terminator == Terminator::Unreachable
            && function.blocks[target].size() <= MAX_FAILURE
        {
            duplicate_jump_target(function, block);
            changed = true;
        }
    }
    changed
}
