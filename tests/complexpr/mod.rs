//! complexpr, beyond the programs in `tests/cases`.

mod diagnostics;
mod limits;
mod operators;
mod optimisation;
mod pipelines;
mod programs;
mod sessions;

fn output(source: &str) -> String {
    crate::support::output("cxpr", source)
}
