//! Tells the user what an interrupt has done to the file that a command was making: nothing.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use exprc::{Error, ErrorKind, Result};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::{flag, low_level};

/// How long the interrupted work gets to remove its temporary files.
const GRACE: Duration = Duration::from_millis(500);

/// Watches for an interrupt while a file is being prepared.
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
        let failed =
            |error| Error::new(ErrorKind::System, format!("cannot catch signals: {error}"));
        let interrupted = Arc::new(AtomicBool::new(false));
        let mut signals = Signals::new([SIGINT, SIGTERM]).map_err(failed)?;
        for signal in [SIGINT, SIGTERM] {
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
                crate::conclude(Err(Error::new(ErrorKind::System, message)));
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
