//! The one decoder for the text files that people hand us: scripts, includes, inputs and settings.

use std::io::Read;
use std::path::Path;

use crate::{Error, Result};

/// The text of a file; `-` is standard input.
pub fn read(path: &Path) -> Result<String> {
    let bytes = if path == Path::new("-") {
        let mut bytes = Vec::new();
        std::io::stdin().read_to_end(&mut bytes).map(|_| bytes)
    } else {
        std::fs::read(path)
    };
    let fail = |cause: String| Error::new(format!("cannot read {}: {cause}", path.display()));
    decode(bytes.map_err(|error| fail(error.to_string()))?).map_err(|e| fail(e.message().into()))
}

/// The text in `bytes`, without a byte-order mark and with LF for every line end.
pub fn decode(bytes: Vec<u8>) -> Result<String> {
    let text = String::from_utf8(bytes).map_err(|error| Error::new(error.to_string()))?;
    let text = text.strip_prefix('\u{feff}').unwrap_or(&text);
    Ok(text.replace("\r\n", "\n"))
}
