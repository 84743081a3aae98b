//! The front end of complexpr.

mod habits;
mod lexer;
mod lints;
mod lower;
mod parser;
mod roles;
mod syntax;

use exprc_runtime::dialect::Dialect;
use exprc_runtime::lang::complexpr::TABLE;

use super::{Conventions, FrontEnd, Unit, entries};
use crate::explain::Terms;
use crate::tree::Node;
use crate::tree::prelude::Prelude;

static PRELUDE: Prelude = Prelude::new(
    &[
        include_str!("prelude/arithmetic.core"),
        include_str!("prelude/maths.core"),
        include_str!("prelude/types.core"),
        include_str!("prelude/values.core"),
        include_str!("prelude/functions.core"),
    ],
    &TABLE,
);

pub(crate) static COMPLEXPR: FrontEnd = FrontEnd {
    name: "complexpr",
    extensions: &["cxpr"],
    conventions: Conventions {
        keywords: &[
            "break", "continue", "elif", "else", "false", "fn", "for", "if", "let", "nil",
            "return", "struct", "true", "while",
        ],
        comments: &[["#{", "}#"], ["#", "\n"]],
        has_integers: true,
        ..Conventions::PLAIN
    },
    is_whole_entry: entries::is_closed,
    named_call: None,
    prelude: &PRELUDE,
    lower,
    compiled_form: None,
    dialect: Dialect {
        numeric_booleans: false,
        integers: true,
        sorted_keys: false,
        refuses_null: false,
        sigil: None,
    },
    globals_start_nil: false,
    has_mutation: true,
    run_shows_value: false,
    role_of: roles::role_of,
    terms: Terms {
        float: "a float",
        list: "a list",
        map: "a map",
        record: "a struct",
    },
    vocabulary: lower::VOCABULARY,
    lints: lints::LINTS,
    definitions: |_, _| Vec::new(),
};

fn lower(unit: &mut Unit<'_>) -> Option<Node> {
    let text = unit.sources.get(unit.file).text.clone();
    match parser::parse(unit.file, &text, unit.mode.entry) {
        Ok(syntax) => {
            lints::check(unit, &syntax);
            Some(lower::program(unit, &syntax))
        }
        Err(errors) => {
            unit.diagnostics.extend(errors);
            habits::HABITS.advise(unit);
            None
        }
    }
}
