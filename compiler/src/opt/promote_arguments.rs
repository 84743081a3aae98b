//! Argument promotion: a function that only reads a record takes the fields instead.
//!
//! It pays where a caller makes the record just for a callee that is recursive, or too large to
//! inline: [`scalar_replace`](super::scalar_replace) then removes the allocation.
//!
//! ```text
//! v2 = new Ray v0, v1              v2 = new Ray v0, v1
//! call trace v2            ─▶      v3 = load Ray.dir v2
//!                                  call trace v3
//! function trace(v0)               function trace(v1)
//!     v1 = load Ray.dir v0
//! ```

use cranelift_entity::SecondaryMap;
use exprc_runtime::Kinds;
use rustc_hash::FxHashSet;

use super::fields::{Fields, is_any_written, note_load};
use crate::ir::builder::Builder;
use crate::ir::effects::Effects;
use crate::ir::{Block, Func, Function, Location, Module, Op, Role, Value, calls, simplify_cfg};

/// More parameters than this would go through memory anyway.
const MAX_PARAMETERS: usize = 12;

/// Gives the functions that have changed. Those of the module must be in order, callees first.
pub(super) fn run(module: &mut Module, effects: &Effects) -> Vec<Func> {
    let fresh = fresh_parameters(module);
    let mut callers = SecondaryMap::<Func, Vec<Func>>::new();
    for (caller, function) in module.functions.iter() {
        for callee in calls::callees(function) {
            if callers[callee].last() != Some(&caller) {
                callers[callee].push(caller);
            }
        }
    }
    let mut changed = Vec::new();
    for func in module.functions.keys() {
        // From the last, so that the others keep their positions.
        for index in (0..module.functions[func].params().len()).rev() {
            let function = &mut module.functions[func];
            if function.role == Role::Entry || !fresh.contains(&(func, index)) {
                continue;
            }
            let Some(fields) = fields_read(function, function.params()[index], effects) else {
                continue;
            };
            take_fields(function, index, &fields);
            for &caller in &callers[func] {
                pass_fields(&mut module.functions[caller], func, index, &fields);
            }
            changed.extend(callers[func].iter().chain([&func]));
        }
    }
    changed.sort_unstable();
    changed.dedup();
    for &func in &changed {
        simplify_cfg::run(&mut module.functions[func]);
    }
    changed
}

/// The parameters that some call passes a new record, directly or through other parameters.
fn fresh_parameters(module: &Module) -> FxHashSet<(Func, usize)> {
    let mut fresh = FxHashSet::default();
    for (caller, function) in module.functions.iter().rev() {
        let params = function.params().iter().enumerate();
        let mut records: FxHashSet<_> = params
            .filter_map(|(index, &param)| fresh.contains(&(caller, index)).then_some(param))
            .collect();
        for inst in function.insts() {
            match inst.op {
                Op::NewRecord(_) => _ = records.insert(inst.result),
                Op::Call { func, .. } => {
                    let args = inst.args.iter().enumerate();
                    let passed = args.filter(|(_, arg)| records.contains(*arg));
                    fresh.extend(passed.map(|(index, _)| (func, index)));
                }
                _ => {}
            }
        }
    }
    fresh
}

/// What the function reads of a parameter, if it does nothing else with it and changes none of
/// that. A load with no test before it means that every argument has the field.
fn fields_read(function: &Function, param: Value, effects: &Effects) -> Option<Fields> {
    let mut fields = Fields::new();
    for inst in function.insts().filter(|inst| inst.args.contains(&param)) {
        let Op::Load(location @ Location::Field(..)) = inst.op else {
            return None;
        };
        note_load(&mut fields, location, function.values[inst.result]);
    }
    let mut terminators = function.blocks.values().map(|data| &data.terminator);
    let is_passed_on = terminators.any(|terminator| terminator.args().contains(&param));
    let fits = function.params().len() + fields.len() <= MAX_PARAMETERS;
    (!is_passed_on && fits && !is_any_written(function, &fields, effects)).then_some(fields)
}

fn take_fields(function: &mut Function, index: usize, fields: &Fields) {
    let new = fields.iter().map(|field| function.values.push(field.1));
    let new: Vec<_> = new.collect();
    let params = &mut function.blocks[Block::ENTRY].params;
    let record = params.remove(index);
    params.extend(&new);
    let blocks = function.blocks.values_mut();
    for inst in blocks.flat_map(|data| &mut data.insts) {
        let is_read = |field: &(Location, Kinds)| inst.op == Op::Load(field.0);
        if inst.args.first() == Some(&record)
            && let Some(position) = fields.iter().position(is_read)
        {
            (inst.op, inst.args[0]) = (Op::Cast, new[position]);
        }
    }
}

fn pass_fields(caller: &mut Function, callee: Func, index: usize, fields: &Fields) {
    for block in caller.blocks.keys() {
        let insts = std::mem::take(&mut caller.blocks[block].insts);
        let mut builder = Builder::new(caller, block);
        for mut inst in insts {
            if matches!(inst.op, Op::Call { func, .. } if func == callee) {
                let record = inst.args.remove(index);
                let load =
                    |&(location, kinds): &_| builder.push(Op::Load(location), &[record], kinds);
                inst.args.extend(fields.iter().map(load));
            }
            builder.append(inst);
        }
    }
}
