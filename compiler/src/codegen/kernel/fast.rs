//! The vector loops over columns.
//!
//! The function takes the columns, the output, and the offsets of a first and a last row. It stops
//! before the first *group* of rows that holds a result that needs a re-check, or that is not
//! whole, and gives its offset. A group is stored only once it has passed, so the output may be one
//! of the columns. Offsets and lengths are in bytes.

use cranelift_codegen::ir::types::{F64, F64X2, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, StackSlotData, StackSlotKind};
use cranelift_frontend::FunctionBuilder;
use cranelift_module::{FuncId, Linkage};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Writer, call, call_libm, count, vector_inst};
use crate::codegen::memory::TRUSTED;
use crate::codegen::program::Program;
use crate::codegen::vectors::{self, UNALIGNED};
use crate::ir::Libm;
use crate::numeric::Lanes;
use crate::numeric::lanes::{Action, LaneValue};
use crate::numeric::stages::{Stage, Stages};

const VECTOR: i64 = 16;
/// Eight rows. A loop takes them in one iteration, or in several if its body is long.
const GROUP: i64 = 4 * VECTOR;
/// The rows that go through the stages together. All buffers should fit the first-level cache.
const BLOCK: i64 = 128 * 8;
/// The buffers are on the stack, of which a C thread may have little.
const MAX_BUFFERS: usize = 64;
/// A loop is unrolled as far as keeps it within this many steps.
const UNROLLED_INSTS: usize = 64;
/// This many constants stay in registers during a loop, and the rest are loaded where used.
const HELD_CONSTANTS: usize = 8;

/// The fast function, and the length that the scalar code should take over when it stops: all that
/// it may have worked on in vain.
pub(super) struct Fast {
    pub id: FuncId,
    pub redone: i64,
}

impl Writer<'_, '_> {
    pub(super) fn fast(&mut self) -> Result<Option<Fast>, String> {
        let staged = self.lanes().map(|lanes| (lanes, Stages::of(lanes)));
        let Some((lanes, stages)) = staged.filter(|(_, it)| it.buffer_count <= MAX_BUFFERS) else {
            return Ok(None);
        };
        let (columns, is_wide) = (
            self.kernel.parameters(),
            self.kernel.fast_math && self.has_runtime,
        );
        let signature = self.program.c_signature(&[I64; 4], &[I64]);
        let name = (&*format!("{}.fast", self.name), Linkage::Local);
        let id =
            (self.program).define_c_function(name, signature, |program, builder, params| {
                let load = |index| {
                    builder
                        .ins()
                        .load(I64, TRUSTED, params[0], index as i32 * 8)
                };
                let columns: Vec<_> = (0..columns).map(load).collect();
                let mut loops = Loops {
                    program,
                    lanes,
                    stages: &stages,
                    is_wide,
                    columns: Vec::new(),
                    scratch: None,
                };
                vec![loops.write(builder, &columns, params[1], params[2], params[3])]
            })?;
        let redone = if stages.all.len() > 1 { BLOCK } else { GROUP };
        Ok(Some(Fast { id, redone }))
    }
}

struct Loops<'a, 'p> {
    program: &'a mut Program<'p>,
    lanes: &'a Lanes,
    stages: &'a Stages,
    /// Whether calls may go to the runtime's wide routines.
    is_wide: bool,
    /// Where the current block starts in each column.
    columns: Vec<clif::Value>,
    /// The buffers, and after them room for a list of offsets.
    scratch: Option<clif::Value>,
}

