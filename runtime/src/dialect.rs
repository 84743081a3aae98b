//! Which values a language has, and so what data from outside becomes in it.

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use crate::{Kinds, Result, Runtime, Value, deeper, null};

/// How a language takes JSON, and a host's data.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Dialect {
    /// `true` and `false` are the numbers 1 and 0.
    pub numeric_booleans: bool,
    /// A number without fraction or exponent is an integer.
    pub integers: bool,
    /// An object's entries are put in the order of their keys.
    pub sorted_keys: bool,
    /// There is no value for `null`, so reading one is an error: see [`null`].
    pub refuses_null: bool,
    /// What names begin with, which the command line may leave out.
    pub sigil: Option<char>,
}

impl Dialect {
    /// `name` as the program writes it.
    pub fn full_name(self, name: &str) -> String {
        match self.sigil {
            Some(sigil) if !name.starts_with(sigil) => format!("{sigil}{name}"),
            _ => name.to_owned(),
        }
    }

    /// `name` without its sigil.
    pub fn bare_name(self, name: &str) -> &str {
        let bare = self.sigil.and_then(|sigil| name.strip_prefix(sigil));
        bare.unwrap_or(name)
    }

    /// All the [`kinds`](Self::kinds) that JSON can have, but a null that is no value.
    pub fn data_kinds(self) -> Kinds {
        let only_if = |has, kinds| if has { kinds } else { Kinds::NEVER };
        (Kinds::FLOAT | Kinds::STR | Kinds::LIST | Kinds::MAP)
            | only_if(!self.numeric_booleans, Kinds::BOOL)
            | only_if(self.integers, Kinds::INT)
            | only_if(!self.refuses_null, Kinds::NIL)
    }

    /// The kinds of all the [values](Self::value) that JSON can become.
    pub fn value_kinds(self) -> Kinds {
        match self.refuses_null {
            true => self.data_kinds() | null::KINDS,
            false => self.data_kinds(),
        }
    }

    pub(crate) fn boolean(self, truth: bool) -> Value {
        match self.numeric_booleans {
            true => f64::from(truth).into(),
            false => truth.into(),
        }
    }

    /// The kinds that `json` has in this language; either boolean stands for both.
    pub fn kinds(self, json: &Json) -> Kinds {
        match json {
            Json::Null => Kinds::NIL,
            Json::Bool(_) if !self.numeric_booleans => Kinds::BOOL,
            Json::Number(number) if self.integers && number.is_i64() => Kinds::INT,
            Json::Bool(_) | Json::Number(_) => Kinds::FLOAT,
            Json::String(_) => Kinds::STR,
            Json::Array(_) => Kinds::LIST,
            Json::Object(_) => Kinds::MAP,
        }
    }

    /// `json` as a value of this language.
    pub fn value(self, rt: &Runtime, json: &Json) -> Result<Value> {
        let convert = |json| deeper(|| self.value(rt, json));
        Ok(match json {
            Json::Null if self.refuses_null => null::new(rt),
            Json::Null => Value::NIL,
            Json::Bool(truth) => self.boolean(*truth),
            Json::Number(number) => match number.as_i64().filter(|_| self.integers) {
                Some(whole) => rt.int(whole),
                None => number.as_f64().unwrap_or(f64::NAN).into(),
            },
            Json::String(text) => rt.string(text)?.into(),
            Json::Array(items) => {
                let list = rt.empty_list(items.len())?;
                items
                    .iter()
                    .try_for_each(|item| list.push(convert(item)?))?;
                list.into()
            }
            Json::Object(entries) => {
                let mut entries: Vec<_> = entries.iter().collect();
                if self.sorted_keys {
                    entries.sort_unstable_by_key(|(key, _)| *key);
                }
                let map = rt.map();
                for (key, value) in entries {
                    map.insert(&rt.string(key)?.into(), convert(value)?)?;
                }
                map.into()
            }
        })
    }
}
