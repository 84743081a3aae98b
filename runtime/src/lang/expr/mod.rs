//! The operators and library of Expr.
//!
//! The compiler finds functions and members by the script names in the rows, so adding a row is
//! all that it takes to add one. A method's row takes the receiver first, already of its type. An
//! argument that the script leaves out arrives as unset. A `bool` or `i64` result becomes a number.

mod arguments;
mod array;
mod bytes;
mod crypto;
mod directive;
mod elementary;
mod foreign_names;
mod format;
mod hints;
mod json;
mod map;
mod math;
mod members;
mod operators;
mod outside;
mod packed;
mod parse;
mod pattern;
#[cfg(feature = "regex")]
mod pattern_cache;
mod string;
mod text;
mod value;

use crate::NativeObject;
use crate::builtin::Table;
use crate::dialect::Dialect;
pub use directive::parse_format;
pub use foreign_names::FOREIGN_NAMES;

pub use members::{kinds_of_type, wrong_count};
pub use outside::windows::is_gui_type;

/// What starts a comment of one line.
pub const COMMENT: &str = "//";

/// How Expr takes JSON.
pub const DIALECT: Dialect = Dialect {
    numeric_booleans: true,
    integers: false,
    sorted_keys: false,
    refuses_null: false,
    sigil: None,
};

/// The built-ins whose objects can still have work to do after the last statement. A program that
/// names one ends with `finish_events`.
pub const EVENT_SOURCES: [&str; 10] = [
    "timer",
    "serial",
    "python",
    "file_open",
    "file_save",
    "msg_ok",
    "msg_ok_cancel",
    "msg_yes_no",
    "msg_password",
    "window",
];

/// Every built-in that Expr programs can reach.
pub static TABLE: Table = Table(&[
    crate::common::BUILTINS,
    operators::BUILTINS,
    members::BUILTINS,
    value::BUILTINS,
    math::BUILTINS,
    elementary::BUILTINS,
    text::BUILTINS,
    string::BUILTINS,
    array::BUILTINS,
    array::IN_PRELUDE,
    map::BUILTINS,
    format::BUILTINS,
    parse::BUILTINS,
    json::BUILTINS,
    pattern::BUILTINS,
    bytes::BUILTINS,
    packed::BUILTINS,
    crypto::BUILTINS,
    outside::console::BUILTINS,
    outside::clipboard::BUILTINS,
    outside::paths::BUILTINS,
    outside::process::BUILTINS,
    outside::text_files::BUILTINS,
    outside::clock::BUILTINS,
    outside::events::BUILTINS,
    outside::timer::BUILTINS,
    outside::settings::BUILTINS,
    outside::session::BUILTINS,
    outside::python::BUILTINS,
    outside::serial::BUILTINS,
    outside::image::BUILTINS,
    outside::stream::BUILTINS,
    outside::dialog::BUILTINS,
    outside::dialog::texts::BUILTINS,
    outside::controller::BUILTINS,
    outside::windows::objects::window::BUILTINS,
    outside::windows::objects::showing::BUILTINS,
    outside::windows::objects::layout::BUILTINS,
    outside::windows::objects::texts::BUILTINS,
    outside::windows::objects::numbers::BUILTINS,
    outside::windows::objects::choices::BUILTINS,
    outside::windows::objects::menus::BUILTINS,
]);

/// An object that is no more than the name of its type.
struct Stateless(&'static str);

impl NativeObject for Stateless {
    fn type_name(&self) -> &str {
        self.0
    }
}

/// The error of a built-in whose cargo feature is off.
#[allow(dead_code, reason = "with every feature on, nothing is missing")]
fn missing_feature(name: &str) -> crate::Error {
    crate::Error::new(format!(
        "this needs exprc's feature `{name}`, which this build lacks"
    ))
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::TABLE;

    #[test]
    fn names_are_unique() {
        let (mut names, mut uses) = (HashSet::new(), HashSet::new());
        for row in TABLE.iter() {
            assert!(names.insert(row.name), "{}", row.name);
            let is_new = row.script.is_none() || uses.insert((row.script, row.is_called()));
            assert!(is_new, "{}", row.usage);
        }
    }

    /// The compiler passes what the usage allows, so a mismatch would lose an argument.
    #[test]
    fn each_usage_fits_its_parameters() {
        for row in TABLE.iter().filter(|row| row.is_called()) {
            let (name, (counts, or_more)) = (row.script.unwrap(), row.argument_counts());
            let receivers = usize::from(name.contains('.'));
            assert!(
                !name.contains(' ') && or_more == row.is_variadic(),
                "{name}"
            );
            match or_more {
                true => assert!(row.accepts(receivers + counts[0]), "{name}"),
                false => assert!(row.accepts(receivers + counts[counts.len() - 1]), "{name}"),
            }
        }
    }
}
