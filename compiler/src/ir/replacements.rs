//! Replacing all uses of values with other values, in one walk over a function.

use cranelift_entity::SecondaryMap;

use super::{Function, Value, table};

/// Values that are to stand for others.
#[derive(Default)]
pub(crate) struct Replacements(SecondaryMap<Value, Option<Value>>);

impl Replacements {
    /// None yet, but with room for all of a function's values.
    pub fn for_values_of(function: &Function) -> Self {
        Self(table(function.values.len()))
    }

    pub fn insert(&mut self, old: Value, new: Value) {
        self.0[old] = Some(self.resolve(new));
    }

    pub fn contains(&self, value: Value) -> bool {
        self.0[value].is_some()
    }

    pub fn resolve(&self, mut value: Value) -> Value {
        while let Some(new) = self.0[value] {
            value = new;
        }
        value
    }

    pub fn apply(&self, function: &mut Function) {
        for block in function.blocks.values_mut() {
            block
                .uses_mut()
                .for_each(|value| *value = self.resolve(*value));
        }
    }
}
