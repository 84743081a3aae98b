//! The operators and library of Expreva.

use crate::builtin::Table;

/// Every built-in that Expreva programs can reach.
pub static TABLE: Table = Table(&[crate::common::BUILTINS]);
