//! Which parameters own their argument.
//!
//! A parameter borrows, which costs neither side anything, unless the function would otherwise have
//! to retain it. The callee of a tail call owns all, because its caller is gone and can release
//! nothing; so do entry points, which any tail call may reach.

use super::{Signatures, consumes, roots};
use crate::ir::{Module, Op, Role, Terminator, calls};

pub(super) fn infer(module: &Module) -> Signatures {
    let mut signatures = Signatures::new();
    for (func, function) in module.functions.iter() {
        signatures[func] = vec![function.role == Role::Entry; function.params().len()];
    }
    for inst in module
        .functions
        .values()
        .flat_map(|function| function.insts())
    {
        if let Op::Call { func, tail: true } = inst.op {
            signatures[func].fill(true);
        }
    }
    for component in calls::components(module, module.functions.keys()) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &func in &component {
                let function = &module.functions[func];
                let roots = roots(function);
                let mut consumed = Vec::new();
                for block in function.blocks.values() {
                    for inst in &block.insts {
                        let taken = |(index, _): &(usize, _)| consumes(inst, *index, &signatures);
                        consumed
                            .extend(inst.args.iter().enumerate().filter(taken).map(|(_, v)| *v));
                    }
                    if !matches!(block.terminator, Terminator::Branch(..)) {
                        consumed.extend(block.terminator.args());
                    }
                }
                for root in consumed.into_iter().filter_map(|value| roots[value]) {
                    if let Ok(index) = function.params().binary_search(&root) {
                        changed |= !std::mem::replace(&mut signatures[func][index], true);
                    }
                }
            }
        }
    }
    signatures
}