impl Loops<'_, '_> {
    fn write(
        &mut self,
        builder: &mut FunctionBuilder<'_>,
        columns: &[clif::Value],
        out: clif::Value,
        from: clif::Value,
        to: clif::Value,
    ) -> clif::Value {
        let length = builder.ins().isub(to, from);
        let length = builder.ins().band_imm_s(length, -GROUP);
        let end = builder.ins().iadd(from, length);
        let stop = builder.create_block();
        let (last, earlier) = self.stages.all.split_last().expect("there is a last stage");
        if earlier.is_empty() {
            self.columns = columns.to_vec();
            let zero = builder.ins().iconst(I64, 0);
            self.finish(builder, last, out, (from, end), (stop, zero));
        } else {
            let bytes = (self.stages.buffer_count as u32 + 1) * BLOCK as u32;
            let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, bytes + 64, 4);
            let slot = builder.create_sized_stack_slot(slot);
            // A wide vector should not straddle two lines of the cache.
            let scratch = builder.ins().stack_addr(I64, slot, 63);
            self.scratch = Some(builder.ins().band_imm_s(scratch, -64));
            count(builder, (from, end, BLOCK), |builder, start| {
                let (left, most) = (
                    builder.ins().isub(end, start),
                    builder.ins().iconst(I64, BLOCK),
                );
                let rows = (builder.ins().iconst(I64, 0), builder.ins().umin(left, most));
                let advance = |&column| builder.ins().iadd(column, start);
                self.columns = columns.iter().map(advance).collect();
                for stage in earlier {
                    self.prepare(builder, stage, rows);
                    stage
                        .calls
                        .iter()
                        .for_each(|&id| self.calls(builder, id, rows));
                }
                let out = builder.ins().iadd(out, start);
                self.finish(builder, last, out, rows, (stop, start));
            });
        }
        builder.ins().jump(stop, &[end.into()]);
        builder.switch_to_block(stop);
        builder.append_block_param(stop, I64)
    }

    /// The loop of a stage that fills buffers.
    fn prepare(&self, builder: &mut FunctionBuilder<'_>, stage: &Stage, (from, to): Range) {
        let is_stored = |id: &&LaneValue| self.stages.buffers[**id].is_some();
        if !stage.insts.iter().any(|id| is_stored(&id)) {
            return;
        }
        let (stride, held) = (stride(stage), self.constants(builder, stage));
        count(builder, (from, to, stride), |builder, row_offset| {
            for offset in (0..stride).step_by(VECTOR as usize) {
                let values = self.compute(builder, stage, &held, row_offset, offset);
                for &id in stage.insts.iter().filter(is_stored) {
                    let (address, offset) = self.address(builder, id, row_offset, offset);
                    builder.ins().store(UNALIGNED, values[&id], address, offset);
                }
            }
        });
    }

    /// The loop of the last stage. For a re-check it leaves for `stop`, with the offset from
    /// `start`.
    fn finish(
        &self,
        builder: &mut FunctionBuilder<'_>,
        stage: &Stage,
        out: clif::Value,
        (from, to): Range,
        (stop, start): (clif::Block, clif::Value),
    ) {
        let (stride, held) = (stride(stage), self.constants(builder, stage));
        count(builder, (from, to, stride), |builder, row_offset| {
            let offsets = (0..stride).step_by(VECTOR as usize);
            let result = |offset| {
                let mut values = self.compute(builder, stage, &held, row_offset, offset);
                self.operand(builder, &mut values, self.lanes.result, row_offset, offset)
            };
            let results: Vec<_> = offsets.clone().map(result).collect();
            // The sum is finite only if each is.
            let add = |sum, &result| builder.ins().fadd(sum, result);
            let sum = results[1..].iter().fold(results[0], add);
            let needs_recheck = vectors::needs_recheck(builder, sum);
            let [leave, store] = [(); 2].map(|()| builder.create_block());
            builder.ins().brif(needs_recheck, leave, &[], store, &[]);
            builder.set_cold_block(leave);
            builder.switch_to_block(leave);
            let reached = builder.ins().iadd(start, row_offset);
            builder.ins().jump(stop, &[reached.into()]);
            builder.switch_to_block(store);
            let address = builder.ins().iadd(out, row_offset);
            for (result, offset) in results.into_iter().zip(offsets) {
                builder
                    .ins()
                    .store(UNALIGNED, result, address, offset as i32);
            }
        });
    }

    /// Loads the first constants of a stage, ahead of its loop.
    fn constants(&self, builder: &mut FunctionBuilder<'_>, stage: &Stage) -> Values {
        let mut held = Values::default();
        for &arg in stage
            .insts
            .iter()
            .flat_map(|&id| &self.lanes.insts[id].args)
        {
            if let (Action::Bits(bits), ..HELD_CONSTANTS) =
                (self.lanes.insts[arg].action, held.len())
            {
                held.entry(arg)
                    .or_insert_with(|| vectors::constant(builder, bits));
            }
        }
        held
    }

    /// The steps of a stage, for one vector.
    fn compute(
        &self,
        builder: &mut FunctionBuilder<'_>,
        stage: &Stage,
        held: &Values,
        row_offset: clif::Value,
        offset: i64,
    ) -> Values {
        let mut values = held.clone();
        for &id in stage.insts.iter().filter(|id| !held.contains_key(id)) {
            let inst = &self.lanes.insts[id];
            let operand = |&arg| self.operand(builder, &mut values, arg, row_offset, offset);
            let args: SmallVec<[_; 3]> = inst.args.iter().map(operand).collect();
            let value = vector_inst(builder, inst.action, &args, self.program.can_fuse);
            values.insert(id, value);
        }
        values
    }

    fn operand(
        &self,
        builder: &mut FunctionBuilder<'_>,
        values: &mut Values,
        id: LaneValue,
        row_offset: clif::Value,
        offset: i64,
    ) -> clif::Value {
        *values.entry(id).or_insert_with(|| {
            if let Action::Bits(bits) = self.lanes.insts[id].action {
                return vectors::constant(builder, bits);
            }
            let (address, offset) = self.address(builder, id, row_offset, offset);
            builder.ins().load(F64X2, UNALIGNED, address, offset)
        })
    }

    /// Where an input or a buffered step is, as a register and a displacement.
    fn address(
        &self,
        builder: &mut FunctionBuilder<'_>,
        id: LaneValue,
        row_offset: clif::Value,
        offset: i64,
    ) -> (clif::Value, i32) {
        let (base, start) = match (self.lanes.insts[id].action, self.scratch) {
            (Action::Input(index), _) => (self.columns[index], 0),
            (_, scratch) => (scratch.zip(self.stages.buffers[id])).expect("it has a buffer"),
        };
        let displacement = start as i64 * BLOCK + offset;
        (builder.ins().iadd(base, row_offset), displacement as i32)
    }

    /// Fills the buffer of a call.
    fn calls(&mut self, builder: &mut FunctionBuilder<'_>, id: LaneValue, (zero, length): Range) {
        let inst = &self.lanes.insts[id];
        let Action::Call(function) = inst.action else {
            unreachable!("not a call")
        };
        if self.is_wide && self.wide_call(builder, function, id, (zero, length)) {
            return;
        }
        let wanted = (!self.lanes.is_always(inst.args[0]))
            .then(|| self.list_wanted(builder, inst.args[0], (zero, length)));
        let (from, to) = wanted.unwrap_or((zero, length));
        count(builder, (from, to, 8), |builder, counter| {
            let row_offset = match wanted {
                Some(_) => builder.ins().load(I64, TRUSTED, counter, 0),
                None => counter,
            };
            let load = |&arg| {
                let (address, offset) = self.address(builder, arg, row_offset, 0);
                builder.ins().load(F64, UNALIGNED, address, offset)
            };
            let args: Vec<_> = inst.args[1..].iter().map(load).collect();
            let result = call_libm(self.program, builder, function, &args);
            let (address, offset) = self.address(builder, id, row_offset, 0);
            builder.ins().store(TRUSTED, result, address, offset);
        });
    }

    /// Lists the offsets where `mask` is set, without a branch, and gives the list's two ends.
    fn list_wanted(
        &self,
        builder: &mut FunctionBuilder<'_>,
        mask: LaneValue,
        rows: Range,
    ) -> Range {
        let scratch = self.scratch.expect("a call has buffers");
        let list = (builder.ins()).iadd_imm_s(scratch, self.stages.buffer_count as i64 * BLOCK);
        let end = builder.declare_var(I64);
        builder.def_var(end, list);
        count(builder, (rows.0, rows.1, 8), |builder, row_offset| {
            let (address, offset) = self.address(builder, mask, row_offset, 0);
            let bits = builder.ins().load(I64, TRUSTED, address, offset);
            let (next, step) = (builder.use_var(end), builder.ins().band_imm_s(bits, 8));
            builder.ins().store(TRUSTED, row_offset, next, 0);
            let next = builder.ins().iadd(next, step);
            builder.def_var(end, next);
        });
        (list, builder.use_var(end))
    }

    /// Gives the whole block to the runtime, if that has a routine for `function`.
    fn wide_call(
        &mut self,
        builder: &mut FunctionBuilder<'_>,
        function: Libm,
        id: LaneValue,
        (zero, length): Range,
    ) -> bool {
        let Some((symbol, routine)) = exprc_runtime::wide_routine(function.symbol()) else {
            return false;
        };
        let operands = &self.lanes.insts[id].args[1..];
        let mut args = [operands[0], operands[operands.len() - 1], id]
            .map(|inst| {
                let (address, offset) = self.address(builder, inst, zero, 0);
                builder.ins().iadd_imm_s(address, i64::from(offset))
            })
            .to_vec();
        args.push(builder.ins().ushr_imm_s(length, 3));
        let routine = (self.program).import(symbol, routine as *const u8, &[I64; 4], &[]);
        call(self.program, builder, routine, &args);
        true
    }
}

type Range = (clif::Value, clif::Value);
type Values = FxHashMap<LaneValue, clif::Value>;

/// The length that one iteration of a stage's loop takes.
fn stride(stage: &Stage) -> i64 {
    let fits = |copies: &usize| copies * stage.insts.len() <= UNROLLED_INSTS;
    [4, 2].into_iter().find(fits).unwrap_or(1) as i64 * VECTOR
}
