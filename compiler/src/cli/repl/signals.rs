//! Turns Ctrl-C into an interruption of the running entry.

use std::io;
use std::thread;

use exprc::Interrupt;
use signal_hook::consts::SIGINT;
use signal_hook::iterator::Signals;

/// A handle that each SIGINT interrupts, for as long as the process lives. At the prompt the line
/// editor reads Ctrl-C as a key, and there is no signal.
pub fn interrupt_on_ctrl_c() -> io::Result<Interrupt> {
    let (handle, mut signals) = (Interrupt::new(), Signals::new([SIGINT])?);
    let shared = handle.clone();
    thread::Builder::new().spawn(move || signals.forever().for_each(|_| shared.interrupt()))?;
    Ok(handle)
}
