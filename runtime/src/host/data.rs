//! Data as a host holds it.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use serde::ser::{Error, Serialize, Serializer};

use super::{Handle, Object};

/// A copy of a script's value, or a value to be given to a script.
///
/// A language gets the nearest value that it has: `true` and `Int(1)` are both `1.0` in Expr.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// The missing value: `none`, or `nil`.
    #[default]
    Nil,
    /// A boolean.
    Bool(bool),
    /// An integer.
    Int(i64),
    /// A double.
    Float(f64),
    /// A character.
    Char(char),
    /// The real and imaginary parts of a complex number.
    Complex(f64, f64),
    /// A numerator and a denominator.
    Rational(i64, i64),
    /// A string.
    String(String),
    /// A list or array.
    List(Vec<Value>),
    /// The keys and values of a map, or the fields of an instance, in order.
    Map(Vec<(Value, Value)>),
    /// An object of the host.
    Object(Object),
    /// A script's function, by its name, which is empty if it has none. A session puts the name in
    /// angle brackets unless calling it runs this very function. It cannot be given back.
    Function(String),
    /// A script's function that the host can call, by way of `Function::of`, and give back. It
    /// takes the place of [`Function`](Self::Function) only where the host has asked for handles.
    Handle(Handle),
    /// An object of the language's library, by the name of its type. It cannot be given back.
    Opaque(String),
}

impl Value {
    /// The value as a double, if it is a real number.
    #[inline]
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Float(number) => Some(number),
            Self::Int(number) => Some(number as f64),
            Self::Rational(above, below) => Some(above as f64 / below as f64),
            _ => None,
        }
    }

    /// The value as an integer, if it is a whole number in range.
    #[inline]
    pub fn as_i64(&self) -> Option<i64> {
        const LIMIT: f64 = i64::MAX as f64;
        match *self {
            Self::Int(number) | Self::Rational(number, 1) => Some(number),
            Self::Float(number) if number.fract() == 0.0 && (-LIMIT..LIMIT).contains(&number) => {
                Some(number as i64)
            }
            _ => None,
        }
    }

    /// The value as a boolean, if it is one or is the number 0 or 1.
    pub fn as_bool(&self) -> Option<bool> {
        match (self, self.as_i64()) {
            (Self::Bool(truth), _) => Some(*truth),
            (_, Some(bit @ 0..=1)) => Some(bit == 1),
            _ => None,
        }
    }

    /// The text, if this is a string.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::String(text) => Some(text),
            _ => None,
        }
    }

    /// What a message calls this value.
    #[doc(hidden)]
    pub fn describe(&self) -> String {
        match self {
            Self::Nil => "the missing value".into(),
            Self::Bool(truth) => truth.to_string(),
            Self::Int(number) => number.to_string(),
            Self::Float(number) => crate::number::Digits::default().ecmascript(*number).into(),
            Self::Char(_) => "a character".into(),
            Self::Complex(..) => "a complex number".into(),
            Self::Rational(..) => "a fraction".into(),
            Self::String(_) => "a string".into(),
            Self::List(_) => "a list".into(),
            Self::Map(_) => "a map".into(),
            Self::Object(object) => format!("a `{}` object", object.type_name()),
            Self::Function(_) | Self::Handle(_) => "a function".into(),
            Self::Opaque(type_name) => format!("a `{type_name}` object"),
        }
    }
}

/// Whole doubles stay doubles. A complex number is its two parts, and a fraction its quotient.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Nil => out.serialize_unit(),
            Self::Bool(truth) => out.serialize_bool(*truth),
            Self::Int(number) => out.serialize_i64(*number),
            Self::Float(number) => out.serialize_f64(*number),
            Self::Char(character) => out.serialize_char(*character),
            Self::Complex(re, im) => (re, im).serialize(out),
            Self::Rational(..) => self.as_f64().serialize(out),
            Self::String(text) => out.serialize_str(text),
            Self::List(items) => out.collect_seq(items),
            Self::Map(entries) => out.collect_map(entries.iter().map(|(key, item)| (key, item))),
            _ => Err(S::Error::custom(format!("{} is not data", self.describe()))),
        }
    }
}

macro_rules! conversions {
    ($($variant:ident: $($type:ty),+;)*) => {$($(
        impl From<$type> for Value {
            #[inline]
            fn from(value: $type) -> Self {
                Self::$variant(value.into())
            }
        }
    )+)*};
}

conversions! {
    Bool: bool;
    Int: i8, i16, i32, i64, u8, u16, u32;
    Float: f64, f32;
    Char: char;
    String: String, &str, Box<str>, Cow<'_, str>;
    Object: Object;
}

impl From<()> for Value {
    fn from((): ()) -> Self {
        Self::Nil
    }
}

macro_rules! wide_integers {
    ($($type:ty),*) => {$(
        /// One that is beyond an `i64` becomes the nearest double.
        impl From<$type> for Value {
            fn from(number: $type) -> Self {
                i64::try_from(number).map_or(Self::Float(number as f64), Self::Int)
            }
        }
    )*};
}

wide_integers!(i128, isize, u64, u128, usize);

impl<T: Into<Self>> From<Option<T>> for Value {
    #[inline]
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Nil, Into::into)
    }
}

impl<T: Into<Self>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Self>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Self {
        Vec::from(items).into()
    }
}

impl<A: Into<Self>, B: Into<Self>> From<(A, B)> for Value {
    fn from((a, b): (A, B)) -> Self {
        Self::List(vec![a.into(), b.into()])
    }
}

impl<A: Into<Self>, B: Into<Self>, C: Into<Self>> From<(A, B, C)> for Value {
    fn from((a, b, c): (A, B, C)) -> Self {
        Self::List(vec![a.into(), b.into(), c.into()])
    }
}

impl<T: Into<Self>> From<BTreeMap<String, T>> for Value {
    fn from(map: BTreeMap<String, T>) -> Self {
        let entry = |(key, item): (String, T)| (key.into(), item.into());
        Self::Map(map.into_iter().map(entry).collect())
    }
}

/// The keys are sorted, so that a script does the same on every run.
impl<T: Into<Self>, S> From<HashMap<String, T, S>> for Value {
    fn from(map: HashMap<String, T, S>) -> Self {
        BTreeMap::from_iter(map).into()
    }
}
