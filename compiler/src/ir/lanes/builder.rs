//! Builds [`Lanes`], with value numbering, constant folding and a few peephole rules.

use std::cell::{Cell, RefCell};

use cranelift_entity::{PrimaryMap, SecondaryMap};
use exprc_runtime::elementary::Real;
use rustc_hash::FxHashMap;

use super::{Binary, LaneInst, LaneOp, LaneValue, Lanes, Logic, Predicate, Relation, Term, Unary};
use crate::ir::{Const, Libm, Op, Prim};

const SIGN: u64 = 1 << 63;

/// Its methods take `&self`, so that [terms](Term) can nest as numbers do.
#[derive(Default)]
pub(crate) struct LaneBuilder {
    insts: RefCell<PrimaryMap<LaneValue, LaneInst>>,
    known: RefCell<FxHashMap<LaneInst, LaneValue>>,
    recheck: Cell<Option<LaneValue>>,
}

impl LaneBuilder {
    pub fn term(&self, id: LaneValue) -> Term<'_> {
        Term { builder: self, id }
    }

    pub fn op(&self, id: LaneValue) -> LaneOp {
        self.insts.borrow()[id].op
    }

    pub fn number(&self, id: LaneValue) -> Option<f64> {
        match self.op(id) {
            LaneOp::Bits(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    /// The value of an instruction, which may be an earlier or a simpler one.
    pub fn push(&self, op: LaneOp, args: &[LaneValue]) -> LaneValue {
        if let Some(simpler) = self.folded(op, args).or_else(|| self.simpler(op, args)) {
            return simpler;
        }
        let (mut known, args) = (self.known.borrow_mut(), args.into());
        let entry = known.entry(LaneInst { op, args });
        *entry.or_insert_with_key(|inst| self.insts.borrow_mut().push(inst.clone()))
    }

    pub fn truth(&self, truth: bool) -> LaneValue {
        self.push(LaneOp::Truth(truth), &[])
    }

    pub fn and(&self, a: LaneValue, b: LaneValue) -> LaneValue {
        self.push(LaneOp::Logic(Logic::And), &[a, b])
    }

    pub fn not(&self, mask: LaneValue) -> LaneValue {
        self.push(LaneOp::Not, &[mask])
    }

    pub fn select(&self, mask: LaneValue, yes: LaneValue, no: LaneValue) -> LaneValue {
        self.push(LaneOp::Select, &[mask, yes, no])
    }

    /// Adds to the rows that need a re-check.
    pub fn recheck(&self, mask: LaneValue) {
        let earlier = self.recheck.get().unwrap_or_else(|| self.truth(false));
        self.recheck
            .set(Some(self.push(LaneOp::Logic(Logic::Or), &[earlier, mask])));
    }

    /// An operation of the IR on doubles and booleans, if it has a form here. Its result matters
    /// only in the rows of `mask`.
    pub fn translate(&self, op: &Op, args: &[LaneValue], mask: LaneValue) -> Option<LaneValue> {
        let prim = match *op {
            Op::Const(Const::Float(bits)) => return Some(self.push(LaneOp::Bits(bits), &[])),
            Op::Const(Const::Bool(truth)) => return Some(self.truth(truth)),
            Op::Select => return Some(self.push(LaneOp::Select, args)),
            Op::Cast | Op::Copy => return Some(args[0]),
            Op::Prim(prim) => prim,
            _ => return None,
        };
        let (a, b) = (self.term(args[0]), self.term(args[args.len().min(2) - 1]));
        let call = |function| self.push(LaneOp::Call(function), &[&[mask], args].concat());
        let op = match prim {
            Prim::FAdd => LaneOp::Binary(Binary::Add),
            Prim::FSub => LaneOp::Binary(Binary::Subtract),
            Prim::FMul => LaneOp::Binary(Binary::Multiply),
            Prim::FDiv => LaneOp::Binary(Binary::Divide),
            Prim::FSqrt => LaneOp::Unary(Unary::Sqrt),
            Prim::FFloor => LaneOp::Unary(Unary::Floor),
            Prim::FCeil => LaneOp::Unary(Unary::Ceil),
            Prim::FTrunc => LaneOp::Unary(Unary::Trunc),
            Prim::Not => LaneOp::Not,
            Prim::And => LaneOp::Logic(Logic::And),
            Prim::Or => LaneOp::Logic(Logic::Or),
            Prim::Xor => LaneOp::Logic(Logic::Xor),
            Prim::FMulAdd => return Some(a.mul_add(b, self.term(args[2])).id),
            Prim::FNeg => return Some((-a).id),
            Prim::FAbs => return Some(a.abs().id),
            Prim::FCopySign => return Some(a.abs().or_bits(b.sign()).id),
            Prim::FEq => return Some(a.eq(b).id),
            Prim::FNe => return Some((!a.eq(b)).id),
            Prim::FLt => return Some(a.lt(b).id),
            Prim::FLe => return Some(a.le(b).id),
            Prim::FFinite => return Some(a.is_finite().id),
            Prim::FRem => return Some(call(Libm::Fmod)),
            Prim::Libm(function) => return Some(call(function)),
            _ => return None,
        };
        Some(self.push(op, args))
    }

    /// The code, without the instructions that nothing needs.
    pub fn finish(self, mut outputs: Vec<(usize, LaneValue)>) -> Lanes {
        let mut recheck = (self.recheck.get()).filter(|&it| self.op(it) != LaneOp::Truth(false));
        let (all, mut is_needed) = (self.insts.into_inner(), SecondaryMap::<_, bool>::new());
        let roots = outputs.iter().map(|&(_, result)| result).chain(recheck);
        roots.for_each(|root| is_needed[root] = true);
        for (id, inst) in all.iter().rev() {
            if is_needed[id] {
                inst.args.iter().for_each(|&arg| is_needed[arg] = true);
            }
        }
        let (mut insts, mut renamed) = (PrimaryMap::new(), FxHashMap::default());
        for (id, mut inst) in all.into_iter().filter(|&(id, _)| is_needed[id]) {
            inst.args.iter_mut().for_each(|arg| *arg = renamed[arg]);
            renamed.insert(id, insts.push(inst));
        }
        let roots = outputs
            .iter_mut()
            .map(|(_, result)| result)
            .chain(&mut recheck);
        roots.for_each(|root| *root = renamed[root]);
        Lanes {
            insts,
            outputs,
            recheck,
        }
    }

    /// A constant base makes the first half of `pow` constant, for one.
    fn folded(&self, op: LaneOp, args: &[LaneValue]) -> Option<LaneValue> {
        let (a, b) = (self.number(*args.first()?)?, self.number(*args.last()?)?);
        let number = match op {
            LaneOp::Binary(Binary::Add) => a + b,
            LaneOp::Binary(Binary::Subtract) => a - b,
            LaneOp::Binary(Binary::Multiply) => a * b,
            LaneOp::Binary(Binary::Divide) => a / b,
            LaneOp::Binary(Binary::Bitwise(Logic::And)) => a.and_bits(b),
            LaneOp::Binary(Binary::Bitwise(Logic::Or)) => a.or_bits(b),
            LaneOp::Binary(Binary::Bitwise(Logic::Xor)) => a.xor_bits(b),
            LaneOp::Binary(Binary::AddBits) => a.add_bits(b),
            LaneOp::Unary(Unary::ShiftLeft(count)) => a.shift_left(count),
            LaneOp::Unary(Unary::ShiftRight(count)) => a.shift_right(count),
            LaneOp::MulAdd {
                negates_product: false,
                negates_addend: false,
            } => a.mul_add(self.number(args[1])?, b),
            LaneOp::Compare(predicate) => {
                let holds = match predicate.relation {
                    Relation::Equal => a == b,
                    Relation::Less => a < b,
                    Relation::LessOrEqual => a <= b,
                };
                return Some(self.truth(holds != predicate.is_negated));
            }
            _ => return None,
        };
        Some(self.push(LaneOp::Bits(number.to_bits()), &[]))
    }

    fn simpler(&self, op: LaneOp, args: &[LaneValue]) -> Option<LaneValue> {
        let inst = |id: LaneValue| self.insts.borrow()[id].clone();
        match (op, args) {
            (LaneOp::Not, &[mask]) => match inst(mask).op {
                LaneOp::Truth(truth) => Some(self.truth(!truth)),
                LaneOp::Not => Some(inst(mask).args[0]),
                LaneOp::Compare(predicate) => {
                    let opposite = Predicate {
                        is_negated: !predicate.is_negated,
                        ..predicate
                    };
                    Some(self.push(LaneOp::Compare(opposite), &inst(mask).args))
                }
                _ => None,
            },
            (LaneOp::Logic(logic @ (Logic::And | Logic::Or)), &[a, b]) => {
                let neutral = logic == Logic::And;
                match (self.op(a), self.op(b)) {
                    (LaneOp::Truth(truth), _) => Some(if truth == neutral { b } else { a }),
                    (_, LaneOp::Truth(truth)) => Some(if truth == neutral { a } else { b }),
                    _ => (a == b).then_some(a),
                }
            }
            (LaneOp::Select, &[mask, yes, no]) => self.simpler_select(inst(mask), mask, yes, no),
            (
                LaneOp::MulAdd {
                    negates_product,
                    negates_addend,
                },
                _,
            ) => {
                let negated = |(at, &arg)| Some((at, self.negated_operand(inst(arg))?));
                let ((at, operand), mut args) =
                    (args.iter().enumerate().find_map(negated)?, args.to_vec());
                args[at] = operand;
                let op = LaneOp::MulAdd {
                    negates_product: negates_product != (at < 2),
                    negates_addend: negates_addend != (at == 2),
                };
                Some(self.push(op, &args))
            }
            _ => None,
        }
    }

    fn negated_operand(&self, inst: LaneInst) -> Option<LaneValue> {
        let flips = inst.op == LaneOp::Binary(Binary::Bitwise(Logic::Xor));
        (flips && self.op(inst.args[1]) == LaneOp::Bits(SIGN)).then(|| inst.args[0])
    }

    /// `test` is the instruction of `mask`.
    fn simpler_select(
        &self,
        test: LaneInst,
        mask: LaneValue,
        yes: LaneValue,
        no: LaneValue,
    ) -> Option<LaneValue> {
        let or = |a, b| self.push(LaneOp::Logic(Logic::Or), &[a, b]);
        Some(match (test.op, self.op(yes), self.op(no)) {
            _ if yes == no => yes,
            (LaneOp::Truth(true), ..) => yes,
            (LaneOp::Truth(false), ..) => no,
            (_, LaneOp::Truth(true), _) => or(mask, no),
            (_, _, LaneOp::Truth(true)) => or(self.not(mask), yes),
            (_, op, _) if op.gives_mask() => or(self.and(mask, yes), self.and(self.not(mask), no)),
            (LaneOp::Compare(predicate), ..) if predicate.relation == Relation::Less => {
                let chosen = if predicate.is_negated {
                    [no, yes]
                } else {
                    [yes, no]
                };
                match test.args[..] {
                    [a, b] if [a, b] == chosen => self.push(LaneOp::Binary(Binary::Min), &chosen),
                    [a, b] if [b, a] == chosen => self.push(LaneOp::Binary(Binary::Max), &chosen),
                    _ => return None,
                }
            }
            _ => return None,
        })
    }
}
