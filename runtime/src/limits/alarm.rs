//! The flag that stops a run, and the two things that raise it from another thread.

use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::Stop;
use crate::{Error, Result};

/// Zero, or why the run must stop. Once raised it stays so until the run ends.
#[derive(Debug, Default)]
pub(super) struct Alarm(AtomicU8);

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

/// A thread that raises the alarm after some time, unless this is dropped first.
pub(super) struct Timer(Option<(Sender<()>, JoinHandle<()>)>);

impl Timer {
    pub fn start(alarm: &Arc<Alarm>, time: Duration) -> Result<Self> {
        let ((running, ended), alarm) = (mpsc::channel(), alarm.clone());
        let thread = thread::Builder::new().spawn(move || {
            if ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout) {
                alarm.raise(Stop::Time);
            }
        });
        let thread = thread.map_err(|cause| Error::new(format!("cannot time the run: {cause}")))?;
        Ok(Self(Some((running, thread))))
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        if let Some((running, thread)) = self.0.take() {
            drop(running);
            // Once it has ended it cannot raise the alarm of a later run.
            let _ = thread.join();
        }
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
