//! Closures that the host keeps, and its calls of them.
//!
//! The closure stays in the runtime's table, and the host gets a [`Handle`], which is only a key.
//! So a handle can go to any thread and outlive its runtime; it then merely cannot be called.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Weak};

use super::convert::{Closures, export_with, import};
use super::function::wrong_count;
use super::{Data, names};
use crate::core::OwnKeyMap;
use crate::{Error, Own, Record, Result, Runtime, Value};

/// A script's function that the host can call. `exprc::Function` is the way to do so.
#[derive(Clone)]
pub struct Handle(Arc<Ticket>);

struct Ticket {
    owner: u64,
    /// Its place in the owner's table.
    slot: usize,
    name: String,
}

impl Handle {
    /// The number of the runtime that has the closure.
    #[doc(hidden)]
    #[inline]
    pub fn owner(&self) -> u64 {
        self.0.owner
    }

    /// The function's name, which is empty if it has none.
    pub fn name(&self) -> &str {
        &self.0.name
    }
}

impl PartialEq for Handle {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Handle {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Handle").field(&self.name()).finish()
    }
}

/// A closure, and the ticket that the host may still have for it.
struct Held {
    ticket: Weak<Ticket>,
    closure: Own<Record>,
}

#[derive(Default)]
struct Table {
    slots: Vec<Option<Held>>,
    free: Vec<usize>,
    /// The slot of each closure, by its identity.
    slot_of: OwnKeyMap<u64, usize>,
}

/// The closures that a runtime has given handles for.
#[derive(Default)]
pub struct Handles {
    /// This runtime's number, or 0 until it needs one.
    owner: Cell<u64>,
    table: RefCell<Table>,
    /// The size at which the table is next swept.
    sweep_at: Cell<usize>,
    /// Whether a host function is running that may call a handle.
    is_open: Cell<bool>,
    /// The error of the last call that failed under that function.
    failure: RefCell<Option<Error>>,
}

impl Handles {
    /// The number by which handles name this runtime.
    pub fn owner(&self) -> u64 {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        if self.owner.get() == 0 {
            self.owner.set(NEXT.fetch_add(1, Ordering::Relaxed));
        }
        self.owner.get()
    }

    /// The closures that the host still has handles for. The others are released.
    pub(crate) fn live(&self) -> Vec<Value> {
        self.sweep();
        let table = self.table.borrow();
        let held = table.slots.iter().flatten();
        held.map(|held| held.closure.clone().into()).collect()
    }

    pub(crate) fn clear(&self) {
        drop(self.table.take());
    }

    fn sweep(&self) {
        let (mut table, mut dead) = (self.table.borrow_mut(), Vec::new());
        let Table {
            slots,
            free,
            slot_of,
        } = &mut *table;
        slot_of.retain(|_, &mut slot| {
            dead.extend(slots[slot].take_if(|held| held.ticket.strong_count() == 0));
            free.extend(slots[slot].is_none().then_some(slot));
            slots[slot].is_some()
        });
        self.sweep_at.set(2 * slot_of.len() + 8);
        // Releasing a closure may drop a host's object, whose code may do anything.
        drop(table);
        drop(dead);
    }

    /// The handle for `closure`, which is the same for as long as the host keeps it.
    pub(super) fn hold(&self, rt: &Runtime, closure: &Record) -> Handle {
        if self.table.borrow().slot_of.len() >= self.sweep_at.get() {
            self.sweep();
        }
        // Closures that capture nothing may be made afresh at each mention. No address is as small
        // as the number of a shape.
        let identity = match closure.is_empty() {
            true => closure.shape().into(),
            false => Value::from(closure).identity(),
        };
        let table = &mut *self.table.borrow_mut();
        let slot = *table.slot_of.entry(identity).or_insert_with(|| {
            table.free.pop().unwrap_or_else(|| {
                table.slots.push(None);
                table.slots.len() - 1
            })
        });
        let held = table.slots[slot].get_or_insert_with(|| Held {
            ticket: Weak::new(),
            closure: Own::share(closure),
        });
        Handle(held.ticket.upgrade().unwrap_or_else(|| {
            let (owner, name) = (self.owner(), rt.shape(closure).name.clone());
            let fresh = Arc::new(Ticket { owner, slot, name });
            held.ticket = Arc::downgrade(&fresh);
            fresh
        }))
    }

