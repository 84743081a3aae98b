//! The operators and library of Expr.
//!
//! The compiler finds functions and members by the script names in the rows, so adding a row is
//! all that it takes to add one. A method's row takes the receiver first, already of its type. An
//! argument that the script leaves out arrives as unset. A `bool` or `i64` result becomes a number.

mod arguments;
mod array;
mod elementary;
mod map;
mod math;
mod members;
mod operators;
mod string;
mod text;
mod value;

use crate::builtin::Table;

pub use members::{CALLABLE_CLASS, wrong_count};

/// Every built-in that Expr programs can reach.
pub static TABLE: Table = Table(&[
    crate::common::BUILTINS,
    operators::BUILTINS,
    members::BUILTINS,
    value::BUILTINS,
    math::BUILTINS,
    elementary::BUILTINS,
    text::BUILTINS,
    string::BUILTINS,
    array::BUILTINS,
    map::BUILTINS,
]);
