//! `timer`: a callback at regular times.

use std::cell::Cell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::events::{self, Callback, Source, Trigger, milliseconds};
use crate::lang::expr::arguments::{count_or, this};
use crate::{Native, NativeObject, Own, Result, Runtime, Value};

struct Timer {
    callback: Callback,
    schedule: Cell<Option<Schedule>>,
}

#[derive(Clone, Copy, PartialEq)]
struct Schedule {
    due: Instant,
    period: Duration,
    /// The number of the tick that is due, from 1.
    tick: usize,
    /// That of the last tick, or 0 if there is none.
    last: usize,
}

impl NativeObject for Rc<Timer> {
    fn type_name(&self) -> &str {
        "timer"
    }
}

impl Source for Timer {
    fn awaits(&self) -> Option<Trigger> {
        Some(Trigger::Time(self.schedule.get()?.due))
    }

    fn fire(&self, rt: &Runtime) -> Result<()> {
        let (Some(now), started) = (self.schedule.get(), Instant::now()) else {
            return Ok(());
        };
        let next = (now.tick != now.last).then_some(Schedule {
            due: now.due + now.period,
            tick: now.tick + 1,
            ..now
        });
        self.schedule.set(next);
        if !rt.recovering(|| self.callback.call(rt, (now.tick as f64).into()))? {
            self.schedule.set(None);
            return Ok(());
        }
        // Late ticks catch up, unless the callback is too slow for that ever to end.
        if started.elapsed() >= now.period && self.schedule.get() == next {
            let due = Instant::now();
            self.schedule.set(next.map(|next| Schedule { due, ..next }));
        }
        Ok(())
    }
}

builtins!(
    /// A stopped timer. At each tick it gives `callback` the tick's number, from 1. An error in
    /// the callback is reported, and stops only this timer.
    #[builtin(calls, published("timer(callback)"))]
    fn timer(rt: &Runtime, callback: &Value) -> Result<Own<Native>> {
        Ok(rt.native(Rc::new(Timer {
            callback: Callback::new(callback)?,
            schedule: Cell::new(None),
        })))
    }

    /// Starts it afresh, to tick every `ms` milliseconds, for ever or `count` times; gives 1.
    #[builtin(acts, published("timer.start(ms[, count])"))]
    fn timer_start(rt: &Runtime, object: &Native, ms: &Value, count: &Value) -> Result<f64> {
        let timer = this::<Rc<Timer>>(object)?;
        let period = Some(milliseconds(ms)?).filter(|period| !period.is_zero());
        let period = period.unwrap_or(Duration::from_millis(1));
        timer.schedule.set(Some(Schedule {
            due: Instant::now() + period,
            period,
            tick: 1,
            last: count_or(count, "the count", 0)?,
        }));
        events::watch(rt, timer.clone());
        Ok(1.0)
    }

    /// Stops it, and tells whether it was running.
    #[builtin(acts, published("timer.stop()"))]
    fn timer_stop(_rt: &Runtime, object: &Native) -> Result<bool> {
        Ok(this::<Rc<Timer>>(object)?.schedule.take().is_some())
    }

    /// Whether another tick is to come.
    #[builtin(acts, published("timer.is_running()"))]
    fn timer_is_running(_rt: &Runtime, object: &Native) -> Result<bool> {
        Ok(this::<Rc<Timer>>(object)?.schedule.get().is_some())
    }
);
