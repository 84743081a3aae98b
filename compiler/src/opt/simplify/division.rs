//! Division by a constant, moved from doubles to [integers](super::integers) where the quotient is
//! rounded or is known to be whole.
//!
//! The many ways to ask "does `c` divide `n`?" are all reduced to `irem(n, c) == 0`. Value
//! numbering then finds that the program's test and the guard on the quotient are the same.

use exprc_runtime::Kinds;

use super::{Simplifier, fold, ranges};
use crate::ir::{Interval, Prim, Value};

/// Small enough that rounding a quotient to a double cannot carry it to the next whole number.
const SMALL: Interval = Interval::new(-(1 << 51), 1 << 51);

impl Simplifier<'_> {
    /// The integer and the positive whole constant that the double `value` is the quotient of.
    pub(super) fn quotient(&self, value: Value) -> Option<(Value, i64)> {
        let (operands, divisor) = match self.operands(value, Prim::FDiv) {
            Some(operands) => (operands, self.float_of(operands[1])?),
            None => {
                let operands = self.operands(value, Prim::FMul)?;
                let factor = self.float_of(operands[1])?;
                (
                    operands,
                    fold::has_exact_inverse(factor).then(|| factor.recip())?,
                )
            }
        };
        let dividend = self.converted(operands[0])?;
        let divisor = fold::whole(divisor).filter(|&d| d > 0 && SMALL.contains(d))?;
        self.range(dividend)
            .within(SMALL)
            .then_some((dividend, divisor))
    }

    /// The integer that `rounding` makes of such a quotient.
    pub(super) fn rounded_quotient(&mut self, value: Value, rounding: Prim) -> Option<Value> {
        let (dividend, divisor) = self.quotient(value)?;
        Some(match rounding {
            _ if self.range(dividend).low >= 0 => self.with_int(Prim::UDiv, dividend, divisor),
            Prim::FloatToInt | Prim::FloatToIndex => self.with_int(Prim::IDiv, dividend, divisor),
            Prim::FFloor if fold::is_power_of_two(divisor) => {
                self.exact_quotient(dividend, divisor)
            }
            Prim::FFloor => {
                // For a negative `n`, floor(n / d) is !(!n / d), and `!n` is not negative.
                let sign = self.with_int(Prim::IShr, dividend, 63);
                let natural = self.prim(Prim::IXor, &[dividend, sign]);
                let quotient = self.with_int(Prim::UDiv, natural, divisor);
                self.prim(Prim::IXor, &[quotient, sign])
            }
            // Truncation may give negative zero.
            _ => return None,
        })
    }

    /// A quotient as an integer, where a branch has shown that there is no remainder.
    pub(super) fn known_quotient(&mut self, value: Value) -> Option<Value> {
        let (dividend, divisor) = self.quotient(value)?;
        let divides = self.divides(dividend, divisor);
        let quotient =
            (self.kinds(divides) == Kinds::TRUE).then(|| self.exact_quotient(dividend, divisor))?;
        Some(self.prim(Prim::IntToFloat, &[quotient]))
    }

    /// `n / c == m` is `m * c == n`.
    pub(super) fn quotient_equals(&mut self, quotient: Value, whole: Value) -> Option<Value> {
        let ((dividend, divisor), whole) = (self.quotient(quotient)?, self.converted(whole)?);
        ranges::exact(
            Prim::IMul,
            self.range(whole),
            Interval::new(divisor, divisor),
        )?;
        let product = self.with_int(Prim::IMul, whole, divisor);
        Some(self.prim(Prim::IEq, &[product, dividend]))
    }

    pub(super) fn divides(&mut self, dividend: Value, divisor: i64) -> Value {
        let rest = self.with_int(Prim::IRem, dividend, divisor);
        self.with_int(Prim::IEq, rest, 0)
    }

    pub(super) fn exact_quotient(&mut self, dividend: Value, divisor: i64) -> Value {
        match fold::is_power_of_two(divisor) {
            true => self.with_int(Prim::IShr, dividend, divisor.ilog2().into()),
            false => self.with_int(Prim::IDiv, dividend, divisor),
        }
    }

    /// The identities of integers that relate a quotient, a product and a remainder.
    pub(super) fn simpler_division(&mut self, prim: Prim, a: Value, b: Value) -> Option<Value> {
        match prim {
            // n - n % c  =>  n / c * c
            Prim::ISub => {
                let (_, divisor) = self.with_constant(b, Prim::URem).filter(|&(n, _)| n == a)?;
                let quotient = self.with_int(Prim::UDiv, a, divisor);
                Some(self.with_int(Prim::IMul, quotient, divisor))
            }
            // m * c / c  =>  m, and m * c % c  =>  0
            Prim::IDiv | Prim::UDiv | Prim::IRem | Prim::URem => {
                let (other, factor) = self.with_constant(a, Prim::IMul)?;
                ranges::exact(Prim::IMul, self.range(other), Interval::new(factor, factor))?;
                (self.int_of(b) == Some(factor)).then(|| match prim {
                    Prim::IDiv | Prim::UDiv => other,
                    _ => self.int(0),
                })
            }
            // n / c * c == n  =>  n % c == 0
            Prim::IEq => {
                let mut orders = [(a, b), (b, a)].into_iter();
                let (dividend, divisor) = orders.find_map(|(multiple, n)| {
                    self.rounded_to_multiple(multiple).filter(|it| it.0 == n)
                })?;
                Some(self.divides(dividend, divisor))
            }
            _ => None,
        }
    }

    /// The `n` and `c` of `n / c * c`.
    fn rounded_to_multiple(&self, value: Value) -> Option<(Value, i64)> {
        let (quotient, factor) = self.with_constant(value, Prim::IMul)?;
        let shifted = || {
            let (dividend, bits) = self.with_constant(quotient, Prim::IShr)?;
            (bits < 63).then(|| (dividend, 1 << bits))
        };
        (self.with_constant(quotient, Prim::UDiv))
            .or_else(|| self.with_constant(quotient, Prim::IDiv))
            .or_else(shifted)
            .filter(|&(_, divisor)| divisor == factor)
    }

    /// The operands of `value`, if it is `prim` of something and a positive constant.
    fn with_constant(&self, value: Value, prim: Prim) -> Option<(Value, i64)> {
        let operands = self.operands(value, prim)?;
        Some((operands[0], self.int_of(operands[1]).filter(|&c| c > 0)?))
    }
}
