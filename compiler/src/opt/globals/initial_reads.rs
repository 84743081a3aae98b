//! Definite-assignment analysis: finds the globals that the top level always assigns before
//! anything can load them.
//!
//! Their initial value, nil or unset, is then no part of their type, and no function tests for it.
//! The IR does not change until inference.
//!
//! ```text
//! top: store $n, 8.0; call f      =>   top: store $n, 8.0; call f
//! f:   v: float|unset = load $n        f:   v: float = load $n
//! ```

use cranelift_entity::EntityRef;
use fixedbitset::FixedBitSet;

use super::stored;
use crate::ir::cfg::{Cfg, Dominators, Visit};
use crate::ir::effects::Effects;
use crate::ir::{Function, GlobalId, Inst, Module, Op, Role, Terminator};

pub(in crate::opt) fn run(module: &mut Module) {
    let effects = Effects::new(module);
    let Some(top) = module
        .functions
        .values()
        .find(|top| top.role == Role::TopLevel)
    else {
        return;
    };
    // A session's code for handles has an empty top level, and the host calls its closures later.
    let may_assign = |inst: &Inst| stored(inst).is_some() || matches!(inst.op, Op::Call { .. });
    if !top.insts().any(may_assign) {
        return;
    }
    let mut unassigned = FixedBitSet::with_capacity(module.globals.len());
    unassigned.insert_range(..);
    let mut read_early = FixedBitSet::with_capacity(module.globals.len());
    follow(module, &effects, top, &mut unassigned, &mut read_early);
    for (id, global) in module.globals.iter_mut() {
        global.initial_is_read = read_early.contains(id.index());
    }
}

/// Walks the top level or a part of it, and gives the globals that it is certain to assign.
fn follow(
    module: &Module,
    effects: &Effects,
    function: &Function,
    unassigned: &mut FixedBitSet,
    read_early: &mut FixedBitSet,
) -> Vec<usize> {
    let (mut assigned, mut marks, mut on_return) = (Vec::new(), Vec::new(), Vec::new());
    for visit in Dominators::new(&Cfg::new(function)).walk() {
        let Visit::Enter(block) = visit else {
            unassigned.extend(assigned.drain(marks.pop().unwrap_or(0)..));
            continue;
        };
        marks.push(assigned.len());
        for inst in &function.blocks[block].insts {
            let written = match inst.op {
                Op::Call { func, .. } if module.functions[func].role == Role::Part => follow(
                    module,
                    effects,
                    &module.functions[func],
                    unassigned,
                    read_early,
                ),
                _ => {
                    read_early.extend(effects.of(inst).globals_read.intersection(unassigned));
                    stored(inst).map(GlobalId::index).into_iter().collect()
                }
            };
            for global in written {
                if unassigned[global] {
                    unassigned.remove(global);
                    assigned.push(global);
                }
            }
        }
        // A part returns in one place.
        if matches!(function.blocks[block].terminator, Terminator::Return(_)) {
            on_return.clone_from(&assigned);
        }
    }
    on_return
}
