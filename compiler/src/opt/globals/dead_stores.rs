//! Dead-store elimination, for the globals that are loaded nowhere.
//!
//! That is most of a script's, once they have been [promoted](super::promote). With the store go
//! the boxing of the value, and the reference that kept it alive.
//!
//! ```text
//! i = fadd j, 1.0   =>   i = fadd j, 1.0
//! store $i, i            jump b1(i)
//! jump b1(i)
//! ```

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
