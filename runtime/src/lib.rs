//! The run-time support of [exprc](https://docs.rs/exprc): values, the arena, errors, and the
//! operators and library of each language.
//!
//! This crate is linked into the compiler, for code that runs in-process, and into every
//! executable that the compiler builds. It is an implementation detail of `exprc`, has no stable
//! interface, and must not be used directly: its values are valid only while the [`Runtime`] that
//! made them lives, which the compiler ensures and the types here do not.

#[macro_use]
mod core;

pub mod arguments;
pub mod atomic_file;
pub mod builtin;
pub mod common;
pub mod diagnostic;
pub mod dialect;
mod error;
pub mod host;
pub mod image;
pub mod input;
mod json;
mod kinds;
pub mod lang;
pub mod limits;
mod nested;
pub mod number;
mod output;
mod permissions;
pub mod source;
mod standalone;
pub mod text_file;
mod wide;

pub use crate::core::{
    List, MAX_ITEMS, Map, Native, NativeObject, Own, Record, Runtime, START_SYMBOL, ShapeCode, Str,
    Value, View, abi, layout, libm, resident, rows, signals, support,
    wide::routine as wide_routine,
};
pub use error::{Error, Result};
pub use kinds::Kinds;
pub use output::Output;
pub use permissions::{Permission, Permissions};

/// A recursion moves to a new piece of stack when less than this is left.
const STACK_RED_ZONE: usize = 256 << 10;
const STACK_SEGMENT: usize = 8 << 20;

/// Runs one level of a recursion over nested source or data, on a fresh piece of stack if little
/// is left. Generated code must not be entered from inside it, except through [`Runtime::call`]
/// and its like, which know of it.
#[inline]
pub fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_RED_ZONE, STACK_SEGMENT, work)
}

/// Runs `work` with at least 1 MiB of stack, for code of others that never asks for more.
pub fn with_ample_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(1 << 20, STACK_SEGMENT, work)
}
