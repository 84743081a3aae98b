//! Runs a plan over a batch of rows.

use exprc::{Columns, Error, Result, Value};

use super::numbers::{Notation, Unreadable};
use super::plan::{Plan, Step};
use super::records::{Row, excerpt};
use super::writer::Cell;

/// Why a row lacks a result.
pub struct Fault {
    /// Its place in the batch.
    pub row: usize,
    pub column: Option<usize>,
    pub cause: String,
    /// The formula's own error, which shows the place in it.
    pub error: Option<Error>,
}

impl Fault {
    fn new(row: usize, column: Option<usize>, cause: String) -> Self {
        Self {
            row,
            column,
            cause,
            error: None,
        }
    }
}

/// How cells are read.
pub struct CellFormat<'a> {
    pub notation: Notation,
    /// What stands for an empty cell.
    pub missing: &'a [String],
}

/// The columns of one batch, as far as formulas have read or made them.
pub struct Sheet<'a> {
    rows: &'a [Row<'a>],
    format: &'a CellFormat<'a>,
    columns: Vec<Option<Vec<Cell>>>,
    is_result: Vec<bool>,
    /// The rows whose cells cannot be told to their columns.
    is_overfull: Vec<bool>,
    /// In the order of their rows.
    pub faults: Vec<Fault>,
}

impl<'a> Sheet<'a> {
    pub fn evaluate(plan: &Plan, rows: &'a [Row<'a>], format: &'a CellFormat<'a>) -> Result<Self> {
        let overflows =
            |row: &Row<'_>| row.contents().skip(plan.old_width).any(|it| !it.is_empty());
        let mut sheet = Self {
            rows,
            format,
            columns: vec![None; plan.headers.len()],
            is_result: vec![false; plan.headers.len()],
            is_overfull: rows
                .iter()
                .map(|row| row.width() > plan.old_width && overflows(row))
                .collect(),
            faults: Vec::new(),
        };
        for row in (0..rows.len()).filter(|&row| sheet.is_overfull[row]) {
            let cause = format!(
                "it has {} cells, and the header {}; quote a cell that holds the delimiter, or \
                 give --delimiter",
                rows[row].width(),
                plan.old_width
            );
            sheet.faults.push(Fault::new(row, None, cause));
        }
        for step in &plan.steps {
            sheet.run(step)?;
        }
        sheet.faults.sort_by_key(|fault| fault.row);
        Ok(sheet)
    }

    /// What a formula has made of a cell, if one has.
    pub fn result(&self, row: usize, column: usize) -> Option<&Cell> {
        self.columns[column]
            .as_ref()
            .filter(|_| self.is_result[column])
            .map(|cells| &cells[row])
    }

    /// Whether the row must be written as it was read.
    pub fn is_overfull(&self, row: usize) -> bool {
        self.is_overfull[row]
    }

    fn run(&mut self, step: &Step) -> Result<()> {
        let (rows, inputs) = self.gather(step);
        let mut numbers = vec![f64::NAN; rows.len()];
        if !step.formula.needs_runtime() {
            let named = step.formula.variables().iter().zip(&inputs);
            let columns = named.fold(Columns::new(), |all, (name, it)| all.column(name, it));
            columns.evaluate(&step.formula, &mut numbers)?;
        }
        let mut results = vec![Cell::Empty; self.rows.len()];
        for (index, (&row, number)) in rows.iter().zip(numbers).enumerate() {
            // Only the general form of a formula can give text, or say what went wrong.
            let value = match number.is_nan() {
                true => step
                    .formula
                    .value(&Vec::from_iter(inputs.iter().map(|it| it[index]))),
                false => Ok(Value::Float(number)),
            };
            let (cause, error) = match value.map(cell) {
                Ok(Ok(cell)) => {
                    results[row] = cell;
                    continue;
                }
                Ok(Err(cause)) => (cause, None),
                Err(error) => (error.message().to_owned(), Some(error)),
            };
            self.faults.push(Fault {
                row,
                column: Some(step.output),
                cause,
                error,
            });
        }
        self.columns[step.output] = Some(results);
        self.is_result[step.output] = true;
        Ok(())
    }

    /// The rows that have a number for all that the formula reads, and those numbers by variable.
    fn gather(&mut self, step: &Step) -> (Vec<usize>, Vec<Vec<f64>>) {
        let has_data = |&row: &usize| !self.is_overfull[row] && !self.rows[row].is_blank();
        let mut rows: Vec<_> = (0..self.rows.len()).filter(has_data).collect();
        for &column in step.inputs.iter().flatten() {
            let cells = self.columns[column]
                .take()
                .unwrap_or_else(|| self.read(column));
            rows.retain(|&row| {
                if let Cell::Text(text) = &cells[row] {
                    let cause = format!("a later formula needs a number, not {}", excerpt(text));
                    self.faults.push(Fault::new(row, Some(column), cause));
                }
                matches!(cells[row], Cell::Number(_))
            });
            self.columns[column] = Some(cells);
        }
        let numbers = |column: &Option<usize>| {
            let cells = column.and_then(|column| self.columns[column].as_ref());
            let number = |&row: &usize| match cells.map(|cells| &cells[row]) {
                Some(Cell::Number(number)) => *number,
                _ => 0.0,
            };
            rows.iter().map(number).collect()
        };
        let inputs = step.inputs.iter().map(numbers).collect();
        (rows, inputs)
    }

    fn read(&mut self, column: usize) -> Vec<Cell> {
        let CellFormat { notation, missing } = self.format;
        let read = |(row, cells): (usize, &Row<'_>)| {
            let text = cells.content(column);
            if text.is_empty() || self.is_overfull[row] || missing.iter().any(|it| *it == text) {
                return Cell::Empty;
            }
            notation
                .read(&text)
                .map(Cell::Number)
                .unwrap_or_else(|why| {
                    let cause = explain(&text, why);
                    self.faults.push(Fault::new(row, Some(column), cause));
                    Cell::Empty
                })
        };
        self.rows.iter().enumerate().map(read).collect()
    }
}

fn cell(value: Value) -> Result<Cell, String> {
    match (value.as_f64(), value) {
        (Some(number), _) if number.is_finite() => Ok(Cell::Number(number)),
        (Some(number), _) => Err(format!("the result is {number}, which no cell can hold")),
        (_, Value::Nil) => Ok(Cell::Empty),
        (_, Value::Bool(truth)) => Ok(Cell::Number(truth.into())),
        (_, Value::String(text)) if text.is_empty() => Ok(Cell::Empty),
        (_, Value::String(text)) => Ok(Cell::Text(text)),
        (_, Value::Char(character)) => Ok(Cell::Text(character.into())),
        _ => Err("the result is neither a real number nor text".into()),
    }
}

fn explain(cell: &str, why: Unreadable) -> String {
    let cell = excerpt(cell);
    match why {
        Unreadable::NoNumber => {
            format!(
                "{cell} is not a number; if it stands for an empty cell, name it with --missing"
            )
        }
        Unreadable::TwoWays(point, comma) => format!(
            "{cell} could be read two ways; give --decimal point for {point}, or --decimal comma \
             for {comma}"
        ),
        Unreadable::OtherMark(mark) => format!(
            "{cell} needs a decimal {0}, and the table is read with a decimal {1}; mend the cell, \
             or give --decimal {0}",
            mark.name(),
            mark.other().name()
        ),
    }
}
