//! Instruction simplification and global value numbering, in one walk in reverse postorder.
//!
//! Inlined operators repeat one another's tests and conversions, and this is what removes them.
//!
//! ```text
//!     branch ilt(i, 10), b1, b2         =>       branch ilt(i, 10), b1, b2
//! b1: x = int_to_float i                     b1: j = iadd i, 1
//!     j = float_to_index fadd(x, 1.0)
//!     guard ilt(i, 20)
//! ```
//!
//! Each instruction is emitted again, unless a pure one that dominates it is the same, or one of
//! these finds something simpler:
//!
//! | File | Technique |
//! |---|---|
//! | [`fold`], [`evaluate`] | constant folding |
//! | [`rules`], [`text`] | peephole rewrites |
//! | [`integers`], [`division`] | narrowing of doubles to integers |
//! | [`ranges`], [`monotonic`], [`signs`] | range analysis |
//! | [`facts`] | what dominating branches imply |
//! | [`memory`] | redundant-load elimination |

mod definitions;
mod division;
mod evaluate;
mod facts;
pub(super) mod fold;
mod integers;
mod memory;
mod mixed;
mod monotonic;
mod ranges;
mod rules;
mod signs;
mod text;

use std::collections::hash_map::Entry;

use cranelift_entity::{EntityRef, SecondaryMap};
use exprc_runtime::Kinds;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use self::definitions::Definitions;
use self::facts::Facts;
use self::memory::Memory;
use crate::ir::builder::Builder;
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::effects::Effects;
use crate::ir::replacements::Replacements;
use crate::ir::{
    Args, Block, Const, Function, Inst, Interval, Module, Op, Prim, Terminator, Value, table,
};
pub(super) use memory::may_overwrite;

pub(super) fn run(module: &Module, effects: &Effects, function: &mut Function) -> bool {
    let cfg = Cfg::new(function);
    let monotonic = monotonic::find(function, &cfg);
    // Each value is about to be written again, under a new number.
    let (count, blocks) = (function.values.len(), function.blocks.len());
    function.values.reserve(count);
    let mut simplifier = Simplifier {
        module,
        effects,
        definitions: Definitions::after(count),
        replacements: Replacements::for_values_of(function),
        builder: Builder::new(function, Block::ENTRY),
        dominators: Dominators::new(&cfg),
        computed: FxHashMap::with_capacity_and_hasher(count / 2, FxBuildHasher),
        facts: Facts::with_room(2 * count, blocks),
        ranges: table(2 * count),
        memory: Memory::default(),
    };
    // For each block that can be reached, memory as it leaves it, until no block needs that.
    let mut departures: Vec<Option<Memory>> = vec![None; blocks];
    let mut insts = Vec::new();
    for &block in &cfg.order {
        let function = &mut *simplifier.builder.function;
        let mut edges = Edges::new();
        for &from in &cfg.predecessors[block] {
            let memory = &mut departures[from.index()];
            // The sides of a branch have no other way in, so each is looked at just once.
            let memory = match *function.blocks[from].terminator.targets() {
                [only] if only == block => memory.take(),
                [a, b] if cfg.position(block) < cfg.position(a).max(cfg.position(b)) => {
                    memory.clone()
                }
                [_, _] => memory.take(),
                _ => None,
            };
            edges.extend(memory.map(|memory| (from, memory)));
        }
        if edges.is_empty() && block != Block::ENTRY {
            continue;
        }
        let data = &mut function.blocks[block];
        insts.append(&mut data.insts);
        let terminator = std::mem::take(&mut data.terminator);
        simplifier.builder.block = block;
        if cfg.is_loop_header(block) {
            simplifier.bound_induction_variables(&monotonic);
        } else {
            simplifier.arrive(edges);
        }
        simplifier.replace_constant_params();
        simplifier.block(insts.drain(..), terminator);
        departures[block.index()] = Some(std::mem::take(&mut simplifier.memory));
    }
    true
}

/// The edges into a block that can be taken: where each comes from, and memory as it is there.
type Edges = SmallVec<[(Block, Memory); 2]>;

struct Simplifier<'a> {
    module: &'a Module,
    effects: &'a Effects,
    builder: Builder<'a>,
    dominators: Dominators,
    replacements: Replacements,
    definitions: Definitions,
    /// Where each pure instruction was last emitted.
    computed: FxHashMap<(Op, Args, Kinds), (Block, Value)>,
    facts: Facts,
    /// For each integer, where it lies wherever it is defined.
    ranges: SecondaryMap<Value, Interval>,
    memory: Memory,
}

