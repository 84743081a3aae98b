//! Numbers as text, where languages agree.

use std::ops::Range;

/// The integers that [`short_decimal`] writes: those of at most eight digits and no sign.
pub(crate) const SHORT_DECIMALS: Range<i64> = 0..100_000_000;

/// Room for the text of one number.
#[derive(Default)]
pub struct Digits {
    whole: itoa::Buffer,
    fraction: ryu_js::Buffer,
}

impl Digits {
    /// The shortest text that reads back as `number`, laid out as ECMAScript does: `3`, `0.1`,
    /// `1e+21`, `2.5e-7`, `NaN`, `-Infinity`, and `0` for either zero.
    #[inline]
    pub fn ecmascript(&mut self, number: f64) -> &str {
        match small_whole(number) {
            Some(whole) => self.whole.format(whole),
            None => self.fraction.format(number),
        }
    }

    /// An integer in decimal.
    #[inline]
    pub fn integer(&mut self, number: i64) -> &str {
        self.whole.format(number)
    }
}

/// The integer that prints as `number` does, if there is one of 32 bits.
#[inline]
pub(crate) fn small_whole(number: f64) -> Option<i64> {
    let whole = number as i32;
    (f64::from(whole) == number).then_some(whole.into())
}

/// The digits of a number that has at most eight, and how many there are. No branch depends on how
/// many, as that is hard to predict.
#[inline]
pub(crate) fn short_decimal(number: i64) -> Option<([u8; 8], usize)> {
    let number = SHORT_DECIMALS.contains(&number).then_some(number as u64)?;
    // Each step halves the lanes of one word. The products divide by 100 and by 10.
    let fours = (number / 10_000) | (number % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x7F_0000_007F;
    let twos = hundreds | (fours - hundreds * 100) << 16;
    let tens = (twos * 103) >> 10 & 0xF_000F_000F_000F;
    let digits = tens | (twos - tens * 10) << 8;
    let zeros = (digits | 1 << 56).trailing_zeros() / 8;
    let text = (digits | u64::from_le_bytes([b'0'; 8])) >> (zeros * 8);
    Some((text.to_le_bytes(), 8 - zeros as usize))
}

/// The double nearest to `digits`, in a radix that is a power of two.
pub(crate) fn parse_in_radix(digits: &str, radix: u32) -> Option<f64> {
    let (mut leading, mut scale) = (0u128, 1.0);
    for digit in digits.chars() {
        let digit = u128::from(digit.to_digit(radix)?);
        if leading >> 120 == 0 {
            leading = leading * u128::from(radix) + digit;
        } else {
            // So far down, a digit can only break a tie in the rounding.
            leading |= u128::from(digit != 0);
            scale *= f64::from(radix);
        }
    }
    (!digits.is_empty()).then_some(leading as f64 * scale)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_of_many_digits_breaks_a_tie() {
        // 2^53 + 1 lies halfway between two doubles.
        let tie = format!("20000000000001{}", "0".repeat(30));
        let scaled = |number: u64| Some(number as f64 * (1u128 << 124) as f64);
        assert_eq!(parse_in_radix(&format!("{tie}0"), 16), scaled(1 << 53));
        assert_eq!(
            parse_in_radix(&format!("{tie}1"), 16),
            scaled((1 << 53) + 2)
        );
    }

    #[test]
    fn short_numbers_have_their_digits() {
        // The two halves are worked on apart, so this meets every value of each.
        let halves = (0..10_000).flat_map(|half| [half, half * 10_000, half * 10_001]);
        for number in halves {
            let (digits, count) = short_decimal(number).unwrap();
            assert_eq!(&digits[..count], number.to_string().as_bytes());
        }
        assert_eq!(
            (short_decimal(-1), short_decimal(100_000_000)),
            (None, None)
        );
    }
}
