//! The operators and library of Expreva.

mod additions;
mod collections;
mod convert;
mod display;
mod foreign_names;
mod functions;
mod hints;
mod math;
mod operators;

use crate::builtin::Table;
pub use foreign_names::FOREIGN_NAMES;
pub use functions::BUILT_IN_LABEL;

/// What starts a comment of one line.
pub const COMMENT: &str = "//";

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
    additions::BUILTINS,
    additions::IN_PRELUDE,
]);
