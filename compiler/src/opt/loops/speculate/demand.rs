//! Works back from the operations that want integers to the values that must be tested for it.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::{Loop, Speculator};
use crate::ir::{Block, Inst, Interval, Op, Prim, Repr, Value};

/// What a whole value is taken to stay within. A few sums of these are still exact, and operations
/// on their bits give another.
const USUAL: Interval = Interval::new(-(1 << 44), (1 << 44) - 1);
/// A counter that has not passed one of these is usual after its next step too.
const LIMIT: Interval = Interval::new(-(1 << 43), 1 << 43);
/// Two of these can be multiplied in 64 bits, and give no negative zero.
const FACTOR: Interval = Interval::new(0, (1 << 31) - 1);
const LARGEST: i64 = (1 << 53) - 1;

/// The doubles to guess whole in a loop whose usual path is `hot`, and within what.
pub(super) fn ranges(
    speculator: &Speculator<'_>,
    this: &Loop,
    hot: &[Block],
) -> BTreeMap<Value, Interval> {
    let mut demand = Demand {
        speculator,
        this,
        hot,
        seen: FxHashSet::default(),
        ranges: BTreeMap::new(),
    };
    let insts = || {
        hot.iter()
            .flat_map(|&block| &speculator.induction.function.blocks[block].insts)
    };
    insts().for_each(|inst| demand.by(inst));
    this.insts(speculator.induction.function)
        .filter(|inst| matches!(inst.op, Op::Within(_)))
        .for_each(|inst| demand.by(inst));
    let params = speculator.induction.function.blocks[this.header]
        .params
        .iter();
    params
        .filter(|&&param| speculator.is_conditional_counter(param))
        .for_each(|&param| demand.need(param));
    // What a whole value is compared with had better be whole too.
    for inst in insts() {
        let Op::Prim(Prim::FLt | Prim::FLe | Prim::FEq | Prim::FNe) = inst.op else {
            continue;
        };
        for (whole, other) in [(inst.args[0], inst.args[1]), (inst.args[1], inst.args[0])] {
            if demand.seen.contains(&whole)
                && !this.contains(speculator.induction.defining_blocks[other])
            {
                demand.need_within(other, LIMIT);
            }
        }
    }
    demand.ranges
}

struct Demand<'a> {
    speculator: &'a Speculator<'a>,
    this: &'a Loop,
    hot: &'a [Block],
    seen: FxHashSet<Value>,
    ranges: BTreeMap<Value, Interval>,
}

impl Demand<'_> {
    fn by(&mut self, inst: &Inst) {
        match inst.op {
            // Bit operations test the range of their operands anyway.
            Op::Prim(Prim::FloatToInt) => self.need(inst.args[0]),
            Op::Prim(Prim::FloatToIndex) => {
                // Testing a value that is only converted would cost more than converting it.
                let is_computed =
                    self.speculator.induction.definitions[inst.args[0]].is_none_or(|source| {
                        use Prim::{FAdd, FMul, FRem, FSub, IntToFloat};
                        matches!(source.op, Op::Prim(FAdd | FSub | FMul | FRem | IntToFloat))
                    });
                if is_computed {
                    self.need(inst.args[0]);
                }
            }
            Op::Prim(Prim::FRem) => self.need(inst.result),
            // An inner loop's guess.
            Op::Within(_)
                if self.speculator.induction.function.repr(inst.args[0]) == Repr::Float =>
            {
                self.need(inst.args[0])
            }
            _ => {}
        }
    }

    fn test(&mut self, value: Value, range: Interval) {
        let defining_block = self.speculator.induction.defining_blocks[value];
        let is_testable =
            !self.this.contains(defining_block) || self.hot.binary_search(&defining_block).is_ok();
        if is_testable && self.speculator.induction.number(value).is_none() {
            let known = self.ranges.entry(value).or_insert(range);
            *known = known.intersection(range).unwrap_or(range);
        }
    }

    fn need_within(&mut self, value: Value, range: Interval) {
        self.need(value);
        if !self.speculator.fractional[value] {
            self.test(value, range);
        }
    }

    fn need(&mut self, value: Value) {
        let (speculator, defining_block) = (
            self.speculator,
            self.speculator.induction.defining_blocks[value],
        );
        let is_rare =
            self.this.contains(defining_block) && self.hot.binary_search(&defining_block).is_err();
        if speculator.fractional[value] || !self.seen.insert(value) {
            return;
        }
        if is_rare {
            // An inner loop tests its counter for itself, but takes the first value from this one.
            if speculator.induction.definitions[value].is_none()
                && speculator.induction.cfg.is_loop_header(defining_block)
            {
                speculator
                    .incoming(self.this, value)
                    .take(1)
                    .for_each(|first| self.need(first));
            }
            return;
        }
        if !self.this.contains(defining_block) {
            return self.test(value, USUAL);
        }
        let Some(inst) = speculator.induction.definitions[value] else {
            speculator
                .incoming(self.this, value)
                .for_each(|passed| self.need(passed));
            if defining_block == self.this.header {
                self.test(value, USUAL);
                if speculator.counts_up_from_zero(value) {
                    self.test(value, Interval::new(0, LARGEST));
                }
            }
            return;
        };
        match (&inst.op, &inst.args[..]) {
            (Op::Prim(Prim::FAdd | Prim::FSub), &[a, b]) => {
                [a, b].into_iter().for_each(|v| self.need(v))
            }
            (Op::Prim(Prim::FRem), &[a, b]) => {
                self.need_within(a, Interval::new(0, LARGEST));
                self.need_within(b, Interval::new(1, LARGEST));
            }
            (_, &[dividend, _]) if speculator.is_exact_division(inst) => {
                self.need(dividend);
                self.test(value, USUAL);
            }
            (Op::Prim(Prim::FMul), &[a, b]) => {
                for (factor, other) in [(a, b), (b, a)] {
                    self.need_within(
                        factor,
                        match speculator.induction.number(other).filter(|&c| c >= 1.0) {
                            Some(constant) => {
                                let limit = ((1 << 62) / constant as i64).min(LARGEST);
                                Interval::new(-limit, limit)
                            }
                            None => FACTOR,
                        },
                    );
                }
                self.test(value, Interval::new(-LARGEST, LARGEST));
            }
            // What the last pass left. Its range decides that of all that is made from it.
            (Op::Prim(Prim::IntToFloat), &[integer])
                if speculator.induction.definitions[integer].is_none() =>
            {
                self.test(value, USUAL)
            }
            (Op::Prim(Prim::IntToFloat), _) => self.test(value, Interval::new(-LARGEST, LARGEST)),
            _ => self.test(value, USUAL),
        }
    }
}
