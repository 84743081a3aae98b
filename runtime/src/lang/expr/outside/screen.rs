//! Where dialogs appear while a window is open. They reach it through these traits, so that a
//! program without windows carries none of it.

use std::cell::RefCell;
use std::os::fd::AsFd;
use std::rc::Rc;

use super::question::Question;
use crate::{Result, Runtime};

pub(super) trait Screen {
    /// Shows a dialog, unless no window is open.
    fn ask(self: Rc<Self>, rt: &Runtime, question: &Question) -> Result<Option<Rc<dyn Prompt>>>;

    /// Shows a message that awaits no answer, unless no window is open.
    fn mention(&self, rt: &Runtime, text: &str) -> Result<()>;
}

/// A dialog that shows for as long as this lives. It is ready once it has been answered.
pub(super) trait Prompt: AsFd {
    /// Waits for the answer, and gives its next line as it would be typed on a terminal.
    fn read_line(&self, rt: &Runtime) -> Result<Option<String>>;
}

type Installed = RefCell<Option<Rc<dyn Screen>>>;

#[cfg(feature = "windows")]
pub(super) fn install(rt: &Runtime, screen: Rc<dyn Screen>) {
    rt.state::<Installed>().replace(Some(screen));
}

/// The screen, if a window has ever been shown.
pub(super) fn current(rt: &Runtime) -> Option<Rc<dyn Screen>> {
    rt.existing_state::<Installed>()?.borrow().clone()
}
