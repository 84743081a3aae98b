//! Vectorises a loop whose every pass computes one item of a list from items beside the counter.
//!
//! An [`Elementwise`] instruction before the loop does as many passes as it can, several at a time.
//! The loop itself stays, and goes on from there: for the last few items, or for all of them if the
//! lists overlap or hold something other than numbers. Each item gets the very same operations.

use std::sync::Arc;

use exprc_runtime::Kinds;
use exprc_runtime::builtin::LimitCheck;
use rustc_hash::FxHashMap;

use super::induction::{Finder, InductionVariable, Offset, for_each_counted, shifted};
use crate::ir::builder::Builder;
use crate::ir::cfg::Cfg;
use crate::ir::elementwise::{Elementwise, VectorOp};
use crate::ir::{Const, Function, Inst, Location, Op, Prim, Repr, Terminator, Test, Value};

const MAX_OPS: usize = 32;

pub(in crate::opt) fn run(function: &mut Function) -> bool {
    let cfg = Cfg::new(function);
    let (cold, mut found) = (cfg.cold(function), Vec::new());
    for_each_counted(function, &cfg, |finder, counter| {
        let (header, entry) = (finder.this.header, finder.this.entries[0]);
        let step = finder.definitions[counter.step.0].map(|step| &step.op);
        let counts_up = counter.rises
            && !counter.is_unsigned
            && counter.step.1
            && step == Some(&Op::Const(Const::Int(1)));
        if counts_up && !cold[header] && function.blocks[header].params.len() == 1 {
            let mut body = Body::default();
            found.extend(body.read(finder, &counter).map(|()| (entry, counter, body)));
        }
    });
    let changed = !found.is_empty();
    for (entry, counter, body) in found {
        let mut builder = Builder::new(function, entry);
        let (mut args, zero) = (vec![counter.start, counter.limit], builder.int(0));
        for (list, items, offset) in &body.accesses {
            args.extend([*list, *items, shifted(&mut builder, zero, offset)]);
        }
        args.extend(body.scalars);
        let plan = Elementwise {
            ops: body.ops,
            lists: body.accesses.len(),
            is_counted: body.is_counted,
        };
        let reached = builder.push(Op::Elementwise(Arc::new(plan)), &args, Kinds::INT);
        function.blocks[entry].terminator.args_mut()[0] = reached;
    }
    changed
}

/// One pass, as far as it has been read.
#[derive(Default)]
struct Body {
    ops: Vec<VectorOp>,
    /// The step behind each value.
    numbers: FxHashMap<Value, usize>,
    /// The list, its items and the offset of each load, and last of the store.
    accesses: Vec<(Value, Value, Offset)>,
    scalars: Vec<Value>,
    is_counted: bool,
}

impl Body {
    /// Succeeds if the loop is one straight line that ends with its one store.
    fn read(&mut self, finder: &Finder<'_>, counter: &InductionVariable) -> Option<()> {
        let (function, this) = (finder.function, finder.this);
        let (mut stored, mut tested) = (None, Vec::new());
        for &block in &this.blocks {
            let data = &function.blocks[block];
            for inst in &data.insts {
                match inst.op {
                    Op::Store(Location::Item, old)
                        if stored.is_none() && !old.meets(Kinds::COUNTED) =>
                    {
                        let is_float = function.repr(inst.args[3]) == Repr::Float;
                        stored = Some(self.number(finder, inst.args[3]).filter(|_| is_float)?);
                        self.access(finder, counter, inst)?;
                    }
                    Op::Load(Location::Item) if stored.is_none() => {
                        self.access(finder, counter, inst)?;
                        self.add(inst.result, VectorOp::Load(self.accesses.len() - 1));
                    }
                    Op::Prim(prim) if Elementwise::takes(prim) => {
                        let first = self.number(finder, inst.args[0])?;
                        let last = self.number(finder, *inst.args.last()?)?;
                        self.add(inst.result, VectorOp::Prim(prim, first, last));
                    }
                    Op::Cast => {
                        _ = self
                            .numbers
                            .insert(inst.result, *self.numbers.get(&inst.args[0])?)
                    }
                    ref op if op.is_limit_check(LimitCheck::Step) && !self.is_counted => {
                        self.is_counted = true;
                    }
                    Op::Const(_)
                    | Op::Is(_)
                    | Op::Whole(_)
                    | Op::Prim(Prim::IAdd | Prim::ISub | Prim::ILt | Prim::ILe | Prim::Below) => {}
                    _ => return None,
                }
            }
            if let (Terminator::Branch(condition, [_, failed]), false) =
                (&data.terminator, block == this.header)
            {
                let test = finder.definitions[*condition].filter(|_| !this.contains(*failed))?;
                let is_float = test.op == Op::Is(Test::Kinds(Kinds::FLOAT));
                tested.push(*self.numbers.get(&test.args[0]).filter(|_| is_float)?);
            }
        }
        // What is no number is a NaN, so its test can be left to one of the result that it reaches.
        let result = stored.filter(|_| self.ops.len() <= MAX_OPS)?;
        self.ops.truncate(result + 1);
        let reaches = Elementwise::reaching_last(&self.ops);
        tested
            .iter()
            .all(|&step| reaches.get(step) == Some(&true))
            .then_some(())
    }

    fn add(&mut self, value: Value, step: VectorOp) -> usize {
        self.ops.push(step);
        self.numbers.insert(value, self.ops.len() - 1);
        self.ops.len() - 1
    }

    fn number(&mut self, finder: &Finder<'_>, value: Value) -> Option<usize> {
        self.numbers.get(&value).copied().or_else(|| {
            self.scalars
                .push(Some(value).filter(|&value| finder.is_invariant(value))?);
            Some(self.add(value, VectorOp::Scalar(self.scalars.len() - 1)))
        })
    }

    fn access(
        &mut self,
        finder: &Finder<'_>,
        counter: &InductionVariable,
        inst: &Inst,
    ) -> Option<()> {
        let (list, items) = (inst.args[0], inst.args[1]);
        let offset = finder.offset(inst.args[2], counter.param)?;
        (finder.is_invariant(list) && finder.is_invariant(items))
            .then(|| self.accesses.push((list, items, offset)))
    }
}
