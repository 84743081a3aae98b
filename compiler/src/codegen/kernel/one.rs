//! The function for one value.
//!
//! It uses the fast form too, with the same row in both lanes. That costs nothing, and Cranelift
//! compiles a select of scalar doubles to a branch, and a scalar constant to two instructions.

use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::{F64, F64X2, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_entity::SecondaryMap;
use cranelift_frontend::FunctionBuilder;
use cranelift_module::{FuncId, Linkage};
use smallvec::SmallVec;

use super::{Writer, call_libm, call_scalar, vector_inst};
use crate::codegen::memory::TRUSTED;
use crate::codegen::program::Program;
use crate::codegen::vectors;
use crate::ir::Libm;
use crate::numeric::Lanes;
use crate::numeric::lanes::{Action, LaneValue};

/// Computing more than this in vain costs more than a mispredicted branch.
const MAX_SPECULATED: usize = 80;

impl<'a> Writer<'a, '_> {
    fn lanes_for_one(&self) -> Option<&'a Lanes> {
        self.lanes()
            .filter(|lanes| lanes.speculated <= MAX_SPECULATED)
    }

    /// `double (const double *numbers, double, double, double, double)`, whose result is right if
    /// it is finite. The first four numbers come in registers too.
    pub(super) fn quick_one(&mut self) -> Result<FuncId, String> {
        let (lanes, count) = (self.lanes_for_one(), self.kernel.parameters());
        let scalar = lanes.is_none().then(|| self.scalar()).transpose()?;
        let signature = self.program.c_signature(&[I64, F64, F64, F64, F64], &[F64]);
        let name = (&*format!("{}.one", self.name), Linkage::Local);
        (self.program).define_c_function(name, signature, |program, builder, params| {
            let load = |index: usize| match params.get(1 + index) {
                Some(&number) => number,
                None => (builder.ins()).load(F64, TRUSTED, params[0], index as i32 * 8),
            };
            let numbers: Vec<_> = (0..count).map(load).collect();
            let scalar = scalar.map(|id| call_scalar(program, builder, id, &numbers).0);
            let fast = lanes.map(|lanes| one_row(program, builder, lanes, &numbers));
            scalar.into_iter().chain(fast).collect()
        })
    }

    /// `double name(double, ...)`, which gives NaN for a failure.
    pub(super) fn exported_one(&mut self, name: &str) -> Result<FuncId, String> {
        let (lanes, scalar) = (self.lanes_for_one(), self.scalar()?);
        let params = vec![F64; self.kernel.parameters()];
        let signature = self.program.c_signature(&params, &[F64]);
        let name = (name, Linkage::Export);
        (self.program).define_c_function(name, signature, |program, builder, numbers| {
            if let Some(lanes) = lanes {
                let result = one_row(program, builder, lanes, numbers);
                let [done, recheck] = [(); 2].map(|()| builder.create_block());
                let difference = builder.ins().fsub(result, result);
                let is_finite = builder.ins().fcmp(FloatCC::Ordered, difference, difference);
                builder.ins().brif(is_finite, done, &[], recheck, &[]);
                builder.switch_to_block(done);
                builder.ins().return_(&[result]);
                builder.set_cold_block(recheck);
                builder.switch_to_block(recheck);
            }
            vec![call_scalar(program, builder, scalar, numbers).0]
        })
    }
}

fn one_row(
    program: &mut Program<'_>,
    builder: &mut FunctionBuilder<'_>,
    lanes: &Lanes,
    numbers: &[clif::Value],
) -> clif::Value {
    let mut values = SecondaryMap::<LaneValue, Option<clif::Value>>::new();
    for id in lanes.needed() {
        let inst = &lanes.insts[id];
        let args: SmallVec<[_; 3]> = inst.args.iter().filter_map(|&arg| values[arg]).collect();
        values[id] = Some(match inst.action {
            Action::Input(index) => builder.ins().splat(F64X2, numbers[index]),
            Action::Call(function) if lanes.is_always(inst.args[0]) => {
                call_on_lane(program, builder, function, &args[1..])
            }
            Action::Call(function) => {
                let [wanted, end] = [(); 2].map(|()| builder.create_block());
                let is_wanted = vectors::is_any_set(builder, args[0]);
                (builder.ins()).brif(is_wanted, wanted, &[], end, &[args[0].into()]);
                builder.switch_to_block(wanted);
                let result = call_on_lane(program, builder, function, &args[1..]);
                builder.ins().jump(end, &[result.into()]);
                builder.switch_to_block(end);
                builder.append_block_param(end, F64X2)
            }
            action => vector_inst(builder, action, &args, program.can_fuse),
        });
    }
    let result = values[lanes.result].expect("the result is needed");
    builder.ins().extractlane(result, 0)
}

fn call_on_lane(
    program: &mut Program<'_>,
    builder: &mut FunctionBuilder<'_>,
    function: Libm,
    args: &[clif::Value],
) -> clif::Value {
    let scalar = |&arg| builder.ins().extractlane(arg, 0);
    let args: SmallVec<[_; 2]> = args.iter().map(scalar).collect();
    let result = call_libm(program, builder, function, &args);
    builder.ins().splat(F64X2, result)
}
