//! What all components have, and those that hold or divide others.

use std::rc::Rc;

use super::numbers::set_value;
use super::{set_enabled, set_position, set_size, set_text, set_visible};
use crate::lang::expr::arguments::count;
use crate::lang::expr::operators::truth;
use crate::lang::expr::outside::windows::state::{Kind, State};
use crate::lang::expr::outside::windows::widget::{Widget, argument, create, widget};
use crate::{Error, Native, Own, Result, Runtime, Value};

switches! {
    set_vertical vertical,
}

fn set_border(_: &Runtime, state: &mut State, n: &Value) -> Result<()> {
    state.border = count(n, "the thickness")? as f64;
    Ok(())
}

pub(super) fn add(rt: &Runtime, parent: &Rc<Widget>, component: &Value) -> Result<()> {
    let child = argument(
        component,
        "what is added",
        "a component",
        Kind::is_component,
    );
    let child = child.map_err(|error| match component.as_native::<Rc<Widget>>() {
        Some(it) if it.kind == Kind::Menu => error.with_hint("a window's `menu(m)` attaches it"),
        _ => error,
    })?;
    if parent.kind == Kind::SplitPanel && parent.children.borrow().len() == 2 {
        let error = Error::new("a `splitpanel` holds two components, and this one is full");
        return Err(error.with_hint("put several into a `panel`, and add that"));
    }
    parent.adopt(rt, child)
}

rows! {
    constructors {
        /// A component that holds others.
        panel = Panel;
        /// A component that holds others in a frame with a title.
        group = Group;
        /// Two components, with a divider that the user can drag.
        splitpanel = SplitPanel;
        /// A line along its longer side.
        separator = Separator;
    }
    setters {
        /// Places it, in pixels from the top left of its parent.
        published "component.position(x, y)" component_set_position = set_position(x, y);
        /// Sets its size, at least 1 by 1. A `panel` or `group` fills its parent with -1, -1.
        published "component.size(width, height)" component_set_size = set_size(width, height);
        /// Shows or hides it, with all that it holds.
        published "component.visible(on)" component_set_visible = set_visible(on);
        /// Sets whether the user can use it, and all that it holds.
        published "component.enabled(on)" component_set_enabled = set_enabled(on);
        /// Sets the thickness of its border; 0 is none.
        published "panel.border(n)" panel_set_border = set_border(n);
        /// Sets the title.
        own "group.text(s)" group_set_text = set_text(s);
        /// Sets whether the first component is above the second, and not left of it.
        own "splitpanel.vertical(on)" splitpanel_set_vertical = set_vertical(on);
        /// Sets the share of the first component, from 0 to 100.
        own "splitpanel.value(x)" splitpanel_set_value = set_value(x);
    }
    methods {
        /// Puts a component into it.
        own "panel.add(component)" panel_add = add(component);
        /// Puts a component into it.
        own "group.add(component)" group_add = add(component);
        /// Puts a component into its first side, and then one into its second.
        own "splitpanel.add(component)" splitpanel_add = add(component);
    }
    callbacks {}
    texts {
        /// The title.
        own "group.text" group_text = |state| &state.text;
    }
    numbers {
        /// Its distance from the left of its parent; at first 0.
        published "component.position_x" component_position_x = |state| state.x;
        /// Its distance from the top of its parent; at first 0.
        published "component.position_y" component_position_y = |state| state.y;
        /// Its width; at first 100.
        published "component.size_width" component_size_width = |state| state.width;
        /// Its height; at first 24.
        published "component.size_height" component_size_height = |state| state.height;
        /// Whether it is shown; at first 1.
        published "component.visible" component_visible = |state| state.visible;
        /// Whether the user can use it; at first 1.
        published "component.enabled" component_enabled = |state| state.enabled;
        /// The thickness of its border.
        published "panel.border" panel_border = |state| state.border;
        /// Whether it fills its parent.
        published "panel.fit_parent" panel_fit_parent = |state| state.fit_parent;
        /// Whether it fills its parent.
        own "group.fit_parent" group_fit_parent = |state| state.fit_parent;
        /// Whether the first component is above the second.
        own "splitpanel.vertical" splitpanel_vertical = |state| state.vertical;
        /// The share of the first component; at first 50.
        own "splitpanel.value" splitpanel_value = |state| state.value;
    }
}
