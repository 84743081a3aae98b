//! Guesses for the fast version of a loop: which doubles are whole, and which tagged values keep
//! one kind. Each guess is tested at run time, so a wrong one costs time and nothing else.

use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;
use exprc_runtime::Kinds;
use rustc_hash::FxHashSet;

use super::Loop;
use crate::ir::cfg::Cfg;
use crate::ir::{Block, Const, Exit, Function, Inst, Interval, Libm, Op, Prim, Repr, Value};
use crate::opt::simplify::fold;

/// What a whole value is taken to stay within. A few sums of these are still exact, and operations
/// on their bits give another.
const USUAL: Interval = Interval::new(-(1 << 44), (1 << 44) - 1);
/// A counter that has not passed one of these is usual after its next step too.
const LIMIT: Interval = Interval::new(-(1 << 43), 1 << 43);
/// Two of these can be multiplied in 64 bits, and give no negative zero.
const FACTOR: Interval = Interval::new(0, (1 << 31) - 1);
const LARGEST: i64 = (1 << 53) - 1;

/// What the fast version takes a value to be.
#[derive(Clone, Copy)]
pub(super) enum Guess {
    Whole(Interval),
    Kinds(Kinds),
}

/// What the guesses for all loops of a function rest on.
pub(super) struct Survey<'a> {
    function: &'a Function,
    cfg: &'a Cfg,
    definitions: SecondaryMap<Value, Option<&'a Inst>>,
    homes: SecondaryMap<Value, Block>,
    /// The doubles that there is reason to think have a fraction.
    fractional: SecondaryMap<Value, bool>,
    /// The constants that something is tested for being a multiple of.
    moduli: Vec<f64>,
}

impl<'a> Survey<'a> {
    pub fn new(function: &'a Function, cfg: &'a Cfg) -> Self {
        let (definitions, homes) = (function.definitions(), function.homes());
        let mut survey = Self {
            function,
            cfg,
            definitions,
            homes,
            fractional: SecondaryMap::new(),
            moduli: Vec::new(),
        };
        let remainders = function
            .insts()
            .filter(|inst| inst.op == Op::Prim(Prim::FRem));
        survey.moduli = remainders
            .filter_map(|inst| survey.constant(inst.args[1]))
            .take(64)
            .collect();
        // Twice, so that what a loop's end passes back reaches its body.
        for data in function.blocks.values().chain(function.blocks.values()) {
            data.insts
                .iter()
                .for_each(|inst| survey.fractional[inst.result] = survey.gives_fraction(inst));
            if let Exit::Jump(target, args) = &data.exit {
                for (&param, &arg) in function.blocks[*target].params.iter().zip(args) {
                    survey.fractional[param] |= survey.fractional[arg];
                }
            }
        }
        survey
    }

