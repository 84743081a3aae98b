//! Stopping runs from another thread.

use std::mem::MaybeUninit;

use exprc::{Engine, Interrupt};

use crate::arguments::required;
use crate::engine::{configure, exprc_engine};
use crate::error::{exprc_error, free};

/// A handle by which one thread stops the runs of others.
pub struct exprc_interrupt(Interrupt);

/// Makes a handle that has interrupted nothing. It does not fail.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_interrupt_new() -> Box<exprc_interrupt> {
    Box::new(exprc_interrupt(Interrupt::new()))
}

/// Lets `interrupt` stop the runs of what this engine compiles from now on.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_engine_set_interrupt(
    engine: Option<&mut exprc_engine>,
    interrupt: Option<&exprc_interrupt>,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> bool {
    let check = || Ok(&required(interrupt, "interrupt")?.0);
    configure(engine, error, check, Engine::interrupt)
}

/// Stops the runs under this handle, those that start later included. It takes a lock, so a signal
/// handler must not call it.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_interrupt_raise(interrupt: Option<&exprc_interrupt>) {
    if let Some(interrupt) = interrupt {
        interrupt.0.interrupt();
    }
}

/// Lets runs start again.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_interrupt_reset(interrupt: Option<&exprc_interrupt>) {
    if let Some(interrupt) = interrupt {
        interrupt.0.reset();
    }
}

/// Frees a handle, which engines, formulas and scripts may outlive.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_interrupt_free(interrupt: Option<Box<exprc_interrupt>>) {
    free(interrupt);
}
