//! Gives each way into a block that must fail its own copy of the block. Its operands then need not
//! outlive the releases on the way, which are calls.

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
