//! The time that each pass has taken, summed over functions and threads.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::Pass;

#[derive(Debug, Default)]
struct Total {
    nanoseconds: AtomicU64,
    runs: AtomicU64,
}

#[derive(Debug)]
pub(crate) struct Timings([Total; Pass::ALL.len()]);

impl Default for Timings {
    fn default() -> Self {
        Self(std::array::from_fn(|_| Total::default()))
    }
}

impl Timings {
    pub fn measure<T>(&self, pass: Pass, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        let (total, elapsed) = (&self.0[pass as usize], start.elapsed());
        total
            .nanoseconds
            .fetch_add(elapsed.as_nanos() as u64, Relaxed);
        total.runs.fetch_add(1, Relaxed);
        result
    }

    pub fn time(&self, pass: Pass) -> Duration {
        Duration::from_nanos(self.0[pass as usize].nanoseconds.load(Relaxed))
    }

    pub fn runs(&self, pass: Pass) -> u64 {
        self.0[pass as usize].runs.load(Relaxed)
    }
}
