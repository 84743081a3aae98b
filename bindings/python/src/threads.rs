//! The threads that share the rows of large arrays.

use std::num::NonZero;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{env, mem, process, thread};

use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

const VARIABLE: &str = "EXPRC_NUM_THREADS";
const MAX_THREADS: usize = 1024;
/// Beyond this many, memory is the limit for most formulas.
const MAX_DEFAULT: usize = 16;
/// Fewer shares than this do not repay waking a thread.
const MIN_SHARED: usize = 4;
/// Each look for signals waits for the GIL, so there are few.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(100);

struct Setting {
    count: Option<usize>,
    /// The threads beside the caller's, and the process that started them.
    helpers: Option<(u32, Arc<ThreadPool>)>,
}

static SETTING: Mutex<Setting> = Mutex::new(Setting {
    count: None,
    helpers: None,
});

/// It is locked only with the GIL held, as a fork is made, so no child finds it locked.
fn setting(_: Python<'_>) -> MutexGuard<'static, Setting> {
    let mut setting = SETTING.lock().unwrap_or_else(PoisonError::into_inner);
    // A fork copies no threads, and stopping them would wait on locks that they held.
    mem::forget((setting.helpers).take_if(|(owner, _)| *owner != process::id()));
    setting
}

fn checked(count: Option<usize>, origin: &str) -> PyResult<usize> {
    let count = count.filter(|count| (1..=MAX_THREADS).contains(count));
    count.ok_or_else(|| PyValueError::new_err(format!("{origin} must be from 1 to {MAX_THREADS}")))
}

/// The number of threads that share a large array, the caller's included.
#[pyfunction]
pub fn get_num_threads(py: Python<'_>) -> PyResult<usize> {
    let mut setting = setting(py);
    let count = match setting.count {
        Some(count) => count,
        None => match env::var(VARIABLE) {
            Ok(text) if !text.is_empty() => checked(text.trim().parse().ok(), VARIABLE)?,
            _ => (thread::available_parallelism().map_or(1, NonZero::get)).min(MAX_DEFAULT),
        },
    };
    Ok(*setting.count.insert(count))
}

/// Sets the number of threads that share a large array, and gives the number before.
#[pyfunction]
pub fn set_num_threads(py: Python<'_>, count: i64) -> PyResult<usize> {
    let count = checked(count.try_into().ok(), "the number of threads")?;
    let before = get_num_threads(py)?;
    if count != before {
        let mut setting = setting(py);
        (setting.count, setting.helpers) = (Some(count), None);
    }
    Ok(before)
}

fn helpers(py: Python<'_>) -> PyResult<Option<Arc<ThreadPool>>> {
    let count = get_num_threads(py)?;
    let mut setting = setting(py);
    if count > 1 && setting.helpers.is_none() {
        let builder = ThreadPoolBuilder::new().num_threads(count - 1);
        let pool = builder.thread_name(|_| "exprc".into()).build();
        let failed = |cause| PyOSError::new_err(format!("cannot start {count} threads: {cause}"));
        setting.helpers = Some((process::id(), Arc::new(pool.map_err(failed)?)));
    }
    Ok(setting.helpers.as_ref().map(|(_, pool)| pool.clone()))
}

/// Does `work` for each of `shares` without the GIL, and gives the results in order. Each thread
/// has its own scratch space. The first error stops the rest, as does one from a signal's handler.
pub fn share<Scratch: Default, T: Send>(
    py: Python<'_>,
    shares: usize,
    work: impl Fn(&mut Scratch, usize) -> PyResult<T> + Sync,
) -> PyResult<Vec<T>> {
    let pool = match shares >= MIN_SHARED {
        true => helpers(py)?,
        false => None,
    };
    let threads = (1 + pool.as_ref().map_or(0, |it| it.current_num_threads())).min(shares.max(1));
    let queue = Queue {
        shares,
        threads,
        tickets: AtomicUsize::new(0),
        has_failed: AtomicBool::new(false),
        results: Mutex::default(),
    };
    py.detach(|| match &pool {
        Some(pool) => pool.in_place_scope(|scope| {
            (1..threads).for_each(|_| scope.spawn(|_| queue.serve(&work, false)));
            queue.serve(&work, true);
        }),
        None => queue.serve(&work, true),
    });
    let results = queue.results.into_inner();
    let mut results = results.unwrap_or_else(PoisonError::into_inner);
    results.sort_unstable_by_key(|(share, _)| *share);
    results.into_iter().map(|(_, result)| result).collect()
}

struct Queue<T> {
    shares: usize,
    threads: usize,
    tickets: AtomicUsize,
    has_failed: AtomicBool,
    results: Mutex<Vec<(usize, PyResult<T>)>>,
}

impl<T> Queue<T> {
    /// Shares that are taken at about the same time are far apart. Otherwise the threads would wait
    /// for each other while the system clears a huge page of a fresh output.
    fn next(&self) -> Option<usize> {
        let each = self.shares.div_ceil(self.threads);
        loop {
            let ticket = self.tickets.fetch_add(1, Relaxed);
            if ticket >= each * self.threads || self.has_failed.load(Relaxed) {
                return None;
            }
            let share = ticket % self.threads * each + ticket / self.threads;
            if share < self.shares {
                return Some(share);
            }
        }
    }

    fn serve<Scratch: Default>(
        &self,
        work: &impl Fn(&mut Scratch, usize) -> PyResult<T>,
        is_caller: bool,
    ) {
        let (mut scratch, mut done, mut looked) = (Scratch::default(), Vec::new(), Instant::now());
        while let Some(share) = self.next() {
            let mut result = work(&mut scratch, share);
            if is_caller && looked.elapsed() > SIGNAL_INTERVAL {
                result = Python::attach(|py| py.check_signals()).and(result);
                looked = Instant::now();
            }
            if result.is_err() {
                self.has_failed.store(true, Relaxed);
            }
            done.push((share, result));
        }
        let mut results = self.results.lock().unwrap_or_else(PoisonError::into_inner);
        results.append(&mut done);
    }
}
