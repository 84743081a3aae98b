//! The names and numbers of types. The prelude's `type_of` makes values of them.

use super::faults::expected;
pub(super) use crate::core::Type;
use crate::{Kinds, Result, Runtime, Value, View};

/// The predefined types: name, `type_id`, and the kinds that have the type and no other.
pub const TYPES: [(&str, u32, Option<Kinds>); 13] = [
    ("Nil", 0, Some(Kinds::NIL)),
    ("Int", 2, Some(Kinds::INT)),
    ("Float", 3, Some(Kinds::FLOAT)),
    ("Complex", 4, Some(Kinds::COMPLEX)),
    ("Rational", 5, Some(Kinds::RATIONAL)),
    ("Bool", 6, Some(Kinds::BOOL)),
    ("Char", 7, Some(Kinds::CHAR)),
    ("String", 8, Some(Kinds::STR)),
    ("List", 9, Some(Kinds::LIST)),
    ("Map", 10, Some(Kinds::MAP)),
    ("Func", 11, Some(Kinds::FUNCTION)),
    (TYPE.0, TYPE.1, None),
    (FILE.0, FILE.1, None),
];
const TYPE: (&str, u32) = ("Type", 1);
const FILE: (&str, u32) = ("File", 14);
/// The type of whatever an embedding application hands in.
const OBJECT: (&str, u32) = ("Object", 13);

/// The `type_id` of a program's first struct. A struct's shape has its number as its label.
const FIRST_STRUCT: u32 = 15;

/// The name of each type before the first struct, and its kinds as in [`TYPES`].
pub fn predefined_types() -> impl Iterator<Item = (&'static str, Option<Kinds>)> {
    (0..FIRST_STRUCT).map(|id| match TYPES.iter().find(|row| row.1 == id) {
        Some(&(name, _, kinds)) => (name, kinds),
        None if id == OBJECT.1 => (OBJECT.0, None),
        None => ("", None),
    })
}

/// The name and number of a value's type.
pub(super) fn classify<'a>(rt: &'a Runtime, value: &Value) -> (&'a str, u32) {
    if let View::Record(record) = value.view() {
        let shape = rt.shape(record);
        return (&shape.name, shape.label);
    }
    let kind = value.kind();
    let mut rows = TYPES.iter();
    match rows.find(|(.., kinds)| kinds.is_some_and(|kinds| kinds.meets(kind))) {
        Some(&(name, id, _)) => (name, id),
        None if value.as_native::<Type>().is_some() => TYPE,
        None if crate::host::is_object(value) => OBJECT,
        None => FILE,
    }
}

builtins!(
    /// The number of a value's type.
    #[builtin(reads)]
    fn classified(rt: &Runtime, value: &Value) -> i64 {
        classify(rt, value).1.into()
    }

    /// The number of a Type. Structs count from 15, in the order of the source.
    #[builtin(reads, published("type_id(t)"))]
    fn type_id(rt: &Runtime, value: &Value) -> Result<i64> {
        match value.as_native::<Type>() {
            Some(found) => Ok(found.id.into()),
            None => Err(expected(rt, "type_id", "a Type", value)),
        }
    }

    /// Whether two values have the same type and are equal.
    #[builtin(reads, published("type_eq(a, b)"))]
    fn type_eq(rt: &Runtime, a: &Value, b: &Value) -> Result<bool> {
        Ok(classify(rt, a).1 == classify(rt, b).1 && super::compare::eq(rt, a, b)?)
    }

    /// The number of a struct type.
    #[builtin(reads)]
    fn struct_id(rt: &Runtime, value: &Value) -> Result<i64> {
        match value.as_native::<Type>() {
            Some(found) if found.id >= FIRST_STRUCT => Ok(found.id.into()),
            Some(found) => {
                let message = format!("`~{{}}` needs a struct type, not the type {}", found.name);
                Err(crate::Error::new(message))
            }
            None => Err(expected(rt, "~{}", "a struct type", value)),
        }
    }
);
