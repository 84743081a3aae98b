//! Takes a formula over all rows, a block at a time.
#![allow(unsafe_code)]

use std::ops::Range;

use exprc::{Columns, Formula};
use pyo3::prelude::*;
use smallvec::SmallVec;

use super::layout::{Order, Track};
use super::operand::{Operand, inexact};
use super::view::View;
use crate::errors::exception;
use crate::threads;

/// The rows that are converted at a time, few enough for the buffers to stay in the cache.
const BLOCK: usize = 2048;
/// The rows that a thread takes at a time. Signals are noticed between such shares.
const SHARE: usize = 16_384;
/// The same, where a row may take long.
const SLOW_SHARE: usize = 256;
/// Up to this many rows are done sooner than the GIL could be passed on and taken back.
const FEW: usize = 1024;

/// What came of some rows.
#[derive(Default)]
pub struct Outcome {
    /// Their reduction, if the formula has one.
    pub reduced: f64,
    pub failures: usize,
    /// The operands of a row that failed.
    pub failed_row: Option<Vec<f64>>,
}

enum Input<'a> {
    Scalar(f64),
    Rows(Track<'a>),
}

/// A formula with its inputs and outputs.
pub struct Blocks<'a> {
    formula: &'a Formula,
    inputs: Vec<Input<'a>>,
    /// None for a reduction. Otherwise the value, and then any partial derivatives.
    outputs: Vec<Track<'a>>,
    rows: usize,
}

/// A buffer for each input and output.
type Buffers = Vec<Vec<f64>>;

impl<'a> Blocks<'a> {
    /// Each output must have the whole shape. It may coincide with an input, but not overlap it in
    /// any other way.
    pub fn new(
        formula: &'a Formula,
        order: &Order,
        operands: &'a [Operand<'_>],
        outputs: &'a [View<'_>],
    ) -> Self {
        let input = |operand: &'a Operand<'_>| match operand.view() {
            Some(view) => Input::Rows(order.track(view)),
            None => Input::Scalar(operand.number().unwrap_or_default()),
        };
        let output = |out: &'a View<'_>| {
            assert!(out.is_writable() && out.size() == order.rows());
            let mut track = order.track(out);
            let mut arrays = operands.iter().filter_map(Operand::view);
            // Rows that are also read wait in a buffer until their block is done.
            track.is_column &= !arrays.any(|it| it.is_near(out));
            track
        };
        Self {
            formula,
            inputs: operands.iter().map(input).collect(),
            outputs: outputs.iter().map(output).collect(),
            rows: order.rows(),
        }
    }

    pub fn run(&self, py: Python<'_>, may_loop: bool) -> PyResult<Outcome> {
        if self.rows <= FEW && !may_loop {
            return self.share(0..self.rows, &mut Buffers::new());
        }
        self.compile()?;
        let size = if may_loop { SLOW_SHARE } else { SHARE };
        let work = |buffers: &mut Buffers, index: usize| {
            self.share(index * size..self.rows.min((index + 1) * size), buffers)
        };
        Ok(self.combine(threads::share(py, self.rows.div_ceil(size), work)?))
    }

    /// Has the code for columns compiled while the GIL is held. If another thread could fork in the
    /// middle of that, the child would wait for ever for its end.
    fn compile(&self) -> PyResult<()> {
        let names = self.formula.variables().iter();
        let columns = names.fold(Columns::new(), |all, name| all.column(name, &[]));
        let mut spaces = Vec::from_iter((0..self.outputs.len().max(1)).map(|_| &mut [][..]));
        self.evaluate(&columns, &mut spaces).map(drop)
    }

    fn share(&self, rows: Range<usize>, buffers: &mut Buffers) -> PyResult<Outcome> {
        buffers.resize(self.inputs.len() + self.outputs.len(), Vec::new());
        let is_buffered = |input: &Input<'_>| matches!(input, Input::Rows(it) if !it.is_column);
        let is_in_place =
            !self.inputs.iter().any(is_buffered) && self.outputs.iter().all(|it| it.is_column);
        if !rows.is_empty() && (is_in_place || rows.len() <= BLOCK) {
            return self.block(rows, buffers);
        }
        let block = |first: usize| self.block(first..rows.end.min(first + BLOCK), buffers);
        let outcomes = rows.clone().step_by(BLOCK).map(block);
        Ok(self.combine(outcomes.collect::<PyResult<_>>()?))
    }

    fn block(&self, rows: Range<usize>, buffers: &mut Buffers) -> PyResult<Outcome> {
        let (for_inputs, for_outputs) = buffers.split_at_mut(self.inputs.len());
        let (mut columns, mut read) = (Columns::new(), SmallVec::<[&[f64]; 8]>::new());
        let named = self.formula.variables().iter().zip(&self.inputs);
        for ((name, input), buffer) in named.zip(for_inputs) {
            let numbers = match input {
                Input::Scalar(number) => std::slice::from_ref(number),
                Input::Rows(track) => {
                    (track.read(rows.clone(), buffer)).map_err(|it| inexact(name, it.0))?
                }
            };
            read.push(numbers);
            columns = match numbers.len() == rows.len() {
                true => columns.column(name, numbers),
                false => columns.scalar(name, numbers[0]),
            };
        }
        let (reduced, failed) = match self.formula.reduction() {
            // With one row there may be no column to tell their number.
            Some(_) if rows.len() == 1 => {
                let mut only = [0.0];
                let failed = self.evaluate(&columns, &mut [&mut only])?;
                (only[0], failed)
            }
            Some(reduction) => {
                let reduced = columns.reduce(self.formula, reduction).map_err(exception)?;
                (reduced.value, reduced.failed)
            }
            None => {
                let outputs = self.outputs.iter().zip(&mut *for_outputs);
                // SAFETY: outputs are writable, no other block has these rows, and one that is near
                // an input is no column.
                let spaces = outputs.map(|(it, buffer)| unsafe { it.space(rows.clone(), buffer) });
                let mut spaces = SmallVec::<[_; 4]>::from_iter(spaces);
                (0.0, self.evaluate(&columns, &mut spaces)?)
            }
        };
        let operands_of = |&row: &usize| read.iter().map(|it| it[row % it.len()]).collect();
        let failed_row = failed.first().map(operands_of);
        for (output, buffer) in self.outputs.iter().zip(for_outputs) {
            // SAFETY: outputs are writable, and the inputs that have these rows have been read.
            unsafe { output.commit(rows.clone(), buffer) };
        }
        Ok(Outcome {
            reduced,
            failures: failed.len(),
            failed_row,
        })
    }

    fn evaluate(&self, columns: &Columns<'_>, spaces: &mut [&mut [f64]]) -> PyResult<Vec<usize>> {
        let (values, partials) = spaces.split_at_mut(1);
        let failed = match partials.is_empty() {
            true => columns.evaluate(self.formula, values[0]),
            false => columns.gradient(self.formula, values[0], partials),
        };
        failed.map_err(exception)
    }

    fn combine(&self, parts: Vec<Outcome>) -> Outcome {
        let values = || Vec::from_iter(parts.iter().map(|part| part.reduced));
        Outcome {
            reduced: self.formula.reduction().map_or(0.0, |it| it.of(&values())),
            failures: parts.iter().map(|part| part.failures).sum(),
            failed_row: parts.into_iter().find_map(|part| part.failed_row),
        }
    }
}
