//! What came of one language's programs, and whether that is good enough.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

/// How many programs in a thousand may be left out. Those are compared with nothing, so a grammar
/// or a compiler that made many of them too large would pass untested.
const MOST_LEFT_OUT: usize = 5;

#[derive(Default)]
pub struct Totals {
    pub ended: usize,
    pub raised: usize,
    pub without_kernel: usize,
    pub left_out: usize,
    pub built: usize,
    /// How often each summary was given.
    pub faults: BTreeMap<String, usize>,
    pub time: Duration,
}

impl Totals {
    pub fn fault_count(&self) -> usize {
        self.faults.values().sum()
    }

    fn compared(&self) -> usize {
        self.ended + self.raised + self.without_kernel + self.fault_count()
    }

    /// Why the campaign fails, if it does.
    pub fn failure(&self) -> Option<String> {
        let (left_out, tried) = (self.left_out, self.left_out + self.compared());
        // A run too short for the share to come to one program may leave out one, unless it is all.
        let allowed = (MOST_LEFT_OUT * tried / 1000).max(usize::from(tried > 1));
        match self.fault_count() {
            0 if left_out <= allowed => None,
            0 => Some(format!(
                "{left_out} of {tried} programs were left out, and at most {allowed} may be"
            )),
            faults => Some(format!("{faults} of {tried} programs found a fault")),
        }
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} programs, {} ended, {} raised, {} faults; {} built; {} left out; ",
            self.compared(),
            self.ended,
            self.raised,
            self.fault_count(),
            self.built,
            self.left_out,
        )?;
        if self.without_kernel > 0 {
            write!(f, "{} more needed the runtime; ", self.without_kernel)?;
        }
        write!(f, "{:.1} s", self.time.as_secs_f64())
    }
}
