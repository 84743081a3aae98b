//! The operators and library of Expreva.

mod collections;
mod convert;
mod display;
mod functions;
mod math;
mod operators;

use crate::builtin::Table;
pub use functions::BUILT_IN_LABEL;

/// Every built-in that Expreva programs can reach.
pub static TABLE: Table = Table(&[
    crate::common::BUILTINS,
    operators::BUILTINS,
    functions::BUILTINS,
    collections::BUILTINS,
    collections::IN_PRELUDE,
    display::BUILTINS,
    math::BUILTINS,
    math::IN_PRELUDE,
]);
