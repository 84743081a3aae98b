//! An array's memory, by the buffer protocol.
#![allow(unsafe_code)]

use std::ffi::CStr;
use std::ops::Range;
use std::{iter, slice};

use pyo3::ffi;
use pyo3::prelude::*;

use super::Axes;
use super::element::{Element, Inexact, Run};

/// An array of real numbers. NumPy does not move or free its memory while this lives.
pub struct View<'py> {
    pub array: Bound<'py, PyAny>,
    pub element: Element,
    pub shape: Axes<usize>,
    pub strides: Axes<isize>,
    export: Export,
}

/// It is boxed because an exporter may point into it. It is not `Send`, and is dropped with a
/// [`View`], and so with the GIL held.
struct Export(Box<ffi::Py_buffer>);

impl Drop for Export {
    fn drop(&mut self) {
        // SAFETY: the buffer was filled in, and the GIL is held.
        unsafe { ffi::PyBuffer_Release(&raw mut *self.0) };
    }
}

impl<'py> View<'py> {
    /// The view of a NumPy array, unless its elements are no real numbers.
    pub fn of(array: Bound<'py, PyAny>) -> Option<Self> {
        let (mut raw, wanted) = (Box::new(ffi::Py_buffer::new()), ffi::PyBUF_RECORDS_RO);
        // SAFETY: both pointers are valid, and the GIL is held.
        if unsafe { ffi::PyObject_GetBuffer(array.as_ptr(), &raw mut *raw, wanted) } != 0 {
            // The protocol has no format for dates, or for strings of any length.
            PyErr::take(array.py());
            return None;
        }
        let export = Export(raw);
        let raw = &*export.0;
        let axes = |start: *mut isize| match raw.ndim {
            0 => &[][..],
            // SAFETY: a shape and strides were asked for, and each has an item for each axis.
            count => unsafe { slice::from_raw_parts(start, count as usize) },
        };
        // SAFETY: a format was asked for, and NumPy always gives one.
        let format = unsafe { CStr::from_ptr(raw.format) };
        Some(Self {
            element: Element::of_format(format.to_bytes(), raw.itemsize as usize)?,
            shape: axes(raw.shape).iter().map(|&it| it as usize).collect(),
            strides: Axes::from_slice(axes(raw.strides)),
            array,
            export,
        })
    }

    pub fn start(&self) -> *mut u8 {
        self.export.0.buf.cast()
    }

    pub fn size(&self) -> usize {
        self.shape.iter().product()
    }

    /// Whether each element can be written, and is no other's.
    pub fn is_writable(&self) -> bool {
        let mut axes = self.shape.iter().zip(&self.strides);
        let repeats = axes.any(|(&length, &stride)| length > 1 && stride == 0);
        self.export.0.readonly == 0 && (!repeats || self.size() == 0)
    }

    /// The number that it is, if it has no axes.
    pub fn scalar(&self) -> Option<Result<f64, Inexact>> {
        self.shape.is_empty().then(|| {
            let mut number = [0.0];
            let run = Run {
                start: self.start(),
                stride: 0,
                rows: 0..1,
            };
            // SAFETY: an array without axes has one element.
            unsafe { self.element.read(iter::once(run), &mut number) }?;
            Ok(number[0])
        })
    }

    /// Its stride along an axis of the `rank` that it is broadcast to.
    pub fn stride(&self, axis: usize, rank: usize) -> isize {
        match (axis + self.shape.len()).checked_sub(rank) {
            Some(own) if self.shape[own] != 1 => self.strides[own],
            _ => 0,
        }
    }

    /// Whether the addresses from its lowest byte to its highest meet those of `other`.
    pub fn is_near(&self, other: &Self) -> bool {
        let (own, others) = (self.bounds(), other.bounds());
        own.start < others.end && others.start < own.end
    }

    fn bounds(&self) -> Range<usize> {
        let first = self.start().addr();
        let mut bounds = first..first + self.element.size;
        for (&length, &stride) in self.shape.iter().zip(&self.strides) {
            let reach = length.saturating_sub(1) * stride.unsigned_abs();
            match stride < 0 {
                true => bounds.start = bounds.start.saturating_sub(reach),
                false => bounds.end = bounds.end.saturating_add(reach),
            }
        }
        bounds
    }

    /// Whether it has each row just where `out` has.
    pub fn coincides_with(&self, out: &Self) -> bool {
        let rank = out.shape.len();
        (self.start(), self.element.size) == (out.start(), out.element.size)
            && (0..rank).all(|axis| self.stride(axis, rank) == out.stride(axis, rank))
    }
}
