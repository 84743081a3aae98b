//! The front end of `math`, our own notation for formulas as people write them.
//!
//! Its rule is that what textbooks, muParser, ExprTk and NumPy agree on means the same, and that
//! what they read differently is [refused](refusals).

mod lexer;
mod library;
mod lints;
mod lower;
mod parser;
mod refusals;
mod syntax;

use exprc_runtime::dialect::Dialect;
use exprc_runtime::lang::math::{COMMENT, TABLE, names};

use self::lower::Functions;
use super::{Conventions, FrontEnd, Unit, entries};
use crate::explain::Terms;
use crate::lint::Vocabulary;
use crate::tree::Node;
use crate::tree::prelude::Prelude;
use crate::usage::{Need, Role, Yields};

static PRELUDE: Prelude = Prelude::new(&[include_str!("prelude.core")], &TABLE);

pub(crate) static MATH: FrontEnd = FrontEnd {
    name: "math",
    extensions: &["math"],
    conventions: Conventions {
        keywords: &["and", "else", "false", "if", "not", "or", "true"],
        comments: &[["#", "\n"], ["//", "\n"]],
        has_quoted_names: true,
        has_separate_functions: true,
        ..Conventions::PLAIN
    },
    is_whole_entry: entries::is_closed,
    named_call: None,
    prelude: &PRELUDE,
    lower,
    compiled_form: None,
    dialect: Dialect {
        numeric_booleans: false,
        integers: false,
        sorted_keys: false,
        refuses_null: false,
        sigil: None,
    },
    globals_start_nil: false,
    has_mutation: false,
    run_shows_value: true,
    role_of: |_| Some(Role::Function(&[Need::Number], Yields::Number)),
    terms: Terms {
        float: "a number",
        list: "a list",
        map: "an object",
        record: "an object",
    },
    vocabulary: Vocabulary {
        missing: None,
        library: &TABLE,
        comment: COMMENT,
        advice: |tokens, at, _| names::advise(tokens, at),
        default_hint: |name| format!("remove the definition of `{name}`, which hides the input"),
    },
    lints: lints::LINTS,
    definitions: |_, memory| Functions::of(memory).names(),
};

fn lower(unit: &mut Unit<'_>) -> Option<Node> {
    unit.sources.accept_typography(unit.file);
    let text = unit.sources.get(unit.file).text.clone();
    if unit.mode.numexpr
        && let Some(error) = refusals::Refusals(&text).floor_division(unit.file)
    {
        unit.diagnostics.push(error);
        return None;
    }
    let functions = Functions::of(unit.memory.as_deref());
    let is_function = |name: &str| functions.has(name) || unit.program.has_host_function(name);
    let parsed = parser::parse(&text, unit.file, &is_function);
    let syntax = parsed.map_err(|error| unit.diagnostics.push(error)).ok()?;
    let body = lower::lower(unit, &syntax, &text, functions)?;
    lints::check(unit, &syntax);
    Some(body)
}
