//! The operators and library of each language, one folder each. They know nothing of one another.

pub mod complexpr;
pub mod expr;
pub mod expreva;
pub mod exprml;
pub mod math;
