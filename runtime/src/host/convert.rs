//! Copies values out of the arena, and into it.

use num_complex::Complex64;
use num_integer::Integer;

use super::{Data, names, object};
use crate::limits::Stop;
use crate::null::{self, Null};
use crate::{Error, Result, Runtime, Value, View, deeper};

/// How deep data may nest on its way to or from a host, whose own code will recurse over it.
pub const MAX_DEPTH: usize = 256;
/// How many more items than the arena could hold a copy may have. Shared parts are copied at each
/// mention, so a few lists can stand for more data than there is memory.
const MAX_REPEATED_ITEMS: usize = 1 << 24;
const TOO_REPETITIVE: &str = "this value repeats its parts too often to pass to the host";

fn too_deep() -> Error {
    Error::new(format!(
        "a value that contains itself, or nests over {MAX_DEPTH} deep, cannot be copied"
    ))
}

/// How a script's functions reach the host.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Closures {
    /// As [`Data::Function`].
    #[default]
    Names,
    /// As [`Data::Handle`].
    Handles,
}

/// A copy of `value` for the host, with functions by their names.
pub fn export(rt: &Runtime, value: &Value) -> Result<Data> {
    export_with(rt, value, Closures::Names)
}

/// A copy of `value` for the host.
#[inline]
pub fn export_with(rt: &Runtime, value: &Value, closures: Closures) -> Result<Data> {
    match value.as_float() {
        Some(number) => Ok(Data::Float(number)),
        None => export_within_bounds(rt, value, closures),
    }
}

fn export_within_bounds(rt: &Runtime, value: &Value, closures: Closures) -> Result<Data> {
    if let View::Int(number) = value.view() {
        return Ok(Data::Int(number));
    }
    let items_left = rt.memory_used() / size_of::<Value>() + MAX_REPEATED_ITEMS;
    // A session's variables are read outside any run, so this asks the program for its limit.
    let limit = rt.image().limits.memory.unwrap_or(usize::MAX);
    let unshared = rt.memory_used() / size_of::<Value>() * size_of::<Data>();
    let bytes_left = limit.saturating_add(unshared);
    Export {
        rt,
        closures,
        items_left,
        bytes_left,
    }
    .copy(value, 0)
}

struct Export<'a> {
    rt: &'a Runtime,
    closures: Closures,
    items_left: usize,
    /// What the limit on memory leaves for the copy.
    bytes_left: usize,
}

impl Export<'_> {
    fn copy(&mut self, value: &Value, depth: usize) -> Result<Data> {
        let text_bytes = value.as_str().map_or(0, |text| text.len());
        let items_left = self.items_left.checked_sub(1);
        let bytes_left = self.bytes_left.checked_sub(size_of::<Data>() + text_bytes);
        self.items_left = items_left.ok_or_else(|| Error::new(TOO_REPETITIVE))?;
        self.bytes_left =
            bytes_left.ok_or_else(|| Error::stopped(Stop::Memory, TOO_REPETITIVE.into()))?;
        value.sweep_text()?;
        if depth > MAX_DEPTH {
            return Err(too_deep());
        }
        let (rt, closures) = (self.rt, self.closures);
        let mut copy = |part: Value| deeper(|| self.copy(&part, depth + 1));
        Ok(match value.view() {
            View::Unset | View::Nil => Data::Nil,
            View::Bool(truth) => Data::Bool(truth),
            View::Int(number) => Data::Int(number),
            View::Float(number) => Data::Float(number),
            View::Char(character) => Data::Char(character),
            View::Complex(number) => Data::Complex(number.re, number.im),
            View::Rational(above, below) => Data::Rational(above, below),
            View::Str(text) => text.as_str().into(),
            View::List(list) => Data::List(list.iter().map(copy).collect::<Result<_>>()?),
            View::Map(map) => {
                let entries = map.iter().map(|(key, item)| Ok((copy(key)?, copy(item)?)));
                Data::Map(entries.collect::<Result<_>>()?)
            }
            View::Record(record) => {
                let mut entries = Vec::new();
                for (index, name) in rt.shape(record).fields.iter().enumerate() {
                    let field = record.field(index);
                    if !matches!(field.view(), View::Unset) {
                        entries.push((name.as_str().into(), copy(field)?));
                    }
                }
                Data::Map(entries)
            }
            View::Function(closure) => match closures {
                Closures::Names => Data::Function(names::of_function(rt, closure)),
                Closures::Handles => Data::Handle(rt.handles.hold(rt, closure)),
            },
            View::Bytes(_) => Data::Opaque("bytes".to_owned()),
            View::Native(_) if Null::of(value).is_some() => Data::Nil,
            View::Native(native) => match object::object_of(value) {
                Some(object) => Data::Object(object.clone()),
                None => Data::Opaque(native.object().type_name().to_owned()),
            },
        })
    }
}

