//! The front end of Expreva.
//!
//! Source (`lexer`, `parser`) and the compiled JSON form (`compiled`) are both read into one
//! `syntax` tree, which `lower` turns into core tree.

mod compiled;
mod lexer;
mod lower;
mod parser;
mod roles;
mod syntax;

use exprc_runtime::diagnostic::Diagnostic;
use exprc_runtime::dialect::Dialect;
use exprc_runtime::lang::expreva::TABLE;
use exprc_runtime::source::FileId;

use super::{FrontEnd, Unit};
use crate::explain::Terms;
use crate::tree::Node;
use crate::tree::prelude::Prelude;
use syntax::{ExprId, Syntax};

static PRELUDE: Prelude = Prelude::new(
    &[
        include_str!("operators.core"),
        include_str!("library.core"),
        include_str!("math.core"),
    ],
    &TABLE,
);

pub(crate) static EXPREVA: FrontEnd = FrontEnd {
    prelude: &PRELUDE,
    lower: |unit| lower_with(parser::parse, unit),
    compiled_form: Some(|unit| compile_with(parser::parse, unit)),
    dialect: Dialect {
        numeric_booleans: false,
        integers: false,
        sorted_keys: false,
        refuses_null: false,
        sigil: None,
    },
    globals_start_nil: false,
    run_shows_value: true,
    role_of: roles::role_of,
    terms: Terms {
        float: "a number",
        list: "a list",
        map: "an object",
        record: "an object",
    },
    vocabulary: lower::VOCABULARY,
    lints: &[],
    definitions: |_, _| Vec::new(),
};

/// Expreva's compiled JSON form, as a source.
pub(crate) static EXPREVA_TREE: FrontEnd = FrontEnd {
    lower: |unit| lower_with(compiled::read, unit),
    compiled_form: Some(|unit| compile_with(compiled::read, unit)),
    ..EXPREVA
};

type Reader = fn(&str, FileId) -> Result<(Syntax, ExprId), Vec<Diagnostic>>;

fn read_with(reader: Reader, unit: &mut Unit<'_>) -> Option<(Syntax, ExprId)> {
    let read = reader(&unit.sources.get(unit.file).text, unit.file);
    read.map_err(|errors| unit.diagnostics.extend(errors)).ok()
}

fn lower_with(reader: Reader, unit: &mut Unit<'_>) -> Option<Node> {
    let (syntax, root) = read_with(reader, unit)?;
    lower::lower(unit, &syntax, root)
}

fn compile_with(reader: Reader, unit: &mut Unit<'_>) -> Option<String> {
    let (syntax, root) = read_with(reader, unit)?;
    // A program that would be refused has no compiled form either.
    lower::lower(unit, &syntax, root)?;
    Some(compiled::write(&syntax, root))
}
