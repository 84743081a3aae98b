//! Formulas over columns of numbers.

use std::borrow::Cow;
use std::mem::MaybeUninit;
use std::ops::Range;

use exprc::{Columns, Error, ErrorKind, Formula, Reduction, Result};

use crate::arguments::{array, array_mut, check_array, required, usage};
use crate::error::{attempt, exprc_error};
use crate::formula::exprc_formula;
use crate::pool::exprc_pool;

/// The numbers of one variable.
#[repr(C)]
pub struct exprc_column {
    /// The first of them.
    pub numbers: *const f64,
    /// The table's number of rows, or 1 for a number that serves every row.
    pub length: usize,
}

/// What a formula is evaluated over.
#[repr(C)]
pub struct exprc_table {
    /// A column for each of the formula's variables, in their order.
    pub columns: *const exprc_column,
    /// The number of columns.
    pub count: usize,
    /// The number of rows.
    pub rows: usize,
    /// The threads that share the rows, or NULL for the caller's alone.
    pub pool: *const exprc_pool,
}

/// Takes the rows that failed. Their results are NaN, and `exprc_formula_call` tells why.
#[repr(C)]
pub struct exprc_failures {
    /// The caller's room for the indexes of the first of them, in order.
    pub rows: *mut usize,
    /// How many indexes fit there, which may be 0.
    pub capacity: usize,
    /// Is set to the number of rows that failed, which may be more.
    pub count: usize,
}

/// The pairwise sum, which is 0 for no rows.
pub const EXPRC_REDUCE_SUM: u32 = 1;
/// The product, which is 1 for no rows.
pub const EXPRC_REDUCE_PRODUCT: u32 = 2;
/// The mean. This and the next two are NaN for no rows.
pub const EXPRC_REDUCE_MEAN: u32 = 3;
/// The least.
pub const EXPRC_REDUCE_MIN: u32 = 4;
/// The greatest.
pub const EXPRC_REDUCE_MAX: u32 = 5;

/// A formula and its table, both checked.
struct Job<'a> {
    formula: &'a Formula,
    inputs: Vec<Cow<'a, [f64]>>,
    rows: usize,
    pool: Option<&'a exprc_pool>,
}

fn addresses(start: *const f64, length: usize) -> Range<*const f64> {
    start..start.wrapping_add(length)
}

fn overlap(a: &Range<*const f64>, b: &Range<*const f64>) -> bool {
    a.start.max(b.start) < a.end.min(b.end)
}

impl<'a> Job<'a> {
    /// An input that one of the `outputs` would overwrite is copied. The table's pointers must be
    /// as the header asks.
    unsafe fn new(formula: &'a Formula, table: &exprc_table, outputs: &[*mut f64]) -> Result<Self> {
        let (names, rows) = (formula.variables(), table.rows);
        if table.count != names.len() {
            let (names, count) = (names.join(", "), table.count);
            return Err(usage(format!(
                "the formula takes a column for each of ({names}), but was given {count}"
            )));
        }
        // SAFETY: the caller vouches for the table.
        let columns = unsafe { array(table.columns, table.count, "table->columns") }?;
        let mut inputs = Vec::new();
        for (index, (column, name)) in columns.iter().zip(names).enumerate() {
            let length = column.length;
            if length != rows && length != 1 {
                return Err(usage(format!(
                    "the column `{name}` has a length of {length}, and the table of {rows}"
                )));
            }
            let name = format!("table->columns[{index}].numbers");
            // SAFETY: as above. The borrow ends here if the numbers will be written.
            let numbers = unsafe { array(column.numbers, length, &name) }?;
            let read = numbers.as_ptr_range();
            let is_written = |&out: &*mut f64| overlap(&read, &addresses(out, rows));
            inputs.push(match outputs.iter().any(is_written) {
                true => Cow::Owned(numbers.to_vec()),
                false => Cow::Borrowed(numbers),
            });
        }
        Ok(Self {
            formula,
            inputs,
            rows,
            // SAFETY: as above.
            pool: unsafe { table.pool.as_ref() },
        })
    }

