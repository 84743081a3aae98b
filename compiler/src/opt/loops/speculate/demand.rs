//! Chooses the doubles to speculate on, by a backward walk from the operations that would be faster
//! on integers: indexing, bit operations, remainders and rounded quotients.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::{Division, Loop, Speculator};
use crate::ir::{Block, Inst, Interval, Op, Prim, Repr, Value};

/// What a whole value is taken to stay within. A few sums of these are still exact, and operations
/// on their bits give another.
const USUAL: Interval = Interval::new(-(1 << 44), (1 << 44) - 1);
/// An induction variable that has not passed such a limit is `USUAL` after its next step too.
const LIMIT: Interval = Interval::new(-(1 << 43), 1 << 43);
/// Two of these can be multiplied in 64 bits, and give no negative zero.
const FACTOR: Interval = Interval::new(0, (1 << 31) - 1);
/// Dividing one of these, and rounding, gives the same for doubles as for integers.
const DIVIDEND: Interval = Interval::new(-(1 << 51), 1 << 51);
/// How many values are looked at to tell whether one is made from whole numbers.
const MAX_SOURCES: usize = 48;
const LARGEST: i64 = (1 << 53) - 1;

/// The doubles to speculate whole, each with its range, in a loop whose usual path is `hot`.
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
    insts().for_each(|inst| demand.by_rounding(inst));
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
                        use Prim::{FAbs, FAdd, FMul, FNeg, FRem, FSub, IntToFloat};
                        matches!(source.op, Op::Prim(FAdd | FSub | FMul | FRem | IntToFloat))
                            || matches!(source.op, Op::Prim(FAbs | FNeg))
                                && self.is_made_of_integers(source.result)
                    });
                if is_computed {
                    self.need(inst.args[0]);
                }
            }
            Op::Prim(Prim::FRem) => self.need(inst.result),
            // An inner loop's guard.
            Op::Within(_)
                if self.speculator.induction.function.repr(inst.args[0]) == Repr::Float =>
            {
                self.need(inst.args[0])
            }
            _ => {}
        }
    }

    /// A quotient by a constant that is rounded is an integer division, if the dividend is whole.
    fn by_rounding(&mut self, inst: &Inst) {
        let least = match inst.op.prim() {
            Some(Prim::FFloor | Prim::FloatToInt | Prim::FloatToIndex) => DIVIDEND.low,
            // Truncating a small negative quotient gives negative zero.
            Some(Prim::FTrunc) => 0,
            _ => return,
        };
        if let Some(division) = Division::of(&self.speculator.induction, inst.args[0])
            && division.constant.is_some()
            && self.is_made_of_integers(division.dividend)
        {
            self.need_within(division.dividend, Interval::new(least, DIVIDEND.high));
        }
    }

    /// Whether there is evidence that a double is whole, beyond the lack of any that it is not.
    /// `floor(x / 10)` alone is none: it is just as usual for an `x` that has a fraction.
    fn is_made_of_integers(&self, value: Value) -> bool {
        use Prim::{FAbs, FAdd, FCeil, FDiv, FFloor, FMul, FNeg, FRem, FSub, FTrunc, IntToFloat};
        let induction = &self.speculator.induction;
        let (mut pending, mut visited) = (vec![value], FxHashSet::default());
        while let Some(value) = pending.pop() {
            if self.seen.contains(&value) || !visited.insert(value) {
                continue;
            }
            let block = induction.defining_blocks[value];
            match induction.definitions[value] {
                _ if visited.len() > MAX_SOURCES => return false,
                None if block == Block::ENTRY => return false,
                // The first value is guarded on entry, and is usually like those that follow.
                None if block == self.this.header => {
                    pending.extend(self.speculator.incoming(self.this, value));
                }
                None => {
                    let passed = induction.cfg.passed_to(induction.function, block, value);
                    pending.extend(passed.map(|(_, source)| source));
                }
                Some(inst) => match inst.op {
                    Op::Const(_) | Op::Prim(IntToFloat | FFloor | FCeil | FTrunc) => {}
                    Op::Prim(FAdd | FSub | FMul | FDiv | FRem | FNeg | FAbs) => {
                        pending.extend(&inst.args)
                    }
                    _ => return false,
                },
            }
        }
        !self.speculator.fractional[value]
    }

    fn guard(&mut self, value: Value, range: Interval) {
        let defining_block = self.speculator.induction.defining_blocks[value];
        let can_guard =
            !self.this.contains(defining_block) || self.hot.binary_search(&defining_block).is_ok();
        if can_guard && self.speculator.induction.number(value).is_none() {
            let known = self.ranges.entry(value).or_insert(range);
            *known = known.intersection(range).unwrap_or(range);
        }
    }

    fn need_within(&mut self, value: Value, range: Interval) {
        self.need(value);
        if !self.speculator.fractional[value] {
            self.guard(value, range);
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
            // An inner loop guards its own parameters, but takes their first values from this one.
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
            return self.guard(value, USUAL);
        }
        let Some(inst) = speculator.induction.definitions[value] else {
            speculator
                .incoming(self.this, value)
                .for_each(|passed| self.need(passed));
            if defining_block == self.this.header {
                self.guard(value, USUAL);
                if speculator.counts_up_from_zero(value) {
                    self.guard(value, Interval::new(0, LARGEST));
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
            // The quotient is exact, or it would have counted as fractional.
            (_, &[operand, _]) if Division::of(&speculator.induction, value).is_some() => {
                self.need(operand);
                self.guard(value, USUAL);
            }
            (Op::Prim(Prim::FAbs | Prim::FNeg), &[operand])
                if self.is_made_of_integers(operand) =>
            {
                self.need(operand);
                self.guard(value, USUAL);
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
                self.guard(value, Interval::new(-LARGEST, LARGEST));
            }
            // What the last iteration left. Its range decides that of all that is made from it.
            (Op::Prim(Prim::IntToFloat), &[integer])
                if speculator.induction.definitions[integer].is_none() =>
            {
                self.guard(value, USUAL)
            }
            (Op::Prim(Prim::IntToFloat), _) => self.guard(value, Interval::new(-LARGEST, LARGEST)),
            _ => self.guard(value, USUAL),
        }
    }
}
