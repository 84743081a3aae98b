//! Values of [`Lanes`](super::Lanes) with the operators of numbers.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use exprc_runtime::elementary::Real;

use super::{Binary, LaneBuilder, LaneOp, LaneValue, Logic, Predicate, Relation, Unary};

/// A double or a mask. Each operation on it adds an instruction.
#[derive(Clone, Copy)]
pub(crate) struct Term<'a> {
    pub(super) builder: &'a LaneBuilder,
    pub id: LaneValue,
}

impl Term<'_> {
    fn apply(self, op: LaneOp, args: &[LaneValue]) -> Self {
        self.builder.term(self.builder.push(op, args))
    }

    fn with(self, op: LaneOp, other: Self) -> Self {
        self.apply(op, &[self.id, other.id])
    }

    fn compare(self, relation: Relation, other: Self) -> Self {
        let predicate = Predicate {
            relation,
            is_negated: false,
        };
        self.with(LaneOp::Compare(predicate), other)
    }

    pub fn unary(self, op: Unary) -> Self {
        self.apply(LaneOp::Unary(op), &[self.id])
    }

    pub fn is_finite(self) -> Self {
        self.abs().lt(self.constant(f64::INFINITY))
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident = $op:expr;)*) => {$(
        impl $operator for Term<'_> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.with($op, other)
            }
        }
    )*};
}

operators! {
    Add add = LaneOp::Binary(Binary::Add);
    Sub sub = LaneOp::Binary(Binary::Subtract);
    Mul mul = LaneOp::Binary(Binary::Multiply);
    Div div = LaneOp::Binary(Binary::Divide);
    BitAnd bitand = LaneOp::Logic(Logic::And);
    BitOr bitor = LaneOp::Logic(Logic::Or);
}

impl Neg for Term<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.xor_bits(self.constant(-0.0))
    }
}

impl Not for Term<'_> {
    type Output = Self;

    fn not(self) -> Self {
        self.apply(LaneOp::Not, &[self.id])
    }
}

impl Real for Term<'_> {
    type Mask = Self;

    fn bits(self, bits: u64) -> Self {
        self.apply(LaneOp::Bits(bits), &[])
    }

    fn never(self) -> Self {
        self.apply(LaneOp::Truth(false), &[])
    }

    fn mul_add(self, factor: Self, addend: Self) -> Self {
        let op = LaneOp::MulAdd {
            negates_product: false,
            negates_addend: false,
        };
        self.apply(op, &[self.id, factor.id, addend.id])
    }

    fn lt(self, other: Self) -> Self {
        self.compare(Relation::Less, other)
    }

    fn le(self, other: Self) -> Self {
        self.compare(Relation::LessOrEqual, other)
    }

    fn eq(self, other: Self) -> Self {
        self.compare(Relation::Equal, other)
    }

    fn select(mask: Self, yes: Self, no: Self) -> Self {
        mask.apply(LaneOp::Select, &[mask.id, yes.id, no.id])
    }

    fn and_bits(self, other: Self) -> Self {
        self.with(LaneOp::Binary(Binary::Bitwise(Logic::And)), other)
    }

    fn or_bits(self, other: Self) -> Self {
        self.with(LaneOp::Binary(Binary::Bitwise(Logic::Or)), other)
    }

    fn xor_bits(self, other: Self) -> Self {
        self.with(LaneOp::Binary(Binary::Bitwise(Logic::Xor)), other)
    }

    fn add_bits(self, other: Self) -> Self {
        self.with(LaneOp::Binary(Binary::AddBits), other)
    }

    fn shift_left(self, count: u8) -> Self {
        self.unary(Unary::ShiftLeft(count))
    }

    fn shift_right(self, count: u8) -> Self {
        self.unary(Unary::ShiftRight(count))
    }
}
