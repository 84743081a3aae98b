//! From a Rust type to a [`Value`].

use serde::ser::{self, Error as _, Serialize, Serializer};

use super::to_value;
use crate::api::{Error, Result, Value};

pub(super) struct Writer;

/// A list or map being filled, and the variant of an enum that it is the contents of.
pub(super) struct Parts<T> {
    parts: Vec<T>,
    variant: Option<&'static str>,
}

type Items = Parts<Value>;
type Entries = Parts<(Value, Value)>;

impl<T> Parts<T> {
    fn begin(variant: Option<&'static str>) -> Result<Self> {
        let parts = Vec::new();
        Ok(Self { parts, variant })
    }
}

fn tagged(variant: Option<&str>, contents: Value) -> Result<Value> {
    Ok(match variant {
        Some(name) => Value::Map(vec![(name.into(), contents)]),
        None => contents,
    })
}

macro_rules! scalars {
    ($($method:ident($type:ty) as $wide:ty;)*) => {$(
        fn $method(self, value: $type) -> Result<Value> {
            Ok(<$wide>::try_from(value).map_err(Error::custom)?.into())
        }
    )*};
}

impl Serializer for Writer {
    type Ok = Value;
    type Error = Error;
    type SerializeSeq = Items;
    type SerializeTuple = Items;
    type SerializeTupleStruct = Items;
    type SerializeTupleVariant = Items;
    type SerializeMap = Entries;
    type SerializeStruct = Entries;
    type SerializeStructVariant = Entries;

    scalars! {
        serialize_bool(bool) as bool;
        serialize_i8(i8) as i64;
        serialize_i16(i16) as i64;
        serialize_i32(i32) as i64;
        serialize_i64(i64) as i64;
        serialize_i128(i128) as i64;
        serialize_u8(u8) as i64;
        serialize_u16(u16) as i64;
        serialize_u32(u32) as i64;
        serialize_u64(u64) as i64;
        serialize_u128(u128) as i64;
        serialize_f32(f32) as f64;
        serialize_f64(f64) as f64;
        serialize_char(char) as char;
        serialize_str(&str) as String;
        serialize_bytes(&[u8]) as Vec<u8>;
    }

    fn serialize_none(self) -> Result<Value> {
        Ok(Value::Nil)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Value> {
        to_value(value)
    }

    fn serialize_unit(self) -> Result<Value> {
        Ok(Value::Nil)
    }

    fn serialize_unit_struct(self, _: &str) -> Result<Value> {
        Ok(Value::Nil)
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Result<Value> {
        Ok(variant.into())
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Result<Value> {
        to_value(value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &str,
        value: &T,
    ) -> Result<Value> {
        tagged(Some(variant), to_value(value)?)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Items> {
        Items::begin(None)
    }

    fn serialize_tuple(self, _: usize) -> Result<Items> {
        Items::begin(None)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Items> {
        Items::begin(None)
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Items> {
        Items::begin(Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Entries> {
        Entries::begin(None)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Entries> {
        Entries::begin(None)
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Entries> {
        Entries::begin(Some(variant))
    }
}

macro_rules! lists {
    ($($kind:ident::$method:ident),*) => {$(
        impl ser::$kind for Items {
            type Ok = Value;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, item: &T) -> Result<()> {
                self.parts.push(to_value(item)?);
                Ok(())
            }

            fn end(self) -> Result<Value> {
                tagged(self.variant, Value::List(self.parts))
            }
        }
    )*};
}

lists!(
    SerializeSeq::serialize_element,
    SerializeTuple::serialize_element,
    SerializeTupleStruct::serialize_field,
    SerializeTupleVariant::serialize_field
);

macro_rules! structs {
    ($($kind:ident),*) => {$(
        impl ser::$kind for Entries {
            type Ok = Value;
            type Error = Error;

            fn serialize_field<T>(&mut self, key: &str, item: &T) -> Result<()>
            where
                T: Serialize + ?Sized,
            {
                ser::SerializeMap::serialize_entry(self, key, item)
            }

            fn end(self) -> Result<Value> {
                ser::SerializeMap::end(self)
            }
        }
    )*};
}

structs!(SerializeStruct, SerializeStructVariant);

impl ser::SerializeMap for Entries {
    type Ok = Value;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        self.parts.push((to_value(key)?, Value::Nil));
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, item: &T) -> Result<()> {
        let entry = self.parts.last_mut();
        entry.ok_or_else(|| Error::custom("a value has no key"))?.1 = to_value(item)?;
        Ok(())
    }

    fn end(self) -> Result<Value> {
        tagged(self.variant, Value::Map(self.parts))
    }
}
