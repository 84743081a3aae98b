//! Checks the bounds of a counted loop's indexes once, before its fast version starts.
//!
//! Where a counter only moves toward a limit that does not change, an index that is the counter
//! plus a fixed offset stays between its values at the two ends. If those are in range, all are.

use exprc_runtime::Kinds;

use super::induction::{InductionVariable, Offset, for_each_counted, shifted};
use super::preheader::Preheader;
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::{Function, Inst, Interval, Op, Prim, Terminator, Value};

/// Limits, steps and offsets are tested to be this small, so that no sum of them wraps.
const SMALL: i64 = 1 << 48;

pub(in crate::opt) fn run(function: &mut Function) -> bool {
    let cfg = Cfg::new(function);
    let (dominators, cold) = (Dominators::new(&cfg), cfg.cold(function));
    let (original, mut changed) = (function.clone(), false);
    for_each_counted(&original, &cfg, |finder, counter| {
        let this = finder.this;
        let Some(mut preheader) = Preheader::find(&original, this, &cfg, &dominators) else {
            return;
        };
        let mut ends = None;
        for &block in &this.blocks {
            let Terminator::Branch(condition, [passed, failed]) = original.blocks[block].terminator
            else {
                continue;
            };
            // A check that some passes skip may be skipped just because it would fail.
            let always_runs = this.always_runs(block, &dominators);
            let is_check = cold[failed] && !this.contains(failed) && always_runs;
            if let Some(Inst {
                op: Op::Prim(Prim::Below),
                args,
                ..
            }) = finder.definitions[condition]
                && is_check
                && dominators.dominates(counter.inside, block)
                && finder.is_invariant(args[1])
                && let Some(offset) = finder.offset(args[0], counter.param)
            {
                let ends = *ends.get_or_insert_with(|| counter.ends(function, &mut preheader));
                require_in_range(function, &mut preheader, ends, &offset, args[1]);
                function.blocks[block].terminator = Terminator::Jump(passed, Default::default());
                changed = true;
            }
        }
    });
    changed
}

fn require_within(
    function: &mut Function,
    preheader: &mut Preheader,
    value: Value,
    low: i64,
    high: i64,
) {
    let test = Op::Within(Interval::new(low, high));
    let holds = preheader
        .builder(function)
        .push(test, &[value], Kinds::BOOL);
    preheader.require(function, holds, true);
}

fn require_in_range(
    function: &mut Function,
    preheader: &mut Preheader,
    ends: [Value; 2],
    offset: &Offset,
    length: Value,
) {
    offset
        .iter()
        .for_each(|&(term, _)| require_within(function, preheader, term, -SMALL, SMALL));
    for end in ends {
        let mut builder = preheader.builder(function);
        let index = shifted(&mut builder, end, offset);
        let holds = builder.prim(Prim::Below, &[index, length]);
        preheader.require(function, holds, true);
    }
}

impl InductionVariable {
    /// Its first and last possible values, once it is sure to go from one toward the other.
    fn ends(&self, function: &mut Function, preheader: &mut Preheader) -> [Value; 2] {
        let (low, high) = if self.step.1 == self.rises {
            (0, SMALL)
        } else {
            (-SMALL, 0)
        };
        require_within(function, preheader, self.step.0, low, high);
        require_within(function, preheader, self.start, -SMALL, SMALL);
        require_within(function, preheader, self.limit, -SMALL, SMALL);
        let mut builder = preheader.builder(function);
        let short = builder.int(if self.inclusive {
            0
        } else if self.rises {
            -1
        } else {
            1
        });
        [self.start, builder.prim(Prim::IAdd, &[self.limit, short])]
    }
}
