//! Loop vectorisation, for a counted loop that computes one item of a list in each iteration, from
//! items at fixed offsets from the induction variable.
//!
//! The loop's body becomes [`Lanes`](crate::ir::lanes::Lanes), as a formula's does, and its guards
//! become re-checks. An [`Elementwise`] instruction in the preheader does as many iterations as it
//! can. The scalar loop stays, and does the rest: those from the first that needs a re-check, or
//! all of them if the lists overlap or are short.
//!
//! ```text
//!     jump b1(0)                          reached = elementwise 0, n, a, b
//! b1(i): ..                         =>    jump b1(reached)
//!     store item b, i, a[i] * 2       b1(i): ..
//! ```

use std::sync::Arc;

use exprc_runtime::Kinds;
use exprc_runtime::builtin::LimitCheck;
use exprc_runtime::elementary::Real;
use rustc_hash::FxHashMap;

use super::counted::{self, Condition, CountedLoop};
use crate::ir::builder::Builder;
use crate::ir::cfg::Cfg;
use crate::ir::elementwise::Elementwise;
use crate::ir::lanes::{LaneBuilder, LaneOp, LaneValue};
use crate::ir::{Block, Function, Inst, Libm, Location, Op, Prim, Repr, Terminator, Test, Value};
use crate::opt::induction::{Induction, Offset, shifted};

/// A longer loop would need much stack for its spills.
const MAX_SIZE: usize = 120;

pub(in crate::opt) fn run(function: &mut Function, fast_math: bool) -> bool {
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
            && counted.this.size(function) <= MAX_SIZE
        {
            let is_access = |inst: &&Inst| {
                matches!(
                    inst.op,
                    Op::Load(Location::Item) | Op::Store(Location::Item, _)
                )
            };
            let mut reader = Reader {
                induction: &induction,
                counted: &counted,
                fast_math,
                lists: counted.this.insts(function).filter(is_access).count(),
                values: FxHashMap::default(),
                body: Body::default(),
            };
            if let Some(result) = reader.read() {
                let (entry, range) = (counted.this.entries[0], [counted.start, counted.limit]);
                found.push((entry, range, counted.rises, reader.body, result));
            }
        }
    }
    let changed = !found.is_empty();
    for (entry, range, rises, body, result) in found {
        let mut builder = Builder::new(function, entry);
        let (mut args, zero) = (range.to_vec(), builder.int(0));
        for (list, items, offset) in &body.accesses {
            args.extend([
                *list,
                *items,
                shifted(&mut builder, zero, offset.iter().copied()),
            ]);
        }
        args.extend(body.uniforms);
        let plan = Elementwise {
            lanes: body.builder.finish(vec![(body.accesses.len() - 1, result)]),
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
    builder: LaneBuilder,
    /// The list, its items and the offset of each load, and last of the store.
    accesses: Vec<(Value, Value, Offset)>,
    uniforms: Vec<Value>,
    is_counted: bool,
}

struct Reader<'a> {
    induction: &'a Induction<'a>,
    counted: &'a CountedLoop<'a>,
    fast_math: bool,
    /// How many accesses there will be.
    lists: usize,
    values: FxHashMap<Value, LaneValue>,
    body: Body,
}

