//! `settings`: a flat JSON object in the profile folder. It is read at each use, so that a change
//! made by somebody else is neither missed nor overwritten.

use std::path::PathBuf;

use serde_json::{Map, Value as Json};

use super::{global, paths};
use crate::builtin::Flow::Is;
use crate::diagnostic::nearest;
use crate::lang::expr::DIALECT;
use crate::lang::expr::arguments::{string, wrong_type};
use crate::lang::expr::text::NumberText;
use crate::{
    Error, Kinds, Native, Own, Permission, Result, Runtime, Value, View, atomic_file, input,
};

struct Settings {
    path: PathBuf,
    entries: Map<String, Json>,
}

impl Settings {
    fn read(rt: &Runtime) -> Result<Self> {
        rt.require(Permission::Files, "settings")?;
        let path = paths::resolve(rt, "./settings.json")?;
        let entries = match path.try_exists() {
            Ok(false) => Vec::new(),
            _ => input::read_settings(&path)?,
        };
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
        Ok(Self { path, entries })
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
        let (mut settings, name) = (Settings::read(rt)?, name_of(name)?);
        settings.entries[name] = replacement(name, settings.get(name)?, v)?;
        let text = format!("{:#}\n", Json::Object(settings.entries));
        atomic_file::write(&settings.path, text.as_bytes()).map_err(|cause| {
            Error::new(format!("cannot write {}: {cause}", settings.path.display()))
        })?;
        Ok(1.0)
    }
);
