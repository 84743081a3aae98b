//! Replaces a file all at once, so that a failure or an interrupt leaves the old one whole.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use crate::signals::postponing_interrupts;

/// The most symbolic links that are followed to find the file itself.
const MAX_LINKS: usize = 40;

/// A file being written. It takes its place only with [`commit`](Self::commit).
///
/// It is not buffered. A device or pipe cannot be replaced, and is written directly.
pub struct AtomicFile {
    file: File,
    destination: PathBuf,
    draft: Draft,
}

/// Where the new contents are until they are committed.
enum Draft {
    /// In the destination itself.
    InPlace,
    /// In a file without a name, which vanishes even if the process is killed.
    Unnamed,
    /// In a hidden file beside the destination.
    Named(PathBuf),
}

/// Replaces the file at `path`, or makes it.
pub fn write(path: &Path, contents: &[u8]) -> io::Result<()> {
    let mut file = AtomicFile::create(path)?;
    file.write_all(contents)?;
    file.commit()
}

impl AtomicFile {
    /// Starts a file that will have the permissions of the one that it replaces.
    pub fn create(path: &Path) -> io::Result<Self> {
        let new = Self::with_mode(path, 0o666)?;
        if let (Ok(old), false) = (fs::metadata(path), matches!(new.draft, Draft::InPlace)) {
            new.file.set_permissions(old.permissions())?;
        }
        Ok(new)
    }

    /// Starts a file that can be run.
    pub fn create_executable(path: &Path) -> io::Result<Self> {
        Self::with_mode(path, 0o777)
    }

    fn with_mode(path: &Path, mode: u32) -> io::Result<Self> {
        let mut options = OpenOptions::new();
        options.write(true).mode(mode);
        let old = fs::metadata(path).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return Ok(Self {
                file: options.open(path)?,
                destination: path.to_owned(),
                draft: Draft::InPlace,
            });
        }
        if old.is_some_and(|old| old.permissions().mode() & 0o222 == 0) {
            let kind = io::ErrorKind::PermissionDenied;
            return Err(io::Error::new(kind, "the file is read-only"));
        }
        let destination = std::path::absolute(follow_links(path))?;
        let (file, draft) = match unnamed::open(&destination, options.clone()) {
            Some(file) => (file, Draft::Unnamed),
            None => {
                let name = draft_name(&destination);
                (options.create_new(true).open(&name)?, Draft::Named(name))
            }
        };
        Ok(Self {
            file,
            destination,
            draft,
        })
    }

    /// A second way to write to the file, for a writer that must be given away.
    pub fn handle(&self) -> io::Result<File> {
        self.file.try_clone()
    }

    /// Puts what was written in the place of the old file.
    pub fn commit(mut self) -> io::Result<()> {
        if !matches!(self.draft, Draft::InPlace) {
            // Some file systems report a full disk only here. It is slow, so it comes while an
            // interrupt is still heeded.
            self.file.sync_data()?;
        }
        postponing_interrupts(|| self.take_place())
    }

    fn take_place(&mut self) -> io::Result<()> {
        if let Draft::Unnamed = self.draft {
            let name = draft_name(&self.destination);
            unnamed::link(&self.file, &name)?;
            self.draft = Draft::Named(name);
        }
        if let Draft::Named(name) = &self.draft {
            fs::rename(name, &self.destination)?;
            self.draft = Draft::InPlace;
        }
        Ok(())
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Drop for AtomicFile {
    fn drop(&mut self) {
        if let Draft::Named(name) = &self.draft {
            // The failure that brought us here is the one worth reporting.
            let _ = fs::remove_file(name);
        }
    }
}

/// The file that `path` finally names, which need not exist.
fn follow_links(path: &Path) -> PathBuf {
    let next = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let chain = std::iter::successors(Some(path.to_owned()), next);
    chain.take(MAX_LINKS).last().unwrap_or_default()
}

fn draft_name(destination: &Path) -> PathBuf {
    let unique = (std::process::id(), fastrand::Rng::new().u64(..));
    destination.with_file_name(format!(".exprc-{}-{:x}", unique.0, unique.1))
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, linkat};

    use super::*;

    pub fn open(destination: &Path, mut options: OpenOptions) -> Option<File> {
        options.custom_flags(libc::O_TMPFILE);
        let file = options.open(destination.parent()?).ok()?;
        handle(&file).exists().then_some(file)
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW).map_err(Into::into)
    }

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::*;

    pub fn open(_: &Path, _: OpenOptions) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_abandoned_file_leaves_no_trace() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kept");
        write(&path, b"old").unwrap();
        AtomicFile::create(&path)
            .unwrap()
            .write_all(b"new")
            .unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn links_and_permissions_survive() {
        let folder = tempfile::tempdir().unwrap();
        let [file, link] = ["file", "link"].map(|name| folder.path().join(name));
        write(&file, b"old").unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o600)).unwrap();
        std::os::unix::fs::symlink("file", &link).unwrap();
        write(&link, b"new").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read(&file).unwrap(), b"new");
        assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
}
