//! The operators and library of complexpr.

use crate::builtin::Table;

/// Every built-in that complexpr programs can reach.
pub static TABLE: Table = Table(&[crate::common::BUILTINS]);
