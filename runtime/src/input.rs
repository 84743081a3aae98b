//! Variables that come from outside, by `--set` and `--input`.

use std::borrow::Cow;
use std::path::Path;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use crate::diagnostic::pasted::{self, Suspect};
use crate::dialect::Dialect;
use crate::{Error, Kinds, Result, Runtime, null};

/// How deep `serde_json` lets arrays and objects nest.
const MAX_NESTING: usize = 127;

/// A variable that comes from outside.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Input {
    /// Its name, as the program writes it.
    pub name: String,
    /// The global that takes its value.
    pub global: u32,
    /// The kinds of its default.
    pub kinds: Kinds,
    /// Its value unless another is given, as JSON text.
    pub default: String,
    /// How it is converted.
    pub dialect: Dialect,
}

impl Input {
    /// The kinds that its global may start with, and so the program is compiled for.
    pub fn global_kinds(&self) -> Kinds {
        let data = Kinds::BOOL | Kinds::FLOAT | Kinds::STR | Kinds::LIST | Kinds::MAP;
        match self.kinds {
            kinds if !self.dialect.refuses_null => kinds,
            Kinds::NIL => data | null::KINDS,
            kinds => kinds | null::KINDS,
        }
    }

    /// Whether it takes JSON of these kinds. Where null is no value it has no type either: it may
    /// stand for any input, and as a default it leaves the type open.
    fn accepts(&self, found: Kinds) -> bool {
        found == self.kinds
            || (found, self.kinds) == (Kinds::INT, Kinds::FLOAT)
            || self.dialect.refuses_null && [found, self.kinds].contains(&Kinds::NIL)
    }
}

/// Splits the argument of `--set`. The value is JSON, in which `.5` and `5.` are numbers too, or
/// else a string.
pub fn parse_setting(setting: &str) -> Result<(String, Json)> {
    match setting.split_once('=') {
        Some((name, text)) if !name.is_empty() => {
            let value = serde_json::from_str(&with_whole_decimals(text));
            Ok((name.to_owned(), value.unwrap_or_else(|_| text.into())))
        }
        _ => Err(Error::new(format!(
            "`--set {setting}` does not have the form NAME=VALUE"
        ))),
    }
}

/// `text` with the zero that JSON wants in `.5` and `5.`, wherever they stand outside a string.
fn with_whole_decimals(text: &str) -> String {
    let is_digit = |character: char| character.is_ascii_digit();
    let (mut whole, mut in_string, mut is_escaped) = (String::new(), false, false);
    for (at, character) in text.char_indices() {
        let digits = (character == '.' && !in_string).then(|| {
            (
                text[..at].ends_with(is_digit),
                text[at + 1..].starts_with(is_digit),
            )
        });
        match digits {
            Some((false, true)) => whole.push_str("0."),
            Some((true, false)) => whole.push_str(".0"),
            _ => whole.push(character),
        }
        in_string ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
    }
    whole
}

/// Reads the JSON object of `--input`; `-` is standard input.
pub fn read_settings(path: &Path) -> Result<Vec<(String, Json)>> {
    parse_settings(path, &crate::text_file::read(path)?)
}

/// The entries of the JSON object in `text`, which was read from `path`.
pub(crate) fn parse_settings(path: &Path, text: &str) -> Result<Vec<(String, Json)>> {
    let name = path.display();
    match serde_json::from_str(text) {
        Ok(Json::Object(entries)) => Ok(entries.into_iter().collect()),
        Ok(_) => Err(Error::new(format!("{name} must hold a JSON object"))
            .with_hint("each of its keys names a variable")),
        Err(error) => Err(refusal(&name.to_string(), text, &error)),
    }
}

