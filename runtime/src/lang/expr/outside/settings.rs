//! `settings`: a flat JSON object in the profile folder. It is read at each use, so that a change
//! made by somebody else is neither missed nor overwritten.

use std::io;
use std::ops::Range;
use std::path::PathBuf;

use serde_json::{Deserializer, Map, Value as Json};

use super::{global, paths};
use crate::builtin::Flow::Is;
use crate::diagnostic::nearest;
use crate::lang::expr::DIALECT;
use crate::lang::expr::arguments::{string, wrong_type};
use crate::lang::expr::text::NumberText;
use crate::text_file::{Verbatim, normalise};
use crate::{
    Error, Kinds, Native, Own, Permission, Result, Runtime, Value, View, atomic_file, input,
};

struct Settings {
    path: PathBuf,
    /// `None` if there is no file.
    file: Option<Verbatim>,
    entries: Map<String, Json>,
}

impl Settings {
    fn read(rt: &Runtime) -> Result<Self> {
        rt.require(Permission::Files, "settings")?;
        let path = paths::resolve(rt, "./settings.json")?;
        let file = match path.try_exists() {
            Ok(false) => None,
            _ => Some(Verbatim::read(&path)?),
        };
        let text = file.as_ref().map_or("{}", |file| &file.text);
        let entries = input::parse_settings(&path, &normalise(text.to_owned()))?;
        if let Some((name, _)) = entries
            .iter()
            .find(|(_, json)| json.is_array() || json.is_object())
        {
            let path = path.display();
            return Err(Error::new(format!(
                "{path} must be flat, but `{name}` holds other values"
            )));
        }
        let entries = entries.into_iter().collect();
        Ok(Self {
            path,
            file,
            entries,
        })
    }

    fn get(&self, name: &str) -> Result<&Json> {
        self.entries.get(name).ok_or_else(|| {
            let hint = match nearest(name, self.entries.keys().map(String::as_str)) {
                Some(guess) => format!("did you mean `{guess}`?"),
                None => format!("settings are read from {}", self.path.display()),
            };
            Error::new(format!("there is no setting `{name}`")).with_hint(hint)
        })
    }

    /// Rewrites the value of an entry, and nothing else: parsing loses how a number or a string was
    /// written, and the digits that a double has no room for.
    fn replace(self, name: &str, value: &Json) -> io::Result<()> {
        let mut file = self.file.ok_or(io::ErrorKind::NotFound)?;
        let place = place_of_value(&file.text, name).ok_or(io::ErrorKind::InvalidData)?;
        file.text.replace_range(place, &value.to_string());
        atomic_file::write(&self.path, &file.into_bytes())
    }
}

/// Where the value of `name` stands in a flat JSON object. Of two with that name, the later counts.
fn place_of_value(text: &str, name: &str) -> Option<Range<usize>> {
    let mut end = 0;
    let mut next_scalar = || {
        let start = end + text[end..].find(|it| !"\u{feff}{:, \t\r\n".contains(it))?;
        let mut scalars = Deserializer::from_str(&text[start..]).into_iter::<Json>();
        let scalar = scalars.next()?.ok()?;
        end = start + scalars.byte_offset();
        Some((scalar, start..end))
    };
    let entries = std::iter::from_fn(|| Some((next_scalar()?.0, next_scalar()?.1)));
    let found = entries.filter(|(key, _)| key == name).last();
    found.map(|(_, place)| place)
}

fn name_of(name: &Value) -> Result<&str> {
    Ok(string(name, "a setting's name")?)
}

/// `new` as JSON of the type that the setting has.
fn replacement(name: &str, old: &Json, new: &Value) -> Result<Json> {
    let what = format!("the setting `{name}`");
    match (old, new.view()) {
        (Json::String(_), View::Str(text)) => Ok(text.as_str().into()),
        (Json::Bool(_), View::Float(flag @ (0.0 | 1.0))) => Ok((flag == 1.0).into()),
        (Json::Bool(_), _) => Err(Error::new(format!("{what} must be true or false"))),
        (Json::Number(_), View::Float(number)) => {
            serde_json::from_str(NumberText::default().of(number))
                .map_err(|_| Error::new(format!("{what} must be finite")))
        }
        (Json::Null, View::Nil) => Ok(Json::Null),
        (Json::Number(_), _) => Err(wrong_type(new, &what, "a number")),
        (Json::String(_), _) => Err(wrong_type(new, &what, "a string")),
        _ => Err(wrong_type(new, &what, "none")),
    }
}

builtins!(
    /// The settings in the profile folder's `settings.json`. `settings.name` reads one.
    #[builtin(reads, published("settings"))]
    fn settings(rt: &Runtime) -> Own<Native> {
        global(rt, "settings")
    }

    /// Whether there is such a setting.
    #[builtin(acts, published("settings.exists(name)"))]
    fn settings_exists(rt: &Runtime, _settings: &Native, name: &Value) -> Result<bool> {
        Ok(Settings::read(rt)?.entries.contains_key(name_of(name)?))
    }

    /// The value of a setting, which must exist.
    #[builtin(
        acts,
        gives(&[Is(Kinds::FLOAT.or(Kinds::STR).or(Kinds::NIL))]),
        published("settings.get(name)")
    )]
    fn settings_get(rt: &Runtime, _settings: &Native, name: &Value) -> Result<Value> {
        DIALECT.value(rt, Settings::read(rt)?.get(name_of(name)?)?)
    }

    /// Gives an existing setting a value of its type, rewrites the file, and gives 1.
    #[builtin(acts, published("settings.set(name, v)"))]
    fn settings_set(rt: &Runtime, _settings: &Native, name: &Value, v: &Value) -> Result<f64> {
        let (settings, name) = (Settings::read(rt)?, name_of(name)?);
        let value = replacement(name, settings.get(name)?, v)?;
        let path = settings.path.clone();
        let failed = |cause| Error::new(format!("cannot write {}: {cause}", path.display()));
        settings.replace(name, &value).map_err(failed)?;
        Ok(1.0)
    }
);
