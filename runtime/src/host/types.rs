//! The Rust types that a host function can take and give.
//!
//! The traits are sealed, because generated code believes what they say of a type.

use std::borrow::{Borrow, Cow};
use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::hash::BuildHasher;

use super::{Data, Object};
use crate::{Kinds, Result};

/// Public in name only: no other crate can reach this module.
pub trait Sealed {}

macro_rules! seal {
    ($([$($generics:tt)*] $($type:ty),+;)*) => {$(seal!(@each [$($generics)*] $($type),+);)*};
    (@each $generics:tt $($type:ty),+) => {$(seal!(@one $generics $type);)+};
    (@one [$($generics:tt)*] $type:ty) => {impl<$($generics)*> Sealed for $type {}};
}

seal! {
    [] i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize, f32, f64;
    [] (), bool, char, String, &str, Box<str>, Cow<'_, str>, Object, Data;
    [T] Option<T>, Vec<T>, BTreeMap<String, T>;
    [T, U] Result<T, U>, (T, U), HashMap<String, T, U>;
    [T, U, V] (T, U, V);
    [T, const N: usize] [T; N];
}

/// The seal of [`Argument`] alone, which the compiler's own type for a handle has too.
pub trait SealedArgument {}

impl<T: Sealed> SealedArgument for T {}

/// What was wanted, and what was found instead.
type Mismatch = (&'static str, Data);

/// A type that a host function can take by value: a number, `bool`, `char`, `String`, `Object`,
/// `Function` or `Value`, or an `Option`, `Vec`, array, pair, triple or map with `String` keys of
/// these.
///
/// It cannot be implemented for other types. Take a `Value`, and convert that.
#[diagnostic::on_unimplemented(
    message = "a host function cannot take `{Self}`",
    note = "it can take a number, `bool`, `char`, `String`, `Object` or `Value`, or an `Option`, \
            `Vec`, array, pair, triple or map with `String` keys of these",
    note = "for a type of your own, take a `Value` and convert it with `exprc::from_value`"
)]
pub trait Argument: Sized + SealedArgument {
    #[doc(hidden)]
    const IS_DOUBLE: bool = false;

    #[doc(hidden)]
    const HAS_HANDLES: bool = false;

    #[doc(hidden)]
    fn accept(value: Data) -> Result<Self, Mismatch>;

    #[doc(hidden)]
    fn from_double(_: f64) -> Option<Self> {
        None
    }
}

macro_rules! arguments {
    ($($type:ty: $wanted:literal, $convert:expr;)*) => {$(
        impl Argument for $type {
            #[inline]
            fn accept(value: Data) -> Result<Self, Mismatch> {
                $convert(&value).ok_or(($wanted, value))
            }
        }
    )*};
}

arguments! {
    f32: "a number", |value: &Data| value.as_f64().map(|number| number as f32);
    i8: "a whole number from -128 to 127", whole;
    i16: "a whole number from -32768 to 32767", whole;
    i32: "a whole number of 32 bits", whole;
    i64: "a whole number", whole;
    i128: "a whole number", whole;
    isize: "a whole number", whole;
    u8: "a whole number from 0 to 255", whole;
    u16: "a whole number from 0 to 65535", whole;
    u32: "a whole number from 0 to 4294967295", whole;
    u64: "a whole number from 0 to 18446744073709551615", whole;
    u128: "a whole number that is not negative", whole;
    usize: "a whole number that is not negative", whole;
    bool: "a boolean", Data::as_bool;
    char: "one character", character;
}

fn whole<T: TryFrom<i128>>(value: &Data) -> Option<T> {
    let wide = match *value {
        Data::Float(it) if it.fract() == 0.0 && it.abs() < i128::MAX as f64 => it as i128,
        _ => value.as_i64()?.into(),
    };
    wide.try_into().ok()
}

fn character(value: &Data) -> Option<char> {
    match value {
        Data::Char(character) => Some(*character),
        other => other.as_str()?.parse().ok(),
    }
}

impl Argument for f64 {
    const IS_DOUBLE: bool = true;

    #[inline]
    fn from_double(number: f64) -> Option<Self> {
        Some(number)
    }

    #[inline]
    fn accept(value: Data) -> Result<Self, Mismatch> {
        value.as_f64().ok_or(("a number", value))
    }
}

impl Argument for String {
    fn accept(value: Data) -> Result<Self, Mismatch> {
        match value {
            Data::String(text) => Ok(text),
            Data::Char(character) => Ok(character.into()),
            other => Err(("a string", other)),
        }
    }
}

impl Argument for Object {
    fn accept(value: Data) -> Result<Self, Mismatch> {
        match value {
            Data::Object(object) => Ok(object),
            other => Err(("an object of the host", other)),
        }
    }
}

impl Argument for Data {
    fn accept(value: Data) -> Result<Self, Mismatch> {
        Ok(value)
    }
}

impl<T: Argument> Argument for Option<T> {
    const HAS_HANDLES: bool = T::HAS_HANDLES;

    fn accept(value: Data) -> Result<Self, Mismatch> {
        match value {
            Data::Nil => Ok(None),
            given => T::accept(given).map(Some),
        }
    }
}

impl<T: Argument> Argument for Vec<T> {
    const HAS_HANDLES: bool = T::HAS_HANDLES;

    fn accept(value: Data) -> Result<Self, Mismatch> {
        match value {
            Data::List(items) => items.into_iter().map(T::accept).collect(),
            other => Err(("a list", other)),
        }
    }
}

impl<T: Argument, const N: usize> Argument for [T; N] {
    const HAS_HANDLES: bool = T::HAS_HANDLES;

