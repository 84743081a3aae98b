//! End-to-end tests: each runs the `exprc` command, or the public API, as a user would.

mod additions;
mod applications;
mod cases;
mod command_line;
mod complexpr;
mod docs;
mod embedding;
mod examples;
#[cfg(feature = "link")]
mod executables;
mod explain;
mod expr;
mod expreva;
mod exprml;
mod failures;
mod fixed_limits;
mod formulas;
mod hints;
mod limits;
mod lists;
mod math;
mod memory;
mod optimiser;
mod pitfalls;
mod profiling;
mod reference;
mod repl;
mod sandbox;
mod saved_files;
mod scaling;
mod support;
mod table;
mod terminal;
mod tools;
mod warnings;
