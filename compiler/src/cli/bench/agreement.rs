//! Says how well formulas agree, as text or as JSON.

use serde_json::{Value as Json, json};

use super::differences::{Case, Differences, Pair, Tally};
use super::formulas::Data;
use super::layout::table;
use super::numbers::{self, brief, count, exact, share};

impl Differences {
    pub fn text(&self, data: &Data) -> String {
        let Some((absolute, widest)) = self.absolute() else {
            return String::new();
        };
        let mut text = String::from("\n");
        if let Some((pair, gap, case)) = self.worst() {
            let unit = if gap.ulps == 1 { "ulp" } else { "ulps" };
            text += &format!(
                "largest relative difference: {} ({} {unit}){}\n",
                share(gap.relative),
                count(gap.ulps),
                data.place(", at", &case.input),
            );
            for (formula, result) in pair.formulas.iter().zip(case.results) {
                text += &format!("  #{} gives {}\n", formula + 1, exact(result));
            }
        }
        text += &format!(
            "largest difference between results: {} in the rows{}\n\n{}",
            brief(absolute),
            widest.map_or(String::new(), |case| data.place(", as at", &case.input)),
            self.table(),
        );
        text.extend(self.pairs.iter().filter_map(|pair| pair.mismatch(data)));
        if self.skipped_probes > 0 {
            let skipped = self.skipped_probes;
            text += &format!("probes skipped for taking too long: {skipped}\n");
        }
        text
    }

    fn table(&self) -> String {
        let mut rows = vec![
            ["", "differ", "relative", "ulps"]
                .map(String::from)
                .to_vec(),
        ];
        for pair in &self.pairs {
            for (inputs, tally) in [("rows", &pair.rows), ("probes", &pair.probes)] {
                if tally.compared > 0 {
                    rows.push(vec![
                        format!("{}, {inputs}", pair.name()),
                        format!("{} of {}", tally.differing, tally.compared),
                        share(tally.relative()),
                        count(tally.ulps),
                    ]);
                }
            }
        }
        table(&rows)
    }

    /// Adds its keys to the object `all`.
    pub fn extend_json(&self, data: &Data, all: &mut Json) {
        let tallies = || self.tallies().map(|(_, tally)| tally);
        let pair = |pair: &Pair| {
            json!({
                "formulas": pair.formulas,
                "rows": pair.rows.json(data),
                "probes": pair.probes.json(data),
            })
        };
        let worst = self.worst().map(|(pair, _, case)| {
            let mut worst = case.json(data);
            worst["formulas"] = json!(pair.formulas);
            worst
        });
        all["largest_difference"] = json!(self.absolute().map(|(difference, _)| difference));
        all["largest_relative_difference"] = json!(tallies().map(Tally::relative).reduce(f64::max));
        all["largest_ulps"] = json!(tallies().map(|tally| tally.ulps).max());
        all["worst"] = json!(worst);
        all["pairs"] = self.pairs.iter().map(pair).collect();
        all["skipped_probes"] = json!(self.skipped_probes);
    }
}

impl Pair {
    fn name(&self) -> String {
        format!("#{} and #{}", self.formulas[0] + 1, self.formulas[1] + 1)
    }

    fn mismatch(&self, data: &Data) -> Option<String> {
        let case = self
            .rows
            .mismatch
            .as_ref()
            .or(self.probes.mismatch.as_ref())?;
        let ([a, b], [first, second]) = (self.formulas.map(|it| it + 1), case.results.map(exact));
        let counts = [("row", &self.rows), ("probe", &self.probes)].into_iter();
        let counts = counts.filter_map(|(noun, tally)| match tally.mismatches {
            0 => None,
            1 => Some(format!("1 {noun}")),
            many => Some(format!("{many} {noun}s")),
        });
        Some(format!(
            "#{a} gives {first} and #{b} gives {second}{} (a mismatch in {})\n",
            data.place(" at", &case.input),
            counts.collect::<Vec<_>>().join(" and "),
        ))
    }
}

impl Tally {
    fn json(&self, data: &Data) -> Json {
        json!({
            "compared": self.compared,
            "differing": self.differing,
            "absolute": numbers::json(self.absolute),
            "relative": self.relative(),
            "ulps": self.ulps,
            "worst": self.worst.as_ref().map(|(_, case)| case.json(data)),
            "mismatches": self.mismatches,
            "mismatch": self.mismatch.as_ref().map(|case| case.json(data)),
        })
    }
}

impl Case {
    fn json(&self, data: &Data) -> Json {
        let at: Json = data
            .names()
            .into_iter()
            .zip(self.input.iter().copied())
            .collect();
        json!({ "at": at, "results": self.results.map(numbers::json) })
    }
}
