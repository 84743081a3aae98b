//! The avoidable allocations and the indirect calls that optimisation has left in hot code.

use std::collections::BTreeMap;

use exprc_runtime::Kinds;
use exprc_runtime::builtin::{Builtin, Flow, Passing};
use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::finding::{Finding, Places};
use super::hot::{self, Hot};
use super::terms::{Terms, is_unknown};
use super::{kept, position};
use crate::ir::{Function, Inst, Module, Op, Repr, ShapeId, Value};

/// What an instruction costs. Of several at one place, the first in this order is reported.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cost {
    IndirectCall,
    /// A new container with the contents of another.
    Copy(Kinds),
    Record(ShapeId),
    Object(Kinds),
    /// The home of a variable that closures share.
    Cell,
    /// A number of two words, put where there is room for one.
    Boxed(Kinds),
}

impl Cost {
    /// Roughly, with the release that follows.
    fn nanoseconds(self) -> f64 {
        match self {
            Self::Copy(_) => 60.0,
            Self::Object(Kinds::MAP) => 40.0,
            Self::IndirectCall | Self::Object(Kinds::LIST) => 20.0,
            Self::Object(_) => 15.0,
            Self::Record(_) | Self::Cell | Self::Boxed(_) => 5.0,
        }
    }

    /// Whether it is the price of a value itself, and not of how the value is held or called.
    fn makes_result(self) -> bool {
        matches!(self, Self::Copy(_) | Self::Record(_) | Self::Object(_))
    }
}

/// What is known of the program from before it was optimised.
pub(super) struct Typed<'a> {
    pub module: &'a Module,
    pub hot: &'a [Hot],
    /// Where a type is tested. There only calls count: the rest is for types that may never occur.
    pub dynamic: &'a FxHashSet<Span>,
}

pub(super) fn find(module: &Module, typed: &Typed<'_>, terms: &Terms) -> Vec<Finding> {
    let kept_strings = kept::strings(typed.module);
    let mut found = avoidable_costs(module);
    found.retain(|(span, cost, _)| match *cost {
        Cost::IndirectCall => true,
        Cost::Object(Kinds::STR) if kept_strings.contains(span) => false,
        _ => !typed.dynamic.contains(span),
    });
    // Inlining, unrolling and versioning copy code, but not its place.
    found.sort_by_key(|&(span, cost, _)| (position(span), cost));
    let most_runs = runs_by_place(typed.hot);
    let mut by_cause = BTreeMap::<_, Places>::new();
    for copies in found.chunk_by(|(a, ..), (b, ..)| (a.file, a.start) == (b.file, b.start)) {
        let (span, cost, _) = copies[0];
        // Versioning puts a loop round a loop, which must not count as more iterations.
        let runs = copies.iter().map(|(.., runs)| runs).sum::<f64>();
        let runs = most_runs.get(&span).map_or(runs, |most| most.min(runs));
        // The instances of one class have one remedy, wherever they are made.
        let place = (!matches!(cost, Cost::Record(_))).then(|| position(span));
        let places = by_cause.entry((cost, place)).or_default();
        places.add(span, runs * cost.nanoseconds());
    }
    let word = |((cost, _), places)| report(module, cost, places, terms);
    by_cause.into_iter().map(word).collect()
}

/// How often the busiest instruction at each place runs, in all the copies of its function.
fn runs_by_place(hot: &[Hot]) -> FxHashMap<Span, f64> {
    let mut by_function = FxHashMap::<_, f64>::default();
    for hot in hot {
        let runs = by_function.entry((hot.span, hot.func)).or_default();
        *runs = runs.max(hot.runs);
    }
    let mut by_place = FxHashMap::default();
    for ((span, _), runs) in by_function {
        *by_place.entry(span).or_default() += runs;
    }
    by_place
}

