//! The order in which rows are visited, and where each array has them.
#![allow(unsafe_code)]

use std::cmp::Reverse;
use std::marker::PhantomData;
use std::ops::Range;
use std::slice;

use super::Axes;
use super::element::{Element, Inexact, Run};
use super::view::View;

/// The axes that arrays are broadcast to, from the one that varies fastest.
pub struct Order {
    shape: Axes<usize>,
    axes: Axes<usize>,
}

impl Order {
    /// The order in which `guide` has its elements in memory. Where it has no say, that is C's.
    pub fn new(shape: &[usize], guide: Option<&View<'_>>) -> Self {
        let rank = shape.len();
        let mut axes: Axes<_> = (0..rank).filter(|&axis| shape[axis] != 1).collect();
        let stride = |axis| guide.map_or(0, |it| it.stride(axis, rank).unsigned_abs());
        let has_say = axes.iter().all(|&axis| stride(axis) != 0);
        axes.sort_by_key(|&axis| (has_say.then(|| stride(axis)), Reverse(axis)));
        Self {
            shape: shape.into(),
            axes,
        }
    }

    pub fn rows(&self) -> usize {
        self.shape.iter().product()
    }

    pub fn is_fortran(&self) -> bool {
        self.axes.len() > 1 && self.axes.is_sorted()
    }

    /// Where `view` has each row. Axes that it has one after the other become one.
    ///
    /// # Panics
    ///
    /// If it cannot be broadcast to the shape.
    pub fn track<'a>(&self, view: &'a View<'_>) -> Track<'a> {
        let mut lengths = view.shape.iter().rev().zip(self.shape.iter().rev());
        assert!(view.shape.len() <= self.shape.len());
        assert!(lengths.all(|(own, wanted)| own == wanted || *own == 1));
        let mut axes = Axes::<(usize, isize)>::new();
        for &axis in &self.axes {
            let (length, stride) = (self.shape[axis], view.stride(axis, self.shape.len()));
            match axes.last_mut() {
                Some((so_far, step)) if *so_far as isize * *step == stride => *so_far *= length,
                _ => axes.push((length, stride)),
            }
        }
        if axes.is_empty() {
            axes.push((1, view.element.size as isize));
        }
        let (start, element) = (view.start(), view.element);
        Track {
            is_column: element.is_native_double()
                && start.cast::<f64>().is_aligned()
                && matches!(axes[..], [(_, 8)]),
            start,
            element,
            axes,
            rows: self.rows(),
            view: PhantomData,
        }
    }
}

/// An array's elements, by the number of the row.
pub struct Track<'a> {
    start: *mut u8,
    element: Element,
    /// The length and stride of each, from the one that varies fastest.
    axes: Axes<(usize, isize)>,
    rows: usize,
    /// Whether the rows are a slice of doubles.
    pub is_column: bool,
    view: PhantomData<&'a ()>,
}

// SAFETY: its view keeps the memory, and writing to that is `unsafe`. As with NumPy's functions,
// the user must keep other threads from changing an array that is in use.
unsafe impl Sync for Track<'_> {}

impl Track<'_> {
    /// The numbers of `rows`: in place if they can be, and otherwise in `buffer`.
    pub fn read<'b>(
        &'b self,
        rows: Range<usize>,
        buffer: &'b mut Vec<f64>,
    ) -> Result<&'b [f64], Inexact> {
        if self.is_column {
            // SAFETY: these rows are aligned doubles, one after the other.
            return Ok(unsafe { slice::from_raw_parts(self.column(&rows), rows.len()) });
        }
        buffer.resize(rows.len(), 0.0);
        // SAFETY: the runs are within the array.
        unsafe { self.element.read(self.runs(rows), buffer) }?;
        Ok(buffer)
    }

    /// Where to put the numbers of `rows`. [`commit`](Self::commit) must follow.
    ///
    /// # Safety
    ///
    /// The array must be writable. If it is a column, nothing else may use these rows meanwhile.
    pub unsafe fn space<'b>(
        &'b self,
        rows: Range<usize>,
        buffer: &'b mut Vec<f64>,
    ) -> &'b mut [f64] {
        if self.is_column {
            // SAFETY: these rows are aligned doubles, and the caller has them to itself.
            return unsafe { slice::from_raw_parts_mut(self.column(&rows), rows.len()) };
        }
        buffer.resize(rows.len(), 0.0);
        buffer
    }

    /// Stores what was put in the [`space`](Self::space), if that was `buffer`.
    ///
    /// # Safety
    ///
    /// The array must be writable, and nothing else may be using these rows.
    pub unsafe fn commit(&self, rows: Range<usize>, buffer: &[f64]) {
        if !self.is_column {
            // SAFETY: the runs are within the array, and their rows are the caller's.
            unsafe { self.element.write(self.runs(rows), buffer) };
        }
    }

    fn column(&self, rows: &Range<usize>) -> *mut f64 {
        assert!(rows.end <= self.rows);
        self.start.cast::<f64>().wrapping_add(rows.start)
    }

    /// The runs along the fastest axis that make up `rows`.
    fn runs(&self, rows: Range<usize>) -> Cursor<'_> {
        assert!(rows.end <= self.rows && !rows.is_empty());
        let (length, stride) = self.axes[0];
        let mut cursor = Cursor {
            length,
            stride,
            slower: &self.axes[1..],
            first: self.start,
            line: rows.start / length,
            start: self.start,
            lines_left: 0,
            skipped: rows.start % length,
            rows: 0..rows.len(),
        };
        cursor.locate();
        cursor
    }
}

/// A place in a track, whose rows form lines along its fastest axis.
#[derive(Clone)]
struct Cursor<'a> {
    length: usize,
    stride: isize,
    slower: &'a [(usize, isize)],
    /// The start of the first line.
    first: *mut u8,
    /// The number of the present line, and its start.
    line: usize,
    start: *mut u8,
    /// How many lines follow it along the next axis.
    lines_left: usize,
    /// The elements of this line that come before the rows.
    skipped: usize,
    /// The rows that are yet to come, counted from the first.
    rows: Range<usize>,
}

impl Cursor<'_> {
    /// Finds the present line by its number.
    #[inline(always)]
    fn locate(&mut self) {
        let mut rest = self.line;
        self.start = self.first;
        for (axis, &(length, stride)) in self.slower.iter().enumerate() {
            if axis == 0 {
                self.lines_left = length - 1 - rest % length;
            }
            self.start = self
                .start
                .wrapping_offset((rest % length) as isize * stride);
            rest /= length;
        }
    }
}

impl Iterator for Cursor<'_> {
    type Item = Run;

    #[inline(always)]
    fn next(&mut self) -> Option<Run> {
        if self.rows.is_empty() {
            return None;
        }
        let end = (self.rows.start + self.length - self.skipped).min(self.rows.end);
        let run = Run {
            start: self
                .start
                .wrapping_offset(self.skipped as isize * self.stride),
            stride: self.stride,
            rows: self.rows.start..end,
        };
        (self.rows.start, self.skipped) = (end, 0);
        self.line += 1;
        if self.lines_left == 0 {
            self.locate();
        } else {
            self.lines_left -= 1;
            self.start = self.start.wrapping_offset(self.slower[0].1);
        }
        Some(run)
    }
}
