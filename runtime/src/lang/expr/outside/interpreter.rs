//! A Python process that runs one piece of code. Code and values travel as JSON, on a socket of
//! their own, so nothing is ever spliced into source and the code may print freely.

use std::io::{self, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::{Child, Command};
use std::rc::Rc;

use serde_json::Value as Json;

const DRIVER: &str = include_str!("driver.py");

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

    /// Reads once from the channel, which must be ready, and gives the reply if that is all of it.
    pub fn receive(&mut self) -> Option<Reply> {
        let mut piece = [0; 16 << 10];
        match (&*self.channel).read(&mut piece) {
            Ok(size) if size > 0 => self.received.extend(&piece[..size]),
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            _ => return Some(self.finish()),
        }
        self.received.ends_with(b"\n").then(|| self.finish())
    }

    /// Waits for the process, so that all that it printed comes before what the script prints next.
    fn finish(&mut self) -> Reply {
        let status = self.process.wait().map_err(|cause| cause.to_string())?;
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
        // It is still running only if the script has failed. Both calls are harmless after its end.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
