//! Reads a script's text files a line at a time, within the limits of its run.

use std::fmt::Display;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::os::fd::AsFd;

use super::MAX_BYTES;
use super::decoder::Decoder;
use crate::limits::Charge;
use crate::{Error, Own, Result, Runtime, Str};

const PIECE_BYTES: usize = 32 << 10;

/// It holds no more than a line and a piece of the file.
pub(crate) struct Reader {
    /// `None` once it has ended.
    file: Option<File>,
    /// What messages call it.
    name: String,
    /// Whether a read may wait for somebody, who must first see what has been printed.
    is_stream: bool,
    decoder: Decoder,
    /// Decoded text, of which `taken` bytes have been given out.
    text: String,
    taken: usize,
    lines_taken: usize,
    /// Why nothing can follow `text`. The lines before a fault are still good.
    fault: Option<String>,
    charge: Charge,
}

impl Reader {
    pub fn new(rt: &Runtime, file: File, name: String) -> Self {
        Self {
            is_stream: !file.metadata().is_ok_and(|about| about.is_file()),
            file: Some(file),
            name,
            decoder: Decoder::default(),
            text: String::new(),
            taken: 0,
            lines_taken: 0,
            fault: None,
            charge: Charge::new(&rt.watch().memory, 0),
        }
    }

    /// The number of the line that was given last, from 1.
    pub fn line_number(&self) -> usize {
        self.lines_taken
    }

    pub fn is_at_end(&mut self, rt: &Runtime) -> Result<bool> {
        while self.pending().is_empty() && self.fill(rt)? {}
        Ok(self.pending().is_empty())
    }

    /// The next line without its end, which the last may lack.
    pub fn line(&mut self, rt: &Runtime) -> Result<Option<Own<Str>>> {
        let mut searched = 0;
        let length = loop {
            let pending = self.pending().as_bytes();
            if let Some(distance) = memchr::memchr(b'\n', &pending[searched..]) {
                break searched + distance;
            }
            searched = pending.len();
            match self.fill(rt)? {
                true => {}
                false if searched == 0 => return Ok(None),
                false => break searched,
            }
        };
        let line = rt.string(&self.pending()[..length])?;
        self.taken = self.text.len().min(self.taken + length + 1);
        self.lines_taken += 1;
        Ok(Some(line))
    }

    /// All that has not been given yet.
    pub fn rest(&mut self, rt: &Runtime) -> Result<Own<Str>> {
        while self.fill(rt)? {}
        let rest = rt.string(self.pending())?;
        self.lines_taken += self.pending().lines().count();
        (self.text, self.taken) = (String::new(), 0);
        self.charge.set(0)?;
        Ok(rest)
    }

    fn pending(&self) -> &str {
        &self.text[self.taken..]
    }

    /// Reads another piece, unless the file has ended.
    fn fill(&mut self, rt: &Runtime) -> Result<bool> {
        if let Some(fault) = &self.fault {
            return Err(Error::new(fault.as_str()));
        }
        let Some(file) = &mut self.file else {
            return Ok(false);
        };
        if self.is_stream {
            rt.output().flush()?;
        }
        rt.await_input(file.as_fd())?;
        let mut piece = [0; PIECE_BYTES];
        let size = match file.read(&mut piece) {
            Ok(size) => size,
            Err(cause) if cause.kind() == ErrorKind::Interrupted => return Ok(true),
            Err(cause) => return Err(Error::new(self.unreadable(cause))),
        };
        if size == 0 {
            self.file = None;
        }
        self.text.drain(..std::mem::take(&mut self.taken));
        let held = self.text.len();
        if let Err(error) = self.decoder.push(&piece[..size], &mut self.text) {
            let line = self.lines_taken + self.text.split('\n').count();
            let cause = format_args!("line {line}: {}", error.message());
            self.fault = Some(self.unreadable(cause));
        } else if self.text.len() > MAX_BYTES {
            let cause = format_args!("more than {} MiB at once is too much", MAX_BYTES >> 20);
            self.fault = Some(self.unreadable(cause));
        }
        rt.watch().advance(held, size)?;
        self.charge.set(self.text.len())?;
        Ok(true)
    }

    fn unreadable(&self, cause: impl Display) -> String {
        format!("cannot read {}: {cause}", self.name)
    }
}
