//! The front end of Expreva.

use exprc_runtime::input::Dialect;
use exprc_runtime::lang::expreva::TABLE;

use super::FrontEnd;
use crate::tree::prelude::Prelude;

static PRELUDE: Prelude = Prelude::new(&[], &TABLE);

pub(crate) static EXPREVA: FrontEnd = FrontEnd {
    prelude: &PRELUDE,
    lower: |_| None,
    compiled_form: None,
    dialect: Dialect {
        numeric_booleans: false,
        integers: false,
        sorted_keys: false,
        refuses_null: false,
        sigil: None,
    },
    globals_start_nil: false,
    run_shows_value: true,
};

/// Expreva's compiled JSON form, as a source.
pub(crate) static EXPREVA_TREE: FrontEnd = FrontEnd {
    lower: |_| None,
    ..EXPREVA
};
