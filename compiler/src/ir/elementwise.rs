//! The instruction that stands for a vectorised loop.

use super::Prim;

/// For each index from the first operand toward the second, which is left out: computes `ops`, and
/// stores the last result in the last list. It stops early where it cannot be sure to match the
/// scalar loop, and gives the index that it reached.
///
/// After those two operands come three for each list (the list, the address of its items, and what
/// is added to the index), and then the scalars.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Elementwise {
    pub ops: Vec<VectorOp>,
    pub lists: usize,
    /// Whether the index goes up, or else down.
    pub rises: bool,
    /// Whether each iteration counts against the budget of steps.
    pub is_counted: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum VectorOp {
    /// The item of that list.
    Load(usize),
    /// That scalar.
    Scalar(usize),
    /// Of those two earlier results; a primitive of one operand has it twice.
    Prim(Prim, usize, usize),
}

impl Elementwise {
    /// The primitives that can be vectorised. Each gives NaN for a NaN.
    pub fn takes(prim: Prim) -> bool {
        use Prim::{FAbs, FAdd, FDiv, FMul, FNeg, FSqrt, FSub};
        matches!(prim, FAdd | FSub | FMul | FDiv | FNeg | FAbs | FSqrt)
    }

    /// For each operation, whether the last depends on it.
    pub fn reaching_last(ops: &[VectorOp]) -> Vec<bool> {
        let mut reaches = vec![false; ops.len()];
        for (index, op) in ops.iter().enumerate().rev() {
            reaches[index] |= index + 1 == ops.len();
            if let (&VectorOp::Prim(_, a, b), true) = (op, reaches[index]) {
                (reaches[a], reaches[b]) = (true, true);
            }
        }
        reaches
    }
}
