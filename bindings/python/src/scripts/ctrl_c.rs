//! Lets Ctrl-C stop a script that runs on Python's main thread.
//!
//! Python's handler only sets a flag, which generated code never reads. So for the time of a run
//! ours goes before it. An `Interrupt` takes a lock, which a handler must not, so ours wakes a
//! thread through a pipe.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::io::{self, PipeReader, Read};
use std::os::fd::IntoRawFd;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{mem, process, ptr, thread};

use exprc::Interrupt;
use libc::{SA_SIGINFO, SIG_DFL, SIG_IGN, SIGINT, sigaction, siginfo_t};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

/// The end of the pipe that wakes the watching thread.
static WAKER: AtomicI32 = AtomicI32::new(-1);
/// Whether a signal has come since the outermost run began.
static IS_SIGNALLED: AtomicBool = AtomicBool::new(false);
/// The handler that ours passes the signal on to, and whether that takes three arguments.
static NEXT_HANDLER: AtomicUsize = AtomicUsize::new(0);
static NEXT_TAKES_INFO: AtomicBool = AtomicBool::new(false);

/// The runs under way on the main thread. A host function may start one inside another.
#[derive(Default)]
struct Runs(Mutex<Vec<Interrupt>>);

impl Runs {
    /// Those of this process. A fork copies no thread, so a child starts its own.
    fn watched(_: Python<'_>) -> io::Result<Arc<Self>> {
        static WATCHED: Mutex<Option<(u32, Arc<Runs>)>> = Mutex::new(None);
        let mut watched = WATCHED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, runs)) = watched.as_ref().filter(|it| it.0 == process::id()) {
            return Ok(runs.clone());
        }
        let (runs, (reader, writer)) = (Arc::<Self>::default(), io::pipe()?);
        let shared = runs.clone();
        (thread::Builder::new().name("exprc".into())).spawn(move || shared.watch(reader))?;
        WAKER.store(writer.into_raw_fd(), SeqCst);
        *watched = Some((process::id(), runs.clone()));
        Ok(runs)
    }

    fn watch(&self, mut reader: PipeReader) {
        while reader.read_exact(&mut [0]).is_ok() {
            let runs = self.lock();
            if IS_SIGNALLED.load(SeqCst) {
                runs.iter().for_each(Interrupt::interrupt);
            }
        }
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Interrupt>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// While this lives, SIGINT interrupts a run.
pub struct Watch {
    runs: Arc<Runs>,
    /// What ours has replaced, unless it was in place already.
    replaced: Option<sigaction>,
}

impl Watch {
    /// There is none on another thread, or where the signal is ignored or ends the process.
    pub fn start(py: Python<'_>, interrupt: &Interrupt) -> PyResult<Option<Self>> {
        let present = swap_action(None);
        if [SIG_DFL, SIG_IGN].contains(&present.sa_sigaction) || !is_main_thread(py)? {
            return Ok(None);
        }
        let (runs, ours) = (Runs::watched(py)?, on_signal as *const () as usize);
        let replaced = (present.sa_sigaction != ours).then_some(present);
        if replaced.is_some() {
            IS_SIGNALLED.store(false, SeqCst);
            NEXT_HANDLER.store(present.sa_sigaction, SeqCst);
            NEXT_TAKES_INFO.store(present.sa_flags & SA_SIGINFO != 0, SeqCst);
        }
        runs.lock().push(interrupt.clone());
        let mut action = present;
        (action.sa_sigaction, action.sa_flags) = (ours, present.sa_flags | SA_SIGINFO);
        swap_action(Some(&action));
        Ok(Some(Self { runs, replaced }))
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        if let Some(replaced) = &self.replaced {
            let present = swap_action(Some(replaced));
            // A host function has set a handler of its own, which stays.
            if present.sa_sigaction != on_signal as *const () as usize {
                swap_action(Some(&present));
            }
        }
        if let Some(interrupt) = self.runs.lock().pop() {
            interrupt.reset();
        }
    }
}

fn is_main_thread(py: Python<'_>) -> PyResult<bool> {
    static MAIN_THREAD: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    static GET_IDENT: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let main = MAIN_THREAD
        .import(py, "threading", "main_thread")?
        .call0()?;
    let own = GET_IDENT.import(py, "threading", "get_ident")?.call0()?;
    main.getattr(intern!(py, "ident"))?.eq(own)
}

/// Gives what SIGINT does, and sets that if there is a `new` action.
fn swap_action(new: Option<&sigaction>) -> sigaction {
    // SAFETY: zeros are a valid action, and each handler that is set is ours or was set before.
    unsafe {
        let mut old = mem::zeroed();
        sigaction(SIGINT, new.map_or(ptr::null(), ptr::from_ref), &raw mut old);
        old
    }
}

extern "C" fn on_signal(signal: c_int, info: *mut siginfo_t, context: *mut c_void) {
    type Plain = extern "C" fn(c_int);
    type WithInfo = extern "C" fn(c_int, *mut siginfo_t, *mut c_void);
    let next = NEXT_HANDLER.load(SeqCst);
    // SAFETY: it was the handler, with the signature that its flags gave. It goes first, so that
    // Python knows of the signal by the time that the run stops.
    unsafe {
        match NEXT_TAKES_INFO.load(SeqCst) {
            true => mem::transmute::<usize, WithInfo>(next)(signal, info, context),
            false => mem::transmute::<usize, Plain>(next)(signal),
        }
    }
    IS_SIGNALLED.store(true, SeqCst);
    // SAFETY: the byte is valid, and a handler may call `write`.
    unsafe { libc::write(WAKER.load(SeqCst), [0u8].as_ptr().cast(), 1) };
}
