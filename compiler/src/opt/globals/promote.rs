//! Register promotion of globals.
//!
//! Most variables of a script are globals. Within a function each becomes an SSA value, loaded on
//! entry and again after each call that may assign it. Inference can then give it a type for each
//! assignment. Stores still go to memory, so callees and errors find it current.
//!
//! ```text
//! store $x, a     =>   store $x, a
//! b = load $x          call print(a)
//! call print(b)
//! ```

use cranelift_entity::EntityRef;
use exprc_runtime::Kinds;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::{loaded, stored};
use crate::ir::builder::Builder;
use crate::ir::effects::Effects;
use crate::ir::{
    Block, BlockData, Const, Function, GlobalId, Inst, Location, Module, Op, Role, Slot,
};
use crate::ir::{simplify_cfg, slots};

/// Promotion is left out where it would add more loads than this for each instruction.
const MAX_RELOADS: usize = 8;

/// In generic IR, every global of every function.
pub(in crate::opt) fn promote_all(module: &mut Module) {
    let effects = Effects::new(module);
    for function in module.functions.values_mut() {
        let is_top = function.role == Role::TopLevel;
        let initial = |global: GlobalId| module.globals[global].initial.clone().filter(|_| is_top);
        if promote(function, &effects, |_| true, initial) {
            simplify_cfg::run(function);
        }
    }
}

/// In typed IR, the globals that can be loaded even before they are assigned.
pub(in crate::opt) fn promote_unboxed(function: &mut Function, effects: &Effects) -> bool {
    let is_safe = |kinds: Kinds| kinds == Kinds::INT || !kinds.meets(Kinds::COUNTED);
    promote(function, effects, is_safe, |_| None)
}

/// In the typed IR of a function that calls no other, every global.
pub(in crate::opt) fn promote_everywhere(function: &mut Function, effects: &Effects) {
    let loads_late = |(block, data): (Block, &BlockData)| {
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
        let value = builder.push(Op::Load(Location::Global(global)), &[], kinds);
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
