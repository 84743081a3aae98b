//! Times formulas, all on the same numbers.

use std::fmt;
use std::hint::black_box;

use exprc::{Columns, Engine, Formula, Result, Source};
use exprc_runtime::diagnostic::printable;

use super::numbers::exact;
use super::timing::{Clock, Timing};
use super::variables::Variable;

/// Calls are timed on no more rows than this, so that memory is not what is measured.
const CALLS: usize = 50_000;

/// The heading and the JSON key of each of a formula's [timings](Measured::timings).
pub const FIGURES: [(&str, &str); 5] = [
    ("compile", "compile"),
    ("-O0, a call", "O0"),
    ("one value, a call", "one_value"),
    ("columns, a row", "columns"),
    ("threads, a row", "threads"),
];

/// The variables and their numbers.
pub struct Data {
    pub variables: Vec<Variable>,
    columns: Vec<Vec<f64>>,
    /// The first rows again, one after the other.
    by_row: Vec<f64>,
    pub rows: usize,
}

/// What is known of one formula.
pub struct Measured {
    /// Compiling, a call at `-O0`, a call, a row of columns, and a row on all threads.
    pub timings: [Timing; 5],
    /// As many as there was time for.
    pub results: Vec<f64>,
    pub failed: Vec<usize>,
    pub formula: Formula,
}

impl Measured {
    /// The time of an optimised call.
    pub fn call(&self) -> &Timing {
        &self.timings[2]
    }
}

impl fmt::Display for Data {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} rows", self.rows)?;
        self.variables
            .iter()
            .try_for_each(|it| write!(out, ", {it}"))
    }
}

impl Data {
    pub fn new(variables: Vec<Variable>, rows: usize) -> Self {
        let draw = |(variable, seed): (&Variable, _)| variable.column(rows, seed);
        let columns: Vec<_> = variables.iter().zip(1..).map(draw).collect();
        let row = |row: usize| columns.iter().map(move |column| column[row]);
        Self {
            by_row: (0..rows.min(CALLS)).flat_map(row).collect(),
            variables,
            columns,
            rows,
        }
    }

    pub fn names(&self) -> Vec<&str> {
        self.variables.iter().map(|it| it.name.as_str()).collect()
    }

    pub fn row(&self, row: usize) -> Vec<f64> {
        self.columns.iter().map(|column| column[row]).collect()
    }

    /// Names the numbers of an `input` after the words `lead`, if there are any.
    pub fn place(&self, lead: &str, input: &[f64]) -> String {
        let setting = |(name, &it)| format!("{} = {}", printable(name), exact(it));
        let settings: Vec<_> = self.names().into_iter().zip(input).map(setting).collect();
        match settings.is_empty() {
            true => String::new(),
            false => format!("{lead} {}", settings.join(", ")),
        }
    }

    fn first(&self, rows: usize) -> Columns<'_> {
        let named = self.variables.iter().zip(&self.columns);
        named.fold(Columns::new(), |all, (variable, column)| {
            match variable.ranges() {
                true => all.column(&variable.name, &column[..rows]),
                false => all.scalar(&variable.name, variable.low),
            }
        })
    }

    pub fn measure(
        &self,
        engine: &Engine,
        source: &Source,
        formula: Formula,
        clock: Clock,
    ) -> Result<Measured> {
        let (names, mut results) = (self.names(), vec![0.0; self.rows]);
        let mut fill = |rows, parallel| {
            let columns = self.first(rows).parallel(parallel);
            columns.evaluate(&formula, black_box(&mut results[..rows]))
        };
        let rows = clock.affordable(self.rows, |rows| fill(rows, false).map(drop))?;
        let failed = fill(rows, false)?;
        if failed.len() == rows {
            formula.call(&self.row(0))?;
        }
        // Wording an error takes far longer than a result, so calls get the rows that have one.
        let good = (0..rows.min(CALLS)).filter(|row| failed.binary_search(row).is_err());
        let width = names.len();
        let good: Vec<_> = good
            .map(|row| &self.by_row[row * width..][..width])
            .collect();
        let calls = |formula: &Formula| {
            clock.per_row(good.len().max(1), |count| {
                for numbers in good.iter().take(count) {
                    black_box(formula.call(numbers).unwrap_or(f64::NAN));
                }
                Ok(())
            })
        };
        let timings = [
            clock.once(|| engine.formula(source, &names))?,
            calls(&engine.clone().optimise(false).formula(source, &names)?)?,
            calls(&formula)?,
            clock.per_row(rows, |rows| fill(rows, false).map(drop))?,
            clock.per_row(rows, |rows| fill(rows, true).map(drop))?,
        ];
        results.truncate(rows);
        Ok(Measured {
            timings,
            results,
            failed,
            formula,
        })
    }
}
