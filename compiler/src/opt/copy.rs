//! Block cloning and splitting, for the passes that duplicate code.

use rustc_hash::FxHashMap;

use crate::ir::builder::Builder;
use crate::ir::{Block, BlockData, Function, Inst, Terminator, Value};

/// The copy of each value.
#[derive(Default)]
pub(super) struct Copies(FxHashMap<Value, Value>);

impl Copies {
    pub fn insert(&mut self, original: Value, copy: Value) {
        self.0.insert(original, copy);
    }

    /// The copy of a value, or the value itself if it comes from code that is not copied.
    pub fn of(&self, value: Value) -> Value {
        self.0.get(&value).copied().unwrap_or(value)
    }

    /// Gives the empty block `twin` the parameters and the coldness of `original`.
    pub fn params(&mut self, function: &mut Function, original: &BlockData, twin: Block) {
        function.blocks[twin].cold = original.cold;
        for &param in &original.params {
            let copy = function.values.push(function.values[param]);
            function.blocks[twin].params.push(copy);
            self.insert(param, copy);
        }
    }

    /// Appends a copy of an instruction of the builder's own function.
    pub fn inst(&mut self, builder: &mut Builder<'_>, inst: &Inst) -> Value {
        let args: crate::ir::Args = inst.args.iter().map(|&arg| self.of(arg)).collect();
        builder.site = inst.site;
        let copy = builder.push(inst.op.clone(), &args, builder.kinds(inst.result));
        self.insert(inst.result, copy);
        copy
    }

    pub fn terminator(&self, terminator: &Terminator) -> Terminator {
        let mut copy = terminator.clone();
        copy.args_mut()
            .iter_mut()
            .for_each(|arg| *arg = self.of(*arg));
        copy
    }
}

/// Writes instructions at the start of a block.
pub(super) fn prepend<T>(
    function: &mut Function,
    block: Block,
    write: impl FnOnce(&mut Builder<'_>) -> T,
) -> T {
    let mut rest = std::mem::take(&mut function.blocks[block].insts);
    let written = write(&mut Builder::new(function, block));
    function.blocks[block].insts.append(&mut rest);
    written
}

/// Ends `block` before instruction number `index`, and gives the new block that holds the rest.
pub(super) fn split(function: &mut Function, block: Block, index: usize) -> Block {
    let data = &mut function.blocks[block];
    let (insts, terminator) = (
        data.insts.split_off(index),
        std::mem::take(&mut data.terminator),
    );
    let rest = function.blocks.push(BlockData {
        insts,
        terminator,
        ..BlockData::default()
    });
    Builder::new(function, block).jump(rest, &[]);
    rest
}

/// A block that does what `side`, the target of a branch, does, and that others may jump to.
fn make_joinable(function: &mut Function, side: Block) -> Block {
    let data = &function.blocks[side];
    match &data.terminator {
        Terminator::Jump(target, args) if args.is_empty() && data.insts.is_empty() => *target,
        _ => split(function, side, 0),
    }
}

/// A new block, for another branch to target, that goes on as `side` does. Two branches may not
/// share a target.
pub(super) fn duplicate_edge_to(function: &mut Function, side: Block) -> Block {
    let terminator = Terminator::Jump(make_joinable(function, side), Default::default());
    function.blocks.push(BlockData {
        terminator,
        cold: function.blocks[side].cold,
        ..BlockData::default()
    })
}

/// Replaces the jump that ends `from` by a copy of its target, whose values must have been
/// [demoted](crate::ir::slots::demote).
pub(super) fn duplicate_jump_target(function: &mut Function, mut from: Block) {
    let Terminator::Jump(target, args) = function.blocks[from].terminator.clone() else {
        return;
    };
    let original = function.blocks[target].clone();
    if original.terminator.targets().contains(&from) {
        from = split(function, from, 0);
    }
    let mut copies = Copies::default();
    original
        .params
        .iter()
        .zip(args)
        .for_each(|(&param, arg)| copies.insert(param, arg));
    let mut builder = Builder::new(function, from);
    original
        .insts
        .iter()
        .for_each(|inst| _ = copies.inst(&mut builder, inst));
    let mut terminator = copies.terminator(&original.terminator);
    if let Terminator::Branch(_, sides) = &mut terminator {
        *sides = sides.map(|side| duplicate_edge_to(function, side));
    }
    function.blocks[from].terminator = terminator;
}
