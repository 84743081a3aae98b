//! Tells Linux's `perf` the names of code that lies in no file.

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;

/// A function in memory.
pub(super) struct Symbol {
    pub address: usize,
    pub size: usize,
    pub name: String,
}

/// Adds `symbols` to this process's map.
pub(super) fn record(symbols: impl Iterator<Item = Symbol>) -> Result<(), String> {
    // With this set, as it is under `perf record`, Cranelift has already written the same lines.
    if std::env::var_os("PERF_BUILDID_DIR").is_some() {
        return Ok(());
    }
    let line = |symbol: Symbol| {
        let name = symbol.name.replace(char::is_control, " ");
        format!("{:x} {:x} {name}\n", symbol.address, symbol.size)
    };
    // `perf` looks nowhere else, whatever TMPDIR says.
    let path = format!("/tmp/perf-{}.map", std::process::id());
    append(&path, &symbols.map(line).collect::<String>())
        .map_err(|error| format!("cannot write {path}: {error}"))
}

/// Anyone can foresee the path, so a link that was left there is not written through.
fn append(path: &str, text: &str) -> io::Result<()> {
    let mut file = match OpenOptions::new().append(true).create_new(true).open(path) {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
            let found = std::fs::symlink_metadata(path)?;
            let open = || OpenOptions::new().append(true).open(path);
            let file = found.is_file().then(open).transpose()?;
            let identity = |data: &std::fs::Metadata| (data.dev(), data.ino());
            file.filter(|file| {
                file.metadata()
                    .is_ok_and(|now| identity(&now) == identity(&found))
            })
            .ok_or_else(|| io::Error::other("it is not a plain file"))?
        }
        created => created?,
    };
    file.write_all(text.as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_added_to_and_a_link_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let [file, link] = ["file", "link"].map(|name| folder.path().join(name));
        append(file.to_str().unwrap(), "a\n").unwrap();
        append(file.to_str().unwrap(), "b\n").unwrap();
        std::os::unix::fs::symlink(&file, &link).unwrap();
        assert!(append(link.to_str().unwrap(), "c\n").is_err());
        assert_eq!(std::fs::read_to_string(file).unwrap(), "a\nb\n");
    }
}
