//! The part of a session that its function handles reach too.

use std::cell::{RefCell, RefMut};
use std::rc::{Rc, Weak};

use exprc_runtime::host::Handle;
use rustc_hash::FxHashMap;

use super::calls::Calls;
use super::state::State;
use crate::api::{Error, Result, Value};

thread_local! {
    /// This thread's sessions, by the number of each one's runtime.
    static SESSIONS: RefCell<FxHashMap<u64, Weak<Shared>>> = RefCell::default();
    /// The one whose handle was called last, which is mostly the next one too.
    static LATEST: RefCell<Weak<Shared>> = const { RefCell::new(Weak::new()) };
}

pub(super) struct Shared {
    listing: Listing,
    parts: RefCell<Parts>,
}

pub(super) struct Parts {
    pub state: State,
    pub calls: Calls,
}

/// An entry in `SESSIONS`.
struct Listing(u64);

impl Drop for Listing {
    fn drop(&mut self) {
        // The table has gone already if the thread is ending.
        let _ = SESSIONS.try_with(|sessions| sessions.borrow_mut().remove(&self.0));
    }
}

impl Shared {
    pub fn new(state: State) -> Rc<Self> {
        let (listing, calls) = (Listing(state.rt.handles.owner()), Calls::default());
        let parts = RefCell::new(Parts { state, calls });
        let shared = Rc::new(Self { listing, parts });
        let list = |sessions: &RefCell<FxHashMap<_, _>>| {
            (sessions.borrow_mut()).insert(shared.listing.0, Rc::downgrade(&shared));
        };
        let _ = SESSIONS.try_with(list);
        shared
    }

    /// It fails while the session is at work, which only a handle can find it to be.
    #[inline]
    pub fn parts(&self) -> Result<RefMut<'_, Parts>> {
        self.parts.try_borrow_mut().map_err(|_| busy())
    }

    pub fn into_parts(self: Rc<Self>) -> Result<Parts> {
        Ok(Rc::into_inner(self).ok_or_else(busy)?.parts.into_inner())
    }
}

#[cold]
fn busy() -> Error {
    Error::usage(
        "the session is at work: only a host function that is not pure can call into it now, and \
         only through a `Function`",
    )
}

#[cold]
fn find(owner: u64) -> Option<Rc<Shared>> {
    let found = SESSIONS.try_with(|sessions| sessions.borrow().get(&owner).cloned());
    let found = found.ok()??;
    let shared = found.upgrade();
    let _ = LATEST.try_with(|latest| latest.replace(found));
    shared
}

/// Calls a handle as a run of its own, in the session that it came from.
pub(crate) fn call_handle(handle: &Handle, arguments: &[Value]) -> Result<Value> {
    let latest = LATEST.try_with(|latest| latest.borrow().upgrade());
    let is_owner = |shared: &Rc<Shared>| shared.listing.0 == handle.owner();
    let latest = latest.ok().flatten().filter(is_owner);
    let Some(shared) = latest.or_else(|| find(handle.owner())) else {
        return Err(Error::usage(
            "this function cannot be called here: its session or run has ended, is on another \
             thread, or is not waiting for a host function",
        ));
    };
    let Parts { state, calls } = &mut *shared.parts()?;
    calls.call_handle(state, handle, arguments)
}
