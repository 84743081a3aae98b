//! The instruction that does many passes of a simple loop over lists at once.

use super::Prim;

/// For each index from the first operand up to, but short of, the second: computes the steps, and
/// stores the last in the last list. It stops early where it cannot be sure to do what the passes
/// would do one by one, and gives the index that it reached.
///
/// After those two operands come three for each list (the list, the address of its items, and what
/// is added to the index), and then the scalars.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Elementwise {
    pub ops: Vec<VectorOp>,
    pub lists: usize,
    /// Whether each pass counts against the budget of steps.
    pub is_counted: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum VectorOp {
    /// The item of that list.
    Load(usize),
    /// That scalar.
    Scalar(usize),
    /// Of those two earlier steps; an operation of one operand has it twice.
    Prim(Prim, usize, usize),
}

impl Elementwise {
    /// The primitives that a step can be. Each gives NaN for a NaN.
    pub fn takes(prim: Prim) -> bool {
        use Prim::{FAbs, FAdd, FDiv, FMul, FNeg, FSqrt, FSub};
        matches!(prim, FAdd | FSub | FMul | FDiv | FNeg | FAbs | FSqrt)
    }

    /// For each step, whether the last depends on it.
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
