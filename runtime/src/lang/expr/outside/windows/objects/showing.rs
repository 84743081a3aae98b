//! Opening and closing a `window`.

use crate::lang::expr::outside::windows::desktop::Desktop;
#[cfg(feature = "windows")]
use crate::lang::expr::outside::windows::page::connect;
use crate::lang::expr::outside::windows::widget::widget;
use crate::{Native, Own, Permission, Result, Runtime};

#[cfg(not(feature = "windows"))]
fn connect(_: &Runtime, _open: impl FnOnce()) -> Result<()> {
    Err(crate::lang::expr::missing_feature("windows"))
}

builtins!(
    /// Shows it in the browser, in front of the others, and goes on at once.
    #[builtin(acts, published("window.show()"))]
    fn window_show(rt: &Runtime, object: &Native) -> Result<Own<Native>> {
        rt.require(Permission::Windows, "window.show")?;
        widget(object)?.is_renewed.set(true);
        connect(rt, || Desktop::of(rt).open(rt, object))?;
        Ok(Own::share(object))
    }

    /// Closes it without a callback, and tells whether it was open.
    #[builtin(acts, own("window.close()"))]
    fn window_close(rt: &Runtime, object: &Native) -> bool {
        Desktop::of(rt).close(object)
    }

    /// Whether it has been shown, and not closed since.
    #[builtin(acts, own("window.is_open"))]
    fn window_is_open(rt: &Runtime, object: &Native) -> bool {
        Desktop::of(rt).is_open(object)
    }

    /// 0, since a page has no place in the taskbar.
    #[builtin(reads, published("window.taskbar"))]
    fn window_taskbar(_rt: &Runtime, _window: &Native) -> bool {
        false
    }
);
