//! Interprocedural constant propagation, for each global that only ever holds one constant.
//!
//! Scripts have no constants of their own, and name their sizes and factors with globals. Once a
//! function sees the value, its divisions, trip counts and tests can be folded.
//!
//! ```text
//! top: store $n, 8.0     =>   top: store $n, 8.0
//! f:   fdiv x, load $n        f:   fdiv x, 8.0
//! ```

use cranelift_entity::SecondaryMap;

use super::{loaded, stored};
use crate::ir::{Const, GlobalId, Module, Op, Role};

pub(in crate::opt) fn run(module: &mut Module) {
    // The outer `None` means that nothing has been stored so far, the inner that it varies.
    let mut held = SecondaryMap::<GlobalId, Option<Option<Const>>>::new();
    for (id, global) in module
        .globals
        .iter()
        .filter(|(_, global)| global.initial_is_read)
    {
        held[id] = Some(global.initial.clone());
    }
    for function in module
        .functions
        .values()
        .filter(|function| function.role != Role::Library)
    {
        let definitions = function.definitions();
        for (inst, global) in function
            .insts()
            .filter_map(|inst| Some((inst, stored(inst)?)))
        {
            let constant = match definitions[inst.args[0]].map(|definition| &definition.op) {
                Some(Op::Const(constant)) => Some(constant.clone()),
                _ => None,
            };
            let agrees = held[global]
                .as_ref()
                .is_none_or(|earlier| *earlier == constant);
            held[global] = Some(constant.filter(|_| agrees));
        }
    }
    for function in module.functions.values_mut() {
        for inst in function
            .blocks
            .values_mut()
            .flat_map(|block| &mut block.insts)
        {
            if let Some(Some(constant)) = loaded(inst).and_then(|global| held[global].clone()) {
                function.values[inst.result] = constant.kinds();
                inst.op = Op::Const(constant);
            }
        }
    }
}
