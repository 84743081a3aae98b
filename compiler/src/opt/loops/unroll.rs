//! Writes out a small loop that runs a small, constant number of times, such as one over a cell's
//! neighbours. Its counter becomes a constant in each copy, and the loop around it an innermost
//! one.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::Loop;
use crate::ir::builder::Builder;
use crate::ir::cfg::Cfg;
use crate::ir::loops::Loops;
use crate::ir::{Block, Const, Function, Inst, Op, Terminator, Value, slots};
use crate::opt::copy::{Copies, duplicate_edge_to};
use crate::opt::simplify::fold;

const MAX_TRIP_COUNT: usize = 8;
/// The size of all copies of one loop together, cold blocks included.
const MAX_SIZE: usize = 700;
/// A function that is this large grows no further.
const FULL: usize = 4000;

pub(in crate::opt) fn run(function: &mut Function) -> bool {
    let cfg = Cfg::new(function);
    let (loops, cold, definitions) = (Loops::new(&cfg), cfg.cold(function), function.definitions());
    let (mut chosen, mut total) = (Vec::new(), function.size());
    // Only a loop in a loop runs often enough to pay for its copies.
    let is_nested =
        |header: Block| loops.is_innermost(header) && loops.around(header).nth(1).is_some();
    for &header in loops
        .headers
        .iter()
        .filter(|&&header| is_nested(header) && !cold[header])
    {
        let this = Loop::new(&cfg, &loops, header);
        let size = this.size(function);
        let iterations = trip_count(function, &definitions, &this);
        if let Some(iterations) =
            iterations.filter(|iterations| iterations * size <= MAX_SIZE && total < FULL)
        {
            total += iterations * size;
            chosen.push((this, iterations));
        }
    }
    if chosen.is_empty() {
        return false;
    }
    let mut is_copied = SecondaryMap::<Block, bool>::new();
    chosen
        .iter()
        .flat_map(|(this, _)| &this.blocks)
        .for_each(|&block| is_copied[block] = true);
    slots::demote(function, |block| is_copied[block]);
    // Later loops first, because leaving a loop moves the contents of the block after it.
    for (this, iterations) in &chosen {
        // One more copy makes the test that ends the loop, and so leaves the original unreachable.
        let mut entry = this.entries[0];
        (0..=*iterations).for_each(|_| entry = peel(function, this, entry));
    }
    slots::to_ssa(function);
    true
}

/// How often the body runs, where constants decide that.
fn trip_count(
    function: &Function,
    definitions: &SecondaryMap<Value, Option<&Inst>>,
    this: &Loop,
) -> Option<usize> {
    let header = &function.blocks[this.header];
    let (&Terminator::Branch(condition, sides), &[entry], &[latch]) =
        (&header.terminator, &this.entries[..], &this.latches[..])
    else {
        return None;
    };
    let carried_from = |from: Block, known: &FxHashMap<Value, Const>| {
        let args = header
            .params
            .iter()
            .zip(function.blocks[from].terminator.args());
        args.filter_map(|(&param, &arg)| Some((param, evaluate(definitions, known, arg, 3)?)))
            .collect()
    };
    let mut known: FxHashMap<_, _> = carried_from(entry, &FxHashMap::default());
    for iterations in 0..=MAX_TRIP_COUNT {
        let holds = evaluate(definitions, &known, condition, 3)? == Const::Bool(true);
        if !this.contains(sides[usize::from(!holds)]) {
            return Some(iterations);
        }
        known = carried_from(latch, &known);
    }
    None
}

fn evaluate(
    definitions: &SecondaryMap<Value, Option<&Inst>>,
    known: &FxHashMap<Value, Const>,
    value: Value,
    depth: usize,
) -> Option<Const> {
    let Some(inst) = definitions[value] else {
        return known.get(&value).cloned();
    };
    match inst.op {
        Op::Const(ref constant) => Some(constant.clone()),
        Op::Prim(prim) if depth > 0 => {
            let args = inst
                .args
                .iter()
                .map(|&arg| evaluate(definitions, known, arg, depth - 1));
            fold::prim(prim, &args.collect::<Option<Vec<_>>>()?)
        }
        _ => None,
    }
}

/// Puts a copy of one pass between `entry` and the loop, and gives the block that now enters it.
fn peel(function: &mut Function, this: &Loop, entry: Block) -> Block {
    let twins: FxHashMap<_, _> = this
        .blocks
        .iter()
        .map(|&block| (block, function.add_block(&[])))
        .collect();
    for &block in &this.blocks {
        let (original, mut copies) = (function.blocks[block].clone(), Copies::default());
        copies.params(function, &original, twins[&block]);
        let mut builder = Builder::new(function, twins[&block]);
        original
            .insts
            .iter()
            .for_each(|inst| _ = copies.inst(&mut builder, inst));
        let mut terminator = copies.terminator(&original.terminator);
        for target in terminator
            .targets_mut()
            .iter_mut()
            .filter(|target| **target != this.header)
        {
            *target = twins
                .get(target)
                .copied()
                .unwrap_or_else(|| duplicate_edge_to(function, *target));
        }
        function.blocks[twins[&block]].terminator = terminator;
    }
    function.blocks[entry].terminator.targets_mut()[0] = twins[&this.header];
    twins[&this.latches[0]]
}
