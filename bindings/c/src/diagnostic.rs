//! Errors and warnings, with their places.

use std::ffi::{CString, c_char};
use std::ptr;

use exprc::{Diagnostic, Place};

use crate::arguments::c_string;

/// One error or warning. It and its strings belong to the error, formula or script that gave it.
#[repr(C)]
pub struct exprc_diagnostic {
    /// The cause, without its place.
    pub message: *const c_char,
    /// The whole report, with its source lines, as the `exprc` command prints it.
    pub text: *const c_char,
    /// What would probably help, or NULL.
    pub hint: *const c_char,
    /// The name of the warning, also of one that was denied, or NULL.
    pub name: *const c_char,
    /// The name of the source. If there is no place it is NULL, and the numbers are 0.
    pub file: *const c_char,
    /// The line, from 1.
    pub line: usize,
    /// The character in that line, from 1.
    pub column: usize,
    /// The line where the fault ends.
    pub end_line: usize,
    /// The character just after its end, in that line.
    pub end_column: usize,
    /// Whether the program can run regardless.
    pub is_warning: bool,
}

/// Diagnostics as C reads them, and the strings that they point to.
#[derive(Default)]
pub struct Diagnostics {
    all: Vec<exprc_diagnostic>,
    strings: Vec<CString>,
}

impl Diagnostics {
    /// Errors come first, so that C finds the cause of a failure at index 0.
    pub fn new(found: &[Diagnostic]) -> Self {
        let mut new = Self::default();
        found.iter().for_each(|one| new.add(one));
        new.all.sort_by_key(|one| one.is_warning);
        new
    }

    pub fn get(&self, index: usize) -> Option<&exprc_diagnostic> {
        self.all.get(index)
    }

    fn add(&mut self, found: &Diagnostic) {
        let place = found.place();
        let number = |field: fn(&Place) -> usize| place.map_or(0, field);
        let one = exprc_diagnostic {
            message: self.keep(Some(found.message())),
            text: self.keep(Some(&found.to_string())),
            hint: self.keep(found.hint()),
            name: self.keep(found.name()),
            file: self.keep(place.map(|place| &*place.file)),
            line: number(|place| place.line),
            column: number(|place| place.column),
            end_line: number(|place| place.end_line),
            end_column: number(|place| place.end_column),
            is_warning: found.is_warning(),
        };
        self.all.push(one);
    }

    fn keep(&mut self, text: Option<&str>) -> *const c_char {
        let Some(text) = text else {
            return ptr::null();
        };
        self.strings.push_mut(c_string(text)).as_ptr()
    }
}
