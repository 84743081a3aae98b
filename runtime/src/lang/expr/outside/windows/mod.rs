//! The GUI objects. They are plain state, which `window.show()` shows as a page in a browser.
//!
//! `state` is what the page's threads may read, `widget` is what a script holds, and `objects` has
//! the rows. Only `window.show()` names the `page`, so no other program carries it. What a host
//! registers under a constructor's name takes the place of its row.

#![cfg_attr(
    not(feature = "windows"),
    allow(dead_code, reason = "only the page reads some of the state")
)]

mod desktop;
pub(in crate::lang::expr) mod objects;
#[cfg(feature = "windows")]
mod page;
mod projector;
mod state;
mod widget;

use state::Kind;

/// Whether `name` is that of a GUI object's type, or of their family `component`.
pub fn is_gui_type(name: &str) -> bool {
    name == widget::FAMILY || Kind::ALL.iter().any(|kind| kind.name() == name)
}
