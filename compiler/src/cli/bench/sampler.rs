//! Evaluates formulas at chosen inputs, off the clock.

use std::time::{Duration, Instant};

use exprc::{Engine, ErrorKind, Formula, Result, Source};

use super::formulas::Measured;

/// How long slow formulas are sampled for one purpose.
pub const PATIENCE: Duration = Duration::from_secs(3);

/// A call may take this many steps for each nanosecond of a usual call, and at least `MIN_STEPS`.
const STEPS_PER_NANOSECOND: f64 = 100.0;
const MIN_STEPS: u64 = 100_000;

/// The formulas with a limit on their steps: a loop that ends for every random row may well go on
/// for ever at 0 or 1e-300.
pub struct Sampler {
    formulas: Vec<Formula>,
    /// How long it takes to call them all.
    pub cost: Duration,
}

impl Sampler {
    pub fn new(
        engine: &Engine,
        sources: &[Source],
        names: &[&str],
        measured: &[Measured],
        max_steps: Option<u64>,
    ) -> Result<Self> {
        let compile = |(source, one): (_, &Measured)| {
            let ample = (one.call().nanoseconds() * STEPS_PER_NANOSECOND) as u64;
            let steps = ample.max(MIN_STEPS).min(max_steps.unwrap_or(u64::MAX));
            engine.clone().max_steps(steps).formula(source, names)
        };
        let formulas = sources.iter().zip(measured).map(compile);
        Ok(Self {
            formulas: formulas.collect::<Result<_>>()?,
            cost: measured.iter().map(|one| one.call().median()).sum(),
        })
    }

    pub fn formulas(&self) -> usize {
        self.formulas.len()
    }

    /// A failure is NaN, as it is in a column. A call that a limit stops has no result.
    pub fn value(&self, formula: usize, input: &[f64]) -> Option<f64> {
        match self.formulas[formula].call(input) {
            Ok(value) => Some(value),
            Err(error) if error.kind() == ErrorKind::Limit => None,
            Err(_) => Some(f64::NAN),
        }
    }

    /// The result of each formula.
    pub fn values(&self, input: &[f64]) -> Option<Vec<f64>> {
        (0..self.formulas())
            .map(|formula| self.value(formula, input))
            .collect()
    }
}

/// A test of whether there is time left, out of `time` from now.
pub fn within(time: Duration) -> impl Fn() -> bool + Copy {
    let start = Instant::now();
    move || start.elapsed() < time
}
