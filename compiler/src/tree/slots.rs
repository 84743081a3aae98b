//! A table of entities whose numbers can be used again.

use std::collections::BTreeSet;
use std::ops::{Deref, DerefMut};

use cranelift_entity::{EntityRef, PrimaryMap};

/// A [`PrimaryMap`] that fills its vacant slots before it grows. Passes keep side tables as long as
/// the program's, so without this each evaluation of a session would be slower than the last.
pub(crate) struct Slots<K: EntityRef, V> {
    map: PrimaryMap<K, V>,
    vacant: BTreeSet<K>,
    additions: u64,
}

impl<K: EntityRef + Ord, V> Slots<K, V> {
    pub fn new() -> Self {
        Self {
            map: PrimaryMap::new(),
            vacant: BTreeSet::new(),
            additions: 0,
        }
    }

    pub fn push(&mut self, value: V) -> K {
        self.additions += 1;
        match self.vacant.pop_first() {
            Some(key) => {
                self.map[key] = value;
                key
            }
            None => self.map.push(value),
        }
    }

    /// How many entities were ever added.
    pub fn additions(&self) -> u64 {
        self.additions
    }

    /// The slots in use, in order.
    pub fn occupied(&self) -> impl Iterator<Item = K> {
        self.map.keys().filter(|key| !self.vacant.contains(key))
    }

    /// Vacates the slots of the entities that are not live, and leaves a `blank` in each.
    pub fn retain(&mut self, is_live: impl Fn(K, &V) -> bool, blank: impl Fn() -> V) {
        for (key, value) in self.map.iter_mut() {
            if !is_live(key, value) && self.vacant.insert(key) {
                *value = blank();
            }
        }
    }
}

impl<K: EntityRef, V> Deref for Slots<K, V> {
    type Target = PrimaryMap<K, V>;

    fn deref(&self) -> &Self::Target {
        &self.map
    }
}

impl<K: EntityRef, V> DerefMut for Slots<K, V> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.map
    }
}
