//! Whether a program may change a list or a map that it was given, rather than only its own.
//!
//! The target of each write is followed back, through parameters, results and globals, to where it
//! was made. Whatever is loaded from another object counts as given.

use exprc_runtime::Kinds;
use exprc_runtime::builtin::{Builtin, Effect, Flow, Store};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Func, GlobalId, Inst, Location, Module, Op, Terminator, Value};

/// The kinds that data from outside can have, and a write can change.
const COLLECTIONS: Kinds = Kinds::LIST.or(Kinds::MAP);

/// Where a value can be.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Local(Func, Value),
    Result(Func),
    Global(GlobalId),
    /// Anywhere that is not followed.
    Outside,
}

/// For the finished IR of a whole program.
pub(crate) fn may_change_inputs(module: &Module) -> bool {
    let sources = sources(module);
    let mut pending = Vec::new();
    for (func, function) in &module.functions {
        for inst in function.insts() {
            if matches!(inst.op, Op::Builtin(row) if row.effect == Effect::Calls) {
                return true;
            }
            pending.extend(targets(inst).iter().map(|&it| Holder::Local(func, it)));
        }
    }
    let mut seen = FxHashSet::default();
    while let Some(holder) = pending.pop() {
        match holder {
            Holder::Outside => return true,
            Holder::Local(func, it) if !module.functions[func].values[it].meets(COLLECTIONS) => {}
            _ if seen.insert(holder) => pending.extend(sources.get(&holder).into_iter().flatten()),
            _ => {}
        }
    }
    false
}

/// The operands that `inst` may change.
fn targets(inst: &Inst) -> &[Value] {
    match inst.op {
        Op::Store(Location::Global(_) | Location::Field(..), _) => &[],
        Op::Store(..) | Op::Update(_) => &inst.args[..1],
        Op::Elementwise(_) => &inst.args,
        Op::Builtin(row) if row.effect == Effect::Writes => {
            // What it only stores in its first argument is not changed.
            let is_into_first =
                |store: &Store| matches!(store, Store::Item(0, _) | Store::Key(0, _));
            let only_first = !row.stores.is_empty() && row.stores.iter().all(is_into_first);
            if only_first {
                &inst.args[..1]
            } else {
                &inst.args
            }
        }
        _ => &[],
    }
}

/// Where the value of each holder may come from. A new collection comes from nowhere.
fn sources(module: &Module) -> FxHashMap<Holder, Vec<Holder>> {
    let mut sources = FxHashMap::<_, Vec<_>>::default();
    let mut flows = |from, to| sources.entry(to).or_default().push(from);
    for (id, global) in &module.globals {
        if global.initial_kinds.meets(COLLECTIONS) {
            flows(Holder::Outside, Holder::Global(id));
        }
    }
    for func in module.entries() {
        for &param in module.functions[func].params() {
            flows(Holder::Outside, Holder::Local(func, param));
        }
    }
    for (func, function) in &module.functions {
        let local = |value| Holder::Local(func, value);
        for block in function.blocks.values() {
            match &block.terminator {
                Terminator::Jump(target, args) => {
                    for (&arg, &param) in args.iter().zip(&function.blocks[*target].params) {
                        flows(local(arg), local(param));
                    }
                }
                &Terminator::Return(value) => flows(local(value), Holder::Result(func)),
                Terminator::Branch(..) | Terminator::Unreachable => {}
            }
        }
        for Inst {
            op, args, result, ..
        } in function.insts()
        {
            let result = local(*result);
            match *op {
                Op::NewList | Op::NewObject(_) | Op::Const(_) => {}
                Op::Builtin(row) if gives_new(row) => {}
                Op::Cast | Op::Copy => flows(local(args[0]), result),
                Op::Load(Location::Global(id)) => flows(Holder::Global(id), result),
                Op::Store(Location::Global(id), _) => flows(local(args[0]), Holder::Global(id)),
                Op::Call { func: callee, .. } => {
                    for (&arg, &param) in args.iter().zip(module.functions[callee].params()) {
                        flows(local(arg), Holder::Local(callee, param));
                    }
                    flows(Holder::Result(callee), result);
                }
                _ => flows(Holder::Outside, result),
            }
        }
    }
    sources
}

fn gives_new(row: &Builtin) -> bool {
    let is_new = |flow: &Flow| matches!(flow, Flow::Is(_) | Flow::NewList(_) | Flow::NewMap(..));
    row.gives.is_some_and(|flows| flows.iter().all(is_new))
}
