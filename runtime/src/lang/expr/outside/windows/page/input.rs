//! Applies what the user has done in a window, and runs the callback.
//!
//! An event may be late: the script may have disabled, hidden or covered its object meanwhile. It
//! is then dropped, as is one whose value the object cannot take.

use serde_json::Value as Json;

use super::inbox::{Action, Event};
use crate::lang::expr::outside::windows::desktop::Desktop;
use crate::lang::expr::outside::windows::state::{Kind, State};
use crate::lang::expr::outside::windows::widget::{Signal, notify, widget};
use crate::{Native, Own, Result, Runtime};

/// The object with this id in the tree of `object`, if the user can use it.
fn search(object: &Native, id: u64) -> Option<Own<Native>> {
    let widget = widget(object).ok()?;
    let state = widget.node.read();
    if !state.visible || !state.enabled {
        return None;
    }
    drop(state);
    if widget.node.id == id {
        return Some(Own::share(object));
    }
    let (children, menu) = (widget.children.borrow(), widget.attached.borrow());
    children.iter().chain(&*menu).find_map(|it| search(it, id))
}

fn find(desktop: &Desktop, id: u64) -> Option<Own<Native>> {
    for window in desktop.windows.borrow().iter().rev() {
        let found = search(window, id);
        if found.is_some() || widget(window).ok()?.node.read().modal {
            return found;
        }
    }
    None
}

fn replace<T: PartialEq>(field: &mut T, new: T) -> bool {
    let differs = *field != new;
    *field = new;
    differs
}

/// Takes the value that the user has given, and tells whether it is another.
fn take_value(state: &mut State, value: &Json) -> Option<bool> {
    Some(match state.kind {
        Kind::TextInput | Kind::TextEdit if !state.readonly => {
            replace(&mut state.text, value.as_str()?.to_owned())
        }
        Kind::ToggleButton => replace(&mut state.checked, value.as_bool()?),
        Kind::ToggleGroup | Kind::ComboBox | Kind::ListBox => {
            let position = usize::try_from(value.as_u64()?).ok();
            let position = position.filter(|it| (1..=state.items.len()).contains(it))?;
            replace(&mut state.item, position)
        }
        Kind::NumInput | Kind::Slider | Kind::SplitPanel => {
            let mut number = value.as_f64()?;
            if let Some(decimals) = state.decimals.map(usize::from) {
                number = format!("{number:.decimals$}").parse().ok()?;
            }
            let number = state.limit(number) + 0.0;
            state.wanted = None;
            replace(&mut state.value, number)
        }
        _ => return None,
    })
}

/// Changes the state as the event says, and gives the signal that it raises, if any.
fn apply(state: &mut State, event: &Event) -> Option<Signal> {
    match (event.action, state.kind) {
        (Action::Change, _) => take_value(state, &event.value)?.then_some(Signal::Use),
        (Action::Click, Kind::TextButton | Kind::DrawableButton) => Some(Signal::Use),
        (Action::Click, Kind::MenuItem) => state.children.is_empty().then_some(Signal::Use),
        (Action::Apply, Kind::Window) => state.has_apply.then_some(Signal::Use),
        (Action::Ok, Kind::Window) => state.has_ok.then_some(Signal::Ok),
        (Action::Close, Kind::Window) => state.has_close.then_some(Signal::Close),
        (Action::Move, Kind::Window) => {
            let coordinate = |at: usize| Some(event.value[at].as_f64()?.trunc().max(0.0));
            (state.x, state.y) = (coordinate(0)?, coordinate(1)?);
            None
        }
        _ => None,
    }
}

/// Calls `applied` once the state shows the event, which is before any callback.
pub(super) fn handle(
    rt: &Runtime,
    desktop: &Desktop,
    event: &Event,
    applied: impl FnOnce(),
) -> Result<()> {
    let Some(object) = find(desktop, event.id) else {
        applied();
        return Ok(());
    };
    let widget = widget(&object)?;
    let signal = widget.change(|state| Ok(apply(state, event)));
    applied();
    match signal? {
        None => {}
        // A callback is not entered twice. A click is dropped, and a change is told afterwards.
        Some(signal) if widget.is_running(signal) => {
            (widget.is_renewed).update(|was| was || event.action == Action::Change);
        }
        Some(Signal::Use) if event.action == Action::Change => loop {
            notify(rt, &object, Signal::Use)?;
            if !widget.is_renewed.take() {
                break;
            }
        },
        Some(Signal::Use) => notify(rt, &object, Signal::Use)?,
        Some(signal) => {
            widget.is_renewed.set(false);
            notify(rt, &object, signal)?;
            if !widget.is_renewed.get() {
                desktop.close(&object);
            }
        }
    }
    Ok(())
}

/// Closes every window, because the tab has gone.
pub(super) fn close_all(rt: &Runtime, desktop: &Desktop) -> Result<()> {
    let windows = desktop.windows.borrow().clone();
    for window in &windows {
        desktop.close(window);
    }
    for window in windows.iter().rev() {
        notify(rt, window, Signal::Close)?;
    }
    Ok(())
}
