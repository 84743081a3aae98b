//! The registry of named passes, and the switches that stop, skip and time them.
//!
//! To add a pass, give it a row in [`registry`] and run it through a [`Control`]. It can then be
//! listed, timed, switched off and stopped after, and the tests that switch off each pass in turn
//! cover it.

mod registry;
mod timings;

use std::sync::Arc;

pub(crate) use registry::Pass;
pub(crate) use timings::Timings;

/// Which passes run, and where their time is recorded. Threads may share one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Control {
    /// Only optional passes.
    pub disabled: Vec<Pass>,
    /// The IR is then only fit to be printed.
    pub stop_after: Option<Pass>,
    pub timings: Option<Arc<Timings>>,
}

impl Control {
    /// Whether an optional pass is neither disabled nor after the one to stop at.
    pub fn is_wanted(&self, pass: Pass) -> bool {
        !self.stops_before(pass) && !self.disabled.contains(&pass)
    }

    /// Runs an optional pass, if it is wanted.
    pub fn run(&self, pass: Pass, work: impl FnOnce()) {
        if self.is_wanted(pass) {
            self.time(pass, work);
        }
    }

    /// Runs a required pass. Calls must not nest, or the inner one would be counted twice.
    pub fn time<T>(&self, pass: Pass, work: impl FnOnce() -> T) -> T {
        match &self.timings {
            Some(timings) => timings.measure(pass, work),
            None => work(),
        }
    }

    /// Whether compilation is to stop before it reaches `pass`.
    pub fn stops_before(&self, pass: Pass) -> bool {
        self.stop_after.is_some_and(|last| last < pass)
    }
}
