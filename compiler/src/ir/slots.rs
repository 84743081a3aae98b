//! SSA construction: turns mutable slots into SSA values.
//!
//! This is the compiler's one SSA construction. Lowering writes each variable as a slot, and a pass
//! that gives a value several definitions (by copying code, or by scalar replacement) does too. A
//! block gets a parameter for a slot where definitions meet and the slot is live (Cytron et al.).

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::builder::Builder;
use super::cfg::{Cfg, Dominators, Visit};
use super::replacements::Replacements;
use super::simplify_cfg;
use super::{Block, Function, Inst, Op, Prim, Slot, Terminator, Value, table};

type Blocks = SmallVec<[Block; 2]>;

/// Removes every slot. Each `Get` must have a `Set` on every path to it.
pub(crate) fn to_ssa(function: &mut Function) {
    simplify_cfg::remove_unreachable(function);
    if function.slots.is_empty() {
        return;
    }
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(&cfg);
    let merged = place_parameters(function, &cfg, &dominators);
    rename(function, &dominators, &merged);
    function.slots.clear();
}

fn frontiers(cfg: &Cfg, dominators: &Dominators) -> SecondaryMap<Block, Blocks> {
    let mut frontiers = SecondaryMap::<Block, Blocks>::new();
    for &block in cfg
        .order
        .iter()
        .filter(|&&block| cfg.predecessors[block].len() > 1)
    {
        for &start in &cfg.predecessors[block] {
            let mut runner = Some(start);
            while let Some(at) = runner.filter(|_| runner != dominators.parent(block)) {
                if frontiers[at].last() == Some(&block) {
                    break;
                }
                frontiers[at].push(block);
                runner = dominators.parent(at);
            }
        }
    }
    frontiers
}

/// Adds the parameters, and gives the slots that each block's last parameters stand for.
fn place_parameters(
    function: &mut Function,
    cfg: &Cfg,
    dominators: &Dominators,
) -> SecondaryMap<Block, Vec<Slot>> {
    let mut writers = table::<Slot, Blocks>(function.slots.len());
    let mut readers = table::<Slot, Blocks>(function.slots.len());
    for &block in &cfg.order {
        for inst in &function.blocks[block].insts {
            match inst.op {
                Op::Set(slot) if writers[slot].last() != Some(&block) => writers[slot].push(block),
                Op::Get(slot) if writers[slot].last() != Some(&block) => readers[slot].push(block),
                _ => {}
            }
        }
    }
    let frontiers = frontiers(cfg, dominators);
    let mut merged = SecondaryMap::<Block, Vec<Slot>>::new();
    // These are stamped with the slot at hand, which saves clearing them for the next.
    let mut writes = table::<Block, Option<Slot>>(function.blocks.len());
    let mut live = table::<Block, Option<Slot>>(function.blocks.len());
    for slot in function.slots.keys() {
        let meets_another = writers[slot]
            .iter()
            .any(|&block| !frontiers[block].is_empty());
        if writers[slot].len() < 2 || !meets_another {
            continue;
        }
        writers[slot]
            .iter()
            .for_each(|&block| writes[block] = Some(slot));
        let mut pending = readers[slot].to_vec();
        while let Some(block) = pending.pop() {
            if live[block].replace(slot) != Some(slot) {
                pending.extend(
                    cfg.predecessors[block]
                        .iter()
                        .filter(|&&p| writes[p] != Some(slot)),
                );
            }
        }
        pending.extend(&writers[slot]);
        while let Some(block) = pending.pop() {
            for &meeting in &frontiers[block] {
                if live[meeting] == Some(slot) && merged[meeting].last() != Some(&slot) {
                    merged[meeting].push(slot);
                    let param = function.values.push(function.slots[slot]);
                    function.blocks[meeting].params.push(param);
                    pending.push(meeting);
                }
            }
        }
    }
    merged
}

