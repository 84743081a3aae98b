//! A GUI object as a script holds it: its state, its place in a tree, and its callbacks.

use std::cell::{Cell, RefCell};
use std::iter::successors;
use std::rc::{Rc, Weak};
use std::sync::Arc;

use super::state::{Clock, Kind, Link, Node, State};
use crate::lang::expr::arguments::{this, wrong_type};
use crate::lang::expr::members::function_call;
use crate::lang::expr::outside::events::Callback;
use crate::lang::expr::outside::stream::Frame;
use crate::limits::Charge;
use crate::{Error, Native, NativeObject, Own, Result, Runtime, Value, View};

/// The name that the rows of all components share.
pub(super) const FAMILY: &str = "component";
/// How deep objects may lie in each other. Walks of the tree recurse.
const MOST_LEVELS: usize = 64;

/// What a callback is for.
#[derive(Clone, Copy)]
pub(super) enum Signal {
    /// A click or a change; for a window, its Apply button.
    Use,
    Ok,
    Close,
}

pub(super) struct Widget {
    pub kind: Kind,
    pub node: Arc<Node>,
    parent: RefCell<Weak<Widget>>,
    pub children: RefCell<Vec<Own<Native>>>,
    /// A window's menu, or the source of a picture.
    pub attached: RefCell<Option<Own<Native>>>,
    /// What its picture is a copy of.
    pub frame: RefCell<Option<Frame>>,
    callbacks: RefCell<[Option<Callback>; 3]>,
    /// Which of its callbacks are running.
    running: [Cell<bool>; 3],
    /// Its callback is to run again, or its window to stay open, when that has ended.
    pub is_renewed: Cell<bool>,
    charge: Charge,
}

impl NativeObject for Rc<Widget> {
    fn type_name(&self) -> &str {
        self.kind.name()
    }

    fn is_in_family(&self, name: &str) -> bool {
        name == FAMILY && self.kind.is_component()
    }
}

pub(super) fn clock(rt: &Runtime) -> Arc<Clock> {
    Arc::clone(&rt.state::<Arc<Clock>>())
}

pub(super) fn widget(object: &Native) -> Result<&Rc<Widget>> {
    this(object)
}

pub(super) fn create(rt: &Runtime, kind: Kind) -> Own<Native> {
    let state = State::new(kind);
    let bytes = state.bytes() + size_of::<Widget>();
    rt.native(Rc::new(Widget {
        kind,
        node: Node::new(&clock(rt), state),
        parent: RefCell::default(),
        children: RefCell::default(),
        attached: RefCell::default(),
        frame: RefCell::default(),
        callbacks: RefCell::default(),
        running: Default::default(),
        is_renewed: Cell::default(),
        charge: Charge::new(&rt.watch().memory, bytes),
    }))
}

/// An argument that must be a GUI object of a kind that `fits`.
pub(super) fn argument<'a>(
    value: &'a Value,
    what: &str,
    wanted: &str,
    fits: fn(Kind) -> bool,
) -> Result<&'a Native> {
    match value.view() {
        View::Native(object) if widget(object).is_ok_and(|it| fits(it.kind)) => Ok(object),
        _ => Err(wrong_type(value, what, wanted)),
    }
}

impl Widget {
    /// Changes the state, and counts the memory that it then holds.
    pub fn change<T>(&self, change: impl FnOnce(&mut State) -> Result<T>) -> Result<T> {
        self.node.change(|state| {
            let result = change(state)?;
            self.charge.set(state.bytes() + size_of::<Self>())?;
            Ok(result)
        })
    }

    /// The number of levels that it has, itself included.
    fn height(&self, rt: &Runtime) -> Result<usize> {
        rt.spend(1)?;
        let mut below = 0;
        for child in self.children.borrow().iter() {
            below = below.max(widget(child)?.height(rt)?);
        }
        Ok(below + 1)
    }

    /// Makes `object` its last child, taking it from where it was.
    pub fn adopt(self: &Rc<Self>, rt: &Runtime, object: &Native) -> Result<()> {
        let child = widget(object)?;
        let line = || successors(Some(self.clone()), |it| it.parent.borrow().upgrade());
        if line().any(|ancestor| Rc::ptr_eq(&ancestor, child)) {
            let name = child.kind.name();
            return Err(Error::new(format!("a `{name}` cannot be put into itself")));
        }
        if line().count() + child.height(rt)? > MOST_LEVELS {
            let message = format!("GUI objects can lie at most {MOST_LEVELS} deep");
            return Err(Error::new(message));
        }
        let kept = Own::share(object);
        if let Some(former) = child.parent.replace(Rc::downgrade(self)).upgrade() {
            former.disown(rt, child)?;
        }
        self.children.borrow_mut().push(kept);
        self.change(|state| {
            state.children.push(Link(child.node.clone()));
            Ok(())
        })
    }

    fn disown(&self, rt: &Runtime, child: &Self) -> Result<()> {
        let is_other = |it: &Own<Native>| widget(it).is_ok_and(|it| it.node.id != child.node.id);
        self.children.borrow_mut().retain(is_other);
        self.change(|state| {
            state.children.retain(|link| link.0.id != child.node.id);
            rt.sweep(size_of_val(&*state.children))
        })
    }

    pub fn is_running(&self, signal: Signal) -> bool {
        self.running[signal as usize].get()
    }

    pub fn listen(&self, rt: &Runtime, signal: Signal, callback: &Value) -> Result<()> {
        let callback = Callback::new(callback)?;
        let shape = rt.shape(&callback.0);
        if shape.label > 1 {
            let (name, count) = (&shape.name, shape.label);
            return Err(Error::new(format!(
                "the callback must take the object or nothing, but `{name}` takes {count} arguments"
            )));
        }
        // The former callback is released only after the borrow.
        let _former = self.callbacks.borrow_mut()[signal as usize].replace(callback);
        Ok(())
    }
}

/// Runs an object's callback, unless it has none or that is running. It may take the object.
pub(super) fn notify(rt: &Runtime, object: &Native, signal: Signal) -> Result<()> {
    let widget = widget(object)?;
    let Some(callback) = widget.callbacks.borrow()[signal as usize].clone() else {
        return Ok(());
    };
    let count = rt.shape(&callback.0).label as usize;
    if widget.running[signal as usize].replace(true) {
        return Ok(());
    }
    let outcome = function_call(rt, &callback.0, &[object.into()][..count]);
    widget.running[signal as usize].set(false);
    outcome.map(drop)
}
