//! Variables that a program is given from outside.

use std::ops::Range;
use std::path::{Path, PathBuf};

use exprc_runtime::{deeper, input};
use serde_json::Value as Json;

use super::{Error, ErrorKind, Result, Value};
use crate::lint::Given;

/// Named values of the kinds that JSON has. Of two with one name, the later counts.
///
/// An ExprML name may leave out its `$`. That language has no null: an input may be or hold one,
/// and the program fails only if it reads it.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    pub(super) settings: Vec<(String, Json)>,
    /// The files that they came from.
    pub(super) files: Vec<PathBuf>,
    /// The positions in `settings` of the keys of each file.
    keys: Vec<Range<usize>>,
}

impl Inputs {
    /// No variables.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a variable. It fails for a value that JSON lacks, such as NaN.
    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Result<Self> {
        let refusal = || Error::usage(format!("input `{name}` holds a value that JSON lacks"));
        let json = json(value.into()).ok_or_else(refusal)?;
        self.settings.push((name.to_owned(), json));
        Ok(self)
    }

    /// Adds a variable written as `NAME=VALUE`. The value is JSON, in which `.5` and `5.` are
    /// numbers too, or else a string.
    pub fn with_setting(mut self, setting: &str) -> Result<Self> {
        let parsed = input::parse_setting(setting);
        self.settings
            .push(parsed.map_err(|e| Error::unplaced(ErrorKind::Usage, &e))?);
        Ok(self)
    }

    /// Adds a variable for each key of the JSON object in a file, or on standard input for `-`.
    pub fn with_file(mut self, path: impl AsRef<Path>) -> Result<Self> {
        let (read, first) = (input::read_settings(path.as_ref()), self.settings.len());
        self.settings
            .extend(read.map_err(|e| Error::unplaced(ErrorKind::System, &e))?);
        self.files.push(path.as_ref().to_owned());
        self.keys.push(first..self.settings.len());
        Ok(self)
    }

    /// The name of each variable, and how it was given.
    pub(super) fn names(&self) -> impl DoubleEndedIterator<Item = (&str, Given)> {
        let settings = self.settings.iter().enumerate();
        settings.map(|(position, (name, _))| {
            match self.keys.iter().any(|keys| keys.contains(&position)) {
                true => (name.as_str(), Given::InFile),
                false => (name.as_str(), Given::ByName),
            }
        })
    }
}

fn json(value: Value) -> Option<Json> {
    let part = |part| deeper(|| json(part));
    Some(match value {
        Value::Nil => Json::Null,
        Value::Bool(truth) => truth.into(),
        Value::Int(number) => number.into(),
        Value::Float(number) => serde_json::Number::from_f64(number)?.into(),
        Value::Char(character) => character.to_string().into(),
        Value::String(text) => text.into(),
        Value::List(items) => items.into_iter().map(part).collect::<Option<_>>()?,
        Value::Map(entries) => {
            let entry = |(key, item): (Value, _)| Some((key.as_str()?.to_owned(), part(item)?));
            entries.into_iter().map(entry).collect::<Option<_>>()?
        }
        _ => return None,
    })
}
