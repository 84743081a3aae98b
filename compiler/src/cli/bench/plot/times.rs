//! The chart of the times.

use super::svg::{LEFT, LINE, RIGHT, Svg};
use crate::bench::formulas::{FIGURES, Measured};

/// The room for the figure behind a bar.
const LABEL: f64 = 68.0;

/// Each figure has a scale of its own, since compiling takes a million times as long as a row.
pub fn draw(svg: &mut Svg, measured: &[Measured]) {
    svg.title("Median times, each column to its own scale");
    let top = svg.reserve(LINE * (measured.len() + 1) as f64);
    let row = |formula: usize| top + LINE * (formula + 1) as f64;
    for formula in 0..measured.len() {
        svg.text(
            "note end",
            (LEFT - 8.0, row(formula) + 11.0),
            &format!("#{}", formula + 1),
        );
    }
    let width = (RIGHT - LEFT) / FIGURES.len() as f64;
    for (figure, (heading, _)) in FIGURES.iter().enumerate() {
        let left = LEFT + width * figure as f64;
        svg.text("note", (left, top + 14.0), heading);
        let timings = measured.iter().map(|one| &one.timings[figure]);
        let longest = timings.clone().map(|it| it.nanoseconds());
        let longest = longest.fold(f64::MIN_POSITIVE, f64::max);
        for (formula, timing) in timings.enumerate() {
            let length = (timing.nanoseconds() / longest * (width - LABEL)).max(1.0);
            svg.bar(formula, (left, row(formula)), length);
            let place = (left + length + 5.0, row(formula) + 11.0);
            svg.text("note", place, &timing.without_spread().to_string());
        }
    }
}