/// Each hot instruction that has a cost, with its place and how often it runs.
fn avoidable_costs(module: &Module) -> Vec<(Span, Cost, f64)> {
    let constants: FxHashSet<_> = (module.functions.iter())
        .flat_map(|(func, function)| function.insts().map(move |inst| (func, inst)))
        .filter_map(|(func, inst)| matches!(inst.op, Op::Const(_)).then_some((func, inst.result)))
        .collect();
    let kept = kept::values(module);
    let avoidable = |hot: Hot| {
        let function = &module.functions[hot.func];
        let (before, rest) = function.blocks[hot.block].insts.split_at(hot.index);
        // An operand that is still needed gets a reference just before the call that takes it.
        let is_shared = |value: Value| {
            let mut retains = before.iter().rev().take_while(|inst| inst.op == Op::Retain);
            constants.contains(&(hot.func, value)) || retains.any(|inst| inst.args[0] == value)
        };
        let cost = cost(module, function, &rest[0], is_shared)?;
        let is_needed = cost.makes_result() && kept.contains(&(hot.func, rest[0].result));
        (!is_needed).then_some((hot.span, cost, hot.runs))
    };
    let hot = hot::instructions(module).into_iter();
    hot.filter_map(avoidable).collect()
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
        Op::NewObject(_) => Some(Cost::Object(Kinds::MAP)),
        Op::NewRecord(id) => Some(match &module.shapes[id] {
            shape if shape.closure.is_some() => Cost::Object(Kinds::FUNCTION),
            shape if shape.per_alloc_site => Cost::Cell,
            _ => Cost::Record(id),
        }),
        Op::Cast if function.repr(inst.result) == Repr::Tagged => boxed(&inst.args[0]),
        Op::Store(..) => boxed(inst.args.last()?),
        Op::Builtin(builtin) => {
            let made = made_by(builtin) & function.values[inst.result];
            let grows_in_place = inst.args.first().is_some_and(|&first| {
                let is_taken = builtin.parameter(0).passing == Passing::Owned;
                is_taken && function.values[first] == made && !is_shared(first)
            });
            if made.is_never() || grows_in_place {
                return None;
            }
            match contents(builtin) {
                Contents::Copied => Some(Cost::Copy(made)),
                Contents::Computed if made != Kinds::STR => None,
                Contents::Given | Contents::Computed => Some(Cost::Object(made)),
            }
        }
        _ => None,
    }
}

/// What a built-in puts into the container that it makes.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Contents {
    /// Its arguments, as a literal does.
    Given,
    /// What its arguments hold.
    Copied,
    /// Something new, such as the pieces of a string. There is no other way to get those.
    Computed,
}

fn contents(builtin: &Builtin) -> Contents {
    let of_item = |flow: &Flow| match flow {
        Flow::Arg(_) => Contents::Given,
        Flow::Items(_) | Flow::Keys(_) => Contents::Copied,
        Flow::Is(_) | Flow::NewList(_) | Flow::NewMap(..) => Contents::Computed,
    };
    let of_result = |flow: &Flow| match *flow {
        Flow::NewList(items) | Flow::NewMap(_, items) => items.iter().map(of_item).max(),
        Flow::Is(_) => Some(Contents::Computed),
        _ => None,
    };
    builtin.gives.map_or(Contents::Computed, |results| {
        let all = results.iter().filter_map(of_result);
        all.min().unwrap_or(Contents::Given)
    })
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

fn report(module: &Module, cost: Cost, places: Places, terms: &Terms) -> Finding {
    let describe = |kinds| match is_unknown(kinds) {
        true => "a value".to_owned(),
        false => terms.describe(kinds),
    };
    let allocated = |what: &str| format!("{what} is allocated each time this runs");
    let (message, label, hint) = match cost {
        Cost::IndirectCall => (
            "the function that this calls is not known in advance".to_owned(),
            "its arguments are packed each time, and it is not inlined",
            "call the function by its name, or pass it as an argument rather than in a container",
        ),
        Cost::Copy(kinds) => (
            allocated(&describe(kinds)),
            "this copies what another holds, and the copy is not kept",
            "work on the original: read it by index, or change it in place",
        ),
        Cost::Record(shape) => {
            let name = &module.image.shapes[shape.as_u32() as usize].name;
            (
                allocated(&format!("an instance of `{name}`")),
                "it is not kept, but it crosses a call that is not inlined, or a loop",
                "pass its fields as plain values, or make one before the loop and assign them",
            )
        }
        Cost::Cell => (
            allocated("a variable"),
            "a function that outlives this code shares the variable",
            "assign the variable only once, or pass it to that function as an argument",
        ),
        Cost::Boxed(kinds) => (
            allocated(&describe(kinds)),
            "it is kept where only a simpler value fits",
            "keep it in a local variable that holds no other type, or store its two parts",
        ),
        Cost::Object(Kinds::STR) => (
            "a string is made each time this runs".to_owned(),
            "this text is neither kept nor printed",
            "compare or look up the values that it is made of, and keep numbers as numbers",
        ),
        Cost::Object(Kinds::FUNCTION) => (
            allocated("a function"),
            "it is passed on, so it cannot be optimised away",
            "define the function once, outside the loop, and pass it what varies",
        ),
        Cost::Object(kinds) => (
            allocated(&describe(kinds)),
            "it is not kept, but its contents live in memory, not in registers",
            "make one before the loop and reuse it, or use plain variables",
        ),
    };
    let warning = Diagnostic::warning(&super::ALLOCATION_IN_LOOP, message);
    places.label(warning.with_hint(hint), label)
}