/// The parser's `error` in the file `name`, with its place and any hint.
pub(crate) fn refusal(name: &str, text: &str, error: &serde_json::Error) -> Error {
    let lines_before = text
        .split_inclusive('\n')
        .take(error.line().saturating_sub(1));
    let line_start: usize = lines_before.map(str::len).sum();
    // The parser counts bytes, and people count characters.
    let at = text.floor_char_boundary(line_start + error.column().saturating_sub(1));
    let column = text[line_start..at].chars().count() + 1;
    let cause = cause(error);
    let refusal = Error::new(format!("{name}:{}:{column}: {cause}", error.line()));
    // An escape is inside a string, where any character may follow it.
    if cause.contains("escape") {
        return refusal;
    }
    let slip = likely_slip(&text[at..]).map(str::to_owned);
    match slip.or_else(|| pasted::hint(text, at..at, Suspect::JsonQuotes)) {
        Some(hint) => refusal.with_hint(hint),
        None => refusal,
    }
}

/// What the parser's `error` says, without its place.
fn cause(error: &serde_json::Error) -> String {
    let message = error.to_string();
    match message.split(" at line ").next().unwrap_or_default() {
        "recursion limit exceeded" => {
            format!("arrays and objects are nested more than {MAX_NESTING} deep")
        }
        cause => format!("malformed JSON: {cause}"),
    }
}

/// What the writer of malformed JSON that goes on with `rest` may not know.
fn likely_slip(rest: &str) -> Option<&'static str> {
    match rest.chars().next()? {
        'N' | 'I' => Some("JSON has no NaN or Infinity, and its missing value is `null`"),
        '/' | '#' => Some("JSON has no comments"),
        '\'' => Some("JSON's strings and keys stand in plain `\"` quotes"),
        '`' => Some("remove the lines of backticks around the JSON"),
        _ => None,
    }
}

/// The last value in `settings` for each of `inputs`. Other names, and other types, are refused.
pub fn check<'a>(
    inputs: &[Input],
    settings: &'a [(String, Json)],
) -> Result<Vec<Option<&'a Json>>> {
    let names = inputs.iter().map(|input| input.name.as_str());
    let positions: HashMap<_, _> = names.clone().zip(0..).collect();
    let dialect = inputs
        .first()
        .map(|input| input.dialect)
        .unwrap_or_default();
    let mut given = vec![None; inputs.len()];
    for (name, json) in settings {
        let Some(&position) = positions.get(dialect.full_name(name).as_str()) else {
            let hint = match inputs.is_empty() {
                true => "it was built without `--set` or `--input`".to_owned(),
                false => format!("its inputs are {}", names.collect::<Vec<_>>().join(", ")),
            };
            return Err(Error::new(format!("this program has no input `{name}`")).with_hint(hint));
        };
        given[position] = Some(json);
    }
    for (input, json) in inputs.iter().zip(&given) {
        let found = json.map_or(input.kinds, |json| dialect.kinds(json));
        if !input.accepts(found) {
            let (name, wanted, found) = (&input.name, describe(input.kinds), describe(found));
            return Err(
                Error::new(format!("input `{name}` must be {wanted}, not {found}"))
                    .with_hint("the program was compiled for the type of its default"),
            );
        }
    }
    Ok(given)
}

/// Gives each input of the loaded program its last value in `settings`, or else its default.
pub fn supply(rt: &Runtime, settings: &[(String, Json)]) -> Result<()> {
    let inputs = &rt.image().inputs;
    for (input, given) in inputs.iter().zip(check(inputs, settings)?) {
        let about = |cause: &str| Error::new(format!("input `{}`: {cause}", input.name));
        let json = match given {
            Some(json) => Cow::Borrowed(json),
            None => serde_json::from_str(&input.default).map_err(|e| about(&cause(&e)))?,
        };
        let value = match (json.as_f64(), input.kinds) {
            (Some(number), Kinds::FLOAT) => number.into(),
            _ => input
                .dialect
                .value(rt, &json)
                .map_err(|e| about(e.message()))?,
        };
        null::name_all(rt, &value, &input.name);
        rt.set_global(input.global as usize, value);
    }
    Ok(())
}

fn describe(kinds: Kinds) -> &'static str {
    match kinds {
        Kinds::NIL => "null",
        Kinds::BOOL => "a boolean",
        Kinds::INT => "an integer",
        Kinds::FLOAT => "a number",
        Kinds::STR => "a string",
        Kinds::LIST => "an array",
        _ => "an object",
    }
}
