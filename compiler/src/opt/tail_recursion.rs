//! Tail-recursion elimination: a function's tail calls of itself become a loop.
//!
//! A tail call already takes no stack. As a loop it also gets the loop passes, and the function is
//! no longer recursive, so it can be inlined.
//!
//! ```text
//! function gcd(a, b)                    function gcd(a0, b0)
//!     ..                           =>       jump b1(a0, b0)
//!     return tail call gcd(b, r)        b1(a, b): ..
//!                                           jump b1(b, r)
//! ```

use crate::ir::builder::Builder;
use crate::ir::{Block, BlockData, Func, Function, Op, Terminator};

pub(super) fn run(func: Func, function: &mut Function) -> bool {
    let repeats = |data: &BlockData| {
        data.tail_call()
            .is_some_and(|call| call.op == Op::Call { func, tail: true })
    };
    if !function.blocks.values().any(repeats) {
        return false;
    }
    let body = std::mem::take(&mut function.blocks[Block::ENTRY]);
    let params: Vec<_> = body
        .params
        .iter()
        .map(|&p| function.values.push(function.values[p]))
        .collect();
    let header = function.blocks.push(body);
    Builder::new(function, Block::ENTRY).jump(header, &params);
    function.blocks[Block::ENTRY].params = params;
    for data in function.blocks.values_mut().filter(|data| repeats(data)) {
        if let Some(call) = data.insts.pop() {
            data.terminator = Terminator::Jump(header, call.args);
        }
    }
    true
}
