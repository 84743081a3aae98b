//! A host that lets its user type the formula for a beam's deflection: one value at a time for a
//! form, and over columns for a chart.
//!
//! Run it with `cargo run --example formula`, or give a formula of your own after `--`.

use exprc::{Columns, Engine, Formula, Language, Result, Source};

const DEFLECTION: &str = "load * span ** 3 / (48 * stiffness)";

fn compile(text: &str) -> Result<Formula> {
    let source = Source::new(Language::Expr, text).named("deflection");
    Engine::new().formula(&source, &["load", "span", "stiffness"])
}

/// The deflection at each span under one load, and the rows that have none.
fn sweep(formula: &Formula, spans: &[f64]) -> Result<(Vec<f64>, Vec<usize>)> {
    let mut deflections = vec![0.0; spans.len()];
    let columns = Columns::new().column("span", spans).parallel(true);
    let columns = columns.scalar("load", 1200.0).scalar("stiffness", 2e5);
    let failed = columns.evaluate(formula, &mut deflections)?;
    Ok((deflections, failed))
}

fn show(text: &str) -> Result<()> {
    let formula = compile(text)?;
    println!("It reads {:?}.", formula.reads().collect::<Vec<_>>());
    println!("At 2 m: {}", formula.call(&[1200.0, 2.0, 2e5])?);
    if let Err(error) = formula.call(&[1200.0, 2.0, 0.0]) {
        println!("Without stiffness:\n{error}");
    }
    let spans: Vec<_> = (0..1_000_000).map(|it| f64::from(it) * 1e-5).collect();
    let (deflections, failed) = sweep(&formula, &spans)?;
    let largest = deflections.into_iter().fold(0.0, f64::max);
    println!(
        "Up to 10 m: at most {largest}, with {} failed rows.",
        failed.len()
    );
    Ok(())
}

fn main() -> Result<()> {
    show(std::env::args().nth(1).as_deref().unwrap_or(DEFLECTION))
}

#[test]
fn the_deflection_grows_with_the_cube_of_the_span() -> Result<()> {
    let swept = sweep(&compile(DEFLECTION)?, &[2.0, 4.0])?;
    assert_eq!(swept, (vec![0.001, 0.008], vec![]));
    show(DEFLECTION)
}
