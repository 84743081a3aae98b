//! Finds where each pair of formulas differs most.

use super::formulas::{Data, Measured};
use super::gap::{Gap, extremity, greatest};
use super::probes::Probes;

/// An input, and the results of a pair of formulas there.
pub struct Case {
    pub input: Vec<f64>,
    pub results: [f64; 2],
}

/// How a pair of formulas compares on one set of inputs.
#[derive(Default)]
pub struct Tally {
    pub compared: usize,
    pub differing: usize,
    pub absolute: f64,
    /// Where the absolute difference is largest.
    widest: Option<Case>,
    pub ulps: u64,
    /// The largest relative difference.
    pub worst: Option<(Gap, Case)>,
    /// The results that differ and have no [`Gap`]. They are kept apart, or one NaN at 0 would hide
    /// all else.
    pub mismatches: usize,
    pub mismatch: Option<Case>,
}

pub struct Pair {
    pub formulas: [usize; 2],
    pub rows: Tally,
    pub probes: Tally,
}

pub struct Differences {
    pub pairs: Vec<Pair>,
    pub skipped_probes: usize,
}

impl Tally {
    fn new(results: impl Iterator<Item = [f64; 2]>, input: impl Fn(usize) -> Vec<f64>) -> Self {
        let mut tally = Self::default();
        for (index, results) in results.enumerate() {
            let case = || Case {
                input: input(index),
                results,
            };
            tally.compared += 1;
            match Gap::between(results[0], results[1]) {
                Some(Gap { ulps: 0, .. }) => continue,
                Some(gap) => {
                    tally.ulps = tally.ulps.max(gap.ulps);
                    if gap.absolute > tally.absolute {
                        (tally.absolute, tally.widest) = (gap.absolute, Some(case()));
                    }
                    if gap.relative >= tally.relative() {
                        let both = tally.worst.take().into_iter().chain([(gap, case())]);
                        tally.worst = greatest(both, |(gap, case)| gap.severity(&case.input));
                    }
                }
                None => {
                    tally.mismatches += 1;
                    let both = tally.mismatch.take().into_iter().chain([case()]);
                    tally.mismatch = greatest(both, |case| -extremity(&case.input));
                }
            }
            tally.differing += 1;
        }
        tally
    }

    pub fn relative(&self) -> f64 {
        self.worst.as_ref().map_or(0.0, |(gap, _)| gap.relative)
    }
}

impl Differences {
    pub fn new(data: &Data, measured: &[Measured], probes: &Probes) -> Self {
        let pair = |formulas @ [a, b]: [usize; 2]| {
            let rows = measured[a].results.iter().zip(&measured[b].results);
            let probed = probes.done.iter().map(|it| [it.results[a], it.results[b]]);
            Pair {
                formulas,
                rows: Tally::new(rows.map(|(&a, &b)| [a, b]), |row| data.row(row)),
                probes: Tally::new(probed, |index| probes.done[index].input.clone()),
            }
        };
        let count = measured.len();
        let pairs = (0..count).flat_map(|a| (a + 1..count).map(move |b| [a, b]));
        Self {
            pairs: pairs.map(pair).collect(),
            skipped_probes: probes.skipped,
        }
    }

    pub fn tallies(&self) -> impl Iterator<Item = (&Pair, &Tally)> {
        self.pairs
            .iter()
            .flat_map(|pair| [(pair, &pair.rows), (pair, &pair.probes)])
    }

    /// The largest relative difference of all.
    pub fn worst(&self) -> Option<(&Pair, &Gap, &Case)> {
        let each = self.tallies().filter_map(|(pair, tally)| {
            let (gap, case) = tally.worst.as_ref()?;
            Some((pair, gap, case))
        });
        greatest(each, |(_, gap, case)| gap.severity(&case.input))
    }

    /// The largest absolute difference in the rows, and its place unless it is zero. A mismatch
    /// counts as infinite.
    pub fn absolute(&self) -> Option<(f64, Option<&Case>)> {
        let each = self.pairs.iter().map(|pair| match &pair.rows.mismatch {
            None => (pair.rows.absolute, pair.rows.widest.as_ref()),
            Some(case) => (f64::INFINITY, Some(case)),
        });
        greatest(each, |&(difference, _)| difference)
    }
}
