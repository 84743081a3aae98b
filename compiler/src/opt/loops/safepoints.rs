//! Safepoint elimination.
//!
//! Under a time limit, each back edge has a *safepoint*: a test of the flag that a timer or the
//! host raises. A counted loop that visits each item of one list once needs none. It ends no later
//! than a built-in on the whole list would, and any loop around it has its own safepoint. Without
//! the test it can also be vectorised.
//!
//! ```text
//! b2: store item list, i, x          b2: store item list, i, x
//!     @poll                     =>       jump b1(i + 1)
//!     jump b1(i + 1)
//! ```

use exprc_runtime::builtin::LimitCheck;

use super::counted::{self, CountedLoop};
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::{Function, Inst, Location, Op};
use crate::opt::induction::Induction;

fn is_safepoint(inst: &Inst) -> bool {
    inst.op.is_limit_check(LimitCheck::Safepoint)
}

pub(in crate::opt) fn run(function: &mut Function) -> bool {
    if !function.insts().any(is_safepoint) {
        return false;
    }
    let cfg = Cfg::new(function);
    let (dominators, induction) = (Dominators::new(&cfg), Induction::new(function, &cfg));
    let blocks: Vec<_> = (counted::on_integers(&induction).into_iter())
        .filter(|counted| is_bounded_by_list(&induction, counted, &dominators))
        .flat_map(|counted| counted.this.blocks)
        .collect();
    for &block in &blocks {
        function.blocks[block]
            .insts
            .retain(|inst| !is_safepoint(inst));
    }
    !blocks.is_empty()
}

/// Whether each iteration takes constant time, and accesses a new item of one list.
fn is_bounded_by_list(
    induction: &Induction<'_>,
    counted: &CountedLoop<'_>,
    dominators: &Dominators,
) -> bool {
    let (function, this) = (induction.function, &counted.this);
    let moves = induction
        .amount(counted.step)
        .is_some_and(|step| step != 0.0);
    let is_quick = |inst: &Inst| match inst.op {
        Op::Builtin(builtin) => builtin.limit_check().is_some(),
        Op::NewList | Op::NewRecord(_) | Op::NewObject(_) => false,
        ref op => !op.is_call(),
    };
    let follows_variable = |inst: &Inst| {
        matches!(
            inst.op,
            Op::Load(Location::Item) | Op::Store(Location::Item, _)
        ) && induction.is_invariant(this.header, inst.args[1])
            && induction.offset(inst.args[2], counted.param).is_some()
    };
    let insts = |&block: &_| &function.blocks[block].insts;
    let always_runs = |block: &&_| this.always_runs(**block, dominators);
    moves
        && this.insts(function).all(is_quick)
        && (this.blocks.iter().filter(always_runs).flat_map(insts)).any(follows_variable)
}
