//! A program's standard output, buffered.

use std::cell::OnceCell;
use std::io::{self, IsTerminal, Write};

use crate::signals::Unsent;
use crate::{Error, Result};

/// Where a program prints.
pub struct Output {
    sink: Box<dyn Write>,
    buffer: Unsent,
    /// Whether somebody is watching, so that nothing may wait in the buffer. The system is asked
    /// only once something is printed.
    immediate: OnceCell<bool>,
    /// What was last printed did not end its line.
    mid_line: bool,
}

impl Output {
    /// The process's standard output.
    pub fn stdout() -> Self {
        Self {
            immediate: OnceCell::new(),
            buffer: Unsent::new(true),
            ..Self::to(io::stdout())
        }
    }

    /// Any other writer.
    pub fn to(sink: impl Write + 'static) -> Self {
        Self {
            sink: Box::new(sink),
            buffer: Unsent::new(false),
            immediate: false.into(),
            mid_line: false,
        }
    }

    /// Whether it goes to a terminal.
    pub fn is_terminal(&self) -> bool {
        *self.immediate.get_or_init(|| io::stdout().is_terminal())
    }

    /// Prints `text`.
    pub fn write(&mut self, text: &str) -> Result<()> {
        let bytes = text.as_bytes();
        self.mid_line = bytes.last().map_or(self.mid_line, |&last| last != b'\n');
        if self.is_terminal() {
            return send(&mut *self.sink, bytes);
        }
        if self.buffer.push(bytes) {
            return Ok(());
        }
        self.flush()?;
        match self.buffer.push(bytes) {
            true => Ok(()),
            false => send(&mut *self.sink, bytes),
        }
    }

    /// Ends the current line, if one has been begun.
    pub fn fresh_line(&mut self) -> Result<()> {
        match self.mid_line {
            true => self.write("\n"),
            false => Ok(()),
        }
    }

    /// Passes on what was printed. Due before a diagnostic, and before waiting for anything.
    #[inline]
    pub fn flush(&mut self) -> Result<()> {
        if self.buffer.is_empty() {
            return Ok(());
        }
        self.buffer.drain(|bytes| send(&mut *self.sink, bytes))
    }
}

fn send(sink: &mut dyn Write, bytes: &[u8]) -> Result<()> {
    let written = sink.write_all(bytes).and_then(|()| sink.flush());
    written.map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Error::closed_pipe(),
        _ => Error::unwritable_output(&error),
    })
}
