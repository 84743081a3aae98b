//! Arithmetic on whole-valued doubles, done on integers wherever that cannot be observed.
//!
//! A double that is known to be whole appears as `int_to_float(n)`. Each rule here moves that
//! conversion outward past one operation, until it meets an index or a comparison and vanishes. Two
//! things could show the difference, and each rule rules both out by the operands' ranges: a
//! magnitude above 2^53, where doubles have gaps, and negative zero, which integers lack. A
//! *result* may pass 2^53, because converting it rounds the exact value just as the double
//! operation does.

use exprc_runtime::Kinds;

use super::{Simplifier, fold, ranges};
use crate::ir::{Interval, Op, Prim, Value};

impl Simplifier<'_> {
    /// The integer that a double was converted from, if nothing was lost.
    pub(super) fn converted(&self, value: Value) -> Option<Value> {
        let source = self.operands(value, Prim::IntToFloat)?[0];
        self.range(source).within(Interval::EXACT).then_some(source)
    }

    fn integer(&mut self, value: Value) -> Option<Value> {
        self.converted(value)
            .or_else(|| Some(self.int(fold::whole(self.float_of(value)?)?)))
    }

    pub(super) fn on_integers(&mut self, prim: Prim, a: Value, b: Value) -> Option<Value> {
        match prim {
            Prim::FFinite => {
                let is_finite = self.operands(a, Prim::IntToFloat).is_some() || self.is_bounded(a);
                is_finite.then(|| self.boolean(true))
            }
            Prim::FFloor | Prim::FCeil | Prim::FTrunc if self.converted(a).is_some() => Some(a),
            Prim::FFloor | Prim::FTrunc => {
                let quotient = self.rounded_quotient(a, prim)?;
                Some(self.prim(Prim::IntToFloat, &[quotient]))
            }
            Prim::FloatToIndex if self.operands(a, Prim::IntToFloat).is_some() => self
                .operands(a, Prim::IntToFloat)
                .map(|operands| operands[0]),
            Prim::FloatToInt | Prim::FloatToIndex => {
                self.converted(a).or_else(|| self.rounded_quotient(a, prim))
            }
            Prim::FAbs => {
                let magnitude = self.magnitude(self.converted(a)?);
                Some(self.prim(Prim::IntToFloat, &[magnitude]))
            }
            Prim::FNeg => {
                let integer = self.converted(a).filter(|&n| !self.range(n).contains(0))?;
                let zero = self.int(0);
                let negated = self.prim(Prim::ISub, &[zero, integer]);
                Some(self.prim(Prim::IntToFloat, &[negated]))
            }
            Prim::FEq | Prim::FNe | Prim::FLt | Prim::FLe => self.comparison(prim, a, b),
            Prim::FAdd | Prim::FSub | Prim::FMul | Prim::FRem => {
                self.converted(a).or(self.converted(b))?;
                let (a, b) = (self.integer(a)?, self.integer(b)?);
                let prim = integer_form(prim, self.range(a), self.range(b))?;
                let result = self.prim(prim, &[a, b]);
                Some(self.prim(Prim::IntToFloat, &[result]))
            }
            _ => None,
        }
    }

    /// The absolute value of an integer of at most 53 bits, without a branch.
    fn magnitude(&mut self, integer: Value) -> Value {
        let range = self.range(integer);
        if range.low >= 0 {
            return integer;
        }
        let sign = self.with_int(Prim::IShr, integer, 63);
        let flipped = self.prim(Prim::IXor, &[integer, sign]);
        let magnitude = self.prim(Prim::ISub, &[flipped, sign]);
        let known = Interval::new(0, range.high.max(-range.low));
        self.emit(Op::Whole(known), &[magnitude], Kinds::INT)
    }

    /// Whether a double is certain to be no NaN, and at most 2^53 in magnitude.
    fn is_bounded(&self, value: Value) -> bool {
        self.converted(value).is_some() || self.quotient(value).is_some()
    }

    fn comparison(&mut self, prim: Prim, a: Value, b: Value) -> Option<Value> {
        // A test of the magnitude, or of the value, against a limit that no such integer reaches.
        let inner = self
            .operands(a, Prim::FAbs)
            .map_or(a, |operands| operands[0]);
        let is_beyond =
            |limit: Option<f64>, sign: f64| limit.is_some_and(|x| x * sign > (1u64 << 53) as f64);
        let is_under = self.is_bounded(inner) && is_beyond(self.float_of(b), 1.0);
        if is_under || self.is_bounded(b) && is_beyond(self.float_of(a), -1.0) {
            return Some(self.boolean(prim != Prim::FEq));
        }
        if matches!(prim, Prim::FEq | Prim::FNe)
            && let Some(equal) = (self.quotient_equals(a, b)).or_else(|| self.quotient_equals(b, a))
        {
            return Some(match prim {
                Prim::FEq => equal,
                _ => self.prim(Prim::Not, &[equal]),
            });
        }
        self.converted(a).or(self.converted(b))?;
        let operands = [self.integer(a)?, self.integer(b)?];
        let prim = match prim {
            Prim::FEq => Prim::IEq,
            Prim::FNe => Prim::INe,
            Prim::FLt => Prim::ILt,
            _ => Prim::ILe,
        };
        Some(self.prim(prim, &operands))
    }

    /// The integer behind a test of `range`, which rounding to a double cannot move into the range.
    fn tested(&self, range: Interval, value: Value) -> Option<Value> {
        let inside = Interval::new(Interval::EXACT.low + 1, Interval::EXACT.high - 1);
        Some(
            self.operands(value, Prim::IntToFloat)
                .filter(|_| range.within(inside))?[0],
        )
    }

    pub(super) fn simpler_within(&mut self, range: Interval, value: Value) -> Option<Value> {
        if self.builder.kinds(value) == Kinds::INT {
            let known = self.range(value);
            let is_decided = known.within(range) || known.intersection(range).is_none();
            return is_decided.then(|| self.boolean(known.within(range)));
        }
        if let Some(number) = self.float_of(value) {
            return Some(self.boolean(fold::whole(number).is_some_and(|n| range.contains(n))));
        }
        if let Some(integer) = self.tested(range, value) {
            return Some(self.emit(Op::Within(range), &[integer], Kinds::BOOL));
        }
        let (dividend, divisor) = self.quotient(value)?;
        let (divides, quotient) = (
            self.divides(dividend, divisor),
            self.exact_quotient(dividend, divisor),
        );
        let is_inside = self.emit(Op::Within(range), &[quotient], Kinds::BOOL);
        Some(self.prim(Prim::And, &[divides, is_inside]))
    }

    pub(super) fn simpler_whole(&mut self, range: Interval, value: Value) -> Option<Value> {
        if self.builder.kinds(value) == Kinds::INT {
            return self.range(value).within(range).then_some(value);
        }
        let integer = match self.quotient(value) {
            Some((dividend, divisor)) => self.exact_quotient(dividend, divisor),
            None => self.tested(range, value).or_else(|| self.integer(value))?,
        };
        Some(self.emit(Op::Whole(range), &[integer], Kinds::INT))
    }
}

/// The integer operation that gives what `prim` does for operands from these ranges.
fn integer_form(prim: Prim, a: Interval, b: Interval) -> Option<Prim> {
    match prim {
        Prim::FAdd => Some(Prim::IAdd),
        Prim::FSub => Some(Prim::ISub),
        Prim::FMul => {
            let gives_negative_zero = a.contains(0) && b.low < 0 || b.contains(0) && a.low < 0;
            ranges::exact(Prim::IMul, a, b)
                .filter(|_| !gives_negative_zero)
                .map(|_| Prim::IMul)
        }
        _ => (a.low >= 0 && b.low > 0).then_some(Prim::URem),
    }
}
