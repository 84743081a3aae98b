//! `menu`, and its items.

use super::{set_enabled, set_text};
use crate::lang::expr::arguments::given;
use crate::lang::expr::outside::windows::state::Kind;
use crate::lang::expr::outside::windows::widget::{Signal, create, widget};
use crate::{Native, Own, Result, Runtime, Str, Value};

fn add_item(rt: &Runtime, parent: &Native, text: &Value, callback: &Value) -> Result<Own<Native>> {
    let object = create(rt, Kind::MenuItem);
    let item = widget(&object)?;
    item.change(|state| set_text(rt, state, text))?;
    if let Some(callback) = given(callback) {
        item.listen(rt, Signal::Use, callback)?;
    }
    widget(parent)?.adopt(rt, &object)?;
    Ok(object)
}

builtins!(
    /// A bar of menus, for `window.menu`.
    #[builtin(reads, published("menu()"), yields)]
    fn menu(rt: &Runtime) -> Own<Native> {
        create(rt, Kind::Menu)
    }

    /// Adds a menu to the bar, and gives that `menu_item`.
    #[builtin(acts, published("menu.add(text)"))]
    fn menu_add(rt: &Runtime, object: &Native, text: &Value) -> Result<Own<Native>> {
        add_item(rt, object, text, &Value::UNSET)
    }

    /// Adds an item, and gives it: a command that calls `callback`, a submenu, or for `---` a line.
    #[builtin(calls, published("menu_item.add(text[, callback])"))]
    fn menu_item_add(
        rt: &Runtime,
        object: &Native,
        text: &Value,
        callback: &Value,
    ) -> Result<Own<Native>> {
        add_item(rt, object, text, callback)
    }

    /// Sets whether the user can pick it.
    #[builtin(acts, own("menu_item.enabled(on)"))]
    fn menu_item_set_enabled(rt: &Runtime, object: &Native, on: &Value) -> Result<Own<Native>> {
        widget(object)?.change(|state| set_enabled(rt, state, on))?;
        Ok(Own::share(object))
    }

    /// Whether the user can pick it.
    #[builtin(acts, own("menu_item.enabled"))]
    fn menu_item_enabled(_rt: &Runtime, object: &Native) -> Result<bool> {
        Ok(widget(object)?.node.read().enabled)
    }

    /// The text.
    #[builtin(acts, own("menu_item.text"))]
    fn menu_item_text(rt: &Runtime, object: &Native) -> Result<Own<Str>> {
        rt.string(&widget(object)?.node.read().text)
    }
);
