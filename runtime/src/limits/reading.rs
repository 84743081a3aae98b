//! Reading input that may be slow to come, or have no end.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::{AsFd, BorrowedFd};

use rustix::event::{PollFd, PollFlags, Timespec};

use super::LONGEST_NAP;
use crate::{Error, Result, Runtime};

const PIECE_BYTES: usize = 32 << 10;
/// No string is longer.
const MOST_GATHERED: usize = u32::MAX as usize;

impl Runtime {
    /// Waits, if the alarm may end the wait, until `input` can be read without blocking.
    pub(crate) fn await_input(&self, input: BorrowedFd<'_>) -> Result<()> {
        let nap = Timespec::try_from(LONGEST_NAP).ok();
        while self.has_alarm() {
            self.watch().check()?;
            match rustix::event::poll(&mut [PollFd::new(&input, PollFlags::IN)], nap.as_ref()) {
                Ok(0) | Err(rustix::io::Errno::INTR) => {}
                _ => break,
            }
        }
        Ok(())
    }

    /// Adds a piece of input to what has come so far, if the limits have room for all of it.
    pub(crate) fn gather(&self, input: &mut Vec<u8>, piece: &[u8]) -> Result<()> {
        self.watch().extend(input.len(), piece.len())?;
        if input.len() + piece.len() > MOST_GATHERED || input.try_reserve(piece.len()).is_err() {
            return Err(Error::new("the input is too long to hold in memory"));
        }
        input.extend_from_slice(piece);
        Ok(())
    }

    /// The rest of a file. A fault of the file is the inner `Err`.
    pub(crate) fn read_to_end(&self, file: &File) -> Result<io::Result<Vec<u8>>> {
        let mut contents = Vec::new();
        let read = self.each_piece(file, |piece| self.gather(&mut contents, piece))?;
        Ok(read.map(|()| contents))
    }

    /// Hands over the rest of a file in pieces, and keeps none of it.
    pub(crate) fn read_through(
        &self,
        file: &File,
        mut take: impl FnMut(&[u8]),
    ) -> Result<io::Result<()>> {
        let mut done = 0;
        self.each_piece(file, |piece| {
            self.watch().advance(done, piece.len())?;
            done += piece.len();
            take(piece);
            Ok(())
        })
    }

    fn each_piece(
        &self,
        mut file: &File,
        mut take: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<io::Result<()>> {
        let mut piece = [0; PIECE_BYTES];
        loop {
            self.await_input(file.as_fd())?;
            match file.read(&mut piece) {
                Ok(0) => return Ok(Ok(())),
                Ok(size) => take(&piece[..size])?,
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Ok(Err(cause)),
            }
        }
    }
}
