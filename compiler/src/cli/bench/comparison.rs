//! Sets the timings of formulas side by side, as text or as JSON.

use exprc_runtime::diagnostic::printable;
use serde_json::{Value as Json, json};

use super::formulas::{Data, Measured};
use super::layout::table;
use super::variables::Variable;

/// The heading and the JSON key of each of a formula's [timings](Measured::timings).
const FIGURES: [(&str, &str); 5] = [
    ("compile", "compile"),
    ("-O0, a call", "O0"),
    ("one value, a call", "one_value"),
    ("columns, a row", "columns"),
    ("threads, a row", "threads"),
];

impl Data {
    pub fn text(&self, subjects: &[String], measured: &[Measured]) -> String {
        let mut text = String::new();
        for (subject, number) in subjects.iter().zip(1..) {
            text += &format!("#{number}  {}\n", printable(subject));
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
                let reason = printable(error.as_ref().map_or("", |error| error.message()));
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

    pub fn json(&self, subjects: &[String], measured: &[Measured]) -> Json {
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
