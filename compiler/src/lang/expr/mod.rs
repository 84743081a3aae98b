//! The front end of Expr.

use exprc_runtime::input::Dialect;
use exprc_runtime::lang::expr::TABLE;

use super::FrontEnd;
use crate::tree::prelude::Prelude;

static PRELUDE: Prelude = Prelude::new(&[], &TABLE);

pub(crate) static EXPR: FrontEnd = FrontEnd {
    prelude: &PRELUDE,
    lower: |_| None,
    compiled_form: None,
    dialect: Dialect {
        numeric_booleans: true,
        integers: false,
        sorted_keys: false,
        refuses_null: false,
        sigil: None,
    },
    globals_start_nil: true,
    run_shows_value: false,
};
