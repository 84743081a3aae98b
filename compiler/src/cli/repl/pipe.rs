//! Entries that come from a pipe or a file.

use std::io::{self, BufRead, Read};

use exprc::{Error, ErrorKind, Result};
use exprc_runtime::text_file::{self, Encoding};

use super::entry;
use super::shell::Shell;
use crate::report::cannot;

/// As for any source.
const MAX_BYTES: usize = 64 << 20;

pub fn converse(shell: &mut Shell) -> Result<()> {
    let mut pending = String::new();
    loop {
        let piece = read_piece(MAX_BYTES.saturating_sub(pending.len()))
            .map_err(|error| cannot("read standard input", error))?;
        if piece.is_empty() {
            let unfinished = pending.strip_suffix('\n').unwrap_or(&pending);
            return shell.enter(unfinished).map(drop);
        }
        let lines = text_file::decode(piece).unwrap_or_else(|error| {
            shell.fail(Error::new(ErrorKind::Compile, error.message()));
            String::new()
        });
        for line in lines.split_inclusive('\n') {
            pending.push_str(line);
            let text = pending.strip_suffix('\n').unwrap_or(&pending);
            if entry::is_complete(&shell.engine, shell.language, text) {
                if shell.enter(text)?.is_break() {
                    return Ok(());
                }
                pending.clear();
            }
        }
    }
}

/// The bytes up to the next LF, and no further, because an entry may read the lines that follow it.
/// UTF-16 cannot be cut there, and is taken whole.
fn read_piece(room: usize) -> io::Result<Vec<u8>> {
    let (mut input, mut piece) = (io::stdin().lock().take(room as u64 + 1), Vec::new());
    input.read_until(b'\n', &mut piece)?;
    if let Encoding::Utf16Le | Encoding::Utf16Be = Encoding::detect(&piece) {
        input.read_to_end(&mut piece)?;
    }
    if piece.len() > room {
        let most = MAX_BYTES >> 20;
        return Err(io::Error::other(format!(
            "an entry is larger than {most} MiB"
        )));
    }
    Ok(piece)
}
