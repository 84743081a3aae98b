//! The Rust types that a host function can take and give.

use std::fmt;

use super::{Data, Object};
use crate::{Kinds, Result};

/// A type that a host function can take.
pub trait Argument: Sized {
    #[doc(hidden)]
    const IS_DOUBLE: bool = false;

    /// The value as this type, or else what was wanted and what was found instead.
    #[doc(hidden)]
    fn accept(value: Data) -> Result<Self, (&'static str, Data)>;
}

macro_rules! arguments {
    ($($type:ty: $wanted:literal, |$value:ident| $convert:expr;)*) => {$(
        impl Argument for $type {
            fn accept($value: Data) -> Result<Self, (&'static str, Data)> {
                $convert.ok_or(($wanted, $value))
            }
        }
    )*};
}

arguments! {
    f32: "a number", |value| value.as_f64().map(|number| number as f32);
    i64: "a whole number", |value| value.as_i64();
    i32: "a whole number of 32 bits", |value| whole(&value);
    u32: "a whole number from 0 to 4294967295", |value| whole(&value);
    u8: "a whole number from 0 to 255", |value| whole(&value);
    usize: "a whole number that is not negative", |value| whole(&value);
    bool: "a boolean", |value| value.as_bool();
}

fn whole<T: TryFrom<i64>>(value: &Data) -> Option<T> {
    value.as_i64()?.try_into().ok()
}

impl Argument for f64 {
    const IS_DOUBLE: bool = true;

    #[inline]
    fn accept(value: Data) -> Result<Self, (&'static str, Data)> {
        value.as_f64().ok_or(("a number", value))
    }
}

impl Argument for String {
    fn accept(value: Data) -> Result<Self, (&'static str, Data)> {
        match value {
            Data::String(text) => Ok(text),
            Data::Char(character) => Ok(character.into()),
            other => Err(("a string", other)),
        }
    }
}

impl Argument for Object {
    fn accept(value: Data) -> Result<Self, (&'static str, Data)> {
        match value {
            Data::Object(object) => Ok(object),
            other => Err(("an object of the host", other)),
        }
    }
}

impl Argument for Data {
    fn accept(value: Data) -> Result<Self, (&'static str, Data)> {
        Ok(value)
    }
}

impl<T: Argument> Argument for Option<T> {
    fn accept(value: Data) -> Result<Self, (&'static str, Data)> {
        match value {
            Data::Nil => Ok(None),
            given => T::accept(given).map(Some),
        }
    }
}

impl<T: Argument> Argument for Vec<T> {
    fn accept(value: Data) -> Result<Self, (&'static str, Data)> {
        match value {
            Data::List(items) => items.into_iter().map(T::accept).collect(),
            other => Err(("a list", other)),
        }
    }
}

/// A type that a host function can give.
pub trait Reply {
    #[doc(hidden)]
    const KINDS: Kinds = Kinds::ANY;

    #[doc(hidden)]
    fn reply(self) -> Result<Data, String>;
}

macro_rules! replies {
    ($($kinds:ident: $($type:ty),+;)*) => {$($(
        impl Reply for $type {
            const KINDS: Kinds = Kinds::$kinds;

            #[inline]
            fn reply(self) -> Result<Data, String> {
                Ok(self.into())
            }
        }
    )+)*};
}

replies! {
    NIL: ();
    BOOL: bool;
    INT: i64, i32, u32, u8;
    FLOAT: f64, f32;
    STR: String, &'static str;
    NATIVE: Object;
    ANY: Data, usize, char;
}

impl<T: Into<Data>> Reply for Option<T> {
    fn reply(self) -> Result<Data, String> {
        Ok(self.into())
    }
}

impl<T: Into<Data>> Reply for Vec<T> {
    const KINDS: Kinds = Kinds::LIST;

    fn reply(self) -> Result<Data, String> {
        Ok(self.into())
    }
}

impl<T: Reply, E: fmt::Display> Reply for Result<T, E> {
    const KINDS: Kinds = T::KINDS;

    #[inline]
    fn reply(self) -> Result<Data, String> {
        self.map_err(|error| error.to_string())?.reply()
    }
}
