//! exprc's public API behind C functions, so that `compare.py` can time it on the very arrays that
//! the other contenders get. The loops mirror those of `peers.cpp`.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char};
use std::slice;

use exprc::{Columns, Engine, Formula, Language, Source};

/// Three columns, an output and their length.
#[repr(C)]
pub struct Rows {
    x: *const f64,
    y: *const f64,
    z: *const f64,
    out: *mut f64,
    count: usize,
}

impl Rows {
    /// # Safety
    /// All four arrays have `count` numbers, and nothing else uses the output.
    unsafe fn slices<'a>(&self) -> ([&'a [f64]; 3], &'a mut [f64]) {
        // SAFETY: as the caller promised.
        unsafe {
            let columns = [self.x, self.y, self.z].map(|at| slice::from_raw_parts(at, self.count));
            (columns, slice::from_raw_parts_mut(self.out, self.count))
        }
    }
}

/// Compiles a formula of `x`, `y` and `z`, or reports why not and gives null.
///
/// # Safety
/// `text` is a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn exprc_compile(text: *const c_char, fast: bool) -> Option<Box<Formula>> {
    // SAFETY: as the caller promised.
    let text = unsafe { CStr::from_ptr(text) }.to_string_lossy();
    let source = Source::new(Language::Expr, text);
    let compiled = Engine::new()
        .fast_math(fast)
        .formula(&source, &["x", "y", "z"]);
    compiled
        .map_err(|error| eprintln!("{error}"))
        .ok()
        .map(Box::new)
}

/// Frees a formula.
#[unsafe(no_mangle)]
pub extern "C" fn exprc_drop(_formula: Box<Formula>) {}

/// Calls the formula once for each row.
///
/// # Safety
/// See `Rows::slices`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn exprc_calls(formula: &Formula, rows: &Rows) {
    // SAFETY: as the caller promised.
    let ([x, y, z], out) = unsafe { rows.slices() };
    for (((&x, &y), &z), out) in x.iter().zip(y).zip(z).zip(out) {
        *out = formula.call(&[x, y, z]).unwrap_or(f64::NAN);
    }
}

/// Evaluates the formula over the columns, and tells whether every row succeeded.
///
/// # Safety
/// See `Rows::slices`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn exprc_columns(formula: &Formula, rows: &Rows, parallel: bool) -> bool {
    // SAFETY: as the caller promised.
    let ([x, y, z], out) = unsafe { rows.slices() };
    let columns = Columns::new().column("x", x).column("y", y).column("z", z);
    let failed = columns.parallel(parallel).evaluate(formula, out);
    failed.is_ok_and(|failed| failed.is_empty())
}
