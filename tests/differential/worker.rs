//! Trials run in a second process, so that a crash or a hang is a verdict like any other.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use crate::trial::{Trial, Verdict};

/// The argument that makes this program a worker.
pub const SERVE: &str = "--serve";
/// Far more than any generated program needs, on a busy machine too.
pub const PATIENCE: Duration = Duration::from_secs(60);

pub struct Worker {
    child: Child,
    replies: Receiver<String>,
}

/// Judges each trial on standard input.
pub fn serve() {
    // The compiler reports its own panics as errors.
    std::panic::set_hook(Box::new(|_| {}));
    for line in std::io::stdin().lines() {
        let trial: Trial = serde_json::from_str(&line.unwrap()).unwrap();
        println!("{}", serde_json::to_string(&trial.judge()).unwrap());
    }
}

impl Worker {
    pub fn new() -> Self {
        let mut child = Command::new(std::env::current_exe().unwrap())
            .arg(SERVE)
            .env("EXPRC_CHECK_HEAP", "1")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let (sender, replies) = mpsc::channel();
        std::thread::spawn(move || lines.map_while(Result::ok).try_for_each(|l| sender.send(l)));
        Self { child, replies }
    }

    pub fn judge(&mut self, trial: &Trial, patience: Duration) -> Verdict {
        let request = serde_json::to_string(trial).unwrap() + "\n";
        let pipe = self.child.stdin.as_mut().unwrap();
        pipe.write_all(request.as_bytes()).unwrap();
        let summary = match self.replies.recv_timeout(patience) {
            Ok(reply) => return serde_json::from_str(&reply).unwrap(),
            Err(RecvTimeoutError::Timeout) => "hangs".into(),
            Err(RecvTimeoutError::Disconnected) => self.child.wait().unwrap().to_string(),
        };
        *self = Self::new();
        Verdict::Fault(summary, String::new())
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
