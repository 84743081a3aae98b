//! The machine, which only a host application can supply. What a host registers under
//! its name takes the place of the rows here.

use super::global;
use crate::{Error, Native, Own, Runtime};

const HOST_HINT: &str = "an application that embeds exprc can supply it";

/// The error for any member of `controller` but `is_connected`.
pub(in crate::lang::expr) fn no_machine(member: &str) -> Error {
    let message = format!("`controller.{member}` needs a machine, and there is no controller");
    Error::new(message).with_hint(HOST_HINT)
}

builtins!(
    /// The machine's controller, which a host application supplies.
    #[builtin(reads, published("controller"))]
    fn controller(rt: &Runtime) -> Own<Native> {
        global(rt, "controller")
    }

    /// Whether a machine is connected: without a host application, 0.
    #[builtin(acts, own("controller.is_connected()"))]
    fn controller_is_connected(_rt: &Runtime, _controller: &Native) -> bool {
        false
    }
);
