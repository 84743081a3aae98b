//! Integer division. By a constant it is a multiplication and shifts (Granlund and Montgomery,
//! "Division by invariant integers using multiplication").

use cranelift_codegen::ir::{self as clif, InstBuilder};

use super::function::Translator;

/// The number of bits that `divisor - 1` takes, and the multiplier for 63-bit dividends.
fn magic(divisor: i64) -> (i64, u64) {
    let bits = (divisor as u64).next_power_of_two().ilog2();
    (
        bits.into(),
        ((1u128 << (63 + bits)) / divisor as u128 + 1) as u64,
    )
}

impl Translator<'_, '_> {
    /// `dividend / divisor` truncated, for a divisor above 1. Unless `signed`, neither is negative.
    pub fn quotient(&mut self, dividend: clif::Value, divisor: i64, signed: bool) -> clif::Value {
        let (bits, multiplier) = magic(divisor);
        if !signed {
            let multiplier = self.word(multiplier);
            let high = self.ins().umulhi(dividend, multiplier);
            return self.ins().ushr_imm_s(high, bits - 1);
        }
        let sign = self.ins().sshr_imm_s(dividend, 63);
        if divisor.count_ones() == 1 {
            let bias = self.ins().ushr_imm_s(sign, 64 - bits);
            let biased = self.ins().iadd(dividend, bias);
            return self.ins().sshr_imm_s(biased, bits);
        }
        // Read as signed, the multiplier is 2^64 too small, which adding the dividend makes up for.
        let multiplier = self.word(multiplier);
        let high = self.ins().smulhi(dividend, multiplier);
        let high = self.ins().iadd(high, dividend);
        let rounded_down = self.ins().sshr_imm_s(high, bits - 1);
        self.ins().isub(rounded_down, sign)
    }

    /// What that division leaves.
    pub fn leftover(&mut self, dividend: clif::Value, divisor: i64, signed: bool) -> clif::Value {
        let quotient = self.quotient(dividend, divisor, signed);
        let product = self.ins().imul_imm_s(quotient, divisor);
        self.ins().isub(dividend, product)
    }
}
