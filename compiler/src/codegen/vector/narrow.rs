//! Loops on two doubles at once, through Cranelift. Doubles and masks alike have the type `f64x2`,
//! and a lane of a mask is all ones or all zeros.

use cranelift_codegen::ir::condcodes::{CondCode, FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, F64X2, I64, I64X2};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use cranelift_frontend::FunctionBuilder;
use cranelift_module::FuncId;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Direction;
use crate::codegen::memory::{TRUSTED, UNALIGNED};
use crate::codegen::program::Program;
use crate::ir::lanes::{Binary, LaneOp, LaneValue, Lanes, Logic, Relation, Unary};

const ROW: i64 = 8;
const VECTOR: i64 = 16;
/// A loop is unrolled as far as keeps it within this many instructions.
const UNROLLED_INSTS: usize = 64;
/// This many constants stay in registers during a loop, and the rest are loaded where used.
const HELD_CONSTANTS: usize = 8;

type Values = FxHashMap<LaneValue, clif::Value>;

pub(super) fn define(
    program: &mut Program<'_>,
    lanes: &Lanes,
    direction: Direction,
) -> Result<FuncId, String> {
    let signature = program.loop_signature();
    program.define_private("loop", signature, |program, builder, params| {
        let mut writer = Writer {
            builder,
            lanes,
            direction,
            can_fuse: program.can_fuse,
            addresses: FxHashMap::default(),
            held: Values::default(),
        };
        writer.load_invariants(params[0]);
        let fits = |copies: &usize| copies * lanes.insts.len() <= UNROLLED_INSTS;
        let copies = [4, 2].into_iter().find(fits).unwrap_or(1) as i64;
        // The second loop takes the last rows, or finds the one that stopped the first.
        let reached = writer.repeat(params[1], params[2], VECTOR, copies);
        vec![writer.repeat(reached, params[2], ROW, 1)]
    })
}

struct Writer<'a, 'b> {
    builder: &'a mut FunctionBuilder<'b>,
    lanes: &'a Lanes,
    direction: Direction,
    can_fuse: bool,
    /// By the position of the column in the table.
    addresses: FxHashMap<usize, clif::Value>,
    held: Values,
}

impl Writer<'_, '_> {
    fn load_invariants(&mut self, table: clif::Value) {
        let mut columns = Vec::from_iter(self.lanes.outputs.iter().map(|&(column, _)| column));
        for (id, inst) in self.lanes.insts.iter() {
            match inst.op {
                LaneOp::Column(column) => columns.push(column),
                LaneOp::Uniform(at) => {
                    let number = self.builder.ins().load(F64, TRUSTED, table, at as i32 * 8);
                    self.held
                        .insert(id, self.builder.ins().splat(F64X2, number));
                }
                LaneOp::Bits(bits) if self.held.len() < HELD_CONSTANTS => {
                    self.held.insert(id, constant(self.builder, bits));
                }
                _ => {}
            }
        }
        for column in columns {
            let address = (self.builder.ins()).load(I64, TRUSTED, table, column as i32 * 8);
            self.addresses.insert(column, address);
        }
    }

    /// A loop that takes `copies` pieces of `size` bytes at a time. It gives the offset that it
    /// reached.
    fn repeat(
        &mut self,
        from: clif::Value,
        to: clif::Value,
        size: i64,
        copies: i64,
    ) -> clif::Value {
        let (step, lowest, goes_on) = match self.direction {
            Direction::Rising => (size * copies, 0, IntCC::SignedLessThanOrEqual),
            Direction::Falling => (
                -size * copies,
                -size * copies,
                IntCC::SignedGreaterThanOrEqual,
            ),
        };
        let [body, end] = [(); 2].map(|()| self.builder.create_block());
        let [at, reached] = [body, end].map(|block| self.builder.append_block_param(block, I64));
        let last = self.builder.ins().iadd_imm_s(to, -step);
        let go_on_from = |builder: &mut FunctionBuilder<'_>, offset: clif::Value| {
            let has_more = builder.ins().icmp(goes_on, offset, last);
            (builder.ins()).brif(has_more, body, &[offset.into()], end, &[offset.into()]);
        };
        go_on_from(self.builder, from);