fn rename(
    function: &mut Function,
    dominators: &Dominators,
    merged: &SecondaryMap<Block, Vec<Slot>>,
) {
    let mut current = table::<Slot, Option<Value>>(function.slots.len());
    let (mut undo, mut marks) = (Vec::new(), Vec::new());
    let mut replacements = Replacements::for_values_of(function);
    for visit in dominators.walk() {
        let Visit::Enter(block) = visit else {
            for (slot, old) in undo.drain(marks.pop().unwrap_or(0)..).rev() {
                current[slot] = old;
            }
            continue;
        };
        marks.push(undo.len());
        let data = &mut function.blocks[block];
        for (&slot, &param) in merged[block].iter().rev().zip(data.params.iter().rev()) {
            undo.push((slot, current[slot].replace(param)));
        }
        data.insts.retain(|inst| {
            match inst.op {
                Op::Set(slot) => undo.push((slot, current[slot].replace(inst.args[0]))),
                Op::Get(slot) => replacements.insert(inst.result, current[slot].expect("a Set")),
                _ => return true,
            }
            false
        });
        if let Terminator::Jump(target, args) = &mut data.terminator {
            args.extend(
                merged[*target]
                    .iter()
                    .map(|&slot| current[slot].expect("a Set")),
            );
        }
    }
    replacements.apply(function);
}

/// Makes each use, in other blocks, of a value from `blocks` go through a slot. The blocks can then
/// be copied freely, and [`to_ssa`] joins the copies' values again.
pub(crate) fn demote(function: &mut Function, blocks: impl Fn(Block) -> bool) {
    let mut demotion = Demotion::default();
    for (block, data) in function.blocks.iter().filter(|(block, _)| blocks(*block)) {
        data.definitions()
            .for_each(|value| demotion.defining_blocks[value] = Some(block));
        for inst in &data.insts {
            if matches!(inst.op, Op::Const(_) | Op::Prim(Prim::IntToFloat)) {
                demotion.recomputed[inst.result] = Some(inst.clone());
            }
        }
    }
    for block in function.blocks.keys() {
        let is_foreign = |value: &Value| {
            demotion.defining_blocks[*value].is_some_and(|defining_block| defining_block != block)
        };
        let mut foreign: Vec<_> = function.blocks[block].uses().filter(is_foreign).collect();
        if foreign.is_empty() {
            continue;
        }
        foreign.sort_unstable();
        foreign.dedup();
        let mut rest = std::mem::take(&mut function.blocks[block].insts);
        let mut builder = Builder::new(function, block);
        let reads: Vec<_> = foreign
            .iter()
            .map(|&v| demotion.read(&mut builder, v))
            .collect();
        let data = &mut function.blocks[block];
        for value in rest
            .iter_mut()
            .flat_map(|inst| &mut inst.args)
            .chain(data.terminator.args_mut())
        {
            if let Ok(index) = foreign.binary_search(value) {
                *value = reads[index];
            }
        }
        data.insts.append(&mut rest);
    }
    for (value, slot) in demotion.slots.iter() {
        if let (Some(block), Some(slot)) = (demotion.defining_blocks[value], *slot) {
            Builder::new(function, block).set(slot, value);
        }
    }
}

#[derive(Default)]
struct Demotion {
    defining_blocks: SecondaryMap<Value, Option<Block>>,
    slots: SecondaryMap<Value, Option<Slot>>,
    /// What is cheaper to compute again than to carry, and would hide its nature in a parameter.
    recomputed: SecondaryMap<Value, Option<Inst>>,
}

impl Demotion {
    fn read(&mut self, builder: &mut Builder<'_>, value: Value) -> Value {
        let kinds = builder.kinds(value);
        if let Some(inst) = self.recomputed[value].clone() {
            let args: Vec<_> = inst
                .args
                .iter()
                .map(|&arg| self.read(builder, arg))
                .collect();
            return builder.push(inst.op, &args, kinds);
        }
        if self.defining_blocks[value].is_none() {
            return value;
        }
        let slot = *self.slots[value].get_or_insert_with(|| builder.function.slots.push(kinds));
        builder.get(slot)
    }
}