impl Reader<'_> {
    fn is_invariant(&self, value: Value) -> bool {
        self.induction.is_invariant(self.counted.this.header, value)
    }

    /// What is stored, if the loop is one straight line that ends with its one store.
    fn read(&mut self) -> Option<LaneValue> {
        let (function, this) = (self.induction.function, &self.counted.this);
        let mut stored = None;
        for &block in &this.blocks {
            for inst in &function.blocks[block].insts {
                match inst.op {
                    Op::Store(Location::Item, old)
                        if stored.is_none() && !old.meets(Kinds::COUNTED) =>
                    {
                        let is_float = function.repr(inst.args[3]) == Repr::Float;
                        stored = Some(self.value(inst.args[3]).filter(|_| is_float)?);
                        self.access(inst)?;
                    }
                    Op::Load(Location::Item) if stored.is_none() => {
                        let column = LaneOp::Column(self.body.accesses.len());
                        self.access(inst)?;
                        if function.values[inst.result].meets(Kinds::FLOAT) {
                            (self.values).insert(inst.result, self.body.builder.push(column, &[]));
                        }
                    }
                    ref op if op.is_limit_check(LimitCheck::Step) && !self.body.is_counted => {
                        self.body.is_counted = true;
                    }
                    // Whatever has no form in lanes, such as the counting, must not be needed
                    // there.
                    ref op if op.is_pure() && op.is_removable() => {
                        let computed = self.compute(inst);
                        self.values.extend(computed.map(|it| (inst.result, it)));
                    }
                    _ => return None,
                }
            }
            if block != this.header {
                self.guard(block)?;
            }
        }
        // Vector code may make a NaN that has the bits of a boxed value.
        let result = self.body.builder.term(stored?);
        self.body.builder.recheck((!result.eq(result)).id);
        stored
    }

    /// Makes a re-check of the branch that ends `block`, if there is one. It must leave the loop.
    fn guard(&mut self, block: Block) -> Option<()> {
        let data = &self.induction.function.blocks[block];
        let Terminator::Branch(condition, sides) = data.terminator else {
            return Some(());
        };
        let holds = match self.induction.definitions[condition] {
            // A boxed value that is no double has the bits of a NaN.
            Some(test) if test.op == Op::Is(Test::Kinds(Kinds::FLOAT)) => {
                let item = self.body.builder.term(*self.values.get(&test.args[0])?);
                Some(item.eq(item).id).filter(|_| self.counted.this.contains(sides[0]))?
            }
            _ => self.value(condition)?,
        };
        let builder = &self.body.builder;
        match sides.map(|side| self.counted.this.contains(side)) {
            [true, false] => builder.recheck(builder.not(holds)),
            [false, true] => builder.recheck(holds),
            _ => return None,
        }
        Some(())
    }

    fn compute(&mut self, inst: &Inst) -> Option<LaneValue> {
        let can_expand = match inst.op {
            Op::Prim(Prim::Libm(Libm::Wide(_) | Libm::Fmod)) => true,
            Op::Prim(Prim::Libm(function)) => self.fast_math && function.elementary().is_some(),
            _ => true,
        };
        let is_plain = matches!(
            self.induction.function.repr(inst.result),
            Repr::Float | Repr::Bool
        );
        let is_cast = inst.op == Op::Cast;
        // A boolean that was loaded from a list is no mask.
        if !can_expand
            || !is_plain
            || is_cast && self.induction.function.repr(inst.result) == Repr::Bool
        {
            return None;
        }
        let args = inst.args.iter().map(|&arg| self.value(arg));
        let (args, builder) = (args.collect::<Option<Vec<_>>>()?, &self.body.builder);
        builder.translate(&inst.op, &args, builder.truth(true))
    }

    fn value(&mut self, value: Value) -> Option<LaneValue> {
        if let Some(&known) = self.values.get(&value) {
            return Some(known);
        }
        if !self.is_invariant(value) || self.induction.function.repr(value) != Repr::Float {
            return None;
        }
        let op = match self.induction.number(value) {
            Some(number) => LaneOp::Bits(number.to_bits()),
            None => {
                self.body.uniforms.push(value);
                LaneOp::Uniform(self.lists + self.body.uniforms.len() - 1)
            }
        };
        let invariant = self.body.builder.push(op, &[]);
        self.values.insert(value, invariant);
        Some(invariant)
    }

    fn access(&mut self, inst: &Inst) -> Option<()> {
        let (list, items) = (inst.args[0], inst.args[1]);
        let offset = self.induction.offset(inst.args[2], self.counted.param)?;
        (self.is_invariant(list) && self.is_invariant(items))
            .then(|| self.body.accesses.push((list, items, offset)))
    }
}
