//! The `math` notation. The values of its operators and library are in `tests/cases`.

mod hosts;
mod prompt;
mod refusals;
mod tables;
