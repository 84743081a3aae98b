//! The front end of complexpr.

use exprc_runtime::input::Dialect;
use exprc_runtime::lang::complexpr::TABLE;

use super::FrontEnd;
use crate::tree::prelude::Prelude;

static PRELUDE: Prelude = Prelude::new(&[], &TABLE);

pub(crate) static COMPLEXPR: FrontEnd = FrontEnd {
    prelude: &PRELUDE,
    lower: |_| None,
    compiled_form: None,
    dialect: Dialect {
        numeric_booleans: false,
        integers: true,
        sorted_keys: false,
        refuses_null: false,
        sigil: None,
    },
    globals_start_nil: false,
    run_shows_value: false,
};
