//! The `math` notation. The values of its operators and library are in `tests/cases`.

mod arrays;
mod hosts;
mod prompt;
mod refusals;
mod tables;
