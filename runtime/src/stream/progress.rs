//! A line on the terminal that tells how far a long stream has come.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use rustix::fs::{FileType, fstat};

/// A stream that ends sooner shows nothing.
const DELAY: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_millis(200);
const CLEAR_LINE: &str = "\r\x1b[K";

pub(super) struct Progress {
    /// When the line is next drawn, unless it never is.
    due: Option<Instant>,
    is_shown: bool,
}

impl Progress {
    /// It stays hidden where it would mingle with the output, or with that of a live pipeline.
    pub fn new(reads_file: bool) -> Self {
        let is_file = |about: rustix::fs::Stat| FileType::from_raw_mode(about.st_mode).is_file();
        let is_wanted = io::stderr().is_terminal()
            && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
            && !io::stdout().is_terminal()
            && (reads_file || fstat(io::stdout()).is_ok_and(is_file));
        Self {
            due: is_wanted.then(|| Instant::now() + DELAY),
            is_shown: false,
        }
    }

    #[inline]
    pub fn is_due(&self) -> bool {
        self.due.is_some_and(|due| due <= Instant::now())
    }

    pub fn show(&mut self, records: u64, percent: Option<u64>) {
        let share = percent.map(|percent| format!(", {percent}%"));
        draw(&format!("record {records}{} ", share.unwrap_or_default()));
        (self.due, self.is_shown) = (Some(Instant::now() + INTERVAL), true);
    }

    pub fn clear(&mut self) {
        if std::mem::take(&mut self.is_shown) {
            draw("");
        }
    }
}

fn draw(line: &str) {
    // With standard error gone there is nobody left to tell.
    let _ = io::stderr().write_all(format!("{CLEAR_LINE}{line}").as_bytes());
}
