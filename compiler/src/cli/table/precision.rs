//! What a double cannot keep of a cell. Each function takes a cell's text, and its nearest double.

/// 2^53. From here on, a double cannot tell neighbouring integers apart.
pub const MAX_EXACT: f64 = 9_007_199_254_740_992.0;

/// A quick test that lets nearly every cell pass. A small number with many decimals passes too, as
/// does one with an exponent: its last digits are taken to be noise. Those of an identifier or a
/// time stamp are not.
pub fn may_be_rounded(cell: &str, number: f64) -> bool {
    /// Seventeen digits, which is what a double prints as, and the decimal mark.
    const LONGEST_DOUBLE: usize = 18;
    let is_long = || number.abs() >= MAX_EXACT || cell.len() > LONGEST_DOUBLE;
    number.abs() >= 1e9 && is_long() && !cell.contains(['e', 'E'])
}

/// Whether the double differs from the cell in one of the cell's digits.
pub fn is_rounded(cell: &str, number: f64) -> bool {
    if !may_be_rounded(cell, number) {
        return false;
    }
    let all = digits(cell);
    let written = all.trim_start_matches('0');
    // The last zeros of a 64-bit integer count. Those of a fraction or a vast number only pad it.
    let written = match (MAX_EXACT..1e19).contains(&number.abs()) {
        true => written,
        false => written.trim_end_matches('0'),
    };
    let shortest = format!("{number:e}");
    let as_long = format!("{number:.*e}", written.len().clamp(1, 400) - 1);
    let has_same_digits =
        |text: &str| text.split('e').next().map(digits).as_deref() == Some(written);
    !has_same_digits(&as_long) && !has_same_digits(&shortest)
}

/// The cell's value, if it is a 64-bit integer that is too wide to calculate with as a double.
pub fn wide_integer(cell: &str, number: f64) -> Option<i64> {
    if number.abs() < MAX_EXACT || !may_be_rounded(cell, number) {
        return None;
    }
    // Any digits after those of the whole part must be zeros.
    let mut magnitude: i128 = digits(cell).parse().ok()?;
    while magnitude as f64 > 2.0 * number.abs() && magnitude % 10 == 0 {
        magnitude /= 10;
    }
    let whole = if number < 0.0 { -magnitude } else { magnitude };
    whole.try_into().ok().filter(|_| whole as f64 == number)
}

/// Whether it starts as a code such as `00417` does.
pub fn has_leading_zeros(cell: &str) -> bool {
    matches!(cell.as_bytes(), [b'0', b'0'..=b'9', ..])
}

fn digits(text: &str) -> String {
    text.chars().filter(char::is_ascii_digit).collect()
}
