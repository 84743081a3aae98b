//! Computes a conversion again in each cold block that needs it, so that the usual path need not.
//!
//! A fast loop keeps a counter as an integer, and only its exits want the double.

use cranelift_entity::SecondaryMap;

use super::copy::Copies;
use crate::ir::builder::Builder;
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
        let mut rest = std::mem::take(&mut function.blocks[block].insts);
        let (mut builder, mut copies) = (Builder::new(function, block), Copies::default());
        for inst in needed
            .iter()
            .filter_map(|&value| conversions[value].as_ref())
        {
            copies.inst(&mut builder, inst);
        }
        let data = &mut function.blocks[block];
        data.insts.append(&mut rest);
        data.uses_mut().for_each(|value| *value = copies.of(*value));
        changed = true;
    }
    changed
}
