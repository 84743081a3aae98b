//! The front end of Expr.

mod ast;
mod lexer;
mod lower;
mod parser;
mod roles;
mod token;

use exprc_runtime::lang::expr::{DIALECT, TABLE};

use super::FrontEnd;
use crate::explain::Terms;
use crate::tree::prelude::Prelude;

static PRELUDE: Prelude = Prelude::new(
    &[
        include_str!("prelude/operators.core"),
        include_str!("prelude/math.core"),
        include_str!("prelude/methods.core"),
    ],
    &TABLE,
);

pub(crate) static EXPR: FrontEnd = FrontEnd {
    prelude: &PRELUDE,
    lower: |unit| parser::parse(unit).and_then(|ast| lower::lower(unit, &ast)),
    compiled_form: None,
    dialect: DIALECT,
    globals_start_nil: true,
    run_shows_value: false,
    role_of: roles::role_of,
    terms: Terms {
        float: "a number",
        list: "an array",
        map: "a map",
        record: "an object",
    },
    vocabulary: lower::VOCABULARY,
    lints: &[],
    definitions: lower::definitions,
};