        self.builder.switch_to_block(body);
        let offsets = (0..copies).map(|copy| (lowest + copy * size) as i32);
        let pieces = offsets.map(|offset| (offset, self.compute(at, offset, size)));
        let pieces: Vec<_> = pieces.collect();
        if let Some(recheck) = self.lanes.recheck {
            let masks = pieces.iter().map(|(_, values)| values[&recheck]);
            let any = masks.reduce(|a, b| self.builder.ins().bor(a, b));
            let stops = is_any_set(self.builder, any.expect("there is a piece"));
            let store = self.builder.create_block();
            (self.builder.ins()).brif(stops, end, &[at.into()], store, &[]);
            self.builder.switch_to_block(store);
        }
        for (offset, values) in &pieces {
            for (column, result) in &self.lanes.outputs {
                let address = self.builder.ins().iadd(self.addresses[column], at);
                let stored = match size {
                    ROW => self.builder.ins().extractlane(values[result], 0),
                    _ => values[result],
                };
                self.builder
                    .ins()
                    .store(UNALIGNED, stored, address, *offset);
            }
        }
        let next = self.builder.ins().iadd_imm_s(at, step);
        go_on_from(self.builder, next);
        self.builder.switch_to_block(end);
        reached
    }

    /// The instructions for one piece. A single row is in both lanes.
    fn compute(&mut self, at: clif::Value, offset: i32, size: i64) -> Values {
        let (lanes, mut values) = (self.lanes, self.held.clone());
        // A leaf is loaded where it is first used, so that it takes no register until then.
        let computed = lanes.insts.iter().filter(|(_, inst)| !inst.op.is_leaf());
        let in_order = computed.flat_map(|(id, inst)| inst.args.iter().copied().chain([id]));
        for id in in_order.chain(lanes.roots()) {
            if values.contains_key(&id) {
                continue;
            }
            let inst = &lanes.insts[id];
            let args: SmallVec<[_; 3]> = inst.args.iter().map(|arg| values[arg]).collect();
            let value = match inst.op {
                LaneOp::Column(column) => {
                    let address = self.builder.ins().iadd(self.addresses[&column], at);
                    let ty = if size == ROW { F64 } else { F64X2 };
                    let loaded = self.builder.ins().load(ty, UNALIGNED, address, offset);
                    if size == ROW {
                        self.builder.ins().splat(F64X2, loaded)
                    } else {
                        loaded
                    }
                }
                op => operation(self.builder, op, &args, self.can_fuse),
            };
            values.insert(id, value);
        }
        values
    }
}

fn constant(builder: &mut FunctionBuilder<'_>, bits: u64) -> clif::Value {
    let bytes = [bits.to_le_bytes(); 2];
    let pooled = (builder.func.dfg.constants).insert(bytes.as_flattened().into());
    builder.ins().vconst(F64X2, pooled)
}

fn cast(builder: &mut FunctionBuilder<'_>, ty: clif::Type, vector: clif::Value) -> clif::Value {
    builder.ins().bitcast(ty, MemFlagsData::new(), vector)
}

