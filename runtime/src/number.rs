//! Numbers as text, where languages agree.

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
        let whole = number as i32;
        if f64::from(whole) == number {
            self.whole.format(whole)
        } else {
            self.fraction.format(number)
        }
    }

    /// An integer in decimal.
    #[inline]
    pub fn integer(&mut self, number: i64) -> &str {
        self.whole.format(number)
    }
}
