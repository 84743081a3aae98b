//! The runtimes whose generated code is waiting, on this thread, for a host function to return.
//!
//! That function is given no runtime, so this is how a handle that it calls finds its own.

use std::cell::Cell;
use std::ptr;

use super::Runtime;

/// One link of a list that lies on the stack.
struct Waiter {
    owner: u64,
    rt: *const Runtime,
    outer: Cell<*const Waiter>,
}

thread_local! {
    static INNERMOST: Cell<*const Waiter> = const { Cell::new(ptr::null()) };
}

/// Takes a waiter out of the list when it is dropped.
struct Listed<'a>(&'a Waiter);

impl Drop for Listed<'_> {
    #[inline]
    fn drop(&mut self) {
        INNERMOST.with(|mut link| {
            // A host's coroutines may return in any order, so this may not be the first.
            while !ptr::eq(link.get(), self.0) {
                // SAFETY: the list holds this waiter, and all that are in it are alive.
                link = unsafe { &(*link.get()).outer };
            }
            link.set(self.0.outer.get());
        });
    }
}

impl Runtime {
    /// Does `work`, during which [`with_waiting`](Self::with_waiting) finds this one as `owner`.
    #[inline]
    pub(crate) fn waiting<T>(&self, owner: u64, work: impl FnOnce() -> T) -> T {
        let (rt, outer) = (ptr::from_ref(self), Cell::new(INNERMOST.get()));
        let waiter = Waiter { owner, rt, outer };
        INNERMOST.set(&raw const waiter);
        let _listed = Listed(&waiter);
        work()
    }

    /// Does `work` with the waiting runtime that is `owner`, if there is one.
    #[inline]
    pub(crate) fn with_waiting<T>(owner: u64, work: impl FnOnce(&Self) -> T) -> Option<T> {
        // SAFETY: every waiter in the list is alive, and borrows its runtime for that long.
        let rt = unsafe {
            let outer = |waiter: &&Waiter| waiter.outer.get().as_ref();
            let mut waiters = std::iter::successors(INNERMOST.get().as_ref(), outer);
            &*waiters.find(|waiter| waiter.owner == owner)?.rt
        };
        Some(work(rt))
    }
}
