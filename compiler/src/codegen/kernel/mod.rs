//! Machine code for [kernels](crate::numeric), in this process or in a C library.
//!
//! | File | Writes |
//! |---|---|
//! | [`one`] | the function for one value |
//! | [`fast`] | the vector loops over columns, with the calls between them |
//! | [`rows`] | the loop that drives those, and gives rows that need a re-check to the scalar code |
//! | [`native`], [`library`] | all this into memory, or into an object file |

mod fast;
pub(crate) mod library;
pub(crate) mod native;
mod one;
mod rows;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder, StackSlotData, StackSlotKind};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::FuncId;

use super::function;
use super::memory::TRUSTED;
use super::program::{Program, signature};
use crate::ir::Repr;
use crate::numeric::Kernel;

/// Defines the functions of one kernel.
struct Writer<'a, 'p> {
    program: &'a mut Program<'p>,
    kernel: &'a Kernel,
    scalar: Option<FuncId>,
}

impl<'a, 'p> Writer<'a, 'p> {
    fn new(program: &'a mut Program<'p>, kernel: &'a Kernel) -> Self {
        program.words_errors = false;
        Self {
            program,
            kernel,
            scalar: None,
        }
    }

    /// The scalar code: the kernel as any other function is compiled. In the place of the runtime
    /// it takes the address for its partial derivatives.
    fn scalar(&mut self) -> Result<FuncId, String> {
        if let Some(id) = self.scalar {
            return Ok(id);
        }
        let params = std::iter::repeat_n(Repr::Float, self.kernel.parameters());
        let (mut function, mut scratch) = (clif::Function::new(), FunctionBuilderContext::new());
        function.signature = signature(params, Repr::Float);
        let id = self
            .program
            .declare_private("scalar", &function.signature)?;
        let builder = FunctionBuilder::new(&mut function, &mut scratch);
        function::translate(self.program, &self.kernel.function, builder);
        self.scalar = Some(id);
        self.program.define(id, function)
    }
}

/// Calls the scalar code. It gives the `outputs`, which are NaN for a failure, and whether it
/// failed.
fn call_scalar(
    program: &mut Program<'_>,
    builder: &mut FunctionBuilder<'_>,
    (scalar, outputs): (FuncId, usize),
    numbers: &[clif::Value],
) -> (Vec<clif::Value>, clif::Value) {
    let partials = match outputs {
        1 => builder.ins().iconst(I64, 0),
        _ => stack_words(builder, outputs - 1),
    };
    let outcome = program.call(builder, scalar, &[&[partials], numbers].concat());
    let (has_failed, nan) = (outcome[1], builder.ins().f64const(f64::NAN));
    let output = |index: usize| {
        let found = match index {
            0 => outcome[0],
            _ => (builder.ins()).load(clif::types::F64, TRUSTED, partials, 8 * (index as i32 - 1)),
        };
        builder.ins().select(has_failed, nan, found)
    };
    ((0..outputs).map(output).collect(), has_failed)
}

/// The address of room for so many words.
fn stack_words(builder: &mut FunctionBuilder<'_>, count: usize) -> clif::Value {
    let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, 8 * count.max(1) as u32, 3);
    let slot = builder.create_sized_stack_slot(slot);
    builder.ins().stack_addr(I64, slot, 0)
}

/// The address of a row of the column at this position of a table.
fn row_address(
    builder: &mut FunctionBuilder<'_>,
    table: clif::Value,
    column: usize,
    offset: clif::Value,
) -> clif::Value {
    let start = builder.ins().load(I64, TRUSTED, table, 8 * column as i32);
    builder.ins().iadd(start, offset)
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
