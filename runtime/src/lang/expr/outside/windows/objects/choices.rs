//! The components that offer one of several items. Positions count from 1.

use super::copy_text;
use crate::lang::expr::arguments::count;
use crate::lang::expr::outside::windows::state::{Kind, State};
use crate::lang::expr::outside::windows::widget::{create, widget};
use crate::{Native, Own, Result, Runtime, Value};

fn add_item(rt: &Runtime, state: &mut State, text: &Value) -> Result<()> {
    let text = copy_text(rt, text)?;
    if state.kind != Kind::ToggleGroup && matches!(text.as_str(), "---" | "\u{2014}") {
        state.separators.push(state.items.len());
    } else {
        state.item_bytes += text.len();
        state.items.push(text);
    }
    Ok(())
}

fn select(_: &Runtime, state: &mut State, i: &Value) -> Result<()> {
    state.select(count(i, "the position")?);
    Ok(())
}

fn remove_items(_: &Runtime, state: &mut State) -> Result<()> {
    (state.items, state.separators) = Default::default();
    (state.item, state.item_bytes) = (0, 0);
    Ok(())
}

rows! {
    constructors {
        /// A set of radio buttons.
        togglegroup = ToggleGroup;
        /// A list that drops down.
        combobox = ComboBox;
        /// A list that stays open.
        listbox = ListBox;
    }
    setters {
        /// Adds a button.
        published "togglegroup.add(text)" togglegroup_add = add_item(text);
        /// Selects a position, from 1; any other selects nothing.
        published "togglegroup.value(i)" togglegroup_set_value = select(i);
        /// Adds an item, or for `---` a separator, which has no position.
        published "combobox.add(text)" combobox_add = add_item(text);
        /// Selects a position, from 1; any other selects nothing.
        published "combobox.item(i)" combobox_set_item = select(i);
        /// Removes all items.
        own "combobox.clear()" combobox_clear = remove_items();
        /// Adds an item, or for `---` a separator, which has no position.
        own "listbox.add(text)" listbox_add = add_item(text);
        /// Selects a position, from 1; any other selects nothing.
        own "listbox.item(i)" listbox_set_item = select(i);
        /// Removes all items.
        own "listbox.clear()" listbox_clear = remove_items();
    }
    methods {}
    callbacks {
        /// Sets what is called when the user selects.
        "togglegroup.on_change(callback)" togglegroup_on_change = Use;
        /// Sets what is called when the user selects.
        "combobox.on_change(callback)" combobox_on_change = Use;
        /// Sets what is called when the user selects.
        "listbox.on_change(callback)" listbox_on_change = Use;
    }
    texts {
        /// The selected item, or `''`.
        published "combobox.item_text" combobox_item_text = |state| state.item_text();
        /// What it displays, which is the selected item.
        published "combobox.text" combobox_text = |state| state.item_text();
        /// The selected item, or `''`.
        own "listbox.item_text" listbox_item_text = |state| state.item_text();
        /// What it displays, which is the selected item.
        own "listbox.text" listbox_text = |state| state.item_text();
    }
    numbers {
        /// The selected position, or 0.
        published "togglegroup.value" togglegroup_value = |state| state.item as f64;
        /// The number of buttons.
        published "togglegroup.count" togglegroup_count = |state| state.items.len() as f64;
        /// The selected position, or 0.
        published "combobox.item" combobox_item = |state| state.item as f64;
        /// The number of items, without separators.
        published "combobox.count" combobox_count = |state| state.items.len() as f64;
        /// The selected position, or 0.
        own "listbox.item" listbox_item = |state| state.item as f64;
        /// The number of items, without separators.
        own "listbox.count" listbox_count = |state| state.items.len() as f64;
    }
}
