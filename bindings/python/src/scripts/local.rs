//! What must stay on one thread, inside a Python object that any thread may get hold of.
#![allow(unsafe_code)]

use std::mem::ManuallyDrop;
use std::thread::{self, ThreadId};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// A value that only the thread which made it can reach. If another drops it, it leaks.
pub struct Local<T> {
    value: ManuallyDrop<T>,
    owner: ThreadId,
}

// SAFETY: only the owner's thread ever touches the value.
unsafe impl<T> Send for Local<T> {}
// SAFETY: as above.
unsafe impl<T> Sync for Local<T> {}

impl<T> Local<T> {
    pub fn new(value: T) -> Self {
        Self {
            value: ManuallyDrop::new(value),
            owner: thread::current().id(),
        }
    }

    pub fn get(&self) -> PyResult<&T> {
        match self.owner == thread::current().id() {
            true => Ok(&self.value),
            false => Err(PyRuntimeError::new_err(
                "a session can be used only on the thread that made it",
            )),
        }
    }
}

impl<T> Drop for Local<T> {
    fn drop(&mut self) {
        if self.owner == thread::current().id() {
            // SAFETY: it is not used again.
            unsafe { ManuallyDrop::drop(&mut self.value) };
        }
    }
}
