//! Taking standard input away from the rest of the process.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd};

/// Gives standard input to the caller alone. A script, and any process that it starts, then finds
/// it empty, and cannot take a piece out of the middle of what the caller reads.
pub(crate) fn take_standard_input() -> io::Result<File> {
    let taken = io::stdin().as_fd().try_clone_to_owned()?;
    let (empty, _) = io::pipe()?;
    // SAFETY: it takes no pointer, and the descriptor that it replaces stays open throughout.
    match unsafe { libc::dup2(empty.as_raw_fd(), libc::STDIN_FILENO) } {
        0.. => Ok(taken.into()),
        _ => Err(io::Error::last_os_error()),
    }
}
