//! Bounds on a run: its time, memory, steps and depth of calls, and interruption from outside.
//!
//! Generated code tests for them only if it was compiled to, by the four built-ins here, whose
//! usual path it has inline. Whatever happens elsewhere (a timer, another thread, a new chunk of
//! memory) raises one flag, the *alarm*, so that a loop has one byte to look at. A built-in that
//! may take long looks for itself, through [`Runtime::spend`]: one call does at most about one
//! sweep over memory that the script holds before it looks.

mod alarm;
mod memory;
mod reading;
mod sorting;
mod timer;
mod work;

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use self::alarm::Alarm;
pub use self::alarm::Interrupt;
pub(crate) use self::memory::{Charge, Counted, KeptText, Memory, OBJECT_BYTES};
pub(crate) use self::timer::Timer;
pub(crate) use self::work::{LONG_BYTES, SHORT_BYTES, search};
use crate::builtin::LimitCheck;
use crate::{Error, Result, Runtime};

/// How long a built-in that waits may go without looking at the alarm.
pub(crate) const LONGEST_NAP: Duration = Duration::from_millis(10);
/// A large allocation costs a step for this many bytes, since something will fill it.
const BYTES_PER_STEP: usize = 64;

/// The bounds that a program was compiled for. The default is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Limits {
    /// How long a run may take.
    pub time: Option<Duration>,
    /// How many bytes its values may take.
    pub memory: Option<usize>,
    /// How many steps it may take.
    pub steps: Option<u64>,
    /// How deeply the script's own functions may nest their calls.
    pub depth: Option<u64>,
    /// Whether an [`Interrupt`] can stop it.
    pub interruptible: bool,
}

impl Limits {
    /// Whether anything can raise the alarm, so that code must look at it.
    pub fn need_alarm(self) -> bool {
        self.time.is_some() || self.memory.is_some() || self.interruptible
    }

    /// Whether an allocation can fail while the system still has memory.
    pub fn refuse_allocations(self) -> bool {
        self.memory.is_some() || self.steps.is_some()
    }
}

/// Why a run was stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// Its time is up.
    Time = 1,
    /// It needs too much memory.
    Memory,
    /// It has taken all its steps.
    Steps,
    /// Its calls are nested too deeply.
    Depth,
    /// It was interrupted.
    Interrupt,
}

/// How much of its limits a run has left. Outside a run there are none.
pub(crate) struct Watch {
    /// Where generated code finds the alarm's byte.
    pub alarm_address: usize,
    pub steps_left: Cell<i64>,
    pub depth_left: Cell<i64>,
    pub memory: Rc<Memory>,
    pub timer: RefCell<Timer>,
    alarm: Arc<Alarm>,
    limits: Cell<Limits>,
}

impl Watch {
    pub fn new() -> Self {
        let alarm = Arc::<Alarm>::default();
        Self {
            alarm_address: alarm.address(),
            steps_left: Cell::new(i64::MAX),
            depth_left: Cell::new(i64::MAX),
            memory: Rc::new(Memory::new(alarm.clone())),
            timer: RefCell::default(),
            alarm,
            limits: Cell::default(),
        }
    }

    /// Does `work` under `limits`.
    pub fn during<T>(
        &self,
        limits: Limits,
        interrupt: Option<&Interrupt>,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        if let Some(time) = limits.time {
            self.timer.borrow_mut().start(&self.alarm, time)?;
        }
        let listening = interrupt.map(|interrupt| interrupt.raises(&self.alarm));
        self.set(limits);
        let outcome = self.check().and_then(|()| work());
        if limits.time.is_some() {
            self.timer.borrow_mut().stop();
        }
        drop(listening);
        self.alarm.clear();
        self.set(Limits::default());
        outcome
    }

    #[inline]
    fn set(&self, limits: Limits) {
        let count = |most: Option<u64>| most.and_then(|n| n.try_into().ok()).unwrap_or(i64::MAX);
        self.limits.set(limits);
        self.steps_left.set(count(limits.steps));
        self.depth_left.set(count(limits.depth));
        self.memory.set_limit(limits.memory);
    }

    /// Fails if the alarm is raised.
    #[inline]
    pub fn check(&self) -> Result<()> {
        self.alarm.cause().map_or(Ok(()), |it| Err(self.error(it)))
    }

    #[inline]
    pub fn spend(&self, steps: usize) -> Result<()> {
        self.take(&self.steps_left, steps, Stop::Steps)?;
        self.check()
    }

    /// Asks for leave to allocate a large buffer. The alarm has no say: an append that fails loses
    /// its string, which an interrupted session must keep.
    pub fn allow(&self, bytes: usize) -> Result<()> {
        self.memory.afford(bytes)?;
        self.take(&self.steps_left, bytes / BYTES_PER_STEP, Stop::Steps)
    }

    #[inline]
    fn take(&self, left: &Cell<i64>, amount: usize, cause: Stop) -> Result<()> {
        left.update(|left| left.saturating_sub_unsigned(amount as u64));
        match left.get() {
            0.. => Ok(()),
            _ => Err(self.error(cause)),
        }
    }

    #[cold]
    fn error(&self, cause: Stop) -> Error {
        let limits = self.limits.get();
        let message = match cause {
            Stop::Memory => return self.memory.exhausted(),
            Stop::Interrupt => "interrupted".into(),
            Stop::Time => {
                let seconds = limits.time.unwrap_or_default().as_secs_f64();
                format!("the time limit of {seconds} s was reached")
            }
            Stop::Steps => {
                let steps = limits.steps.unwrap_or(u64::MAX);
                format!("the limit of {steps} steps was reached")
            }
            Stop::Depth => {
                let depth = limits.depth.unwrap_or(u64::MAX);
                format!("the limit of {depth} nested calls was reached")
            }
        };
        Error::stopped(cause, message)
    }
}

impl Runtime {
    /// Counts a built-in's work as steps, and fails if the run must stop, for that or any reason.
    #[inline]
    pub fn spend(&self, steps: usize) -> Result<()> {
        self.watch().spend(steps)
    }

    /// Whether the alarm can be raised in this run.
    pub(crate) fn has_alarm(&self) -> bool {
        self.watch().limits.get().need_alarm()
    }

    /// Whether this run has any limit.
    pub(crate) fn is_limited(&self) -> bool {
        self.watch().limits.get() != Limits::default()
    }
}

builtins!(
    /// Fails if the alarm is raised.
    #[builtin(checks_limit(LimitCheck::Safepoint))]
    fn poll(rt: &Runtime) -> Result<()> {
        rt.watch().check()
    }

    /// Counts a step, and fails if none is left.
    #[builtin(checks_limit(LimitCheck::Step))]
    fn take_step(rt: &Runtime) -> Result<()> {
        rt.watch().take(&rt.watch().steps_left, 1, Stop::Steps)
    }

    /// Counts the start of a call, and fails if it is nested too deeply.
    #[builtin(checks_limit(LimitCheck::EnterCall))]
    fn enter_call(rt: &Runtime) -> Result<()> {
        rt.watch().take(&rt.watch().depth_left, 1, Stop::Depth)
    }

    /// Counts the end of a call.
    #[builtin(checks_limit(LimitCheck::LeaveCall))]
    fn leave_call(rt: &Runtime) -> () {
        rt.watch().depth_left.update(|left| left + 1);
    }
);
