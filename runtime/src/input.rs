//! Variables that come from outside, by `--set` and `--input`.

use std::borrow::Cow;
use std::cell::LazyCell;
use std::path::Path;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use crate::diagnostic::lint::Lint;
use crate::diagnostic::nearest;
use crate::diagnostic::pasted::{self, Suspect};
use crate::dialect::Dialect;
use crate::{Error, Kinds, Result, Runtime, Value, null};

/// How deep `serde_json` lets arrays and objects nest.
pub(crate) const MAX_NESTING: usize = 127;

/// The lint, which executables raise.
pub static SAMPLE_VALUE: Lint = Lint::new(
    "sample-value",
    "The `--input` of an executable lacks a key that the program reads, so that has the value \
     from the `--input` of the build, which may have been only a sample. `exprc build --require \
     NAME` makes the key compulsory, and `--set` on the build gives a default without a warning.",
    &[
        "echo 'print(w);' > a.expr; echo '{\"w\": 2}' | exprc build a.expr --input -; \
         echo '{}' | ./a --input -",
    ],
);

/// What stands for an input that a run does not give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fallback {
    /// Its default.
    Default,
    /// The same, but that is from a file, which may have been meant only to show the types.
    Sample,
    /// What the program itself makes of a name without a value.
    Program,
    /// Nothing: it must be given.
    Required,
}

/// A variable that comes from outside.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Input {
    /// Its name, as the program writes it.
    pub name: String,
    /// The global that takes its value.
    pub global: u32,
    /// The kinds that it takes: those of its default, if it has one.
    pub kinds: Kinds,
    /// Whether its default is a boolean, even in a language where that is a number.
    pub is_flag: bool,
    /// Its default, as JSON text; or the source text of the program's own; or nothing.
    pub default: String,
    /// What stands for it unless it is given.
    pub fallback: Fallback,
    /// What the script says of it, for an executable's help.
    pub about: String,
    /// How it is converted.
    pub dialect: Dialect,
}

impl Input {
    /// The kinds that its global may start with, and so the program is compiled for.
    pub fn global_kinds(&self) -> Kinds {
        match self.kinds {
            kinds if !self.dialect.refuses_null => kinds,
            Kinds::NIL => self.dialect.value_kinds(),
            kinds => kinds | null::KINDS,
        }
    }

    /// Whether it takes JSON of these kinds. Where null is no value it has no type either: it may
    /// stand for any input, and as a default it leaves the type open.
    fn accepts(&self, found: Kinds) -> bool {
        found.within(self.kinds)
            || (found, self.kinds) == (Kinds::INT, Kinds::FLOAT)
            || self.dialect.refuses_null && [found, self.kinds].contains(&Kinds::NIL)
    }

    /// What it is `given`, or else its default, if it has one.
    pub(crate) fn json<'a>(&self, given: Option<&'a Json>) -> Result<Option<Cow<'a, Json>>> {
        match (given, self.fallback) {
            (Some(json), _) => Ok(Some(Cow::Borrowed(json))),
            (None, Fallback::Program | Fallback::Required) => Ok(None),
            (None, Fallback::Default | Fallback::Sample) => {
                let default = serde_json::from_str(&self.default);
                default.map(Some).map_err(|e| self.fault(&cause(&e)))
            }
        }
    }

    /// `json` as its value.
    pub(crate) fn value(&self, rt: &Runtime, json: &Json) -> Result<Value> {
        let value = match (json.as_f64(), self.kinds) {
            (Some(number), Kinds::FLOAT) => number.into(),
            _ => (self.dialect.value(rt, json)).map_err(|e| self.fault(e.message()))?,
        };
        null::name_all(rt, &value, &self.name);
        Ok(value)
    }

    fn fault(&self, cause: &str) -> Error {
        Error::new(format!("input `{}`: {cause}", self.name))
    }

    /// Its default, cut short if it is long.
    pub(crate) fn shown_default(&self) -> String {
        const MOST: usize = 40;
        match self.default.chars().nth(MOST) {
            Some(_) => format!("{:.MOST$}…", self.default),
            None => self.default.clone(),
        }
    }
}

/// Splits the argument of `--set`. The value is JSON, in which `.5` and `5.` are numbers too, or
/// else a string.
pub fn parse_setting(setting: &str) -> Result<(String, Json)> {
    match setting.split_once('=') {
        Some((name, text)) if !name.is_empty() => Ok((name.to_owned(), parse_value(text))),
        _ => Err(Error::new(format!(
            "`--set {setting}` does not have the form NAME=VALUE"
        ))),
    }
}

/// The VALUE of a [setting](parse_setting).
pub(crate) fn parse_value(text: &str) -> Json {
    serde_json::from_str(&with_whole_decimals(text)).unwrap_or_else(|_| text.into())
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
pub(crate) fn likely_slip(rest: &str) -> Option<&'static str> {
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
    let positions = LazyCell::new(|| HashMap::<_, _>::from_iter(names.clone().zip(0..)));
    let dialect = inputs
        .first()
        .map(|input| input.dialect)
        .unwrap_or_default();
    let mut given = vec![None; inputs.len()];
    for (index, (name, json)) in settings.iter().enumerate() {
        // A host mostly gives them in the order that it compiled for, which needs no table.
        let in_order = inputs.get(index).filter(|input| input.name == *name);
        let looked_up = || positions.get(dialect.full_name(name).as_str()).copied();
        let Some(position) = in_order.map(|_| index).or_else(looked_up) else {
            let hint = match nearest(&dialect.full_name(name), names.clone()) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None if inputs.is_empty() => "it was built without `--set` or `--input`".to_owned(),
                None => format!(
                    "its inputs are {}",
                    Vec::from_iter(names.clone()).join(", ")
                ),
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
        if let Some(json) = input.json(given)? {
            rt.set_global(input.global as usize, input.value(rt, &json)?);
        }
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