    fn accept(value: Data) -> Result<Self, Mismatch> {
        let wanted = match N {
            2 => "a list of two items",
            3 => "a list of three items",
            _ => "a list of another length",
        };
        let items = Vec::<T>::accept(value)?.try_into();
        items.map_err(|_| (wanted, Data::List(Vec::new())))
    }
}

impl<A: Argument, B: Argument> Argument for (A, B) {
    const HAS_HANDLES: bool = A::HAS_HANDLES || B::HAS_HANDLES;

    fn accept(value: Data) -> Result<Self, Mismatch> {
        let [a, b] = Argument::accept(value)?;
        Ok((A::accept(a)?, B::accept(b)?))
    }
}

impl<A: Argument, B: Argument, C: Argument> Argument for (A, B, C) {
    const HAS_HANDLES: bool = A::HAS_HANDLES || B::HAS_HANDLES || C::HAS_HANDLES;

    fn accept(value: Data) -> Result<Self, Mismatch> {
        let [a, b, c] = Argument::accept(value)?;
        Ok((A::accept(a)?, B::accept(b)?, C::accept(c)?))
    }
}

impl<T: Argument> Argument for BTreeMap<String, T> {
    const HAS_HANDLES: bool = T::HAS_HANDLES;

    fn accept(value: Data) -> Result<Self, Mismatch> {
        entries(value)
    }
}

impl<T: Argument, S: BuildHasher + Default> Argument for HashMap<String, T, S> {
    const HAS_HANDLES: bool = T::HAS_HANDLES;

    fn accept(value: Data) -> Result<Self, Mismatch> {
        entries(value)
    }
}

fn entries<T: Argument, M: FromIterator<(String, T)>>(value: Data) -> Result<M, Mismatch> {
    let entry = |(key, item)| Ok((String::accept(key)?, T::accept(item)?));
    match value {
        Data::Map(entries) => entries.into_iter().map(entry).collect(),
        other => Err(("a map", other)),
    }
}

/// An [`Argument`], or a reference to one that lasts for the call.
pub trait Parameter {
    /// The argument that it is, or that it borrows.
    type Owned: Argument;
    /// The type itself, for any lifetime.
    type Lent<'a>;

    /// The parameter for `owned`, which goes into `keeper` if it is to be borrowed.
    fn lend(owned: Self::Owned, keeper: &mut Option<Self::Owned>) -> Self::Lent<'_>;
}

impl<T: Argument> Parameter for T {
    type Owned = T;
    type Lent<'a> = T;

    #[inline]
    fn lend(owned: T, _: &mut Option<T>) -> T {
        owned
    }
}

macro_rules! references {
    ($($(for<$item:ident>)? &$type:ty: $owned:ty;)*) => {$(
        impl$(<$item: Argument + 'static>)? Parameter for &$type {
            type Owned = $owned;
            type Lent<'a> = &'a $type;

            fn lend(owned: $owned, keeper: &mut Option<$owned>) -> &$type {
                &*keeper.insert(owned)
            }
        }

        impl$(<$item: Argument + 'static>)? Parameter for Option<&$type> {
            type Owned = Option<$owned>;
            type Lent<'a> = Option<&'a $type>;

            fn lend(owned: Self::Owned, keeper: &mut Option<Self::Owned>) -> Option<&$type> {
                keeper.insert(owned).as_ref().map(Borrow::borrow)
            }
        }
    )*};
}

references! {
    &str: String;
    &String: String;
    &Data: Data;
    &Object: Object;
    for<T> &[T]: Vec<T>;
    for<T> &Vec<T>: Vec<T>;
}

/// A type that a host function can give: `()`, a `&'static str`, an [`Argument`], or a `Result` of
/// one whose error implements `Display`.
///
/// It cannot be implemented for other types. Convert those to a `Value`.
#[diagnostic::on_unimplemented(
    message = "a host function cannot give `{Self}`",
    note = "it can give `()`, a number, `bool`, `char`, `String`, `&'static str`, `Object` or \
            `Value`; an `Option`, `Vec`, array, pair, triple or map with `String` keys of these; \
            or a `Result` of one, whose error implements `Display`",
    note = "for a type of your own, give the result of `exprc::to_value`"
)]
pub trait Reply: Sealed {
    #[doc(hidden)]
    const KINDS: Kinds = Kinds::ANY;

    #[doc(hidden)]
    fn reply(self) -> Result<Data, String>;
}

macro_rules! replies {
    ($($kinds:ident: $($type:ty $(where [$($generics:tt)*])?),+;)*) => {$($(
        impl<$($($generics)*)?> Reply for $type {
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
    INT: i8, i16, i32, i64, u8, u16, u32;
    FLOAT: f64, f32;
    STR: String, &'static str, Box<str>, Cow<'static, str>;
    NATIVE: Object;
    LIST: Vec<T> where [T: Into<Data>], [T; N] where [T: Into<Data>, const N: usize];
    LIST: (A, B) where [A: Into<Data>, B: Into<Data>];
    LIST: (A, B, C) where [A: Into<Data>, B: Into<Data>, C: Into<Data>];
    ANY: Data, char, i128, isize, u64, u128, usize, Option<T> where [T: Into<Data>];
    ANY: BTreeMap<String, T> where [T: Into<Data>], HashMap<String, T, S> where [T: Into<Data>, S];
}

impl<T: Reply, E: fmt::Display> Reply for Result<T, E> {
    const KINDS: Kinds = T::KINDS;

    #[inline]
    fn reply(self) -> Result<Data, String> {
        self.map_err(|error| error.to_string())?.reply()
    }
}
