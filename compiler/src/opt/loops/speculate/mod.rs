//! Guesses for the fast version of a loop: which doubles are whole, and which tagged values keep
//! one kind. Each guess is tested at run time, so a wrong one costs time and nothing else.

mod demand;

use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;
use exprc_runtime::Kinds;
use rustc_hash::FxHashSet;

use super::Loop;
use crate::ir::cfg::Cfg;
use crate::ir::{Block, Const, Function, Inst, Interval, Libm, Op, Prim, Repr, Terminator, Value};
use crate::opt::simplify::fold;

/// What the fast version takes a value to be.
#[derive(Clone, Copy)]
pub(super) enum Speculation {
    Whole(Interval),
    Kinds(Kinds),
}

/// What the guesses for all loops of a function rest on.
pub(super) struct Speculator<'a> {
    function: &'a Function,
    cfg: &'a Cfg,
    definitions: SecondaryMap<Value, Option<&'a Inst>>,
    defining_blocks: SecondaryMap<Value, Block>,
    /// The doubles that there is reason to think have a fraction.
    fractional: SecondaryMap<Value, bool>,
    /// The constants that something is tested for being a multiple of.
    moduli: Vec<f64>,
}

impl<'a> Speculator<'a> {
    pub fn new(function: &'a Function, cfg: &'a Cfg) -> Self {
        let (definitions, defining_blocks) = (function.definitions(), function.defining_blocks());
        let mut speculator = Self {
            function,
            cfg,
            definitions,
            defining_blocks,
            fractional: SecondaryMap::new(),
            moduli: Vec::new(),
        };
        let remainders = function
            .insts()
            .filter(|inst| inst.op == Op::Prim(Prim::FRem));
        speculator.moduli = remainders
            .filter_map(|inst| speculator.constant(inst.args[1]))
            .take(64)
            .collect();
        // Twice, so that what a loop's end passes back reaches its body.
        for data in function.blocks.values().chain(function.blocks.values()) {
            data.insts.iter().for_each(|inst| {
                speculator.fractional[inst.result] = speculator.gives_fraction(inst)
            });
            if let Terminator::Jump(target, args) = &data.terminator {
                for (&param, &arg) in function.blocks[*target].params.iter().zip(args) {
                    speculator.fractional[param] |= speculator.fractional[arg];
                }
            }
        }
        speculator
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
    pub fn speculations(&self, this: &Loop, hot: &[Block]) -> BTreeMap<Value, Speculation> {
        let mut speculations: BTreeMap<_, _> = demand::ranges(self, this, hot)
            .into_iter()
            .map(|(v, r)| (v, Speculation::Whole(r)))
            .collect();
        for &param in &self.function.blocks[this.header].params {
            speculations.extend(
                self.steady_kinds(this, param)
                    .map(|kinds| (param, Speculation::Kinds(kinds))),
            );
        }
        speculations
    }

    /// What the jumps from within the loop pass to a parameter.
    fn incoming(&self, this: &Loop, param: Value) -> impl Iterator<Item = Value> {
        let passed = self
            .cfg
            .passed_to(self.function, self.defining_blocks[param], param);
        passed.filter_map(|(from, value)| this.contains(from).then_some(value))
    }

    /// The constant by which `next` exceeds `param`, if it is their sum.
    fn step(&self, param: Value, next: Value) -> Option<f64> {
        let sum = self.definitions[next].filter(|sum| sum.op == Op::Prim(Prim::FAdd))?;
        self.constant(sum.args[1]).filter(|_| sum.args[0] == param)
    }

    /// Whether some passes add a constant to a header's parameter, and the others leave it. For an
    /// integer that takes no branch.
    fn is_conditional_counter(&self, this: &Loop, param: Value) -> bool {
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
                    && this.contains(self.defining_blocks[value]) =>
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
