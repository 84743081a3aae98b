//! The operators and library of Expr.

use crate::builtin::Table;

/// Every built-in that Expr programs can reach.
pub static TABLE: Table = Table(&[crate::common::BUILTINS]);
