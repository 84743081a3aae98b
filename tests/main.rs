//! End-to-end tests: each runs the `exprc` command, or the public API, as a user would.
#![allow(dead_code)]

mod support;
