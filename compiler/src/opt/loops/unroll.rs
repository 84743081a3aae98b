//! Full unrolling of small inner loops with a constant trip count, such as one over a cell's
//! neighbours.
//!
//! The induction variable becomes a constant in each copy, and the loop around becomes an innermost
//! one, which the later passes serve best.
//!
//! ```text
//! b1(k):                                   f(0)
//!     branch ilt(k, 2), b2, exit     =>    f(1)
//! b2: f(k)                                 jump exit
//!     jump b1(k + 1)
//! ```

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::{Loop, counted};
use crate::ir::builder::Builder;
use crate::ir::cfg::Cfg;
use crate::ir::loops::Loops;
use crate::ir::{Block, Function, slots};
use crate::opt::copy::{Copies, duplicate_edge_to};
use crate::opt::induction::Induction;

const MAX_TRIP_COUNT: usize = 8;
/// The size of all copies of one loop together, cold blocks included.
const MAX_SIZE: usize = 700;
/// A function that is this large grows no further.
const FULL: usize = 4000;

pub(in crate::opt) fn run(function: &mut Function) -> bool {
    let cfg = Cfg::new(function);
    let (loops, cold) = (Loops::new(&cfg), cfg.cold(function));
    let induction = Induction::new(function, &cfg);
    let (mut chosen, mut total) = (Vec::new(), function.size());
    for counted in counted::innermost(&induction, &loops) {
        // Only a loop in a loop runs often enough to pay for its copies.
        let (header, size) = (counted.this.header, counted.this.size(function));
        if !cold[header]
            && loops.around(header).nth(1).is_some()
            && let Some(iterations) = counted.trip_count(&induction, MAX_TRIP_COUNT)
            && iterations * size <= MAX_SIZE
            && total < FULL
        {
            total += iterations * size;
            chosen.push((counted.this, iterations));
        }
    }
    if chosen.is_empty() {
        return false;
    }
    let mut is_copied = SecondaryMap::<Block, bool>::new();
    chosen
        .iter()
        .flat_map(|(this, _)| &this.blocks)
        .for_each(|&block| is_copied[block] = true);
    slots::demote(function, |block| is_copied[block]);
    // Later loops first, because leaving a loop moves the contents of the block after it.
    for (this, iterations) in &chosen {
        // One more copy makes the test that ends the loop, and so leaves the original unreachable.
        let mut entry = this.entries[0];
        (0..=*iterations).for_each(|_| entry = peel(function, this, entry));
    }
    slots::to_ssa(function);
    true
}

/// Puts a copy of one iteration between `entry` and the loop, and gives the block that now enters
/// it.
fn peel(function: &mut Function, this: &Loop, entry: Block) -> Block {
    let twins: FxHashMap<_, _> = this
        .blocks
        .iter()
        .map(|&block| (block, function.add_block(&[])))
        .collect();
    for &block in &this.blocks {
        let (original, mut copies) = (function.blocks[block].clone(), Copies::default());
        copies.params(function, &original, twins[&block]);
        let mut builder = Builder::new(function, twins[&block]);
        original
            .insts
            .iter()
            .for_each(|inst| _ = copies.inst(&mut builder, inst));
        let mut terminator = copies.terminator(&original.terminator);
        for target in terminator
            .targets_mut()
            .iter_mut()
            .filter(|target| **target != this.header)
        {
            *target = twins
                .get(target)
                .copied()
                .unwrap_or_else(|| duplicate_edge_to(function, *target));
        }
        function.blocks[twins[&block]].terminator = terminator;
    }
    function.blocks[entry].terminator.targets_mut()[0] = twins[&this.header];
    twins[&this.latches[0]]
}
