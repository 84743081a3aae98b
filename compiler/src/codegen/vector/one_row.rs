//! [`Lanes`] for a single row, which is in both lanes of a vector. That costs nothing, and
//! Cranelift compiles a select of scalar doubles to a branch, and a scalar constant to two
//! instructions.

use cranelift_codegen::ir::types::F64X2;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_frontend::FunctionBuilder;
use smallvec::SmallVec;

use super::narrow;
use crate::codegen::program::Program;
use crate::ir::Libm;
use crate::ir::lanes::{LaneOp, LaneValue, Lanes};

/// The first output for these `numbers`, or NaN if the row needs a re-check.
pub(in crate::codegen) fn write(
    program: &mut Program<'_>,
    builder: &mut FunctionBuilder<'_>,
    lanes: &Lanes,
    numbers: &[clif::Value],
    can_fuse: bool,
) -> clif::Value {
    let mut values: Vec<clif::Value> = Vec::new();
    let at = |id: LaneValue| id.as_u32() as usize;
    for inst in lanes.insts.values() {
        let args: SmallVec<[_; 3]> = inst.args.iter().map(|&arg| values[at(arg)]).collect();
        values.push(match inst.op {
            LaneOp::Column(index) => builder.ins().splat(F64X2, numbers[index]),
            LaneOp::Call(function) if lanes.is_always(inst.args[0]) => {
                call(program, builder, function, &args[1..])
            }
            LaneOp::Call(function) => {
                let [wanted, end] = [(); 2].map(|()| builder.create_block());
                let is_wanted = narrow::is_any_set(builder, args[0]);
                (builder.ins()).brif(is_wanted, wanted, &[], end, &[args[0].into()]);
                builder.switch_to_block(wanted);
                let result = call(program, builder, function, &args[1..]);
                builder.ins().jump(end, &[result.into()]);
                builder.switch_to_block(end);
                builder.append_block_param(end, F64X2)
            }
            op => narrow::operation(builder, op, &args, can_fuse),
        });
    }
    let mut result = values[at(lanes.outputs[0].1)];
    if let Some(mask) = lanes.recheck {
        // All ones is a NaN.
        result = builder.ins().bor(result, values[at(mask)]);
    }
    builder.ins().extractlane(result, 0)
}

fn call(
    program: &mut Program<'_>,
    builder: &mut FunctionBuilder<'_>,
    function: Libm,
    args: &[clif::Value],
) -> clif::Value {
    let scalar = |&arg| builder.ins().extractlane(arg, 0);
    let args: SmallVec<[_; 2]> = args.iter().map(scalar).collect();
    let result = program.call_libm(builder, function, &args);
    builder.ins().splat(F64X2, result)
}
