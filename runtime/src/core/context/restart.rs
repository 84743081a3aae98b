//! Running one loaded program many times, each as if it were the first.

use std::sync::Arc;

use super::Runtime;
use crate::image::Image;
use crate::{Output, Result, Value};

impl Runtime {
    pub(crate) fn shared_image(&self) -> Arc<Image> {
        self.image.clone()
    }

    /// Forgets all that a run has left in the globals and in the library.
    pub(crate) fn restart(&self) {
        if !self.states.borrow().is_empty() {
            drop(self.states.take());
        }
        for (global, about) in self.globals.iter().zip(&self.image.globals) {
            global.set(match about.starts_nil {
                true => Value::NIL,
                false => Value::UNSET,
            });
        }
    }

    /// A runtime with an arena of its own, for the same program. It takes over the output, and
    /// must not run once the code is gone, any more than this one may.
    pub(crate) fn successor(&self) -> Result<Box<Self>> {
        let output = self.output.replace(Output::to(std::io::sink()));
        let mut next = Self::for_host(output, self.arena.live.is_some(), self.host.clone());
        next.arguments.clone_from(&self.arguments);
        next.script_file.clone_from(&self.script_file);
        next.is_executable = self.is_executable;
        next.permissions = self.permissions;
        next.interrupt.clone_from(&self.interrupt);
        next.watch().timer.swap(&self.watch().timer);
        // SAFETY: the table is the one that was loaded with this image, and `next` has no values.
        unsafe { next.load(&self.image, self.code.cast()) }?;
        Ok(next)
    }
}
