//! Takes the look at the alarm out of a loop that makes one sweep over a list.
//!
//! Such a loop ends no later than a built-in that works on the whole list, and whatever repeats it
//! looks at the alarm itself. Without the test it can be vectorised too.

use exprc_runtime::builtin::LimitCheck;

use super::induction::{Finder, InductionVariable, for_each_counted};
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::{Const, Function, Inst, Location, Op};

fn is_safepoint(inst: &Inst) -> bool {
    inst.op.is_limit_check(LimitCheck::Safepoint)
}

pub(in crate::opt) fn run(function: &mut Function) -> bool {
    if !function.insts().any(is_safepoint) {
        return false;
    }
    let cfg = Cfg::new(function);
    let (dominators, mut spared) = (Dominators::new(&cfg), Vec::new());
    for_each_counted(function, &cfg, |finder, counter| {
        if is_sweep(finder, &counter, &dominators) {
            spared.extend(&finder.this.blocks);
        }
    });
    for &block in &spared {
        function.blocks[block]
            .insts
            .retain(|inst| !is_safepoint(inst));
    }
    !spared.is_empty()
}

/// Whether each pass takes a short time, and touches the next item of one list.
fn is_sweep(finder: &Finder<'_>, counter: &InductionVariable, dominators: &Dominators) -> bool {
    let (function, this) = (finder.function, finder.this);
    let step = finder.definitions[counter.step.0].map(|step| &step.op);
    let moves = matches!(step, Some(&Op::Const(Const::Int(step))) if step != 0);
    let is_quick = |inst: &Inst| match inst.op {
        Op::Builtin(builtin) => builtin.limit_check().is_some(),
        Op::NewList | Op::NewRecord(_) => false,
        ref op => !op.is_call(),
    };
    let follows_counter = |inst: &Inst| {
        matches!(
            inst.op,
            Op::Load(Location::Item) | Op::Store(Location::Item, _)
        ) && finder.is_invariant(inst.args[1])
            && finder.offset(inst.args[2], counter.param).is_some()
    };
    let insts = |&block: &_| &function.blocks[block].insts;
    let always_runs = |block: &&_| this.always_runs(**block, dominators);
    moves
        && this.insts(function).all(is_quick)
        && (this.blocks.iter().filter(always_runs).flat_map(insts)).any(follows_counter)
}
