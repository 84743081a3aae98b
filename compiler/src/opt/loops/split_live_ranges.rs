//! Live-range splitting around each innermost loop, and the loop around it.
//!
//! Cranelift's allocator treats a value, and all that is joined to it by block parameters, as one
//! unit. If that unit crosses a few calls anywhere, even in cold code, it is kept in memory
//! everywhere. Copies at a loop's entry and exits cut it in pieces, so that the loop's piece
//! crosses no call.
//!
//! ```text
//!       jump b1(x)              jump b1(copy x)
//! b1(y): ..          =>   b1(y): ..
//! exit: call f(y)         exit: call f(copy y)
//! ```

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;

use super::Loop;
use crate::ir::builder::Builder;
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::loops::Loops;
use crate::ir::{Block, Function, Op, Repr, Slot, Value, simplify_cfg, slots};
use crate::opt::copy::{Copies, prepend};

/// A loop that uses more values from outside than this has no registers to keep them in.
const MAX_INVARIANTS: usize = 24;
const MAX_SIZE: usize = 1000;

pub(in crate::opt) fn run(function: &mut Function) -> bool {
    if !super::exist(function) {
        return false;
    }
    let nests = split_live_ranges(function, 1);
    if nests {
        simplify_cfg::run(function);
    }
    split_live_ranges(function, 0) || nests
}

/// Splits live ranges around the loops that have this many levels of loops inside them.
fn split_live_ranges(function: &mut Function, levels: usize) -> bool {
    let cfg = Cfg::new(function);
    let (loops, cold, dominators) = (Loops::new(&cfg), cfg.cold(function), Dominators::new(&cfg));
    let headers = (loops.headers.iter()).filter(|&&it| loops.height(it) == levels && !cold[it]);
    let mut chosen: Vec<_> = headers
        .map(|&header| Loop::new(&cfg, &loops, header))
        .collect();
    chosen.retain(|this| {
        let calls = this.insts(function).any(|inst| inst.op.is_call());
        this.entries.len() == 1
            && !this.is_retry(&cold)
            && !calls
            && this.size(function) <= MAX_SIZE
    });
    if chosen.is_empty() {
        return false;
    }
    copy_out(function, &chosen, &dominators);
    let mut is_constant = SecondaryMap::<Value, bool>::new();
    function
        .insts()
        .for_each(|inst| is_constant[inst.result] = matches!(inst.op, Op::Const(_)));
    let defining_blocks = function.defining_blocks();
    for this in &chosen {
        copy_in(function, this, |value| {
            !is_constant[value] && !this.contains(defining_blocks[value])
        });
    }
    slots::to_ssa(function);
    true
}

fn is_number(function: &Function, value: Value) -> bool {
    matches!(
        function.repr(value),
        Repr::Float | Repr::Int | Repr::Complex | Repr::Mixed
    )
}

fn copy(builder: &mut Builder<'_>, value: Value) -> Value {
    builder.push(Op::Copy, &[value], builder.kinds(value))
}

fn copy_in(function: &mut Function, this: &Loop, is_invariant: impl Fn(Value) -> bool) {
    let used = this
        .blocks
        .iter()
        .flat_map(|&block| function.blocks[block].uses());
    let is_plain = |value| is_number(function, value) || function.repr(value) == Repr::Pointer;
    let invariants: BTreeSet<_> = used
        .filter(|&value| is_invariant(value) && is_plain(value))
        .collect();
    let mut builder = Builder::new(function, this.entries[0]);
    let mut copies = Copies::default();
    for &value in invariants
        .iter()
        .filter(|_| invariants.len() <= MAX_INVARIANTS)
    {
        copies.insert(value, copy(&mut builder, value));
    }
    let mut terminator = builder.function.blocks[builder.block].terminator.clone();
    for arg in terminator.args_mut() {
        if is_number(builder.function, *arg) {
            *arg = copy(&mut builder, *arg);
        }
    }
    builder.terminate(terminator);
    for &block in &this.blocks {
        function.blocks[block]
            .uses_mut()
            .for_each(|value| *value = copies.of(*value));
    }
}

/// Makes whatever uses a loop's value after the loop use a copy that is made on the way out.
fn copy_out(function: &mut Function, chosen: &[Loop], dominators: &Dominators) {
    let mut owners = SecondaryMap::<Block, Option<usize>>::new();
    let mut defining_blocks = SecondaryMap::<Value, Option<Block>>::new();
    for (index, this) in chosen.iter().enumerate() {
        for &block in &this.blocks {
            owners[block] = Some(index);
            let data = &function.blocks[block];
            let computed = data
                .insts
                .iter()
                .filter(|inst| !matches!(inst.op, Op::Const(_)));
            let defined = data
                .params
                .iter()
                .copied()
                .chain(computed.map(|inst| inst.result));
            defined
                .filter(|&value| is_number(function, value))
                .for_each(|v| defining_blocks[v] = Some(block));
        }
    }
    let mut slots = SecondaryMap::<Value, Option<Slot>>::new();
    let mut leaving = vec![Vec::new(); chosen.len()];
    for block in function.blocks.keys() {
        let is_foreign = |value: &Value| {
            defining_blocks[*value]
                .is_some_and(|defining_block| owners[defining_block] != owners[block])
        };
        let foreign: BTreeSet<_> = function.blocks[block].uses().filter(is_foreign).collect();
        let mut copies = Copies::default();
        for value in foreign {
            let slot =
                *slots[value].get_or_insert_with(|| function.slots.push(function.values[value]));
            let defining_block = defining_blocks[value]
                .and_then(|defining_block| Some((defining_block, owners[defining_block]?)));
            defining_block
                .into_iter()
                .for_each(|(defining_block, owner)| {
                    leaving[owner].push((value, defining_block, slot))
                });
            // A later loop reads it once, before it starts.
            let reader = owners[block].map_or(block, |owner| chosen[owner].entries[0]);
            copies.insert(
                value,
                prepend(function, reader, |builder| builder.get(slot)),
            );
        }
        function.blocks[block]
            .uses_mut()
            .for_each(|value| *value = copies.of(*value));
    }
    for (this, mut leaving) in chosen.iter().zip(leaving) {
        leaving.sort_unstable();
        leaving.dedup();
        let targets = this
            .blocks
            .iter()
            .flat_map(|&block| function.blocks[block].terminator.targets());
        let exits: Vec<_> = targets
            .copied()
            .filter(|&target| !this.contains(target))
            .collect();
        for exit_block in exits {
            for &(value, _, slot) in leaving
                .iter()
                .filter(|(_, defining_block, _)| dominators.dominates(*defining_block, exit_block))
            {
                prepend(function, exit_block, |builder| {
                    let copied = copy(builder, value);
                    builder.set(slot, copied);
                });
            }
        }
    }
}
