//! The function for columns: vector code, which falls back on scalar code for the rows that need a
//! re-check.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_module::FuncId;

use super::{Writer, call_scalar, count, fast, row_address};
use crate::codegen::memory::{TRUSTED, UNALIGNED};
use crate::codegen::program::Program;
use crate::codegen::vector::Width;
use crate::numeric::Kernel;

impl Writer<'_, '_> {
    /// `size_t (double **table, size_t rows, size_t *failed)`, which gives the number of rows that
    /// failed. Unless `failed` is null, it lists them there. The table has a column for each
    /// parameter, and then for each output.
    pub(super) fn rows(&mut self) -> Result<FuncId, String> {
        let (scalar, kernel) = (self.scalar()?, self.kernel);
        let signature = self.program.c_signature(&[I64; 3], &[I64]);
        (self.program).define_for_each_width(kernel.vectors, signature, |program, width| {
            define(program, kernel, scalar, width)
        })
    }
}

fn define(
    program: &mut Program<'_>,
    kernel: &Kernel,
    scalar: FuncId,
    width: Width,
) -> Result<FuncId, String> {
    let (fast, parameters) = (fast::define(program, kernel, width)?, kernel.parameters());
    let signature = program.c_signature(&[I64; 3], &[I64]);
    program.define_private("rows", signature, |program, builder, params| {
        let (table, failed) = (params[0], params[2]);
        let (zero, end) = (
            builder.ins().iconst(I64, 0),
            builder.ins().ishl_imm_s(params[1], 3),
        );
        let failures = builder.declare_var(I64);
        builder.def_var(failures, zero);

        let [again, done] = [(); 2].map(|()| builder.create_block());
        builder.ins().jump(again, &[zero.into()]);
        builder.switch_to_block(again);
        let (mut from, mut to) = (builder.append_block_param(again, I64), end);
        if let Some(fast) = fast {
            from = program.call(builder, fast.id, &[table, from, end])[0];
            let limit = builder.ins().iadd_imm_s(from, fast.redone);
            to = builder.ins().umin(limit, end);
        }
        count(builder, (from, to, 8), |builder, row_offset| {
            let load = |index| {
                let address = row_address(builder, table, index, row_offset);
                builder.ins().load(F64, UNALIGNED, address, 0)
            };
            let numbers: Vec<_> = (0..parameters).map(load).collect();
            let (results, has_failed) =
                call_scalar(program, builder, (scalar, kernel.outputs), &numbers);
            for (result, column) in results.into_iter().zip(parameters..) {
                let address = row_address(builder, table, column, row_offset);
                builder.ins().store(UNALIGNED, result, address, 0);
            }

            let [tally, list, next] = [(); 3].map(|()| builder.create_block());
            builder.ins().brif(has_failed, tally, &[], next, &[]);
            builder.switch_to_block(tally);
            let earlier = builder.use_var(failures);
            let now = builder.ins().iadd_imm_s(earlier, 1);
            builder.def_var(failures, now);
            builder.ins().brif(failed, list, &[], next, &[]);
            builder.switch_to_block(list);
            let offset = builder.ins().ishl_imm_s(earlier, 3);
            let entry = builder.ins().iadd(failed, offset);
            let row = builder.ins().ushr_imm_s(row_offset, 3);
            builder.ins().store(TRUSTED, row, entry, 0);
            builder.ins().jump(next, &[]);
            builder.switch_to_block(next);
        });
        let has_more = builder.ins().icmp(IntCC::UnsignedLessThan, to, end);
        builder.ins().brif(has_more, again, &[to.into()], done, &[]);
        builder.switch_to_block(done);
        vec![builder.use_var(failures)]
    })
}
