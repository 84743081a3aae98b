//! Rematerialisation of conversions in cold blocks.
//!
//! The fast copy of a loop keeps its induction variable as an integer, and only its side exits want
//! the double. Converting again in each of those leaves the conversion in the loop dead, and frees
//! its register.
//!
//! ```text
//!     x = int_to_float i            branch ok, b1, b2
//!     branch ok, b1, b2    =>   b2 cold:
//! b2 cold:                          jump original(int_to_float i)
//!     jump original(x)
//! ```

use cranelift_entity::SecondaryMap;

use super::copy::{Copies, prepend};
use crate::ir::cfg::Cfg;
use crate::ir::{Function, Inst, Op, Prim, Value};

pub(super) fn run(function: &mut Function) -> bool {
    let cold = Cfg::new(function).cold(function);
    let mut conversions = SecondaryMap::<Value, Option<Inst>>::new();
    for (_, data) in function.blocks.iter().filter(|(block, _)| !cold[*block]) {
        for inst in &data.insts {
            let widens = || function.values[inst.args[0]].within(function.values[inst.result]);
            if inst.op == Op::Prim(Prim::IntToFloat) || inst.op == Op::Cast && widens() {
                conversions[inst.result] = Some(inst.clone());
            }
        }
    }
    let mut changed = false;
    for block in function.blocks.keys().filter(|&block| cold[block]) {
        let mut needed: Vec<_> = function.blocks[block].uses().collect();
        needed.retain(|&value| conversions[value].is_some());
        if needed.is_empty() {
            continue;
        }
        let sources = needed
            .iter()
            .filter_map(|&v| Some(conversions[v].as_ref()?.args[0]));
        needed.extend(sources.collect::<Vec<_>>());
        needed.sort_unstable();
        needed.dedup();
        let mut copies = Copies::default();
        let insts = needed
            .iter()
            .filter_map(|&value| conversions[value].as_ref());
        prepend(function, block, |builder| {
            insts.for_each(|inst| _ = copies.inst(builder, inst))
        });
        function.blocks[block]
            .uses_mut()
            .for_each(|value| *value = copies.of(*value));
        changed = true;
    }
    changed
}
