//! The flag that stops a run, and the handle that raises it from another thread.

use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Stop;

/// Zero, or why the run must stop. Once raised it stays so until the run ends.
#[derive(Debug, Default)]
pub(crate) struct Alarm(AtomicU8);

impl Alarm {
    pub fn address(&self) -> usize {
        self.0.as_ptr().expose_provenance()
    }

    pub fn raise(&self, cause: Stop) {
        self.0.store(cause as u8, Ordering::Relaxed);
    }

    pub fn clear(&self) {
        self.0.store(0, Ordering::Relaxed);
    }

    #[inline]
    pub fn cause(&self) -> Option<Stop> {
        let raised = self.0.load(Ordering::Relaxed);
        if raised == 0 {
            return None;
        }
        let causes = [Stop::Time, Stop::Memory, Stop::Interrupt];
        causes.into_iter().find(|&cause| cause as u8 == raised)
    }
}

/// A handle that stops runs from another thread. Its clones are the same handle.
///
/// An interruption lasts until [`reset`](Self::reset), so it cannot be lost by coming just before a
/// run starts, or while a program is being compiled.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<Mutex<Listeners>>);

#[derive(Debug, Default)]
struct Listeners {
    is_interrupted: bool,
    alarms: Vec<Arc<Alarm>>,
}

/// While this lives, an interruption raises an alarm.
pub(super) struct Listening<'a>(&'a Interrupt, &'a Arc<Alarm>);

impl Interrupt {
    /// A handle that has interrupted nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops the runs under this handle, those that start later included. It takes a lock, so call
    /// it from a thread, and not from a signal handler.
    pub fn interrupt(&self) {
        let mut listeners = self.listeners();
        listeners.is_interrupted = true;
        for alarm in &listeners.alarms {
            alarm.raise(Stop::Interrupt);
        }
    }

    /// Lets runs start again. Those that were interrupted still stop.
    pub fn reset(&self) {
        self.listeners().is_interrupted = false;
    }

    fn listeners(&self) -> MutexGuard<'_, Listeners> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn raises<'a>(&'a self, alarm: &'a Arc<Alarm>) -> Listening<'a> {
        let mut listeners = self.listeners();
        if listeners.is_interrupted {
            alarm.raise(Stop::Interrupt);
        }
        listeners.alarms.push(alarm.clone());
        Listening(self, alarm)
    }
}

impl Drop for Listening<'_> {
    fn drop(&mut self) {
        let mut listeners = self.0.listeners();
        listeners.alarms.retain(|alarm| !Arc::ptr_eq(alarm, self.1));
    }
}
