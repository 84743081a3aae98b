//! Counted loops: those whose header compares an [induction variable](crate::opt::induction) with a
//! loop-invariant limit, and whose every iteration takes the same step.

use super::Loop;
use crate::ir::loops::Loops;
use crate::ir::{Block, Const, Inst, Op, Prim, Repr, Terminator, Value};
use crate::opt::induction::{Induction, Offset, Term};
use crate::opt::simplify::fold;

/// The condition for another iteration, with the induction variable on the left.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Condition {
    /// `<` if it rises, and `>` if it falls.
    Exclusive,
    /// `<=` if it rises, and `>=` if it falls.
    Inclusive,
    /// `<` on unsigned integers, so that a negative variable ends the loop too.
    Below,
    /// `!=`, with a step of 1 or -1.
    NotEqual,
}

pub(super) struct CountedLoop<'a> {
    pub this: Loop,
    /// The induction variable.
    pub param: Value,
    pub start: Value,
    pub step: Term,
    pub limit: Value,
    /// What is added to the variable before it is compared, as in `while ++i < n`.
    pub tested_offset: Offset,
    pub condition: Condition,
    /// Whether the limit is an upper one. A step that is no constant may yet go the other way.
    pub rises: bool,
    /// The side of the header's branch that stays in the loop.
    pub body: Block,
    test: &'a Inst,
    stays_if_true: bool,
}

/// The innermost counted loops of a function, last first.
pub(super) fn innermost<'a>(induction: &Induction<'a>, loops: &Loops) -> Vec<CountedLoop<'a>> {
    let headers = (loops.headers.iter()).filter(|&&header| loops.is_innermost(header));
    headers
        .filter_map(|&header| CountedLoop::new(induction, Loop::new(induction.cfg, loops, header)))
        .collect()
}

/// Those of them that count in integers.
pub(super) fn on_integers<'a>(induction: &Induction<'a>) -> Vec<CountedLoop<'a>> {
    let mut counted = innermost(induction, &Loops::new(induction.cfg));
    counted.retain(|counted| induction.function.repr(counted.param) == Repr::Int);
    counted
}

impl<'a> CountedLoop<'a> {
    fn new(induction: &Induction<'a>, this: Loop) -> Option<Self> {
        let blocks = &induction.function.blocks;
        let header = &blocks[this.header];
        let (&Terminator::Branch(test, sides), &[entry], &[latch]) =
            (&header.terminator, &this.entries[..], &this.latches[..])
        else {
            return None;
        };
        let stays_if_true = this.contains(sides[0]);
        let test =
            induction.definitions[test].filter(|_| stays_if_true != this.contains(sides[1]))?;
        let &[left, right] = &test.args[..] else {
            return None;
        };
        let limit_is_right = induction.is_invariant(this.header, right);
        let (tested, limit) = if limit_is_right {
            (left, right)
        } else {
            (right, left)
        };
        let mut params = header.params.iter().enumerate();
        let (index, param, tested_offset) = params
            .find_map(|(index, &param)| Some((index, param, induction.offset(tested, param)?)))?;
        let passed = |from: Block| blocks[from].terminator.args()[index];
        let [step] = induction.offset(passed(latch), param)?[..] else {
            return None;
        };
        let mut rises = limit_is_right == stays_if_true;
        let condition = match (test.op.prim()?, stays_if_true) {
            (Prim::ILt | Prim::FLt, true) | (Prim::ILe | Prim::FLe, false) => Condition::Exclusive,
            (Prim::ILe | Prim::FLe, true) | (Prim::ILt | Prim::FLt, false) => Condition::Inclusive,
            (Prim::Below, true) if rises => Condition::Below,
            (Prim::INe | Prim::FNe, true) | (Prim::IEq | Prim::FEq, false) => {
                rises = induction.amount(step).filter(|step| step.abs() == 1.0)? > 0.0;
                Condition::NotEqual
            }
            _ => return None,
        };
        induction.is_invariant(this.header, limit).then(|| Self {
            param,
            start: passed(entry),
            step,
            limit,
            tested_offset,
            condition,
            rises,
            body: sides[usize::from(!stays_if_true)],
            test,
            stays_if_true,
            this,
        })
    }

    /// The number of iterations, if constants decide it and it is at most `most`.
    pub fn trip_count(&self, induction: &Induction<'_>, most: usize) -> Option<usize> {
        let constant = |value| induction.constant(value).cloned();
        let repr = induction.function.repr(self.param);
        let apply = |sum, term: &Term| fold::prim(term.prim(repr), &[sum, constant(term.value)?]);
        let Op::Prim(comparison) = self.test.op else {
            return None;
        };
        // Stepping through the loop is exact for doubles too, where a formula might not be.
        let mut current = constant(self.start)?;
        for trips in 0..=most {
            let tested = self.tested_offset.iter().try_fold(current.clone(), apply)?;
            let mut operands = [tested, constant(self.limit)?];
            if self.test.args[0] == self.limit {
                operands.reverse();
            }
            if fold::prim(comparison, &operands)? != Const::Bool(self.stays_if_true) {
                return Some(trips);
            }
            current = apply(current, &self.step)?;
        }
        None
    }
}
