//! The front end of Expreva.
//!
//! Source (`lexer`, `parser`) and the compiled JSON form (`compiled`) are both read into one
//! `syntax` tree, which `lower` turns into core tree.

mod compiled;
mod habits;
mod lexer;
mod lints;
mod lower;
mod parser;
mod roles;
mod syntax;

use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::dialect::Dialect;
use exprc_runtime::lang::expreva::TABLE;
use exprc_runtime::source::FileId;

use super::{Conventions, FrontEnd, Unit, entries};
use crate::explain::Terms;
use crate::tree::Node;
use crate::tree::prelude::Prelude;
use syntax::{ExprId, Syntax};

static PRELUDE: Prelude = Prelude::new(
    &[
        include_str!("operators.core"),
        include_str!("library.core"),
        include_str!("math.core"),
        include_str!("additions.core"),
    ],
    &TABLE,
);

pub(crate) static EXPREVA: FrontEnd = FrontEnd {
    name: "expreva",
    extensions: &["expreva"],
    conventions: Conventions {
        keywords: &["false", "global", "local", "nil", "true"],
        comments: &[["/*", "*/"], ["//", "\n"]],
        ..Conventions::PLAIN
    },
    is_whole_entry: entries::is_closed,
    named_call: None,
    prelude: &PRELUDE,
    lower: |unit| advised(lower_with(parser::parse, unit), unit),
    compiled_form: Some(|unit| advised(compile_with(parser::parse, unit), unit)),
    dialect: Dialect {
        numeric_booleans: false,
        integers: false,
        sorted_keys: false,
        refuses_null: false,
        sigil: None,
    },
    globals_start_nil: false,
    has_mutation: true,
    run_shows_value: true,
    role_of: roles::role_of,
    terms: Terms {
        float: "a number",
        list: "a list",
        map: "an object",
        record: "an object",
    },
    vocabulary: lower::VOCABULARY,
    lints: lints::LINTS,
    definitions: |_, _| Vec::new(),
};

/// Expreva's compiled JSON form, as a source.
pub(crate) static EXPREVA_TREE: FrontEnd = FrontEnd {
    name: "expreva-tree",
    extensions: &[],
    conventions: Conventions {
        has_backtick_strings: true,
        ..EXPREVA.conventions
    },
    lower: |unit| lower_with(compiled::read, unit),
    compiled_form: Some(|unit| compile_with(compiled::read, unit)),
    ..EXPREVA
};

type Reader = fn(&str, FileId) -> Result<(Syntax, ExprId), Vec<Diagnostic>>;

/// Gives the errors in a source their hints. Lowering finds some of them: the foreign keywords.
fn advised<T>(outcome: Option<T>, unit: &mut Unit<'_>) -> Option<T> {
    habits::HABITS.advise(unit);
    outcome
}

fn read_and_lower(reader: Reader, unit: &mut Unit<'_>) -> Option<(Syntax, ExprId, Node)> {
    let read = reader(&unit.sources.get(unit.file).text, unit.file);
    let (syntax, root) = read
        .map_err(|errors| unit.diagnostics.extend(errors))
        .ok()?;
    let body = lower::lower(unit, &syntax, root)?;
    lints::check(unit, &syntax, root);
    Some((syntax, root, body))
}

fn lower_with(reader: Reader, unit: &mut Unit<'_>) -> Option<Node> {
    read_and_lower(reader, unit).map(|(_, _, body)| body)
}

fn compile_with(reader: Reader, unit: &mut Unit<'_>) -> Option<String> {
    // A program that would be refused has no compiled form either.
    let (syntax, root, _) = read_and_lower(reader, unit)?;
    Some(compiled::write(&syntax, root))
}
