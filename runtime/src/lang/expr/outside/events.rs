//! The event queue. There is one thread: callbacks run while the script waits, and after its last
//! statement, and so never in the middle of other code.

use std::cell::{Cell, RefCell};
use std::os::fd::{AsFd, BorrowedFd};
use std::rc::Rc;
use std::time::{Duration, Instant};

use foldhash::HashSet;
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use crate::lang::expr::arguments::{number, wrong_type};
use crate::lang::expr::members::function_call;
use crate::limits::{Charge, LONGEST_NAP, OBJECT_BYTES};
use crate::{Error, Own, Record, Result, Runtime, Value, View};

/// A century, in milliseconds: longer waits are cut to this, which any clock can add.
const LONGEST_WAIT: f64 = 3.2e12;
/// A queue up to this long is pruned at each addition, and a longer one when it has doubled.
const SHORT_QUEUE: usize = 32;

/// Something that has work to do at a later time.
pub(super) trait Source {
    /// What it is waiting for; `None` takes it off the queue.
    fn awaits(&self) -> Option<Trigger>;

    fn fire(&self, rt: &Runtime) -> Result<()>;
}

pub(super) enum Trigger {
    Time(Instant),
    Input(Rc<dyn AsFd>),
}

struct Entry {
    source: Rc<dyn Source>,
    /// Its callback is running, and is not entered again if it waits.
    firing: Cell<bool>,
    /// The source may outlive the object that the script held.
    _charge: Charge,
}

#[derive(Default)]
struct Queue {
    entries: Vec<Rc<Entry>>,
    /// The addresses of the entries' sources.
    sources: HashSet<*const ()>,
    /// How many entries the last pruning left.
    pruned_length: usize,
}

impl Queue {
    /// Drops the entries that await nothing, and shows the triggers of those that are not firing.
    fn prune(&mut self, mut visit: impl FnMut(Trigger, &Rc<Entry>)) {
        self.entries.retain(|entry| {
            match entry.source.awaits() {
                _ if entry.firing.get() => {}
                Some(trigger) => visit(trigger, entry),
                None => {
                    self.sources.remove(&Rc::as_ptr(&entry.source).cast());
                    return false;
                }
            }
            true
        });
        self.pruned_length = self.entries.len();
    }
}

/// Set while the last window has closed. The wait after the last statement then ends, and drops
/// whatever is pending.
#[derive(Default)]
pub(super) struct Ending(pub Cell<bool>);

/// A script's function of one argument. The compiler turns a callable instance into one.
#[derive(Clone)]
pub(super) struct Callback(pub Own<Record>);

impl Callback {
    pub fn new(value: &Value) -> Result<Self> {
        match value.view() {
            View::Function(function) => Ok(Self(Own::share(function))),
            _ => Err(wrong_type(
                value,
                "the callback",
                "a function or an object with `call`",
            )),
        }
    }

    pub fn call(&self, rt: &Runtime, argument: Value) -> Result<()> {
        function_call(rt, &self.0, &[argument]).map(drop)
    }
}

/// A time in milliseconds, which counts as 0 if it is negative.
pub(super) fn milliseconds(value: &Value) -> Result<Duration> {
    match number(value, "the time")? {
        time if time.is_nan() => Err(Error::new("the time must not be nan")),
        time => Ok(Duration::from_secs_f64(
            time.clamp(0.0, LONGEST_WAIT) / 1000.0 + 0.0,
        )),
    }
}

/// Puts a source on the queue, which keeps it alive for as long as it awaits something.
pub(super) fn watch(rt: &Runtime, source: Rc<dyn Source>) {
    let queue = rt.state::<RefCell<Queue>>();
    let mut queue = queue.borrow_mut();
    let length = queue.entries.len();
    if length <= SHORT_QUEUE || length >= 2 * queue.pruned_length {
        queue.prune(|_, _| {});
    }
    if queue.sources.insert(Rc::as_ptr(&source).cast()) {
        queue.entries.push(Rc::new(Entry {
            source,
            firing: Cell::new(false),
            _charge: Charge::new(&rt.watch().memory, OBJECT_BYTES),
        }));
    }
}

