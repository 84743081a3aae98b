//! Scalar replacement of aggregates: a record that does not escape becomes one SSA value for each
//! field, and is never allocated.
//!
//! Closures and captured variables are records too, so this is also what turns an inlined pipeline
//! of iterators into one loop with no allocation.
//!
//! ```text
//! p = new Point a, b                     =>   fadd(c, b)
//! store Point.x p, c
//! fadd(load Point.x p, load Point.y p)
//! ```

use cranelift_entity::SecondaryMap;
use exprc_runtime::Kinds;

use crate::ir::builder::Builder;
use crate::ir::{Function, Inst, Location, Op, Slot, Value, slots};

/// A larger record stays in memory: so many values alive at once would take quadratic time.
const MAX_FIELDS: usize = 200;

/// The record and field that an instruction reads or writes.
fn access(inst: &Inst) -> Option<(Value, usize)> {
    match inst.op {
        Op::Load(Location::Field(_, index)) | Op::Store(Location::Field(_, index), _) => {
            Some((inst.args[0], index as usize))
        }
        _ => None,
    }
}

/// For each record that can go, the kinds of all that is put into each field.
fn confined_records(function: &Function) -> SecondaryMap<Value, Option<Vec<Kinds>>> {
    let mut records = SecondaryMap::<Value, Option<Vec<Kinds>>>::new();
    let kinds = |value: &Value| function.values[*value];
    let escape = |records: &mut SecondaryMap<_, Option<_>>, values: &[Value]| {
        for &value in values {
            if records[value].is_some() {
                records[value] = None;
            }
        }
    };
    for block in function.blocks.values() {
        for inst in &block.insts {
            let accessed = access(inst);
            escape(&mut records, &inst.args[usize::from(accessed.is_some())..]);
            if matches!(inst.op, Op::NewRecord(_)) && inst.args.len() <= MAX_FIELDS {
                records[inst.result] = Some(inst.args.iter().map(kinds).collect());
            } else if let (Some((record, index)), Some(stored)) = (accessed, inst.args.get(1))
                && let Some(fields) = &mut records[record]
            {
                fields[index] |= kinds(stored);
            }
        }
        escape(&mut records, block.terminator.args());
    }
    records
}

pub(super) fn run(function: &mut Function) -> bool {
    let mut fields = SecondaryMap::<Value, Option<Vec<Slot>>>::new();
    let mut changed = false;
    for (record, kinds) in confined_records(function).iter() {
        if let Some(kinds) = kinds {
            fields[record] = Some(
                kinds
                    .iter()
                    .map(|&kinds| function.slots.push(kinds))
                    .collect(),
            );
            changed = true;
        }
    }
    if !changed {
        return false;
    }
    for block in function.blocks.keys() {
        let insts = std::mem::take(&mut function.blocks[block].insts);
        let mut builder = Builder::new(function, block);
        let put = |builder: &mut Builder<'_>, slot: Slot, value: Value| {
            let value = builder.fit(value, builder.function.slots[slot]);
            builder.set(slot, value);
        };
        for inst in insts {
            let slot = access(&inst).and_then(|(record, at)| Some(fields[record].as_ref()?[at]));
            match (&fields[inst.result], slot, &inst.op) {
                (Some(slots), ..) => {
                    slots
                        .iter()
                        .zip(inst.args)
                        .for_each(|(&slot, arg)| put(&mut builder, slot, arg));
                }
                (_, Some(slot), Op::Store(..)) => put(&mut builder, slot, inst.args[1]),
                (_, Some(slot), _) => {
                    let args = [builder.get(slot)].into_iter().collect();
                    builder.append(Inst {
                        op: Op::Cast,
                        args,
                        ..inst
                    });
                }
                _ => builder.append(inst),
            }
        }
    }
    slots::to_ssa(function);
    true
}
