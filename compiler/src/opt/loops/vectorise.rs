//! Loop vectorisation, for a counted loop that computes one item of a list in each iteration, from
//! items at fixed offsets from the induction variable.
//!
//! An [`Elementwise`] instruction in the preheader does as many iterations as it can, four at a
//! time. The scalar loop stays as the epilogue: it does the last few items, or all of them if the
//! lists overlap or hold something other than numbers. Each item gets the very same operations.
//!
//! ```text
//!     jump b1(0)                          reached = elementwise 0, n, a, b
//! b1(i): ..                         =>    jump b1(reached)
//!     store item b, i, a[i] * 2       b1(i): ..
//! ```

use std::sync::Arc;

use exprc_runtime::Kinds;
use exprc_runtime::builtin::LimitCheck;
use rustc_hash::FxHashMap;

use super::counted::{self, Condition, CountedLoop};
use crate::ir::builder::Builder;
use crate::ir::cfg::Cfg;
use crate::ir::elementwise::{Elementwise, VectorOp};
use crate::ir::{Function, Inst, Location, Op, Prim, Repr, Terminator, Test, Value};
use crate::opt::induction::{Induction, Offset, shifted};

const MAX_OPS: usize = 32;

pub(in crate::opt) fn run(function: &mut Function) -> bool {
    let cfg = Cfg::new(function);
    let (cold, induction) = (cfg.cold(function), Induction::new(function, &cfg));
    let mut found = Vec::new();
    for counted in counted::on_integers(&induction) {
        let header = counted.this.header;
        let unit = if counted.rises { 1.0 } else { -1.0 };
        if induction.amount(counted.step) == Some(unit)
            && counted.condition != Condition::Below
            && counted.tested_offset.is_empty()
            && !cold[header]
            && function.blocks[header].params.len() == 1
        {
            let mut reader = Reader {
                induction: &induction,
                counted: &counted,
                body: Body::default(),
            };
            if reader.read().is_some() {
                let range = [counted.start, counted.limit];
                found.push((counted.this.entries[0], range, counted.rises, reader.body));
            }
        }
    }
    let changed = !found.is_empty();
    for (entry, range, rises, body) in found {
        let mut builder = Builder::new(function, entry);
        let (mut args, zero) = (range.to_vec(), builder.int(0));
        for (list, items, offset) in &body.accesses {
            args.extend([
                *list,
                *items,
                shifted(&mut builder, zero, offset.iter().copied()),
            ]);
        }
        args.extend(body.scalars);
        let plan = Elementwise {
            ops: body.ops,
            lists: body.accesses.len(),
            rises,
            is_counted: body.is_counted,
        };
        let reached = builder.push(Op::Elementwise(Arc::new(plan)), &args, Kinds::INT);
        function.blocks[entry].terminator.args_mut()[0] = reached;
    }
    changed
}

/// One iteration, as far as it has been read.
#[derive(Default)]
struct Body {
    ops: Vec<VectorOp>,
    /// The position in `ops` of each value.
    numbers: FxHashMap<Value, usize>,
    /// The list, its items and the offset of each load, and last of the store.
    accesses: Vec<(Value, Value, Offset)>,
    scalars: Vec<Value>,
    is_counted: bool,
}

struct Reader<'a> {
    induction: &'a Induction<'a>,
    counted: &'a CountedLoop<'a>,
    body: Body,
}

impl Reader<'_> {
    fn is_invariant(&self, value: Value) -> bool {
        self.induction.is_invariant(self.counted.this.header, value)
    }

    /// Succeeds if the loop is one straight line that ends with its one store.
    fn read(&mut self) -> Option<()> {
        let (function, this) = (self.induction.function, &self.counted.this);
        let (mut stored, mut tested) = (None, Vec::new());
        for &block in &this.blocks {
            let data = &function.blocks[block];
            for inst in &data.insts {
                match inst.op {
                    Op::Store(Location::Item, old)
                        if stored.is_none() && !old.meets(Kinds::COUNTED) =>
                    {
                        let is_float = function.repr(inst.args[3]) == Repr::Float;
                        stored = Some(self.number(inst.args[3]).filter(|_| is_float)?);
                        self.access(inst)?;
                    }
                    Op::Load(Location::Item) if stored.is_none() => {
                        self.access(inst)?;
                        self.add(inst.result, VectorOp::Load(self.body.accesses.len() - 1));
                    }
                    Op::Prim(prim) if Elementwise::takes(prim) => {
                        let first = self.number(inst.args[0])?;
                        let last = self.number(*inst.args.last()?)?;
                        self.add(inst.result, VectorOp::Prim(prim, first, last));
                    }
                    Op::Cast => {
                        _ = self
                            .body
                            .numbers
                            .insert(inst.result, *self.body.numbers.get(&inst.args[0])?)
                    }
                    ref op if op.is_limit_check(LimitCheck::Step) && !self.body.is_counted => {
                        self.body.is_counted = true;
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
                let test =
                    self.induction.definitions[*condition].filter(|_| !this.contains(*failed))?;
                let (Op::Is(Test::Kinds(Kinds::FLOAT)), [item]) = (&test.op, &test.args[..]) else {
                    return None;
                };
                tested.push(*self.body.numbers.get(item)?);
            }
        }
        // A boxed value that is no number has the bits of a NaN. So the test of a loaded item can
        // be dropped if the item flows into the result, which the vector loop tests for NaN.
        let result = stored.filter(|_| self.body.ops.len() <= MAX_OPS)?;
        self.body.ops.truncate(result + 1);
        let reaches = Elementwise::reaching_last(&self.body.ops);
        tested
            .iter()
            .all(|&op| reaches.get(op) == Some(&true))
            .then_some(())
    }

    fn add(&mut self, value: Value, op: VectorOp) -> usize {
        self.body.ops.push(op);
        self.body.numbers.insert(value, self.body.ops.len() - 1);
        self.body.ops.len() - 1
    }

    fn number(&mut self, value: Value) -> Option<usize> {
        if let Some(&known) = self.body.numbers.get(&value) {
            return Some(known);
        }
        self.is_invariant(value).then(|| {
            self.body.scalars.push(value);
            self.add(value, VectorOp::Scalar(self.body.scalars.len() - 1))
        })
    }

    fn access(&mut self, inst: &Inst) -> Option<()> {
        let (list, items) = (inst.args[0], inst.args[1]);
        let offset = self.induction.offset(inst.args[2], self.counted.param)?;
        (self.is_invariant(list) && self.is_invariant(items))
            .then(|| self.body.accesses.push((list, items, offset)))
    }
}
