//! If-conversion of a whole kernel without loops, into [`Lanes`].
//!
//! ```text
//!     guard ok           =>   re-check not(ok)
//!     branch c, b1, b2        select(c, x, y)
//! b1: return x
//! b2: return y
//! ```

use cranelift_entity::SecondaryMap;
use exprc_runtime::elementary::Real;
use smallvec::SmallVec;

use super::checks::{self, Branch};
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::lanes::{LaneBuilder, LaneOp, LaneValue, Lanes};
use crate::ir::{Block, BlockData, Function, Inst, Op, Prim, Repr, Terminator, Value};

/// The analyses here are quadratic, and a larger function gains little.
const MAX_VALUES: usize = 4000;

/// The fast form of a kernel.
pub(crate) struct Fast {
    /// Its table has the parameters, the result, and then any partial derivatives.
    pub lanes: Lanes,
    /// Whether a row needs a re-check if its result is not finite, which stands in for some checks.
    pub must_be_finite: bool,
    /// How many operations stand in branches, a division or root counting as several.
    pub speculated: usize,
}

/// The fast form, unless `function` has a loop or works on more than doubles and booleans.
pub(super) fn run(function: &Function, outputs: usize) -> Option<Fast> {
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
        builder: LaneBuilder::default(),
        values: SecondaryMap::new(),
        masks: SecondaryMap::new(),
        speculated: 0,
    };
    converter.convert()?;
    let output = |index| Some((function.params().len() + index, converter.output(index)?));
    let outputs = (0..outputs).map(output).collect::<Option<_>>()?;
    let mut branches = converter.branches.values();
    Some(Fast {
        must_be_finite: branches.any(|branch| matches!(branch, Branch::Needless(_))),
        speculated: converter.speculated,
        lanes: converter.builder.finish(outputs),
    })
}

struct Converter<'a> {
    function: &'a Function,
    cfg: Cfg,
    dominators: Dominators,
    branches: SecondaryMap<Block, Branch>,
    builder: LaneBuilder,
    values: SecondaryMap<Value, Option<LaneValue>>,
    /// For each block that is computed, the rows that reach it.
    masks: SecondaryMap<Block, Option<LaneValue>>,
    speculated: usize,
}

impl Converter<'_> {
    fn convert(&mut self) -> Option<()> {
        let (function, definitions) = (self.function, self.function.definitions());
        for (index, &param) in function.params().iter().enumerate() {
            self.values[param] = Some(self.builder.push(LaneOp::Column(index), &[]));
        }
        let always = self.builder.truth(true);
        self.masks[Block::ENTRY] = Some(always);
        // The sum of the doubles that must be finite, so that one test serves them all.
        let mut guarded: Option<LaneValue> = None;
        for block in self.cfg.order.clone() {
            self.arrive(block)?;
            let (data, Some(mask)) = (&function.blocks[block], self.masks[block]) else {
                continue;
            };
            for inst in (data.insts.iter()).filter(|inst| !matches!(inst.op, Op::Partial(_))) {
                self.values[inst.result] = Some(self.instruction(inst, mask)?);
                self.speculated += if mask == always { 0 } else { cost(inst) };
            }
            let Terminator::Branch(test, sides) = data.terminator else {
                continue;
            };
            let (builder, yes) = (&self.builder, self.values[test]?);
            let conditions = [yes, builder.not(yes)];
            match self.branches[block] {
                Branch::Choice => {
                    for (side, condition) in sides.into_iter().zip(conditions) {
                        self.masks[side] = Some(builder.and(mask, condition));
                    }
                }
                Branch::Needless(usual) => self.masks[sides[usual]] = Some(mask),
                Branch::Check(usual) => {
                    self.masks[sides[usual]] = Some(mask);
                    match checks::tested_for_finite(&definitions, test).filter(|_| usual == 0) {
                        Some(value) => {
                            let value = builder.term(self.values[value]?);
                            let value =
                                Real::select(builder.term(mask), value, value.constant(0.0));
                            guarded = Some(guarded.map_or(value, |it| builder.term(it) + value).id);
                        }
                        None => builder.recheck(builder.and(mask, conditions[1 - usual])),
                    }
                }
            }
        }
        if let Some(sum) = guarded {
            self.builder
                .recheck((!self.builder.term(sum).is_finite()).id);
        }
        Some(())
    }

    /// The result for `index` 0, and after it the partial derivatives.
    fn output(&self, index: usize) -> Option<LaneValue> {
        self.choose(0..self.cfg.order.len(), None, |data| {
            let Terminator::Return(result) = data.terminator else {
                return None;
            };
            let is_wanted = |inst: &&Inst| inst.op == Op::Partial(index as u32 - 1);
            self.values[match index {
                0 => result,
                _ => data.insts.iter().find(is_wanted)?.args[0],
            }]
        })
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
            |data: &BlockData| matches!(data.terminator, Terminator::Jump(to, _) if to == block);
        for (index, &param) in function.blocks[block].params.iter().enumerate() {
            let passed = |data: &BlockData| {
                comes_here(data).then(|| self.values[data.terminator.args()[index]])?
            };
            let chosen = self.choose(region.clone(), None, passed)?;
            self.values[param] = Some(chosen);
        }
        let (yes, no) = (self.builder.truth(true), self.builder.truth(false));
        let reaches = self.choose(region, Some(no), |data| comes_here(data).then_some(yes))?;
        self.masks[block] = Some(self.builder.and(self.masks[start]?, reaches));
        Some(())
    }

    /// What `leaf` gives for the block that a row reaches from the first block of `region`, or
    /// `elsewhere` if it leaves the region by another. `None` means that any value will do.
    fn choose(
        &self,
        region: std::ops::Range<usize>,
        elsewhere: Option<LaneValue>,
        leaf: impl Fn(&BlockData) -> Option<LaneValue>,
    ) -> Option<LaneValue> {
        let mut outcomes = vec![elsewhere; region.len()];
        for position in region.clone().rev() {
            let block = self.cfg.order[position];
            if self.masks[block].is_none() {
                continue;
            }
            let data = &self.function.blocks[block];
            let terminator = &data.terminator;
            let onward = |side: usize| {
                let target = self.cfg.position(*terminator.targets().get(side)?);
                outcomes.get(target - region.start).copied()?
            };
            let [yes, no] = [0, 1].map(|side| onward(side).or(elsewhere));
            outcomes[position - region.start] = match (terminator, self.branches[block]) {
                (Terminator::Branch(test, _), Branch::Choice) => match (yes, no) {
                    (Some(yes), Some(no)) => {
                        Some(self.builder.select(self.values[*test]?, yes, no))
                    }
                    _ => yes.or(no),
                },
                (_, Branch::Check(usual) | Branch::Needless(usual)) => [yes, no][usual],
                _ => leaf(data).or(yes),
            };
        }
        outcomes[0]
    }

    fn instruction(&self, inst: &Inst, mask: LaneValue) -> Option<LaneValue> {
        let args = inst.args.iter().map(|&arg| self.values[arg]);
        let args = args.collect::<Option<SmallVec<[LaneValue; 3]>>>()?;
        match self.function.repr(inst.result) {
            Repr::Float | Repr::Bool => self.builder.translate(&inst.op, &args, mask),
            _ => None,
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
