//! Values, the arena and the boundary with generated code: the only `unsafe` part of the runtime.
//!
//! One rule carries every safety argument here: **a value never outlives its [`Runtime`]**, and
//! never meets a value of another. The compiler's driver owns both and keeps the rule.
#![allow(unsafe_code)]

#[macro_use]
pub mod abi;
mod arena;
mod audit;
mod block;
mod bytes;
mod census;
mod context;
mod elementary;
pub(crate) mod forks;
pub mod layout;
pub mod libm;
mod list;
#[cfg(feature = "local-time")]
mod local_time;
mod map;
#[cfg(test)]
mod model_tests;
mod native;
mod record;
pub mod resident;
pub mod rows;
pub mod signals;
pub(crate) mod stack;
mod standard_input;
mod start;
mod string;
pub mod support;
mod valgrind;
mod value;
mod vector;
mod waiting;

pub use block::Own;
pub use bytes::Bytes;
pub use context::{Leftovers, Runtime, ShapeCode};
pub use list::List;
pub use map::Map;
pub(crate) use native::Type;
pub use native::{Native, NativeObject};
pub use record::Record;
pub(crate) use standard_input::take_standard_input;
pub use start::start_symbol;
pub use string::Str;
pub(crate) use value::with_plain_nan;
pub use value::{Value, View};

/// The most items of a list or map, and the most characters of a string.
pub const MAX_ITEMS: usize = 1 << 30;

/// A table whose keys no script chooses, so that it can do without a random seed, which takes long
/// to make beside a short run.
pub(crate) type OwnKeyMap<K, V> = std::collections::HashMap<K, V, foldhash::fast::FixedState>;
