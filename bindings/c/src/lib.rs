//! The C interface of exprc, from which cbindgen makes `include/exprc.h`.
//!
//! The comments on public items are the header's. What makes a call safe is the same for every
//! function, so it is stated once, at the top of the header (`cbindgen.toml`).
#![allow(unsafe_code, non_camel_case_types, clippy::missing_safety_doc)]

// The header has its functions in this order.
mod arguments;
mod diagnostic;
mod error;
mod json;

mod engine;
mod formula;

mod columns;
mod pool;

mod host;
mod interrupt;
mod script;

use std::ffi::c_char;

/// The version of the library, such as "0.1.0". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