    fn run<T: Send>(&self, work: impl FnOnce(Columns<'_>) -> T + Send) -> T {
        let mut columns = Columns::new();
        for (name, numbers) in self.formula.variables().iter().zip(&self.inputs) {
            columns = match numbers.len() == self.rows {
                true => columns.column(name, numbers),
                false => columns.scalar(name, numbers[0]),
            };
        }
        match self.pool {
            Some(pool) => pool.threads.install(|| work(columns.parallel(true))),
            None => work(columns),
        }
    }

    /// Lists the rows that `failed`, or with no list gives the error of the first. The list's
    /// pointer must be as the header asks.
    unsafe fn report(&self, failed: &[usize], list: Option<&mut exprc_failures>) -> Result<()> {
        let Some(list) = list else {
            return failed.first().map_or(Ok(()), |&row| Err(self.cause(row)));
        };
        // SAFETY: the caller vouches for the list.
        let room = unsafe { array_mut(list.rows, list.capacity, "failures->rows") }?;
        let listed = room.len().min(failed.len());
        room[..listed].copy_from_slice(&failed[..listed]);
        list.count = failed.len();
        Ok(())
    }

    fn cause(&self, row: usize) -> Error {
        let number = |numbers: &Cow<'_, [f64]>| *numbers.get(row).unwrap_or(&numbers[0]);
        let again = self
            .formula
            .call(&Vec::from_iter(self.inputs.iter().map(number)));
        // A function of the host need not fail twice.
        let unexplained = || Error::new(ErrorKind::Run, format!("the row at index {row} failed"));
        again.err().unwrap_or_else(unexplained)
    }
}

/// Evaluates a formula for each row, into `out`, which has room for them all. It may overlap a
/// column, which is then copied first.
///
/// If `failures` is NULL, a row that fails makes the call fail with that row's error. The other
/// rows have their results all the same.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn exprc_formula_columns(
    formula: Option<&exprc_formula>,
    table: Option<&exprc_table>,
    out: *mut f64,
    failures: Option<&mut exprc_failures>,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> bool {
    let body = || {
        let formula = &required(formula, "formula")?.compiled;
        // SAFETY: the header asks for such a table.
        let job = unsafe { Job::new(formula, required(table, "table")?, &[out]) }?;
        // SAFETY: it asks for this much room, of which the job borrows none.
        let out = unsafe { array_mut(out, job.rows, "out") }?;
        let failed = job.run(|columns| columns.evaluate(formula, out))?;
        // SAFETY: it asks for such a list.
        unsafe { job.report(&failed, failures) }
    };
    attempt(error, body).is_some()
}

/// The same, and in that pass fills `partials`, which has a column for each variable, with the
/// derivatives. No two outputs may overlap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn exprc_formula_gradient_columns(
    formula: Option<&exprc_formula>,
    table: Option<&exprc_table>,
    out: *mut f64,
    partials: *const *mut f64,
    failures: Option<&mut exprc_failures>,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> bool {
    let body = || {
        let formula = &required(formula, "formula")?.compiled;
        let table = required(table, "table")?;
        // SAFETY: the header asks for a pointer for each variable.
        let partials = unsafe { array(partials, formula.variables().len(), "partials") }?;
        let starts = [&[out], partials].concat();
        check_outputs(&starts, table.rows)?;
        // SAFETY: it asks for such a table.
        let job = unsafe { Job::new(formula, table, &starts) }?;
        // SAFETY: it asks for this much room, of which the job and the other outputs borrow none.
        let output = |&start| unsafe { array_mut(start, job.rows, "an output") };
        let mut partials: Vec<_> = starts.iter().map(output).collect::<Result<_>>()?;
        let out = partials.remove(0);
        let failed = job.run(|columns| columns.gradient(formula, out, &mut partials))?;
        // SAFETY: it asks for such a list.
        unsafe { job.report(&failed, failures) }
    };
    attempt(error, body).is_some()
}

/// Checks `out` and then the `partials`, each of which must have its own memory.
fn check_outputs(starts: &[*mut f64], rows: usize) -> Result<()> {
    let name = |index: usize| match index {
        0 => "out".to_owned(),
        _ => format!("partials[{}]", index - 1),
    };
    for (index, &start) in starts.iter().enumerate() {
        check_array(start, rows, &name(index))?;
        let clashes = |&other: &*mut f64| overlap(&addresses(start, rows), &addresses(other, rows));
        if let Some(other) = starts[..index].iter().position(clashes) {
            let (one, other) = (name(index), name(other));
            return Err(usage(format!("`{one}` overlaps `{other}`")));
        }
    }
    Ok(())
}

/// Combines the results of all rows into `value`, by one of the `EXPRC_REDUCE_` constants. It has
/// the same bits on any number of threads. A row that is NaN, or that fails, makes it NaN.
///
/// At least one column must have a number for each row. `failures` is as for
/// `exprc_formula_columns`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn exprc_formula_reduce(
    formula: Option<&exprc_formula>,
    table: Option<&exprc_table>,
    reduction: u32,
    value: *mut f64,
    failures: Option<&mut exprc_failures>,
    error: Option<&mut MaybeUninit<Box<exprc_error>>>,
) -> bool {
    let body = || {
        let formula = &required(formula, "formula")?.compiled;
        let reduction = match reduction {
            EXPRC_REDUCE_SUM => Reduction::Sum,
            EXPRC_REDUCE_PRODUCT => Reduction::Product,
            EXPRC_REDUCE_MEAN => Reduction::Mean,
            EXPRC_REDUCE_MIN => Reduction::Min,
            EXPRC_REDUCE_MAX => Reduction::Max,
            _ => return Err(usage(format!("there is no reduction {reduction}"))),
        };
        // SAFETY: the header asks for such a table.
        let job = unsafe { Job::new(formula, required(table, "table")?, &[]) }?;
        let reduced = job.run(|columns| columns.reduce(formula, reduction))?;
        // SAFETY: it asks for such a list.
        let outcome = unsafe { job.report(&reduced.failed, failures) };
        // SAFETY: it asks for room for a number. That may be in a column, but they are done with.
        let value = unsafe { array_mut(value, 1, "value") }?;
        value[0] = reduced.value;
        outcome
    };
    attempt(error, body).is_some()
}
