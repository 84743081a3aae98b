//! Straight-line code that is the same for every row, and so can take several rows at once: one in
//! each *lane* of a vector. Formulas over columns and scripts' element-wise loops both become this.
//!
//! A value is a double or a *mask*, which is a boolean for each lane. Both sides of a choice are
//! computed, and a select picks. That is safe because no operation on doubles traps. Whatever is
//! rare, such as an error, sets the mask of rows that need a *re-check* by scalar code.

mod builder;
mod term;

use std::fmt;

use cranelift_entity::{PrimaryMap, entity_impl};
use smallvec::SmallVec;

use super::Libm;
use crate::tree::entities;
pub(crate) use builder::LaneBuilder;
pub(crate) use term::Term;

entities! {
    /// The result of an instruction of [`Lanes`]. Its operands have lower numbers.
    LaneValue "t";
}

/// What the user has said about vector code.
#[derive(Clone, Copy, Debug)]
pub(crate) struct VectorOptions {
    /// Whether results may be rounded differently from those of scalar code.
    pub fast_math: bool,
    /// The widest vector to use. One of 128 bits is always allowed.
    pub max_bits: u32,
}

impl Default for VectorOptions {
    fn default() -> Self {
        Self {
            fast_math: false,
            max_bits: u32::MAX,
        }
    }
}

/// The work on one row. A loop finds the row's numbers through a *table* of words.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Lanes {
    /// All of them are needed.
    pub insts: PrimaryMap<LaneValue, LaneInst>,
    /// Each result, after the position in the table of the column that takes it.
    pub outputs: Vec<(usize, LaneValue)>,
    /// The rows whose results may be wrong, and must not be stored.
    pub recheck: Option<LaneValue>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LaneInst {
    pub op: LaneOp,
    pub args: SmallVec<[LaneValue; 3]>,
}

/// What an instruction does. The brackets list its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum LaneOp {
    /// The row's number in the column whose address is at this position of the table.
    Column(usize),
    /// The double at this position of the table, for every row.
    Uniform(usize),
    /// A constant double.
    Bits(u64),
    /// A constant mask.
    Truth(bool),
    /// `[a, b]`
    Binary(Binary),
    /// `[a, b, c]`: `a * b + c`, rounded once where the processor can.
    MulAdd {
        negates_product: bool,
        negates_addend: bool,
    },
    /// `[a]`
    Unary(Unary),
    /// `[a, b]`: a mask.
    Compare(Predicate),
    /// `[mask, mask]`
    Logic(Logic),
    /// `[mask]`
    Not,
    /// `[mask, double if set, double if clear]`
    Select,
    /// `[mask, operands..]`. The result matters only where the mask is set. No loop has one: it
    /// is expanded, or else made between two loops.
    Call(Libm),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// `a < b ? a : b`
    Min,
    /// `b < a ? a : b`
    Max,
    Bitwise(Logic),
    /// The wrapping sum of the bits, as integers.
    AddBits,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unary {
    Sqrt,
    Floor,
    Ceil,
    Trunc,
    ShiftLeft(u8),
    /// It brings in zeros.
    ShiftRight(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Logic {
    And,
    Or,
    Xor,
}

/// A comparison of doubles. A NaN fails the relation, and so passes its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Predicate {
    pub relation: Relation,
    pub is_negated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Relation {
    Equal,
    Less,
    LessOrEqual,
}

impl LaneOp {
    pub fn gives_mask(self) -> bool {
        matches!(
            self,
            Self::Truth(_) | Self::Compare(_) | Self::Logic(_) | Self::Not
        )
    }

    /// Whether it is the same in every row.
    pub fn is_invariant(self) -> bool {
        matches!(self, Self::Uniform(_) | Self::Bits(_) | Self::Truth(_))
    }

    /// Whether it computes nothing, and can be had again from memory.
    pub fn is_leaf(self) -> bool {
        self.is_invariant() || matches!(self, Self::Column(_))
    }
}

impl Lanes {
    /// Whether a mask is set in every row.
    pub fn is_always(&self, mask: LaneValue) -> bool {
        self.insts[mask].op == LaneOp::Truth(true)
    }

    pub fn has(&self, is_wanted: impl Fn(LaneOp) -> bool) -> bool {
        self.insts.values().any(|inst| is_wanted(inst.op))
    }

    /// The values that are used once all instructions have run.
    pub fn roots(&self) -> impl Iterator<Item = LaneValue> {
        let results = self.outputs.iter().map(|&(_, result)| result);
        results.chain(self.recheck)
    }
}

impl fmt::Display for Lanes {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (id, inst) in self.insts.iter() {
            match inst.op {
                LaneOp::Bits(bits) => write!(out, "{id} = {:?}", f64::from_bits(bits)),
                LaneOp::Binary(op) => write!(out, "{id} = {op:?}"),
                LaneOp::Unary(op) => write!(out, "{id} = {op:?}"),
                LaneOp::Logic(op) => write!(out, "{id} = {op:?}"),
                LaneOp::Compare(it) if it.is_negated => write!(out, "{id} = Not{:?}", it.relation),
                LaneOp::Compare(it) => write!(out, "{id} = {:?}", it.relation),
                op => write!(out, "{id} = {op:?}"),
            }?;
            inst.args.iter().try_for_each(|arg| write!(out, " {arg}"))?;
            out.write_str("; ")?;
        }
        if let Some(mask) = self.recheck {
            write!(out, "re-check {mask}; ")?;
        }
        let store = |(column, result): &(usize, LaneValue)| format!("Column({column}) = {result}");
        out.write_str(&Vec::from_iter(self.outputs.iter().map(store)).join("; "))
    }
}
