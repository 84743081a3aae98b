//! The chart of each formula's relative difference from the first.

use super::scale::{Scale, WIDE};
use super::svg::Svg;
use crate::bench::gap::{Gap, greatest};
use crate::bench::numbers::{exact, share};
use crate::bench::probes::telling_numbers;
use crate::bench::sampler::{PATIENCE, within};
use crate::bench::sweep::Sweep;
use crate::bench::variables::Variable;

const HEIGHT: f64 = 240.0;
/// The room for the lines of equal results and of mismatches, which a logarithm cannot place.
const INSET: f64 = 32.0;
/// Below the least relative difference of two doubles.
const FLOOR: f64 = 1e-16;
/// A relative difference above this is more than a few roundings.
const NOTABLE: f64 = 1e-13;

struct Point {
    formula: usize,
    position: f64,
    gap: Option<Gap>,
}

pub fn draw(svg: &mut Svg, sweep: &Sweep<'_>, variable: &Variable, intervals: u32) {
    let mut telling = telling_numbers(variable, sweep, within(PATIENCE / 3));
    fastrand::Rng::with_seed(0).shuffle(&mut telling);
    let is_time = within(PATIENCE);
    let mut points = compare(sweep, telling.into_iter().take_while(|_| is_time()));
    let x = scale(variable, worst(&points));
    // Round numbers are often computed exactly, so the grid is a little uneven.
    let mut random = fastrand::Rng::with_seed(0);
    let grid = (0..intervals).map(|step| (f64::from(step) + random.f64()) / f64::from(intervals));
    points.extend(compare(sweep, grid.map(|share| x.at(share))));
    points.sort_by(|a, b| a.position.total_cmp(&b.position));

    svg.title("Relative difference from #1");
    let worst = worst(&points);
    if let Some((point, gap)) = worst {
        let (number, size) = (point.formula + 1, share(gap.relative));
        let place = format!("{} = {}", variable.name, exact(point.position));
        svg.line(
            "note",
            &format!("Ringed: #{number} is {size} from #1 at {place}"),
        );
    }
    let top = worst.map_or(0.0, |(_, gap)| gap.relative).max(NOTABLE);
    let y = Scale::logarithmic(
        FLOOR,
        10_f64.powf(top.log10().ceil()).min(2.0) * 1.01,
        FLOOR,
    );
    let frame = svg.frame(&variable.name, x, y, HEIGHT, INSET);
    let (mismatched, equal) = (
        frame.top - INSET * 0.6,
        frame.top + frame.height + INSET * 0.6,
    );
    svg.level(mismatched, "NaN or ∞");
    svg.level(equal, "equal");
    let place = |point: &Point| {
        // On the two lines, one formula's dots would cover another's.
        let shift = [0.0, 4.0, -4.0][(point.formula - 1) % 3];
        let down = match point.gap {
            None => mismatched + shift,
            Some(Gap { ulps: 0, .. }) => equal + shift,
            Some(gap) => frame.down(gap.relative.max(FLOOR)),
        };
        (frame.across(point.position), down)
    };
    for formula in 1..sweep.sampler.formulas() {
        svg.dots(
            formula,
            points.iter().filter(|it| it.formula == formula).map(place),
        );
    }
    if let Some((point, _)) = worst {
        svg.ring(place(point));
    }
}

fn compare(sweep: &Sweep<'_>, positions: impl Iterator<Item = f64>) -> Vec<Point> {
    let mut points = Vec::new();
    for position in positions {
        let results = sweep
            .sampler
            .values(&sweep.input(position))
            .unwrap_or_default();
        // Where no formula has a result, there is nothing to call equal.
        let compared =
            (1..results.len()).filter(|&it| !(results[0].is_nan() && results[it].is_nan()));
        points.extend(compared.map(|formula| Point {
            formula,
            position,
            gap: Gap::between(results[0], results[formula]),
        }));
    }
    points
}

fn worst(points: &[Point]) -> Option<(&Point, Gap)> {
    let gaps = points.iter().filter_map(|point| Some((point, point.gap?)));
    let gaps = gaps.filter(|(_, gap)| gap.ulps > 0);
    greatest(gaps, |(point, gap)| gap.severity(&[point.position]))
}

/// Spreads out the surroundings of zero, if that is where the formulas part.
fn scale(variable: &Variable, worst: Option<(&Point, Gap)>) -> Scale {
    let Variable { low, high, .. } = *variable;
    let is_near_zero = |it: f64| it != 0.0 && it.abs() * WIDE < low.abs().max(high.abs());
    match worst {
        Some((&Point { position, .. }, gap))
            if variable.contains(0.0) && gap.relative > NOTABLE && is_near_zero(position) =>
        {
            Scale::logarithmic(low, high, position.abs() / WIDE)
        }
        _ => Scale::of_range(low, high),
    }
}
