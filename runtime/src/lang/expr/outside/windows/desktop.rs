//! The windows that are open, and the dialogs over them.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use super::state::{Clock, Link, lock};
use super::widget::{clock, widget};
use crate::lang::expr::outside::events::{self, Ending, Source};
use crate::{Native, Own, Runtime};

/// What the page shows, from the back to the front.
#[derive(Clone, Default)]
pub(super) struct Scene {
    pub windows: Vec<Link>,
    pub dialogs: Vec<Link>,
    /// The number of the last of the page's events that has been applied.
    pub handled: u64,
}

pub(super) struct Desktop {
    pub clock: Arc<Clock>,
    pub scene: Arc<Mutex<Scene>>,
    pub windows: RefCell<Vec<Own<Native>>>,
    /// How many dialogs on the page the script awaits an answer from.
    questions: Cell<usize>,
    /// What keeps pictures up to date, once an object has one.
    pub projector: RefCell<Option<Rc<dyn Source>>>,
    ending: Rc<Ending>,
}

impl Desktop {
    pub fn of(rt: &Runtime) -> Rc<Self> {
        let make = || {
            Rc::new(Self {
                clock: clock(rt),
                scene: Arc::default(),
                windows: RefCell::default(),
                questions: Cell::new(0),
                projector: RefCell::default(),
                ending: rt.state(),
            })
        };
        let kept = rt.state::<RefCell<Option<Rc<Self>>>>();
        kept.borrow_mut().get_or_insert_with(make).clone()
    }

    pub fn change_scene(&self, change: impl FnOnce(&mut Scene)) {
        change(&mut lock(&self.scene));
        self.clock.tick();
    }

    pub fn has_windows(&self) -> bool {
        !self.windows.borrow().is_empty()
    }

    /// Whether the program is waiting for the user.
    pub fn is_in_use(&self) -> bool {
        self.has_windows() || self.questions.get() > 0
    }

    pub fn count_questions(&self, change: isize) {
        self.questions.update(|it| it.saturating_add_signed(change));
        self.ending.0.set(!self.is_in_use());
    }

    fn position(&self, window: &Native) -> Option<usize> {
        let windows = self.windows.borrow();
        windows.iter().position(|it| std::ptr::eq(&**it, window))
    }

    pub fn is_open(&self, window: &Native) -> bool {
        self.position(window).is_some()
    }

    /// Opens a window in front of the others.
    pub fn open(&self, rt: &Runtime, window: &Native) {
        let (kept, at) = (Own::share(window), self.position(window));
        let mut windows = self.windows.borrow_mut();
        drop(at.map(|at| windows.remove(at)));
        windows.push(kept);
        drop(windows);
        self.publish();
        if let Some(projector) = self.projector.borrow().clone() {
            events::watch(rt, projector);
        }
    }

    /// Closes a window, and tells whether it was open.
    pub fn close(&self, window: &Native) -> bool {
        let Some(at) = self.position(window) else {
            return false;
        };
        let _closed = self.windows.borrow_mut().remove(at);
        self.publish();
        true
    }

    fn publish(&self) {
        let windows = self.windows.borrow();
        let widgets = windows.iter().filter_map(|window| widget(window).ok());
        let links = widgets.map(|it| Link(it.node.clone())).collect();
        self.change_scene(|scene| scene.windows = links);
        self.ending.0.set(!self.is_in_use());
    }
}
