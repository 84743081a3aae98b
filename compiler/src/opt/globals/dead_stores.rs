//! Removes the stores of each global that is loaded nowhere, as most of a script's are once they
//! have been [promoted](super::promote).

use cranelift_entity::SecondaryMap;

use super::{loaded, stored};
use crate::ir::{Function, GlobalId, Inst, Module, simplify_cfg};

pub(in crate::opt) fn run(module: &mut Module) {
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
        simplify_cfg::run(function);
    }
}
