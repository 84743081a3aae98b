//! A program's standard output, buffered.

use std::io::{self, IsTerminal, Write};

use crate::{Error, Result};

const BUFFER_BYTES: usize = 32 << 10;

/// Where a program prints.
pub struct Output {
    sink: Box<dyn Write>,
    buffer: Vec<u8>,
    /// Somebody is watching, so nothing may wait in the buffer.
    immediate: bool,
    /// What was last passed on did not end its line.
    mid_line: bool,
}

impl Output {
    /// The process's standard output.
    pub fn stdout() -> Self {
        Self {
            immediate: io::stdout().is_terminal(),
            ..Self::to(io::stdout())
        }
    }

    /// Any other writer.
    pub fn to(sink: impl Write + 'static) -> Self {
        Self {
            sink: Box::new(sink),
            buffer: Vec::new(),
            immediate: false,
            mid_line: false,
        }
    }

    /// Whether it goes to a terminal.
    pub fn is_terminal(&self) -> bool {
        self.immediate
    }

    /// Prints `text`.
    pub fn write(&mut self, text: &str) -> Result<()> {
        self.buffer.extend_from_slice(text.as_bytes());
        if self.immediate || self.buffer.len() >= BUFFER_BYTES {
            self.flush()?;
        }
        Ok(())
    }

    /// Ends the current line, if one has been begun.
    pub fn fresh_line(&mut self) -> Result<()> {
        match self.is_mid_line() {
            true => self.write("\n"),
            false => Ok(()),
        }
    }

    fn is_mid_line(&self) -> bool {
        self.buffer
            .last()
            .map_or(self.mid_line, |&last| last != b'\n')
    }

    /// Passes on what was printed. Due before a diagnostic, and before waiting for anything.
    pub fn flush(&mut self) -> Result<()> {
        let written = self
            .sink
            .write_all(&self.buffer)
            .and_then(|()| self.sink.flush());
        self.mid_line = self.is_mid_line();
        self.buffer.clear();
        written.map_err(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => Error::closed_pipe(),
            _ => Error::new(format!("cannot write to standard output: {error}")),
        })
    }
}
