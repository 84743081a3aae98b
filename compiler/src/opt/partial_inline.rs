//! Partial inlining of a recursive function's base case.
//!
//! Most calls in a tree of calls are leaves. The paths that return at once are extracted as a small
//! function, which is inlined at each recursive call, so that a leaf costs a test and no call.
//!
//! ```text
//! r = call fib(m)   =>       branch ilt(m, 2), b1, b2
//! ..                     b1: jump b3(m)
//!                        b2: jump b3(call fib(m))
//!                        b3(r): ..
//! ```

use cranelift_entity::SecondaryMap;

use crate::ir::builder::Builder;
use crate::ir::cfg::Cfg;
use crate::ir::{Block, Func, Function, Op, Terminator, simplify_cfg};

/// The most instructions that are done before giving up and calling.
const MAX_SIZE: usize = 12;

/// A function that gives what `function` does: by itself where that takes a few instructions with
/// no effect, and otherwise by calling it. `None` if it would always call.
pub(super) fn extract(func: Func, function: &Function) -> Option<Function> {
    let cfg = Cfg::new(function);
    // Whether a block can return without an effect, and without going round a loop.
    let mut returns = SecondaryMap::<Block, bool>::new();
    for (block, data) in function.blocks.iter().rev() {
        let goes_on = data.terminator.targets().iter().any(|&next| returns[next]);
        let goes_back =
            (data.terminator.targets().iter()).any(|&next| cfg.is_back_edge(block, next));
        returns[block] = data.insts.iter().all(|inst| is_cheap(&inst.op))
            && !goes_back
            && (goes_on || matches!(data.terminator, Terminator::Return(_)));
    }
    if !returns[Block::ENTRY] {
        return None;
    }
    let mut short = function.clone();
    for block in function.blocks.keys().filter(|&block| !returns[block]) {
        short.blocks[block].insts.clear();
        let mut builder = Builder::new(&mut short, block);
        let call = Op::Call { func, tail: true };
        let result = builder.push(call, function.params(), function.result);
        builder.terminate(Terminator::Return(result));
    }
    simplify_cfg::run(&mut short);
    (short.size() <= MAX_SIZE).then_some(short)
}

/// Whether it does no harm to do it here, and again in the call.
fn is_cheap(op: &Op) -> bool {
    op.is_removable() && !op.allocates() && !matches!(op, Op::Builtin(_))
}
