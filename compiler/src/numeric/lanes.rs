//! If-conversion of a whole kernel without loops, into one expression that is the same for every
//! row, and so can be vectorised.
//!
//! Both sides of each branch are computed, and a select picks. That is safe because no operation on
//! doubles traps. A boolean is a *mask*, a double of all ones or all zeros. All ones is a NaN, so a
//! failed check poisons the result with one `or`.
//!
//! ```text
//!     guard ok           =>   or(select(c, x, y), not(ok))
//!     branch c, b1, b2
//! b1: return x
//! b2: return y
//! ```

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::checks::{self, Branch};
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::{Block, Const, Function, Inst, Libm, Op, Prim, Repr, Terminator, Value};
use crate::tree::entities;

/// The analyses here are quadratic, and a larger function gains little.
const MAX_VALUES: usize = 4000;
const ALL_ONES: u64 = u64::MAX;

entities! {
    /// The result of an instruction of [`Lanes`]. Its operands have lower numbers.
    LaneValue "t";
}

/// What an instruction does. The brackets list its operands.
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
pub(crate) struct LaneInst {
    pub action: Action,
    pub args: SmallVec<[LaneValue; 3]>,
}

/// The fast form of a kernel. Instructions that the result does not need are to be ignored.
pub(crate) struct Lanes {
    pub insts: PrimaryMap<LaneValue, LaneInst>,
    /// The kernel's result where this is finite.
    pub result: LaneValue,
    /// How many operations stand in branches, a division or root counting as several.
    pub speculated: usize,
}

impl Lanes {
    /// The fast form, unless `function` has a loop or works on more than doubles and booleans.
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
            insts: PrimaryMap::new(),
            known: FxHashMap::default(),
            values: SecondaryMap::new(),
            masks: SecondaryMap::new(),
            finiteness_guards: Vec::new(),
            faults: Vec::new(),
            speculated: 0,
        };
        let result = converter.convert()?;
        Some(Self {
            insts: converter.insts,
            result,
            speculated: converter.speculated,
        })
    }

    /// Whether a mask is set in every row.
    pub fn is_always(&self, mask: LaneValue) -> bool {
        self.insts[mask].action == Action::Bits(ALL_ONES)
    }

    /// The instructions that the result needs, in order.
    pub fn needed(&self) -> Vec<LaneValue> {
        let mut is_needed = SecondaryMap::<LaneValue, bool>::new();
        is_needed[self.result] = true;
        for (id, inst) in self.insts.iter().rev() {
            if is_needed[id] {
                inst.args.iter().for_each(|&arg| is_needed[arg] = true);
            }
        }
        self.insts.keys().filter(|&id| is_needed[id]).collect()
    }
}

struct Converter<'a> {
    function: &'a Function,
    cfg: Cfg,
    dominators: Dominators,
    branches: SecondaryMap<Block, Branch>,
    insts: PrimaryMap<LaneValue, LaneInst>,
    known: FxHashMap<LaneInst, LaneValue>,
    values: SecondaryMap<Value, Option<LaneValue>>,
    /// For each block that is computed, the rows that reach it.
    masks: SecondaryMap<Block, Option<LaneValue>>,
    /// Doubles that must be finite.
    finiteness_guards: Vec<LaneValue>,
    /// Masks that must be clear.
    faults: Vec<LaneValue>,
    speculated: usize,
}

