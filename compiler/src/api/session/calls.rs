//! Calls from the host, and the code that is kept for them.
//!
//! A call by name is a one-line program that passes hidden globals, so that the name means just
//! what it would in a script. All calls of handles share one program, which can call any closure.

use exprc_runtime::host::{self, Handle};

use super::state::{self, Global, Reusable, State};
use crate::api::{Error, ErrorKind, Language, Result, Source, Value};
use crate::lang::NamedCall;

/// How the hidden globals' names begin. Every language allows it.
const ARGUMENT: &str = "hostArgument";
/// The most calls by name whose code is kept.
const MAX_KEPT: usize = 64;

#[derive(Default)]
pub(super) struct Calls {
    by_name: Vec<KeptCall>,
    for_handles: Option<Reusable>,
    /// The hidden globals, in order.
    arguments: Vec<Global>,
}

/// The code of a recent call by name.
struct KeptCall {
    function: String,
    /// The name of each argument, which is empty in a language that passes them by position.
    keys: Vec<String>,
    code: Reusable,
}

/// The arguments of a call by name.
#[derive(Clone, Copy)]
enum Arguments<'a> {
    Positional(&'a [Value]),
    Named(NamedCall, &'a [(Value, Value)]),
}

pub(super) fn is_argument(name: &str) -> bool {
    name.trim_start_matches('$').starts_with(ARGUMENT)
}

impl Calls {
    pub fn clear(&mut self) {
        self.by_name.clear();
        self.for_handles = None;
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
                 replaced function; take it as a `Function`, or keep it in a global variable and \
                 call that"
            )));
        }
        let arguments = Arguments::new(language, arguments)?;
        while self.arguments.len() < arguments.len() {
            let global = state.global(&argument(self.arguments.len()));
            self.arguments.push(global);
        }
        let result = self.pass(state, arguments).and_then(|()| {
            let code = self.code_of(state, language, function, arguments)?;
            state.execute(&code.code, state::export)
        });
        // The call is over, and must not keep large arguments or the host's objects alive.
        for global in &self.arguments[..arguments.len()] {
            state.store(global, 0.0.into());
        }
        result
    }

    fn pass(&self, state: &mut State, arguments: Arguments<'_>) -> Result<()> {
        for (global, (_, value)) in self.arguments.iter().zip(arguments.iter()) {
            let refusal = |error| Error::unplaced(ErrorKind::Usage, &error);
            state.store(global, host::import(&state.rt, value).map_err(refusal)?);
        }
        Ok(())
    }

    /// Code for a call that fits the present state.
    fn code_of(
        &mut self,
        state: &mut State,
        language: Language,
        function: &str,
        arguments: Arguments<'_>,
    ) -> Result<&Reusable> {
        let keys = || arguments.iter().map(|(key, _)| key);
        let is_same = |kept: &KeptCall| kept.function == function && kept.keys.iter().eq(keys());
        let earlier = match self.by_name.iter().position(is_same) {
            Some(at) if state.fits(&self.by_name[at].code) => return Ok(&self.by_name[at].code),
            found => found.map(|at| self.by_name.swap_remove(at).code),
        };
        let text = arguments.spell(function)?;
        let source = Source::entry(language.written(), &text).named("<call>");
        let code = self.compile(state, Some(&source), earlier)?;
        let (function, keys) = (function.to_owned(), keys().map(Into::into).collect());
        self.by_name.push(KeptCall {
            function,
            keys,
            code,
        });
        Ok(&self.by_name[self.by_name.len() - 1].code)
    }

    fn compile(
        &mut self,
        state: &mut State,
        source: Option<&Source>,
        earlier: Option<Reusable>,
    ) -> Result<Reusable> {
        let has_room = self.by_name.len() < MAX_KEPT;
        (self.by_name).retain(|other| has_room && state.is_current(&other.code));
        self.for_handles.take_if(|other| !state.is_current(other));
        let others_live = !self.by_name.is_empty() || self.for_handles.is_some();
        state.compile_reusable(source, earlier, others_live)
    }

    #[inline]
    pub fn call_handle(
        &mut self,
        state: &mut State,
        handle: &Handle,
        arguments: &[Value],
    ) -> Result<Value> {
        // The code allows for all that its own closures do to the globals, in any order. So it
        // fits until something else runs or assigns one.
        let is_loaded = |kept: &Reusable| state.rt.has_loaded(kept.code.image());
        if !self.for_handles.as_ref().is_some_and(is_loaded) {
            self.load_for_handles(state)?;
        }
        state.call_handle(handle, arguments)
    }

    fn load_for_handles(&mut self, state: &mut State) -> Result<()> {
        let kept = match self.for_handles.take() {
            Some(kept) if state.fits(&kept) => kept,
            earlier => self.compile(state, None, earlier)?,
        };
        let loaded = self.for_handles.insert(kept).code.load(&mut state.rt);
        loaded.map_err(|error| Error::unplaced(ErrorKind::Run, &error))
    }
}

fn argument(index: usize) -> String {
    format!("{ARGUMENT}{}", index + 1)
}

impl<'a> Arguments<'a> {
    fn new(language: Language, given: &'a [Value]) -> Result<Self> {
        let are_named = |entries: &[(Value, _)]| entries.iter().all(|it| it.0.as_str().is_some());
        match (language.front_end().named_call, given) {
            (None, _) => Ok(Self::Positional(given)),
            (Some(spell), []) => Ok(Self::Named(spell, &[])),
            (Some(spell), [Value::Map(entries)]) if are_named(entries) => {
                Ok(Self::Named(spell, entries))
            }
            _ => Err(Error::usage(
                "an ExprML function takes one map of named arguments",
            )),
        }
    }

    fn len(self) -> usize {
        match self {
            Self::Positional(values) => values.len(),
            Self::Named(_, entries) => entries.len(),
        }
    }

    /// The name of each, if it has one, and its value.
    fn iter(self) -> impl Iterator<Item = (&'a str, &'a Value)> {
        (0..self.len()).map(move |index| match self {
            Self::Positional(values) => ("", &values[index]),
            Self::Named(_, entries) => {
                let (key, value) = &entries[index];
                (key.as_str().unwrap_or_default(), value)
            }
        })
    }

    /// The text of a call that passes the hidden globals.
    fn spell(self, function: &str) -> Result<String> {
        let (function, globals) = (name(function)?, (0..self.len()).map(argument));
        let Self::Named(spell, _) = self else {
            return Ok(format!(
                "{function}({})",
                Vec::from_iter(globals).join(", ")
            ));
        };
        let pairs = (self.iter().zip(globals)).map(|((key, _), global)| Ok((name(key)?, global)));
        Ok(spell(function, &pairs.collect::<Result<Vec<_>>>()?))
    }
}

/// `text`, if it is a name, perhaps qualified, and so cannot bring code with it.
fn name(text: &str) -> Result<&str> {
    let is_plain = |character: char| character.is_alphanumeric() || "_$.:".contains(character);
    match !text.is_empty() && text.chars().all(is_plain) {
        true => Ok(text),
        false => Err(Error::usage(format!("`{text}` is not a name"))),
    }
}
