//! The run-time support of [exprc](https://docs.rs/exprc): values, the arena, errors, and the
//! operators and library of each language.
//!
//! This crate is linked into the compiler, for code that runs in-process, and into every
//! executable that the compiler builds. It is an implementation detail of `exprc`, has no stable
//! interface, and must not be used directly: its values are valid only while the [`Runtime`] that
//! made them lives, which the compiler ensures and the types here do not.

#[macro_use]
mod core;

pub mod advice;
pub mod arguments;
pub mod atomic_file;
pub mod builtin;
pub mod common;
pub mod diagnostic;
pub mod dialect;
pub mod elementary;
mod error;
pub mod host;
pub mod image;
pub mod input;
mod json;
mod kinds;
pub mod lang;
pub mod limits;
mod nested;
pub mod null;
pub mod number;
mod output;
mod permissions;
pub mod source;
mod standalone;
pub mod stream;
mod strings;
pub mod text_file;

pub use crate::core::stack::{deeper, with_ample_stack};
pub use crate::core::{
    Bytes, Leftovers, List, MAX_ITEMS, Map, Native, NativeObject, Own, Record, Runtime, ShapeCode,
    Str, Value, View, abi, layout, libm, resident, rows, signals, start_symbol, support,
};
pub use error::{Error, Result};
pub use kinds::Kinds;
pub use output::Output;
pub use permissions::{Permission, Permissions};
