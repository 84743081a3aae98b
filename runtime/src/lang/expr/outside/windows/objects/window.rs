//! How a `window` is set up.

use std::rc::Rc;

use super::layout::add;
use super::{set_position, set_size, set_text};
use crate::lang::expr::operators::truth;
use crate::lang::expr::outside::windows::state::{Kind, Link, State};
use crate::lang::expr::outside::windows::widget::{Widget, argument, create, widget};
use crate::{Native, Own, Result, Runtime, Value};

switches! {
    set_modal modal,
}

fn set_buttons(
    rt: &Runtime,
    state: &mut State,
    apply: &Value,
    ok: &Value,
    close: &Value,
) -> Result<()> {
    [state.has_apply, state.has_ok, state.has_close] = [apply, ok, close].map(|on| truth(rt, on));
    Ok(())
}

fn attach_menu(_: &Runtime, window: &Rc<Widget>, menu: &Value) -> Result<()> {
    let menu = argument(menu, "the menu", "a `menu`", |kind| kind == Kind::Menu)?;
    let link = Link(widget(menu)?.node.clone());
    window.attached.replace(Some(Own::share(menu)));
    window.node.change(|state| state.menu = Some(link));
    Ok(())
}

rows! {
    constructors {
        /// A window, which `show()` shows as a page in the browser.
        window = Window;
    }
    setters {
        /// Sets the title.
        published "window.title(text)" window_set_title = set_text(text);
        /// Sets the size of the area that its components are in.
        published "window.size(width, height)" window_set_size = set_size(width, height);
        /// Places it on the page; -1, -1 is the middle.
        published "window.position(x, y)" window_set_position = set_position(x, y);
        /// Sets whether it keeps the user from the windows that were shown before it.
        published "window.modal(on)" window_set_modal = set_modal(on);
        /// Sets which of its own buttons it has.
        published "window.buttons(apply, ok, close)"
            window_set_buttons = set_buttons(apply, ok, close);
    }
    methods {
        /// Puts a component into it.
        published "window.add(component)" window_add = add(component);
        /// Attaches a `menu`.
        published "window.menu(m)" window_set_menu = attach_menu(m);
    }
    callbacks {
        /// Sets what Apply calls.
        "window.on_apply(callback)" window_on_apply = Use;
        /// Sets what OK calls before the window closes. A `show()` in it keeps the window open.
        "window.on_ok(callback)" window_on_ok = Ok;
        /// Sets what is called when the user closes it in any other way.
        "window.on_close(callback)" window_on_close = Close;
    }
    texts {
        /// The title; at first `Window`.
        published "window.title" window_title = |state| &state.text;
    }
    numbers {
        /// Its distance from the left of the page; at first -1.
        published "window.position_x" window_position_x = |state| state.x;
        /// Its distance from the top of the page; at first -1.
        published "window.position_y" window_position_y = |state| state.y;
        /// Its width; at first 400.
        published "window.size_width" window_size_width = |state| state.width;
        /// Its height; at first 300.
        published "window.size_height" window_size_height = |state| state.height;
        /// Whether it is modal; at first 1.
        published "window.modal" window_modal = |state| state.modal;
        /// Whether it has an Apply button.
        published "window.has_apply" window_has_apply = |state| state.has_apply;
        /// Whether it has an OK button.
        published "window.has_ok" window_has_ok = |state| state.has_ok;
        /// Whether it has a Close button; at first 1.
        published "window.has_close" window_has_close = |state| state.has_close;
    }
}
