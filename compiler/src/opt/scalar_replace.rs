//! Scalar replacement of aggregates: a record that does not escape becomes one SSA value for each
//! field, and is never allocated.
//!
//! Objects with known keys count as records here, and so do lists that are only indexed by
//! constants.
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
use crate::ir::{Args, Const, Function, Inst, Location, Op, Slot, Value, slots};

/// A larger record stays in memory: so many values alive at once would take quadratic time.
const MAX_FIELDS: usize = 200;

/// The integer constants, which are the only indexes that can be followed.
type Indexes = SecondaryMap<Value, Option<usize>>;

fn indexes(function: &Function) -> Indexes {
    let mut indexes = Indexes::new();
    if function.insts().any(|inst| inst.op == Op::NewList) {
        for inst in function.insts() {
            if let Op::Const(Const::Int(number)) = inst.op {
                indexes[inst.result] = number.try_into().ok();
            }
        }
    }
    indexes
}

/// The record and field that an instruction reads or writes.
fn access(inst: &Inst, indexes: &Indexes) -> Option<(Value, usize)> {
    let (Op::Load(location) | Op::Store(location, _)) = inst.op else {
        return None;
    };
    let index = match location {
        Location::Field(_, index) | Location::Property(index) => index as usize,
        Location::Item => indexes[inst.args[2]]?,
        _ => return None,
    };
    Some((inst.args[0], index))
}

/// The list whose length, or the address of whose items, an instruction reads.
fn measured(inst: &Inst) -> Option<Value> {
    matches!(inst.op, Op::Load(Location::Length | Location::Items)).then(|| inst.args[0])
}

/// For each record that can go, the kinds of all that is put into each field.
fn confined_records(
    function: &Function,
    indexes: &Indexes,
) -> SecondaryMap<Value, Option<Vec<Kinds>>> {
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
            // An index out of range is behind a test that has not been folded yet.
            let accessed = access(inst, indexes).filter(|&(record, index)| {
                records[record]
                    .as_ref()
                    .is_some_and(|fields| index < fields.len())
            });
            let is_harmless = accessed.is_some() || measured(inst).is_some();
            escape(&mut records, &inst.args[usize::from(is_harmless)..]);
            if inst.op.allocates() && inst.args.len() <= MAX_FIELDS {
                records[inst.result] = Some(inst.args.iter().map(kinds).collect());
            } else if let (Some((record, index)), Op::Store(..)) = (accessed, &inst.op)
                && let Some(fields) = &mut records[record]
            {
                fields[index] |= kinds(&inst.args[inst.args.len() - 1]);
            }
        }
        escape(&mut records, block.terminator.args());
    }
    records
}

pub(super) fn run(function: &mut Function) -> bool {
    let mut fields = SecondaryMap::<Value, Option<Vec<Slot>>>::new();
    let mut changed = false;
    let indexes = indexes(function);
    for (record, kinds) in confined_records(function, &indexes).iter() {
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
            if let Some(items) = measured(&inst).and_then(|list| fields[list].as_ref()) {
                // The address of the items has no use left, so any integer will do for it too.
                let (op, args) = (Op::Const(Const::Int(items.len() as i64)), Args::new());
                builder.append(Inst { op, args, ..inst });
                continue;
            }
            let slot =
                access(&inst, &indexes).and_then(|(record, at)| Some(fields[record].as_ref()?[at]));
            match (&fields[inst.result], slot, &inst.op) {
                (Some(slots), ..) => {
                    slots
                        .iter()
                        .zip(inst.args)
                        .for_each(|(&slot, arg)| put(&mut builder, slot, arg));
                }
                (_, Some(slot), Op::Store(..)) => {
                    put(&mut builder, slot, inst.args[inst.args.len() - 1])
                }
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
