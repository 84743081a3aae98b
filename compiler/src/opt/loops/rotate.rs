//! Loop rotation: the exit test at the top of a loop is repeated at its bottom, so that an
//! iteration takes one branch and no jump.
//!
//! ```text
//! b1(i): branch ilt(i, n), b2, exit               branch ilt(start, n), b2(start), exit
//! b2:    ..                           =>   b2(i): ..
//!        jump b1(next)                            branch ilt(next, n), b2(next), exit
//! ```

use cranelift_entity::SecondaryMap;

use super::Loop;
use crate::ir::cfg::Cfg;
use crate::ir::loops::Loops;
use crate::ir::{Block, Function, Terminator, slots};
use crate::opt::copy::duplicate_jump_target;

/// The most instructions that are repeated.
const MAX_HEADER: usize = 12;

pub(in crate::opt) fn run(function: &mut Function) -> bool {
    if !super::exist(function) {
        return false;
    }
    let cfg = Cfg::new(function);
    let (loops, cold) = (Loops::new(&cfg), cfg.cold(function));
    let mut is_copied = SecondaryMap::<Block, bool>::new();
    let mut latches = Vec::new();
    for &header in loops
        .headers
        .iter()
        .filter(|&&header| loops.height(header) <= 1 && !cold[header])
    {
        let (this, data) = (Loop::new(&cfg, &loops, header), &function.blocks[header]);
        let Terminator::Branch(_, sides) = data.terminator else {
            continue;
        };
        let ends = sides
            .iter()
            .any(|&side| !this.contains(side) && !cold[side]);
        if let ([latch], true) = (&this.latches[..], ends && data.size() <= MAX_HEADER) {
            is_copied[header] = true;
            latches.push((*latch, header));
        }
    }
    if latches.is_empty() {
        return false;
    }
    slots::demote(function, |block| is_copied[block]);
    // Outer loops first, because rotating a loop moves the contents of the block after it.
    latches
        .iter()
        .rev()
        .for_each(|&(latch, _)| duplicate_jump_target(function, latch));
    slots::to_ssa(function);
    true
}
