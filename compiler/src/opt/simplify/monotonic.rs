//! The ranges of monotonic induction variables.
//!
//! An integer that only rises never falls below its start. That keeps an index from being negative,
//! so that the loop's own exit test is the only bounds check that it needs.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Simplifier;
use crate::ir::cfg::Cfg;
use crate::ir::{Function, Interval, Repr, Value};
use crate::opt::induction::Induction;

/// With steps this small, getting from `START` to `REACH` would take decades, so nothing wraps.
const MAX_STEP: f64 = 2.0;
const START: Interval = Interval::new(-(1 << 60), 1 << 60);
const REACH: i64 = 7 << 60;

pub(super) struct Monotonic {
    rises: bool,
    starts: SmallVec<[Value; 2]>,
}

/// The integer induction variables that move one way only, in small steps.
pub(super) fn find(function: &Function, cfg: &Cfg) -> FxHashMap<Value, Monotonic> {
    let mut params = (cfg.order.iter().filter(|&&block| cfg.is_loop_header(block)))
        .flat_map(|&header| &function.blocks[header].params)
        .filter(|&&param| function.repr(param) == Repr::Int)
        .peekable();
    if params.peek().is_none() {
        return FxHashMap::default();
    }
    let induction = Induction::new(function, cfg);
    let classify = |&param: &Value| {
        let variable = induction.variable(param)?;
        let (least, greatest) = induction.step_range(&variable)?;
        let (rises, starts) = (greatest > 0.0, variable.starts);
        let is_one_way = least == 0.0 || greatest == 0.0;
        (is_one_way && greatest - least <= MAX_STEP).then_some((param, Monotonic { rises, starts }))
    };
    params.filter_map(classify).collect()
}

impl Simplifier<'_> {
    /// Gives the monotonic variables of the current block, a loop's header, their ranges.
    pub(super) fn bound_induction_variables(&mut self, monotonic: &FxHashMap<Value, Monotonic>) {
        for &param in &self.builder.function.blocks[self.builder.block].params {
            let Some(variable) = monotonic.get(&param) else {
                continue;
            };
            let starts = variable.starts.iter();
            let starts = starts.map(|&start| self.range(self.replacements.resolve(start)));
            self.ranges[param] = match starts.reduce(Interval::union) {
                Some(start) if !start.within(START) => continue,
                Some(start) if variable.rises => Interval::new(start.low, REACH),
                Some(start) => Interval::new(-REACH, start.high),
                None => continue,
            };
        }
    }
}
