//! Keeps globals in registers.
//!
//! Within a function a global becomes a slot, loaded on entry and again after each call that may
//! assign it. Stores still go to memory, so callees and errors find it current. A global that is
//! then loaded nowhere, as most of a script's are, loses its stores too.

use cranelift_entity::{EntityRef, SecondaryMap};
use exprc_runtime::Kinds;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::ir::builder::Builder;
use crate::ir::cfg::{Cfg, Dominators, Visit};
use crate::ir::effects::Effects;
use crate::ir::{Block, Const, Exit, Function, GlobalId, Inst, Module, Op, Place, Role, Slot};
use crate::ir::{slots, tidy};

/// Promotion is left out where it would add more loads than this for each instruction.
const MAX_RELOADS: usize = 8;

fn loaded(inst: &Inst) -> Option<GlobalId> {
    match inst.op {
        Op::Load(Place::Global(global)) => Some(global),
        _ => None,
    }
}

fn stored(inst: &Inst) -> Option<GlobalId> {
    match inst.op {
        Op::Store(Place::Global(global), _) => Some(global),
        _ => None,
    }
}

/// In generic IR, every global of every function.
pub(super) fn promote_all(module: &mut Module) {
    let effects = Effects::new(module);
    for function in module.functions.values_mut() {
        let is_top = function.role == Role::TopLevel;
        let initial = |global: GlobalId| module.globals[global].initial.clone().filter(|_| is_top);
        if promote(function, &effects, |_| true, initial) {
            tidy::tidy(function);
        }
    }
}

/// In typed IR, the globals that can be loaded even before they are assigned.
pub(super) fn promote_unboxed(function: &mut Function, effects: &Effects) -> bool {
    let is_safe = |kinds: Kinds| kinds == Kinds::INT || !kinds.meets(Kinds::COUNTED);
    promote(function, effects, is_safe, |_| None)
}

/// In the typed IR of a function that calls no other, every global.
pub(super) fn promote_everywhere(function: &mut Function, effects: &Effects) {
    let loads_late = |(block, data): (Block, &crate::ir::BlockData)| {
        block != Block::ENTRY && data.insts.iter().any(|inst| loaded(inst).is_some())
    };
    if function.blocks.iter().any(loads_late) || function.insts().any(|it| stored(it).is_some()) {
        promote(function, effects, |kinds| kinds != Kinds::ALL, |_| None);
    }
}

fn promote(
    function: &mut Function,
    effects: &Effects,
    wanted: impl Fn(Kinds) -> bool,
    initial: impl Fn(GlobalId) -> Option<Const>,
) -> bool {
    let mut globals: Vec<_> = (function.insts())
        .filter_map(|inst| Some((loaded(inst)?, function.values[inst.result])))
        .filter(|&(_, kinds)| wanted(kinds))
        .collect();
    globals.sort_unstable();
    globals.dedup();
    if globals.is_empty() {
        return false;
    }
    let assigned_by = |inst: &Inst| match stored(inst) {
        Some(_) => FixedBitSet::new(),
        None => effects.of(inst).into_owned().globals_written,
    };
    let reloads: usize = function
        .insts()
        .map(|inst| assigned_by(inst).count_ones(..))
        .sum();
    if reloads > MAX_RELOADS * function.values.len() + 10_000 {
        return false;
    }
    let slots: FxHashMap<GlobalId, Slot> = globals
        .iter()
        .map(|&(global, kinds)| (global, function.slots.push(kinds)))
        .collect();
    let reload = |builder: &mut Builder<'_>, global: GlobalId, slot: Slot| {
        let kinds = builder.function.slots[slot];
        let value = builder.push(Op::Load(Place::Global(global)), &[], kinds);
        builder.set(slot, value);
    };
    for block in function.blocks.keys() {
        let insts = std::mem::take(&mut function.blocks[block].insts);
        let mut builder = Builder::new(function, block);
        for &(global, _) in globals.iter().filter(|_| block == Block::ENTRY) {
            match initial(global).map(|constant| builder.constant(constant)) {
                Some(value) => builder.set(slots[&global], value),
                None => reload(&mut builder, global, slots[&global]),
            }
        }
        for mut inst in insts {
            if let Some(&slot) = loaded(&inst).and_then(|global| slots.get(&global)) {
                inst.op = Op::Get(slot);
            } else if let Some(&slot) = stored(&inst).and_then(|global| slots.get(&global)) {
                let (value, kinds) = (inst.args[0], builder.function.slots[slot]);
                // Generic IR has no representations to fit.
                let value = if kinds == Kinds::ALL {
                    value
                } else {
                    builder.fit(value, kinds)
                };
                builder.set(slot, value);
            }
            let assigned = assigned_by(&inst);
            builder.append(inst);
            for global in assigned.ones().map(GlobalId::new) {
                slots
                    .get(&global)
                    .into_iter()
                    .for_each(|&slot| reload(&mut builder, global, slot));
            }
        }
    }
    slots::to_ssa(function);
    true
}

/// Finds the globals that the top level always assigns before anything can load them. Their first
/// value, nil or unset, is then no part of their type.
pub(super) fn find_initial_reads(module: &mut Module) {
    let effects = Effects::new(module);
    let Some(top) = module
        .functions
        .values()
        .find(|top| top.role == Role::TopLevel)
    else {
        return;
    };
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
        if matches!(function.blocks[block].exit, Exit::Return(_)) {
            on_return.clone_from(&assigned);
        }
    }
    on_return
}

/// Replaces each load of a global that only ever holds one constant.
pub(super) fn propagate_constants(module: &mut Module) {
    // The outer `None` means that nothing has been stored so far, the inner that it varies.
    let mut held = SecondaryMap::<GlobalId, Option<Option<Const>>>::new();
    for (id, global) in module
        .globals
        .iter()
        .filter(|(_, global)| global.initial_is_read)
    {
        held[id] = Some(global.initial.clone());
    }
    for function in module
        .functions
        .values()
        .filter(|function| function.role != Role::Library)
    {
        let definitions = function.definitions();
        for (inst, global) in function
            .insts()
            .filter_map(|inst| Some((inst, stored(inst)?)))
        {
            let constant = match definitions[inst.args[0]].map(|definition| &definition.op) {
                Some(Op::Const(constant)) => Some(constant.clone()),
                _ => None,
            };
            let agrees = held[global]
                .as_ref()
                .is_none_or(|earlier| *earlier == constant);
            held[global] = Some(constant.filter(|_| agrees));
        }
    }
    for function in module.functions.values_mut() {
        for inst in function
            .blocks
            .values_mut()
            .flat_map(|block| &mut block.insts)
        {
            if let Some(Some(constant)) = loaded(inst).and_then(|global| held[global].clone()) {
                function.values[inst.result] = constant.kinds();
                inst.op = Op::Const(constant);
            }
        }
    }
}

pub(super) fn remove_unread_stores(module: &mut Module) {
    let mut is_read = SecondaryMap::<GlobalId, bool>::new();
    let loads = module
        .functions
        .values()
        .flat_map(Function::insts)
        .filter_map(loaded);
    loads.for_each(|global| is_read[global] = true);
    let is_unread = |inst: &Inst| stored(inst).is_some_and(|global| !is_read[global]);
    for function in module
        .functions
        .values_mut()
        .filter(|f| f.insts().any(is_unread))
    {
        function
            .blocks
            .values_mut()
            .for_each(|block| block.insts.retain(|inst| !is_unread(inst)));
        tidy::tidy(function);
    }
}
