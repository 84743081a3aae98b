//! Formulas: one value, columns, the `bench` command and C libraries.

mod agreement;
mod api;
mod bench;
mod c_hosts;
mod gradients;
mod libraries;
mod reductions;
mod widths;

use exprc::{Engine, Formula, Language, Source};

const XYZ: [&str; 3] = ["x", "y", "z"];

fn compile(engine: &Engine, language: Language, text: &str) -> Formula {
    let formula = engine.formula(&Source::new(language, text), &XYZ);
    formula.unwrap_or_else(|error| panic!("{text}\n{error}"))
}

fn expr(text: &str) -> Formula {
    compile(&Engine::new(), Language::Expr, text)
}