    fn constant(&self, value: Value) -> Option<f64> {
        match self.definitions[value]?.op {
            Op::Const(Const::Float(bits)) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    /// Whether it divides by a constant that also appears as a modulus, as in halving an even
    /// number.
    fn is_exact_division(&self, inst: &Inst) -> bool {
        let divisor = match inst.op {
            Op::Prim(Prim::FDiv) => self.constant(inst.args[1]),
            Op::Prim(Prim::FMul) => self.constant(inst.args[1]).map(f64::recip),
            _ => None,
        };
        divisor.is_some_and(|divisor| divisor > 1.0 && self.moduli.contains(&divisor))
    }

    fn gives_fraction(&self, inst: &Inst) -> bool {
        match inst.op {
            Op::Const(Const::Float(bits)) => fold::whole(f64::from_bits(bits)).is_none(),
            Op::Prim(_) if self.is_exact_division(inst) => self.fractional[inst.args[0]],
            Op::Prim(Prim::FFloor | Prim::FCeil | Prim::FTrunc | Prim::IntToFloat) => false,
            Op::Prim(Prim::Libm(Libm::Round)) => false,
            Op::Prim(Prim::FDiv | Prim::FSqrt | Prim::Libm(_) | Prim::Real | Prim::Imaginary) => {
                true
            }
            Op::Prim(_) | Op::Cast => inst.args.iter().any(|&arg| self.fractional[arg]),
            _ => false,
        }
    }

    /// The guesses for one loop, whose usual path is `hot`.
    pub fn guesses(&self, this: &Loop, hot: &[Block]) -> BTreeMap<Value, Guess> {
        let mut demand = Demand {
            survey: self,
            this,
            hot,
            seen: FxHashSet::default(),
            ranges: BTreeMap::new(),
        };
        let insts = || {
            hot.iter()
                .flat_map(|&block| &self.function.blocks[block].insts)
        };
        insts().for_each(|inst| demand.by(inst));
        let inner = this
            .blocks
            .iter()
            .flat_map(|&block| &self.function.blocks[block].insts);
        inner
            .filter(|inst| matches!(inst.op, Op::Within(_)))
            .for_each(|inst| demand.by(inst));
        let params = self.function.blocks[this.header].params.iter();
        params
            .filter(|&&param| self.is_tally(this, param))
            .for_each(|&param| demand.need(param));
        // What a whole value is compared with had better be whole too.
        for inst in insts() {
            let Op::Prim(Prim::FLt | Prim::FLe | Prim::FEq | Prim::FNe) = inst.op else {
                continue;
            };
            for (whole, other) in [(inst.args[0], inst.args[1]), (inst.args[1], inst.args[0])] {
                if demand.seen.contains(&whole) && !this.contains(self.homes[other]) {
                    demand.need_within(other, LIMIT);
                }
            }
        }
        let mut guesses: BTreeMap<_, _> = demand
            .ranges
            .into_iter()
            .map(|(v, r)| (v, Guess::Whole(r)))
            .collect();
        for &param in &self.function.blocks[this.header].params {
            guesses.extend(
                self.steady_kinds(this, param)
                    .map(|kinds| (param, Guess::Kinds(kinds))),
            );
        }
        guesses
    }

    /// What the jumps from within the loop pass to a parameter.
    fn incoming(&self, this: &Loop, param: Value) -> impl Iterator<Item = Value> {
        let passed = self.cfg.passed_to(self.function, self.homes[param], param);
        passed.filter_map(|(from, value)| this.contains(from).then_some(value))
    }

    /// The constant by which `next` exceeds `param`, if it is their sum.
    fn step(&self, param: Value, next: Value) -> Option<f64> {
        let sum = self.definitions[next].filter(|sum| sum.op == Op::Prim(Prim::FAdd))?;
        self.constant(sum.args[1]).filter(|_| sum.args[0] == param)
    }

    /// Whether some passes add a constant to a header's parameter, and the others leave it. For an
    /// integer that takes no branch.
    fn is_tally(&self, this: &Loop, param: Value) -> bool {
        let is_choice = |merged: Value| {
            let sides = || self.incoming(this, merged);
            self.definitions[merged].is_none()
                && merged != param
                && sides().count() == 2
                && sides().any(|side| side == param)
                && sides().any(|side| self.step(param, side).is_some())
        };
        self.incoming(this, param).all(is_choice)
    }

    /// Whether a header's parameter starts at a constant that is not negative, and only rises.
    fn counts_up_from_zero(&self, this: &Loop, param: Value) -> bool {
        let least = |passed| self.constant(passed).or(self.step(param, passed));
        (self.cfg.passed_to(self.function, this.header, param))
            .all(|(_, passed)| least(passed).is_some_and(|number| number >= 0.0))
    }

    /// The one kind of number that the loop passes to a tagged parameter, nil aside.
    fn steady_kinds(&self, this: &Loop, param: Value) -> Option<Kinds> {
        if self.function.repr(param) != Repr::Tagged {
            return None;
        }
        let (mut pending, mut seen) = (vec![param], FxHashSet::default());
        let mut kinds = Kinds::NEVER;
        while let Some(value) = pending.pop() {
            match self.definitions[value] {
                _ if !seen.insert(value) => {}
                Some(Inst {
                    op: Op::Cast, args, ..
                }) if self.function.repr(value) == Repr::Tagged => pending.push(args[0]),
                None if self.function.repr(value) == Repr::Tagged
                    && this.contains(self.homes[value]) =>
                {
                    pending.extend(self.incoming(this, value));
                }
                _ => kinds |= self.function.values[value],
            }
        }
        let kinds = (kinds - Kinds::NIL - Kinds::UNSET) & self.function.values[param];
        matches!(
            Repr::of(kinds),
            Repr::Float | Repr::Int | Repr::Complex | Repr::Rational
        )
        .then_some(kinds)
    }
}

/// Works back from the operations that want integers to the values that must be tested for it.
struct Demand<'a> {
    survey: &'a Survey<'a>,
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
                let is_computed = self.survey.definitions[inst.args[0]].is_none_or(|source| {
                    use Prim::{FAdd, FMul, FRem, FSub, IntToFloat};
                    matches!(source.op, Op::Prim(FAdd | FSub | FMul | FRem | IntToFloat))
                });
                if is_computed {
                    self.need(inst.args[0]);
                }
            }
            Op::Prim(Prim::FRem) => self.need(inst.result),
            // An inner loop's guess.
            Op::Within(_) if self.survey.function.repr(inst.args[0]) == Repr::Float => {
                self.need(inst.args[0])
            }
            _ => {}
        }
    }

    fn test(&mut self, value: Value, range: Interval) {
        let home = self.survey.homes[value];
        let is_testable = !self.this.contains(home) || self.hot.binary_search(&home).is_ok();
        if is_testable && self.survey.constant(value).is_none() {
            let known = self.ranges.entry(value).or_insert(range);
            *known = known.intersection(range).unwrap_or(range);
        }
    }

    fn need_within(&mut self, value: Value, range: Interval) {
        self.need(value);
        if !self.survey.fractional[value] {
            self.test(value, range);
        }
    }

    fn need(&mut self, value: Value) {
        let (survey, home) = (self.survey, self.survey.homes[value]);
        let is_rare = self.this.contains(home) && self.hot.binary_search(&home).is_err();
        if survey.fractional[value] || !self.seen.insert(value) {
            return;
        }
        if is_rare {
            // An inner loop tests its counter for itself, but takes the first value from this one.
            if survey.definitions[value].is_none() && survey.cfg.is_loop_header(home) {
                survey
                    .incoming(self.this, value)
                    .take(1)
                    .for_each(|first| self.need(first));
            }
            return;
        }
        if !self.this.contains(home) {
            return self.test(value, USUAL);
        }
        let Some(inst) = survey.definitions[value] else {
            survey
                .incoming(self.this, value)
                .for_each(|passed| self.need(passed));
            if home == self.this.header {
                self.test(value, USUAL);
                if survey.counts_up_from_zero(self.this, value) {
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
            (_, &[dividend, _]) if survey.is_exact_division(inst) => {
                self.need(dividend);
                self.test(value, USUAL);
            }
            (Op::Prim(Prim::FMul), &[a, b]) => {
                for (factor, other) in [(a, b), (b, a)] {
                    self.need_within(
                        factor,
                        match survey.constant(other).filter(|&c| c >= 1.0) {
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
            (Op::Prim(Prim::IntToFloat), &[integer]) if survey.definitions[integer].is_none() => {
                self.test(value, USUAL)
            }
            (Op::Prim(Prim::IntToFloat), _) => self.test(value, Interval::new(-LARGEST, LARGEST)),
            _ => self.test(value, USUAL),
        }
    }
}
