//! The Rust interface.

mod callbacks;
mod conversion;
mod handles;
mod host;
mod panics;
mod scripts;
mod sessions;
mod types;

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use exprc::{Engine, Language, Session};

/// Runs `test` on a session with optimisation and on one without. Where `EXPRC_CHECK_HEAP` is set,
/// it also checks that neither leaked.
fn in_sessions(engine: &Engine, language: Language, test: impl Fn(&mut Session)) {
    for optimise in [true, false] {
        let mut session = engine.clone().optimise(optimise).session(language);
        test(&mut session);
        session.close().unwrap();
    }
}

#[track_caller]
fn number(session: &mut Session, text: &str) -> f64 {
    let value = session.eval(text).unwrap();
    value
        .as_f64()
        .unwrap_or_else(|| panic!("{text} gave {value:?}"))
}

/// Collects what scripts print.
#[derive(Clone, Default)]
struct Printed(Arc<Mutex<Vec<u8>>>);

impl Printed {
    fn take(&self) -> String {
        String::from_utf8(std::mem::take(&mut self.0.lock().unwrap())).unwrap()
    }
}

impl Write for Printed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The checking mode is chosen by the environment, so it needs a process of its own.
#[test]
fn all_of_these_release_each_block_once() {
    let folder = crate::support::Folder::new();
    let others = [
        "embedding::",
        "--skip",
        "release_each_block_once",
        "--test-threads",
        "1",
    ];
    let mut tests = folder.command(std::env::current_exe().unwrap(), &others);
    let ended = tests.output().unwrap();
    let report = String::from_utf8_lossy(&ended.stdout);
    assert!(
        ended.status.success() && report.contains("sessions::"),
        "{report}"
    );
}