/// Any instruction that needs neither the table nor a call.
pub(super) fn operation(
    builder: &mut FunctionBuilder<'_>,
    op: LaneOp,
    args: &[clif::Value],
    can_fuse: bool,
) -> clif::Value {
    match op {
        LaneOp::Bits(bits) => constant(builder, bits),
        LaneOp::Truth(truth) => constant(builder, if truth { u64::MAX } else { 0 }),
        LaneOp::Binary(op) => binary(builder, op, args[0], args[1]),
        LaneOp::Logic(logic) => binary(builder, Binary::Bitwise(logic), args[0], args[1]),
        LaneOp::Unary(op) => unary(builder, op, args[0]),
        LaneOp::Not => builder.ins().bnot(args[0]),
        LaneOp::Select => builder.ins().bitselect(args[0], args[1], args[2]),
        LaneOp::MulAdd {
            negates_product,
            negates_addend,
        } => {
            let mut signed = |negates, it| if negates { builder.ins().fneg(it) } else { it };
            let (a, c) = (
                signed(negates_product, args[0]),
                signed(negates_addend, args[2]),
            );
            if can_fuse {
                return builder.ins().fma(a, args[1], c);
            }
            let product = builder.ins().fmul(a, args[1]);
            builder.ins().fadd(product, c)
        }
        LaneOp::Compare(predicate) => {
            let condition = match predicate.relation {
                Relation::Equal => FloatCC::Equal,
                Relation::Less => FloatCC::LessThan,
                Relation::LessOrEqual => FloatCC::LessThanOrEqual,
            };
            match (predicate.is_negated, condition) {
                (false, _) => compare(builder, condition, args[0], args[1]),
                (true, FloatCC::Equal) => {
                    compare(builder, condition.complement(), args[0], args[1])
                }
                // NEON has no comparison that NaN passes.
                (true, _) => {
                    let holds = compare(builder, condition, args[0], args[1]);
                    builder.ins().bnot(holds)
                }
            }
        }
        LaneOp::Column(_) | LaneOp::Uniform(_) | LaneOp::Call(_) => {
            unreachable!("the caller has these")
        }
    }
}

fn binary(
    builder: &mut FunctionBuilder<'_>,
    op: Binary,
    a: clif::Value,
    b: clif::Value,
) -> clif::Value {
    match op {
        Binary::Add => builder.ins().fadd(a, b),
        Binary::Subtract => builder.ins().fsub(a, b),
        Binary::Multiply => builder.ins().fmul(a, b),
        Binary::Divide => builder.ins().fdiv(a, b),
        Binary::Min | Binary::Max => {
            let (less, more) = if op == Binary::Min { (a, b) } else { (b, a) };
            let takes_first = compare(builder, FloatCC::LessThan, less, more);
            builder.ins().bitselect(takes_first, a, b)
        }
        Binary::Bitwise(Logic::And) => builder.ins().band(a, b),
        Binary::Bitwise(Logic::Or) => builder.ins().bor(a, b),
        Binary::Bitwise(Logic::Xor) => builder.ins().bxor(a, b),
        Binary::AddBits => {
            let [a, b] = [a, b].map(|it| cast(builder, I64X2, it));
            let sum = builder.ins().iadd(a, b);
            cast(builder, F64X2, sum)
        }
    }
}

fn unary(builder: &mut FunctionBuilder<'_>, op: Unary, a: clif::Value) -> clif::Value {
    match op {
        Unary::Sqrt => builder.ins().sqrt(a),
        Unary::Floor => builder.ins().floor(a),
        Unary::Ceil => builder.ins().ceil(a),
        Unary::Trunc => builder.ins().trunc(a),
        Unary::ShiftLeft(count) | Unary::ShiftRight(count) => {
            let bits = cast(builder, I64X2, a);
            let shifted = match op {
                Unary::ShiftLeft(_) => builder.ins().ishl_imm_s(bits, i64::from(count)),
                _ => builder.ins().ushr_imm_s(bits, i64::from(count)),
            };
            cast(builder, F64X2, shifted)
        }
    }
}

pub(in crate::codegen) fn compare(
    builder: &mut FunctionBuilder<'_>,
    condition: FloatCC,
    a: clif::Value,
    b: clif::Value,
) -> clif::Value {
    let mask = builder.ins().fcmp(condition, a, b);
    cast(builder, F64X2, mask)
}

pub(super) fn is_any_set(builder: &mut FunctionBuilder<'_>, mask: clif::Value) -> clif::Value {
    let bits = cast(builder, I64X2, mask);
    builder.ins().vany_true(bits)
}
