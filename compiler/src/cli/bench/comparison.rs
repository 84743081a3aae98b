//! Sets the timings of formulas side by side, as text or as JSON.

use exprc_runtime::diagnostic::printable;
use serde_json::{Value as Json, json};

use super::differences::Differences;
use super::formulas::{Data, FIGURES, Measured};
use super::layout::table;
use super::variables::Variable;

impl Data {
    pub fn text(
        &self,
        subjects: &[String],
        measured: &[Measured],
        differences: &Differences,
    ) -> String {
        let mut text = String::new();
        for (subject, number) in subjects.iter().zip(1..) {
            text += &format!("#{number}  {}\n", printable(subject));
        }
        text += &format!("{self}\n\n");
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
        text += &differences.text(self);
        for (one, number) in measured.iter().zip(1..) {
            if let Some(&row) = one.failed.first() {
                let error = one.formula.call(&self.row(row)).err();
                let reason = printable(error.as_ref().map_or("", |error| error.message()));
                let (count, rows) = (one.failed.len(), one.results.len());
                let place = self.place(", as at", &self.row(row));
                text += &format!("#{number} fails in {count} of {rows} rows{place}: {reason}\n");
            }
            if one.formula.needs_runtime() {
                text += &format!("#{number} needs the runtime, and so runs row by row\n");
            }
        }
        text
    }

    pub fn json(
        &self,
        subjects: &[String],
        measured: &[Measured],
        differences: &Differences,
    ) -> Json {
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
        let mut all = json!({
            "variables": self.variables.iter().map(range).collect::<Json>(),
            "formulas": subjects.iter().zip(measured).map(formula).collect::<Json>(),
        });
        differences.extend_json(self, &mut all);
        all
    }
}
