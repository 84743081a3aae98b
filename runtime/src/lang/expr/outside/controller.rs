//! The machine, which only a host application can supply. What a host registers under
//! its name takes the place of the rows here.

use std::convert::Infallible;

use super::global;
use crate::{Error, Native, Own, Result, Runtime, Str};

const HOST_HINT: &str = "an application that embeds exprc can supply it";

/// The error for a command, and for a member that only a host's `controller` could have.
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
    #[builtin(reads, published("controller.is_connected"))]
    fn controller_is_connected(_rt: &Runtime, _controller: &Native) -> bool {
        false
    }

    /// The same as the property.
    #[builtin(reads, own("controller.is_connected()"))]
    fn controller_is_connected_method(rt: &Runtime, controller: &Native) -> bool {
        controller_is_connected(rt, controller)
    }

    /// The kind of device: without a machine, `''`.
    #[builtin(reads, published("controller.name"))]
    fn controller_name(rt: &Runtime, _controller: &Native) -> Result<Own<Str>> {
        rt.string("")
    }

    /// The device's serial number: without a machine, 0.
    #[builtin(reads, published("controller.serial"))]
    fn controller_serial(_rt: &Runtime, _controller: &Native) -> f64 {
        0.0
    }

    /// The version of the device's firmware: without a machine, 0.
    #[builtin(reads, published("controller.version"))]
    fn controller_version(_rt: &Runtime, _controller: &Native) -> f64 {
        0.0
    }

    /// Whether the emergency stop is active: without a machine, 0.
    #[builtin(reads, published("controller.e_stop"))]
    fn controller_is_stopped(_rt: &Runtime, _controller: &Native) -> bool {
        false
    }

    /// Activates the emergency stop. Without a machine it is an error.
    #[builtin(acts, published("controller.e_stop()"))]
    fn controller_e_stop(_rt: &Runtime, _controller: &Native) -> Result<Infallible> {
        Err(no_machine("e_stop"))
    }

    /// Sends a reset. Without a machine it is an error.
    #[builtin(acts, published("controller.reset()"))]
    fn controller_reset(_rt: &Runtime, _controller: &Native) -> Result<Infallible> {
        Err(no_machine("reset"))
    }
);
