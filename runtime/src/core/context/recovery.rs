//! Going on after an error, which is reported at once and makes the run fail at its end.

use super::Runtime;
use crate::{Error, Result, Value};

impl Runtime {
    /// Does `work`, which calls into the program, and tells whether that succeeded. An error that
    /// need not end the run is reported instead of returned.
    ///
    /// The program must have been compiled to keep its variables whole after an error.
    pub(crate) fn recovering(&self, work: impl FnOnce() -> Result<()>) -> Result<bool> {
        let depth_left = self.watch().depth_left.get();
        let error = match work() {
            Ok(()) => return Ok(true),
            Err(error) if error.is_recoverable() => error,
            Err(error) => return Err(error),
        };
        // A frame that fails does not count itself out.
        self.watch().depth_left.set(depth_left);
        let flushed = self.output().flush();
        let diagnostic = match self.is_executable {
            true => error.for_operator(&self.image),
            false => error.diagnostic(&self.image),
        };
        diagnostic.report(&self.image.sources);
        let first = self.recovered.take().unwrap_or_else(|| error.reported());
        self.recovered.set(Some(first));
        flushed.map(|()| false)
    }

    /// The outcome of a run, which is no success if it has recovered from an error.
    #[inline]
    pub(super) fn unless_recovered(&self, outcome: Result<Value>) -> Result<Value> {
        let Some(first) = self.recovered.take() else {
            return outcome;
        };
        Err(match outcome {
            Ok(_) => first,
            Err(error) if error.exit_status() == Some(0) => Error::exit(1),
            Err(error) => error,
        })
    }
}
