//! The root of the static library that `build.rs` makes of the runtime.

extern crate exprc_runtime;
