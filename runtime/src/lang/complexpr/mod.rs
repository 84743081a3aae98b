//! The operators and library of complexpr.
//!
//! A library name stands for the prelude's function that has its row's `name`, or else for the row
//! itself.

mod arithmetic;
mod collections;
mod compare;
mod described;
mod faults;
mod files;
mod foreign_names;
mod fraction;
mod hints;
mod integers;
mod json;
mod keys;
mod maths;
mod numbers;
mod strings;
mod text;
mod types;

pub use foreign_names::FOREIGN_NAMES;
pub use hints::{range_in_arithmetic, undeclared_name};
pub use types::{TYPES, predefined_types};

use crate::builtin::Table;

/// What starts a comment of one line.
pub const COMMENT: &str = "#";

/// Every built-in that complexpr programs can reach.
pub static TABLE: Table = Table(&[
    types::BUILTINS,
    text::BUILTINS,
    strings::BUILTINS,
    collections::BUILTINS,
    described::BUILTINS,
    compare::BUILTINS,
    maths::BUILTINS,
    integers::BUILTINS,
    files::BUILTINS,
    arithmetic::BUILTINS,
    fraction::BUILTINS,
    keys::BUILTINS,
    faults::BUILTINS,
    json::BUILTINS,
    crate::common::BUILTINS,
]);

/// The labels of closures' shapes. Any other, 0 above all, is an anonymous library function.
pub mod label {
    /// A function that the program defines.
    pub const USER: u32 = 1;
    /// A function of the library, under its name.
    pub const LIBRARY: u32 = 2;
    /// A partial application. The function is the first thing that it captures.
    pub const PARTIAL: u32 = 3;
    /// A range.
    pub const RANGE: u32 = 4;
}
