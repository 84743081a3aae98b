//! The front end of ExprML.

use exprc_runtime::input::Dialect;
use exprc_runtime::lang::exprml::TABLE;

use super::FrontEnd;
use crate::tree::prelude::Prelude;

static PRELUDE: Prelude = Prelude::new(&[], &TABLE);

pub(crate) static EXPRML: FrontEnd = FrontEnd {
    prelude: &PRELUDE,
    lower: |_| None,
    compiled_form: None,
    dialect: Dialect {
        numeric_booleans: false,
        integers: false,
        sorted_keys: true,
        refuses_null: true,
        sigil: Some('$'),
    },
    globals_start_nil: false,
    run_shows_value: true,
};
