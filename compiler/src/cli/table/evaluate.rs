//! Runs a plan over a batch of rows.
//!
//! The rows whose arguments are all numbers go through a formula together, as columns. Any other
//! row is evaluated alone.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use exprc::{Columns, Error, ErrorKind, Result, Value};

use super::cells::{Argument, Cell, CellFormat, Loss, exact};
use super::plan::{Input, Plan, Step};
use super::precision::MAX_EXACT;
use super::records::{Row, excerpt};

/// The magnitudes at which a double may be the rounding of a 64-bit integer.
const WIDE_INTEGERS: Range<f64> = MAX_EXACT..1e19;

/// Why a row lacks a result.
pub struct Fault {
    /// Its place in the batch.
    pub row: usize,
    pub column: Option<usize>,
    pub cause: String,
    /// The formula's own error, which shows the place in it.
    pub error: Option<Error>,
}

/// A cell that lost something when it was read as a number.
pub struct LossyCell {
    pub row: usize,
    pub column: usize,
    pub loss: Loss,
    pub text: String,
    pub number: f64,
}

/// What the conditions of `--where` have made of a row.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Kept,
    /// A fault kept some condition from being tested. The row is left out, but its faults count.
    Undecided,
    Dropped,
}

/// The columns of one batch, as far as formulas have read or made them.
pub struct Sheet<'a> {
    rows: &'a [Row<'a>],
    format: &'a CellFormat<'a>,
    results: Vec<Option<Vec<Cell>>>,
    /// The [plain numbers](CellFormat::plain_number) of each input, by `key`.
    numbers: HashMap<(usize, bool), Vec<f64>>,
    /// The rows whose cells cannot be told to their columns.
    is_overfull: Vec<bool>,
    fates: Vec<Fate>,
    /// In the order of their rows.
    pub faults: Vec<Fault>,
    /// The first of each column and kind of loss.
    pub lossy: Vec<LossyCell>,
}

fn key(input: &Input) -> (usize, bool) {
    (input.column, input.minds_zeros())
}

