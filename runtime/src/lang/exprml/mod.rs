//! The operators of ExprML, its errors and hooks, and its two output formats.

mod fault;
mod hooks;
mod json;
mod operators;
pub mod path;
pub mod scalar;
mod yaml;

use crate::builtin::Table;

/// Every built-in that ExprML programs can reach.
pub static TABLE: Table = Table(&[
    crate::common::BUILTINS,
    operators::BUILTINS,
    operators::IN_PRELUDE,
    fault::BUILTINS,
    path::BUILTINS,
    hooks::BUILTINS,
    json::BUILTINS,
    yaml::BUILTINS,
]);
