//! Operations on two doubles at once, for kernels and for vectorised loops. Doubles and masks alike
//! have the type `f64x2`.

use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::{F64X2, I64X2};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use cranelift_frontend::FunctionBuilder;

use crate::ir::Prim;

/// For columns and the items of lists, which are aligned as words, not as vectors.
pub(super) const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

pub(super) fn constant(builder: &mut FunctionBuilder<'_>, bits: u64) -> clif::Value {
    let bytes = [bits.to_le_bytes(); 2];
    let pooled = builder
        .func
        .dfg
        .constants
        .insert(bytes.as_flattened().into());
    builder.ins().vconst(F64X2, pooled)
}

pub(super) fn prim(
    builder: &mut FunctionBuilder<'_>,
    prim: Prim,
    args: &[clif::Value],
    can_fuse: bool,
) -> clif::Value {
    let (a, b) = (args[0], args[args.len().min(2) - 1]);
    match prim {
        Prim::FAdd => builder.ins().fadd(a, b),
        Prim::FSub => builder.ins().fsub(a, b),
        Prim::FMul => builder.ins().fmul(a, b),
        Prim::FDiv => builder.ins().fdiv(a, b),
        Prim::FMulAdd if can_fuse => builder.ins().fma(a, b, args[2]),
        Prim::FMulAdd => {
            let product = builder.ins().fmul(a, b);
            builder.ins().fadd(product, args[2])
        }
        Prim::FNeg => builder.ins().fneg(a),
        Prim::FAbs => builder.ins().fabs(a),
        Prim::FSqrt => builder.ins().sqrt(a),
        Prim::FFloor => builder.ins().floor(a),
        Prim::FCeil => builder.ins().ceil(a),
        Prim::FTrunc => builder.ins().trunc(a),
        Prim::FCopySign => {
            let sign = constant(builder, 1 << 63);
            builder.ins().bitselect(sign, b, a)
        }
        Prim::FEq => compare(builder, FloatCC::Equal, a, b),
        Prim::FNe => compare(builder, FloatCC::NotEqual, a, b),
        Prim::FLt => compare(builder, FloatCC::LessThan, a, b),
        Prim::FLe => compare(builder, FloatCC::LessThanOrEqual, a, b),
        Prim::FFinite => {
            let difference = builder.ins().fsub(a, a);
            compare(builder, FloatCC::Equal, difference, difference)
        }
        Prim::Not => builder.ins().bnot(a),
        Prim::And => builder.ins().band(a, b),
        Prim::Or => builder.ins().bor(a, b),
        Prim::Xor => builder.ins().bxor(a, b),
        _ => unreachable!("`{}` is not on doubles and booleans alone", prim.name()),
    }
}

fn compare(
    builder: &mut FunctionBuilder<'_>,
    condition: FloatCC,
    a: clif::Value,
    b: clif::Value,
) -> clif::Value {
    let mask = builder.ins().fcmp(condition, a, b);
    builder.ins().bitcast(F64X2, MemFlagsData::new(), mask)
}

/// Whether any lane is NaN or an infinity.
pub(super) fn needs_recheck(builder: &mut FunctionBuilder<'_>, vector: clif::Value) -> clif::Value {
    let difference = builder.ins().fsub(vector, vector);
    is_any_set(builder, difference)
}

pub(super) fn is_any_set(builder: &mut FunctionBuilder<'_>, mask: clif::Value) -> clif::Value {
    let bits = builder.ins().bitcast(I64X2, MemFlagsData::new(), mask);
    builder.ins().vany_true(bits)
}
