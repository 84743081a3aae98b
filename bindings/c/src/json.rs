//! Values as JSON text.

use std::ffi::CString;

use exprc::{Inputs, Result, Value};
use serde_json::Value as Json;

use crate::arguments::{c_string, usage};

/// Up to here a double holds every integer.
const MAX_EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

pub fn parse(text: &str, name: &str) -> Result<Value> {
    let malformed = |cause| usage(format!("`{name}` is malformed JSON: {cause}"));
    exprc::to_value(&serde_json::from_str::<Json>(text).map_err(malformed)?)
}

/// A variable for each key of the object in `text`, if there is one.
pub fn inputs(text: Option<&str>) -> Result<Inputs> {
    let Value::Map(entries) = parse(text.unwrap_or("{}"), "inputs")? else {
        return Err(usage(
            "`inputs` must be a JSON object, whose keys name variables",
        ));
    };
    let add = |inputs: Inputs, (name, value): (Value, Value)| {
        inputs.with(name.as_str().unwrap_or_default(), value)
    };
    entries.into_iter().try_fold(Inputs::new(), add)
}

/// `value` as one line of JSON, or the reason why it cannot be.
pub fn print(mut value: Value) -> Result<CString, String> {
    prepare(&mut value)?;
    let text = serde_json::to_string(&value).map_err(|cause| cause.to_string())?;
    Ok(c_string(&text))
}

/// Most of the languages have only doubles, so a whole one is written as an integer. NaN and the
/// infinities are refused, because `serde_json` would write `null` without a word.
fn prepare(value: &mut Value) -> Result<(), String> {
    let finite = |number: f64| match number.is_finite() {
        true => Ok(()),
        false => Err(format!("JSON has no {number}")),
    };
    match value {
        &mut Value::Float(number) => {
            let is_negative_zero = number == 0.0 && number.is_sign_negative();
            if number.fract() == 0.0 && number.abs() <= MAX_EXACT && !is_negative_zero {
                *value = Value::Int(number as i64);
            }
            finite(number)
        }
        Value::Complex(re, im) => finite(*re).and(finite(*im)),
        Value::List(items) => items.iter_mut().try_for_each(prepare),
        Value::Map(entries) => {
            let mut parts = entries.iter_mut().flat_map(|(key, item)| [key, item]);
            parts.try_for_each(prepare)
        }
        _ => Ok(()),
    }
}
