//! exprc's public API behind C functions, so that `compare.py` can time it on the very arrays that
//! the other contenders get. The loops mirror those of `peers.cpp`.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char};
use std::slice;

use exprc::{Columns, Engine, Formula, Language, Source};

/// Three columns, an output, their length, and how often to go over them.
#[repr(C)]
pub struct Rows {
    x: *const f64,
    y: *const f64,
    z: *const f64,
    out: *mut f64,
    count: usize,
    passes: usize,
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
pub unsafe extern "C" fn exprc_compile(
    text: *const c_char,
    is_math: bool,
    fast: bool,
    bits: u32,
) -> Option<Box<Formula>> {
    // SAFETY: as the caller promised.
    let text = unsafe { CStr::from_ptr(text) }.to_string_lossy();
    let source = Source::new(
        if is_math {
            Language::Math
        } else {
            Language::Expr
        },
        text,
    );
    let compiled = Engine::new()
        .fast_math(fast)
        .max_vector_bits(bits)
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
    let columns = columns.parallel(parallel);
    (0..rows.passes).all(|_| (columns.evaluate(formula, out)).is_ok_and(|it| it.is_empty()))
}
