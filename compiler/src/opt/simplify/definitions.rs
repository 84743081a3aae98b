//! The operation behind each value that the simplifier has emitted.

use std::ops::Index;

use cranelift_entity::EntityRef;

use crate::ir::{Args, Op, Value};

/// Those values are numbered after all that the function had, which take no room here.
pub(super) struct Definitions {
    first: usize,
    emitted: Vec<Option<(Op, Args)>>,
}

impl Definitions {
    /// For a function that has `count` values.
    pub fn after(count: usize) -> Self {
        Self {
            first: count,
            emitted: Vec::with_capacity(count),
        }
    }

    /// `value` is the newest.
    pub fn insert(&mut self, value: Value, op: Op, args: &[Value]) {
        self.emitted
            .resize_with(value.index() - self.first, || None);
        self.emitted.push(Some((op, Args::from_slice(args))));
    }
}

impl Index<Value> for Definitions {
    type Output = Option<(Op, Args)>;

    #[inline]
    fn index(&self, value: Value) -> &Self::Output {
        let index = value.index().wrapping_sub(self.first);
        self.emitted.get(index).unwrap_or(&None)
    }
}
