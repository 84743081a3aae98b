//! The code that may run many times: the usual path of loops and recursions, and all that it calls.

use cranelift_entity::SecondaryMap;
use exprc_runtime::builtin::Effect;
use exprc_runtime::source::Span;
use rustc_hash::FxHashSet;

use super::span_of;
use crate::ir::cfg::Cfg;
use crate::ir::loops::Loops;
use crate::ir::{Block, Func, Function, Module, Op, Role, calls};

/// An instruction that may run many times.
pub(super) struct Hot {
    pub func: Func,
    pub block: Block,
    pub index: usize,
    /// Its place; in a library function, that of the user's call.
    pub span: Span,
}

/// One way into a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Visit {
    func: Func,
    repeats: bool,
    call: Option<Span>,
}

/// The blocks on a function's usual path, and whether each is in a loop.
pub(super) fn usual_blocks(function: &Function) -> Vec<(Block, bool)> {
    let cfg = Cfg::new(function);
    let (cold, loops) = (cfg.cold(function), Loops::new(&cfg));
    let usual = cfg.order.iter().filter(|&&block| !cold[block]);
    usual
        .map(|&block| (block, loops.is_in_loop(block)))
        .collect()
}

/// Every hot instruction. One in a library function comes once for each call that leads to it.
pub(super) fn instructions(module: &Module) -> Vec<Hot> {
    let recursive = recursive_functions(module);
    let blocks: SecondaryMap<Func, _> = (module.functions.iter())
        .map(|(func, function)| (func, usual_blocks(function)))
        .collect();
    let entry = |func, repeats| Visit {
        func,
        repeats,
        call: None,
    };
    // A user's loop counts even where its function is rarely called.
    let users = module
        .functions
        .iter()
        .filter(|(_, function)| function.role == Role::User);
    let roots = module.entries().chain(users.map(|(func, _)| func));
    let mut pending: Vec<_> = roots.map(|func| entry(func, false)).collect();
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    let mut calls_indirectly = false;
    while let Some(visit) = pending.pop() {
        if !seen.insert(visit) {
            continue;
        }
        let func = visit.func;
        for &(block, in_loop) in &blocks[func] {
            let repeats = visit.repeats || in_loop || recursive[func];
            for (index, inst) in module.functions[func].blocks[block]
                .insts
                .iter()
                .enumerate()
            {
                let span = span_of(module, inst).or(visit.call);
                if let Op::Call { func, .. } = inst.op {
                    let call = span.filter(|_| module.functions[func].role == Role::Library);
                    pending.push(Visit {
                        func,
                        repeats,
                        call,
                    });
                }
                // An indirect call may reach any closure that has an entry point.
                if repeats && is_indirect(&inst.op) && !calls_indirectly {
                    calls_indirectly = true;
                    let entries = module.shapes.values().filter_map(|shape| shape.call);
                    pending.extend(entries.map(|func| entry(func, true)));
                }
                if let Some(span) = span.filter(|_| repeats) {
                    found.push(Hot {
                        func,
                        block,
                        index,
                        span,
                    });
                }
            }
        }
    }
    found
}

fn is_indirect(op: &Op) -> bool {
    match op {
        Op::Builtin(builtin) => builtin.effect == Effect::Calls,
        op => matches!(op, Op::Apply { .. }),
    }
}

fn recursive_functions(module: &Module) -> SecondaryMap<Func, bool> {
    let mut recursive = SecondaryMap::new();
    for group in calls::components(module, module.entries()) {
        let is_recursive = calls::is_recursive(module, &group);
        for &func in &group {
            recursive[func] = is_recursive;
        }
    }
    recursive
}
