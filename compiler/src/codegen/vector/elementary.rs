//! The scalar forms of our [elementary functions](exprc_runtime::elementary), as functions of an
//! object file. A C library has no runtime to take them from, and they must give the bits of its
//! vector loops on whatever processor it meets.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::F64;
use cranelift_module::FuncId;

use super::{Width, one_row};
use crate::codegen::program::Program;
use crate::codegen::{compile, target};
use crate::ir::Libm;
use crate::ir::lanes::{LaneBuilder, LaneOp, VectorOptions};

pub(in crate::codegen) fn define(
    program: &mut Program<'_>,
    function: Libm,
) -> Result<FuncId, String> {
    let elementary = function.elementary().expect("it is one of ours");
    let lanes = LaneBuilder::default();
    let [x, y] =
        [0, function.arity() - 1].map(|at| lanes.term(lanes.push(LaneOp::Column(at), &[])));
    let attempt = elementary.attempt(x, y);
    lanes.recheck(attempt.gave_up.id);
    let result = attempt.value.id;
    let lanes = lanes.finish(vec![(function.arity(), result)]);

    let in_c = program.import_libm(function.in_c());
    let signature = program.c_signature(&[F64; 2][..function.arity()], &[F64]);
    let fused = program.declare_private(function.symbol(), &signature)?;
    let body = program.build_function(signature.clone(), |program, builder, operands| {
        let result = one_row::write(program, builder, &lanes, operands, true);
        let [done, gave_up] = [(); 2].map(|()| builder.create_block());
        let is_number = builder.ins().fcmp(FloatCC::Ordered, result, result);
        builder.ins().brif(is_number, done, &[], gave_up, &[]);
        builder.switch_to_block(done);
        builder.ins().return_(&[result]);
        builder.set_cold_block(gave_up);
        builder.switch_to_block(gave_up);
        program.call(builder, in_c, operands)
    });
    let always_fuses = (program.expansions(Width::Bits128, VectorOptions::default())).can_fuse;
    let isa = match always_fuses {
        true => target::copy(program.backend.isa())?,
        false => target::with_avx2(program.backend.isa())?,
    };
    compile::define_with(program, fused, body, &*isa)?;
    match always_fuses {
        true => Ok(fused),
        false => {
            let versions = [(Width::Bits256, fused), (Width::Bits128, in_c)];
            program.define_dispatcher(signature, &versions)
        }
    }
}
