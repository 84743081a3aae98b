//! Branches: which side comes first, and the tests that become control flow and never a boolean.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{self as clif, InstBuilder, InstructionData};
use cranelift_entity::SecondaryMap;

use super::function::Translator;
use crate::ir::{Block, Function, Inst, Op, Prim, Repr, Terminator, Value, table};

/// The tests that only branches use. They become control flow there, and never a boolean.
pub(super) fn fused_tests(function: &Function) -> SecondaryMap<Value, bool> {
    let count = function.values.len();
    let (mut uses, mut branches) = (table::<_, u32>(count), table::<_, u32>(count));
    for data in function.blocks.values() {
        data.uses().for_each(|value| uses[value] += 1);
        if let Terminator::Branch(condition, _) = data.terminator {
            branches[condition] += 1;
        }
    }
    let mut is_fused = table(count);
    for data in function.blocks.values() {
        for (index, inst) in data.insts.iter().enumerate() {
            let is_last = index + 1 == data.insts.len()
                && data.terminator.args() == [inst.result]
                && uses[inst.result] == 1;
            is_fused[inst.result] = uses[inst.result] == branches[inst.result]
                && match inst.op {
                    // A test that looks into a block must be made while the block lives.
                    Op::Is(_) => is_last || !Repr::is_counted(function.values[inst.args[0]]),
                    Op::Within(_) | Op::HasKey(..) => is_last,
                    _ => false,
                };
        }
    }
    is_fused
}

impl Translator<'_, '_> {
    /// Ends the block with a branch. Cranelift lays out a branch's second target first, and its
    /// allocator works along that order, so the likelier side goes there: a loop's usual path is
    /// then all in one piece, with no call of a cold side in the middle of it.
    pub fn fork(&mut self, condition: clif::Value, yes: clif::Block, no: clif::Block) {
        let rank = |block| {
            (
                self.builder.func.layout.is_cold(block),
                self.leaves_loop[block],
            )
        };
        match (rank(yes) <= rank(no))
            .then(|| self.negation(condition))
            .flatten()
        {
            Some(negated) => self.ins().brif(negated, no, &[], yes, &[]),
            None => self.ins().brif(condition, yes, &[], no, &[]),
        };
    }

    /// The opposite condition, unless the processor would need more instructions for it.
    fn negation(&mut self, condition: clif::Value) -> Option<clif::Value> {
        let dfg = &self.builder.func.dfg;
        let is_x86 = self.is_x86();
        match dfg.value_def(condition).inst().map(|inst| dfg.insts[inst]) {
            Some(InstructionData::IntCompare {
                cond, args: [a, b], ..
            }) => Some(self.ins().icmp(cond.complement(), a, b)),
            Some(InstructionData::FloatCompare {
                cond, args: [a, b], ..
            }) => is_x86.then(|| self.ins().fcmp(cond.complement(), a, b)),
            _ => Some(self.ins().icmp_imm_u(IntCC::Equal, condition, 0)),
        }
    }

    /// Two branches cost less than turning two comparisons into booleans.
    pub fn branch_on_boolean(&mut self, condition: Value, yes: clif::Block, no: clif::Block) {
        let last = match self.operands(Prim::And, condition) {
            Some(&[first, second]) => self.is_ordinary(first, second).unwrap_or_else(|| {
                let first = self.register(first);
                self.require(first, no);
                self.register(second)
            }),
            _ => self.register(condition),
        };
        self.fork(last, yes, no);
    }

    /// `side` is the block of the IR that `yes` stands for, if there is one.
    pub fn branch_on(
        &mut self,
        test: &Inst,
        side: Option<Block>,
        yes: clif::Block,
        no: clif::Block,
    ) {
        match test.op {
            Op::Is(question) => self.branch_on_test(question, test.args[0], yes, no),
            Op::Within(interval) => {
                let integer = self.branch_on_interval(interval, test.args[0], yes, no);
                self.found_whole
                    .extend(side.map(|side| (test.args[0], (side, integer))));
            }
            Op::HasKey(position, ref name) => {
                let (map, key) = (self.register(test.args[0]), self.key(name));
                let is_there = self.has_key(map, position, key, no);
                self.fork(is_there, yes, no);
            }
            _ => unreachable!("not a test"),
        }
    }

    pub fn whole(&mut self, number: Value) -> clif::Value {
        match self.found_whole.get(&number) {
            Some(&(side, integer)) if self.dominators.dominates(side, self.current) => integer,
            _ => self.prim(Prim::FloatToInt, &[number]),
        }
    }

    pub fn test_as_boolean(&mut self, test: &Inst) -> clif::Value {
        let [yes, no, end] = [(); 3].map(|()| self.new_block());
        self.branch_on(test, None, yes, no);
        for (block, boolean) in [(yes, 1), (no, 0)] {
            self.builder.switch_to_block(block);
            let boolean = self.ins().iconst(clif::types::I8, boolean);
            self.jump(end, &[boolean]);
        }
        self.builder.switch_to_block(end);
        self.builder.append_block_param(end, clif::types::I8)
    }
}