/// The nearest value to `data` that the script's language has.
#[inline]
pub fn import(rt: &Runtime, data: &Data) -> Result<Value> {
    match *data {
        Data::Float(number) if number.is_finite() => Ok(number.into()),
        Data::Int(number) if rt.host.dialect.integers => Ok(rt.int(number)),
        _ => import_at(rt, data, 0),
    }
}

fn import_at(rt: &Runtime, data: &Data, depth: usize) -> Result<Value> {
    if depth > MAX_DEPTH {
        return Err(too_deep());
    }
    let dialect = rt.host.dialect;
    // Characters, fractions and complex numbers come with integers.
    let (rich, json_only) = (dialect.integers, dialect.refuses_null);
    let part = |part: &Data| deeper(|| import_at(rt, part, depth + 1));
    Ok(match *data {
        Data::Nil if !json_only => Value::NIL,
        Data::Nil if depth > 0 => null::new(rt),
        Data::Bool(truth) if dialect.numeric_booleans => f64::from(truth).into(),
        Data::Bool(truth) => truth.into(),
        Data::Int(number) if rich => rt.int(number),
        Data::Int(number) => (number as f64).into(),
        Data::Float(number) if number.is_finite() || !json_only => number.into(),
        Data::Char(character) if rich => character.into(),
        Data::Char(character) => rt.char_string(character)?.into(),
        Data::Complex(re, im) if rich => rt.complex(Complex64::new(re, im)),
        Data::Rational(above, below) if rich => {
            let invalid = || Error::new(format!("the host gave the fraction {above}/{below}"));
            let (above, below) = lowest_terms(above, below).ok_or_else(invalid)?;
            rt.rational(above, below)
        }
        Data::Rational(above, below) => part(&Data::Float(above as f64 / below as f64))?,
        Data::String(ref text) => rt.string(text)?.into(),
        Data::List(ref items) => {
            let list = rt.empty_list(items.len())?;
            items.iter().try_for_each(|item| list.push(part(item)?))?;
            list.into()
        }
        Data::Map(ref entries) => {
            let key = |key: &Data| match key {
                Data::String(_) | Data::Char(_) | Data::Int(_) | Data::Bool(_) if rich => {
                    import(rt, key)
                }
                Data::String(_) | Data::Char(_) => import(rt, key),
                Data::Int(_) | Data::Float(_) => Ok(rt.string(&key.describe())?.into()),
                _ => Err(Error::new(format!("{} cannot be a key", key.describe()))),
            };
            let entries = entries
                .iter()
                .map(|(name, item)| Ok((key(name)?, part(item)?)));
            let mut entries = entries.collect::<Result<Vec<_>>>()?;
            if dialect.sorted_keys {
                entries.sort_by(|(a, _), (b, _)| key_text(a).cmp(key_text(b)));
            }
            let map = rt.map();
            for (key, item) in entries {
                map.insert(&key, item)?;
            }
            map.into()
        }
        Data::Object(ref object) if !json_only => object::hold(rt, object),
        Data::Handle(ref handle) => rt.handles.closure(handle)?.into(),
        _ => {
            let what = data.describe();
            return Err(Error::new(format!(
                "the host cannot give {what} to this script"
            )));
        }
    })
}

fn key_text(key: &Value) -> &str {
    key.as_str().map_or("", |text| text.as_str())
}

fn lowest_terms(above: i64, below: i64) -> Option<(i64, i64)> {
    let (above, below) = (i128::from(above), i128::from(below));
    let divisor = above.gcd(&below) * below.signum();
    let reduce = |part: i128| part.checked_div(divisor)?.try_into().ok();
    Some((reduce(above)?, reduce(below)?))
}
