//! Keeps the panics of a host's code away from generated frames, which cannot unwind.

use std::any::Any;
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::{Error, Result};

/// What `work` gives, or the words that it panicked with.
#[inline]
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(into_message)
}

#[cold]
fn into_message(payload: Box<dyn Any + Send>) -> String {
    let formatted = || payload.downcast_ref::<String>().map(String::as_str);
    let message = payload.downcast_ref::<&str>().copied().or_else(formatted);
    let message = message.unwrap_or("no message").to_owned();
    // Dropping the payload may panic too, and so might dropping the payload of that.
    if let Err(second) = catch_unwind(AssertUnwindSafe(|| drop(payload))) {
        std::mem::forget(second);
    }
    message
}

/// Runs the host's code for `name`, and turns its failure or panic into an error.
#[inline]
pub fn guard<T>(name: &str, work: impl FnOnce() -> Result<T, String>) -> Result<T> {
    let panicked = |cause| Err(format!("the host's `{name}` panicked: {cause}"));
    catch(work).unwrap_or_else(panicked).map_err(Error::new)
}

/// Drops something of the host's. That cannot fail, so a panic goes no further than its hook.
pub(super) fn discard<T>(owned: T) {
    let _ = catch(|| drop(owned));
}

/// A host's writer, whose panics become errors.
pub struct GuardedWriter<W>(Option<W>);

impl<W: Write> GuardedWriter<W> {
    /// Wraps `writer`.
    pub fn new(writer: W) -> Self {
        Self(Some(writer))
    }

    fn attempt(&mut self, work: impl FnOnce(&mut W) -> io::Result<()>) -> io::Result<()> {
        // An error may hold the host's code too, so only its kind and its words are passed on.
        let plain = |error: io::Error| io::Error::new(error.kind(), error.to_string());
        let panicked = |cause| io::Error::other(format!("the host's writer panicked: {cause}"));
        catch(|| self.0.as_mut().map_or(Ok(()), work).map_err(plain)).map_err(panicked)?
    }
}

impl<W: Write> Write for GuardedWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|writer| writer.write_all(bytes))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(W::flush)
    }
}

impl<W> Drop for GuardedWriter<W> {
    fn drop(&mut self) {
        discard(self.0.take());
    }
}
