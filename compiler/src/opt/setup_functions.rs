//! Finds the functions that only set things up, which are then optimised for size.
//!
//! Such a function is called once, by code that runs once, and has no loop even in what it calls.
//! Inlining the fast paths of its operators would cost the compiler far more than they save.
//!
//! ```text
//! function tables.1() -> list                 function tables.1() -> list
//!     v2 = call add.0 v0, v1             =>       v2 = call add.0 v0, v1     ; stays a call
//! ```

use cranelift_entity::SecondaryMap;

use super::loops;
use crate::ir::cfg::Cfg;
use crate::ir::loops::Loops;
use crate::ir::{Func, Module, Op, Role, calls};

/// A smaller function may fold to a constant that its caller's loops should know.
const LEAST_SIZE: usize = 40;
/// Calls are counted no further than this.
const MANY: u8 = 2;

/// The program must be one whose top level runs once, unlike a formula.
pub(super) fn run(module: &mut Module) {
    let components = calls::components(module, module.entries());
    let is_straight = straight_functions(module, &components);
    let mut times_called = SecondaryMap::<Func, u8>::new();
    // Callers first.
    for &func in components.iter().flatten().rev() {
        let function = &mut module.functions[func];
        let is_candidate = times_called[func] == 1 && is_straight[func];
        if is_candidate && function.role == Role::User && function.size() >= LEAST_SIZE {
            function.role = Role::Setup;
        }
        // Any other caller may inline its callee, and then keep its records in registers.
        let loops = (function.role.runs_once()).then(|| Loops::new(&Cfg::new(function)));
        for (block, data) in function.blocks.iter() {
            let is_once = loops.as_ref().is_some_and(|it| !it.is_in_loop(block));
            for inst in &data.insts {
                if let Op::Call { func, .. } = inst.op {
                    let more = if is_once { 1 } else { MANY };
                    times_called[func] = MANY.min(times_called[func] + more);
                }
            }
        }
    }
}

/// Those with no loop, recursion or indirect call, in them or in anything that they call.
fn straight_functions(module: &Module, components: &[Vec<Func>]) -> SecondaryMap<Func, bool> {
    let mut is_straight = SecondaryMap::new();
    // Callees first. A call within a recursion finds its callee still unmarked.
    for &func in components.iter().flatten() {
        let function = &module.functions[func];
        is_straight[func] = !loops::exist(function)
            && function.insts().all(|inst| match inst.op {
                Op::Call { func, .. } => is_straight[func],
                ref op => !op.is_call(),
            });
    }
    is_straight
}
