//! How numbers are written in the results.

use serde_json::Value as Json;

/// With all the digits that it takes to type the number in again.
pub fn exact(number: f64) -> String {
    match number == 0.0 || (1e-4..1e15).contains(&number.abs()) {
        true => number.to_string(),
        false => format!("{number:e}"),
    }
}

/// With three digits.
pub fn brief(number: f64) -> String {
    match number {
        0.0 => "0".into(),
        _ => format!("{number:.2e}"),
    }
}

/// A relative difference, as a percentage if it is that large.
pub fn share(fraction: f64) -> String {
    match fraction {
        0.1.. => format!("{:.0}%", fraction * 100.0),
        0.01.. => format!("{:.1}%", fraction * 100.0),
        _ => brief(fraction),
    }
}

/// A count that may be too large to read.
pub fn count(count: u64) -> String {
    match count {
        ..1_000_000 => count.to_string(),
        _ => brief(count as f64),
    }
}

/// JSON has no NaN or infinity, so those are strings.
pub fn json(number: f64) -> Json {
    match number.is_finite() {
        true => number.into(),
        false => number.to_string().into(),
    }
}
