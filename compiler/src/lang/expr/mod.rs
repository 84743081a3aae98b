//! The front end of Expr.

mod ast;
mod habits;
mod lexer;
mod lints;
mod lower;
mod parser;
mod roles;
mod token;

use exprc_runtime::lang::expr::{DIALECT, TABLE};

use super::{Conventions, FrontEnd, entries};
use crate::explain::Terms;
use crate::tree::prelude::Prelude;

static PRELUDE: Prelude = Prelude::new(
    &[
        include_str!("prelude/operators.core"),
        include_str!("prelude/math.core"),
        include_str!("prelude/methods.core"),
        include_str!("prelude/bytes.core"),
    ],
    &TABLE,
);

pub(crate) static EXPR: FrontEnd = FrontEnd {
    name: "expr",
    extensions: &["expr"],
    conventions: Conventions {
        keywords: &[
            "as", "break", "class", "continue", "else", "false", "for", "function", "if",
            "include", "loop", "return", "set", "this", "true", "while",
        ],
        comments: &[["//", "\n"]],
        publisher: Some("PlanetCNC"),
        ..Conventions::PLAIN
    },
    is_whole_entry: entries::is_closed,
    named_call: None,
    prelude: &PRELUDE,
    lower: |unit| {
        let ast = parser::parse(unit)?;
        let body = lower::lower(unit, &ast)?;
        lints::check(unit, &ast);
        Some(body)
    },
    compiled_form: None,
    dialect: DIALECT,
    globals_start_nil: true,
    has_mutation: true,
    run_shows_value: false,
    role_of: roles::role_of,
    terms: Terms {
        float: "a number",
        list: "an array",
        map: "a map",
        record: "an object",
    },
    vocabulary: lower::VOCABULARY,
    lints: lints::LINTS,
    definitions: lower::definitions,
};
