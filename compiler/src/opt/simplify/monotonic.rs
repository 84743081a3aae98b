//! Finds the integers that a loop only ever raises, or only ever lowers.
//!
//! Such a counter never passes the value that it started from. That keeps an index from being
//! negative, so the loop's own test is all the check that it needs.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Simplifier;
use crate::ir::cfg::Cfg;
use crate::ir::{Block, Const, Function, Interval, Op, Prim, Repr, Value};

/// How many values are followed for one counter.
const MAX_FOLLOWED: usize = 24;
/// With steps this small, getting from `START` to the end of `REACH` would take decades.
const MAX_STEP: u64 = 2;
const START: Interval = Interval::new(-(1 << 60), 1 << 60);
const REACH: i64 = 7 << 60;

pub(super) struct Monotonic {
    rises: bool,
    /// The values from before the loop that it may start from.
    starts: SmallVec<[Value; 2]>,
}

/// The trend of each parameter of a loop's header that has one.
pub(super) fn find(function: &Function, cfg: &Cfg) -> FxHashMap<Value, Monotonic> {
    let counters: Vec<_> = (cfg.order.iter().filter(|&&block| cfg.is_loop_header(block)))
        .flat_map(|&header| {
            function.blocks[header]
                .params
                .iter()
                .map(move |&p| (header, p))
        })
        .filter(|&(_, param)| function.repr(param) == Repr::Int)
        .collect();
    if counters.is_empty() {
        return FxHashMap::default();
    }
    let (definitions, defining_blocks) = (function.definitions(), function.defining_blocks());
    let follow = |header: Block, counter: Value| {
        let mut found: SmallVec<[Value; 8]> = smallvec![counter];
        let (mut starts, mut direction, mut done) = (SmallVec::new(), 0, 0);
        while let Some(&value) = found.get(done) {
            done += 1;
            let sources: SmallVec<[Value; 2]> = match definitions[value] {
                _ if done > MAX_FOLLOWED => return None,
                _ if cfg.position(defining_blocks[value]) < cfg.position(header) => {
                    starts.push(value);
                    continue;
                }
                None => {
                    let passed = cfg.passed_to(function, defining_blocks[value], value);
                    passed.map(|(_, source)| source).collect()
                }
                Some(inst) => {
                    let step = || match definitions[inst.args[1]]?.op {
                        Op::Const(Const::Int(n)) if n.unsigned_abs() <= MAX_STEP => Some(n),
                        _ => None,
                    };
                    let change = match inst.op {
                        Op::Whole(_) if function.repr(inst.args[0]) == Repr::Int => 0,
                        Op::Prim(Prim::IAdd) => step()?.signum(),
                        Op::Prim(Prim::ISub) => -step()?.signum(),
                        _ => return None,
                    };
                    if change * direction < 0 {
                        return None;
                    }
                    direction = (direction + change).signum();
                    smallvec![inst.args[0]]
                }
            };
            for source in sources {
                if !found.contains(&source) {
                    found.push(source);
                }
            }
        }
        let rises = direction > 0;
        Some((counter, Monotonic { rises, starts }))
    };
    (counters.into_iter())
        .filter_map(|(header, counter)| follow(header, counter))
        .collect()
}

impl Simplifier<'_> {
    /// Gives the counters of the current block their ranges.
    pub(super) fn bound_induction_variables(&mut self, trends: &FxHashMap<Value, Monotonic>) {
        for &param in &self.builder.function.blocks[self.builder.block].params {
            let Some(trend) = trends.get(&param) else {
                continue;
            };
            let starts = trend.starts.iter();
            let starts = starts.map(|&start| self.range(self.replacements.resolve(start)));
            self.ranges[param] = match starts.reduce(Interval::union) {
                Some(start) if !start.within(START) => continue,
                Some(start) if trend.rises => Interval::new(start.low, REACH),
                Some(start) => Interval::new(-REACH, start.high),
                None => continue,
            };
        }
    }
}
