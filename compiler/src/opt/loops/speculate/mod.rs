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
use crate::opt::induction::Induction;
use crate::opt::simplify::fold;

/// What the fast version takes a value to be.
#[derive(Clone, Copy)]
pub(super) enum Speculation {
    Whole(Interval),
    Kinds(Kinds),
}

/// What the guesses for all loops of a function rest on.
pub(super) struct Speculator<'a> {
    induction: Induction<'a>,
    /// The doubles that there is reason to think have a fraction.
    fractional: SecondaryMap<Value, bool>,
    /// The constants that something is tested for being a multiple of.
    moduli: Vec<f64>,
}

impl<'a> Speculator<'a> {
    pub fn new(function: &'a Function, cfg: &'a Cfg) -> Self {
        let mut speculator = Self {
            induction: Induction::new(function, cfg),
            fractional: SecondaryMap::new(),
            moduli: Vec::new(),
        };
        let remainders = function
            .insts()
            .filter(|inst| inst.op == Op::Prim(Prim::FRem));
        speculator.moduli = remainders
            .filter_map(|inst| speculator.induction.number(inst.args[1]))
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

    /// Whether it divides by a constant that also appears as a modulus, as in halving an even
    /// number.
    fn is_exact_division(&self, inst: &Inst) -> bool {
        let divisor = match inst.op {
            Op::Prim(Prim::FDiv) => self.induction.number(inst.args[1]),
            Op::Prim(Prim::FMul) => self.induction.number(inst.args[1]).map(f64::recip),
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
        for &param in &self.induction.function.blocks[this.header].params {
            speculations.extend(
                self.steady_kinds(this, param)
                    .map(|kinds| (param, Speculation::Kinds(kinds))),
            );
        }
        speculations
    }

    /// What the jumps from within the loop pass to a parameter.
    fn incoming(&self, this: &Loop, param: Value) -> impl Iterator<Item = Value> {
        let passed = self.induction.cfg.passed_to(
            self.induction.function,
            self.induction.defining_blocks[param],
            param,
        );
        passed.filter_map(|(from, value)| this.contains(from).then_some(value))
    }

    /// Whether a header's parameter counts only some iterations, as in `if odd { count++ }`. As an
    /// integer it can then do so without a branch.
    fn is_conditional_counter(&self, param: Value) -> bool {
        let induction = &self.induction;
        let is_inner_loop = |&merge: &Block| induction.cfg.is_loop_header(merge);
        induction.function.repr(param) == Repr::Float
            && induction.variable(param).is_some_and(|variable| {
                variable.starts.len() == 1
                    && !variable.merges.is_empty()
                    && !variable.merges.iter().any(is_inner_loop)
                    && induction.step_range(&variable).is_some()
            })
    }

    /// Whether a header's parameter starts at a constant that is not negative, and only rises.
    fn counts_up_from_zero(&self, param: Value) -> bool {
        let induction = &self.induction;
        let is_natural = |&start: &Value| induction.number(start).is_some_and(|start| start >= 0.0);
        induction.variable(param).is_some_and(|variable| {
            let steps = induction.step_range(&variable);
            variable.starts.iter().all(is_natural) && steps.is_some_and(|(least, _)| least == 0.0)
        })
    }

    /// The one kind of number that the loop passes to a tagged parameter, nil aside.
    fn steady_kinds(&self, this: &Loop, param: Value) -> Option<Kinds> {
        if self.induction.function.repr(param) != Repr::Tagged {
            return None;
        }
        let (mut pending, mut seen) = (vec![param], FxHashSet::default());
        let mut kinds = Kinds::NEVER;
        while let Some(value) = pending.pop() {
            match self.induction.definitions[value] {
                _ if !seen.insert(value) => {}
                Some(Inst {
                    op: Op::Cast, args, ..
                }) if self.induction.function.repr(value) == Repr::Tagged => pending.push(args[0]),
                None if self.induction.function.repr(value) == Repr::Tagged
                    && this.contains(self.induction.defining_blocks[value]) =>
                {
                    pending.extend(self.incoming(this, value));
                }
                _ => kinds |= self.induction.function.values[value],
            }
        }
        let kinds = (kinds - Kinds::NIL - Kinds::UNSET) & self.induction.function.values[param];
        matches!(
            Repr::of(kinds),
            Repr::Float | Repr::Int | Repr::Complex | Repr::Rational
        )
        .then_some(kinds)
    }
}
