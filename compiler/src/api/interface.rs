//! What a program takes from outside beyond the inputs that it is given: the keys of a stream's
//! records, and the options of an executable.
//!
//! A front end must know such names before it starts, and only it can find them. So the source is
//! first read to see which names it may take from outside, and then with those as inputs, to see
//! which of them it reads before it assigns them.

use exprc_runtime::Kinds;
use exprc_runtime::diagnostic::nearest;
use exprc_runtime::image::{Key, Stream};
use exprc_runtime::input::{Fallback, Input};
use rustc_hash::{FxHashMap, FxHashSet};

use super::driver::Compilation;
use super::{Engine, Error, Result, Source};
use crate::lint::{self, Outside};
use crate::tree::GlobalId;

impl Source {
    /// For the `exprc` command alone: makes the program one for the records of standard input. An
    /// executable runs it so, as does [`Run::each_record`](super::Run::each_record).
    #[doc(hidden)]
    #[must_use]
    pub fn for_each_record(self, keep_going: bool) -> Self {
        Self {
            each: Some(Each { keep_going }),
            ending: super::Ending::PrintJson,
            // Otherwise a complexpr program would have no value.
            is_entry: true,
            ..self
        }
    }

    /// Makes an input compulsory in an executable. If it is among the source's inputs, that value
    /// gives only its type.
    #[must_use]
    pub fn requiring(mut self, name: &str) -> Self {
        self.required.push(name.to_owned());
        self
    }
}

/// How a program is run on a stream.
#[derive(Clone, Copy, Debug)]
pub(super) struct Each {
    keep_going: bool,
}

impl Compilation {
    /// Declares what `source` takes from outside, beside the inputs that are declared already.
    pub fn declare_interface(
        &mut self,
        engine: &Engine,
        source: &Source,
        is_executable: bool,
    ) -> Result<()> {
        let dialect = self.front_end.dialect;
        let required = source.required.iter().filter(|_| is_executable);
        let required: Vec<_> = required.map(|name| dialect.full_name(name)).collect();
        let (names, read) = survey(engine, source, &required)?;
        for input in &mut self.inputs {
            if input.fallback == Fallback::Sample && !read.contains(&input.name) {
                input.fallback = Fallback::Default;
            }
        }
        // In a stream, a name that is only tested for is a key that some records lack.
        let is_plain_option = |it: &Outside| match source.each {
            Some(_) => it.default.as_ref().is_some_and(|own| own.is_assigned),
            None => it.is_option,
        };
        let is_option =
            |it: &&Outside| is_executable && is_plain_option(it) || required.contains(&it.name);
        for outside in names.iter().filter(is_option) {
            self.declare_option(outside);
        }
        for name in &required {
            self.require(name, &read)?;
        }
        if let Some(each) = source.each {
            self.declare_stream(each, &names, &read);
        }
        Ok(())
    }

    /// Lets the global `name` start with a value of these `kinds`, or with none.
    fn open(&mut self, name: &str, kinds: Kinds) -> GlobalId {
        let global = self.global(name);
        let start = match self.front_end.globals_start_nil {
            true => Kinds::NIL,
            false => Kinds::UNSET,
        };
        self.program.globals[global].supplied = Some(kinds | start);
        global
    }

    /// Makes an input of a name that the program takes from outside, unless it is one.
    fn declare_option(&mut self, outside: &Outside) {
        let (name, own) = (&outside.name, outside.default.clone().unwrap_or_default());
        if let Some(input) = self.inputs.iter_mut().find(|input| input.name == *name) {
            input.about = own.about;
            return;
        }
        let dialect = self.front_end.dialect;
        let mut input = Input {
            name: name.clone(),
            global: 0,
            kinds: own.kinds.unwrap_or(dialect.data_kinds()),
            is_flag: matches!(&*own.text, "true" | "false"),
            default: own.text,
            fallback: Fallback::Program,
            about: own.about,
            dialect,
        };
        input.global = self.open(name, input.global_kinds()).as_u32();
        self.inputs.push(input);
    }

