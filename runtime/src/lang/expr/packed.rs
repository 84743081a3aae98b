//! Numbers packed into `bytes`. The order is little-endian unless `big` is a number other than 0.

use super::arguments::{count, given, index, number, wrapped};
use super::bytes::write;
use crate::builtin::Flow::Is;
use crate::core::with_plain_nan;
use crate::{Bytes, Kinds, Result, Runtime, Value};

/// Turns little-endian bytes into the order asked for, or back.
fn ordered<const N: usize>(mut bytes: [u8; N], big: &Value) -> Result<[u8; N]> {
    if given(big).map_or(Ok(0.0), |big| number(big, "`big`"))? != 0.0 {
        bytes.reverse();
    }
    Ok(bytes)
}

/// The little-endian bytes of the number at `i`, if all of it lies in the buffer.
fn read<const N: usize>(buffer: &Bytes, i: &Value, big: &Value) -> Result<Option<[u8; N]>> {
    let contents = buffer.view();
    let found = index(i)?.and_then(|at| contents.get(at..)?.first_chunk().copied());
    // A wrong `big` is an error even where there is nothing to read.
    let bytes = ordered(found.unwrap_or([0; N]), big)?;
    Ok(found.map(|_| bytes))
}

fn real(value: &Value, what: &str) -> Result<f64> {
    number(value, what).map(with_plain_nan)
}

macro_rules! packed {
    ($($name:literal: $type:ty = $argument:ident, $get:ident, $set:ident, $add:ident;)*) => {
        builtins!($(
            /// The number of this type at byte `i`, or none unless all of it is in the buffer.
            #[builtin(
                reads,
                gives(&[Is(Kinds::FLOAT.or(Kinds::NIL))]),
                own(concat!("bytes.get_", $name, "(i[, big])"))
            )]
            fn $get(_rt: &Runtime, buffer: &Bytes, i: &Value, big: &Value) -> Result<Value> {
                let found = read(buffer, i, big)?.map(<$type>::from_le_bytes);
                Ok(found.map_or(Value::NIL, |number| f64::from(number).into()))
            }

            /// Writes `x` as this type at byte `i`, and gives the new size.
            #[builtin(writes(&[]), own(concat!("bytes.set_", $name, "(i, x[, big])")))]
            fn $set(
                _rt: &Runtime,
                buffer: &Bytes,
                i: &Value,
                x: &Value,
                big: &Value,
            ) -> Result<i64> {
                let bytes = ordered(($argument(x, "the value")? as $type).to_le_bytes(), big)?;
                write(buffer, Some(count(i, "the index")?), &bytes)
            }

            /// Appends `x` as this type, and gives the new size.
            #[builtin(writes(&[]), own(concat!("bytes.add_", $name, "(x[, big])")))]
            fn $add(_rt: &Runtime, buffer: &Bytes, x: &Value, big: &Value) -> Result<i64> {
                let bytes = ordered(($argument(x, "the value")? as $type).to_le_bytes(), big)?;
                write(buffer, None, &bytes)
            }
        )*);
    };
}

packed! {
    "int16": i16 = wrapped, get_int16, set_int16, add_int16;
    "uint16": u16 = wrapped, get_uint16, set_uint16, add_uint16;
    "int32": i32 = wrapped, get_int32, set_int32, add_int32;
    "uint32": u32 = wrapped, get_uint32, set_uint32, add_uint32;
    "float": f32 = real, get_float, set_float, add_float;
    "double": f64 = real, get_double, set_double, add_double;
}
