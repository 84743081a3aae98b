//! Formulas over columns of numbers.

use rayon::prelude::*;
use smallvec::SmallVec;

use super::{Formula, General};
use crate::api::{Error, Result};
use crate::codegen::kernel::native::Rows;

/// The rows that each formula gets in turn, few enough to stay in the cache for the next.
pub(super) const CHUNK: usize = 2048;
/// The rows that a thread takes at a time.
pub(super) const SHARE: usize = 16 * CHUNK;

/// Named columns of numbers, for formulas to be evaluated over.
///
/// A row that fails gets NaN, and its index is reported; [`Formula::call`] then tells why. Unless
/// the engine has [fast maths](crate::Engine::fast_math), each result is the one that `call` gives.
///
/// ```
/// use exprc::{Columns, Engine, Language, Source};
///
/// let source = Source::new(Language::Expr, "scale / x");
/// let formula = Engine::new().formula(&source, &["x", "scale"])?;
/// let columns = Columns::new().column("x", &[4.0, 0.0, 8.0]).scalar("scale", 2.0);
/// let mut out = [0.0; 3];
/// assert_eq!(columns.evaluate(&formula, &mut out)?, [1]);
/// assert!(out[0] == 0.5 && out[1].is_nan() && out[2] == 0.25);
/// # Ok::<(), exprc::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Columns<'a> {
    named: Vec<(String, Column<'a>)>,
    pub(super) is_parallel: bool,
}

#[derive(Clone, Copy, Debug)]
enum Column<'a> {
    Numbers(&'a [f64]),
    Scalar(f64),
}

/// The columns that a job fills: its value, and then any partial derivatives.
type Outputs<'a> = Vec<&'a mut [f64]>;

/// A formula, and what it runs on.
pub(super) struct Job<'a> {
    code: Code<'a>,
    operands: Vec<Operand<'a>>,
}

pub(super) enum Code<'a> {
    Kernel(&'a Rows),
    General(&'a General),
}

enum Operand<'a> {
    Column(&'a [f64]),
    /// One chunk of a scalar, which serves for every chunk.
    Repeated(Vec<f64>),
}

impl<'a> Columns<'a> {
    /// No columns, and one thread.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives a variable a number for each row. Of two with one name, the later counts.
    #[must_use]
    pub fn column(mut self, name: &str, numbers: &'a [f64]) -> Self {
        self.named.push((name.to_owned(), Column::Numbers(numbers)));
        self
    }

    /// Gives a variable the same number in every row.
    #[must_use]
    pub fn scalar(mut self, name: &str, number: f64) -> Self {
        self.named.push((name.to_owned(), Column::Scalar(number)));
        self
    }

    /// Shares the rows, or not, among the threads of rayon's current pool.
    #[must_use]
    pub fn parallel(self, is_parallel: bool) -> Self {
        Self {
            is_parallel,
            ..self
        }
    }

    /// Fills `out`, and gives the indexes of the rows that failed, in order. Each variable that the
    /// formula reads needs a scalar, or a column as long as `out`.
    pub fn evaluate(&self, formula: &Formula, out: &mut [f64]) -> Result<Vec<usize>> {
        Ok(self.evaluate_all(&mut [(formula, out)])?.concat())
    }

    /// The same for several formulas, in one pass over the columns.
    ///
    /// ```
    /// use exprc::{Columns, Engine, Language, Source};
    ///
    /// let compile = |text| Engine::new().formula(&Source::new(Language::Expr, text), &["w", "h"]);
    /// let (area, ratio) = (compile("w * h")?, compile("w / h")?);
    /// let (mut areas, mut ratios) = ([0.0; 2], [0.0; 2]);
    /// let failed = Columns::new()
    ///     .column("w", &[3.0, 5.0])
    ///     .column("h", &[2.0, 0.0])
    ///     .evaluate_all(&mut [(&area, &mut areas), (&ratio, &mut ratios)])?;
    /// assert_eq!((areas, ratios[0], failed), ([6.0, 0.0], 1.5, vec![vec![], vec![1]]));
    /// # Ok::<(), exprc::Error>(())
    /// ```
    pub fn evaluate_all(&self, work: &mut [(&Formula, &mut [f64])]) -> Result<Vec<Vec<usize>>> {
        let rows = work.first().map_or(0, |(_, out)| out.len());
        let jobs = (work.iter()).map(|&(formula, _)| self.job(formula, formula.code()?, rows));
        let jobs = jobs.collect::<Result<Vec<_>>>()?;
        self.fill(
            &jobs,
            work.iter_mut().map(|(_, out)| vec![&mut **out]).collect(),
        )
    }

    /// Fills the outputs of each job, and gives its rows that failed.
    pub(super) fn fill(
        &self,
        jobs: &[Job<'_>],
        outputs: Vec<Outputs<'_>>,
    ) -> Result<Vec<Vec<usize>>> {
        let rows = outputs.first().map_or(0, |first| first[0].len());
        if outputs.iter().flatten().any(|out| out.len() != rows) {
            return Err(Error::usage("the outputs differ in length"));
        }
        if !self.is_parallel || rows <= SHARE {
            return Ok(run(jobs, 0, outputs));
        }
        let no_outputs = || Vec::from_iter(jobs.iter().map(|_| Outputs::new()));
        let mut shares = Vec::from_iter((0..rows.div_ceil(SHARE)).map(|_| no_outputs()));
        for (job, outputs) in outputs.into_iter().enumerate() {
            for out in outputs {
                let pieces = shares.iter_mut().zip(out.chunks_mut(SHARE));
                pieces.for_each(|(share, piece)| share[job].push(piece));
            }
        }
        let shares = shares.into_par_iter().enumerate();
        let failed = shares.map(|(index, outputs)| run(jobs, index * SHARE, outputs));
        let failed: Vec<_> = failed.collect();
        let of_job = |job| failed.iter().flat_map(move |share| &share[job] as &[usize]);
        let all = (0..jobs.len()).map(|job: usize| of_job(job).copied().collect());
        Ok(all.collect())
    }

    fn find(&self, name: &str) -> Option<Column<'a>> {
        let found = self.named.iter().rfind(|(known, _)| known == name);
        found.map(|(_, column)| *column)
    }

    /// The length of the formula's first column or, if it has none, of any.
    pub(super) fn rows_for(&self, formula: &Formula) -> Result<usize> {
        let others = self.named.iter().map(|(name, _)| name);
        let length = |name: &String| match self.find(name)? {
            Column::Numbers(all) => Some(all.len()),
            Column::Scalar(_) => None,
        };
        let rows = formula.variables.iter().chain(others).find_map(length);
        rows.ok_or_else(|| Error::usage("there is no column to tell the number of rows"))
    }

    pub(super) fn job<'f>(
        &'f self,
        formula: &Formula,
        code: Code<'f>,
        rows: usize,
    ) -> Result<Job<'f>> {
        let operand = |(name, &is_read): (&String, &bool)| {
            let repeated = |number| Ok(Operand::Repeated(vec![number; rows.min(CHUNK)]));
            match self.find(name) {
                Some(Column::Numbers(all)) if all.len() == rows => Ok(Operand::Column(all)),
                Some(Column::Numbers(all)) => Err(Error::usage(format!(
                    "the column `{name}` has a length of {}, and the output of {rows}",
                    all.len()
                ))),
                Some(Column::Scalar(number)) => repeated(number),
                None if is_read => Err(Error::usage(format!("there is no column `{name}`"))),
                None => repeated(0.0),
            }
        };
        let variables = formula.variables.iter().zip(&formula.is_read);
        Ok(Job {
            operands: variables.map(operand).collect::<Result<_>>()?,
            code,
        })
    }
}

