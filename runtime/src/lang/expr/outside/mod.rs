//! What PlanetCNC's application gives its scripts, for a program that runs without it.
//!
//! Each facility does the real thing where a terminal program can, and otherwise fails with an
//! error that names what is missing. None pretends: a script must never believe that a machine
//! moved, or that an operator agreed.

pub(super) mod clipboard;
pub(super) mod clock;
mod codec;
pub(super) mod console;
pub(super) mod controller;
pub(super) mod dialog;
pub(super) mod events;
pub(super) mod image;
mod interpreter;
pub(super) mod paths;
mod port;
pub(super) mod process;
pub(super) mod python;
mod question;
mod screen;
pub(super) mod serial;
pub(super) mod session;
pub(super) mod settings;
pub(super) mod stream;
pub(super) mod text_files;
pub(super) mod timer;
pub(super) mod windows;

use std::cell::RefCell;

use foldhash::HashMap;

use super::Stateless;
use crate::{Native, Own, Runtime};

/// The global objects that have been used, so that each stays equal to itself.
#[derive(Default)]
struct Globals(RefCell<HashMap<&'static str, Own<Native>>>);

fn global(rt: &Runtime, name: &'static str) -> Own<Native> {
    let globals = rt.state::<Globals>();
    let mut globals = globals.0.borrow_mut();
    let make = || rt.native(Stateless(name));
    globals.entry(name).or_insert_with(make).clone()
}
