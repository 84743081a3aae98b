//! complexpr, beyond the programs in `tests/cases`.

mod diagnostics;
mod limits;
mod operators;
mod pipelines;
mod programs;

fn output(source: &str) -> String {
    crate::support::output("cxpr", source)
}
