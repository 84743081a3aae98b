//! Gives each way into a block that must fail its own copy of the block. Its operands then need not
//! outlive the releases on the way, which are calls.

use super::copy::absorb_copy_of_target;
use crate::ir::{Exit, Function};

/// The most instructions of a failure that are copied.
const MAX_FAILURE: usize = 12;

pub(super) fn run(function: &mut Function) -> bool {
    let mut changed = false;
    for block in function.blocks.keys().rev() {
        if let Exit::Jump(target, _) = function.blocks[block].exit
            && function.blocks[target].exit == Exit::Unreachable
            && function.blocks[target].size() <= MAX_FAILURE
        {
            absorb_copy_of_target(function, block);
            changed = true;
        }
    }
    changed
}
