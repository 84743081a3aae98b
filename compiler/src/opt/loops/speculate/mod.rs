//! Type speculation for the fast copy of a loop: which doubles are whole, and which tagged values
//! keep one kind.
//!
//! There is no profile, so these are predictions from the code alone. [`version`](super::version)
//! puts a guard on each, so a wrong one costs time and nothing else. Two analyses meet: a forward
//! one here, of the doubles that probably have a fraction, and a backward one in [`demand`], of the
//! doubles that would be better as integers.

mod demand;
mod quotients;

use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;
use exprc_runtime::Kinds;
use rustc_hash::FxHashSet;

use self::quotients::{Division, Quotients};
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

/// Makes the speculations for all loops of one function.
pub(super) struct Speculator<'a> {
    induction: Induction<'a>,
    /// The doubles that there is reason to think have a fraction.
    fractional: SecondaryMap<Value, bool>,
    quotients: Quotients,
}

impl<'a> Speculator<'a> {
    pub fn new(function: &'a Function, cfg: &'a Cfg) -> Self {
        let induction = Induction::new(function, cfg);
        let mut speculator = Self {
            quotients: Quotients::new(&induction),
            induction,
            fractional: SecondaryMap::new(),
        };
        // Twice, so that what a back edge passes reaches the loop's body.
        for (block, data) in function.blocks.iter().chain(function.blocks.iter()) {
            for inst in &data.insts {
                speculator.fractional[inst.result] = speculator.gives_fraction(inst, block);
            }
            if let Terminator::Jump(target, args) = &data.terminator {
                for (&param, &arg) in function.blocks[*target].params.iter().zip(args) {
                    // A quotient may have been computed first, and found to be whole since.
                    speculator.fractional[param] |=
                        speculator.fractional[arg] && !speculator.is_exact_quotient(arg, block);
                }
            }
        }
        speculator
    }

    /// Whether `value` is a quotient of whole numbers that is whole too when `block` runs.
    fn is_exact_quotient(&self, value: Value, block: Block) -> bool {
        Division::of(&self.induction, value).is_some_and(|division| {
            let mut operands = std::iter::once(division.dividend).chain(division.variable);
            !operands.any(|operand| self.fractional[operand])
                && self.quotients.is_exact(&self.induction, value, block)
        })
    }

    fn gives_fraction(&self, inst: &Inst, block: Block) -> bool {
        match inst.op {
            Op::Const(Const::Float(bits)) => fold::whole(f64::from_bits(bits)).is_none(),
            Op::Prim(_) if self.is_exact_quotient(inst.result, block) => false,
            Op::Prim(Prim::FFloor | Prim::FCeil | Prim::FTrunc | Prim::IntToFloat) => false,
            Op::Prim(Prim::Libm(Libm::Round)) => false,
            Op::Prim(Prim::FDiv | Prim::FSqrt | Prim::Libm(_) | Prim::Real | Prim::Imaginary) => {
                true
            }
            Op::Prim(_) | Op::Cast => inst.args.iter().any(|&arg| self.fractional[arg]),
            _ => false,
        }
    }

    /// The speculations for one loop, whose usual path is `hot`.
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
        let function = self.induction.function;
        let is_union = |value| matches!(function.repr(value), Repr::Tagged | Repr::Mixed);
        if !is_union(param) {
            return None;
        }
        let (mut pending, mut seen) = (vec![param], FxHashSet::default());
        let mut kinds = Kinds::NEVER;
        while let Some(value) = pending.pop() {
            match self.induction.definitions[value] {
                _ if !seen.insert(value) => {}
                Some(Inst {
                    op: Op::Cast, args, ..
                }) if is_union(value) => pending.push(args[0]),
                None if is_union(value) && this.contains(self.induction.defining_blocks[value]) => {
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
