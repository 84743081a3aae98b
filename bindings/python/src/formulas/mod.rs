//! `evaluate` and `compile`.

mod cache;
mod compiled;
mod evaluate;
mod program;
mod scipy;
mod scope;

pub use compiled::{Formula, compile};
pub use evaluate::evaluate;
