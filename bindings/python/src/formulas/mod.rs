//! `evaluate` and `compile`.

mod cache;
pub mod compiled;
pub mod expression;
mod program;
mod scipy;
mod scope;
