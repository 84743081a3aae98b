//! What a plain scalar means in YAML 1.2's core schema. Reading and writing both ask here.

use crate::number::parse_in_radix;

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
        let after = |prefix, radix| parse_in_radix(text.strip_prefix(prefix)?, radix);
        match text {
            "" | "~" | "null" | "Null" | "NULL" => Self::Null,
            "true" | "True" | "TRUE" => Self::Bool(true),
            "false" | "False" | "FALSE" => Self::Bool(false),
            ".nan" | ".NaN" | ".NAN" => Self::Float(f64::NAN),
            _ if matches!(unsigned, ".inf" | ".Inf" | ".INF") => Self::Float(f64::INFINITY),
            // Rust's grammar of decimals is YAML's, but for the words `inf` and `nan`.
            _ if unsigned.starts_with(char::is_alphabetic) => Self::Text,
            _ => match (text.parse(), after("0x", 16).or_else(|| after("0o", 8))) {
                (Ok(number), _) if unsigned.contains(['.', 'e', 'E']) => Self::Float(number),
                (Ok(number), _) | (_, Some(number)) => Self::Integer(number),
                _ => Self::Text,
            },
        }
    }
}
