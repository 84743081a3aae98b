//! A Python process that runs one piece of code. Code and values travel as JSON, on a socket of
//! their own, so nothing is ever spliced into source and the code may print freely.

use std::fs;
use std::io::{self, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::{Child, Command, ExitStatus};
use std::rc::Rc;
use std::time::Duration;

use serde_json::Value as Json;

use crate::signals;

const DRIVER: &str = include_str!("driver.py");
/// The pause between looks at a process that has closed its channel, and so is about to end.
const EXIT_NAP: Duration = Duration::from_micros(200);

/// The code's result, or what went wrong.
pub(super) type Reply = Result<Json, String>;

pub(super) struct Interpreter {
    process: Child,
    pub channel: Rc<UnixStream>,
    received: Vec<u8>,
}

impl Interpreter {
    /// Starts a process on a request, which is one line.
    pub fn start(request: &str) -> Result<Self, String> {
        let program = std::env::var_os("EXPRC_PYTHON").unwrap_or_else(|| "python3".into());
        let spawn = || -> io::Result<Self> {
            let (ours, theirs) = UnixStream::pair()?;
            let mut command = Command::new(&program);
            let process = command
                .args(["-c", DRIVER])
                .stdin(OwnedFd::from(theirs))
                .spawn()?;
            drop(command);
            // If it ends without reading, its missing reply tells more than this failure would.
            let _ = (&ours).write_all(request.as_bytes());
            Ok(Self {
                process,
                channel: ours.into(),
                received: Vec::new(),
            })
        };
        spawn().map_err(|cause| format!("cannot start {}: {cause}", program.display()))
    }

    pub fn received_bytes(&self) -> usize {
        self.received.len()
    }

    /// Reads once from the channel, which must be ready, and gives the reply once the process has
    /// ended, so that all that it printed comes before what the script prints next. It never waits
    /// for that end, which a thread can put off for longer than the run's time limit.
    pub fn receive(&mut self) -> Option<Reply> {
        let mut piece = [0; 16 << 10];
        match (&*self.channel).read(&mut piece) {
            Ok(size) if size > 0 => self.received.extend(&piece[..size]),
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            _ => match self.process.try_wait() {
                Ok(Some(status)) => return Some(self.reply(status)),
                Ok(None) => std::thread::sleep(EXIT_NAP),
                Err(cause) => return Some(Err(cause.to_string())),
            },
        }
        None
    }

    fn reply(&self, status: ExitStatus) -> Reply {
        if !self.received.ends_with(b"\n") {
            return Err(format!("the interpreter ended without a result ({status})"));
        }
        let reply = serde_json::from_slice::<Json>(&self.received);
        let mut reply =
            reply.map_err(|cause| format!("the result cannot be converted: {cause}"))?;
        match reply["error"].as_str() {
            Some(error) => Err(error.to_owned()),
            None => Ok(reply.get_mut("result").map(Json::take).unwrap_or_default()),
        }
    }
}

impl Drop for Interpreter {
    fn drop(&mut self) {
        // It is still running only if the script has failed.
        if let Ok(None) = self.process.try_wait() {
            family(self.process.id())
                .into_iter()
                .for_each(signals::kill);
            let _ = self.process.wait();
        }
    }
}

/// A process and, where the system lists them, its descendants. Workers that outlived it would go
/// on running, and hold our output open. They have no process group of their own, because Ctrl-C
/// must reach them.
fn family(process: u32) -> Vec<u32> {
    let (mut family, mut searched) = (vec![process], 0);
    while let Some(parent) = family.get(searched) {
        let threads = fs::read_dir(format!("/proc/{parent}/task"));
        for thread in threads.into_iter().flatten().flatten() {
            let children = fs::read_to_string(thread.path().join("children")).unwrap_or_default();
            family.extend(children.split_whitespace().flat_map(str::parse::<u32>));
        }
        searched += 1;
    }
    family
}