    fn require(&mut self, name: &str, read: &FxHashSet<String>) -> Result<()> {
        let Some(input) = self.inputs.iter_mut().find(|input| input.name == name) else {
            let meant = nearest(name, read.iter().map(String::as_str));
            let guess = meant.map(|meant| format!("; did you mean `{meant}`?"));
            return Err(Error::usage(format!(
                "`{name}` cannot be required, since the program never reads it from outside{}",
                guess.unwrap_or_default()
            )));
        };
        input.fallback = Fallback::Required;
        input.default.clear();
        Ok(())
    }

    fn declare_stream(&mut self, each: Each, names: &[Outside], read: &FxHashSet<String>) {
        let dialect = self.front_end.dialect;
        let kinds = dialect.value_kinds();
        let mut keys = Vec::new();
        let inputs = std::mem::take(&mut self.inputs);
        for (position, input) in inputs.iter().enumerate() {
            // A record may hide a constant with a value of another kind.
            self.open(&input.name, kinds);
            if read.contains(&input.name) || input.fallback == Fallback::Required {
                keys.push(Key {
                    name: input.name.clone(),
                    global: input.global,
                    input: Some(position),
                    is_expected: false,
                    hides_library: false,
                });
            }
        }
        self.inputs = inputs;
        for outside in names {
            if self.program.find_global(&outside.name).is_none() {
                keys.push(Key {
                    name: outside.name.clone(),
                    global: self.open(&outside.name, kinds).as_u32(),
                    input: None,
                    is_expected: outside.is_expected,
                    hides_library: outside.hides_library,
                });
            }
        }
        self.stream = Some(Stream {
            keys,
            dialect,
            keeps_going: each.keep_going,
            changes_inputs: self.front_end.has_mutation,
        });
    }
}

/// The names that `source` reads from outside, in its order; and the same with those of its inputs
/// that it reads. Without a stream only the optional and the `required` ones count.
fn survey(
    engine: &Engine,
    source: &Source,
    required: &[String],
) -> Result<(Vec<Outside>, FxHashSet<String>)> {
    let fresh = || {
        let mut compilation = Compilation::new(engine, source.language);
        compilation.declare(&source.inputs);
        compilation
    };
    let mut first = fresh();
    first.lower(source)?;
    let mut names = first.linter.names.outside();
    let is_wanted = |it: &Outside| it.is_option || source.each.is_some() || !required.is_empty();
    names.retain(is_wanted);
    if names.is_empty() && first.inputs.is_empty() {
        return Ok(Default::default());
    }
    let mut second = fresh();
    let inputs = first.inputs.iter().map(|input| &input.name);
    let mut candidates = FxHashMap::default();
    for name in inputs.chain(names.iter().map(|it| &it.name)) {
        // Only a record can give an input another type, and `math` must know which are booleans.
        if source.each.is_some() || second.program.find_global(name).is_none() {
            second.open(name, second.front_end.dialect.value_kinds());
        }
        candidates.extend(second.program.find_global(name).map(|var| (var, name)));
    }
    let top_level = second.lower(source)?;
    let read = lint::read_first(&second.program, &top_level, candidates.keys().copied());
    let read: FxHashSet<_> = read.map(|var| candidates[&var].clone()).collect();
    names.retain(|it| read.contains(&it.name));
    Ok((names, read))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::api::{Inputs, Language};

    #[test]
    fn constants_are_shared_unless_the_program_may_change_what_it_is_given() {
        for (language, text, is_shared) in [
            (Language::Expr, "r = map(); r.set(k, table.get(k)); r", true),
            (Language::Expr, "table.set(k, 1)", false),
            (
                Language::Complexpr,
                "let l = []; push(l, table[k]); l",
                true,
            ),
            (Language::Expreva, "map(items, item => table.(item))", true),
        ] {
            let inputs = Inputs::new().with_setting("table={}").unwrap();
            let source = Source::new(language, text).with_inputs(inputs);
            let source = source.for_each_record(false);
            let mut compilation = Compilation::of(&Engine::new(), &source).unwrap();
            let (top_level, _) = compilation.lower_program(&source).unwrap();
            let stream = compilation.module(top_level).image.stream.unwrap();
            assert_eq!(!stream.changes_inputs, is_shared, "{text}");
        }
    }
}
