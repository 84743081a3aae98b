//! Calls from the host. Each is a one-line program that passes hidden globals, so that a name means
//! just what it would in a script.

use exprc_runtime::host;
use rustc_hash::FxHashMap;

use super::state::{Reusable, State};
use crate::api::{Error, Language, Result, Source, Value};
use crate::lang::NamedCall;

/// How the hidden globals' names begin. Every language allows it.
const ARGUMENT: &str = "hostArgument";
/// The most calls whose code is kept.
const MAX_KEPT: usize = 64;

/// The code of recent calls, by their text.
#[derive(Default)]
pub(super) struct Calls(FxHashMap<String, Reusable>);

pub(super) fn is_argument(name: &str) -> bool {
    name.trim_start_matches('$').starts_with(ARGUMENT)
}

impl Calls {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn call(
        &mut self,
        state: &mut State,
        language: Language,
        function: &str,
        arguments: &[Value],
    ) -> Result<Value> {
        if host::is_unreachable(function) {
            return Err(Error::usage(format!(
                "`{function}` cannot be called by name: it is a method, or an inner, anonymous or \
                 replaced function; keep it in a global variable, and call that"
            )));
        }
        let (text, values) = match language.front_end().named_call {
            Some(spell) => named(spell, function, arguments)?,
            None => positional(function, arguments)?,
        };
        for (index, value) in values.iter().enumerate() {
            state.assign(&argument(index), |rt| host::import(rt, value))?;
        }
        let reusable = match self.0.remove(&text) {
            Some(reusable) if state.fits(&reusable) => reusable,
            earlier => {
                let has_room = self.0.len() < MAX_KEPT;
                self.0
                    .retain(|_, other| has_room && state.is_current(other));
                let source = Source::entry(language.written(), &text).named("<call>");
                state.compile_reusable(&source, earlier, !self.0.is_empty())?
            }
        };
        let result = state.execute(&reusable.code, host::export);
        self.0.insert(text, reusable);
        // The call is over, and must not keep large arguments or the host's objects alive.
        for index in 0..values.len() {
            state.assign(&argument(index), |_| Ok(0.0.into()))?;
        }
        result
    }
}

fn argument(index: usize) -> String {
    format!("{ARGUMENT}{}", index + 1)
}

/// The text of a call, and the values of its hidden globals.
type Spelt<'a> = (String, Vec<&'a Value>);

fn positional<'a>(function: &str, arguments: &'a [Value]) -> Result<Spelt<'a>> {
    let names: Vec<_> = (0..arguments.len()).map(argument).collect();
    let text = format!("{}({})", name(function)?, names.join(", "));
    Ok((text, arguments.iter().collect()))
}

fn named<'a>(spell: NamedCall, function: &str, arguments: &'a [Value]) -> Result<Spelt<'a>> {
    let unnamed = || Error::usage("an ExprML function takes one map of named arguments");
    let entries = match arguments {
        [] => &[][..],
        [Value::Map(entries)] => entries,
        _ => return Err(unnamed()),
    };
    let mut pairs = Vec::new();
    for (index, (key, _)) in entries.iter().enumerate() {
        pairs.push((name(key.as_str().ok_or_else(unnamed)?)?, argument(index)));
    }
    let values = entries.iter().map(|(_, value)| value);
    Ok((spell(name(function)?, &pairs), values.collect()))
}

/// `text`, if it is a name, perhaps qualified, and so cannot bring code with it.
fn name(text: &str) -> Result<&str> {
    let is_plain = |character: char| character.is_alphanumeric() || "_$.:".contains(character);
    match !text.is_empty() && text.chars().all(is_plain) {
        true => Ok(text),
        false => Err(Error::usage(format!("`{text}` is not a name"))),
    }
}
