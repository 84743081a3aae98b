//! The chart of the formulas' values.

use super::scale::{Scale, WIDE};
use super::svg::{Frame, Svg};
use crate::bench::sampler::{PATIENCE, within};
use crate::bench::sweep::{Sweep, Turn};
use crate::bench::variables::Variable;

const HEIGHT: f64 = 260.0;
/// More poles than this are too close together to be seen apart.
const MAX_POLES: usize = 200;

/// The points of a formula, in order. There is a NaN at each pole.
struct Curve {
    points: Vec<(f64, f64)>,
    has_pole: bool,
}

pub fn draw(svg: &mut Svg, sweep: &Sweep<'_>, variable: &Variable, intervals: u32) {
    let x = Scale::of_range(variable.low, variable.high);
    let grid = (0..=intervals).map(|step| x.at(f64::from(step) / f64::from(intervals)));
    let (grid, is_time): (Vec<_>, _) = (grid.collect(), within(PATIENCE));
    let curve = |formula| Curve::new(sweep, formula, &grid, is_time);
    let curves: Vec<_> = (0..sweep.sampler.formulas()).map(curve).collect();
    let Some(y) = scale(&curves) else {
        return svg.title("Values: none is finite in this range");
    };
    svg.title(match y.is_logarithmic() {
        true => "Values (logarithmic)",
        false => "Values",
    });
    let frame = svg.frame(&variable.name, x, y, HEIGHT, 0.0);
    svg.clipped(&frame, |svg| {
        for (formula, curve) in curves.iter().enumerate() {
            curve.draw(svg, &frame, formula);
        }
    });
}

impl Curve {
    fn new(
        sweep: &Sweep<'_>,
        formula: usize,
        grid: &[f64],
        is_time: impl Fn() -> bool + Copy,
    ) -> Self {
        let mut points: Vec<_> = grid
            .iter()
            .map(|&it| (it, sweep.value(formula, it)))
            .collect();
        let size = |position| sweep.value(formula, position).abs();
        let pole = |(low, high): (f64, f64)| {
            let peak = sweep.locate(formula, Turn::Peak, (low, high), is_time);
            // A smooth peak is flat this close to its top.
            let step = (high - low) * 1e-4;
            let beside = [peak - step, peak + step].into_iter();
            let beside = beside.filter(|it| (low..=high).contains(it)).map(size);
            let top = size(peak).max(size(peak.next_up().min(high)));
            (top > 10.0 * beside.fold(f64::NAN, f64::max)).then_some((peak, f64::NAN))
        };
        let peaks = Turn::Peak.brackets(&points).into_iter().take(MAX_POLES);
        let poles: Vec<_> = peaks.take_while(|_| is_time()).filter_map(pole).collect();
        let has_pole = !poles.is_empty();
        points.extend(poles);
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { points, has_pole }
    }

    fn draw(&self, svg: &mut Svg, frame: &Frame, formula: usize) {
        let place = |&(x, y): &(f64, f64)| (frame.across(x), frame.down(y));
        let mut path = String::new();
        for stretch in self.points.split(|(_, y)| !y.is_finite()) {
            if stretch.len() == 1 {
                svg.dots(formula, stretch.iter().map(place));
            }
            for (index, (x, y)) in stretch.iter().map(place).enumerate() {
                let command = if index == 0 { 'M' } else { 'L' };
                path += &format!("{command}{x:.1} {y:.1}");
            }
        }
        svg.curve(formula, &path);
    }

    fn values(&self) -> Vec<f64> {
        sorted(
            self.points
                .iter()
                .map(|&(_, y)| y)
                .filter(|y| y.is_finite()),
        )
    }

    /// The values that must be in the picture. Those near a pole would flatten all others.
    fn extent(&self) -> Option<(f64, f64)> {
        let values = self.values();
        let (least, most) = (*values.first()?, *values.last()?);
        let (low, high) = (quantile(&values, 0.1)?, quantile(&values, 0.9)?);
        Some(match self.has_pole {
            true => (least.max(low - (high - low)), most.min(high + (high - low))),
            false => (least, most),
        })
    }
}

fn scale(curves: &[Curve]) -> Option<Scale> {
    let extents = curves.iter().filter_map(Curve::extent);
    let (low, high) = extents.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
    let size = low.abs().max(high.abs());
    let magnitudes = curves.iter().flat_map(Curve::values).map(f64::abs);
    let magnitudes = sorted(magnitudes.filter(|&it| it > 0.0));
    let scale = |low: f64, high: f64| Scale::linear(low.max(f64::MIN), high.min(f64::MAX));
    Some(match quantile(&magnitudes, 0.5) {
        None => scale(-1.0, 1.0),
        Some(median) if size > median * WIDE => {
            let beyond = |end: f64, outwards: f64| match end * outwards > 0.0 {
                true => (end * 2.0).clamp(f64::MIN, f64::MAX),
                false => end / 2.0,
            };
            let least = match low > 0.0 || high < 0.0 {
                true => magnitudes[0] / 2.0,
                false => quantile(&magnitudes, 0.002)?,
            };
            Scale::logarithmic(beyond(low, -1.0), beyond(high, 1.0), least)
        }
        Some(_) => {
            // Rounding in a constant is for the chart of differences to show.
            let is_flat = high - low <= size * 1e-5;
            let room = if is_flat {
                size / 10.0
            } else {
                high / 20.0 - low / 20.0
            };
            let room = room.max(f64::MIN_POSITIVE);
            scale(low - room, high + room)
        }
    })
}

fn sorted(numbers: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut numbers: Vec<_> = numbers.collect();
    numbers.sort_by(f64::total_cmp);
    numbers
}

fn quantile(sorted: &[f64], fraction: f64) -> Option<f64> {
    sorted
        .get((sorted.len() as f64 * fraction) as usize)
        .copied()
}
