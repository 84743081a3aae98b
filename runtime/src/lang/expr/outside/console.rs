//! Talking to the operator: messages go to standard error, and answers come from standard input.

use std::cell::{Cell, RefCell};
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;
use std::rc::{Rc, Weak};

use rustix::io::Errno;
use rustix::termios::{LocalModes, OptionalActions, Termios, tcgetattr, tcsetattr};

use super::{events, screen};
use crate::lang::expr::text;
use crate::limits::{LONG_BYTES, Stop};
use crate::signals::restore_on_interrupt;
use crate::{Error, Own, Result, Runtime, Str, Value};

/// Writes to standard error, after all that the script has printed.
pub(super) fn tell(rt: &Runtime, text: &str) -> Result<()> {
    rt.output().flush()?;
    let written = io::stderr().write_all(text.as_bytes());
    written.map_err(|cause| Error::new(format!("cannot write to standard error: {cause}")))
}

fn tell_line(rt: &Runtime, values: &[Value]) -> Result<()> {
    tell(rt, &format!("{}\n", *text::str(rt, values)?))
}

fn add_to_answer(rt: &Runtime, line: &mut Vec<u8>, byte: [u8; 1]) -> Result<()> {
    // At a byte for each read, a line without end would take minutes to reach the limit itself.
    if line.len() == LONG_BYTES && rt.image().limits.memory.is_some() {
        let message = "this answer is too long for a run with a memory limit";
        return Err(Error::stopped(Stop::Memory, message.into()));
    }
    rt.gather(line, &byte)
}

type NextLine = fn(&Runtime) -> Result<Option<Own<Str>>>;

/// How to read standard input once a buffer may hold some of it.
#[derive(Default)]
struct Buffered(Cell<Option<NextLine>>);

/// A pointer, so that only a program that reads text carries the code for it.
pub(super) fn take_answers_from(rt: &Runtime, next_line: NextLine) {
    rt.state::<Buffered>().0.set(Some(next_line));
}

/// The next line of standard input, or `None` at its end. Callbacks run while it waits.
pub(super) fn read_line(rt: &Runtime) -> Result<Option<String>> {
    // A terminal gives a line at a time, so no buffer is ahead of it.
    let buffered = rt.state::<Buffered>().0.get();
    if let Some(next_line) = buffered.filter(|_| !io::stdin().is_terminal()) {
        return Ok(next_line(rt)?.map(|line| line.as_str().to_owned()));
    }
    let (stdin, mut line, mut byte) = (io::stdin(), Vec::new(), [0]);
    // Byte by byte, because `poll` could not see what a buffer had taken.
    while events::wait(rt, Some(stdin.as_fd()), None)? {
        match rustix::io::read(&stdin, &mut byte) {
            Ok(1) if byte != *b"\n" => add_to_answer(rt, &mut line, byte)?,
            Ok(1) => break,
            Err(Errno::INTR | Errno::AGAIN) => {}
            _ if line.is_empty() => return Ok(None),
            _ => break,
        }
    }
    let line = line.strip_suffix(b"\r").unwrap_or(&line);
    Ok(Some(String::from_utf8_lossy(line).into_owned()))
}

/// While this lives, the terminal does not show what is typed.
pub(super) struct NoEcho(Termios);

impl NoEcho {
    /// `None` if standard input is no terminal. Dialogs that wait together share one, or the later
    /// would take the silent terminal for the usual one.
    pub fn start(rt: &Runtime) -> Option<Rc<Self>> {
        let current = rt.state::<RefCell<Weak<Self>>>();
        if let Some(shared) = current.borrow().upgrade() {
            return Some(shared);
        }
        let usual = tcgetattr(io::stdin()).ok()?;
        let mut silent = usual.clone();
        silent.local_modes.remove(LocalModes::ECHO);
        silent.local_modes.insert(LocalModes::ECHONL);
        restore_on_interrupt(Some(usual.local_modes.bits()));
        let no_echo = Rc::new(Self(usual));
        tcsetattr(io::stdin(), OptionalActions::Now, &silent).ok()?;
        current.replace(Rc::downgrade(&no_echo));
        Some(no_echo)
    }
}

impl Drop for NoEcho {
    fn drop(&mut self) {
        // A terminal that has gone away needs no restoring.
        let _ = tcsetattr(io::stdin(), OptionalActions::Now, &self.0);
        restore_on_interrupt(None);
    }
}

builtins!(
    /// Writes the arguments' text as a line on standard error, if `EXPRC_DEBUG` is set.
    #[builtin(shows, legacy("debug([v, ...])"))]
    fn debug(rt: &Runtime, values: &[Value]) -> Result<()> {
        std::env::var_os("EXPRC_DEBUG").map_or(Ok(()), |_| tell_line(rt, values))
    }

    /// Writes the arguments' text as a line on standard error.
    #[builtin(shows, legacy("status([v, ...])"))]
    fn status(rt: &Runtime, values: &[Value]) -> Result<()> {
        tell_line(rt, values)
    }

    /// Shows the arguments' text to the operator, on standard error and over any window; gives 1.
    #[builtin(shows, legacy("msg([v, ...])"))]
    fn msg(rt: &Runtime, values: &[Value]) -> Result<f64> {
        let text = text::str(rt, values)?;
        tell(rt, &format!("{}\n", *text))?;
        screen::current(rt).map_or(Ok(()), |screen| screen.mention(rt, &text))?;
        Ok(1.0)
    }

    /// Clears the output, if that is a terminal.
    #[builtin(acts, legacy("clear()"))]
    fn clear(rt: &Runtime) -> Result<()> {
        let mut output = rt.output();
        match output.is_terminal() {
            true => output.write("\x1b[2J\x1b[H"),
            false => Ok(()),
        }
    }
);
