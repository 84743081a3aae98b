//! Conversion between [`Value`] and any type that serde knows.
//!
//! Going by way of JSON would lose NaN and the infinities, and refuse `3.0` as an integer, which is
//! the only way that three of the languages can say it.

mod de;
mod ser;

use std::fmt::Display;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Error, Result, Value};

/// A Rust value as a script's. Structs become maps, and enums are tagged as in JSON.
///
/// ```
/// use exprc::{Value, from_value, to_value};
///
/// let value = to_value(&(1.5, "mm"))?;
/// assert_eq!(value, Value::List(vec![1.5.into(), "mm".into()]));
/// assert_eq!(from_value::<(f32, String)>(value)?, (1.5, "mm".to_owned()));
/// # Ok::<(), exprc::Error>(())
/// ```
pub fn to_value<T: Serialize + ?Sized>(data: &T) -> Result<Value> {
    data.serialize(ser::Writer)
}

/// A script's value as a Rust one. A whole number fits any integer type that has room for it, and
/// 0 and 1 fit `bool`.
pub fn from_value<T: DeserializeOwned>(value: Value) -> Result<T> {
    T::deserialize(de::Reader(value))
}

impl serde::ser::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        Self::usage(format!("cannot convert a value: {message}"))
    }
}

impl serde::de::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        serde::ser::Error::custom(message)
    }
}
