//! Vectorises a loop whose every pass computes one item of a list from items beside the counter.
//!
//! An [`Elementwise`] instruction before the loop does as many passes as it can, several at a time.
//! The loop itself stays, and goes on from there: for the last few items, or for all of them if the
//! lists overlap or hold something other than numbers. Each item gets the very same operations.

use std::sync::Arc;

use exprc_runtime::Kinds;
use rustc_hash::FxHashMap;

use super::counter::{Counter, Finder, Offset, for_each_counted, shifted};
use crate::ir::builder::Builder;
use crate::ir::cfg::Cfg;
use crate::ir::elementwise::{Elementwise, Step};
use crate::ir::{Const, Exit, Function, Inst, Op, Place, Prim, Repr, Test, Value};

const MAX_STEPS: usize = 32;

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
            steps: body.steps,
            lists: body.accesses.len(),
            is_counted: body.is_counted,
        };
        let reached = builder.push(Op::Elementwise(Arc::new(plan)), &args, Kinds::INT);
        function.blocks[entry].exit.args_mut()[0] = reached;
    }
    changed
}

/// One pass, as far as it has been read.
#[derive(Default)]
struct Body {
    steps: Vec<Step>,
    /// The step behind each value.
    numbers: FxHashMap<Value, usize>,
    /// The list, its items and the offset of each load, and last of the store.
    accesses: Vec<(Value, Value, Offset)>,
    scalars: Vec<Value>,
    is_counted: bool,
}

impl Body {
    /// Succeeds if the loop is one straight line that ends with its one store.
    fn read(&mut self, finder: &Finder<'_>, counter: &Counter) -> Option<()> {
        let (function, this) = (finder.function, finder.this);
        let (mut stored, mut tested) = (None, Vec::new());
        for &block in &this.blocks {
            let data = &function.blocks[block];
            for inst in &data.insts {
                match inst.op {
                    Op::Store(Place::Item, old)
                        if stored.is_none() && !old.meets(Kinds::COUNTED) =>
                    {
                        let is_float = function.repr(inst.args[3]) == Repr::Float;
                        stored = Some(self.number(finder, inst.args[3]).filter(|_| is_float)?);
                        self.access(finder, counter, inst)?;
                    }
                    Op::Load(Place::Item) if stored.is_none() => {
                        self.access(finder, counter, inst)?;
                        self.add(inst.result, Step::Load(self.accesses.len() - 1));
                    }
                    Op::Prim(prim) if Elementwise::takes(prim) => {
                        let first = self.number(finder, inst.args[0])?;
                        let last = self.number(finder, *inst.args.last()?)?;
                        self.add(inst.result, Step::Prim(prim, first, last));
                    }
                    Op::Cast => {
                        _ = self
                            .numbers
                            .insert(inst.result, *self.numbers.get(&inst.args[0])?)
                    }
                    Op::Builtin(builtin) if builtin.name == "take_step" && !self.is_counted => {
                        self.is_counted = true;
                    }
                    Op::Const(_)
                    | Op::Is(_)
                    | Op::Whole(_)
                    | Op::Prim(Prim::IAdd | Prim::ISub | Prim::ILt | Prim::ILe | Prim::Below) => {}
                    _ => return None,
                }
            }
            if let (Exit::Branch(condition, [_, failed]), false) =
                (&data.exit, block == this.header)
            {
                let test = finder.definitions[*condition].filter(|_| !this.contains(*failed))?;
                let is_float = test.op == Op::Is(Test::Kinds(Kinds::FLOAT));
                tested.push(*self.numbers.get(&test.args[0]).filter(|_| is_float)?);
            }
        }
        // What is no number is a NaN, so its test can be left to one of the result that it reaches.
        let result = stored.filter(|_| self.steps.len() <= MAX_STEPS)?;
        self.steps.truncate(result + 1);
        let reaches = Elementwise::reaching_last(&self.steps);
        tested
            .iter()
            .all(|&step| reaches.get(step) == Some(&true))
            .then_some(())
    }

    fn add(&mut self, value: Value, step: Step) -> usize {
        self.steps.push(step);
        self.numbers.insert(value, self.steps.len() - 1);
        self.steps.len() - 1
    }

    fn number(&mut self, finder: &Finder<'_>, value: Value) -> Option<usize> {
        self.numbers.get(&value).copied().or_else(|| {
            self.scalars
                .push(Some(value).filter(|&value| finder.is_fixed(value))?);
            Some(self.add(value, Step::Scalar(self.scalars.len() - 1)))
        })
    }

    fn access(&mut self, finder: &Finder<'_>, counter: &Counter, inst: &Inst) -> Option<()> {
        let (list, items) = (inst.args[0], inst.args[1]);
        let offset = finder.offset(inst.args[2], counter.param)?;
        (finder.is_fixed(list) && finder.is_fixed(items))
            .then(|| self.accesses.push((list, items, offset)))
    }
}
