//! Software prefetching for a loop over a long list of objects.
//!
//! Once such a list has been sorted or filtered, its objects lie all over the heap, and each
//! iteration starts with a cache miss. In a short loop the processor runs ahead and overlaps those.
//! Calls and map look-ups keep it from that, so a loop that has any asks for the next objects
//! itself. Cranelift has no instruction for this, and so the runtime does it, a batch at a time.
//!
//! ```text
//! x = load item list, i   =>   if i & 7 == 0 && 16384 < load length list { @prefetch list, i }
//!                              x = load item list, i
//! ```

use exprc_runtime::Kinds;
use exprc_runtime::common::PREFETCH_BATCH;

use super::Loop;
use crate::ir::builder::{Builder, common_builtin};
use crate::ir::cfg::Cfg;
use crate::ir::loops::Loops;
use crate::ir::{Block, Function, Inst, Location, Op, Prim, Value};
use crate::opt::induction::Induction;

/// The objects of a list that is no longer than this stay in the cache.
const LONGEST_CACHED: i64 = 1 << 14;
const OBJECT: Kinds = Kinds::RECORD.or(Kinds::MAP);

pub(in crate::opt) fn run(function: &mut Function) -> bool {
    if !function.insts().any(|inst| loads_object(function, inst)) {
        return false;
    }
    let cfg = Cfg::new(function);
    let (loops, cold) = (Loops::new(&cfg), cfg.cold(function));
    let induction = Induction::new(function, &cfg);
    let mut found = Vec::new();
    for &header in &loops.headers {
        let this = Loop::new(&cfg, &loops, header);
        let warm = this.blocks.iter().filter(|&&block| !cold[block]);
        let mut insts = warm.flat_map(|&block| &function.blocks[block].insts);
        if insts.clone().any(stalls) {
            let is_next_object = |inst: &&Inst| {
                loads_object(function, inst) && counts_up(&induction, header, inst.args[2])
            };
            found.extend(insts.find(is_next_object).map(|load| load.result));
        }
    }
    for &loaded in &found {
        let block = function.defining_blocks()[loaded];
        prefetch_before(function, block, loaded);
    }
    !found.is_empty()
}

fn loads_object(function: &Function, inst: &Inst) -> bool {
    let kinds = function.values[inst.result];
    inst.op == Op::Load(Location::Item) && kinds.meets(OBJECT) && kinds.within(OBJECT | Kinds::NIL)
}

fn stalls(inst: &Inst) -> bool {
    inst.op.is_call() || inst.op == Op::Load(Location::Position)
}

/// Whether `index` is a variable of the loop that every iteration raises by one.
fn counts_up(induction: &Induction<'_>, header: Block, mut index: Value) -> bool {
    while let Some(inst) = induction.definitions[index] {
        match inst.op {
            Op::Whole(_) | Op::Prim(Prim::FloatToIndex) => index = inst.args[0],
            _ => return false,
        }
    }
    induction.defining_blocks[index] == header
        && induction.variable(index).is_some_and(|variable| {
            variable.merges.is_empty() && induction.step_range(&variable) == Some((0.0, 1.0))
        })
}

fn prefetch_before(function: &mut Function, block: Block, loaded: Value) {
    let rest = function.add_block(&[]);
    let data = &mut function.blocks[block];
    let at = data.insts.iter().position(|inst| inst.result == loaded);
    let insts = data.insts.split_off(at.expect("the load is in its block"));
    let terminator = std::mem::take(&mut data.terminator);
    let (list, index) = (insts[0].args[0], insts[0].args[2]);
    (
        function.blocks[rest].insts,
        function.blocks[rest].terminator,
    ) = (insts, terminator);

    let mut builder = Builder::new(function, block);
    let [zero, mask, longest] =
        [0, PREFETCH_BATCH as i64 - 1, LONGEST_CACHED].map(|n| builder.int(n));
    let length = builder.load(Location::Length, &[list]);
    let is_long = builder.prim(Prim::ILt, &[longest, length]);
    let place = builder.prim(Prim::IAnd, &[index, mask]);
    let starts_batch = builder.prim(Prim::IEq, &[place, zero]);
    let is_due = builder.prim(Prim::And, &[is_long, starts_batch]);
    let usual = builder.branch(is_due);
    builder.function.blocks[builder.block].cold = true;
    builder.builtin(common_builtin("prefetch"), &[list, index]);
    builder.jump(rest, &[]);
    builder.block = usual;
    builder.jump(rest, &[]);
}
