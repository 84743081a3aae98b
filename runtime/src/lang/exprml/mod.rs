//! The operators and library of ExprML.

use crate::builtin::Table;

/// Every built-in that ExprML programs can reach.
pub static TABLE: Table = Table(&[crate::common::BUILTINS]);
