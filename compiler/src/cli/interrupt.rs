//! What Ctrl-C does where it must not simply end the process.

use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use exprc::{Error, ErrorKind, Interrupt, Result};
use exprc_runtime::signals::is_ignored;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::{flag, low_level};

use crate::report::{cannot, conclude};

/// How long the interrupted work gets to remove its temporary files.
const GRACE: Duration = Duration::from_millis(500);

fn failed(error: io::Error) -> Error {
    cannot("catch signals", error)
}

/// A handle that each SIGINT interrupts, for as long as the process lives. At the prompt the line
/// editor reads Ctrl-C as a key, and there is no signal.
pub fn on_ctrl_c() -> Result<Interrupt> {
    let (handle, mut signals) = (Interrupt::new(), Signals::new([SIGINT]).map_err(failed)?);
    let shared = handle.clone();
    let watch = move || signals.forever().for_each(|_| shared.interrupt());
    thread::Builder::new().spawn(watch).map_err(failed)?;
    Ok(handle)
}

/// Watches for an interrupt while a file is being prepared, to say that the old one is whole.
pub struct Guard {
    interrupted: Arc<AtomicBool>,
    /// Whether the work has reached its last step, which is then carried through.
    committed: Arc<Mutex<bool>>,
    /// Dropped when the work has stopped.
    working: Sender<()>,
    watcher: JoinHandle<()>,
}

impl Guard {
    pub fn new(output: &Path) -> Result<Self> {
        let mut watched = vec![SIGINT, SIGTERM];
        watched.extend((!is_ignored(SIGHUP)).then_some(SIGHUP));
        let interrupted = Arc::new(AtomicBool::new(false));
        let mut signals = Signals::new(&watched).map_err(failed)?;
        for signal in watched {
            flag::register(signal, interrupted.clone()).map_err(failed)?;
        }
        let message = format!("interrupted; {} was left as it was", output.display());
        let (working, stopped) = mpsc::channel();
        let committed = Arc::new(Mutex::new(false));
        let shared = committed.clone();
        let watch = move || {
            let Some(signal) = signals.forever().next() else {
                return;
            };
            let _ = stopped.recv_timeout(GRACE);
            let committed = shared.lock();
            if committed.as_ref().is_ok_and(|committed| !**committed) {
                conclude(Err(Error::new(ErrorKind::System, message)));
            }
            // Dying of the signal, not exiting, is what makes a shell or `make` stop too.
            let _ = low_level::emulate_default_handler(signal);
        };
        Ok(Self {
            interrupted,
            committed,
            working,
            watcher: thread::Builder::new().spawn(watch).map_err(failed)?,
        })
    }

    /// Takes the last step, which replaces the file, unless an interrupt came first.
    pub fn finish(self, replace: impl FnOnce() -> Result<()>) -> Result<()> {
        if let Ok(mut committed) = self.committed.lock() {
            *committed = !self.interrupted.load(Ordering::SeqCst);
            if *committed {
                drop(committed);
                return replace();
            }
        }
        drop(self.working);
        let _ = self.watcher.join();
        Err(Error::new(ErrorKind::System, "interrupted"))
    }
}