    /// The closure of a handle.
    #[inline]
    pub(super) fn closure(&self, handle: &Handle) -> Result<Own<Record>> {
        match self.table.borrow().slots.get(handle.0.slot) {
            Some(Some(held)) if handle.owner() == self.owner.get() => Ok(held.closure.clone()),
            _ => Err(Error::new(
                "this function belongs to another session or run",
            )),
        }
    }
}

/// Calls the closure of `handle`. The loaded code is running, or is about to be entered.
#[inline]
fn call(rt: &Runtime, handle: &Handle, arguments: &[Data]) -> Result<Value> {
    let closure = &*rt.handles.closure(handle)?;
    if let Some(arity) = rt.arity(closure).filter(|&arity| arity != arguments.len()) {
        let name = names::or_anonymous(handle.name());
        return Err(Error::new(wrong_count(name, arity, arguments.len())));
    }
    // Inference does not follow a value into the fields of an instance that has left its sight.
    if !rt.can_call(closure) {
        let cause = "a function that reached the host inside an instance cannot be called yet";
        return Err(Error::new(cause).with_hint("pass the function itself as an argument"));
    }
    let list = rt.empty_list(arguments.len())?;
    for argument in arguments {
        list.push(import(rt, argument)?)?;
    }
    rt.call(closure, list)
}

/// Calls a handle as a run of its own, in a session whose loaded code can call any closure.
#[inline]
pub fn call_between_runs(rt: &Runtime, handle: &Handle, arguments: &[Data]) -> Result<Value> {
    rt.run_with(|| call(rt, handle, arguments))
}

/// Calls a handle from the host function that its runtime is waiting for, and lets `describe` word
/// an error. It gives `None` if there is no such function on this thread.
#[inline]
pub fn call_during_run<E>(
    handle: &Handle,
    arguments: &[Data],
    describe: impl FnOnce(&Runtime, &Error) -> E,
) -> Option<Result<Data, E>> {
    let attempt = |rt: &Runtime| {
        let handles = &rt.handles;
        if !handles.is_open.replace(false) {
            return None;
        }
        let earlier = handles.failure.take().filter(|it| ends_run(rt, it));
        // An error leaves calls without counting their ends.
        let depth_left = rt.watch().depth_left.get();
        let result = earlier.map_or_else(|| call(rt, handle, arguments), Err);
        let result = result.and_then(|value| export_with(rt, &value, Closures::Handles));
        rt.watch().depth_left.set(depth_left);
        handles.is_open.set(true);
        Some(result.map_err(|error| {
            let described = describe(rt, &error);
            handles.failure.replace(Some(error));
            described
        }))
    };
    Runtime::with_waiting(handle.owner(), attempt).flatten()
}

/// Runs a host function, which may call this runtime's handles. The built-in must be one that
/// [calls](crate::builtin::Effect::Calls) if the runtime has any.
#[inline]
pub(super) fn open_to_calls<T>(rt: &Runtime, function: impl FnOnce() -> Result<T>) -> Result<T> {
    let handles = &rt.handles;
    if handles.owner.get() == 0 {
        return function();
    }
    handles.is_open.set(true);
    let outcome = rt.waiting(handles.owner.get(), function);
    handles.is_open.set(false);
    match handles.failure.take() {
        None => outcome,
        Some(failure) => after_failure(rt, failure, outcome),
    }
}

/// What a host function gives to the script, after one of its calls into the script has failed.
#[cold]
fn after_failure<T>(rt: &Runtime, failure: Error, outcome: Result<T>) -> Result<T> {
    // The script's own error has the place and the kind, which its text has lost.
    let is_passed_on = |error: &Error| error.message().contains(failure.message());
    match ends_run(rt, &failure) || outcome.as_ref().is_err_and(is_passed_on) {
        true => Err(failure),
        false => outcome,
    }
}

/// Whether `failure` may have left a variable without its value, so that no code can go on. Only a
/// session's code keeps its variables whole when it fails.
fn ends_run(rt: &Runtime, failure: &Error) -> bool {
    !rt.host.has_session || failure.is_exhausted()
}
