//! Checks the bounds of a counted loop's indexes once, before its fast version starts.
//!
//! Where a counter only moves toward a limit that does not change, an index that is the counter plus
//! a fixed offset stays between its values at the two ends. If those are in range, all are.

use cranelift_entity::SecondaryMap;
use exprc_runtime::Kinds;

use super::gate::Approach;
use super::{Loop, homes};
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::loops::Loops;
use crate::ir::{Block, Exit, Function, Inst, Interval, Op, Prim, Value};

/// Limits, steps and offsets are tested to be this small, so that no sum of them wraps.
const SMALL: i64 = 1 << 48;
const MAX_TERMS: usize = 6;

/// The counter plus some values that do not change, each added or (if `false`) taken away.
type Offset = Vec<(Value, bool)>;

/// A loop's counter.
struct Counter {
    param: Value,
    start: Value,
    step: (Value, bool),
    limit: Value,
    rises: bool,
    /// Whether the loop runs for the limit itself.
    inclusive: bool,
    /// The side of the header's test where the counter has not passed the limit.
    inside: Block,
}

pub(in crate::opt) fn run(function: &mut Function) -> bool {
    let cfg = Cfg::new(function);
    let (loops, dominators, cold) = (Loops::new(&cfg), Dominators::new(&cfg), cfg.cold(function));
    let (original, homes) = (function.clone(), homes(function));
    let definitions = original.definitions();
    let mut changed = false;
    for &header in loops
        .headers
        .iter()
        .filter(|&&header| loops.is_innermost(header))
    {
        let this = Loop::new(&cfg, &loops, header);
        let finder = Finder {
            function: &original,
            definitions: &definitions,
            homes: &homes,
            this: &this,
        };
        let Some(counter) = finder.counter() else {
            continue;
        };
        let Some(mut approach) = Approach::find(&original, &this, &cfg, &dominators) else {
            continue;
        };
        let mut ends = None;
        for &block in &this.blocks {
            let Exit::Branch(condition, [passed, failed]) = original.blocks[block].exit else {
                continue;
            };
            // A check that some passes skip may be skipped just because it would fail.
            let always_runs = this
                .latches
                .iter()
                .all(|&latch| dominators.dominates(block, latch));
            let is_check = cold[failed] && !this.contains(failed) && always_runs;
            if let Some(Inst {
                op: Op::Prim(Prim::Below),
                args,
                ..
            }) = definitions[condition]
                && is_check
                && dominators.dominates(counter.inside, block)
                && finder.is_fixed(args[1])
                && let Some(offset) = finder.offset(args[0], counter.param, MAX_TERMS)
            {
                let ends = *ends.get_or_insert_with(|| counter.ends(function, &mut approach));
                require_in_range(function, &mut approach, ends, &offset, args[1]);
                function.blocks[block].exit = Exit::Jump(passed, Default::default());
                changed = true;
            }
        }
    }
    changed
}

fn require_within(
    function: &mut Function,
    approach: &mut Approach,
    value: Value,
    low: i64,
    high: i64,
) {
    let test = Op::Within(Interval::new(low, high));
    let holds = approach.builder(function).push(test, &[value], Kinds::BOOL);
    approach.require(function, holds, true);
}

fn require_in_range(
    function: &mut Function,
    approach: &mut Approach,
    ends: [Value; 2],
    offset: &Offset,
    length: Value,
) {
    offset
        .iter()
        .for_each(|&(term, _)| require_within(function, approach, term, -SMALL, SMALL));
    for end in ends {
        let mut builder = approach.builder(function);
        let index = offset.iter().fold(end, |sum, &(term, adds)| {
            builder.prim(if adds { Prim::IAdd } else { Prim::ISub }, &[sum, term])
        });
        let holds = builder.prim(Prim::Below, &[index, length]);
        approach.require(function, holds, true);
    }
}

impl Counter {
    /// Its first and last possible values, once it is sure to go from one toward the other.
    fn ends(&self, function: &mut Function, approach: &mut Approach) -> [Value; 2] {
        let (low, high) = if self.step.1 == self.rises {
            (0, SMALL)
        } else {
            (-SMALL, 0)
        };
        require_within(function, approach, self.step.0, low, high);
        require_within(function, approach, self.start, -SMALL, SMALL);
        require_within(function, approach, self.limit, -SMALL, SMALL);
        let mut builder = approach.builder(function);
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

struct Finder<'a> {
    function: &'a Function,
    definitions: &'a SecondaryMap<Value, Option<&'a Inst>>,
    homes: &'a SecondaryMap<Value, Block>,
    this: &'a Loop,
}

impl Finder<'_> {
    fn is_fixed(&self, value: Value) -> bool {
        !self.this.contains(self.homes[value])
    }

    fn offset(&self, value: Value, counter: Value, depth: usize) -> Option<Offset> {
        if value == counter {
            return Some(Offset::new());
        }
        let (inst, depth) = (self.definitions[value]?, depth.checked_sub(1)?);
        let (moving, term) = match (&inst.op, &inst.args[..]) {
            (Op::Whole(_), &[same]) => return self.offset(same, counter, depth),
            (Op::Prim(Prim::IAdd), &[a, b]) if self.is_fixed(a) => (b, (a, true)),
            (Op::Prim(Prim::IAdd), &[a, b]) => (a, (b, true)),
            (Op::Prim(Prim::ISub), &[a, b]) => (a, (b, false)),
            _ => return None,
        };
        let mut offset = self
            .offset(moving, counter, depth)
            .filter(|_| self.is_fixed(term.0))?;
        offset.push(term);
        Some(offset)
    }

    fn counter(&self) -> Option<Counter> {
        let header = &self.function.blocks[self.this.header];
        let (&Exit::Branch(condition, sides), &[entry], &[latch]) =
            (&header.exit, &self.this.entries[..], &self.this.latches[..])
        else {
            return None;
        };
        let stays_if_true = !self.this.contains(sides[1]);
        let test = self.definitions[condition]?;
        let is_strict = match test.op {
            Op::Prim(Prim::ILt | Prim::Below) => stays_if_true,
            Op::Prim(Prim::ILe) => !stays_if_true,
            _ => return None,
        };
        let (lower, upper) = if stays_if_true {
            (test.args[0], test.args[1])
        } else {
            (test.args[1], test.args[0])
        };
        let rises = self.is_fixed(upper);
        let (moving, limit) = if rises {
            (lower, upper)
        } else {
            (upper, lower)
        };
        let is_unsigned = test.op == Op::Prim(Prim::Below);
        let is_counter =
            |&param: &Value| self.offset(moving, param, 2).is_some_and(|o| o.is_empty());
        let index = header.params.iter().position(is_counter)?;
        let (param, inside) = (header.params[index], sides[usize::from(!stays_if_true)]);
        let passed = |from: Block| self.function.blocks[from].exit.args()[index];
        let [step] = self.offset(passed(latch), param, MAX_TERMS)?[..] else {
            return None;
        };
        let is_sound = self.is_fixed(limit)
            && self.function.values[param] == Kinds::INT
            && (!is_unsigned || rises && stays_if_true);
        is_sound.then(|| Counter {
            param,
            start: passed(entry),
            step,
            limit,
            rises,
            inclusive: !is_strict,
            inside,
        })
    }
}
