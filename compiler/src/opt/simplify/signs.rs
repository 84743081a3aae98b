//! The signs of doubles, which decide the checks of roots, logarithms and divisors.

use super::Simplifier;
use crate::ir::{Prim, Value};

/// How many operations are looked through.
const MAX_DEPTH: usize = 6;

/// What a double is, unless it is NaN. Either zero is not negative.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sign {
    NotNegative,
    Positive,
}

impl Simplifier<'_> {
    /// The outcome of a comparison with zero, where the sign decides it and NaN would agree.
    pub(super) fn by_signs(&mut self, prim: Prim, a: Value, b: Value) -> Option<Value> {
        self.float_of(b).filter(|&number| number == 0.0)?;
        let outcome = match (prim, self.sign(a, MAX_DEPTH)?) {
            (Prim::FLt, _) | (Prim::FLe | Prim::FEq, Sign::Positive) => false,
            (Prim::FNe, Sign::Positive) => true,
            _ => return None,
        };
        Some(self.boolean(outcome))
    }

    fn sign(&self, value: Value, depth: usize) -> Option<Sign> {
        let of_least = |least: f64| match least {
            0.0 => Some(Sign::NotNegative),
            _ => (least > 0.0).then_some(Sign::Positive),
        };
        if let Some(number) = self.float_of(value) {
            return of_least(number);
        }
        let (op, args) = self.definitions[value].as_ref()?;
        let sign = |index: usize| self.sign(args[index], depth.checked_sub(1)?);
        match op.prim()? {
            Prim::IntToFloat => of_least(self.range(args[0]).low as f64),
            Prim::FAdd => Some(sign(0)?.max(sign(1)?)),
            Prim::FAbs | Prim::FSqrt => sign(0).or(Some(Sign::NotNegative)),
            // A product of positive numbers may be too small for a double.
            Prim::FMul if args[0] == args[1] => Some(Sign::NotNegative),
            Prim::FMul => sign(0).and_then(|_| sign(1)).and(Some(Sign::NotNegative)),
            _ => None,
        }
    }
}
