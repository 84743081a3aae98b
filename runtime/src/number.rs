//! Numbers as text, where languages agree.

use std::ops::Range;

use crate::{Own, Result, Str};

/// The integers that [`short_decimal`] writes: those of at most eight digits and no sign.
const SHORT_DECIMALS: Range<i64> = 0..100_000_000;

/// Below this, every integer is a double.
const EXACT: f64 = (1u64 << 53) as f64;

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
        match number as i64 {
            whole if whole as f64 == number && number.abs() < EXACT => self.whole.format(whole),
            _ => self.fraction.format(number),
        }
    }

    /// The same, but with C's words for what is not finite: `nan`, `inf` and `-inf`.
    #[inline]
    pub fn plain(&mut self, number: f64) -> &str {
        match number.is_finite() {
            true => self.ecmascript(number),
            false => not_finite(number),
        }
    }

    /// What Rust's `Display` writes, for the usual numbers, where that is the text above.
    #[inline]
    pub(crate) fn positional(&mut self, number: f64) -> Option<&str> {
        if !(1e-4..1e15).contains(&number.abs()) {
            return None;
        }
        let text = self.ecmascript(number);
        // Two texts of 16 digits or more can be equally near, and the two break that tie apart.
        // It takes a number that ends one decimal later.
        let decimals = text.bytes().rev().position(|byte| byte == b'.');
        let may_tie = |decimals: usize| {
            let scaled = number * (2u64 << decimals) as f64;
            text.len() > 16 && scaled as i64 as f64 == scaled
        };
        (!decimals.is_some_and(may_tie)).then_some(text)
    }

    /// An integer in decimal.
    #[inline]
    pub fn integer(&mut self, number: i64) -> &str {
        self.whole.format(number)
    }
}

/// The text of NaN or an infinity.
pub(crate) fn not_finite(number: f64) -> &'static str {
    match number {
        f64::INFINITY => "inf",
        f64::NEG_INFINITY => "-inf",
        _ => "nan",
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

/// A number's magnitude in fixed point, rounded to even as Rust's and C's formatting does.
#[derive(Clone, Copy)]
pub(crate) struct Fixed {
    whole: u64,
    fraction: u64,
    decimals: usize,
}

impl Fixed {
    /// `None` where 128 bits are too few: from 2^53 on, or for more than 19 decimals.
    #[inline]
    pub fn new(number: f64, decimals: usize) -> Option<Self> {
        let magnitude = Some(number.abs()).filter(|&magnitude| magnitude < EXACT)?;
        let unit = 10u64.checked_pow(decimals.try_into().ok()?)?;
        let whole = magnitude as i64 as u64;
        // What is left is exactly `mantissa / 2^shift`. Below 2^-74 it rounds to zero anyway.
        let bits = (magnitude - whole as i64 as f64).to_bits();
        let mantissa = bits & ((1 << 52) - 1) | 1 << 52;
        let shift = (1075 - (bits >> 52)).min(127);
        let scaled = u128::from(mantissa) * u128::from(unit);
        let (fraction, rest) = ((scaled >> shift) as u64, scaled << (128 - shift));
        let last_digit = if decimals == 0 { whole } else { fraction };
        let fraction = fraction + u64::from(rest | u128::from(last_digit & 1) > 1 << 127);
        let carries = fraction == unit;
        Some(Self {
            whole: whole + u64::from(carries),
            fraction: if carries { 0 } else { fraction },
            decimals,
        })
    }

    pub fn is_zero(self) -> bool {
        self.whole == 0 && self.fraction == 0
    }

    /// The number of its characters.
    #[inline]
    pub fn len(self) -> usize {
        let digits = self.whole.checked_ilog10().unwrap_or(0) as usize + 1;
        digits + usize::from(self.decimals > 0) + self.decimals
    }

    /// Appends its text.
    #[inline]
    pub fn push_to(self, out: &mut Own<Str>) -> Result<()> {
        out.push_integer(self.whole as i64)?;
        if self.decimals == 0 {
            return Ok(());
        }
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(self.fraction);
        out.push_str(&".0000000000000000000"[..=self.decimals - digits.len()])?;
        out.push_str(digits)
    }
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

    /// Numbers of all sizes, many of them with few bits, as ties have.
    fn samples() -> impl Iterator<Item = f64> {
        let next = |seed: &u64| Some(seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
        let random = std::iter::successors(Some(1), next).map(|seed| {
            let mantissa = (seed >> 11 >> (seed >> 20 & 63).min(52)) as f64;
            mantissa / 2f64.powi((seed >> 30) as i32 & 63 | (seed >> 40 & 64) as i32)
        });
        let edges = [0.0, 5e-324, 0.5, 1.5, 0.999_999_5, 1e-4, 1e15, EXACT - 1.0];
        edges.into_iter().chain(random.take(20_000))
    }

    #[test]
    fn fixed_point_agrees_with_the_standard_library() {
        let rt = crate::Runtime::new(crate::Output::to(std::io::sink()), false);
        for (number, decimals) in samples().flat_map(|x| [0, 1, 2, 3, 6, 19].map(|d| (x, d))) {
            let (fixed, mut text) = (Fixed::new(-number, decimals), rt.string("").unwrap());
            fixed.unwrap().push_to(&mut text).unwrap();
            assert_eq!(text.as_str(), format!("{number:.decimals$}"));
            assert_eq!(text.len(), fixed.unwrap().len());
        }
        for (number, decimals) in [(EXACT, 0), (f64::NAN, 0), (1.0, 20)] {
            assert!(Fixed::new(number, decimals).is_none());
        }
    }

    #[test]
    fn positional_text_agrees_with_the_standard_library() {
        let mut written = 0;
        for number in samples().flat_map(|number| [number, -number]) {
            if let Some(text) = Digits::default().positional(number) {
                assert_eq!(text, number.to_string());
                written += 1;
            }
        }
        assert!(written > 5000, "{written}");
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
