//! The correctly rounded cube root, as a function of an object file.
//!
//! The runtime's `cbrt` is correctly rounded. The C library's need not be (glibc's gives
//! 3.0000000000000004 for 27), and a library of plain numeric code has no runtime. So an object
//! takes the C library's result as a guess, and moves it one double at a time until the cubes of
//! the midpoints on either side enclose the operand.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64, I128};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use cranelift_frontend::FunctionBuilder;
use cranelift_module::{FuncId, FuncOrDataId, Linkage};

use super::program::Program;

const NAME: &str = "exprc.cbrt";
const FRACTION_BITS: i64 = 52;
/// A double is its significand times 2 to the power of its exponent field less this.
const BIAS: i64 = 1075;

/// The function that corrects the imported `guess`. An object has it once.
pub(super) fn define(program: &mut Program<'_>, guess: FuncId) -> Result<FuncId, String> {
    if let Some(FuncOrDataId::Func(id)) = program.backend.get_name(NAME) {
        return Ok(id);
    }
    let signature = program.c_signature(&[F64], &[F64]);
    program.define_c_function((NAME, Linkage::Local), signature, |program, builder, x| {
        let guess = program.backend.declare_func_in_func(guess, builder.func);
        let call = builder.ins().call(guess, x);
        let guess = builder.inst_results(call)[0];
        vec![corrected(builder, x[0], guess)]
    })
}

fn corrected(builder: &mut FunctionBuilder<'_>, x: Value, guess: Value) -> Value {
    let [operand, guess] = [x, guess].map(|number| {
        let magnitude = builder.ins().fabs(number);
        builder.ins().bitcast(I64, MemFlagsData::new(), magnitude)
    });
    let [step, done] = [(); 2].map(|()| builder.create_block());
    let [root, result] = [step, done].map(|block| builder.append_block_param(block, I64));

    // Zero, infinity and NaN are their own roots.
    let lessened = builder.ins().iadd_imm_s(operand, -1);
    let limit = (builder.ins()).iconst(I64, f64::MAX.to_bits() as i64);
    let is_ordinary = builder.ins().icmp(IntCC::UnsignedLessThan, lessened, limit);
    (builder.ins()).brif(is_ordinary, step, &[guess.into()], done, &[operand.into()]);

    builder.switch_to_block(step);
    let previous = builder.ins().iadd_imm_s(root, -1);
    let [below, above] = [previous, root].map(|it| is_midpoint_too_small(builder, it, operand));
    let advance = builder.ins().iadd(below, above);
    let next = builder.ins().iadd(previous, advance);
    let has_moved = builder.ins().icmp(IntCC::NotEqual, next, root);
    (builder.ins()).brif(has_moved, step, &[next.into()], done, &[root.into()]);

    builder.switch_to_block(done);
    let magnitude = builder.ins().bitcast(F64, MemFlagsData::new(), result);
    builder.ins().fcopysign(magnitude, x)
}

/// 1 if the number halfway from `root` to the next double has a cube below `operand`, or else 0.
///
/// Both sides are scaled to integers of about 162 bits. They are so close that their difference
/// fits in 128, so the arithmetic may wrap.
fn is_midpoint_too_small(builder: &mut FunctionBuilder<'_>, root: Value, operand: Value) -> Value {
    let (root, root_exponent) = unpack(builder, root);
    let doubled = builder.ins().iadd(root, root);
    let midpoint = builder.ins().iadd_imm_s(doubled, 1);
    let midpoint = builder.ins().uextend(I128, midpoint);
    let square = builder.ins().imul(midpoint, midpoint);
    let cube = builder.ins().imul(square, midpoint);

    // The shift may exceed 127, so its first 64 places are taken by making a high half.
    let (operand, exponent) = unpack(builder, operand);
    let cube_exponent = builder.ins().imul_imm_s(root_exponent, 3);
    let shift = builder.ins().isub(exponent, cube_exponent);
    let shift = builder.ins().iadd_imm_s(shift, 3 * (BIAS + 1) - BIAS - 64);
    let zero = builder.ins().iconst(I64, 0);
    let scaled = builder.ins().iconcat(zero, operand);
    let scaled = builder.ins().ishl(scaled, shift);

    let difference = builder.ins().isub(cube, scaled);
    let (_, high) = builder.ins().isplit(difference);
    builder.ins().ushr_imm_s(high, 63)
}

/// The significand and the exponent field of a positive double's bits. A subnormal's field is 1.
fn unpack(builder: &mut FunctionBuilder<'_>, bits: Value) -> (Value, Value) {
    let field = builder.ins().ushr_imm_s(bits, FRACTION_BITS);
    let one = builder.ins().iconst(I64, 1);
    let exponent = builder.ins().umax(field, one);
    let excess = builder.ins().isub(exponent, one);
    let excess = builder.ins().ishl_imm_s(excess, FRACTION_BITS);
    (builder.ins().isub(bits, excess), exponent)
}
