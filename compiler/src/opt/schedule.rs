//! Which functions are optimised together, on several threads.

use std::cmp::Reverse;

use cranelift_entity::SecondaryMap;

use crate::ir::{Func, Function, Module, Role, calls};

/// The functions that `roots` reach, in batches. What a function may inline is in an earlier batch,
/// so that it is already as small as it gets.
pub(super) fn callees_first(module: &Module, roots: impl Iterator<Item = Func>) -> Vec<Vec<Func>> {
    let mut batches: Vec<Vec<Func>> = Vec::new();
    let mut placed = SecondaryMap::<Func, Option<usize>>::new();
    // In a recursion some callee must wait for its caller, and is then not inlined there.
    let mut earliest = SecondaryMap::<Func, usize>::new();
    for mut component in calls::components(module, roots) {
        // The library's part of a recursion is glue, which belongs inside the user's part.
        component.sort_by_key(|&func| module.functions[func].role != Role::Library);
        for func in component {
            let callees = || calls::callees(&module.functions[func]);
            let after_callees = callees().filter_map(|callee| Some(placed[callee]? + 1));
            let batch = after_callees.fold(earliest[func], usize::max);
            callees().for_each(|callee| earliest[callee] = earliest[callee].max(batch));
            placed[func] = Some(batch);
            batches.resize_with(batches.len().max(batch + 1), Vec::new);
            batches[batch].push(func);
        }
    }
    batches
}

/// Does `work` on each function of a batch. `cost` estimates that work, in values of IR.
///
/// Meanwhile the module has only the signatures of these functions, so that no result can depend on
/// which was done first.
pub(super) fn for_each(
    module: &mut Module,
    batch: &[Func],
    cost: impl Fn(&Function) -> usize,
    work: impl Fn(&Module, Func, &mut Function) + Sync,
) {
    let with_cost = |&func: &Func| (cost(&module.functions[func]), func);
    let mut order: Vec<_> = batch.iter().map(with_cost).collect();
    order.sort_by_key(|&(cost, _)| Reverse(cost));
    let (costs, order): (Vec<_>, Vec<_>) = order.into_iter().unzip();
    let take = |func| (func, take_body(module, func));
    let mut functions: Vec<_> = order.into_iter().map(take).collect();
    let work = |(): &mut (), (func, function): &mut (Func, Function)| work(module, *func, function);
    (module.threads).map(&costs, functions.iter_mut(), || (), work);
    for (func, function) in functions {
        module.functions[func] = function;
    }
}

/// Takes a function out of its module, and leaves its signature there.
pub(super) fn take_body(module: &mut Module, func: Func) -> Function {
    let function = &mut module.functions[func];
    let params = function.params().iter();
    let params: Vec<_> = params.map(|&param| function.values[param]).collect();
    let signature = Function::new(&*function.name, function.role, &params, function.result);
    std::mem::replace(function, signature)
}
