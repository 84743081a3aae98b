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
    fn converted(&self, value: Value) -> Option<Value> {
        let source = self.operands(value, Prim::IntToFloat)?[0];
        self.range(source).within(Interval::EXACT).then_some(source)
    }

    fn integer(&mut self, value: Value) -> Option<Value> {
        self.converted(value)
            .or_else(|| Some(self.int(fold::whole(self.float_of(value)?)?)))
    }

    /// The integer and the positive whole constant that `value` is the quotient of.
    fn quotient(&self, value: Value) -> Option<(Value, i64)> {
        let (operands, divisor) = match self.operands(value, Prim::FDiv) {
            Some(operands) => (operands, self.float_of(operands[1])?),
            None => {
                let operands = self.operands(value, Prim::FMul)?;
                let factor = self.float_of(operands[1])?;
                (
                    operands,
                    Some(factor.recip()).filter(|_| fold::has_exact_inverse(factor))?,
                )
            }
        };
        // Small enough that rounding cannot carry a quotient to the next whole number.
        let small = Interval::new(-(1 << 51), 1 << 51);
        let dividend = self
            .converted(operands[0])
            .filter(|&n| self.range(n).within(small))?;
        Some((
            dividend,
            fold::whole(divisor).filter(|&d| d > 0 && small.contains(d))?,
        ))
    }

    /// A quotient rounded down or, if it is not negative, toward zero.
    fn rounded_quotient(&mut self, value: Value, rounds_down: bool) -> Option<Value> {
        let (dividend, divisor) = self.quotient(value)?;
        if self.range(dividend).low >= 0 {
            Some(self.with_int(Prim::UDiv, dividend, divisor))
        } else if rounds_down && fold::is_power_of_two(divisor) {
            Some(self.with_int(Prim::IShr, dividend, divisor.ilog2().into()))
        } else {
            None
        }
    }

    pub(super) fn on_integers(&mut self, prim: Prim, a: Value, b: Value) -> Option<Value> {
        match prim {
            Prim::FFinite => self
                .operands(a, Prim::IntToFloat)
                .is_some()
                .then(|| self.boolean(true)),
            Prim::FFloor | Prim::FCeil | Prim::FTrunc if self.converted(a).is_some() => Some(a),
            Prim::FFloor | Prim::FTrunc => {
                let quotient = self.rounded_quotient(a, prim == Prim::FFloor)?;
                Some(self.prim(Prim::IntToFloat, &[quotient]))
            }
            Prim::FloatToIndex if self.operands(a, Prim::IntToFloat).is_some() => self
                .operands(a, Prim::IntToFloat)
                .map(|operands| operands[0]),
            Prim::FloatToInt | Prim::FloatToIndex => self
                .converted(a)
                .or_else(|| self.rounded_quotient(a, false)),
            Prim::FAbs => self
                .converted(a)
                .filter(|&n| self.range(n).low >= 0)
                .map(|_| a),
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

    fn comparison(&mut self, prim: Prim, a: Value, b: Value) -> Option<Value> {
        // A test of the magnitude, or of the value, against a limit that no such integer reaches.
        let inner = self
            .operands(a, Prim::FAbs)
            .map_or(a, |operands| operands[0]);
        let is_beyond =
            |limit: Option<f64>, sign: f64| limit.is_some_and(|x| x * sign > (1u64 << 53) as f64);
        let is_under = self.converted(inner).is_some() && is_beyond(self.float_of(b), 1.0);
        if is_under || self.converted(b).is_some() && is_beyond(self.float_of(a), -1.0) {
            return Some(self.boolean(prim != Prim::FEq));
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

    /// A quotient as an integer, where a test has shown that nothing is left over.
    pub(super) fn known_quotient(&mut self, value: Value) -> Option<Value> {
        let (dividend, divisor) = self.quotient(value)?;
        let divides = self.divides(dividend, divisor);
        let quotient =
            (self.kinds(divides) == Kinds::TRUE).then(|| self.exact_quotient(dividend, divisor))?;
        Some(self.prim(Prim::IntToFloat, &[quotient]))
    }

    fn divides(&mut self, dividend: Value, divisor: i64) -> Value {
        let rest = self.with_int(Prim::IRem, dividend, divisor);
        self.with_int(Prim::IEq, rest, 0)
    }

    fn exact_quotient(&mut self, dividend: Value, divisor: i64) -> Value {
        match fold::is_power_of_two(divisor) {
            true => self.with_int(Prim::IShr, dividend, divisor.ilog2().into()),
            false => self.with_int(Prim::IDiv, dividend, divisor),
        }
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
