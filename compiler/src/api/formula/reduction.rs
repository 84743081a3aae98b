//! One number from all the rows of a formula.
//!
//! The results of a chunk of rows are reduced while they are in the cache. They are combined
//! pairwise, in a tree whose shape depends only on the number of rows. So a sum's rounding error
//! grows with the logarithm of that number, and its bits do not depend on the threads.

use super::Formula;
use super::columns::{CHUNK, Columns, Job, SHARE};
use crate::api::Result;

/// This many numbers are folded in a loop, with [`ACCUMULATORS`] side by side.
const LEAF: usize = 256;
const ACCUMULATORS: usize = 16;

/// How [`Columns::reduce`] combines rows. Each gives NaN if any row does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reduction {
    /// The pairwise sum, which is 0 for no rows.
    Sum,
    /// The product, which is 1 for no rows.
    Product,
    /// The sum over the number of rows. This and the next two are NaN for no rows.
    Mean,
    /// The least.
    Min,
    /// The greatest.
    Max,
}

/// The outcome of [`Columns::reduce`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reduced {
    /// The result. A row that fails makes it NaN.
    pub value: f64,
    /// The indexes of the rows that failed, in order.
    pub failed: Vec<usize>,
}

impl Reduction {
    /// Combines these numbers, in the order that [`Columns::reduce`] has for as many rows.
    ///
    /// ```
    /// assert_eq!(exprc::Reduction::Mean.of(&[1.0, 2.0, 6.0]), 3.0);
    /// ```
    pub fn of(self, numbers: &[f64]) -> f64 {
        self.finish(self.pairwise(numbers), numbers.len())
    }

    /// The one that numexpr calls `name`.
    pub(super) fn named(name: &str) -> Option<Self> {
        match name {
            "sum" => Some(Self::Sum),
            "prod" => Some(Self::Product),
            "min" => Some(Self::Min),
            "max" => Some(Self::Max),
            _ => None,
        }
    }

    fn finish(self, combined: f64, rows: usize) -> f64 {
        match (self, rows) {
            (Self::Sum, 0) => 0.0,
            (Self::Mean, _) => combined / rows as f64,
            (Self::Min | Self::Max, 0) => f64::NAN,
            _ => combined,
        }
    }

    fn pairwise(self, numbers: &[f64]) -> f64 {
        if numbers.len() > LEAF {
            let (left, right) = numbers.split_at(split(numbers.len()));
            return self.pair(self.pairwise(left), self.pairwise(right));
        }
        // Each arm is a loop of its own, which the Rust compiler vectorises.
        match self {
            Self::Sum | Self::Mean => fold(numbers, -0.0, |a, b| Self::Sum.pair(a, b)),
            Self::Product => fold(numbers, 1.0, |a, b| Self::Product.pair(a, b)),
            Self::Min => fold(numbers, f64::INFINITY, |a, b| Self::Min.pair(a, b)),
            Self::Max => fold(numbers, f64::NEG_INFINITY, |a, b| Self::Max.pair(a, b)),
        }
    }

    #[inline(always)]
    fn pair(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Sum | Self::Mean => a + b,
            Self::Product => a * b,
            Self::Min if (b < a) | b.is_nan() => b,
            Self::Max if (a < b) | b.is_nan() => b,
            Self::Min | Self::Max => a,
        }
    }
}

/// How many of `rows` go to the left in the tree: the largest power of two below it.
fn split(rows: usize) -> usize {
    rows.next_power_of_two() / 2
}

#[inline(always)]
fn fold(numbers: &[f64], neutral: f64, pair: impl Fn(f64, f64) -> f64) -> f64 {
    let (mut all, (groups, rest)) = ([neutral; ACCUMULATORS], numbers.as_chunks::<ACCUMULATORS>());
    for group in groups {
        all = std::array::from_fn(|at| pair(all[at], group[at]));
    }
    (all.iter_mut().zip(rest)).for_each(|(so_far, &number)| *so_far = pair(*so_far, number));
    for half in (0..ACCUMULATORS.ilog2()).rev().map(|level| 1 << level) {
        (0..half).for_each(|at| all[at] = pair(all[at], all[at + half]));
    }
    all[0]
}

impl Columns<'_> {
    /// Combines the formula's results for all rows into one number, without a column to hold them.
    /// The number of rows is the length of the columns.
    ///
    /// ```
    /// use exprc::{Columns, Engine, Language, Reduction, Source};
    ///
    /// let source = Source::new(Language::Math, "(y - a x)^2");
    /// let misfit = Engine::new().formula(&source, &["x", "y", "a"])?;
    /// let points = Columns::new().column("x", &[1.0, 2.0]).column("y", &[3.0, 7.0]);
    /// assert_eq!(points.scalar("a", 2.0).reduce(&misfit, Reduction::Sum)?.value, 10.0);
    /// # Ok::<(), exprc::Error>(())
    /// ```
    pub fn reduce(&self, formula: &Formula, reduction: Reduction) -> Result<Reduced> {
        let rows = self.rows_for(formula)?;
        let tree = Tree {
            job: self.job(formula, formula.code()?, rows)?,
            reduction,
            is_parallel: self.is_parallel,
        };
        let (combined, failed) = tree.shared(0, rows);
        let value = reduction.finish(combined, rows);
        Ok(Reduced { value, failed })
    }
}

struct Tree<'a> {
    job: Job<'a>,
    reduction: Reduction,
    is_parallel: bool,
}

impl Tree<'_> {
    /// The part of the tree for `rows` from `first` on, and those of them that failed.
    fn shared(&self, first: usize, rows: usize) -> (f64, Vec<usize>) {
        if self.is_parallel && rows > SHARE {
            let left = split(rows);
            let ((a, mut failed), (b, more)) = rayon::join(
                || self.shared(first, left),
                || self.shared(first + left, rows - left),
            );
            failed.extend(more);
            return (self.reduction.pair(a, b), failed);
        }
        let (mut chunk, mut room, mut failed) =
            (vec![0.0; rows.min(CHUNK)], Vec::new(), Vec::new());
        let combined = self.alone(first, rows, &mut |first, rows| {
            self.job
                .run(first, &mut [&mut chunk[..rows]], &mut room, &mut failed);
            self.reduction.pairwise(&chunk[..rows])
        });
        (combined, failed)
    }

    fn alone(&self, first: usize, rows: usize, chunk: &mut dyn FnMut(usize, usize) -> f64) -> f64 {
        if rows <= CHUNK {
            return chunk(first, rows);
        }
        let left = split(rows);
        let a = self.alone(first, left, chunk);
        self.reduction
            .pair(a, self.alone(first + left, rows - left, chunk))
    }
}
