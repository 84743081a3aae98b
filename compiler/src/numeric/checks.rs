//! Redundant-check elimination, for the domain checks of a kernel's fast code.
//!
//! A division by zero gives an infinity, and the root of a negative number NaN. Most operations
//! propagate such a value, so the one finiteness guard on the result catches the fault as well as
//! its own check would. This is a backward data-flow analysis of the *anomalies* (a value is zero,
//! negative or not finite) that are certain to make the result not finite. A check for one of those
//! is needless.
//!
//! ```text
//! guard fne(b, 0.0)            =>   return fadd(fdiv(a, b), c)
//! return fadd(fdiv(a, b), c)
//! ```

use cranelift_entity::{EntityRef, SecondaryMap};
use fixedbitset::FixedBitSet;

use crate::ir::cfg::Cfg;
use crate::ir::{Block, Const, Function, Inst, Libm, Op, Prim, Terminator, Value};

/// What a branch is to fast code.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Branch {
    /// Both sides are computed.
    #[default]
    Choice,
    /// Only this side is computed, and the row needs a re-check unless the condition leads there.
    Check(usize),
    /// Only this side is computed: a row that would take the other has a result that is not finite
    /// anyway.
    Needless(usize),
}

/// Something that may be true of a double.
#[derive(Clone, Copy)]
enum Anomaly {
    NotFinite,
    Zero,
    Negative,
}

const ANOMALIES: usize = 3;

fn bit(value: Value, anomaly: Anomaly) -> usize {
    value.index() * ANOMALIES + anomaly as usize
}

/// Classifies the branch that ends each block of a function without loops.
pub(super) fn classify(function: &Function, cfg: &Cfg) -> SecondaryMap<Block, Branch> {
    let (must_fail, definitions) = (cfg.must_fail(function), function.definitions());
    let mut branches = SecondaryMap::new();
    // For each block, the anomalies on entry that are certain to cause a re-check.
    let mut detected_on_entry = SecondaryMap::<Block, FixedBitSet>::new();
    for &block in cfg.order.iter().rev().filter(|&&block| !must_fail[block]) {
        let data = &function.blocks[block];
        let mut detected = FixedBitSet::with_capacity(function.values.len() * ANOMALIES);
        match &data.terminator {
            Terminator::Return(value) => detected.insert(bit(*value, Anomaly::NotFinite)),
            Terminator::Jump(target, args) => {
                detected.union_with(&detected_on_entry[*target]);
                for (&param, &arg) in function.blocks[*target].params.iter().zip(args) {
                    for anomaly in [Anomaly::NotFinite, Anomaly::Zero, Anomaly::Negative] {
                        if detected_on_entry[*target][bit(param, anomaly)] {
                            detected.insert(bit(arg, anomaly));
                        }
                    }
                }
            }
            Terminator::Branch(condition, sides) => {
                let is_rare = |side: Block| must_fail[side] || function.blocks[side].cold;
                let usual = (0..2).find(|&side| must_fail[sides[1 - side]]);
                let usual = usual.or((0..2).find(|&side| is_rare(sides[1 - side])));
                detected.union_with(&detected_on_entry[sides[usual.unwrap_or(0)]]);
                let Some(usual) = usual else {
                    detected.intersect_with(&detected_on_entry[sides[1]]);
                    note_instructions(&data.insts, &mut detected);
                    detected_on_entry[block] = detected;
                    continue;
                };
                let guarded_against = guarded_against(&definitions, *condition, usual == 1);
                branches[block] = match guarded_against {
                    Some(bits) if bits.iter().all(|&bit| detected[bit]) => Branch::Needless(usual),
                    _ => Branch::Check(usual),
                };
                // A finiteness guard detects the anomaly just as the one on the result does.
                if let (Some(value), 0) = (tested_for_finite(&definitions, *condition), usual) {
                    detected.insert(bit(value, Anomaly::NotFinite));
                }
            }
            Terminator::Unreachable => {}
        }
        note_instructions(&data.insts, &mut detected);
        detected_on_entry[block] = detected;
    }
    branches
}

type Definitions<'a> = SecondaryMap<Value, Option<&'a Inst>>;

pub(super) fn tested_for_finite(definitions: &Definitions<'_>, test: Value) -> Option<Value> {
    let test = definitions[test].filter(|test| test.op == Op::Prim(Prim::FFinite))?;
    Some(test.args[0])
}

/// The anomalies, one of which has happened if `condition` is `boolean`.
fn guarded_against(
    definitions: &Definitions<'_>,
    condition: Value,
    boolean: bool,
) -> Option<[usize; 2]> {
    let test = definitions[condition]?;
    let Op::Prim(prim) = test.op else { return None };
    let (left, right) = (test.args[0], test.args[test.args.len() - 1]);
    let limit = match definitions[right].map(|inst| &inst.op) {
        Some(&Op::Const(Const::Float(bits))) => Some(f64::from_bits(bits)),
        _ => None,
    };
    let only = |value, anomaly| Some([bit(value, anomaly); 2]);
    match (prim, boolean, limit) {
        (Prim::FFinite, false, _) => only(left, Anomaly::NotFinite),
        (Prim::FNe, false, Some(0.0)) | (Prim::FEq, true, Some(0.0)) => only(left, Anomaly::Zero),
        (Prim::FLt, true, Some(0.0)) => only(left, Anomaly::Negative),
        (Prim::FLe, true, Some(0.0)) => {
            Some([bit(left, Anomaly::Negative), bit(left, Anomaly::Zero)])
        }
        (Prim::FNe, false, Some(f64::INFINITY)) => {
            let magnitude = definitions[left].filter(|inst| inst.op == Op::Prim(Prim::FAbs));
            only(magnitude.map_or(left, |it| it.args[0]), Anomaly::NotFinite)
        }
        _ => None,
    }
}

/// Propagates backwards through instructions: if a result that is not finite would be detected, so
/// would each anomaly of an operand that causes one.
fn note_instructions(insts: &[Inst], detected: &mut FixedBitSet) {
    use Anomaly::{Negative, NotFinite, Zero};
    for inst in insts.iter().rev() {
        let (Op::Prim(prim), true) = (&inst.op, detected[bit(inst.result, NotFinite)]) else {
            continue;
        };
        let causes: &[(usize, Anomaly)] = match prim {
            Prim::FAdd | Prim::FSub | Prim::FMul => &[(0, NotFinite), (1, NotFinite)],
            Prim::FMulAdd => &[(0, NotFinite), (1, NotFinite), (2, NotFinite)],
            Prim::FDiv | Prim::FRem => &[(0, NotFinite), (1, Zero)],
            Prim::FSqrt => &[(0, NotFinite), (0, Negative)],
            Prim::Libm(Libm::Log | Libm::Log2 | Libm::Log10) => {
                &[(0, NotFinite), (0, Negative), (0, Zero)]
            }
            Prim::FNeg | Prim::FAbs | Prim::FCopySign => &[(0, NotFinite)],
            Prim::FFloor | Prim::FCeil | Prim::FTrunc => &[(0, NotFinite)],
            Prim::Libm(Libm::Sin | Libm::Cos | Libm::Tan | Libm::Cbrt) => &[(0, NotFinite)],
            _ => &[],
        };
        for &(operand, anomaly) in causes {
            detected.insert(bit(inst.args[operand], anomaly));
        }
    }
}
