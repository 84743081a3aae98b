//! The name under which a script's function reaches the host.
//!
//! A session calls functions by their global names, but a method, an inner function or a replaced
//! one may share its name with a global. So that the host cannot run the one for the other, such a
//! function's name is put in angle brackets, which no call accepts.

use crate::{Record, Runtime, View};

pub(super) fn of_function(rt: &Runtime, closure: &Record) -> String {
    let name = &rt.shape(closure).name;
    if name.is_empty() || !rt.host.has_session {
        return name.clone();
    }
    global_name(rt, closure).map_or_else(|| format!("<{name}>"), str::to_owned)
}

/// Whether `name` is that of a function that cannot be called by name.
pub fn is_unreachable(name: &str) -> bool {
    name.is_empty() || name.starts_with('<')
}

/// The function's own name, with its namespace, if calling that runs this very function.
fn global_name<'a>(rt: &'a Runtime, closure: &'a Record) -> Option<&'a str> {
    let shape = rt.shape(closure);
    let mut is_shadowed = false;
    for (index, global) in rt.image().globals.iter().enumerate() {
        // A hidden global's name has a word before the function's.
        let name = global.name.rsplit(' ').next()?;
        // Variables that start as nil are apart from functions, and a call tries them last.
        if global.starts_nil || name.rsplit(':').next()? != shape.name {
            continue;
        }
        match rt.global(index).view() {
            View::Function(held) if held.is_copy_of(closure) => return Some(name),
            View::Unset => {}
            _ => is_shadowed = true,
        }
    }
    (shape.predefined && !is_shadowed).then_some(&shape.name)
}

/// What a message calls the function with this `name`.
pub(super) fn or_anonymous(name: &str) -> &str {
    if name.is_empty() { "<anonymous>" } else { name }
}
