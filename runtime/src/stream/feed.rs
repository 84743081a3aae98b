//! Standard input, in pieces, as UTF-8.

use std::fs::File;
use std::io::{self, Read, Seek};

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use crate::core::take_standard_input;
use crate::text_file::{Encoding, MAX_BYTES};
use crate::{Error, Result};

const PIECE_BYTES: usize = 64 << 10;
/// How long the rest of a long record is awaited before the record is scanned again.
const PATIENCE: Timespec = Timespec {
    tv_sec: 0,
    tv_nsec: 50_000_000,
};

pub(super) struct Feed {
    file: File,
    piece: Box<[u8]>,
    /// Known after the first two bytes.
    encoding: Option<Encoding>,
    /// Those bytes, or the start of a character of UTF-16.
    undecoded: Vec<u8>,
    /// How many bytes have been read.
    done: u64,
    /// How many there are, if the input is a file.
    total: Option<u64>,
    /// Whether the system has refused a read, which is no fault of the data.
    pub is_unreadable: bool,
}

pub(super) fn unreadable(cause: io::Error) -> Error {
    Error::new(format!("cannot read standard input: {cause}"))
}

impl Feed {
    pub fn of_standard_input() -> io::Result<Self> {
        let mut file = take_standard_input()?;
        let about = file.metadata().ok().filter(|about| about.is_file());
        Ok(Self {
            done: file.stream_position().unwrap_or(0),
            total: about.map(|about| about.len()),
            file,
            piece: vec![0; PIECE_BYTES].into(),
            encoding: None,
            undecoded: Vec::new(),
            is_unreadable: false,
        })
    }

    /// How much of the input has been read, if it is a file.
    pub fn percent(&self) -> Option<u64> {
        Some((100 * self.done).checked_div(self.total?)?.min(100))
    }

    /// Adds to the unfinished record in `buffer`, and tells whether the input goes on.
    ///
    /// Each call leads to another scan of that record. To keep that linear, a long one is doubled
    /// first, unless the input pauses.
    pub fn read(&mut self, buffer: &mut Vec<u8>) -> Result<bool> {
        let too_long = |why| Error::new(format!("the record is longer than {why}"));
        if buffer.len() >= MAX_BYTES {
            return Err(too_long(format!("{} MiB", MAX_BYTES >> 20)));
        }
        let enough = (2 * buffer.len()).min(MAX_BYTES);
        loop {
            let size = self.next_piece()?;
            // UTF-16 grows by half at most.
            let room = buffer.try_reserve(2 * size + self.undecoded.len());
            room.map_err(|_| too_long("memory can hold".into()))?;
            self.decode(size, buffer)?;
            if size == 0 || enough < PIECE_BYTES || buffer.len() >= enough || self.pauses() {
                return Ok(size > 0);
            }
        }
    }

    fn next_piece(&mut self) -> Result<usize> {
        loop {
            match self.file.read(&mut self.piece) {
                Ok(size) => {
                    self.done += size as u64;
                    return Ok(size);
                }
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                // The parent may have left the descriptor non-blocking.
                Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => _ = self.pauses(),
                Err(cause) => {
                    self.is_unreadable = true;
                    return Err(unreadable(cause));
                }
            }
        }
    }

    fn pauses(&self) -> bool {
        let mut watched = [PollFd::new(&self.file, PollFlags::IN)];
        poll(&mut watched, Some(&PATIENCE)) == Ok(0)
    }

    /// Adds the first `size` bytes of the piece to `buffer`. A size of 0 is the end of the input.
    fn decode(&mut self, size: usize, buffer: &mut Vec<u8>) -> Result<()> {
        if self.encoding == Some(Encoding::Utf8) {
            buffer.extend_from_slice(&self.piece[..size]);
            return Ok(());
        }
        self.undecoded.extend_from_slice(&self.piece[..size]);
        if self.encoding.is_none() && self.undecoded.len() < 2 && size > 0 {
            return Ok(());
        }
        // A code page is not guessed, since the guess would depend on how the pieces arrive.
        let start = &self.undecoded[..self.undecoded.len().min(2)];
        let encoding = self.encoding.get_or_insert(match Encoding::detect(start) {
            Encoding::Windows1252 => Encoding::Utf8,
            unicode => unicode,
        });
        if *encoding == Encoding::Utf8 {
            buffer.append(&mut self.undecoded);
            return Ok(());
        }
        let mut text = String::new();
        let used = encoding.decode(&self.undecoded, &mut text).ok();
        let used = used.filter(|&used| size > 0 || used == self.undecoded.len());
        let damaged = || Error::new("the input is UTF-16, and is damaged here or further on");
        self.undecoded.drain(..used.ok_or_else(damaged)?);
        buffer.extend_from_slice(text.as_bytes());
        Ok(())
    }
}
