//! Formulas as C functions for SciPy.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_int, c_void};
use std::slice;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use exprc::Formula;
use pyo3::ffi;
use pyo3::prelude::*;

use crate::errors;

/// SciPy reads the signature from the capsule's name, and passes its context as the last argument.
const SIGNATURE: &CStr = c"double (int, double *, void *)";

struct Context {
    formula: Arc<Formula>,
    has_warned: AtomicBool,
}

pub fn low_level_callable(py: Python<'_>, formula: Arc<Formula>) -> PyResult<Bound<'_, PyAny>> {
    let class = py.import("scipy")?.getattr("LowLevelCallable")?;
    let has_warned = AtomicBool::new(false);
    let context = Box::new(Context {
        formula,
        has_warned,
    });
    // SAFETY: the name is static, and the capsule owns its context from here on.
    let capsule = unsafe {
        let raw = ffi::PyCapsule_New(call as *mut c_void, SIGNATURE.as_ptr(), Some(release));
        let capsule = Bound::from_owned_ptr_or_err(py, raw)?;
        ffi::PyCapsule_SetContext(raw, Box::into_raw(context).cast());
        capsule
    };
    class.call1((capsule,))
}

unsafe extern "C" fn release(capsule: *mut ffi::PyObject) {
    // SAFETY: the context is the box that the capsule was given, and nothing uses it any more.
    drop(unsafe { Box::from_raw(ffi::PyCapsule_GetContext(capsule).cast::<Context>()) });
}

unsafe extern "C" fn call(count: c_int, numbers: *const f64, context: *const Context) -> f64 {
    // SAFETY: SciPy passes that many numbers, at least one, and the context of the live capsule.
    let (numbers, context) = unsafe { (slice::from_raw_parts(numbers, count as usize), &*context) };
    context.formula.call(numbers).unwrap_or_else(|error| {
        // SciPy has no way to pass on an exception from here.
        if !context.has_warned.swap(true, Ordering::Relaxed) {
            let shown = format!("SciPy is given NaN, because {}", errors::text(&error));
            Python::attach(|py| {
                let warned = errors::warn(py, &shown, error.diagnostics().first());
                warned.unwrap_or_else(|raised| raised.write_unraisable(py, None));
            });
        }
        f64::NAN
    })
}