impl Formula {
    /// The code for its value.
    pub(super) fn code(&self) -> Result<Code<'_>> {
        Ok(match self.rows()? {
            Some(rows) => Code::Kernel(rows),
            None => Code::General(self.general()?),
        })
    }
}

/// Fills each job's outputs, which start at the row `first`, and gives the rows that failed.
fn run(jobs: &[Job<'_>], first: usize, mut outputs: Vec<Outputs<'_>>) -> Vec<Vec<usize>> {
    let rows = outputs.first().map_or(0, |first| first[0].len());
    let (mut failed, mut room) = (vec![Vec::new(); jobs.len()], Vec::new());
    let is_column = |operand: &Operand<'_>| !matches!(operand, Operand::Repeated(_));
    let chunk = match jobs {
        [only] if only.operands.iter().all(is_column) => SHARE,
        _ => CHUNK,
    };
    for start in (0..rows).step_by(chunk) {
        for ((job, outputs), failed) in jobs.iter().zip(&mut outputs).zip(&mut failed) {
            let pieces = outputs
                .iter_mut()
                .map(|out| &mut out[start..rows.min(start + chunk)]);
            job.run(
                first + start,
                &mut SmallVec::<[_; 8]>::from_iter(pieces),
                &mut room,
                failed,
            );
        }
    }
    failed
}

impl Job<'_> {
    /// Does some rows, at most a chunk if there is a scalar, and adds those that fail to `failed`.
    pub fn run(
        &self,
        first: usize,
        outputs: &mut [&mut [f64]],
        room: &mut Vec<usize>,
        failed: &mut Vec<usize>,
    ) {
        let columns = self.operands.iter().map(|operand| match operand {
            Operand::Column(numbers) => &numbers[first..],
            Operand::Repeated(numbers) => numbers,
        });
        match self.code {
            Code::Kernel(code) => {
                code.run(columns, outputs, room);
                failed.extend(room.iter().map(|row| first + row));
            }
            Code::General(code) => {
                for (row, result) in outputs[0].iter_mut().enumerate() {
                    let outcome = code.row(columns.clone().map(|column| column[row]));
                    failed.extend(outcome.is_none().then_some(first + row));
                    *result = outcome.unwrap_or(f64::NAN);
                }
            }
        }
    }
}
