//! The functions for one value. They use the fast form too, where that is cheap enough.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_module::{FuncId, Linkage};

use super::{Writer, call_scalar};
use crate::codegen::memory::{TRUSTED, UNALIGNED};
use crate::codegen::vector::{Width, one_row};
use crate::ir::lanes::Lanes;
use crate::numeric::expand::{self, Expansions};

/// Computing more than this in vain costs more than a mispredicted branch.
const MAX_SPECULATED: usize = 80;

impl Writer<'_, '_> {
    fn lanes_for_one(&self) -> Option<Lanes> {
        let fast = self
            .kernel
            .fast
            .as_ref()
            .filter(|it| it.speculated <= MAX_SPECULATED)?;
        let expansions = Expansions {
            is_for_loop: false,
            ..self.program.expansions(Width::Bits128, self.kernel.vectors)
        };
        let lanes = expand::run(&fast.lanes, expansions);
        self.program
            .can_run(&lanes, Width::Bits128)
            .then_some(lanes)
    }

    /// `double (const double *numbers, double, double, double, double)`, whose result is right if
    /// it is finite. The first four numbers come in registers too.
    pub(super) fn quick_one(&mut self) -> Result<FuncId, String> {
        let (lanes, count) = (self.lanes_for_one(), self.kernel.parameters());
        let scalar = lanes.is_none().then(|| self.scalar()).transpose()?;
        let signature = self.program.c_signature(&[I64, F64, F64, F64, F64], &[F64]);
        (self.program).define_private("one", signature, |program, builder, params| {
            let load = |index: usize| match params.get(1 + index) {
                Some(&number) => number,
                None => (builder.ins()).load(F64, TRUSTED, params[0], index as i32 * 8),
            };
            let numbers: Vec<_> = (0..count).map(load).collect();
            let scalar = scalar.map(|id| call_scalar(program, builder, (id, 1), &numbers).0[0]);
            let can_fuse = program.can_fuse;
            let fast = lanes.map(|it| one_row::write(program, builder, &it, &numbers, can_fuse));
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
                let can_fuse = program.can_fuse;
                let result = one_row::write(program, builder, &lanes, numbers, can_fuse);
                let [done, recheck] = [(); 2].map(|()| builder.create_block());
                let difference = builder.ins().fsub(result, result);
                let is_finite = builder.ins().fcmp(FloatCC::Ordered, difference, difference);
                builder.ins().brif(is_finite, done, &[], recheck, &[]);
                builder.switch_to_block(done);
                builder.ins().return_(&[result]);
                builder.set_cold_block(recheck);
                builder.switch_to_block(recheck);
            }
            call_scalar(program, builder, (scalar, 1), numbers).0
        })
    }

    /// `double name(double, ..., double *partials)`, for a kernel that is differentiated.
    pub(super) fn exported_gradient(&mut self, name: &str) -> Result<FuncId, String> {
        let (scalar, count) = (
            (self.scalar()?, self.kernel.outputs),
            self.kernel.parameters(),
        );
        let params = [vec![F64; count], vec![I64]].concat();
        let signature = self.program.c_signature(&params, &[F64]);
        let name = (name, Linkage::Export);
        (self.program).define_c_function(name, signature, |program, builder, params| {
            let (results, _) = call_scalar(program, builder, scalar, &params[..count]);
            for (&partial, offset) in results[1..].iter().zip((0..).step_by(8)) {
                builder
                    .ins()
                    .store(UNALIGNED, partial, params[count], offset);
            }
            vec![results[0]]
        })
    }
}
