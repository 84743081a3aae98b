//! What a plain scalar means in YAML 1.2's core schema. Reading and writing both ask here.

/// The meaning of a plain scalar. A number may be infinite or NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Plain {
    /// `null`, `~` or nothing.
    Null,
    /// `true` or `false`.
    Bool(bool),
    /// A number without point or exponent, as the nearest double.
    Integer(f64),
    /// Any other number.
    Float(f64),
    /// The text itself.
    Text,
}

impl Plain {
    /// The meaning of `text`.
    pub fn of(text: &str) -> Self {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let radix = |prefix, bits| in_radix(text.strip_prefix(prefix)?, bits);
        match text {
            "" | "~" | "null" | "Null" | "NULL" => Self::Null,
            "true" | "True" | "TRUE" => Self::Bool(true),
            "false" | "False" | "FALSE" => Self::Bool(false),
            ".nan" | ".NaN" | ".NAN" => Self::Float(f64::NAN),
            _ if matches!(unsigned, ".inf" | ".Inf" | ".INF") => Self::Float(f64::INFINITY),
            // Rust's grammar of decimals is YAML's, but for the words `inf` and `nan`.
            _ if unsigned.starts_with(char::is_alphabetic) => Self::Text,
            _ => match (text.parse(), radix("0x", 4).or_else(|| radix("0o", 3))) {
                (Ok(number), _) if unsigned.contains(['.', 'e', 'E']) => Self::Float(number),
                (Ok(number), _) | (_, Some(number)) => Self::Integer(number),
                _ => Self::Text,
            },
        }
    }
}

/// The double nearest to `digits`, each of which has that many bits.
fn in_radix(digits: &str, bits: u32) -> Option<f64> {
    let (mut leading, mut scale) = (0u128, 1.0);
    for digit in digits.chars() {
        let digit = digit.to_digit(1 << bits)?;
        if leading.leading_zeros() >= bits {
            leading = leading << bits | u128::from(digit);
        } else {
            // Digits this far down can only break a tie.
            leading |= u128::from(digit != 0);
            scale *= f64::from(1 << bits);
        }
    }
    (!digits.is_empty()).then_some(leading as f64 * scale)
}
