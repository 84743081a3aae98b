//! If-conversion: a kernel without loops as one expression, the same for every row.
//!
//! Both sides of each branch are computed, and a select picks. That is safe because no operation
//! on doubles traps. A truth is a *mask*, a double of all ones or all zeros. All ones is a NaN, so
//! a failed check spoils the result with one `or`.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::checks::{self, Branch};
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::{Block, Const, Exit, Function, Inst, Libm, Op, Prim, Repr, Value};
use crate::tree::entities;

/// The analyses here are quadratic, and a larger function gains little.
const MAX_VALUES: usize = 4000;
const ALL_ONES: u64 = u64::MAX;

entities! {
    /// A step of [`Lanes`]. Its operands have lower numbers.
    StepId "t";
}

/// What a step does. The brackets list its operands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Action {
    Input(usize),
    Bits(u64),
    /// `[operands..]`: arithmetic, a comparison, or logic on the bits of masks and doubles.
    Prim(Prim),
    /// `[mask, if set, if clear]`
    Select,
    /// `[mask, operands..]`. The result matters only where the mask is set.
    Call(Libm),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Step {
    pub action: Action,
    pub args: SmallVec<[StepId; 3]>,
}

/// The fast form of a kernel. Steps that the result does not need are to be ignored.
pub(crate) struct Lanes {
    pub steps: PrimaryMap<StepId, Step>,
    /// The kernel's result where this is finite.
    pub result: StepId,
    /// How many operations stand in branches, a division or root counting as several.
    pub speculated: usize,
}

impl Lanes {
    /// The fast form, unless `function` has a loop or works on more than doubles and truths.
    pub(super) fn of(function: &Function) -> Option<Self> {
        let cfg = Cfg::new(function);
        let has_loop = cfg.order.iter().any(|&block| cfg.is_loop_header(block));
        if has_loop || function.values.len() > MAX_VALUES {
            return None;
        }
        let mut converter = Converter {
            function,
            branches: checks::classify(function, &cfg),
            dominators: Dominators::new(&cfg),
            cfg,
            steps: PrimaryMap::new(),
            known: FxHashMap::default(),
            values: SecondaryMap::new(),
            masks: SecondaryMap::new(),
            witnesses: Vec::new(),
            faults: Vec::new(),
            speculated: 0,
        };
        let result = converter.convert()?;
        Some(Self {
            steps: converter.steps,
            result,
            speculated: converter.speculated,
        })
    }

    /// Whether a mask is set in every row.
    pub fn is_always(&self, mask: StepId) -> bool {
        self.steps[mask].action == Action::Bits(ALL_ONES)
    }

    /// The steps that the result needs, in order.
    pub fn needed(&self) -> Vec<StepId> {
        let mut is_needed = SecondaryMap::<StepId, bool>::new();
        is_needed[self.result] = true;
        for (id, step) in self.steps.iter().rev() {
            if is_needed[id] {
                step.args.iter().for_each(|&arg| is_needed[arg] = true);
            }
        }
        self.steps.keys().filter(|&id| is_needed[id]).collect()
    }
}

struct Converter<'a> {
    function: &'a Function,
    cfg: Cfg,
    dominators: Dominators,
    branches: SecondaryMap<Block, Branch>,
    steps: PrimaryMap<StepId, Step>,
    known: FxHashMap<Step, StepId>,
    values: SecondaryMap<Value, Option<StepId>>,
    /// For each block that is computed, the rows that reach it.
    masks: SecondaryMap<Block, Option<StepId>>,
    /// Doubles that must be finite.
    witnesses: Vec<StepId>,
    /// Masks that must be clear.
    faults: Vec<StepId>,
    speculated: usize,
}

