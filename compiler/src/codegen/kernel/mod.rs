//! Machine code for [kernels](crate::numeric), in this process or in a C library.
//!
//! | File | Writes |
//! |---|---|
//! | [`one`] | the function for one value |
//! | [`fast`] | the vector loops over columns |
//! | [`rows`] | the loop that drives those, and gives rows that need a re-check to the scalar code |
//! | [`native`], [`library`] | all this into memory, or into an object file |

mod fast;
pub(crate) mod library;
pub(crate) mod native;
mod one;
mod rows;

use cranelift_codegen::Context;
use cranelift_codegen::ir::types::F64;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{FuncId, Linkage};

use super::program::{Program, describe, signature};
use super::{function, vectors};
use crate::ir::{Libm, Repr};
use crate::numeric::lanes::Action;
use crate::numeric::{Kernel, Lanes};

/// Defines the functions of one kernel.
struct Writer<'a, 'p> {
    program: &'a mut Program<'p>,
    kernel: &'a Kernel,
    /// What the names of its private functions begin with.
    name: &'a str,
    /// Whether the runtime's wide routines can be called.
    has_runtime: bool,
    scalar: Option<FuncId>,
}

impl<'a, 'p> Writer<'a, 'p> {
    fn new(program: &'a mut Program<'p>, kernel: &'a Kernel, name: &'a str) -> Self {
        program.words_errors = false;
        Self {
            program,
            kernel,
            name,
            has_runtime: true,
            scalar: None,
        }
    }

    /// The fast form, if there is one and this processor has its instructions.
    fn lanes(&self) -> Option<&'a Lanes> {
        use crate::ir::Prim::{FCeil, FFloor, FTrunc};
        let rounds = |action| matches!(action, Action::Prim(FFloor | FCeil | FTrunc));
        let is_possible = |lanes: &&Lanes| {
            self.program.can_round || !lanes.insts.values().any(|inst| rounds(inst.action))
        };
        self.kernel.lanes.as_ref().filter(is_possible)
    }

    /// The scalar code: the kernel as any other function is compiled, with a null runtime.
    fn scalar(&mut self) -> Result<FuncId, String> {
        if let Some(id) = self.scalar {
            return Ok(id);
        }
        let params = std::iter::repeat_n(Repr::Float, self.kernel.parameters());
        let (mut context, mut scratch) = (Context::new(), FunctionBuilderContext::new());
        context.func.signature = signature(params, Repr::Float);
        let (name, backend) = (format!("{}.scalar", self.name), &mut self.program.backend);
        let id = backend.declare_function(&name, Linkage::Local, &context.func.signature);
        let id = id.map_err(describe)?;
        let builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        function::translate(self.program, &self.kernel.function, builder);
        let defined = self.program.backend.define_function(id, &mut context);
        defined.map_err(describe)?;
        self.scalar = Some(id);
        Ok(id)
    }
}

/// Any step of fast code but an input or a call.
fn vector_inst(
    builder: &mut FunctionBuilder<'_>,
    action: Action,
    args: &[clif::Value],
    can_fuse: bool,
) -> clif::Value {
    match action {
        Action::Bits(bits) => vectors::constant(builder, bits),
        Action::Select => builder.ins().bitselect(args[0], args[1], args[2]),
        Action::Prim(prim) => vectors::prim(builder, prim, args, can_fuse),
        Action::Input(_) | Action::Call(_) => unreachable!("the caller has these"),
    }
}

fn call(
    program: &mut Program<'_>,
    builder: &mut FunctionBuilder<'_>,
    id: FuncId,
    args: &[clif::Value],
) -> Vec<clif::Value> {
    let callee = program.backend.declare_func_in_func(id, builder.func);
    let call = builder.ins().call(callee, args);
    builder.inst_results(call).to_vec()
}

fn call_libm(
    program: &mut Program<'_>,
    builder: &mut FunctionBuilder<'_>,
    function: Libm,
    args: &[clif::Value],
) -> clif::Value {
    let params = &[F64; 2][..args.len()];
    let id = program.import(function.symbol(), function.address(), params, &[F64]);
    call(program, builder, id, args)[0]
}

/// Calls the scalar code, and gives its result, NaN for a failure, and whether it failed.
fn call_scalar(
    program: &mut Program<'_>,
    builder: &mut FunctionBuilder<'_>,
    scalar: FuncId,
    numbers: &[clif::Value],
) -> (clif::Value, clif::Value) {
    let no_runtime = builder.ins().iconst(clif::types::I64, 0);
    let outcome = call(program, builder, scalar, &[&[no_runtime], numbers].concat());
    let nan = builder.ins().f64const(f64::NAN);
    (
        builder.ins().select(outcome[1], nan, outcome[0]),
        outcome[1],
    )
}

/// Writes `for (counter = from; counter < to; counter += step) body(counter)`.
fn count(
    builder: &mut FunctionBuilder<'_>,
    (from, to, step): (clif::Value, clif::Value, i64),
    body: impl FnOnce(&mut FunctionBuilder<'_>, clif::Value),
) {
    let is_below = clif::condcodes::IntCC::UnsignedLessThan;
    let [iteration, end] = [(); 2].map(|()| builder.create_block());
    let counter = builder.append_block_param(iteration, clif::types::I64);
    let has_any = builder.ins().icmp(is_below, from, to);
    builder
        .ins()
        .brif(has_any, iteration, &[from.into()], end, &[]);
    builder.switch_to_block(iteration);
    body(builder, counter);
    let next = builder.ins().iadd_imm_s(counter, step);
    let has_more = builder.ins().icmp(is_below, next, to);
    builder
        .ins()
        .brif(has_more, iteration, &[next.into()], end, &[]);
    builder.switch_to_block(end);
}
