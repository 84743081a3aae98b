//! Predicts which divisions of whole numbers leave no remainder.
//!
//! Programs say so in many ways: `n / 2` under `n % 2 == 0` or `!(n & 1)`, `(n + 1) / 2` for an odd
//! `n`, `(k - k % 10) / 10`, `n * (n + 1) / 2`. So no pattern is matched. The quotient is folded
//! with sample integers in the place of the values that it depends on, and so are the branches that
//! lead to it. It is predicted to be exact if it is whole for every sample that gets there. The
//! prediction is guarded at run time, like any other.

use std::hash::BuildHasher;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxBuildHasher;

use crate::ir::cfg::Dominators;
use crate::ir::{Block, Const, Op, Prim, Repr, Terminator, Value};
use crate::opt::induction::Induction;
use crate::opt::simplify::fold;

/// Most divisions are refuted by the first sample or two.
const MAX_SAMPLES: u64 = 128;
/// A quotient that is whole for this many samples, and has a fraction for none, is taken as exact.
const ENOUGH: usize = 24;
/// The least number that will do, where few samples pass the branches.
const FEW: usize = 3;
/// How deep an expression is followed, and how many branches before it count.
const MAX_DEPTH: usize = 6;
const MAX_TESTS: usize = 3;

/// A branch that looks at a remainder, and the outcome that leads to a block.
#[derive(Clone, Copy)]
struct RemainderTest {
    condition: Value,
    holds: bool,
    /// The block that ends with the branch.
    block: Block,
}

pub(super) struct Quotients {
    /// For each block, the nearest such branch that decides whether it runs.
    tests: SecondaryMap<Block, Option<RemainderTest>>,
}

/// The operands of a division, or of the multiplication that a division by 2^k has become.
pub(super) struct Division {
    pub dividend: Value,
    /// The divisor, if it is a whole constant above 1.
    pub constant: Option<f64>,
    /// The divisor, if it is no constant.
    pub variable: Option<Value>,
}

impl Division {
    pub fn of(induction: &Induction<'_>, value: Value) -> Option<Self> {
        let inst = induction.definitions[value]?;
        let &[dividend, second] = &inst.args[..] else {
            return None;
        };
        let constant = match (inst.op.prim()?, induction.number(second)) {
            (Prim::FDiv, divisor) => divisor,
            (Prim::FMul, Some(factor)) if fold::has_exact_inverse(factor) => Some(factor.recip()),
            _ => return None,
        };
        let is_whole = |divisor| fold::whole(divisor).is_some_and(|divisor| divisor > 1);
        constant.is_none_or(is_whole).then(|| Self {
            dividend,
            constant,
            variable: constant.is_none().then_some(second),
        })
    }
}

impl Quotients {
    pub fn new(induction: &Induction<'_>) -> Self {
        let (cfg, dominators) = (induction.cfg, Dominators::new(induction.cfg));
        let mut tests = SecondaryMap::<Block, Option<RemainderTest>>::new();
        for &block in &cfg.order {
            if let (None, Some(parent)) = (tests[block], dominators.parent(block)) {
                tests[block] = tests[parent];
            }
            if let Terminator::Branch(condition, sides) =
                induction.function.blocks[block].terminator
                && sides
                    .iter()
                    .all(|&side| !induction.function.blocks[side].cold)
                && involves_remainder(induction, condition, MAX_DEPTH)
            {
                for (side, holds) in sides.into_iter().zip([true, false]) {
                    tests[side] = Some(RemainderTest {
                        condition,
                        holds,
                        block,
                    });
                }
            }
        }
        Self { tests }
    }

    /// Whether `quotient` is likely to be whole when `block` runs, given whole operands.
    pub fn is_exact(&self, induction: &Induction<'_>, quotient: Value, block: Block) -> bool {
        let Some(division) = Division::of(induction, quotient) else {
            return false;
        };
        let mut whole = 0;
        for seed in 0..MAX_SAMPLES {
            // Few small numbers are multiples of a large divisor, so every other sample is made
            // one.
            let scale = division.constant.filter(|_| seed % 2 == 1).unwrap_or(1.0);
            let sample = Sample {
                induction,
                seed,
                scale,
            };
            let tests = std::iter::successors(self.tests[block], |test| self.tests[test.block]);
            let turns_away = |test: RemainderTest| {
                sample.value(test.condition, MAX_DEPTH) == Some(Const::Bool(!test.holds))
            };
            if tests.take(MAX_TESTS).any(turns_away) {
                continue;
            }
            match sample.value(quotient, MAX_DEPTH) {
                Some(Const::Float(bits)) if f64::from_bits(bits).fract() == 0.0 => {}
                _ => return false,
            }
            whole += 1;
            if whole == ENOUGH {
                break;
            }
        }
        whole >= FEW
    }
}

fn involves_remainder(induction: &Induction<'_>, value: Value, depth: usize) -> bool {
    let Some(inst) = induction.definitions[value].filter(|_| depth > 0) else {
        return false;
    };
    match inst.op.prim() {
        Some(Prim::FRem | Prim::IRem | Prim::URem | Prim::IAnd | Prim::FFloor | Prim::FTrunc) => {
            true
        }
        Some(_) => (inst.args.iter()).any(|&arg| involves_remainder(induction, arg, depth - 1)),
        None => false,
    }
}

/// One assignment of small positive integers to all numbers that arithmetic does not give.
struct Sample<'a> {
    induction: &'a Induction<'a>,
    seed: u64,
    scale: f64,
}

impl Sample<'_> {
    fn value(&self, value: Value, depth: usize) -> Option<Const> {
        let function = self.induction.function;
        let is_plain =
            |&arg: &Value| matches!(function.repr(arg), Repr::Float | Repr::Int | Repr::Bool);
        match self.induction.definitions[value].map(|inst| (&inst.op, &inst.args)) {
            Some((Op::Const(constant), _)) => Some(constant.clone()),
            Some((&Op::Prim(prim), args)) if args.iter().all(is_plain) => {
                let depth = depth.checked_sub(1)?;
                let args = args.iter().map(|&arg| self.value(arg, depth));
                fold::prim(prim, &args.collect::<Option<Vec<_>>>()?)
            }
            _ => {
                let hash = FxBuildHasher.hash_one((self.seed, value, self.seed));
                let number = (2 + hash % 59) as f64 * self.scale;
                match function.repr(value) {
                    Repr::Float => Some(Const::float(number)),
                    Repr::Int => Some(Const::Int(number as i64)),
                    _ => None,
                }
            }
        }
    }
}
