//! Register promotion of a field, or a list's length, that a loop both reads and writes.
//!
//! The stores stay, so memory is always current. Only the loads go, and with them the wait for each
//! iteration's store to be forwarded to the next one's load.
//!
//! ```text
//! b1: n = load length list                     jump b1(load length list)
//!     store length list, iadd(n, 1)   =>   b1(n):
//!     jump b1                                  store length list, iadd(n, 1)
//!                                              jump b1(iadd(n, 1))
//! ```

use super::Loop;
use crate::ir::builder::Builder;
use crate::ir::cfg::Cfg;
use crate::ir::effects::Effects;
use crate::ir::loops::Loops;
use crate::ir::{Function, Inst, Location, Op, Repr, Value, slots};
use crate::opt::simplify::may_overwrite;

const MAX_SIZE: usize = 400;

pub(in crate::opt) fn run(function: &mut Function, effects: &Effects) -> bool {
    let (cfg, defining_blocks) = (Cfg::new(function), function.defining_blocks());
    let (loops, cold) = (Loops::new(&cfg), cfg.cold(function));
    for &header in loops
        .headers
        .iter()
        .filter(|&&header| loops.is_innermost(header) && !cold[header])
    {
        let this = Loop::new(&cfg, &loops, header);
        let insts: Vec<_> = this.insts(function).take(MAX_SIZE + 1).cloned().collect();
        if insts.len() > MAX_SIZE || this.entries.len() != 1 {
            continue;
        }
        let mut done = Vec::new();
        for load in &insts {
            let Op::Load(location @ (Location::Field(..) | Location::Length)) = load.op else {
                continue;
            };
            let (holder, kinds) = (load.args[0], function.values[load.result]);
            let is_ours = |inst: &Inst| stored_value(inst, location, holder).is_some();
            let is_private = insts
                .iter()
                .all(|i| is_ours(i) || !may_overwrite(i, location, kinds, effects));
            if is_private
                && !Repr::is_counted(kinds)
                && !this.contains(defining_blocks[holder])
                && !done.contains(&(location, holder))
            {
                done.push((location, holder));
                promote(function, &this, load, location);
            }
        }
    }
    let changed = !function.slots.is_empty();
    slots::to_ssa(function);
    changed
}

fn stored_value(inst: &Inst, location: Location, holder: Value) -> Option<Value> {
    let writes = matches!(inst.op, Op::Store(written, _) if written == location);
    (writes && inst.args[0] == holder).then(|| inst.args[1])
}

fn promote(function: &mut Function, this: &Loop, load: &Inst, location: Location) {
    let kinds = function.values[load.result];
    let slot = function.slots.push(kinds);
    let mut builder = Builder::new(function, this.entries[0]);
    let first = builder.push(load.op.clone(), &load.args, kinds);
    builder.set(slot, first);
    for &block in &this.blocks {
        builder.block = block;
        for mut inst in std::mem::take(&mut builder.function.blocks[block].insts) {
            if let Some(value) = stored_value(&inst, location, load.args[0]) {
                let value = builder.fit(value, kinds);
                builder.set(slot, value);
            } else if inst.op == load.op && inst.args == load.args {
                (inst.op, inst.args[0]) = (Op::Cast, builder.get(slot));
            }
            builder.append(inst);
        }
    }
}