impl Simplifier<'_> {
    /// Takes over what all edges into the current block agree on.
    fn arrive(&mut self, mut edges: Edges) {
        let block = self.builder.block;
        for (index, param) in self.builder.function.blocks[block]
            .params
            .clone()
            .into_iter()
            .enumerate()
        {
            let passed = |(from, _): &(Block, _)| {
                (
                    *from,
                    self.builder.function.blocks[*from].terminator.args()[index],
                )
            };
            if let [only] = &edges[..] {
                self.replacements.insert(param, passed(only).1);
            } else if self.builder.kinds(param) == Kinds::INT {
                let ranges = edges
                    .iter()
                    .map(passed)
                    .map(|(from, arg)| self.range_in(from, arg));
                self.ranges[param] = ranges.reduce(Interval::union).unwrap_or_default();
            }
        }
        if let Some((from, memory)) = edges.pop() {
            self.memory = memory;
            edges
                .iter()
                .for_each(|(_, other)| self.memory.keep_common(other));
            if let Terminator::Branch(condition, sides) =
                self.builder.function.blocks[from].terminator
            {
                self.learn(condition, sides[0] == block);
            }
        }
    }

    fn replace_constant_params(&mut self) {
        for param in self.builder.function.blocks[self.builder.block]
            .params
            .clone()
        {
            let only = [
                Const::Nil,
                Const::Unset,
                Const::Bool(true),
                Const::Bool(false),
            ];
            if let Some(only) = only
                .into_iter()
                .find(|only| only.kinds() == self.builder.kinds(param))
            {
                let constant = self.constant(only);
                self.replacements.insert(param, constant);
            }
        }
    }

    fn block(&mut self, insts: impl Iterator<Item = Inst>, mut terminator: Terminator) {
        for mut inst in insts {
            inst.args
                .iter_mut()
                .for_each(|arg| *arg = self.operand(*arg));
            let kinds = self.builder.kinds(inst.result);
            // A cast that cannot succeed is guarded by a test that always fails, so the block is
            // unreachable.
            if matches!(inst.op, Op::Cast) && !self.kinds(inst.args[0]).meets(kinds) {
                return;
            }
            self.builder.site = inst.site;
            let value = self.emit(inst.op, &inst.args, kinds);
            self.replacements.insert(inst.result, value);
        }
        terminator
            .args_mut()
            .iter_mut()
            .for_each(|arg| *arg = self.operand(*arg));
        if let Terminator::Branch(mut condition, mut sides) = terminator {
            while let Some(&[negated]) = self.operands(condition, Prim::Not) {
                (condition, sides) = (negated, [sides[1], sides[0]]);
            }
            // An empty side that ends in `unreachable` is never taken.
            let is_void = |side: Block| {
                let data = &self.builder.function.blocks[side];
                data.insts.is_empty() && data.terminator == Terminator::Unreachable
            };
            terminator = match self.kinds(condition) {
                _ if is_void(sides[0]) => Terminator::Jump(sides[1], Args::new()),
                _ if is_void(sides[1]) => Terminator::Jump(sides[0], Args::new()),
                Kinds::TRUE => Terminator::Jump(sides[0], Args::new()),
                Kinds::FALSE => Terminator::Jump(sides[1], Args::new()),
                _ => Terminator::Branch(condition, sides),
            };
        }
        self.builder.terminate(terminator);
    }

    /// A value that fits `kinds` and is what the instruction would give.
    fn emit(&mut self, op: Op, args: &[Value], kinds: Kinds) -> Value {
        if let Some(simpler) = self.simpler(&op, args, kinds) {
            return simpler;
        }
        let (block, result) = (self.builder.block, self.builder.function.values.next_key());
        if op.is_pure() {
            match self
                .computed
                .entry((op.clone(), Args::from_slice(args), kinds))
            {
                Entry::Occupied(last) if self.dominators.dominates(last.get().0, block) => {
                    return last.get().1;
                }
                entry => _ = entry.insert_entry((block, result)),
            }
        }
        self.builder.function.values.push(kinds);
        if kinds == Kinds::INT {
            self.ranges[result] = self.result_range(&op, args);
        }
        self.definitions.insert(result, op.clone(), args);
        let inst = Inst {
            op,
            args: Args::from_slice(args),
            result,
            site: self.builder.site,
        };
        self.memory
            .update(&inst, self.builder.function, self.effects);
        self.builder.append(inst);
        result
    }

    /// Whether a branch on the way here has found this test true.
    fn is_known(&self, test: Prim, args: &[Value]) -> bool {
        let key = (Op::Prim(test), Args::from_slice(args), Kinds::BOOL);
        let outcome = self.computed.get(&key);
        outcome.is_some_and(|&(_, outcome)| self.kinds(outcome) == Kinds::TRUE)
    }

    fn prim(&mut self, prim: Prim, args: &[Value]) -> Value {
        self.emit(Op::Prim(prim), args, prim.result())
    }

    fn constant(&mut self, constant: Const) -> Value {
        let kinds = constant.kinds();
        self.emit(Op::Const(constant), &[], kinds)
    }

    fn int(&mut self, number: i64) -> Value {
        self.constant(Const::Int(number))
    }

    fn boolean(&mut self, boolean: bool) -> Value {
        self.constant(Const::Bool(boolean))
    }

    fn op_of(&self, value: Value) -> Option<&Op> {
        self.definitions[value].as_ref().map(|(op, _)| op)
    }

    /// The operands of `value`, if it is the result of `prim`.
    fn operands(&self, value: Value, prim: Prim) -> Option<&[Value]> {
        let (op, args) = self.definitions[value].as_ref()?;
        (*op == Op::Prim(prim)).then_some(args)
    }

    fn constant_of(&self, value: Value) -> Option<Const> {
        match (self.op_of(value), self.builder.kinds(value)) {
            (Some(Op::Const(constant)), _) => Some(constant.clone()),
            (_, Kinds::BOOL | Kinds::TRUE | Kinds::FALSE) => match self.kinds(value) {
                Kinds::BOOL => None,
                kinds => Some(Const::Bool(kinds == Kinds::TRUE)),
            },
            _ => None,
        }
    }

    fn int_of(&self, value: Value) -> Option<i64> {
        match self.op_of(value)? {
            Op::Const(Const::Int(number)) => Some(*number),
            _ => None,
        }
    }

    fn float_of(&self, value: Value) -> Option<f64> {
        match self.op_of(value)? {
            Op::Const(Const::Float(bits)) => Some(f64::from_bits(*bits)),
            _ => None,
        }
    }
}
