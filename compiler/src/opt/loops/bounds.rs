//! Bounds-check elimination by loop predication: the checks of a counted loop's indexes are made
//! once, in the preheader of its fast copy.
//!
//! An index that is the induction variable plus an invariant offset lies between its values in the
//! first and the last iteration. If those two are in range, all are. That saves a branch for each
//! access, and leaves a loop that can be vectorised.
//!
//! ```text
//! b1(i):                             guard or(n <= start, below(start, length))
//!     branch ilt(i, n), b2, exit     guard or(n <= start, below(n - 1, length))
//! b2:                          =>  b1(i):
//!     guard below(i, length)         branch ilt(i, n), b2, exit
//!     load item list, i            b2:
//!                                    load item list, i
//! ```
//!
//! A `guard` here is a branch whose cold side leaves for the original loop. The exit test `i != n`
//! becomes `i < n`, under the guard `start <= n`, so that it bounds the variable as well.

use exprc_runtime::Kinds;

use super::counted::{self, Condition, CountedLoop};
use super::preheader::Preheader;
use crate::ir::builder::Builder;
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::{Const, Function, Interval, Op, Prim, Terminator, Value};
use crate::opt::induction::{Induction, Offset, shifted};

/// Limits, steps and offsets are guarded to be this small, so that no sum of them wraps.
const SMALL: i64 = 1 << 48;

pub(in crate::opt) fn run(function: &mut Function) -> bool {
    let cfg = Cfg::new(function);
    let (dominators, cold) = (Dominators::new(&cfg), cfg.cold(function));
    let (original, mut changed) = (function.clone(), false);
    let induction = Induction::new(&original, &cfg);
    for counted in counted::on_integers(&induction) {
        let this = &counted.this;
        let Some(preheader) = Preheader::find(&original, this, &cfg, &dominators) else {
            continue;
        };
        let mut guards = Guards {
            function,
            preheader,
        };
        if counted.condition == Condition::NotEqual {
            if !counted.tested_offset.is_empty() {
                continue;
            }
            guards.order_exit_test(&counted);
            changed = true;
        }
        let mut span = None;
        for &block in &this.blocks {
            let Terminator::Branch(condition, [passed, failed]) = original.blocks[block].terminator
            else {
                continue;
            };
            // A check that some iterations skip may be skipped just because it would fail.
            let always_runs = this.always_runs(block, &dominators);
            if let Some(check) = induction.definitions[condition]
                && check.op == Op::Prim(Prim::Below)
                && cold[failed]
                && !this.contains(failed)
                && always_runs
                && dominators.dominates(counted.body, block)
                && induction.is_invariant(this.header, check.args[1])
                && let Some(offset) = induction.offset(check.args[0], counted.param)
            {
                let span = *span.get_or_insert_with(|| guards.span(&counted));
                guards.in_range(span, &offset, check.args[1]);
                guards.function.blocks[block].terminator =
                    Terminator::Jump(passed, Default::default());
                changed = true;
            }
        }
    }
    changed
}

/// The values that a counted loop's induction variable takes.
#[derive(Clone, Copy)]
struct Span {
    /// The first, and the last that is possible.
    ends: [Value; 2],
    /// Whether there are none. Inner loops are often empty, and their ends are then out of range.
    is_empty: Value,
}

/// Writes guards into the preheader of one loop.
struct Guards<'a> {
    function: &'a mut Function,
    preheader: Preheader,
}

impl Guards<'_> {
    fn builder(&mut self) -> Builder<'_> {
        self.preheader.builder(self.function)
    }

    fn require(&mut self, test: Op, args: &[Value]) {
        let holds = self.builder().push(test, args, Kinds::BOOL);
        self.preheader.require(self.function, holds, true);
    }

    fn within(&mut self, value: Value, low: i64, high: i64) {
        self.require(Op::Within(Interval::new(low, high)), &[value]);
    }

    fn small_terms(&mut self, offset: &Offset) {
        for term in offset {
            self.within(term.value, -SMALL, SMALL);
        }
    }

    /// Replaces the exit test `!=` by `<` or `>`. Steps of one cannot jump over the limit.
    fn order_exit_test(&mut self, counted: &CountedLoop<'_>) {
        let ordered = |value| match counted.rises {
            true => [value, counted.limit],
            false => [counted.limit, value],
        };
        self.require(Op::Prim(Prim::ILe), &ordered(counted.start));
        let header = counted.this.header;
        let sides = self.function.blocks[header].terminator.targets();
        let exit = sides[usize::from(sides[0] == counted.body)];
        let mut builder = Builder::new(self.function, header);
        let stays = builder.prim(Prim::ILt, &ordered(counted.param));
        builder.terminate(Terminator::Branch(stays, [counted.body, exit]));
    }

    /// The span of the induction variable, after guards that it goes from one end toward the other.
    fn span(&mut self, counted: &CountedLoop<'_>) -> Span {
        match counted.step.adds == counted.rises {
            true => self.within(counted.step.value, 0, SMALL),
            false => self.within(counted.step.value, -SMALL, 0),
        }
        self.within(counted.start, -SMALL, SMALL);
        self.within(counted.limit, -SMALL, SMALL);
        self.small_terms(&counted.tested_offset);
        let mut builder = self.builder();
        let short = builder.int(match counted.condition {
            Condition::Inclusive => 0,
            _ if counted.rises => -1,
            _ => 1,
        });
        let last_tested = builder.prim(Prim::IAdd, &[counted.limit, short]);
        let undone = counted.tested_offset.iter().map(|term| term.negated());
        let (first, last) = (counted.start, shifted(&mut builder, last_tested, undone));
        let is_empty = match counted.condition {
            // There a negative limit is a huge one.
            Condition::Below => builder.constant(Const::Bool(false)),
            _ if counted.rises => builder.prim(Prim::ILt, &[last, first]),
            _ => builder.prim(Prim::ILt, &[first, last]),
        };
        Span {
            ends: [first, last],
            is_empty,
        }
    }

    fn in_range(&mut self, span: Span, offset: &Offset, length: Value) {
        self.small_terms(offset);
        for end in span.ends {
            let mut builder = self.builder();
            let index = shifted(&mut builder, end, offset.iter().copied());
            let is_inside = builder.prim(Prim::Below, &[index, length]);
            self.require(Op::Prim(Prim::Or), &[span.is_empty, is_inside]);
        }
    }
}