impl<'a> Sheet<'a> {
    pub fn evaluate(plan: &Plan, rows: &'a [Row<'a>], format: &'a CellFormat<'a>) -> Result<Self> {
        let overflows =
            |row: &Row<'_>| row.contents().skip(plan.old_width).any(|it| !it.is_empty());
        let mut sheet = Self {
            rows,
            format,
            results: vec![None; plan.headers.len()],
            numbers: HashMap::new(),
            is_overfull: rows
                .iter()
                .map(|row| row.width() > plan.old_width && overflows(row))
                .collect(),
            fates: vec![Fate::Kept; rows.len()],
            faults: Vec::new(),
            lossy: Vec::new(),
        };
        for (row, cells) in rows.iter().enumerate() {
            if sheet.is_overfull[row] {
                let cause = format!(
                    "it has {} cells, and the header {}; quote a cell that holds the delimiter, or \
                     give --delimiter",
                    cells.width(),
                    plan.old_width
                );
                sheet.fail(row, None, cause, None);
            }
        }
        for step in &plan.steps {
            let cells = sheet.run(step)?;
            match step.output {
                Some(column) => {
                    sheet.numbers.retain(|&(read, _), _| read != column);
                    sheet.results[column] = Some(cells);
                }
                None => sheet.filter(&cells),
            }
        }
        // Several formulas may have met the same bad cell.
        let mut seen = HashSet::new();
        sheet.faults.retain(|it| {
            sheet.fates[it.row] != Fate::Dropped
                && seen.insert((it.row, it.column, it.cause.clone()))
        });
        sheet.faults.sort_by_key(|fault| fault.row);
        Ok(sheet)
    }

    /// What a formula has made of a cell, if one has.
    pub fn result(&self, row: usize, column: usize) -> Option<&Cell> {
        self.results[column].as_ref().map(|cells| &cells[row])
    }

    /// Whether the row must be written as it was read.
    pub fn is_overfull(&self, row: usize) -> bool {
        self.is_overfull[row]
    }

    /// Whether every condition holds for the row.
    pub fn is_kept(&self, row: usize) -> bool {
        self.fates[row] == Fate::Kept
    }

    fn filter(&mut self, verdicts: &[Cell]) {
        for (row, verdict) in verdicts.iter().enumerate() {
            self.fates[row] = match verdict {
                Cell::Empty | Cell::Number(0.0) => Fate::Dropped,
                Cell::Number(_) | Cell::Integer(_) => self.fates[row],
                Cell::Failed => Fate::Undecided,
                Cell::Text(text) => {
                    let cause = format!("--where gives {}, not true or false", excerpt(text));
                    self.fail(row, None, cause, None);
                    Fate::Undecided
                }
            };
        }
    }

    /// The step's result for each row.
    fn run(&mut self, step: &Step) -> Result<Vec<Cell>> {
        let mut results = vec![Cell::Empty; self.rows.len()];
        let mut inputs: Vec<_> = step
            .inputs
            .iter()
            .map(|it| self.read(it.as_ref()))
            .collect();
        let mut is_numeric = vec![false; self.rows.len()];
        let mut values = Vec::new();
        for row in 0..self.rows.len() {
            if self.is_overfull[row] {
                results[row] = Cell::Failed;
            } else if self.fates[row] == Fate::Dropped || self.rows[row].is_blank() {
                continue;
            } else if inputs.iter().all(|numbers| !numbers[row].is_nan()) {
                is_numeric[row] = true;
            } else if let Err(cell) = self.gather(step, row, &mut values) {
                results[row] = cell;
            } else if values.iter().all(|it| matches!(it, Value::Float(_))) {
                for (numbers, value) in inputs.iter_mut().zip(&values) {
                    numbers[row] = value.as_f64().unwrap_or_default();
                }
                is_numeric[row] = true;
            } else {
                results[row] = self.run_alone(step, row, &values);
            }
        }
        let rows: Vec<_> = (0..self.rows.len())
            .filter(|&row| is_numeric[row])
            .collect();
        if rows.len() < self.rows.len() {
            for numbers in &mut inputs {
                *numbers = rows.iter().map(|&row| numbers[row]).collect();
            }
        }
        self.run_together(step, &rows, &inputs, &mut results)?;
        Ok(results)
    }

    /// `inputs` has, for each variable, a number for each of `rows`.
    fn run_together(
        &mut self,
        step: &Step,
        rows: &[usize],
        inputs: &[Vec<f64>],
        results: &mut [Cell],
    ) -> Result<()> {
        let formula = &step.formula;
        let mut numbers = vec![f64::NAN; rows.len()];
        if !formula.needs_runtime() && !rows.is_empty() {
            let named = formula.variables().iter().zip(inputs);
            let columns = named.fold(Columns::new(), |all, (name, it)| all.column(name, it));
            columns.evaluate(formula, &mut numbers)?;
        }
        for (index, (&row, number)) in rows.iter().zip(numbers).enumerate() {
            let may_be_rounded = self.format.has_integers && WIDE_INTEGERS.contains(&number.abs());
            results[row] = if number.is_finite() && !may_be_rounded {
                Cell::Number(number)
            } else {
                // Only the general form of a formula can give text, or say what went wrong.
                let arguments = Vec::from_iter(inputs.iter().map(|it| it[index]));
                self.conclude(step, row, formula.value(&arguments))
            };
        }
        Ok(())
    }

    fn run_alone(&mut self, step: &Step, row: usize, values: &[Value]) -> Cell {
        let is_wide = |value: &Value| matches!(value, Value::Rational(..));
        let outcome = if values.iter().any(is_wide) {
            self.run_exactly(step, row, values)
        } else {
            step.formula.value_of(values)
        };
        // In `def(a, b) * 2` nothing stands in for `b`, so the rule for empty cells holds for it.
        let is_unfilled = |(input, value): (&Option<Input>, &Value)| {
            *value == Value::Nil && input.as_ref().is_some_and(|it| !it.usage.is_optional)
        };
        let has_gap = step.inputs.iter().zip(values).any(is_unfilled);
        match outcome {
            Err(error) if has_gap && error.kind() == ErrorKind::Run => Cell::Empty,
            outcome => self.conclude(step, row, outcome),
        }
    }

    /// Runs a row that has a wide integer: exactly if that can be, and otherwise on doubles.
    fn run_exactly(&mut self, step: &Step, row: usize, values: &[Value]) -> Result<Value> {
        // One double in a sum would round all of it.
        let widened = values.iter().map(|value| match value.as_i64() {
            Some(whole) => exact(whole),
            None => value.clone(),
        });
        step.formula
            .value_of(&Vec::from_iter(widened))
            .or_else(|_| {
                let mut rounded = values.to_vec();
                for (value, input) in rounded.iter_mut().zip(&step.inputs) {
                    if let (&Value::Rational(whole, _), Some(input)) = (&*value, input) {
                        let number = whole as f64;
                        if number as i128 != whole.into() {
                            self.note(row, input.column, Loss::Digits, number);
                        }
                        *value = Value::Float(number);
                    }
                }
                step.formula.value_of(&rounded)
            })
    }

    fn conclude(&mut self, step: &Step, row: usize, outcome: Result<Value>) -> Cell {
        let (cause, error) = match outcome.map(Cell::of) {
            Ok(Ok(cell)) => return cell,
            Ok(Err(cause)) => (cause, None),
            Err(error) => (error.message().to_owned(), Some(error)),
        };
        let cause = match step.output {
            Some(_) => cause,
            None => format!("--where: {cause}"),
        };
        self.fail(row, step.output, cause, error);
        Cell::Failed
    }

    /// Fills `values` with a row's arguments; or else gives its result, which needs no formula.
    fn gather(&mut self, step: &Step, row: usize, values: &mut Vec<Value>) -> Result<(), Cell> {
        values.clear();
        let (mut is_empty, mut has_failed) = (false, false);
        for input in &step.inputs {
            let Some(input) = input else {
                values.push(Value::Float(0.0));
                continue;
            };
            let argument = match self.result(row, input.column) {
                Some(cell) => self.format.result_as_argument(cell, input),
                None => (self.format).argument(&self.rows[row].content(input.column), input),
            };
            match argument {
                Ok(Argument::Value(value)) => values.push(value),
                Ok(Argument::Lossy(number, loss)) => {
                    self.note(row, input.column, loss, number);
                    values.push(Value::Float(number));
                }
                Ok(Argument::Empty) => is_empty = true,
                Ok(Argument::Failed) => has_failed = true,
                Err(cause) => {
                    self.fail(row, Some(input.column), cause, None);
                    has_failed = true;
                }
            }
        }
        match (has_failed, is_empty) {
            (true, _) => Err(Cell::Failed),
            (_, true) => Err(Cell::Empty),
            _ => Ok(()),
        }
    }

    /// A variable's number in each row, or NaN where `gather` must decide.
    fn read(&mut self, input: Option<&Input>) -> Vec<f64> {
        let (rows, format) = (self.rows, self.format);
        let Some(input) = input else {
            return vec![0.0; rows.len()];
        };
        if !input.takes_numbers() {
            return vec![f64::NAN; rows.len()];
        }
        let (column, minds_zeros) = key(input);
        let of_result = |cell: &Cell| match cell {
            Cell::Number(number) => *number,
            _ => f64::NAN,
        };
        let of_row = |row: &Row<'_>| format.plain_number(&row.content(column), minds_zeros);
        let read = || match &self.results[column] {
            Some(cells) => cells.iter().map(of_result).collect(),
            None => rows.iter().map(of_row).collect(),
        };
        self.numbers.entry(key(input)).or_insert_with(read).clone()
    }

    fn fail(&mut self, row: usize, column: Option<usize>, cause: String, error: Option<Error>) {
        self.faults.push(Fault {
            row,
            column,
            cause,
            error,
        });
    }

    fn note(&mut self, row: usize, column: usize, loss: Loss, number: f64) {
        let is_known = |it: &LossyCell| it.column == column && it.loss == loss;
        if !self.lossy.iter().any(is_known) {
            let text = match self.result(row, column) {
                Some(Cell::Text(text)) => text.clone(),
                Some(Cell::Integer(whole)) => whole.to_string(),
                _ => self.rows[row].content(column).into(),
            };
            self.lossy.push(LossyCell {
                row,
                column,
                loss,
                text,
                number,
            });
        }
    }
}
