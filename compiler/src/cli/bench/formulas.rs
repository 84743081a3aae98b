//! Times formulas side by side, on the same numbers.

use std::hint::black_box;
use std::path::Path;

use exprc::{Columns, Engine, Formula, Result, Source};
use serde_json::{Value as Json, json};

use super::timing::{Clock, Timing};
use super::variables::Variable;
use super::{Bench, names_file, table, usage};

/// Calls are timed on no more rows than this, so that memory is not what is measured.
const CALLS: usize = 50_000;
/// The heading and the JSON key of each figure.
const FIGURES: [(&str, &str); 5] = [
    ("compile", "compile"),
    ("-O0, a call", "O0"),
    ("one value, a call", "one_value"),
    ("columns, a row", "columns"),
    ("threads, a row", "threads"),
];

/// The variables and their numbers.
struct Data {
    variables: Vec<Variable>,
    columns: Vec<Vec<f64>>,
    /// The first rows again, one after the other.
    by_row: Vec<f64>,
    rows: usize,
}

struct Measured {
    timings: [Timing; FIGURES.len()],
    /// As many as there was time for.
    results: Vec<f64>,
    failed: Vec<usize>,
    formula: Formula,
}

/// The results, as text and as data.
pub fn measure(engine: &Engine, bench: &Bench, clock: Clock) -> Result<(String, Json)> {
    let (reading, subjects) = (&bench.reading, &bench.subjects);
    let inputs = reading.inputs()?;
    let source = |subject: &String| {
        let source = match names_file(subject) {
            true => reading.read(Path::new(subject))?,
            false => Source::new(reading.lang.unwrap_or_default(), subject).named("<formula>"),
        };
        Ok(source.with_inputs(inputs.clone()))
    };
    let sources = subjects.iter().map(source).collect::<Result<Vec<_>>>()?;
    let data = Data::new(variables(engine, bench, &sources)?, bench.rows as usize);
    let compile = |source| engine.formula(source, &data.names());
    let formulas = sources.iter().map(compile).collect::<Result<Vec<_>>>()?;
    let time = |(source, formula)| data.measure(engine, source, formula, clock);
    let measured = sources.iter().zip(formulas).map(time);
    let measured = measured.collect::<Result<Vec<_>>>()?;
    Ok((
        data.text(subjects, &measured),
        data.json(subjects, &measured),
    ))
}

/// Those that were given. If none were, those that the formulas read: a name that is then missing
/// among given ones is more likely a slip.
fn variables(engine: &Engine, bench: &Bench, sources: &[Source]) -> Result<Vec<Variable>> {
    let mut all = bench.variables.clone();
    for source in sources.iter().filter(|_| bench.variables.is_empty()) {
        for name in engine.free_variables(source)? {
            if all.iter().all(|known| known.name != name) {
                all.push(Variable::with_default_range(name));
            }
        }
    }
    const MAX_NUMBERS: usize = 1 << 28;
    match (all.len() + sources.len()) * bench.rows as usize {
        ..=MAX_NUMBERS => Ok(all),
        _ => Err(usage(
            "the columns would take over 2 GiB; give fewer `--rows`".into(),
        )),
    }
}

impl Data {
    fn new(variables: Vec<Variable>, rows: usize) -> Self {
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

    fn names(&self) -> Vec<&str> {
        self.variables.iter().map(|it| it.name.as_str()).collect()
    }

    fn row(&self, row: usize) -> Vec<f64> {
        self.columns.iter().map(|column| column[row]).collect()
    }

    fn first(&self, rows: usize) -> Columns<'_> {
        let named = self.variables.iter().zip(&self.columns);
        named.fold(Columns::new(), |all, (variable, column)| {
            match variable.low == variable.high {
                true => all.scalar(&variable.name, variable.low),
                false => all.column(&variable.name, &column[..rows]),
            }
        })
    }

    fn measure(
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

    fn text(&self, subjects: &[String], measured: &[Measured]) -> String {
        let mut text = String::new();
        for (subject, number) in subjects.iter().zip(1..) {
            text += &format!("#{number}  {subject}\n");
        }
        let ranges = self.variables.iter().map(|it| format!(", {it}"));
        text += &format!("{} rows{}\n\n", self.rows, ranges.collect::<String>());
        let line = |heading: &str, cell: &dyn Fn(usize) -> String| {
            let cells = (0..measured.len()).map(cell);
            [heading.to_owned()].into_iter().chain(cells).collect()
        };
        let mut rows = vec![line("", &|at| format!("#{}", at + 1))];
        for (figure, (heading, _)) in FIGURES.iter().enumerate() {
            rows.push(line(heading, &|at| {
                measured[at].timings[figure].to_string()
            }));
        }
        text += &table(&rows);
        if let Some((difference, row)) = largest_difference(measured) {
            text += &format!(
                "\nlargest difference between results: {}",
                brief(difference)
            );
            text += &match difference > 0.0 {
                true => format!("{}\n", self.place(row)),
                false => "\n".into(),
            };
        }
        for (one, number) in measured.iter().zip(1..) {
            if let Some(&row) = one.failed.first() {
                let error = one.formula.call(&self.row(row)).err();
                let reason = error.as_ref().map_or("", |error| error.message());
                let (count, rows, place) = (one.failed.len(), one.results.len(), self.place(row));
                text += &format!("#{number} fails in {count} of {rows} rows{place}: {reason}\n");
            }
            if one.formula.needs_runtime() {
                text += &format!("#{number} needs the runtime, and so runs row by row\n");
            }
        }
        text
    }

    fn place(&self, row: usize) -> String {
        let named = self.names().into_iter().zip(self.row(row));
        let settings: Vec<_> = named.map(|(name, it)| format!("{name} = {it}")).collect();
        match settings.is_empty() {
            true => String::new(),
            false => format!(", as at {}", settings.join(", ")),
        }
    }

    fn json(&self, subjects: &[String], measured: &[Measured]) -> Json {
        let range = |it: &Variable| json!({ "name": it.name, "low": it.low, "high": it.high });
        let formula = |(subject, one): (_, &Measured)| {
            let mut entry = json!({
                "formula": subject,
                "rows": one.results.len(),
                "failed_rows": one.failed.len(),
                "needs_runtime": one.formula.needs_runtime(),
            });
            for ((_, key), timing) in FIGURES.iter().zip(&one.timings) {
                entry[key] = timing.json();
            }
            entry
        };
        json!({
            "variables": self.variables.iter().map(range).collect::<Json>(),
            "formulas": subjects.iter().zip(measured).map(formula).collect::<Json>(),
            "largest_difference": largest_difference(measured).map(|(difference, _)| difference),
        })
    }
}

/// The widest gap between the results of one row, and that row. A NaN is infinitely far from a
/// number.
fn largest_difference(measured: &[Measured]) -> Option<(f64, usize)> {
    let gap = |a: f64, b: f64| match (a - b).abs() {
        _ if a == b || a.is_nan() && b.is_nan() => 0.0,
        gap if gap.is_nan() => f64::INFINITY,
        gap => gap,
    };
    let pairs = (0..measured.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let gaps = pairs.flat_map(|(a, b)| {
        let both = measured[a].results.iter().zip(&measured[b].results);
        both.map(|(&a, &b)| gap(a, b)).zip(0..)
    });
    gaps.max_by(|a, b| a.0.total_cmp(&b.0))
}

fn brief(number: f64) -> String {
    match number {
        0.0 => "0".into(),
        _ => format!("{number:.2e}"),
    }
}
