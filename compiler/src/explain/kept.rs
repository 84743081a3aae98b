//! The values that are a program's purpose: those that it stores, prints or gives as its result.
//!
//! A loop that builds a tree must allocate its nodes, so to report them would only hide the
//! temporaries, which a user can avoid.

use exprc_runtime::Kinds;
use exprc_runtime::builtin::Effect;
use exprc_runtime::source::Span;
use rustc_hash::FxHashSet;

use super::flows::{Flows, Local, Point};
use super::span_of;
use crate::ir::{Inst, Module, Op};

/// Every value that may reach a container, a field or the output.
pub(super) fn values(module: &Module) -> FxHashSet<Local> {
    let flows = Flows::new(module);
    let is_storage = |point: &Point| matches!(point, Point::Inside(..) | Point::Field(..));
    let mut pending: Vec<_> = flows.destinations().filter(is_storage).collect();
    pending.extend(module.entries().map(Point::Result));
    pending.extend(consumed(module).map(Point::Local));
    let mut seen: FxHashSet<_> = pending.iter().copied().collect();
    while let Some(point) = pending.pop() {
        let sources = flows.sources(point).iter().copied();
        pending.extend(sources.filter(|&source| seen.insert(source)));
    }
    let local = |point| match point {
        Point::Local(local) => Some(local),
        _ => None,
    };
    seen.into_iter().filter_map(local).collect()
}

/// The places that make a string which is kept. The optimiser may append a number straight to its
/// destination, and so hide what the number's string was made for.
pub(super) fn strings(typed: &Module) -> FxHashSet<Span> {
    let kept = values(typed);
    let mut places = FxHashSet::default();
    for (func, function) in typed.functions.iter() {
        let is_kept = |inst: &&Inst| {
            function.values[inst.result] == Kinds::STR && kept.contains(&(func, inst.result))
        };
        let insts = function.insts().filter(is_kept);
        places.extend(insts.filter_map(|inst| span_of(typed, inst)));
    }
    places
}

/// The arguments of built-ins that act on the world, and the strings that go into longer ones.
fn consumed(module: &Module) -> impl Iterator<Item = Local> {
    module.functions.iter().flat_map(|(func, function)| {
        function.insts().flat_map(move |inst| {
            let is_text = move |value| function.values[value].meets(Kinds::STR);
            let is_consumed = move |arg| match inst.op {
                Op::Builtin(builtin) => {
                    matches!(builtin.effect, Effect::Acts | Effect::Shows | Effect::Calls)
                        && !is_text(inst.result)
                        || is_text(arg) && function.values[inst.result] == Kinds::STR
                }
                _ => false,
            };
            let args = inst.args.iter().filter(move |&&arg| is_consumed(arg));
            args.map(move |&arg| (func, arg))
        })
    })
}
