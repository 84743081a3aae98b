//! The allocations and indirect calls that optimisation has left in hot code.

use exprc_runtime::Kinds;
use exprc_runtime::builtin::{Builtin, Flow, Passing};
use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::source::Span;
use rustc_hash::FxHashSet;

use super::terms::{Terms, is_unknown};
use super::{hot, position};
use crate::ir::{Function, Inst, Module, Op, Repr, Value};

/// What an instruction costs. Of several at one place, the first in this order is reported.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cost {
    IndirectCall,
    Object(Kinds),
    /// The home of a variable that closures share.
    Cell,
    /// A number of two words, put where there is room for one.
    Boxed(Kinds),
}

/// At a `dynamic` place only calls count: the rest is there for types that may never occur.
pub(super) fn find(module: &Module, dynamic: &FxHashSet<Span>, terms: &Terms) -> Vec<Diagnostic> {
    let constants: FxHashSet<_> = (module.functions.iter())
        .flat_map(|(func, function)| function.insts().map(move |inst| (func, inst)))
        .filter_map(|(func, inst)| matches!(inst.op, Op::Const(_)).then_some((func, inst.result)))
        .collect();
    let mut found = Vec::new();
    for hot in hot::instructions(module) {
        let function = &module.functions[hot.func];
        let (before, rest) = function.blocks[hot.block].insts.split_at(hot.index);
        // An operand that is still needed gets a reference just before the call that takes it.
        let is_shared = |value: Value| {
            let mut retains = before.iter().rev().take_while(|inst| inst.op == Op::Retain);
            constants.contains(&(hot.func, value)) || retains.any(|inst| inst.args[0] == value)
        };
        found.extend(cost(module, function, &rest[0], is_shared).map(|cost| (hot.span, cost)));
    }
    found.retain(|(span, cost)| *cost == Cost::IndirectCall || !dynamic.contains(span));
    // Inlining, unrolling and versioning copy code, but not its place.
    found.sort_by_key(|&(span, cost)| (position(span), cost));
    found.dedup_by_key(|(span, _)| (span.file, span.start));
    found
        .into_iter()
        .map(|(span, cost)| report(span, cost, terms))
        .collect()
}

fn cost(
    module: &Module,
    function: &Function,
    inst: &Inst,
    is_shared: impl Fn(Value) -> bool,
) -> Option<Cost> {
    let boxed = |value: &Value| {
        let is_wide = matches!(function.repr(*value), Repr::Complex | Repr::Rational);
        is_wide.then_some(Cost::Boxed(function.values[*value]))
    };
    match inst.op {
        Op::Apply { .. } => Some(Cost::IndirectCall),
        Op::NewList => Some(Cost::Object(Kinds::LIST)),
        Op::NewRecord(shape) => Some(match &module.shapes[shape] {
            shape if shape.per_alloc_site && shape.closure.is_none() => Cost::Cell,
            shape => Cost::Object(shape.kind()),
        }),
        Op::Cast if function.repr(inst.result) == Repr::Tagged => boxed(&inst.args[0]),
        Op::Store(..) => boxed(inst.args.last()?),
        Op::Builtin(builtin) => {
            let made = made_by(builtin) & function.values[inst.result];
            let grows_in_place = inst.args.first().is_some_and(|&first| {
                let is_taken = builtin.parameter(0).passing == Passing::Owned;
                is_taken && function.values[first] == made && !is_shared(first)
            });
            (!made.is_never() && !grows_in_place).then_some(Cost::Object(made))
        }
        _ => None,
    }
}

/// The kinds of new object that a built-in may give.
fn made_by(builtin: &Builtin) -> Kinds {
    let made = |flow: &Flow| match *flow {
        Flow::Is(kinds) => kinds & Kinds::POINTER,
        Flow::NewList(_) => Kinds::LIST,
        Flow::NewMap(..) => Kinds::MAP,
        // To inference, the copy of a record is its original.
        Flow::Arg(_) if builtin.result == Kinds::RECORD => Kinds::RECORD,
        Flow::Arg(_) | Flow::Items(_) | Flow::Keys(_) => Kinds::NEVER,
    };
    match builtin.gives {
        Some(sources) => sources.iter().map(made).fold(Kinds::NEVER, Kinds::or),
        None if builtin.result.within(Kinds::POINTER) => builtin.result,
        None => Kinds::NEVER,
    }
}

fn report(span: Span, cost: Cost, terms: &Terms) -> Diagnostic {
    let (message, label, hint) = match cost {
        Cost::IndirectCall => (
            "the function that this calls is not known in advance".to_owned(),
            "its arguments are packed each time, and it is not inlined",
            "call the function by its name, or pass it as an argument rather than in a container",
        ),
        Cost::Cell => (
            "a variable is allocated each time this runs".to_owned(),
            "a function that outlives this code shares the variable",
            "assign the variable only once, or pass it to that function as an argument",
        ),
        Cost::Boxed(kinds) => (
            format!("{} is allocated each time this runs", terms.describe(kinds)),
            "it is kept where only a simpler value fits",
            "keep it in a local variable that holds no other type, or store its two parts",
        ),
        Cost::Object(kinds) => {
            let (label, hint) = object_advice(kinds);
            let what = match terms.describe(kinds) {
                _ if is_unknown(kinds) => "a value".to_owned(),
                what => what,
            };
            (
                format!("{what} is allocated each time this runs"),
                label,
                hint,
            )
        }
    };
    Diagnostic::warning(&super::ALLOCATION_IN_LOOP, message)
        .with_label(span, label)
        .with_hint(hint)
}

fn object_advice(kinds: Kinds) -> (&'static str, &'static str) {
    match kinds {
        Kinds::STR => (
            "this makes new text",
            "keep numbers as numbers until the end; to build text, append to one variable",
        ),
        Kinds::FUNCTION => (
            "it is stored or passed on, so it cannot be optimised away",
            "define the function once, outside the loop, and pass it what varies",
        ),
        Kinds::RECORD => (
            "it is stored or passed on, so it cannot be optimised away",
            "unless each one must be kept, make one before the loop and assign its fields",
        ),
        _ => (
            "its contents live in memory, not in registers",
            "unless each one must be kept, make one before the loop, or use plain variables",
        ),
    }
}
