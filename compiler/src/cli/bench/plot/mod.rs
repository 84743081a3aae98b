//! `--plot`: a picture of the formulas, their difference and their times.

mod gaps;
mod options;
mod scale;
mod svg;
mod times;
mod values;

pub use self::options::Plotting;
use self::options::View;
use self::svg::{LEFT, LINE, MARGIN, Svg, shortened};
use super::formulas::{Data, Measured};
use super::numbers::exact;
use super::sampler::{PATIENCE, Sampler};
use super::sweep::Sweep;

/// How many intervals a range is cut into: two to a pixel, unless the formulas are slow.
const MIN_INTERVALS: u32 = 16;
const MAX_INTERVALS: u32 = 1500;

pub fn draw(
    view: &View,
    subjects: &[String],
    data: &Data,
    measured: &[Measured],
    sampler: &Sampler,
) -> String {
    let mut svg = Svg::default();
    svg.reserve(MARGIN / 2.0);
    legend(&mut svg, subjects);
    if let Some(index) = view.variable {
        let variable = &data.variables[index];
        let others = data.names().into_iter().zip(&view.held);
        let others = others.filter(|(name, _)| *name != variable.name);
        let held: String = others
            .map(|(name, &it)| format!(", {name} = {}", exact(it)))
            .collect();
        svg.line("note", &format!("Drawn for {variable}{held}"));
        let sweep = Sweep {
            sampler,
            held: &view.held,
            variable: index,
        };
        let affordable = PATIENCE.div_duration_f64(sampler.cost) as u32;
        let intervals = affordable.clamp(MIN_INTERVALS, MAX_INTERVALS);
        values::draw(&mut svg, &sweep, variable, intervals);
        if subjects.len() > 1 {
            gaps::draw(&mut svg, &sweep, variable, intervals);
        }
    }
    times::draw(&mut svg, measured);
    svg.line("note", &format!("Timed on {data}"));
    svg.finish(&subjects.join(" against "))
}

fn legend(svg: &mut Svg, subjects: &[String]) {
    for (formula, subject) in subjects.iter().enumerate() {
        let y = svg.reserve(LINE) + LINE / 2.0;
        svg.curve(formula, &format!("M{MARGIN} {y}h42"));
        svg.text("end", (LEFT - 8.0, y + 4.0), &format!("#{}", formula + 1));
        svg.text("code", (LEFT, y + 4.0), &shortened(subject, 95));
    }
}
