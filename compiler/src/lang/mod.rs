//! The front ends. Each turns source into core tree, and knows nothing of the others or of the IR.

pub(crate) mod complexpr;
mod cursor;
mod entries;
pub(crate) mod expr;
pub(crate) mod expreva;
pub(crate) mod exprml;
mod habits;
pub(crate) mod math;

use std::any::Any;
use std::path::{Path, PathBuf};

use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::diagnostic::lint::Lint;
use exprc_runtime::dialect::Dialect;
use exprc_runtime::source::{FileId, Sources};

use crate::explain::Terms;
use crate::lint::patterns::Reporter;
use crate::lint::{Linter, Vocabulary};
use crate::tree::prelude::Prelude;
use crate::tree::{FuncId, Node, Program};
use crate::usage::Role;
pub(crate) use entries::Checked;

/// How deep brackets, blocks and prefix operators may nest. Deeper source is refused.
pub(crate) const MAX_NESTING: usize = 10_000;
/// A front end stops after this many errors.
pub(crate) const MAX_ERRORS: usize = 20;

/// What a tool that shows or edits source needs to know of a language.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Conventions {
    /// The words that have a meaning of their own.
    pub keywords: &'static [&'static str],
    /// What opens and what closes each kind of comment. Of two that open alike, the longer is
    /// first.
    pub comments: &'static [[&'static str; 2]],
    /// Whether backticks belong to its strings, and so cannot quote a name.
    pub has_backtick_strings: bool,
    /// Whether it reads any text in backticks as a name.
    pub has_quoted_names: bool,
    /// Whether a variable can share a name with a function, and not hide it.
    pub has_separate_functions: bool,
    /// Whether a number without a fraction is an integer, which is a type of its own.
    pub has_integers: bool,
    /// Whose the [published](exprc_runtime::builtin::Origin::Published) names of its library are,
    /// where a reader needs to be told.
    pub publisher: Option<&'static str>,
}

impl Conventions {
    const PLAIN: Self = Self {
        keywords: &[],
        comments: &[],
        has_backtick_strings: false,
        has_quoted_names: false,
        has_separate_functions: false,
        has_integers: false,
        publisher: None,
    };
}

/// Spells the call of a function, given the name of each argument and the global that holds it.
pub(crate) type NamedCall = fn(&str, &[(&str, String)]) -> String;

/// All that the driver and the command know of a language.
pub(crate) struct FrontEnd {
    /// Its name in `--lang`.
    pub name: &'static str,
    /// Those of its files, in small letters.
    pub extensions: &'static [&'static str],
    pub conventions: Conventions,
    /// Whether a prompt should run what has been typed, rather than ask for another line.
    pub is_whole_entry: fn(&str, Checked) -> bool,
    /// How it writes a call, if its arguments have names. Otherwise that is `f(a, b)`.
    pub named_call: Option<NamedCall>,
    /// Its prelude, which must have, or whose built-ins must have, `show_value(v)` and
    /// `show_json(v)`. They print a program's final value and a newline: the first as `eval` shows
    /// it, with nothing at all for nil, and the second as one line of JSON.
    pub prelude: &'static Prelude,
    /// Lowers a file to the body of the top level, whose value is the program's. It gives `None`
    /// exactly when it has reported an error.
    pub lower: fn(&mut Unit<'_>) -> Option<Node>,
    /// The language's own compiled form, if it has one, for `--emit tree`.
    pub compiled_form: Option<fn(&mut Unit<'_>) -> Option<String>>,
    /// How it takes JSON.
    pub dialect: Dialect,
    /// Whether its globals start as nil rather than unset.
    pub globals_start_nil: bool,
    /// Whether a program can change a list or a map that it is given.
    pub has_mutation: bool,
    /// Whether a program is an expression, whose value `run` prints.
    pub run_shows_value: bool,
    /// What its users call its types.
    pub terms: Terms,
    /// What the search for unassigned names needs to know of it.
    pub vocabulary: Vocabulary,
    /// The warnings that no other language has.
    pub lints: &'static [&'static Lint],
    /// What a prelude function or built-in, by its name, does with text and with nil.
    pub role_of: fn(&str) -> Option<Role>,
    /// The names that a session has defined other than as variables, given the names of its
    /// assigned globals and the front end's [memory](Unit::memory).
    pub definitions: fn(&[&str], Option<&dyn Any>) -> Vec<String>,
}

/// One file being compiled, and all that its front end may touch.
pub(crate) struct Unit<'a> {
    pub program: &'a mut Program,
    pub sources: &'a mut Sources,
    /// The file, already decoded, with LF line ends and no byte-order mark.
    pub file: FileId,
    /// Where it was read from, unless it was given as text.
    pub path: Option<&'a Path>,
    pub loader: &'a dyn Loader,
    pub mode: Mode,
    /// What the front end keeps between the evaluations of a session, beside the program itself.
    /// It may name globals, shapes of records, library functions and what those lead to, and what
    /// is in [`Program::remembered_files`] and [`Program::remembered_functions`]. Anything else may
    /// be pruned.
    pub memory: &'a mut Option<Box<dyn Any>>,
    /// The errors.
    pub diagnostics: Vec<Diagnostic>,
    /// Takes the warnings, and what the file does with its global names.
    pub linter: &'a mut Linter,
    /// Filled by the front end: the functions of the top level that no variable holds, by name.
    pub declared: Vec<(String, FuncId)>,
    /// The variables that the host has declared to be booleans.
    pub booleans: &'a [String],
    /// Filled by a front end that knows its types without inference.
    pub outline: Outline,
}

/// What the text of a formula tells its host.
#[derive(Default)]
pub(crate) struct Outline {
    pub is_boolean: bool,
    /// The function that is to combine its rows, which is left out of the tree.
    pub reduction: Option<&'static str>,
    /// The library's constants that it reads, and that a variable would hide.
    pub constants: Vec<String>,
}

impl Unit<'_> {
    /// The way to report patterns that are found in its syntax tree.
    fn reporter(&mut self) -> Reporter<'_> {
        Reporter {
            sources: self.sources,
            linter: self.linter,
        }
    }
}

/// How a file is to be read.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mode {
    /// Accept the host syntax of `--compat`.
    pub compat: bool,
    /// The source was typed as an entry, for `eval` or a prompt: its last `;` is optional, and a
    /// final expression statement gives the program's value even in a language that has none.
    pub entry: bool,
    /// This is one evaluation of a session: later ones may assign any global, or add definitions.
    pub incremental: bool,
    /// Any function of the top level may be called afterwards, and its own value is unused.
    pub library: bool,
    /// `round` and an outermost `sum`, `prod`, `min` or `max` mean what they do in numexpr.
    pub numexpr: bool,
    /// Only its names are wanted, so any variable may yet turn out to be a boolean.
    pub names_only: bool,
}

/// The way to other source files.
pub(crate) trait Loader {
    /// The canonical path and the decoded text of a file, or the reason why it cannot be had.
    fn load(&self, path: &Path) -> Result<(PathBuf, String), String>;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_prelude_function_parses() {
        for front_end in [
            &expr::EXPR,
            &complexpr::COMPLEXPR,
            &expreva::EXPREVA,
            &exprml::EXPRML,
            &math::MATH,
        ] {
            let mut program = Program::new(front_end.prelude);
            for name in front_end.prelude.names() {
                assert!(program.library_function(name).is_some());
            }
        }
    }
}
