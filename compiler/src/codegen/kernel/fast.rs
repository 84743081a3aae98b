//! The fast code for columns, which has the interface of a [vector loop](crate::codegen::vector).
//! Without calls it is just that loop. With calls, it takes a block of rows at a time through the
//! [stages](crate::numeric::stages).

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_frontend::FunctionBuilder;
use cranelift_module::FuncId;

use super::{count, row_address, stack_words};
use crate::codegen::memory::{TRUSTED, UNALIGNED};
use crate::codegen::program::Program;
use crate::codegen::vector::{Direction, Width};
use crate::numeric::Kernel;
use crate::numeric::expand::{self, Expansions};
use crate::numeric::stages::{Call, Operand, Stages};

/// The bytes of the widest vector.
const VECTOR: i64 = 64;
/// The rows that go through the stages together. All buffers should fit the first-level cache.
const BLOCK: i64 = 128 * 8;
/// The buffers are on the stack, of which a C thread may have little.
const MAX_BUFFERS: usize = 64;

/// The fast function, and the length that the scalar code should take over when it stops: all that
/// it may have worked on in vain.
pub(super) struct Fast {
    pub id: FuncId,
    pub redone: i64,
}

type Range = (clif::Value, clif::Value);

/// There is none if the kernel has no fast form that this width can run.
pub(super) fn define(
    program: &mut Program<'_>,
    kernel: &Kernel,
    width: Width,
) -> Result<Option<Fast>, String> {
    let Some(fast) = &kernel.fast else {
        return Ok(None);
    };
    let expansions = Expansions {
        must_be_finite: fast.must_be_finite,
        ..program.expansions(width, kernel.vectors)
    };
    let (lanes, columns) = (
        expand::run(&fast.lanes, expansions),
        kernel.parameters() + kernel.outputs,
    );
    let stages = Stages::of(&lanes, columns);
    if stages.buffers > MAX_BUFFERS || !program.can_run(&lanes, width) {
        return Ok(None);
    }
    let mut loops = Vec::new();
    for stage in &stages.all {
        let has_work = !stage.lanes.outputs.is_empty();
        let id = has_work.then(|| program.define_loop(&stage.lanes, width, Direction::Rising));
        loops.push(id.transpose()?);
    }
    if let [Some(id)] = loops[..] {
        return Ok(Some(Fast { id, redone: VECTOR }));
    }
    let id = program.define_private(
        "stages",
        program.loop_signature(),
        |program, builder, params| {
            let mut driver = Driver::new(program, builder, params[0], columns, stages.buffers);
            vec![driver.write(builder, &stages, &loops, (params[1], params[2]))]
        },
    )?;
    Ok(Some(Fast { id, redone: BLOCK }))
}

struct Driver<'a, 'p> {
    program: &'a mut Program<'p>,
    /// A copy of the caller's table, followed by the buffers.
    table: clif::Value,
    columns: usize,
    /// The buffers, and after them room for a list of offsets.
    scratch: clif::Value,
    buffers: usize,
}

impl<'a, 'p> Driver<'a, 'p> {
    fn new(
        program: &'a mut Program<'p>,
        builder: &mut FunctionBuilder<'_>,
        given: clif::Value,
        columns: usize,
        buffers: usize,
    ) -> Self {
        let table = stack_words(builder, columns + buffers);
        for offset in (0..columns as i32).map(|column| 8 * column) {
            let address = builder.ins().load(I64, TRUSTED, given, offset);
            builder.ins().store(TRUSTED, address, table, offset);
        }
        let room = stack_words(
            builder,
            ((buffers + 1) * BLOCK as usize + VECTOR as usize) / 8,
        );
        // A vector should not straddle two lines of the cache.
        let scratch = builder.ins().iadd_imm_s(room, VECTOR - 1);
        Self {
            program,
            table,
            columns,
            scratch: builder.ins().band_imm_s(scratch, -VECTOR),
            buffers,
        }
    }

    fn write(
        &mut self,
        builder: &mut FunctionBuilder<'_>,
        stages: &Stages,
        loops: &[Option<FuncId>],
        (from, to): Range,
    ) -> clif::Value {
        let stop = builder.create_block();
        count(builder, (from, to, BLOCK), |builder, start| {
            let limit = builder.ins().iadd_imm_s(start, BLOCK);
            let (end, origin) = (
                builder.ins().umin(limit, to),
                builder.ins().isub(self.scratch, start),
            );
            // One offset then serves the columns and the buffers alike.
            for buffer in 0..self.buffers {
                let address = builder.ins().iadd_imm_s(origin, buffer as i64 * BLOCK);
                let offset = 8 * (self.columns + buffer) as i32;
                builder.ins().store(TRUSTED, address, self.table, offset);
            }
            let mut reached = end;
            for (stage, vector_loop) in stages.all.iter().zip(loops) {
                if let Some(id) = *vector_loop {
                    reached = self.program.call(builder, id, &[self.table, start, end])[0];
                }
                (stage.calls.iter()).for_each(|call| self.calls(builder, call, (start, end)));
            }
            // Only the last stage has re-checks.
            let (next, is_done) = (
                builder.create_block(),
                builder.ins().icmp(IntCC::Equal, reached, end),
            );
            builder
                .ins()
                .brif(is_done, next, &[], stop, &[reached.into()]);
            builder.switch_to_block(next);
        });
        builder.ins().jump(stop, &[to.into()]);
        builder.switch_to_block(stop);
        builder.append_block_param(stop, I64)
    }

    /// Fills the buffer of a call.
    fn calls(&mut self, builder: &mut FunctionBuilder<'_>, call: &Call, rows: Range) {
        let wanted = call.mask.map(|mask| self.list_wanted(builder, mask, rows));
        let (from, to) = wanted.unwrap_or(rows);
        count(builder, (from, to, 8), |builder, counter| {
            let offset = match wanted {
                Some(_) => builder.ins().load(I64, TRUSTED, counter, 0),
                None => counter,
            };
            let load = |operand: &Operand| match *operand {
                Operand::Constant(bits) => builder.ins().f64const(f64::from_bits(bits)),
                Operand::Column(column) => {
                    let address = row_address(builder, self.table, column, offset);
                    builder.ins().load(F64, UNALIGNED, address, 0)
                }
            };
            let args: Vec<_> = call.operands.iter().map(load).collect();
            let result = self.program.call_libm(builder, call.function, &args);
            let address = row_address(builder, self.table, call.result, offset);
            builder.ins().store(TRUSTED, result, address, 0);
        });
    }

    /// Lists the offsets where `mask` is set, without a branch, and gives the list's two ends.
    fn list_wanted(
        &self,
        builder: &mut FunctionBuilder<'_>,
        mask: usize,
        (from, to): Range,
    ) -> Range {
        let list = (builder.ins()).iadd_imm_s(self.scratch, self.buffers as i64 * BLOCK);
        let masks = builder
            .ins()
            .load(I64, TRUSTED, self.table, 8 * mask as i32);
        let end = builder.declare_var(I64);
        builder.def_var(end, list);
        count(builder, (from, to, 8), |builder, offset| {
            let address = builder.ins().iadd(masks, offset);
            let bits = builder.ins().load(I64, TRUSTED, address, 0);
            let (next, step) = (builder.use_var(end), builder.ins().band_imm_s(bits, 8));
            builder.ins().store(TRUSTED, offset, next, 0);
            let next = builder.ins().iadd(next, step);
            builder.def_var(end, next);
        });
        (list, builder.use_var(end))
    }
}
