//! The thread that raises the alarm when a run's time is up.
//!
//! Starting a thread takes far longer than a short run, so one that has been started stays for a
//! moment after each run, and the next run only tells it a new deadline.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::Stop;
use super::alarm::Alarm;
use crate::core::forks;
use crate::{Error, Result};

/// How long the thread waits for another run.
const LINGER: Duration = Duration::from_millis(50);

/// Times one run after another.
#[derive(Default)]
pub(crate) struct Timer(Option<Thread>);

struct Thread {
    shared: Arc<Shared>,
    handle: JoinHandle<()>,
    /// That of the process that has the thread. The child of a fork has only this record of it.
    generation: u32,
}

struct Shared {
    orders: Mutex<Orders>,
    changed: Condvar,
}

struct Orders {
    deadline: Option<(Instant, Arc<Alarm>)>,
    /// When the thread will next look at these orders unasked.
    next_look: Instant,
    /// Whether a run has started since it last looked.
    was_used: bool,
    /// Whether it has ended, or is to end.
    is_over: bool,
}

impl Timer {
    /// Raises `alarm` after `time`, unless [`stop`](Self::stop) comes first.
    pub fn start(&mut self, alarm: &Arc<Alarm>, time: Duration) -> Result<()> {
        let now = Instant::now();
        let Some(deadline) = now.checked_add(time) else {
            return Ok(());
        };
        if let Some(mut orders) = self.thread().map(|thread| thread.shared.orders())
            && !orders.is_over
        {
            (orders.deadline, orders.was_used) = (Some((deadline, alarm.clone())), true);
            let is_sooner = deadline < orders.next_look;
            drop(orders);
            if let (Some(thread), true) = (&self.0, is_sooner) {
                thread.shared.changed.notify_one();
            }
            return Ok(());
        }
        let orders = Mutex::new(Orders {
            deadline: Some((deadline, alarm.clone())),
            next_look: now,
            was_used: true,
            is_over: false,
        });
        *self = Self(Some(Thread::spawn(orders)?));
        Ok(())
    }

    /// Ends the timing. Once this has returned, the alarm is left alone.
    pub fn stop(&mut self) {
        if let Some(thread) = self.thread() {
            thread.shared.orders().deadline = None;
        }
    }

    fn thread(&self) -> Option<&Thread> {
        let is_here = |thread: &&Thread| thread.generation == forks::generation();
        self.0.as_ref().filter(is_here)
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        let is_here = self.thread().is_some();
        match self.0.take() {
            Some(thread) if is_here => {
                thread.shared.orders().is_over = true;
                thread.shared.changed.notify_one();
                // A library must not be unloaded under a thread that runs its code.
                let _ = thread.handle.join();
            }
            // After a fork, nobody would unlock the orders or end the thread.
            elsewhere => std::mem::forget(elsewhere),
        }
    }
}

impl Thread {
    fn spawn(orders: Mutex<Orders>) -> Result<Self> {
        let changed = Condvar::new();
        let shared = Arc::new(Shared { orders, changed });
        let own = shared.clone();
        let handle = thread::Builder::new().spawn(move || own.watch());
        Ok(Self {
            shared,
            handle: handle.map_err(|cause| Error::new(format!("cannot time the run: {cause}")))?,
            generation: forks::generation(),
        })
    }
}

impl Shared {
    fn orders(&self) -> MutexGuard<'_, Orders> {
        self.orders.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn watch(&self) {
        let mut orders = self.orders();
        while !orders.is_over {
            let now = Instant::now();
            if let Some((_, alarm)) = orders.deadline.take_if(|(deadline, _)| *deadline <= now) {
                alarm.raise(Stop::Time);
            }
            let was_used = std::mem::take(&mut orders.was_used);
            let wait = match &orders.deadline {
                Some((deadline, _)) => LINGER.min(*deadline - now),
                None if was_used => LINGER,
                None => break,
            };
            orders.next_look = now + wait;
            let woken = self.changed.wait_timeout(orders, wait);
            (orders, _) = woken.unwrap_or_else(PoisonError::into_inner);
        }
        orders.is_over = true;
    }
}
