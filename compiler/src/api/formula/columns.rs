//! Formulas over columns of numbers.

use rayon::prelude::*;

use super::{Formula, General};
use crate::api::{Error, Result};
use crate::codegen::kernel::native::Rows;

/// The rows that each formula gets in turn, few enough to stay in the cache for the next.
const CHUNK: usize = 2048;
/// The rows that a thread takes at a time.
const SHARE: usize = 16 * CHUNK;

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
    is_parallel: bool,
}

#[derive(Clone, Copy, Debug)]
enum Column<'a> {
    Numbers(&'a [f64]),
    Scalar(f64),
}

/// A formula, and what it runs on.
struct Job<'a> {
    code: Code<'a>,
    operands: Vec<Operand<'a>>,
}

enum Code<'a> {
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
        if work.iter().any(|(_, out)| out.len() != rows) {
            return Err(Error::usage("the outputs differ in length"));
        }
        let jobs = work.iter().map(|&(formula, _)| self.job(formula, rows));
        let jobs = jobs.collect::<Result<Vec<_>>>()?;
        if !self.is_parallel || rows <= SHARE {
            let outs = work.iter_mut().map(|(_, out)| &mut **out);
            return Ok(run(&jobs, 0, outs.collect()));
        }
        let mut shares = Vec::new();
        shares.resize_with(rows.div_ceil(SHARE), Vec::new);
        for (_, out) in work {
            let pieces = shares.iter_mut().zip(out.chunks_mut(SHARE));
            pieces.for_each(|(share, piece)| share.push(piece));
        }
        let shares = shares.into_par_iter().enumerate();
        let failed = shares.map(|(index, outs)| run(&jobs, index * SHARE, outs));
        let failed: Vec<_> = failed.collect();
        let of_job = |job| failed.iter().flat_map(move |share| &share[job] as &[usize]);
        let all = (0..jobs.len()).map(|job: usize| of_job(job).copied().collect());
        Ok(all.collect())
    }

    fn job<'f>(&'f self, formula: &'f Formula, rows: usize) -> Result<Job<'f>> {
        let operand = |(name, &is_read): (&String, &bool)| {
            let found = self.named.iter().rfind(|(known, _)| known == name);
            let repeated = |number| Ok(Operand::Repeated(vec![number; rows.min(CHUNK)]));
            match found.map(|(_, column)| *column) {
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
            code: match formula.rows()? {
                Some(rows) => Code::Kernel(rows),
                None => Code::General(formula.general()?),
            },
        })
    }
}

/// Fills each job's output, which starts at the row `first`, and gives the rows that failed.
fn run(jobs: &[Job<'_>], first: usize, mut outs: Vec<&mut [f64]>) -> Vec<Vec<usize>> {
    let rows = outs.first().map_or(0, |out| out.len());
    let (mut failed, mut room) = (vec![Vec::new(); jobs.len()], [0; CHUNK]);
    for start in (0..rows).step_by(CHUNK) {
        for ((job, out), failed) in jobs.iter().zip(&mut outs).zip(&mut failed) {
            let out = &mut out[start..rows.min(start + CHUNK)];
            job.run(first + start, out, &mut room, failed);
        }
    }
    failed
}

impl Job<'_> {
    fn run(&self, first: usize, out: &mut [f64], room: &mut [usize], failed: &mut Vec<usize>) {
        let columns = self.operands.iter().map(|operand| match operand {
            Operand::Column(numbers) => &numbers[first..],
            Operand::Repeated(numbers) => numbers,
        });
        match self.code {
            Code::Kernel(code) => {
                failed.extend(code.run(columns, out, room).iter().map(|row| first + row));
            }
            Code::General(code) => {
                for (row, result) in out.iter_mut().enumerate() {
                    let outcome = code.row(columns.clone().map(|column| column[row]));
                    failed.extend(outcome.is_none().then_some(first + row));
                    *result = outcome.unwrap_or(f64::NAN);
                }
            }
        }
    }
}