impl Converter<'_> {
    fn convert(&mut self) -> Option<StepId> {
        let (function, definitions) = (self.function, self.function.definitions());
        for (index, &param) in function.params().iter().enumerate() {
            self.values[param] = Some(self.step(Action::Input(index), &[]));
        }
        let always = self.truth(true);
        self.masks[Block::ENTRY] = Some(always);
        for block in self.cfg.order.clone() {
            self.arrive(block)?;
            let (data, Some(mask)) = (&function.blocks[block], self.masks[block]) else {
                continue;
            };
            for inst in &data.insts {
                self.values[inst.result] = Some(self.instruction(inst, mask)?);
                self.speculated += if mask == always { 0 } else { cost(inst) };
            }
            let Exit::Branch(test, sides) = data.exit else {
                continue;
            };
            let yes = self.values[test]?;
            let conditions = [yes, self.prim(Prim::Not, &[yes])];
            match self.branches[block] {
                Branch::Choice => {
                    for (side, condition) in sides.into_iter().zip(conditions) {
                        self.masks[side] = Some(self.and(mask, condition));
                    }
                }
                Branch::Needless(usual) => self.masks[sides[usual]] = Some(mask),
                Branch::Check(usual) => {
                    self.masks[sides[usual]] = Some(mask);
                    match checks::tested_for_finite(&definitions, test).filter(|_| usual == 0) {
                        Some(value) => {
                            let witness = self.and(mask, self.values[value]?);
                            self.witnesses.push(witness);
                        }
                        None => {
                            let fault = self.and(mask, conditions[1 - usual]);
                            self.faults.push(fault);
                        }
                    }
                }
            }
        }
        let everything = 0..self.cfg.order.len();
        let result = self.choose(everything, None, |this, exit| match exit {
            Exit::Return(value) => this.values[*value],
            _ => None,
        })?;
        Some(self.spoil(result))
    }

    /// Makes `result` NaN in each row that fails a check.
    fn spoil(&mut self, result: StepId) -> StepId {
        let (witnesses, mut faults) = (self.witnesses.clone(), self.faults.clone());
        let add = |sum, next| self.prim(Prim::FAdd, &[sum, next]);
        if let Some(sum) = witnesses.into_iter().reduce(add) {
            // Zero if all are finite, and otherwise NaN.
            faults.push(self.prim(Prim::FSub, &[sum, sum]));
        }
        let spoil = |result, fault| self.prim(Prim::Or, &[result, fault]);
        faults.into_iter().fold(result, spoil)
    }

    /// Finds the mask and the parameters of a block that is jumped to.
    fn arrive(&mut self, block: Block) -> Option<()> {
        let function = self.function;
        let jumps_here = |&from: &Block| {
            self.masks[from].is_some() && matches!(function.blocks[from].exit, Exit::Jump(..))
        };
        if !self.cfg.predecessors[block].iter().any(jumps_here) {
            return Some(());
        }
        let start = self.dominators.parent(block)?;
        let region = self.cfg.position(start)..self.cfg.position(block);
        let comes_here = |exit: &Exit| matches!(exit, Exit::Jump(to, _) if *to == block);
        for (index, &param) in function.blocks[block].params.iter().enumerate() {
            let passed = |this: &Self, exit: &Exit| {
                comes_here(exit).then(|| this.values[exit.args()[index]])?
            };
            self.values[param] = Some(self.choose(region.clone(), None, passed)?);
        }
        let (yes, no) = (self.truth(true), self.truth(false));
        let reaches = self.choose(region, Some(no), |_, exit| comes_here(exit).then_some(yes))?;
        self.masks[block] = Some(self.and(self.masks[start]?, reaches));
        Some(())
    }

    /// What `leaf` gives for the exit that a row reaches from the first block of `region`, or
    /// `elsewhere` if it leaves the region by another. `None` means that any value will do.
    fn choose(
        &mut self,
        region: std::ops::Range<usize>,
        elsewhere: Option<StepId>,
        leaf: impl Fn(&Self, &Exit) -> Option<StepId>,
    ) -> Option<StepId> {
        let mut outcomes = vec![elsewhere; region.len()];
        for position in region.clone().rev() {
            let block = self.cfg.order[position];
            if self.masks[block].is_none() {
                continue;
            }
            let exit = &self.function.blocks[block].exit;
            let onward = |side: usize| {
                let target = self.cfg.position(*exit.targets().get(side)?);
                outcomes.get(target - region.start).copied()?
            };
            let [yes, no] = [0, 1].map(|side| onward(side).or(elsewhere));
            outcomes[position - region.start] = match (exit, self.branches[block]) {
                (Exit::Branch(test, _), Branch::Choice) => match (yes, no) {
                    (Some(yes), Some(no)) => Some(self.select(self.values[*test]?, yes, no)),
                    _ => yes.or(no),
                },
                (_, Branch::Check(usual) | Branch::Needless(usual)) => [yes, no][usual],
                _ => leaf(self, exit).or(yes),
            };
        }
        outcomes[0]
    }

    fn instruction(&mut self, inst: &Inst, mask: StepId) -> Option<StepId> {
        let args = inst.args.iter().map(|&arg| self.values[arg]);
        let mut args = args.collect::<Option<SmallVec<[StepId; 3]>>>()?;
        let is_plain = |repr| matches!(repr, Repr::Float | Repr::Bool);
        if !is_plain(self.function.repr(inst.result)) {
            return None;
        }
        let called = match inst.op {
            Op::Const(Const::Float(bits)) => return Some(self.step(Action::Bits(bits), &[])),
            Op::Const(Const::Bool(truth)) => return Some(self.truth(truth)),
            Op::Select => return Some(self.select(args[0], args[1], args[2])),
            Op::Cast | Op::Copy => return Some(args[0]),
            Op::Prim(Prim::Libm(function)) => function,
            Op::Prim(Prim::FRem) => Libm::Fmod,
            Op::Prim(prim) => return Some(self.prim(prim, &args)),
            _ => return None,
        };
        args.insert(0, mask);
        Some(self.step(Action::Call(called), &args))
    }

    fn step(&mut self, action: Action, args: &[StepId]) -> StepId {
        let args = args.into();
        let entry = self.known.entry(Step { action, args });
        *entry.or_insert_with_key(|step| self.steps.push(step.clone()))
    }

    fn prim(&mut self, prim: Prim, args: &[StepId]) -> StepId {
        self.step(Action::Prim(prim), args)
    }

    fn truth(&mut self, truth: bool) -> StepId {
        self.step(Action::Bits(if truth { ALL_ONES } else { 0 }), &[])
    }

    fn and(&mut self, a: StepId, b: StepId) -> StepId {
        match self.truth(true) {
            always if always == a => b,
            always if always == b => a,
            _ => self.prim(Prim::And, &[a, b]),
        }
    }

    fn select(&mut self, mask: StepId, yes: StepId, no: StepId) -> StepId {
        match (self.steps[yes].action, self.steps[no].action) {
            _ if yes == no => yes,
            (_, Action::Bits(0)) => self.and(mask, yes),
            (Action::Bits(ALL_ONES), _) => self.prim(Prim::Or, &[mask, no]),
            _ => self.step(Action::Select, &[mask, yes, no]),
        }
    }
}

fn cost(inst: &Inst) -> usize {
    match inst.op {
        Op::Const(_) => 0,
        Op::Prim(Prim::FDiv | Prim::FSqrt) => 6,
        _ => 1,
    }
}
