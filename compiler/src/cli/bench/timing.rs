//! Samples of a time, and their summary.

use std::fmt;
use std::time::{Duration, Instant};

use exprc::Result;
use serde_json::{Value as Json, json};

const MIN_SAMPLES: usize = 3;
const MAX_SAMPLES: usize = 10_000;

/// How long even the shortest clock waits for its few samples.
const MIN_PATIENCE: Duration = Duration::from_millis(200);

/// Samples each figure for about this long.
#[derive(Clone, Copy)]
pub struct Clock(pub Duration);

/// Times in nanoseconds, in order.
pub struct Timing(Vec<f64>);

impl Clock {
    /// How long a figure may take.
    pub fn patience(self) -> Duration {
        self.0.max(MIN_PATIENCE)
    }

    /// The time of `work`, whose result is dropped off the clock. Slow work is done only once.
    pub fn once<T>(self, mut work: impl FnMut() -> Result<T>) -> Result<Timing> {
        let (started, mut samples) = (Instant::now(), Vec::new());
        while samples.is_empty()
            || samples.len() < MIN_SAMPLES && started.elapsed() < self.patience()
            || samples.len() < MAX_SAMPLES && started.elapsed() < self.0
        {
            let start = Instant::now();
            let result = std::hint::black_box(work()?);
            samples.push(start.elapsed().as_nanos() as f64);
            drop(result);
        }
        samples.sort_by(f64::total_cmp);
        Ok(Timing(samples))
    }

    /// The time for each of the rows that `work` is told to do: all, unless that takes too long.
    pub fn per_row(self, rows: usize, mut work: impl FnMut(usize) -> Result<()>) -> Result<Timing> {
        let count = self.affordable(rows, &mut work)?;
        let Timing(samples) = self.once(|| work(count))?;
        Ok(Timing(samples.iter().map(|it| it / count as f64).collect()))
    }

    /// How many of the rows `work` can do in a fraction of our time. Finding out warms it up.
    pub fn affordable(
        self,
        rows: usize,
        mut work: impl FnMut(usize) -> Result<()>,
    ) -> Result<usize> {
        let mut count = 1;
        work(count)?;
        loop {
            let start = Instant::now();
            work(count)?;
            if count == rows || start.elapsed() > self.0.max(Duration::from_millis(10)) / 4 {
                return Ok(count);
            }
            count = rows.min(count * 2);
        }
    }
}

impl Timing {
    pub fn of(time: Duration) -> Self {
        Self(vec![time.as_nanos() as f64])
    }

    fn quantile(&self, fraction: f64) -> f64 {
        self.0[((self.0.len() - 1) as f64 * fraction).round() as usize]
    }

    /// The median, with its fraction.
    pub fn nanoseconds(&self) -> f64 {
        self.quantile(0.5)
    }

    pub fn without_spread(&self) -> Self {
        Self(vec![self.nanoseconds()])
    }

    pub fn median(&self) -> Duration {
        Duration::from_nanos(self.quantile(0.5) as u64)
    }

    /// Half the range of the middle half.
    fn spread(&self) -> f64 {
        (self.quantile(0.75) - self.quantile(0.25)) / 2.0
    }

    pub fn json(&self) -> Json {
        json!({
            "median_ns": self.quantile(0.5),
            "spread_ns": self.spread(),
            "least_ns": self.quantile(0.0),
            "samples": self.0.len(),
        })
    }
}

impl fmt::Display for Timing {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let median = self.quantile(0.5);
        let units = [(1e9, "s"), (1e6, "ms"), (1e3, "µs")];
        let unit = units.into_iter().find(|(size, _)| median >= *size);
        let (size, name) = unit.unwrap_or((1.0, "ns"));
        let decimals = match median / size {
            ..10.0 => 2,
            ..100.0 => 1,
            _ => 0,
        };
        let (median, spread) = (median / size, self.spread() / size);
        match self.0.len() {
            1 => write!(out, "{median:.decimals$} {name}"),
            _ => write!(out, "{median:.decimals$} ± {spread:.decimals$} {name}"),
        }
    }
}
