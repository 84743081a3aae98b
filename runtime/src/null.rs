//! The nulls in data from outside, for a language that has no such value.
//!
//! Such data is not refused, since a program seldom reads all of it. Each null becomes a
//! placeholder that knows where it stood, and the language raises an error where it reads one.

use std::cell::OnceCell;
use std::fmt::Write;

use crate::{Kinds, NativeObject, Runtime, Value, View, deeper};

/// The kind of a placeholder. Such a language has no other value of it.
pub const KINDS: Kinds = Kinds::NATIVE;

/// A path is cut here, since each null below a long key would otherwise hold a copy of that key.
const MAX_PATH_CHARS: usize = 300;

#[derive(Default)]
pub(crate) struct Null {
    path: OnceCell<String>,
}

impl NativeObject for Null {
    fn type_name(&self) -> &str {
        "null"
    }
}

impl Null {
    pub fn of(value: &Value) -> Option<&Self> {
        value.as_native()
    }

    /// Where it stood, as in `$order/items/0/note`. One that a host's function gave has no path.
    pub fn path(&self) -> Option<&str> {
        self.path.get().map(String::as_str)
    }
}

/// A runtime has this state once it has made a placeholder.
#[derive(Default)]
struct AnyMade;

/// A placeholder, still without its path.
pub(crate) fn new(rt: &Runtime) -> Value {
    rt.cache::<AnyMade>();
    rt.native(Null::default()).into()
}

/// Whether any value can hold a placeholder. Most runs have none, and need not search.
#[inline]
pub(crate) fn may_exist(rt: &Runtime) -> bool {
    rt.existing_cache::<AnyMade>().is_some()
}

/// Gives each placeholder its path, in `value` that has just been made for the variable `name`.
#[inline]
pub fn name_all(rt: &Runtime, value: &Value, name: &str) {
    if may_exist(rt) {
        name_below(value, &mut name.to_owned());
    }
}

fn name_below(value: &Value, path: &mut String) {
    let mut step_to = |step: &dyn std::fmt::Display, part: Value| {
        let length = path.len();
        let _ = write!(path, "/{step}");
        deeper(|| name_below(&part, path));
        path.truncate(length);
    };
    match value.view() {
        View::List(items) => {
            for (index, item) in items.iter().enumerate() {
                step_to(&index, item);
            }
        }
        View::Map(entries) => {
            for (key, item) in entries.iter() {
                step_to(&key.as_str().map_or("", |key| key.as_str()), item);
            }
        }
        _ => {
            if let Some(null) = Null::of(value) {
                null.path.get_or_init(|| format!("{path:.MAX_PATH_CHARS$}"));
            }
        }
    }
}
