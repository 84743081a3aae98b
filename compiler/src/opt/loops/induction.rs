//! Finds a loop's counter, and the values that follow it at a fixed distance.

use cranelift_entity::SecondaryMap;
use exprc_runtime::Kinds;

use super::Loop;
use crate::ir::builder::Builder;
use crate::ir::cfg::Cfg;
use crate::ir::loops::Loops;
use crate::ir::{Block, Function, Inst, Op, Prim, Terminator, Value};

const MAX_TERMS: usize = 6;

/// The counter plus some values that do not change, each added or (if `false`) taken away.
pub(super) type Offset = Vec<(Value, bool)>;

/// A loop's counter.
pub(super) struct InductionVariable {
    pub param: Value,
    pub start: Value,
    pub step: (Value, bool),
    pub limit: Value,
    pub rises: bool,
    /// Whether the loop runs for the limit itself.
    pub inclusive: bool,
    /// Whether the test takes a negative counter to be beyond the limit.
    pub is_unsigned: bool,
    /// The side of the header's test where the counter has not passed the limit.
    pub inside: Block,
}

/// `start` moved by `offset`.
pub(super) fn shifted(builder: &mut Builder<'_>, start: Value, offset: &Offset) -> Value {
    offset.iter().fold(start, |sum, &(term, adds)| {
        builder.prim(if adds { Prim::IAdd } else { Prim::ISub }, &[sum, term])
    })
}

/// Visits each innermost loop that has a counter.
pub(super) fn for_each_counted(
    function: &Function,
    cfg: &Cfg,
    mut visit: impl FnMut(&Finder<'_>, InductionVariable),
) {
    let loops = Loops::new(cfg);
    let (definitions, defining_blocks) = (function.definitions(), function.defining_blocks());
    for &header in loops.headers.iter().filter(|&&it| loops.is_innermost(it)) {
        let finder = Finder {
            function,
            definitions: &definitions,
            defining_blocks: &defining_blocks,
            this: &Loop::new(cfg, &loops, header),
        };
        if let Some(counter) = finder.counter() {
            visit(&finder, counter);
        }
    }
}

/// Answers questions about the values of one loop.
pub(super) struct Finder<'a> {
    pub function: &'a Function,
    pub definitions: &'a SecondaryMap<Value, Option<&'a Inst>>,
    defining_blocks: &'a SecondaryMap<Value, Block>,
    pub this: &'a Loop,
}

impl Finder<'_> {
    pub fn is_invariant(&self, value: Value) -> bool {
        !self.this.contains(self.defining_blocks[value])
    }

    /// How `value` differs from `counter`, if only by what does not change.
    pub fn offset(&self, value: Value, counter: Value) -> Option<Offset> {
        self.terms(value, counter, MAX_TERMS)
    }

    fn terms(&self, value: Value, counter: Value, depth: usize) -> Option<Offset> {
        if value == counter {
            return Some(Offset::new());
        }
        let (inst, depth) = (self.definitions[value]?, depth.checked_sub(1)?);
        let (moving, term) = match (&inst.op, &inst.args[..]) {
            (Op::Whole(_), &[same]) => return self.terms(same, counter, depth),
            (Op::Prim(Prim::IAdd), &[a, b]) if self.is_invariant(a) => (b, (a, true)),
            (Op::Prim(Prim::IAdd), &[a, b]) => (a, (b, true)),
            (Op::Prim(Prim::ISub), &[a, b]) => (a, (b, false)),
            _ => return None,
        };
        let mut offset = self
            .terms(moving, counter, depth)
            .filter(|_| self.is_invariant(term.0))?;
        offset.push(term);
        Some(offset)
    }

    fn counter(&self) -> Option<InductionVariable> {
        let header = &self.function.blocks[self.this.header];
        let (&Terminator::Branch(condition, sides), &[entry], &[latch]) = (
            &header.terminator,
            &self.this.entries[..],
            &self.this.latches[..],
        ) else {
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
        let rises = self.is_invariant(upper);
        let (moving, limit) = if rises {
            (lower, upper)
        } else {
            (upper, lower)
        };
        let is_unsigned = test.op == Op::Prim(Prim::Below);
        let is_counter = |&param: &Value| self.offset(moving, param).is_some_and(|o| o.is_empty());
        let index = header.params.iter().position(is_counter)?;
        let (param, inside) = (header.params[index], sides[usize::from(!stays_if_true)]);
        let passed = |from: Block| self.function.blocks[from].terminator.args()[index];
        let [step] = self.offset(passed(latch), param)?[..] else {
            return None;
        };
        let is_sound = self.is_invariant(limit)
            && self.function.values[param] == Kinds::INT
            && (!is_unsigned || rises && stays_if_true);
        is_sound.then(|| InductionVariable {
            param,
            start: passed(entry),
            step,
            limit,
            rises,
            inclusive: !is_strict,
            is_unsigned,
            inside,
        })
    }
}