impl Converter<'_> {
    fn convert(&mut self) -> Option<LaneValue> {
        let (function, definitions) = (self.function, self.function.definitions());
        for (index, &param) in function.params().iter().enumerate() {
            self.values[param] = Some(self.inst(Action::Input(index), &[]));
        }
        let always = self.boolean(true);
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
            let Terminator::Branch(test, sides) = data.terminator else {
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
                            let guard = self.and(mask, self.values[value]?);
                            self.finiteness_guards.push(guard);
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
        let result = self.choose(everything, None, |this, terminator| match terminator {
            Terminator::Return(value) => this.values[*value],
            _ => None,
        })?;
        Some(self.poison(result))
    }

    /// Makes `result` NaN in each row that fails a check.
    fn poison(&mut self, result: LaneValue) -> LaneValue {
        let (finiteness_guards, mut faults) = (self.finiteness_guards.clone(), self.faults.clone());
        let add = |sum, next| self.prim(Prim::FAdd, &[sum, next]);
        if let Some(sum) = finiteness_guards.into_iter().reduce(add) {
            // Zero if all are finite, and otherwise NaN.
            faults.push(self.prim(Prim::FSub, &[sum, sum]));
        }
        let poison = |result, fault| self.prim(Prim::Or, &[result, fault]);
        faults.into_iter().fold(result, poison)
    }

    /// Finds the mask and the parameters of a block that is jumped to.
    fn arrive(&mut self, block: Block) -> Option<()> {
        let function = self.function;
        let jumps_here = |&from: &Block| {
            self.masks[from].is_some()
                && matches!(function.blocks[from].terminator, Terminator::Jump(..))
        };
        if !self.cfg.predecessors[block].iter().any(jumps_here) {
            return Some(());
        }
        let start = self.dominators.parent(block)?;
        let region = self.cfg.position(start)..self.cfg.position(block);
        let comes_here =
            |terminator: &Terminator| matches!(terminator, Terminator::Jump(to, _) if *to == block);
        for (index, &param) in function.blocks[block].params.iter().enumerate() {
            let passed = |this: &Self, terminator: &Terminator| {
                comes_here(terminator).then(|| this.values[terminator.args()[index]])?
            };
            self.values[param] = Some(self.choose(region.clone(), None, passed)?);
        }
        let (yes, no) = (self.boolean(true), self.boolean(false));
        let reaches = self.choose(region, Some(no), |_, terminator| {
            comes_here(terminator).then_some(yes)
        })?;
        self.masks[block] = Some(self.and(self.masks[start]?, reaches));
        Some(())
    }

    /// What `leaf` gives for the terminator that a row reaches from the first block of `region`, or
    /// `elsewhere` if it leaves the region by another. `None` means that any value will do.
    fn choose(
        &mut self,
        region: std::ops::Range<usize>,
        elsewhere: Option<LaneValue>,
        leaf: impl Fn(&Self, &Terminator) -> Option<LaneValue>,
    ) -> Option<LaneValue> {
        let mut outcomes = vec![elsewhere; region.len()];
        for position in region.clone().rev() {
            let block = self.cfg.order[position];
            if self.masks[block].is_none() {
                continue;
            }
            let terminator = &self.function.blocks[block].terminator;
            let onward = |side: usize| {
                let target = self.cfg.position(*terminator.targets().get(side)?);
                outcomes.get(target - region.start).copied()?
            };
            let [yes, no] = [0, 1].map(|side| onward(side).or(elsewhere));
            outcomes[position - region.start] = match (terminator, self.branches[block]) {
                (Terminator::Branch(test, _), Branch::Choice) => match (yes, no) {
                    (Some(yes), Some(no)) => Some(self.select(self.values[*test]?, yes, no)),
                    _ => yes.or(no),
                },
                (_, Branch::Check(usual) | Branch::Needless(usual)) => [yes, no][usual],
                _ => leaf(self, terminator).or(yes),
            };
        }
        outcomes[0]
    }

    fn instruction(&mut self, inst: &Inst, mask: LaneValue) -> Option<LaneValue> {
        let args = inst.args.iter().map(|&arg| self.values[arg]);
        let mut args = args.collect::<Option<SmallVec<[LaneValue; 3]>>>()?;
        let is_plain = |repr| matches!(repr, Repr::Float | Repr::Bool);
        if !is_plain(self.function.repr(inst.result)) {
            return None;
        }
        let called = match inst.op {
            Op::Const(Const::Float(bits)) => return Some(self.inst(Action::Bits(bits), &[])),
            Op::Const(Const::Bool(boolean)) => return Some(self.boolean(boolean)),
            Op::Select => return Some(self.select(args[0], args[1], args[2])),
            Op::Cast | Op::Copy => return Some(args[0]),
            Op::Prim(Prim::Libm(function)) => function,
            Op::Prim(Prim::FRem) => Libm::Fmod,
            Op::Prim(prim) => return Some(self.prim(prim, &args)),
            _ => return None,
        };
        args.insert(0, mask);
        Some(self.inst(Action::Call(called), &args))
    }

    fn inst(&mut self, action: Action, args: &[LaneValue]) -> LaneValue {
        let args = args.into();
        let entry = self.known.entry(LaneInst { action, args });
        *entry.or_insert_with_key(|inst| self.insts.push(inst.clone()))
    }

    fn prim(&mut self, prim: Prim, args: &[LaneValue]) -> LaneValue {
        self.inst(Action::Prim(prim), args)
    }

    fn boolean(&mut self, boolean: bool) -> LaneValue {
        self.inst(Action::Bits(if boolean { ALL_ONES } else { 0 }), &[])
    }

    fn and(&mut self, a: LaneValue, b: LaneValue) -> LaneValue {
        match self.boolean(true) {
            always if always == a => b,
            always if always == b => a,
            _ => self.prim(Prim::And, &[a, b]),
        }
    }

    fn select(&mut self, mask: LaneValue, yes: LaneValue, no: LaneValue) -> LaneValue {
        match (self.insts[yes].action, self.insts[no].action) {
            _ if yes == no => yes,
            (_, Action::Bits(0)) => self.and(mask, yes),
            (Action::Bits(ALL_ONES), _) => self.prim(Prim::Or, &[mask, no]),
            _ => self.inst(Action::Select, &[mask, yes, no]),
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
