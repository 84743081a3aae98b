//! The vector loop of an [`Elementwise`] instruction.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64X2, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};

use super::function::Translator;
use super::vectors::{self, UNALIGNED};
use crate::ir::Value;
use crate::ir::elementwise::{Elementwise, VectorOp};

/// Each iteration of the vector loop does two vectors of two items.
const ITEMS: i64 = 4;

impl Translator<'_, '_> {
    pub fn elementwise(&mut self, plan: &Elementwise, args: &[Value]) -> clif::Value {
        let (start, limit) = (self.register(args[0]), self.register(args[1]));
        let (lists, scalars) = args[2..].split_at(3 * plan.lists);
        let base = |list: &[Value]| {
            let items = self.register(list[1]);
            self.element(items, list[2])
        };
        let bases: Vec<_> = lists.chunks(3).map(base).collect();
        let target = bases[plan.lists - 1];
        let [body, skip, stop, end] = [(); 4].map(|()| self.new_block());
        let index = self.builder.append_block_param(body, I64);

        for &source in &bases[..plan.lists - 1] {
            // The items that are done together must not read what one another write.
            let ahead = self.distance(plan, source, target);
            let ahead = self.ins().iadd_imm_s(ahead, -1);
            let is_apart =
                self.ins()
                    .icmp_imm_u(IntCC::UnsignedGreaterThanOrEqual, ahead, 8 * ITEMS - 1);
            self.require(is_apart, skip);
        }
        let (stride, is_before) = match plan.rises {
            true => (ITEMS, IntCC::SignedLessThan),
            false => (-ITEMS, IntCC::SignedGreaterThan),
        };
        let runs = self.ins().icmp(is_before, start, limit);
        self.require(runs, skip);
        let count = self.distance(plan, start, limit);
        let last = self.ins().iadd_imm_s(limit, -stride);
        let is_long = self
            .ins()
            .icmp_imm_u(IntCC::UnsignedGreaterThanOrEqual, count, ITEMS);
        self.require(is_long, skip);
        if plan.is_counted {
            let left = self.builder.use_var(self.steps_left());
            let suffice = self.ins().icmp(IntCC::UnsignedLessThanOrEqual, count, left);
            self.require(suffice, skip);
        }
        let scalars = self.all_registers(scalars);
        let scalars: Vec<_> = scalars
            .into_iter()
            .map(|scalar| self.ins().splat(F64X2, scalar))
            .collect();
        self.jump(body, &[start]);

        self.builder.switch_to_block(body);
        let lowest = match plan.rises {
            true => index,
            false => self.ins().iadd_imm_s(index, 1 - ITEMS),
        };
        let offset = self.ins().ishl_imm_s(lowest, 3);
        let addresses: Vec<_> = bases
            .iter()
            .map(|&base| self.ins().iadd(base, offset))
            .collect();
        let [low, high] = [0, 16].map(|at| self.vector(&plan.ops, &addresses, &scalars, at));
        let unordered = self.ins().fcmp(FloatCC::Unordered, low, high);
        let has_nan = self.ins().vany_true(unordered);
        let is_plain = self.ins().icmp_imm_u(IntCC::Equal, has_nan, 0);
        self.require(is_plain, stop);
        self.ins()
            .store(UNALIGNED, low, addresses[plan.lists - 1], 0);
        self.ins()
            .store(UNALIGNED, high, addresses[plan.lists - 1], 16);
        let next = self.ins().iadd_imm_s(index, stride);
        let is_done = self.ins().icmp(is_before, last, next);
        self.ins()
            .brif(is_done, end, &[next.into()], body, &[next.into()]);

        for (block, reached) in [(skip, start), (stop, index)] {
            self.builder.switch_to_block(block);
            self.jump(end, &[reached]);
        }
        self.builder.switch_to_block(end);
        let reached = self.builder.append_block_param(end, I64);
        if plan.is_counted {
            let left = self.builder.use_var(self.steps_left());
            let taken = self.distance(plan, start, reached);
            let left = self.ins().isub(left, taken);
            self.builder.def_var(self.steps_left(), left);
        }
        reached
    }

    /// How far `to` lies beyond `from`, in the direction of the loop.
    fn distance(&mut self, plan: &Elementwise, from: clif::Value, to: clif::Value) -> clif::Value {
        match plan.rises {
            true => self.ins().isub(to, from),
            false => self.ins().isub(from, to),
        }
    }

    fn vector(
        &mut self,
        ops: &[VectorOp],
        addresses: &[clif::Value],
        scalars: &[clif::Value],
        at: i32,
    ) -> clif::Value {
        let mut values: Vec<clif::Value> = Vec::new();
        for op in ops {
            values.push(match *op {
                VectorOp::Load(list) => self.ins().load(F64X2, UNALIGNED, addresses[list], at),
                VectorOp::Scalar(scalar) => scalars[scalar],
                VectorOp::Prim(prim, a, b) => {
                    let args = [values[a], values[b]];
                    vectors::prim(&mut self.builder, prim, &args, self.program.can_fuse)
                }
            });
        }
        values[ops.len() - 1]
    }
}
