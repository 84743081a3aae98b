//! The instruction that stands for a vectorised loop.

use super::lanes::Lanes;

/// For each index from the first operand toward the second, which is left out: computes an item of
/// the last list. It stops early where it cannot be sure to match the scalar loop, and gives the
/// index that it reached.
///
/// After those two operands come three for each list (the list, the address of its items, and what
/// is added to the index), and then the doubles that are the same for each item.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Elementwise {
    /// Its table has the lists, and then those doubles.
    pub lanes: Lanes,
    pub lists: usize,
    /// Whether the index goes up, or else down.
    pub rises: bool,
    /// Whether each iteration counts against the budget of steps.
    pub is_counted: bool,
}
