//! The page that shows the windows, and the server behind it.
//!
//! The server's threads only read the scene, and put what the user does into an inbox. The script's
//! thread takes it from there as an event, so callbacks run where all others do.

mod browser;
mod chooser;
mod dialogs;
mod http;
mod inbox;
mod input;
mod routes;
mod server;
mod updates;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::desktop::Desktop;
use crate::lang::expr::outside::console::tell;
use crate::lang::expr::outside::events::{self, Source, Trigger};
use crate::lang::expr::outside::screen;
use crate::{Error, Result, Runtime};
use dialogs::Dialogs;
use inbox::Message;
use server::Server;

struct Page {
    desktop: Rc<Desktop>,
    server: Rc<Server>,
    dialogs: Rc<Dialogs>,
    /// Whether a browser has been sent to the address, and has not left since.
    is_announced: Cell<bool>,
    /// The number of the listener that is on duty.
    listener: Cell<u64>,
}

/// Awaits one message. It hands over to the next before any callback runs, because the queue does
/// not enter a source twice, and a callback that sleeps or asks must not leave the page deaf.
struct Listener {
    page: Rc<Page>,
    number: u64,
}

impl Source for Listener {
    fn awaits(&self) -> Option<Trigger> {
        let page = &self.page;
        let is_on_duty = page.listener.get() == self.number && page.desktop.is_in_use();
        is_on_duty.then(|| Trigger::Input(page.server.clone()))
    }

    fn fire(&self, rt: &Runtime) -> Result<()> {
        let page = &self.page;
        page.listen(rt);
        match page.server.inbox().take() {
            Some((number, Message::Event(event))) => {
                let applied = || page.desktop.change_scene(|scene| scene.handled = number);
                if !page.dialogs.is_showing() {
                    return input::handle(rt, &page.desktop, &event, applied);
                }
                page.dialogs.handle(&event);
                applied();
                Ok(())
            }
            Some((_, Message::Gone)) if !page.server.is_watched() => {
                page.is_announced.set(false);
                page.dialogs.cancel_all();
                input::close_all(rt, &page.desktop)
            }
            _ => Ok(()),
        }
    }
}

impl Page {
    fn of(rt: &Runtime) -> Result<Rc<Self>> {
        let kept = rt.state::<RefCell<Option<Rc<Self>>>>();
        if let Some(page) = kept.borrow().clone() {
            return Ok(page);
        }
        let desktop = Desktop::of(rt);
        let server = Server::start(desktop.clock.clone(), desktop.scene.clone());
        let failed = |cause| Error::new(format!("cannot serve the window on 127.0.0.1: {cause}"));
        let page = Rc::new(Self {
            server: server.map_err(failed)?.into(),
            dialogs: Dialogs::new(desktop.clone()),
            desktop,
            is_announced: Cell::new(false),
            listener: Cell::new(0),
        });
        screen::install(rt, page.dialogs.clone());
        kept.replace(Some(page.clone()));
        Ok(page)
    }

    fn listen(self: &Rc<Self>, rt: &Runtime) {
        self.listener.update(|number| number + 1);
        let (page, number) = (self.clone(), self.listener.get());
        events::watch(rt, Rc::new(Listener { page, number }));
    }
}

/// Starts the server if need be, calls `open`, and sends a browser to the page unless one is there.
pub(super) fn connect(rt: &Runtime, open: impl FnOnce()) -> Result<()> {
    let page = Page::of(rt)?;
    // What came while no window was open is about none that is to come.
    while !page.desktop.is_in_use()
        && let Some((number, message)) = page.server.inbox().take()
    {
        page.desktop.change_scene(|scene| scene.handled = number);
        if matches!(message, Message::Gone) && !page.server.is_watched() {
            page.is_announced.set(false);
        }
    }
    open();
    page.listen(rt);
    if page.is_announced.replace(true) {
        return Ok(());
    }
    let address = page.server.address();
    tell(rt, &format!("The window is at {address}\n"))?;
    match browser::open(address) {
        Ok(()) => Ok(()),
        Err(cause) => tell(rt, &format!("Open it in a browser: {cause}\n")),
    }
}
