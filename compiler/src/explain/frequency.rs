//! Static estimation of block frequencies: how often each block runs in one call of its function.
//!
//! Every loop is taken to run [`TRIP_COUNT`] times, and a branch to go either way equally often.
//! Constant bounds are ignored on purpose. They are mostly those of short loops that set things up,
//! which would then outweigh a main loop whose bound is a parameter.

use cranelift_entity::SecondaryMap;

use crate::ir::cfg::Cfg;
use crate::ir::loops::Loops;
use crate::ir::{Block, Function};

/// The iterations of a loop, and the calls in a recursion.
pub(super) const TRIP_COUNT: f64 = 10.0;

/// A block that is not cold.
#[derive(Clone)]
pub(super) struct UsualBlock {
    pub block: Block,
    pub in_loop: bool,
    pub runs: f64,
}

pub(super) fn usual_blocks(function: &Function) -> Vec<UsualBlock> {
    let cfg = Cfg::new(function);
    let (cold, loops) = (cfg.cold(function), Loops::new(&cfg));
    let usual = cfg.order.iter().copied().filter(|&block| !cold[block]);
    // Each edge's target, with the outermost loop that the edge leaves.
    let edges = |from: Block| {
        let targets = function.blocks[from].terminator.targets().iter();
        let loops = &loops;
        targets.filter(|&&to| !cold[to]).map(move |&to| {
            let is_left = |header: &Block| loops.around(to).all(|other| other != *header);
            (to, loops.around(from).take_while(is_left).last())
        })
    };
    let mut exits = SecondaryMap::<Block, f64>::new();
    for header in usual.clone().flat_map(edges).filter_map(|(_, left)| left) {
        exits[header] += 1.0;
    }

    let mut entries = SecondaryMap::<Block, f64>::new();
    entries[Block::ENTRY] = 1.0;
    let estimate = |block| {
        let runs = match cfg.is_loop_header(block) {
            true => entries[block] * TRIP_COUNT,
            false => entries[block],
        };
        let staying = edges(block).filter(|(_, left)| left.is_none()).count();
        for (to, left) in edges(block).filter(|&(to, _)| !cfg.is_back_edge(block, to)) {
            // A loop is left as often as it is entered.
            entries[to] += match left {
                Some(header) => entries[header] / exits[header],
                None => runs / staying as f64,
            };
        }
        UsualBlock {
            block,
            in_loop: loops.is_in_loop(block),
            runs,
        }
    };
    usual.map(estimate).collect()
}
