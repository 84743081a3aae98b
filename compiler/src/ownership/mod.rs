//! Reference counts, inserted last, so that no other pass has to think of them.
//!
//! Each register that may point to a block either *owns* a reference or *borrows* one. An
//! instruction either *consumes* an operand (a store, a return, an owning parameter) or only looks
//! at it. The last use of an owned value moves its reference, or is followed by a release; any
//! other consuming use is preceded by a retain. So a value dies the moment that it can, which is
//! what lets a string be appended to in place.
//!
//! ```text
//! s = @int_text n            s = @int_text n
//! store $a, s          =>    retain s; store $a, s
//! @print s                   @print s; release s
//! ```
//!
//! | File | Decides |
//! |---|---|
//! | [`parameters`] | which parameters own |
//! | [`vacate`] | where a variable gives up its string before the append that replaces it |
//! | [`borrows`] | which loads need no reference of their own |
//! | [`insert`] | where the retains and releases go, on the way out of an error too |

mod borrows;
mod insert;
mod parameters;
mod vacate;

use cranelift_entity::SecondaryMap;
use exprc_runtime::builtin::Passing;

use crate::ir::effects::Effects;
use crate::ir::{Func, Function, Inst, Module, Op, Repr, Value, table};

/// For each function, whether each parameter owns.
type Signatures = SecondaryMap<Func, Vec<bool>>;

/// Adds every retain and release. With `incremental`, variables must survive an error.
pub(crate) fn run(module: &mut Module, incremental: bool) {
    module.functions.values_mut().for_each(settle_tail_calls);
    let signatures = parameters::infer(module);
    let effects = Effects::new(module);
    // An append that is refused must leave a session its variable.
    let may_vacate = !(incremental && module.image.limits.refuse_allocations());
    let mut vacated = false;
    for function in module.functions.values_mut().filter(|_| may_vacate) {
        vacated |= vacate::run(function, &signatures, &effects, incremental);
    }
    let effects = if vacated {
        Effects::new(module)
    } else {
        effects
    };
    for (func, function) in module.functions.iter_mut() {
        function.owns = signatures[func].clone();
        insert::run(function, &signatures, &effects);
    }
}

/// Keeps the mark only on calls whose result can be returned as it is. The others are on no cycle
/// of tail calls, since around a cycle every function has the same result type.
fn settle_tail_calls(function: &mut Function) {
    for block in function.blocks.values_mut() {
        let kept = usize::from(block.tail_call().is_some());
        block
            .insts
            .iter_mut()
            .rev()
            .skip(kept)
            .for_each(|inst| inst.op.clear_tail());
    }
}

/// Whether `inst` takes over a reference to operand number `index`.
fn consumes(inst: &Inst, index: usize, signatures: &Signatures) -> bool {
    match inst.op {
        Op::Store(..) => index + 1 == inst.args.len(),
        Op::NewList | Op::NewRecord(_) | Op::NewObject(_) | Op::Apply { .. } => true,
        Op::Call { func, .. } => signatures[func][index],
        Op::Builtin(builtin) => builtin.parameter(index).passing == Passing::Owned,
        _ => false,
    }
}

/// For each value that may point to a block, the first value that is the same reference: a cast
/// between a pointer and a tagged value makes no new one.
fn roots(function: &Function) -> SecondaryMap<Value, Option<Value>> {
    let mut roots = table(function.values.len());
    let counted = |value: Value| Repr::is_counted(function.values[value]).then_some(value);
    for block in function.blocks.values() {
        block
            .params
            .iter()
            .for_each(|&param| roots[param] = counted(param));
        for inst in &block.insts {
            let boxes = |from| {
                matches!(
                    function.repr(from),
                    Repr::Int | Repr::Complex | Repr::Rational | Repr::Mixed
                )
            };
            roots[inst.result] = match inst.op {
                Op::Cast | Op::Narrow(_) | Op::Copy if !boxes(inst.args[0]) => {
                    counted(inst.result).and(roots[inst.args[0]])
                }
                _ => counted(inst.result),
            };
        }
    }
    roots
}