/// The position of the first input that can be read or has ended, within `patience`.
pub(super) fn first_ready(
    inputs: &[BorrowedFd<'_>],
    patience: Option<Duration>,
) -> Result<Option<usize>> {
    let polled = inputs.iter().map(|input| PollFd::new(input, PollFlags::IN));
    let mut polled: Vec<_> = polled.collect();
    let patience = patience.and_then(|time| Timespec::try_from(time).ok());
    match poll(&mut polled, patience.as_ref()) {
        Ok(_) | Err(rustix::io::Errno::INTR) => {}
        Err(cause) => return Err(Error::new(format!("cannot wait for input: {cause}"))),
    }
    Ok(polled.iter().position(|input| !input.revents().is_empty()))
}

/// What the queue is waiting for, leaving out the sources that are firing.
#[derive(Default)]
struct Agenda {
    earliest: Option<(Instant, Rc<Entry>)>,
    inputs: Vec<(Rc<dyn AsFd>, Rc<Entry>)>,
}

impl Agenda {
    fn of(rt: &Runtime) -> Self {
        let mut agenda = Self::default();
        let queue = rt.state::<RefCell<Queue>>();
        queue.borrow_mut().prune(|trigger, entry| match trigger {
            Trigger::Input(input) => agenda.inputs.push((input, entry.clone())),
            Trigger::Time(due) => {
                let earliest = agenda.earliest.as_ref();
                if earliest.is_none_or(|(first, _)| due < *first) {
                    agenda.earliest = Some((due, entry.clone()));
                }
            }
        });
        agenda
    }
}

fn fire(rt: &Runtime, entry: &Entry) -> Result<()> {
    entry.firing.set(true);
    let outcome = entry.source.fire(rt);
    entry.firing.set(false);
    // A timer's callback may be what waits here, and must not take another's error for its own.
    outcome.map_err(Error::fatal)
}

/// Runs callbacks until `input` is ready, which it tells, or until the deadline. With neither, it
/// runs them until none is pending.
pub(super) fn wait(
    rt: &Runtime,
    input: Option<BorrowedFd<'_>>,
    deadline: Option<Instant>,
) -> Result<bool> {
    loop {
        rt.spend(0)?;
        rt.output().flush()?;
        if input.is_none() && deadline.is_none() && rt.state::<Ending>().0.take() {
            rt.state::<RefCell<Queue>>().take();
        }
        let Agenda { earliest, inputs } = Agenda::of(rt);
        // What fell due before the deadline still runs, however late the process is woken.
        let earliest = earliest.filter(|(due, _)| deadline.is_none_or(|end| *due <= end));
        let wake = earliest.as_ref().map(|(due, _)| *due).or(deadline);
        let watched = inputs.iter().map(|(input, _)| input.as_fd());
        let polled: Vec<_> = input.into_iter().chain(watched).collect();
        if polled.is_empty() && wake.is_none() {
            return Ok(false);
        }
        let patience = wake.map(|wake| wake.saturating_duration_since(Instant::now()));
        let nap = rt.has_alarm().then_some(LONGEST_NAP);
        let patience = patience.into_iter().chain(nap).min();
        let ready = first_ready(&polled, patience)?;
        let is_due = wake.is_some_and(|wake| wake <= Instant::now());
        match ready.map(|at| at.checked_sub(usize::from(input.is_some()))) {
            Some(None) => return Ok(true),
            Some(Some(at)) => fire(rt, &inputs[at].1)?,
            None => {}
        }
        match earliest {
            None if is_due => return Ok(false),
            // The callback above may have stopped or restarted it.
            Some((due, entry)) if is_due => {
                if matches!(entry.source.awaits(), Some(Trigger::Time(still)) if still == due) {
                    fire(rt, &entry)?;
                }
            }
            _ => {}
        }
    }
}

builtins!(
    /// Waits that many milliseconds, during which callbacks run.
    #[builtin(calls, legacy("sleep(ms)"))]
    fn sleep(rt: &Runtime, ms: &Value) -> Result<()> {
        let time = milliseconds(ms)?;
        rt.spend(time.as_millis() as usize)?;
        wait(rt, None, Some(Instant::now() + time)).map(drop)
    }

    /// Runs callbacks until none is pending. It follows the last statement.
    #[builtin(calls)]
    fn finish_events(rt: &Runtime) -> Result<()> {
        wait(rt, None, None).map(drop)
    }
);
