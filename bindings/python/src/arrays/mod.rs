//! Formulas over NumPy's arrays, with its broadcasting.
//!
//! Rows go to the compiled code in blocks. Doubles that lie in order are used in place. Any other
//! array is converted a block at a time, through a buffer that stays in the cache.

mod apply;
mod blocks;
mod element;
mod layout;
mod numpy;
mod operand;
mod view;

pub use apply::Call;
pub use operand::Operand;

/// A length or a stride for each axis.
type Axes<T> = smallvec::SmallVec<[T; 4]>;
