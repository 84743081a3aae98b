//! An [`Elementwise`] instruction: the tests that its lists allow it, and the call of its loop.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_module::FuncId;

use super::function::Translator;
use super::program::Program;
use super::vector::{Direction, MAX_GROUP};
use crate::ir::Value;
use crate::ir::elementwise::Elementwise;
use crate::ir::lanes::LaneOp;
use crate::numeric::expand;

/// Fewer items than this do not repay the call.
const MIN_ITEMS: i64 = 12;

impl Program<'_> {
    fn define_elementwise(&mut self, plan: &Elementwise) -> Result<FuncId, String> {
        let direction = if plan.rises {
            Direction::Rising
        } else {
            Direction::Falling
        };
        let (options, signature) = (self.module.vectors, self.loop_signature());
        self.define_for_each_width(options, signature.clone(), |program, width| {
            let lanes = expand::run(&plan.lanes, program.expansions(width, options));
            match program.can_run(&lanes, width) && !lanes.has(|op| matches!(op, LaneOp::Call(_))) {
                true => program.define_loop(&lanes, width, direction),
                // It gets nowhere, and leaves all to the scalar loop.
                false => program.define_private("loop", signature.clone(), |_, _, it| vec![it[1]]),
            }
        })
    }
}

impl Translator<'_, '_> {
    pub fn elementwise(&mut self, plan: &Elementwise, args: &[Value]) -> clif::Value {
        let (start, limit) = (self.register(args[0]), self.register(args[1]));
        let [skip, end] = [(); 2].map(|()| self.new_block());
        let is_before = if plan.rises {
            IntCC::SignedLessThan
        } else {
            IntCC::SignedGreaterThan
        };
        let runs = self.ins().icmp(is_before, start, limit);
        self.require(runs, skip);
        let count = self.distance(plan, start, limit);
        let is_long = (self.ins()).icmp_imm_u(IntCC::UnsignedGreaterThanOrEqual, count, MIN_ITEMS);
        self.require(is_long, skip);
        if plan.is_counted {
            let left = self.builder.use_var(self.steps_left());
            let suffice = self.ins().icmp(IntCC::UnsignedLessThanOrEqual, count, left);
            self.require(suffice, skip);
        }

        let (lists, uniforms) = args[2..].split_at(3 * plan.lists);
        let base = |list: &[Value]| {
            let items = self.register(list[1]);
            self.element(items, list[2])
        };
        let mut table: Vec<_> = lists.chunks(3).map(base).collect();
        for &source in &table[..plan.lists - 1] {
            // The items that are done together must not read what one another write.
            let ahead = self.distance(plan, source, table[plan.lists - 1]);
            let ahead = self.ins().iadd_imm_s(ahead, -1);
            let at_least = IntCC::UnsignedGreaterThanOrEqual;
            let is_apart = self.ins().icmp_imm_u(at_least, ahead, 8 * MAX_GROUP - 1);
            self.require(is_apart, skip);
        }
        table.extend(self.all_registers(uniforms));
        let reached = self.call_loop(plan, table, [start, limit]);
        if plan.is_counted {
            let left = self.builder.use_var(self.steps_left());
            let taken = self.distance(plan, start, reached);
            let left = self.ins().isub(left, taken);
            self.builder.def_var(self.steps_left(), left);
        }
        self.jump(end, &[reached]);

        self.builder.switch_to_block(skip);
        self.jump(end, &[start]);
        self.builder.switch_to_block(end);
        self.builder.append_block_param(end, I64)
    }

    /// Runs the loop between two indexes, and gives the index that it reached.
    fn call_loop(
        &mut self,
        plan: &Elementwise,
        table: Vec<clif::Value>,
        ends: [clif::Value; 2],
    ) -> clif::Value {
        let function = self.program.define_elementwise(plan);
        let function = function.expect("every target has the instructions of its loops");
        // A falling loop starts at the end of its first item.
        let bias = i64::from(!plan.rises);
        let [from, to] = ends.map(|index| {
            let biased = self.ins().iadd_imm_s(index, bias);
            self.ins().ishl_imm_s(biased, 3)
        });
        let counted = self.spill(table);
        let table = self.ins().iadd_imm_s(counted, 8);
        let reached = self
            .program
            .call(&mut self.builder, function, &[table, from, to])[0];
        let biased = self.ins().sshr_imm_s(reached, 3);
        self.ins().iadd_imm_s(biased, -bias)
    }

    /// How far `to` lies beyond `from`, in the direction of the loop.
    fn distance(&mut self, plan: &Elementwise, from: clif::Value, to: clif::Value) -> clif::Value {
        match plan.rises {
            true => self.ins().isub(to, from),
            false => self.ins().isub(from, to),
        }
    }
}
