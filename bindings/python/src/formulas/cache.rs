//! Keeps what was compiled most recently.

use std::borrow::Borrow;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;

const MAX_ENTRIES: usize = 256;

/// A map that drops the entry which has gone unused the longest.
pub struct Cache<K, V>(Mutex<Entries<K, V>>);

struct Entries<K, V> {
    /// Each with the time of its last use.
    map: BTreeMap<K, (Arc<V>, u64)>,
    time: u64,
}

impl<K: Ord, V> Cache<K, V> {
    pub const fn new() -> Self {
        let map = BTreeMap::new();
        Self(Mutex::new(Entries { map, time: 0 }))
    }

    /// It is locked only with the GIL held, as a fork is made, so no child finds it locked.
    fn lock(&self, _: Python<'_>) -> MutexGuard<'_, Entries<K, V>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get_or_make<Q>(
        &self,
        py: Python<'_>,
        key: &Q,
        make: impl FnOnce() -> PyResult<V>,
    ) -> PyResult<Arc<V>>
    where
        K: Borrow<Q>,
        Q: Ord + ToOwned<Owned = K> + ?Sized,
    {
        if let Some(found) = self.lock(py).find(key) {
            return Ok(found);
        }
        // This may run Python, and so let in another thread that needs the lock.
        let made = Arc::new(make()?);
        self.lock(py).add(key.to_owned(), made.clone());
        Ok(made)
    }
}

impl<K: Ord, V> Entries<K, V> {
    fn find<Q: Ord + ?Sized>(&mut self, key: &Q) -> Option<Arc<V>>
    where
        K: Borrow<Q>,
    {
        self.time += 1;
        let (value, used) = self.map.get_mut(key)?;
        *used = self.time;
        Some(value.clone())
    }

    fn add(&mut self, key: K, value: Arc<V>) {
        if self.map.len() >= MAX_ENTRIES {
            let oldest = self.map.values().map(|(_, used)| *used).min();
            self.map.retain(|_, (_, used)| Some(*used) != oldest);
        }
        self.time += 1;
        self.map.insert(key, (value, self.time));
    }
}
